"""Plates for the tests and the benchmark of the plane finite elements, and the same problem in scikit-fem."""

import numpy as np
import skfem
from skfem.models.elasticity import linear_elasticity

from pipeline.fracture.plane.outlines import circle, polygon
from pipeline.fracture.plane.plate import cracked_plate


def rectangle(width, height):
    return polygon([complex(x * width, y * height) / 2 for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1))])


def manhole():
    """Rege (2019), section 7.3."""
    return cracked_plate(rectangle(4200, 4200), [circle(0, 600)], [255.195 + 157.719j, 272.208 + 168.234j])


def solved_by_scikit_fem(mesh, stress):
    """Each node's displacement as u + iv, with one node of the outline held, and another held from turning."""
    corners = mesh.elements[:, :3].max() + 1
    pairs = np.array([mesh.nodes.real, mesh.nodes.imag])
    flat = skfem.MeshTri(pairs[:, :corners].copy(), mesh.elements[:, :3].T.copy(), sort_t=False)
    middles = np.empty(flat.facets.shape[1], int)
    middles[flat.t2f] = mesh.elements[:, 3:].T
    order = np.append(np.arange(corners), middles)
    curved = skfem.MeshTri2(pairs[:, order].copy(), flat.t)
    basis = skfem.Basis(curved, skfem.ElementVector(skfem.ElementTriP2()), intorder=4)

    tensor = np.array([[stress.xx, stress.xy], [stress.xy, stress.yy]])
    pull = skfem.LinearForm(lambda v, w: np.einsum("ij,i...,j...", tensor, v, w.n))
    rim = np.flatnonzero(np.isin(middles, mesh.rims[0][:, 1]))
    forces = pull.assemble(skfem.FacetBasis(flat, basis.elem, facets=rim))
    left, right = np.argmin(pairs[0, :corners]), np.argmax(pairs[0, :corners])
    held = np.array([2 * left, 2 * left + 1, 2 * right + 1])
    stiffness = linear_elasticity(0.3 / (1 - 0.3**2), 1 / 2.6).assemble(basis)
    moved = np.empty(len(order), complex)
    moved[order] = skfem.solve(*skfem.condense(stiffness, forces, D=held)).view(complex)
    return moved
