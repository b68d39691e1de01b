"""When a cracked joint fails."""

import math
from dataclasses import dataclass
from typing import Literal

from pipeline.compiled import inline_kernel

Criterion = Literal["depth", "toughness", "fad"]

# How a crack ended, by the number in its state.
CRITERIA = ("", "final-depth", "toughness", "fad")
INTACT, FINAL_DEPTH, TOUGHNESS, FAD = range(4)

_YOUNG_MPA = 210_000.0


@dataclass(frozen=True)
class Failure:
    """What ends a crack before its final depth: nothing, K reaching the toughness, or the assessment diagram."""

    criterion: Criterion = "depth"
    toughness: float = math.inf  # N/mm^1.5
    tensile_mpa: float = 470.0
    residual_mpa: float = 0.0  # a secondary stress: it adds to K, but not to the load ratio
    extreme_mpa: float = -math.inf  # a stress that the crack must bear at any moment, though the load never has it


@inline_kernel
def fad_limit(load_ratio: float, yield_mpa: float, tensile_mpa: float) -> float:
    """The highest safe K_r at L_r on the failure assessment diagram (Mai 2018, eq. 3.7 to 3.9)."""
    if load_ratio >= (yield_mpa + tensile_mpa) / (2 * yield_mpa):
        return 0.0
    elastic = min(load_ratio, 1.0)
    mu = min(0.001 * _YOUNG_MPA / yield_mpa, 0.6)
    limit = (0.3 + 0.7 * math.exp(-mu * elastic**6)) / math.sqrt(1 + elastic**2 / 2)
    if load_ratio <= 1:
        return limit
    hardening = 0.3 * (1 - yield_mpa / tensile_mpa)
    return limit * load_ratio ** ((hardening - 1) / (2 * hardening))
