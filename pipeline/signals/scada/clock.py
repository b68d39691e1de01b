"""Finds by how much SCADA's clock is off the strain's, day by day.

From one record to the next, the tower's bending changes with the wind and the power, and with no other record's.
So the correlation of those changes has one sharp peak, at the lag between the clocks.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.signals.conditions import Conditions
from pipeline.signals.false_zero import calm_level
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_DAY

REACH = 26 * 6  # records, either way: any two time zones, or a wrong date
# In units of log-likelihood: the cost of a change of the lag, and of each day with a lag at all.
CHANGE_COST, LAG_COST = 16.0, 1.0
_FFT = 512


@dataclass(frozen=True)
class Activity:
    """A ring's usable records in time order: how far it is bent from its calm level, and how much it sways."""

    start_us: Ints
    bending_mpa: Floats
    sway_mpa: Floats

    @classmethod
    def of(cls, start_us: Ints, means: Floats, deviations: Floats) -> "Activity":
        """From the means and standard deviations of the stresses, each (records, stresses). No true zero is needed."""
        sway = np.linalg.norm(deviations, axis=1)
        return cls(start_us, np.linalg.norm(means - calm_level(means, sway)[0], axis=1), sway)


@dataclass(frozen=True)
class Lag:
    """From this day of the strain until the next entry, SCADA's stamps are so many records later than the strain's."""

    start_us: int
    records: int


def clock_lags(conditions: Conditions, strain: Activity) -> list[Lag]:
    """Gives the likeliest history of the lag. It is empty if the clocks agree, or if nothing can be told."""
    days = np.intersect1d(strain.start_us // DAY_US, conditions.start_us // DAY_US + np.array([[-1], [0], [1]]))
    if not len(days):
        return []
    records = days[:, None] * RECORDS_PER_DAY + np.arange(RECORDS_PER_DAY)
    around = days[:, None] * RECORDS_PER_DAY + np.arange(-REACH, RECORDS_PER_DAY + REACH)
    wind, power = conditions.wind_speed_m_s, conditions.power_kw
    pairs = [(strain.bending_mpa, power if np.isfinite(power).any() else wind), (strain.sway_mpa, wind)]
    evidence = sum(
        _evidence(_changes(strain.start_us, load, records), _changes(conditions.start_us, cause, around))
        for load, cause in pairs
    )
    assert isinstance(evidence, np.ndarray)
    # A mean may be stamped at either end of its interval, and a slow one is held over all of it.
    steps = np.diff(np.flatnonzero(np.diff(wind[np.isfinite(wind)])))
    slack = int(np.median(steps)) if len(steps) else 1
    near = np.abs(np.arange(-REACH, REACH + 1)) <= slack
    agreed = evidence[:, near].max(axis=1)
    evidence = np.where(near, -np.inf, evidence - LAG_COST)
    evidence[:, REACH] = agreed
    lags = _likeliest(evidence) - REACH
    firsts = np.flatnonzero(np.diff(lags, prepend=lags[0] - 1))
    return [Lag(int(days[first]) * DAY_US, int(lags[first])) for first in firsts] if lags.any() else []


def _changes(start_us: Ints, values: Floats, records: Ints) -> Floats:
    """The change into each of the records, squashed so that no start or stop outweighs a day; 0 if it is not known."""
    changes = np.nan_to_num(np.where(np.diff(start_us) == RECORD_US, np.diff(values), 0.0))
    line = np.zeros(records.max() - records.min() + 1)
    place = start_us[1:] // RECORD_US - records.min()
    inside = (place >= 0) & (place < len(line))
    if changes.any():
        line[place[inside]] = np.tanh(changes[inside] / np.median(np.abs(changes[changes != 0])))
    return line[records - records.min()]


def _evidence(loads: Floats, causes: Floats) -> Floats:
    """(days, lags): the log-likelihood of a positive correlation, over that of none."""

    def slide(short: Floats, long: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(short, _FFT).conj() * np.fft.rfft(long, _FFT))[:, : 2 * REACH + 1]

    products, variance = slide(loads, causes), slide(loads**2, causes**2)
    # Smooth signals agree by chance more often, as their changes come in runs (Bartlett's formula).
    runs = [(each[:, 1:] * each[:, :-1]).sum(axis=1) / (each**2).sum(axis=1).clip(min=1.0) for each in (loads, causes)]
    shared = (runs[0] * runs[1]).clip(0, 0.99)[:, None]
    return np.asarray(products.clip(min=0) ** 2 / (2 * variance.clip(min=1.0)) * (1 - shared) / (1 + shared))


def _likeliest(evidence: Floats) -> Ints:
    """The lag of each day on the likeliest path (Viterbi). A path that starts with a lag pays for one change."""
    scores = np.empty_like(evidence)
    before = np.where(np.arange(evidence.shape[1]) == REACH, 0.0, -np.inf)
    for day, row in enumerate(evidence):
        scores[day] = before = np.maximum(before, before.max() - CHANGE_COST) + row
    path = np.empty(len(evidence), np.int64)
    lag = int(before.argmax())
    for day in reversed(range(len(evidence))):
        if scores[day, lag] < scores[day].max() - CHANGE_COST:
            lag = int(scores[day].argmax())
        path[day] = lag
    return path
