"""K in both modes from a finite-element solution, by the interaction integral over a ring around the tip."""

import math

import numpy as np

from pipeline.fracture.plane.elasticity import (
    POISSON,
    SHAPES,
    SHEAR_MODULUS,
    Solution,
    gradients,
    shape_slopes,
    stresses,
)
from pipeline.fracture.plane.outlines import Points

_OUTER, _INNER = 7.0, 2.8  # the ring's radii, in tip elements
_KOLOSOV = (3 - POISSON) / (1 + POISSON)


def stress_intensities(solution: Solution, tip: complex, heading: complex, element_mm: float) -> tuple[float, float]:
    """K_I and K_II. The crack must be straight, and no edge be near, within seven tip elements."""
    nodes = (solution.mesh.nodes - tip) / heading
    weight = np.clip((_OUTER - np.abs(nodes) / element_mm) / (_OUTER - _INNER), 0, 1)
    ring = solution.mesh.elements[np.ptp(weight[solution.mesh.elements], axis=1) > 0]
    slopes, areas = shape_slopes(nodes[ring])
    by_x, by_y = gradients(slopes, solution.displacements[ring] / heading)
    xx, yy, xy = stresses(by_x, by_y)
    fall = (slopes * weight[ring][:, None]).sum(axis=2)

    def against(mode: complex) -> float:
        unit_by_x, unit_by_y = _tip_field(nodes[ring] @ SHAPES.T, mode)
        unit_xx, unit_yy, unit_xy = stresses(unit_by_x, unit_by_y)
        energy = xx * unit_by_x.real + yy * unit_by_y.imag + xy * (unit_by_y.real + unit_by_x.imag)
        along = xx * unit_by_x.real + xy * unit_by_x.imag + unit_xx * by_x.real + unit_xy * by_x.imag - energy
        across = xy * unit_by_x.real + yy * unit_by_x.imag + unit_xy * by_x.real + unit_yy * by_x.imag
        return float(((along * fall.real + across * fall.imag) * areas).sum()) / 2

    return against(1), against(-1j)


def _tip_field(z: Points, k: complex) -> tuple[Points, Points]:
    """The derivatives of u + iv by x and y near a tip with K_I - i K_II = k, from Muskhelishvili's potentials."""
    root = np.sqrt(2 * math.pi * z)
    phi = k / (2 * root)
    psi = (k.conjugate() - k / 2) / (2 * root)
    by_z, by_conjugate = _KOLOSOV * phi - phi.conj(), z * (phi / (2 * z)).conj() - psi.conj()
    return (by_z + by_conjugate) / (2 * SHEAR_MODULUS), 1j * (by_z - by_conjugate) / (2 * SHEAR_MODULUS)
