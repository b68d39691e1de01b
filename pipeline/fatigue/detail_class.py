"""An S-N class as a factor on the ranges at the default crack, which by itself is a butt weld of class D."""

from dataclasses import replace

from pipeline.fatigue.curves import CURVES, Curve

CYCLES = 1e7
# The default crack loses more to a thick wall than class D does with its 0.2. This is fitted to walls of 25 to 90 mm.
CRACK_THICKNESS_EXPONENT = 0.3


def class_factor(curve: Curve, wall_mm: float) -> float:
    """The fatigue strength of the default crack over that of the curve, in the same environment and wall."""
    crack = replace(CURVES[f"DNV-D-{curve.environment}"], thickness_exponent=CRACK_THICKNESS_EXPONENT)
    of_crack, of_curve = (each.range_at(CYCLES) / each.thickness_factor(wall_mm) for each in (crack, curve))
    return of_crack / of_curve
