"""The form that all growth laws share."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Floats


class Asymptotes(NamedTuple):
    """How a law bends towards its threshold and towards fracture. The defaults leave it straight."""

    p: float = 0.0
    q: float = 0.0
    toughness: float = math.inf  # K_c in N/mm^1.5
    small_crack_mm: float = 0.0  # a_0


class Law(ABC):
    """da/dN = curve(U(R) dK) (1 - dK_th / dK)^p / (1 - K_max / K_c)^q above dK_th = th(R) sqrt(a / (a + a_0)).

    K is in N/mm^1.5 and the rate in mm per cycle. Subclasses are frozen dataclasses of numpy functions,
    which are tabulated for the integrator.
    """

    @abstractmethod
    def curve(self, effective_range: Floats) -> Floats:
        """The rate at an effective range of K."""

    @abstractmethod
    def long_crack_threshold(self, ratio: Floats) -> Floats:
        """th(R)."""

    @abstractmethod
    def closure(self, ratio: Floats) -> Floats:
        """U(R): the share of the range during which the crack is open."""

    @abstractmethod
    def magnified(self, factor: float) -> "Law":
        """The law that gives at each range of K what this one gives at `factor` times that range."""

    @property
    @abstractmethod
    def uses_ratio(self) -> bool:
        """False promises U = 1, one threshold and no asymptotes, which the integrator has a faster path for."""

    @property
    def asymptotes(self) -> Asymptotes:
        return Asymptotes()

    def rate(self, k_range: ArrayLike, ratio: ArrayLike = 0.0, depth_mm: float = math.inf) -> Floats:
        """da/dN at a range of K and a stress ratio R below 1."""
        span, ratios = np.asarray(k_range, dtype=np.float64), np.asarray(ratio, dtype=np.float64)
        p, q, toughness, small_crack_mm = self.asymptotes
        threshold = self.long_crack_threshold(ratios) / math.sqrt(1 + small_crack_mm / depth_mm)
        with np.errstate(divide="ignore", invalid="ignore"):
            bend = (1 - threshold / span) ** p / np.maximum(1 - span / (1 - ratios) / toughness, 0) ** q
            return np.where(span > threshold, self.curve(self.closure(ratios) * span) * bend, 0.0)
