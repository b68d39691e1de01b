"""Holds the anemometer against the power: the rotor is a second instrument for the same wind."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.units import DAY_US

# Shares of the rated power. Between the first and the last, power tells the wind speed.
STEEP_PART = np.linspace(0.05, 0.85, 17)
FEWEST_IN_A_CLASS = 10
FEWEST_IN_A_DAY = 6
LEAST_WIND = 0.6  # of that which the power needs
LEAST_SHIFT = 0.05  # air density moves the curve by up to about 2 % either way
SPELL_DAYS = 6  # a spell of weather moves it further: over so few days, twice the shift is needed
SIGNIFICANT = 6.0  # standard errors, with days as the samples
FEWEST_DAYS = 3


@dataclass(frozen=True)
class Period:
    """Days over which the anemometer read alike. `scale` is its wind speed for a power, over the usual one."""

    first: int  # records
    last: int
    scale: float


def too_little_wind(wind_m_s: Floats, power_kw: Floats) -> Bools:
    """Marks the records whose power cannot have come from their wind. Too little power may be curtailment."""
    return wind_m_s < LEAST_WIND * _needed_wind(wind_m_s, _share_of_rated(power_kw))


def anemometer_periods(start_us: Ints, wind_m_s: Floats, power_kw: Floats) -> list[Period]:
    """Splits the records where the power curve shifts for good along the wind speed. Sound data is one period."""
    share = _share_of_rated(power_kw)
    rows = np.flatnonzero(np.diff(wind_m_s, prepend=np.nan) != 0)  # a slow series counts once
    rows = rows[~_capped(share[rows]) & (share[rows] > STEEP_PART[0]) & (share[rows] < STEEP_PART[-1])]
    rows = rows[wind_m_s[rows] > 0]
    wind, share = wind_m_s[rows], share[rows]
    # A curve drawn through all periods at once would be blurred, so the cube law finds them first.
    needed, periods = np.cbrt(share), []
    for _ in range(3):
        judged = np.isfinite(needed)
        days, levels = _daily_levels(start_us[rows[judged]] // DAY_US, np.log(wind / needed)[judged])
        if not len(days):
            return [Period(0, len(start_us), 1.0)]
        cuts = _cuts(levels)
        edges = [0, *np.searchsorted(start_us, days[cuts] * DAY_US).tolist(), len(start_us)]
        scales = [float(np.exp(np.median(part) - np.median(levels))) for part in np.split(levels, cuts)]
        periods = list(map(Period, edges, edges[1:], scales))
        needed = _needed_wind(wind / np.repeat(scales, np.diff(edges))[rows], share)
    return periods


def _share_of_rated(power_kw: Floats) -> Floats:
    producing = power_kw[power_kw > 0]
    return power_kw / (np.quantile(producing, 0.99) if len(producing) else np.nan)


def _needed_wind(wind_m_s: Floats, share: Floats) -> Floats:
    """The usual wind speed for each record's power, and above the steep part the least. NaN where none can be told."""
    place = np.where(np.isfinite(wind_m_s), np.searchsorted(STEEP_PART, share), 0)
    classes = [place == each for each in range(1, len(STEEP_PART))]
    curve = [(np.median(share[rows]), np.median(wind_m_s[rows])) for rows in classes if rows.sum() >= FEWEST_IN_A_CLASS]
    if len(curve) < len(classes) // 2:
        return np.full(len(share), np.nan)
    shares, winds = np.array(curve).T
    return np.interp(np.cbrt(share), np.cbrt(shares), winds.clip(min=0.1), left=np.nan)


def _capped(share: Floats) -> Bools:
    """Marks the records whose power is level with a neighbour's, as it is under curtailment."""
    level = np.abs(np.diff(share, prepend=np.nan)) <= 0.01 * share
    return level | np.roll(level, -1)


def _daily_levels(day: Ints, values: Floats) -> tuple[Ints, Floats]:
    """Each day's lower quartile: starts, stops and curtailment only ever add wind for the power."""
    days, firsts, counts = np.unique(day, return_index=True, return_counts=True)
    enough = counts >= FEWEST_IN_A_DAY
    return days[enough], values[np.lexsort((values, day))][firsts + counts // 4][enough]


def _cuts(levels: Floats) -> list[int]:
    """Finds where the level changes: it is cut into level parts, and then like neighbours are joined."""
    if len(levels) < 2 * FEWEST_DAYS:
        return []
    scatter = max(1.05 * float(np.median(np.abs(np.diff(levels)))), LEAST_SHIFT / 20)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(levels, FEWEST_DAYS - 1, "reflect"), 2 * FEWEST_DAYS - 1)
    cuts = _split(np.median(around, axis=1))
    while cuts:
        parts = np.split(levels, cuts)
        shifts = np.abs(np.diff([np.median(part) for part in parts]))
        sizes = np.array([len(part) for part in parts])
        shortness = 1 / sizes[1:] + 1 / sizes[:-1]
        least = np.maximum(LEAST_SHIFT * (1 + SPELL_DAYS * shortness), SIGNIFICANT * scatter * np.sqrt(shortness))
        if (shifts >= least).all():
            break
        del cuts[int(np.argmin(shifts / least))]
    return cuts


def _split(levels: Floats) -> list[int]:
    """Cuts at the largest contrast of the means before and after a day, until no part spans a shift."""
    cuts, waiting = [], [(0, len(levels))]
    while waiting:
        first, last = waiting.pop()
        part = levels[first:last]
        before = np.arange(FEWEST_DAYS, len(part) - FEWEST_DAYS + 1)
        if len(before) and np.ptp(part) >= LEAST_SHIFT:
            contrast = np.abs(np.cumsum(part - part.mean())[before - 1]) / np.sqrt(before * (1 - before / len(part)))
            cuts.append(cut := first + int(before[contrast.argmax()]))
            waiting += [(first, cut), (cut, last)]
    return sorted(cuts)
