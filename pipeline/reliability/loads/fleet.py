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


def leave_one_out(signatures: Iterable[tuple[str, LoadSignature]]) -> dict[tuple[str, str], LeftOut]:
    """Predict each turbine's ring from the others of its kind. Keys are a turbine's id and the ring's kind."""
    kinds: dict[str, dict[str, LoadSignature]] = defaultdict(dict)
    for turbine, signature in signatures:
        kinds[signature.kind].setdefault(turbine, signature)
    found = {}
    for kind, by_turbine in kinds.items():
        rings = list(by_turbine.values())
        for index, (turbine, ring) in enumerate(by_turbine.items()):
            others = (rings[(index + step) % len(rings)] for step in range(1, min(len(rings), _MOST_OTHERS + 1)))
            if errors := tuple(error for other in others if (error := _error(ring, other)) is not None):
                found[turbine, kind] = LeftOut(errors)
    return found


def extrapolation_cov(predicted: list[LeftOut], prior_cov: float) -> float:
    """Give the coefficient of variation of a stress that is borrowed from one turbine of those.

    It is the root mean square of the errors. Few turbines may agree by chance, so a larger prior counts as one more.
    """
    if len(predicted) < 2:
        return prior_cov
    square = math.expm1(float(np.mean([np.mean(np.square(each.errors)) for each in predicted])))
    return math.sqrt(max(square, ((len(predicted) - 1) * square + prior_cov**2) / len(predicted)))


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
