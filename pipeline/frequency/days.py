"""The first frequency day by day, and whether it has left the turbine's own baseline for good."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.units import DAY_US

MODE_COLUMNS = ("frequency_hz", "damping_ratio")  # of the tables `records` and `frequency`
SAME_MODE = 0.08  # records further than this from their day's median saw something else
FEWEST_RECORDS = 3  # for a day to count towards a change
RECENT_DAYS = 7
WINDOW_DAYS, BASELINE_DAYS, FEWEST_BASELINE_DAYS = 10, 365, 5
LEAST_SHIFT = 0.012  # tide and temperature stay within about half of this
SIGNIFICANT = 4.5  # standard errors
DECLARED_WITHIN_US = 14 * DAY_US


@dataclass(frozen=True)
class Days:
    """The days on which a mode was found, in time order: the medians of their records."""

    start_us: Ints
    frequency_hz: Floats
    damping_ratio: Floats
    records: Ints

    @classmethod
    def none(cls) -> "Days":
        return cls(np.empty(0, np.int64), np.empty(0), np.empty(0), np.empty(0, np.int64))

    @property
    def recent_hz(self) -> float | None:
        """The median of the last days, in which each counts by its records."""
        recent = np.repeat(self.frequency_hz[-RECENT_DAYS:], self.records[-RECENT_DAYS:])
        return float(np.median(recent)) if len(recent) else None


@dataclass(frozen=True)
class Trend:
    """Where the frequency stands against its baseline. `shifted_us` is the start of a shift that still holds."""

    baseline_hz: float
    frequency_hz: float
    shifted_us: int | None = None

    @property
    def fall(self) -> float:
        """As a share of the baseline; negative for a rise."""
        return 1 - self.frequency_hz / self.baseline_hz


def daily_modes(start_us: Ints, frequency_hz: Floats, damping_ratio: Floats) -> Days:
    """Takes the medians of the records that agree with their day. A day on which most do not has no value."""
    found = np.isfinite(frequency_hz)
    days, day = np.unique(start_us[found] // DAY_US, return_inverse=True)
    frequency, damping = frequency_hz[found], damping_ratio[found]
    agrees = np.abs(frequency / _medians(day, frequency, len(days))[day] - 1) <= SAME_MODE
    records = np.bincount(day[agrees], minlength=len(days))
    kept = 2 * records > np.bincount(day, minlength=len(days))
    hertz, ratios = (_medians(day[agrees], values[agrees], len(days))[kept] for values in (frequency, damping))
    return Days(days[kept] * DAY_US, hertz, ratios, records[kept])


def _medians(group: Ints, values: Floats, groups: int) -> Floats:
    """Gives each group's median of the values that are known, or NaN."""
    group, values = group[np.isfinite(values)], values[np.isfinite(values)]
    counts, ordered = np.bincount(group, minlength=groups), np.append(values[np.lexsort((values, group))], np.nan)
    firsts = np.cumsum(counts) - counts
    return np.where(counts > 0, (ordered[firsts + (counts - 1) // 2] + ordered[firsts + counts // 2]) / 2, np.nan)


def frequency_trend(days: Days, changes_us: Sequence[int] = ()) -> Trend | None:
    """Holds the last days against the baseline. It is None until there are days enough for both.

    The baseline is the median of the first year's days, without those of a shift. A shift that begins at one of the
    turbine's declared changes starts a new baseline.
    """
    counted = days.records >= FEWEST_RECORDS
    start_us, level = days.start_us[counted], np.log(days.frequency_hz[counted])
    if len(level) < FEWEST_BASELINE_DAYS + WINDOW_DAYS:
        return None
    scatter = 1.05 * float(np.median(np.abs(np.diff(level))))
    windows = np.sort(np.lib.stride_tricks.sliding_window_view(level, WINDOW_DAYS), axis=1)
    middles = np.median(windows, axis=1)
    usual: list[float] = []
    since, baseline, limit = None, 0.0, np.inf
    for first, (window, middle) in enumerate(zip(windows.tolist(), middles.tolist(), strict=True)):
        # A shift lasts if all but two of the window's days are out by half the limit.
        lasting = max(window[2] - baseline, baseline - window[-3]) > limit / 2
        if since is None and lasting and abs(middle - baseline) > limit:
            out = (level[first : first + WINDOW_DAYS] - baseline) * np.sign(middle - baseline) - limit / 2
            since = int(start_us[first + np.argmax(np.cumsum(out[::-1])[::-1])])
        elif since is not None and abs(middle - baseline) < 0.6 * limit:
            since = None
        if since is not None and any(abs(since - change_us) <= DECLARED_WITHIN_US for change_us in changes_us):
            usual, since, limit = [], None, np.inf
        elif since is None and len(usual) < BASELINE_DAYS:
            usual.append(float(level[first]))
            if len(usual) >= FEWEST_BASELINE_DAYS:
                error = 1.25 * scatter * np.sqrt(1 / WINDOW_DAYS + 1 / len(usual))  # of a difference of medians
                baseline, limit = float(np.median(usual)), max(LEAST_SHIFT, SIGNIFICANT * error)
    return Trend(float(np.exp(baseline)), float(np.exp(middles[-1])), since) if np.isfinite(limit) else None
