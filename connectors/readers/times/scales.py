"""Numbers as times: counts since 1970, serial days, digits and the parts of a calendar."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from connectors.readers.table import TICKS_PER_SECOND
from connectors.readers.times.dates import NO_TIME, calendar_us
from pipeline.arrays import Floats, Ints
from pipeline.units import DAY_US, SECOND_US

_LAST_US = 250_000_000_000 * SECOND_US  # near the year 9999


@dataclass(frozen=True)
class Scale:
    """How numbers stand for times."""

    name: str
    unit_us: float
    zero: float = 0.0  # the number that stands for `origin_us`
    origin_us: int = 0
    local: bool = False
    elapsed: bool = False

    def times(self, numbers: Floats) -> Ints:
        with np.errstate(all="ignore"):
            scaled = (numbers - self.zero if self.zero else numbers) * self.unit_us
        # Not `abs(scaled) < limit` at once: the extremes are cheaper, and mostly enough.
        if scaled.size and not -_LAST_US < scaled.min() <= scaled.max() < _LAST_US:
            real = np.abs(scaled) < _LAST_US
            return np.where(real, np.rint(np.where(real, scaled, 0)).astype(np.int64) + self.origin_us, NO_TIME)
        times = np.rint(scaled, out=scaled).astype(np.int64)
        return times + self.origin_us if self.origin_us else times


# The ranges in which numbers can only be one thing, for the years from about 1980 to 2100.
DIGITS = Scale("dates written as digits", 0, local=True)
SCALES = (
    (29_000, 73_100, Scale("Excel serial days", DAY_US, 25_569, local=True)),
    (723_000, 767_100, Scale("MATLAB serial days", DAY_US, 719_529, local=True)),
    (1.98e7, 2.1e7, DIGITS),
    (1.98e11, 2.1e11, DIGITS),
    (1.98e13, 2.1e13, DIGITS),
    (3e8, 4.2e9, Scale("seconds since 1970", 1e6)),
    (3e11, 4.2e12, Scale("milliseconds since 1970", 1e3)),
    (3e14, 4.2e15, Scale("microseconds since 1970", 1.0)),
    (3e17, 4.2e18, Scale("nanoseconds since 1970", 1e-3)),
)


def epoch_scale(number: float) -> Scale | None:
    """The scale of a number that counts from 1970."""
    return next((scale for low, high, scale in SCALES if low <= number < high and not scale.local), None)


def to_microseconds(ticks: Ints, unit: str) -> Ints:
    if unit == "us":
        return ticks
    scaled = (ticks + 500) // 1000 if unit == "ns" else ticks * (SECOND_US // TICKS_PER_SECOND[unit])
    return np.where(ticks == NO_TIME, NO_TIME, scaled) if ticks.size and ticks.min() == NO_TIME else scaled


def from_calendar(parts: Sequence[Floats]) -> Ints:
    whole = np.zeros((6, len(parts[0])))
    whole[: len(parts)] = parts
    real = ((whole >= 0) & (whole <= np.array([[9999], [12], [31], [24], [59], [61]]))).all(axis=0)
    whole[:, ~real] = 0
    midnight = calendar_us(*whole[:3].astype(np.int64))
    clock = np.rint((whole[3] * 3600 + whole[4] * 60 + whole[5]) * SECOND_US).astype(np.int64)
    return np.where(midnight == NO_TIME, NO_TIME, midnight + clock)


def from_digits(numbers: Floats) -> Ints:
    """20240103, 202401031230 or 20240103123000."""
    numbers = np.where(np.abs(numbers) < 1e15, numbers, 0)
    full = numbers * np.where(numbers < 1e9, 1e6, np.where(numbers < 1e13, 100, 1))
    seconds = np.round(full % 100, 2)
    return from_calendar([full // 1e10, *(full // 10**power % 100 for power in (8, 6, 4, 2)), seconds])
