"""The cycles of one signal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Floats
from pipeline.fatigue.closing_order import NOT_FINITE, list_cycles
from pipeline.fatigue.four_point import SLACK
from pipeline.fatigue.sequence import as_series, not_finite


@dataclass(frozen=True)
class Cycles:
    """Closed cycles in the order in which they close (count 1), then the residue's half cycles (count 0.5)."""

    ranges: Floats
    means: Floats
    counts: Floats

    def __repr__(self) -> str:
        return f"<Cycles: {self.counts.sum():,g}, largest range {self.ranges.max(initial=0):.6g}>"

    def equivalent_range(self, slope: float, cycles: float) -> float:
        """The constant range that does the same damage in so many cycles, on a curve of this slope."""
        return float((self.counts @ self.ranges**slope / cycles) ** (1 / slope))


def count_cycles(signal: ArrayLike) -> Cycles:
    """Exact four-point rainflow, with no binning; the residue counts as half cycles (ASTM E1049).

    Raises ValueError for a signal with NaN or infinite values.
    """
    points = as_series(signal)
    ranges, means, closed, listed = np.empty(len(points) + SLACK), np.empty(len(points) + SLACK), 0, 0
    if len(points):
        closed, listed = list_cycles(points, ranges, means, np.empty(len(points) + SLACK, np.int64))
    if listed == NOT_FINITE:
        raise not_finite(points)
    for values in (ranges, means):
        values.resize(listed, refcheck=False)
    counts = np.ones(listed)
    counts[closed:] = 0.5
    return Cycles(ranges, means, counts)
