"""Inspections: what each can see, what it saw, and what was done about it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Floats

Repair = Literal["normal", "perfect"]


@dataclass(frozen=True)
class Detection:
    """The probability of detection against a crack's depth, or its whole length 2c.

    With x = size / `size_mm`: x^b / (1 + x^b) for an `exponent` b (Mai 2018, eq. 3.41), else 1 - exp(-x) (eq. 3.42).
    """

    by: Literal["depth", "length"]
    size_mm: float
    exponent: float | None = None

    @property
    def median_mm(self) -> float:
        return self.size_mm * (math.log(2) if self.exponent is None else 1.0)

    def probability(self, size_mm: ArrayLike) -> Floats:
        ratio = np.asarray(size_mm, dtype=np.float64) / self.size_mm
        return -np.expm1(-ratio) if self.exponent is None else 1 - 1 / (1 + ratio**self.exponent)


DEFAULT_POD = "poor"
DETECTION_CURVES = {
    # DNV-RP-C210: eddy current, magnetic particles and ACFM.
    "good": Detection("depth", 0.40, 1.43),
    "normal": Detection("depth", 0.45, 0.90),
    "poor": Detection("depth", 1.16, 0.90),
    # Mai (2018), table 3.5.
    "mpi-underwater": Detection("length", 2.950, 0.905),
    "mpi-ground": Detection("length", 4.030, 1.297),
    "mpi-not-ground": Detection("length", 8.325, 0.785),
    "eddy-current": Detection("length", 12.28, 1.790),
}


@dataclass(frozen=True)
class Measurement:
    """A measured size and the standard deviation of its normal error."""

    size_mm: float
    sd_mm: float
    least_mm: float = 0.0  # no smaller crack is believed, however unlikely the model finds this one

    @classmethod
    def at_least(cls, size_mm: float) -> "Measurement":
        """A lower bound alone: an error so wide that all larger sizes are alike."""
        return cls(size_mm, 1e9, size_mm)


@dataclass(frozen=True)
class Inspection:
    """An inspection also shows that the joint had not failed.

    `found` is None where the result is not known: whatever the inspection would find is repaired.
    """

    year: float  # since commissioning
    found: bool | None
    detection: Detection | None = None
    depth: Measurement | None = None
    length: Measurement | None = None
    repair: Repair | None = None

    @property
    def sized(self) -> bool:
        return self.depth is not None or self.length is not None

    @property
    def description(self) -> str:
        if self.found is None:
            return f"{self.repair} repair of whatever is found"
        sizes = [(self.depth, "deep"), (self.length, "long")]
        words = [f"{size.size_mm:g} +- {size.sd_mm:.3g} mm {way}" for size, way in sizes if size]
        return ", ".join(
            ["found" if self.found else "nothing found", *words, *[f"{self.repair} repair"] * bool(self.repair)]
        )
