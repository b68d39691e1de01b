"""Linear elasticity in plane stress, on six-node triangles.

Only tractions act, so stresses and K do not depend on the material, and Young's modulus is taken as 1.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from pipeline.arrays import Floats, Ints
from pipeline.fracture.plane.mesh import Mesh
from pipeline.fracture.plane.outlines import Points

POISSON = 0.3
SHEAR_MODULUS = 1 / (2 * (1 + POISSON))
_STIFFNESS = 1 / (1 - POISSON**2)

# The six-point rule of degree 4, in area coordinates.
_RULE = np.array([np.roll((a, a, 1 - 2 * a), k) for a in (0.445948490915965, 0.091576213509771) for k in range(3)])
WEIGHTS = np.repeat([0.223381589678011, 0.109951743655322], 3) / 2
SHAPES = np.hstack([_RULE * (2 * _RULE - 1), 4 * _RULE * np.roll(_RULE, -1, axis=1)])


class Stress(NamedTuple):
    xx: float = 0.0
    yy: float = 0.0
    xy: float = 0.0

    @property
    def largest(self) -> float:
        """The size of the principal stress that is furthest from zero."""
        return abs(self.xx + self.yy) / 2 + float(np.hypot((self.xx - self.yy) / 2, self.xy))


@dataclass(frozen=True)
class Solution:
    mesh: Mesh
    displacements: Points

    def principal_stress(self) -> Floats:
        """The mean in each element of the largest principal stress."""
        slopes, _ = shape_slopes(self.mesh.nodes[self.mesh.elements])
        xx, yy, xy = stresses(*gradients(slopes, self.displacements[self.mesh.elements]))
        return ((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)).mean(axis=1)

    def edge_stress(self, outline: int) -> Floats:
        """The stress along a free edge, at the two Gauss points of each side, where the strain is most exact."""
        sides, at = self.mesh.rims[outline], np.array([-1, 1]) / np.sqrt(3)
        slopes = np.array([at - 0.5, -2 * at, at + 0.5])
        return ((self.displacements[sides] @ slopes) / (self.mesh.nodes[sides] @ slopes)).real.ravel()


def shape_slopes(nodes: Points) -> tuple[Points, Floats]:
    """For elements with these nodes: d/dx + i d/dy of each shape function, and the area, at each point of the rule."""
    a, b, c = _RULE.T
    zero = np.zeros(len(_RULE))
    by_b = np.column_stack([1 - 4 * a, 4 * b - 1, zero, 4 * (a - b), 4 * c, -4 * c])
    by_c = np.column_stack([1 - 4 * a, zero, 4 * c - 1, -4 * b, 4 * b, 4 * (a - c)])
    local = nodes - nodes[:, :1]
    along_b, along_c = local @ by_b.T, local @ by_c.T
    jacobian = (along_b.conj() * along_c).imag
    return 1j * (along_b[..., None] * by_c - along_c[..., None] * by_b) / jacobian[..., None], jacobian * WEIGHTS


def gradients(slopes: Points, displacements: Points) -> tuple[Points, Points]:
    """The derivatives of u + iv by x and by y, at each point of the rule."""
    return (slopes.real * displacements[:, None]).sum(axis=2), (slopes.imag * displacements[:, None]).sum(axis=2)


def stresses(by_x: Points, by_y: Points) -> tuple[Floats, Floats, Floats]:
    """The stresses xx, yy and xy from the derivatives of the displacement."""
    xx, yy = by_x.real + POISSON * by_y.imag, by_y.imag + POISSON * by_x.real
    return _STIFFNESS * xx, _STIFFNESS * yy, SHEAR_MODULUS * (by_y.real + by_x.imag)


def solve(mesh: Mesh, stress: Stress) -> Solution:
    """Load the plate's outline with the tractions of a uniform stress. Holes and the crack's faces are free."""
    freedoms = np.hstack([2 * mesh.elements, 2 * mesh.elements + 1]).astype(np.int32)
    blocks, held = _element_stiffness(mesh), _held(mesh)
    # Springs hold the plate in place. The load is in balance, so they carry nothing.
    rows, columns = np.append(np.repeat(freedoms, 12), held), np.append(np.tile(freedoms, 12), held)
    matrix = coo_array((np.append(blocks, np.ones(3)), (rows, columns))).tocsc()
    factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1, options={"SymmetricMode": True})
    return Solution(mesh, factors.solve(_forces(mesh, stress).view(np.float64)).view(np.complex128))


def _element_stiffness(mesh: Mesh) -> Floats:
    slopes, areas = shape_slopes(mesh.nodes[mesh.elements])
    if not areas.min() > 0:
        raise FloatingPointError("the mesh has an element that is turned inside out")
    both = np.concatenate([slopes.real, slopes.imag], axis=2)
    products = (both * areas[..., None]).transpose(0, 2, 1) @ both
    xx, xy, yx, yy = products[:, :6, :6], products[:, :6, 6:], products[:, 6:, :6], products[:, 6:, 6:]
    return np.block(
        [
            [_STIFFNESS * xx + SHEAR_MODULUS * yy, _STIFFNESS * POISSON * xy + SHEAR_MODULUS * yx],
            [_STIFFNESS * POISSON * yx + SHEAR_MODULUS * xy, _STIFFNESS * yy + SHEAR_MODULUS * xx],
        ]
    )


def _held(mesh: Mesh) -> Ints:
    """Both freedoms of one node of the outline, and of the furthest other the one that stops the plate turning."""
    rim = mesh.rims[0][:, 0]
    far = rim[np.argmax(np.abs(mesh.nodes[rim] - mesh.nodes[rim[0]]))]
    between = mesh.nodes[far] - mesh.nodes[rim[0]]
    return np.array([2 * rim[0], 2 * rim[0] + 1, 2 * far + (abs(between.real) > abs(between.imag))], np.int32)


def _forces(mesh: Mesh, stress: Stress) -> Points:
    sides, forces = mesh.rims[0], np.zeros(len(mesh.nodes), complex)
    outward = -1j * (mesh.nodes[sides[:, 2]] - mesh.nodes[sides[:, 0]])
    pull = complex(stress.xx, stress.xy) * outward.real + complex(stress.xy, stress.yy) * outward.imag
    np.add.at(forces, sides, pull[:, None] * np.array([1, 4, 1]) / 6)
    return forces
