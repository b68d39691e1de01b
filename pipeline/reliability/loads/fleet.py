"""How well a fleet's gauged turbines predict each other, which is how far a turbine without gauges can be trusted."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from pipeline.reliability.loads.results import LoadSignature

_MOST_OTHERS = 8  # the next in the farm's order, which keeps the cost linear in the turbines
_LEAST_RECORDS = 12  # in a state and wind speed, at both turbines
_LEAST_COMMON_RECORDS = 144


@dataclass(frozen=True)
class LeftOut:
    """A ring's load as each other turbine predicts it. An error is the logarithm of that over the measured load."""

    errors: tuple[float, ...]

    @property
    def error(self) -> float:
        """The relative error in stress of the others' mean prediction."""
        return math.expm1(sum(self.errors) / len(self.errors))


@dataclass(frozen=True)
class Agreement:
    """How far one gauged turbine's prediction of another is off, over all of a kind."""

    turbines: int
    error: float  # the root mean square, in the logarithm of the stress

    def cov(self, prior_cov: float) -> float:
        """Give the uncertainty of a borrowed stress. A few may agree by chance: a larger prior counts as one more."""
        square = math.expm1(self.error**2)
        return math.sqrt(max(square, ((self.turbines - 1) * square + prior_cov**2) / self.turbines))

    def __str__(self) -> str:
        return f"{self.turbines} gauged turbines predict each other's stress within {100 * self.error:.1f} % (rms)"


def leave_one_out(signatures: Iterable[tuple[str, LoadSignature | None]]) -> dict[tuple[str, str], LeftOut]:
    """Predict each turbine's ring from the others that are like it. Keys are the ids of a turbine and a ring."""
    kinds: dict[tuple[str, str], dict[str, LoadSignature]] = defaultdict(dict)
    for turbine, signature in signatures:
        if signature:
            kinds[signature.ring, signature.kind].setdefault(turbine, signature)
    found = {}
    for by_turbine in kinds.values():
        rings = list(by_turbine.values())
        for index, (turbine, ring) in enumerate(by_turbine.items()):
            others = (rings[(index + step) % len(rings)] for step in range(1, min(len(rings), _MOST_OTHERS + 1)))
            if errors := tuple(error for other in others if (error := _error(ring, other)) is not None):
                found[turbine, ring.ring] = LeftOut(errors)
    return found


def agreements(left_out: dict[tuple[str, str], LeftOut]) -> dict[str, Agreement]:
    """Sum up the errors by the id of the ring."""
    squares = defaultdict(list)
    for (_, ring), each in left_out.items():
        squares[ring].append(float(np.mean(np.square(each.errors))))
    return {ring: Agreement(len(found), math.sqrt(sum(found) / len(found))) for ring, found in squares.items()}


def _error(ring: LoadSignature, other: LoadSignature) -> float | None:
    """Over the conditions that both have measured, in the ring's own wind and turbulence."""
    measured, lent = np.array([ring.log_load, other.log_load], float)
    common = (np.minimum(ring.records, other.records) >= _LEAST_RECORDS) & np.isfinite(measured + lent)
    if np.minimum(ring.records, other.records)[common].sum() < _LEAST_COMMON_RECORDS:
        return None
    rougher = np.nan_to_num(np.array(ring.log_inputs, float) - np.array(other.log_inputs, float))
    lent += (np.array(other.powers) * rougher).sum(axis=0)
    predicted, found = (np.array(ring.records)[common] @ np.exp(4 * each[common]) for each in (lent, measured))
    return math.log(predicted / found) / 4
