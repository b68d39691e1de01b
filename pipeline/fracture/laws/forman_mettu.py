"""The law of Forman and Mettu (1992), with Newman's crack opening function."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Floats
from pipeline.fracture.law import Asymptotes, Law

LOWEST_RATIO = -2.0  # the opening function was fitted from here up
_THRESHOLD_CUTOFF = 0.75  # above this R the threshold falls no further (TNO, table A1)


def opening_coefficients(constraint: float, stress_level: float) -> tuple[float, float, float, float]:
    """The four coefficients of Newman's cubic in R (TNO, annex A)."""
    a0 = (0.825 - 0.34 * constraint + 0.05 * constraint**2) * math.cos(math.pi * stress_level / 2) ** (1 / constraint)
    a1 = (0.415 - 0.071 * constraint) * stress_level
    a3 = 2 * a0 + a1 - 1
    return a0, a1, 1 - a0 - a1 - a3, a3


@dataclass(frozen=True)
class FormanMettu(Law):
    coefficient: float
    exponent: float
    threshold: float  # dK_0, of a long crack at R = 0
    p: float
    q: float
    toughness: float
    small_crack_mm: float
    constraint: float
    stress_level: float  # the highest stress over the flow stress
    threshold_slope: float  # C_th for R >= 0
    threshold_slope_negative: float

    @property
    def uses_ratio(self) -> bool:
        return True

    @property
    def asymptotes(self) -> Asymptotes:
        return Asymptotes(self.p, self.q, self.toughness, self.small_crack_mm)

    def opening(self, ratio: Floats) -> Floats:
        """f: the K at which the crack opens, over K_max."""
        a0, a1, a2, a3 = opening_coefficients(self.constraint, self.stress_level)
        tensile = np.maximum(ratio, a0 + a1 * ratio + a2 * ratio**2 + a3 * ratio**3)
        return np.where(ratio >= 0, tensile, a0 + a1 * np.maximum(ratio, LOWEST_RATIO))

    def magnified(self, factor: float) -> "FormanMettu":
        """K_c stays, since it bounds the peak and not the range."""
        return replace(self, coefficient=self.coefficient * factor**self.exponent, threshold=self.threshold / factor)

    def curve(self, effective_range: Floats) -> Floats:
        return self.coefficient * effective_range**self.exponent

    def closure(self, ratio: Floats) -> Floats:
        return (1 - self.opening(ratio)) / (1 - ratio)

    def long_crack_threshold(self, ratio: Floats) -> Floats:
        held = np.clip(ratio, LOWEST_RATIO, _THRESHOLD_CUTOFF)
        slope = np.where(held >= 0, self.threshold_slope, self.threshold_slope_negative)
        return self.threshold * (self.closure(np.zeros(())) / self.closure(held)) ** (1 + slope * held)
