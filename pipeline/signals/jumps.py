"""Changes from one sample to the next that no structure makes, and the spikes and dropouts that they enclose."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from pipeline.arrays import Bools, Floats, Ints

NEIGHBOURS = 24  # changes on each side that a change is held against
FEWEST_SAMPLES = 30  # a shorter series does not show what is usual for it
LARGEST_SHARE = 0.2  # excursions that fill more of a series are its shape, as in a square wave


@dataclass(frozen=True)
class Runs:
    """A series as runs of equal values, so that repeats and rounding do not pass for calm."""

    values: Floats
    borders: Ints  # where each run begins, and then the series' length

    @classmethod
    def of(cls, series: Floats) -> Self:
        borders = np.flatnonzero(np.concatenate([[True], series[1:] != series[:-1], [True]]))
        return cls(series[borders[:-1]], borders)


@dataclass(frozen=True)
class Rule:
    min_jump: float
    ratio: float
    spike: int  # the most samples of an excursion whose way back cannot be seen: at an end, or beside a hole
    longest: int  # the most samples of any other
    coarse: bool  # sampled so slowly that a real transient may begin with a jump


def spans(mask: Bools) -> list[tuple[int, int]]:
    """Where each stretch of true values begins and ends."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def find_jumps(values: Floats, min_jump: float, ratio: float) -> Ints:
    """Each i at which the change to i + 1 is `ratio` times the median change, both before it and after it.

    A real transient rings on, so the changes after it are large too.
    """
    changes = np.abs(np.diff(values))
    if len(changes) < NEIGHBOURS // 2:
        return np.zeros(0, np.int64)
    found = np.flatnonzero(changes > min_jump)
    padded = np.pad(changes, NEIGHBOURS, constant_values=np.inf)
    for side in (-1, 1):
        if not len(found):
            break
        bar, small = changes[found] / ratio, np.zeros(len(found), np.int64)
        for distance in range(1, NEIGHBOURS + 1):
            small += padded[NEIGHBOURS + side * distance :][found] < bar
        room = np.minimum(found if side < 0 else len(changes) - 1 - found, NEIGHBOURS)
        found = found[(small >= 0.58 * room) | (room < NEIGHBOURS // 2)]
    return found


def sways(changes: Floats) -> bool:
    """Whether changes add up over some samples, both up and down, as those of neither noise nor a ramp do."""
    sums = changes
    for lag in (1, 2, 4, 8):
        sums = sums[lag:] + sums[:-lag]
        known = sums[np.isfinite(sums)]
        if len(known) > 10 and np.mean(known**2) > 2 * np.nanmean(changes**2) and 0.2 < np.mean(known > 0) < 0.8:
            return True
    return False


def find_excursions(series: Floats, after_hole: Bools, rule: Rule) -> Bools:
    """The samples that leave the series by a jump and soon come back by one."""
    found = np.zeros(len(series), bool)
    if len(series) < FEWEST_SAMPLES:
        return found
    found |= _far_level(series, rule.min_jump, rule.longest)
    # What is left of a ragged spike stands out once its highest samples are gone.
    for _ in range(4):
        left = np.flatnonzero(~found)
        holes = np.flatnonzero(np.diff(np.cumsum(after_hole)[left], prepend=0))
        more = _excursions(series[left], holes, rule)
        if not more.any() or more.mean() > LARGEST_SHARE:
            break
        found[left[more]] = True
    return _with_flanks(series, found, rule) if found.any() else found


def _with_flanks(series: Floats, found: Bools, rule: Rule) -> Bools:
    """The flanks of a smooth or fading spike are no jumps, but lie beyond all that is clear of spikes."""
    near = np.convolve(found, np.ones(2 * rule.spike + 1))[rule.spike : -rule.spike] > 0
    if near.mean() > 0.5:
        return found
    clear = series[~near]
    wider = found | (series < clear.min() - rule.min_jump) | (series > clear.max() + rule.min_jump)
    for first, last in spans(wider):
        wider[first:last] = found[first:last].any()
    return wider


def find_pulse(series: Floats, samples: int, min_size: float) -> Bools:
    """At most so many samples that lie further from all the rest than the rest is wide, however they got there."""
    if len(series) < max(FEWEST_SAMPLES, samples / LARGEST_SHARE * 2):
        return np.zeros(len(series), bool)
    low, high = np.sort(series)[[samples, -1 - samples]]
    reach = max(high - low, min_size)
    return (series < low - reach) | (series > high + reach)


def _excursions(series: Floats, holes: Ints, rule: Rule) -> Bools:
    runs, found = Runs.of(series), np.zeros(len(series), bool)
    ends = np.concatenate([[0], holes, [len(series)]])
    unpaired = []
    for jump in find_jumps(runs.values, rule.min_jump, rule.ratio).tolist():
        first = runs.borders[jump + 1]
        if found[first - 1]:
            continue
        back = _way_back(runs.values[jump : jump + rule.longest + 2])
        if back and runs.borders[jump + back] - first <= rule.longest:
            found[first : runs.borders[jump + back]] = True
        else:
            unpaired.append(first)
    if long := [slice(first, last) for first, last in spans(found) if last - first > rule.spike]:
        # A dropout leaves the series' range. A stay at a level that the series has elsewhere is a block of load.
        low, high = np.percentile(series[~found], (2, 98))
        for part in long:
            found[part] = not low - rule.min_jump <= np.median(series[part]) <= high + rule.min_jump
    for first in unpaired:
        later = np.searchsorted(ends, first, "right")
        stub = min(slice(ends[later - 1], first), slice(first, ends[later]), key=lambda side: side.stop - side.start)
        if 0 < stub.stop - stub.start <= rule.spike:
            rest = ~found
            rest[stub] = rest[: rule.spike] = rest[-rule.spike :] = False
            low, high = (series[rest].min(), series[rest].max()) if rest.any() else (-np.inf, np.inf)
            margin = 3 * (high - low) if rule.coarse else 0.0
            found[stub] |= not low - margin <= np.median(series[stub]) <= high + margin
    return found


def _way_back(values: Floats) -> int:
    """The index at which values that leave their first one are back near it, by a jump; 0 if they are not."""
    away = np.abs(values - values[0])
    peak = np.maximum.accumulate(away)
    back = int(np.argmax(away < 0.35 * peak))
    return back if back and np.abs(np.diff(values[1 : back + 1])).max() > 0.3 * away[1] else 0


def _far_level(series: Floats, min_jump: float, longest: int) -> Bools:
    """Brief visits to values far from all others. In a burst they come too thick for any one to be a jump."""
    nothing = np.zeros(len(series), bool)
    if np.abs(np.diff(series)).max() <= min_jump:
        return nothing
    low, high = _main_body(np.sort(series), min_jump)
    below, above = series < low, series > high
    far, fewer = below | above, min(below.sum(), above.sum())
    # A burst of vibration goes both ways, and a square wave spends long on each level.
    if not far.any() or (fewer > 5 and fewer > 0.1 * far.sum()) or far.mean() > 2 * LARGEST_SHARE:
        return nothing
    visits, middle = spans(far), (low + high) / 2
    lengths = np.array([last - first for first, last in visits])
    is_even = far.mean() > LARGEST_SHARE / 2 and lengths.std() < 0.3 * lengths.mean()
    if is_even and (lengths.mean() > 2 or not sways(np.diff(series[~far]))):
        return nothing
    for first, last in visits:
        away = np.abs(series[first:last] - middle)
        sudden = away[0] > 0.5 * np.median(away) and ((first > 0 and last < len(series)) or len(visits) > 2)
        far[first:last] = sudden and last - first <= longest
    return far


def _main_body(ordered: Floats, min_jump: float) -> tuple[float, float]:
    """The values that reach the median without crossing a gap three times as wide as what lies within."""
    first, last = int(0.4 * len(ordered)), int(0.6 * len(ordered))
    gaps = np.diff(ordered)
    wide = np.flatnonzero(gaps > max(min_jump, 3 * (ordered[last] - ordered[first])))
    lows, highs = [0, *(wide[wide < first] + 1).tolist()], [len(ordered) - 1, *wide[wide >= last].tolist()[::-1]]
    while True:
        reach = 3 * (ordered[highs[-1]] - ordered[lows[-1]])
        if len(lows) > 1 and gaps[lows[-1] - 1] <= reach:
            lows.pop()
        elif len(highs) > 1 and gaps[highs[-1]] <= reach:
            highs.pop()
        else:
            return ordered[lows[-1]], ordered[highs[-1]]
