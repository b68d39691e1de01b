"""A girth weld's stress concentration and effective thickness.

The formulas are those of DNV-RP-C203, 3.3.7.3 and 2.4.3, as public programs that cite it give them.
"""

import math

BUILT_IN_MISALIGNMENT = 0.05  # in walls: that of the specimens behind the S-N curves
LARGEST_WALL_RATIO = 2.0
_REFERENCE_MM = 25.0


def girth_scf(
    outer_diameter_mm: float, wall_mm: float, thick_wall_mm: float, misalignment_mm: float, taper_mm: float
) -> float:
    """The hot-spot stress over the thin can's nominal stress, where two cans meet with one face flush.

    The misalignment adds to the offset of the walls' middles. For an S-N curve, give it less its built-in part.
    """
    slenderness = math.log10(outer_diameter_mm / wall_mm)
    beta = 1.5 - 1 / slenderness + 3 / slenderness**2
    thin_share = 1 / (1 + (thick_wall_mm / wall_mm) ** beta)
    alpha = 1.82 * taper_mm * thin_share / math.sqrt(outer_diameter_mm * wall_mm)
    offset_mm = (thick_wall_mm - wall_mm) / 2 + misalignment_mm
    return max(1 + 6 * offset_mm / wall_mm * thin_share * math.exp(-alpha), 1.0)


def effective_thickness(wall_mm: float, weld_width_mm: float) -> float:
    """The thickness in mm that sets a butt weld's size effect. A narrow weld lessens a thick wall's."""
    return min(max(14 + 0.66 * weld_width_mm, _REFERENCE_MM), wall_mm)
