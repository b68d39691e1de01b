"""Paris' law, in one stage or several."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pipeline.arrays import Floats
from pipeline.fracture.law import Law


@dataclass(frozen=True)
class PowerLaw(Law):
    """da/dN = C (U dK)^m above the threshold, with each stage's C and m up to where it meets the next."""

    coefficients: tuple[float, ...]
    exponents: tuple[float, ...]
    threshold: float = 0.0  # on dK itself, in N/mm^1.5
    closure_points: tuple[tuple[float, float], ...] = ()  # (R, U), joined by lines and held at the ends

    @property
    def knees(self) -> tuple[float, ...]:
        stages = zip(self.coefficients, self.exponents, strict=True)
        return tuple((c2 / c1) ** (1 / (m1 - m2)) for (c1, m1), (c2, m2) in pairwise(stages))

    @property
    def uses_ratio(self) -> bool:
        return bool(self.closure_points)

    def magnified(self, factor: float) -> "PowerLaw":
        coefficients = tuple(c * factor**m for c, m in zip(self.coefficients, self.exponents, strict=True))
        return replace(self, coefficients=coefficients, threshold=self.threshold / factor)

    def curve(self, effective_range: Floats) -> Floats:
        stage = np.searchsorted(self.knees, effective_range)
        return np.take(self.coefficients, stage) * effective_range ** np.take(self.exponents, stage)

    def long_crack_threshold(self, ratio: Floats) -> Floats:
        return np.full(np.shape(ratio), float(self.threshold))

    def closure(self, ratio: Floats) -> Floats:
        ratios, shares = np.transpose(self.closure_points or ((0.0, 1.0),))
        return np.interp(ratio, ratios, shares)
