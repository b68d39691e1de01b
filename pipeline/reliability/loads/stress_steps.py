"""Records sorted by a factor on their bin's stress, so that each meets the S-N curve at its own level."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeline.arrays import Floats, Ints
from pipeline.fatigue.curves import Curve
from pipeline.reliability.limit_state import LOG_FACTORS
from pipeline.reliability.weibull import WeibullRanges

STEPS = np.arange(-20, 16) / 10  # logarithms of the factor, as far apart as the limit state's
UNSCALED = 20  # where the factor is 1


def by_step(place: Ints, log_factor: Floats, records: Floats, places: int) -> Floats:
    """Sum records by place and step. Each is shared between the two nearest steps so as to keep its range^4."""
    lower, upper_share = _between(log_factor)
    index, size = place * len(STEPS) + lower, places * len(STEPS)
    summed = np.bincount(index, records * (1 - upper_share), size) + np.bincount(index + 1, records * upper_share, size)
    return summed.astype(np.float64, copy=False).reshape(places, len(STEPS))


def at_factor(values: Floats, place: Ints, log_factor: Floats) -> Floats:
    """Look up each record in values that are shaped (places, steps)."""
    lower, upper_share = _between(log_factor)
    return values[place, lower] * (1 - upper_share) + values[place, lower + 1] * upper_share


def shifted(records: Floats, log_factor: Floats) -> Floats:
    """Raise the stress of records that are shaped (..., steps) by a factor for each row."""
    rows = records.size // len(STEPS)
    place, moved = np.repeat(np.arange(rows), len(STEPS)), (log_factor[..., None] + STEPS).ravel()
    return by_step(place, moved, records.ravel(), rows).reshape(records.shape)


def step_damage(ranges: WeibullRanges, curve: Curve) -> Floats:
    """Give the damage of a record in each bin at each step: (bins, steps)."""
    return ranges.scaled(np.exp(STEPS)[:, None]).damage(curve).T


def step_tables(ranges: WeibullRanges, curve: Curve) -> Floats:
    """Give the damage of a record at each of the limit state's factors too: (bins, steps, factors)."""
    both = STEPS[0] + LOG_FACTORS[0] + np.arange(len(STEPS) + len(LOG_FACTORS) - 1) / 10
    return sliding_window_view(ranges.scaled(np.exp(both.round(1))[:, None]).damage(curve).T, len(LOG_FACTORS), axis=1)


def _between(log_factor: Floats) -> tuple[Ints, Floats]:
    position = (10 * log_factor + UNSCALED).clip(0, len(STEPS) - 1)
    lower = np.minimum((position + 1e-9).astype(np.int64), len(STEPS) - 2)
    return lower, (np.expm1(0.4 * (position - lower)) / np.expm1(0.4)).clip(0, 1)
