import numpy as np
import pytest
from skfem import Basis, BilinearForm, ElementQuad2, ElementVector, LinearForm, MeshQuad, condense, solve

from pipeline.fatigue.girth_joint import effective_thickness, girth_scf

LAME, SHEAR = 0.3 / (1.3 * 0.4), 1 / 2.6  # for a Young's modulus of 1 and a Poisson's ratio of 0.3


@BilinearForm
def axisymmetric_stiffness(u, v, w):
    first, second = ((f.grad[0, 0], f.grad[1, 1], f[0] / w.x[0], f.grad[0, 1] + f.grad[1, 0]) for f in (u, v))
    normal = sum(a * b for a, b in zip(first[:3], second[:3], strict=True))
    return (LAME * sum(first[:3]) * sum(second[:3]) + SHEAR * (2 * normal + first[3] * second[3])) * w.x[0]


def modelled_scf(diameter, thin, thick, misalignment, taper):
    """The hot-spot stress, from 0.5 and 1.5 walls before the taper, of a solid model of two cans under tension."""
    far = np.geomspace(2.5 * thin, 5 * np.sqrt(diameter * thick), 25)
    near = np.arange(1, 25) * thin / 10
    heights = np.r_[-far[::-1], -near[::-1], np.linspace(0, taper, 17), taper + near, taper + far]
    grid = MeshQuad.init_tensor(np.linspace(-0.5, 0.5, 9), heights)
    (across, z), radius = grid.p, (diameter - thin) / 2
    share = np.clip(z / taper, 0, 1)
    r = radius + share * ((thick - thin) / 2 + misalignment) + across * (thin + share * (thick - thin))
    basis = Basis(MeshQuad(np.array([r, z]), grid.t), ElementVector(ElementQuad2()))
    pull = LinearForm(lambda v, w: -v[1] * w.x[0]).assemble(basis.boundary(lambda x: x[1] == heights[0]))
    held = basis.get_dofs(lambda x: x[1] == heights[-1]).all("u^2")
    moved = solve(*condense(axisymmetric_stiffness.assemble(basis), pull, D=held))

    def surface_stress(side, walls):
        ends = [np.argmin(np.hypot(across - side, z + thin * (walls + step))) for step in (0.1, 0, -0.1)]
        radial, axial = moved[basis.nodal_dofs[:, ends]]
        return ((axial[2] - axial[0]) / (thin / 5) + 0.3 * radial[1] / r[ends[1]]) / (1 - 0.3**2)

    return max(1.5 * surface_stress(side, 0.5) - 0.5 * surface_stress(side, 1.5) for side in (-0.5, 0.5))


@pytest.mark.parametrize(
    "joint",
    [
        (6000, 60, 60, 4, 40),
        (6000, 60, 80, 4, 80),
        (4300, 25, 30, 3, 20),
        (8000, 80, 100, 2, 80),
        (3000, 16, 20, 2, 16),
        (5000, 40, 60, 0, 80),
    ],
)
def test_an_axisymmetric_model_confirms_the_formula_for_tower_sizes(joint):
    assert girth_scf(*joint) == pytest.approx(modelled_scf(*joint), rel=0.01)


def test_a_joint_straighter_than_the_curves_specimens_gets_no_credit():
    assert girth_scf(6000, 60, 60, -3, 40) == 1


@pytest.mark.parametrize(("wall", "width", "expected"), [(90, 50, 47), (90, 10, 25), (40, 60, 40), (20, 10, 20)])
def test_the_effective_thickness_lies_between_the_reference_and_the_wall(wall, width, expected):
    assert effective_thickness(wall, width) == pytest.approx(expected)
