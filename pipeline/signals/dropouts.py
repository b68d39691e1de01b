"""Dense dropouts: a gauge that leaves its signal again and again, for one false level or for many.

They come too thick to be taken out one by one, so what that leaves is looked at again. If it is still torn, only the
true level is kept; and where that cannot be told, the whole stretch goes.
"""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.jumps import FEWEST_SAMPLES, Rule, Runs, spans, sways

BLOCK = 256
FEWEST_TEARS = 6  # fewer may be a spike and a step or two
MANY_TEARS = 20  # a gauge with so many is given no benefit of the doubt
TEARS_OF_NOISE = 0.06  # about half this share of white noise's large changes have two small ones beside them
# In a Gaussian signal, sixty times the tenth percentile of the changes is 7.5 standard deviations. Half of that is
# enough in a block that it gives several tears. The percentile holds until nine changes in ten are false.
TIMES_THE_SMALL_CHANGES = 60.0


@dataclass(frozen=True)
class Tears:
    """Changes that dwarf the small ones around them, and the two before or the two after. A transient rings on."""

    after: Ints  # the first sample after each
    least_size: float  # what a change had to exceed to count
    calm: Floats  # all changes, with NaN for those that large

    @classmethod
    def of(cls, series: Floats, ticks: Floats, rule: Rule) -> "Tears":
        """`ticks` is each sample's time in sampling intervals: a change across a hole is shared among them."""
        runs = Runs.of(series)
        after = runs.borders[1:-1]
        if len(after) < FEWEST_SAMPLES:
            return cls(after[:0], np.inf, np.zeros(0))
        changes = np.diff(runs.values) / np.maximum(np.rint(ticks[after] - ticks[after - 1]), 1)
        sizes = np.abs(changes)
        padded = np.pad(sizes, 2, constant_values=np.inf)
        pairs = np.maximum(padded[:-1], padded[1:])
        sudden = sizes > np.maximum(rule.ratio * np.minimum(pairs[:-3], pairs[3:]), rule.min_jump)
        least, blocks = np.full(len(sizes), np.inf), max(len(sizes) // BLOCK, 1)
        for block in np.unique((np.flatnonzero(sudden) * blocks) // len(sizes)).tolist():
            rows = slice(-(-block * len(sizes) // blocks), -(-(block + 1) * len(sizes) // blocks))
            bar = TIMES_THE_SMALL_CHANGES * np.sort(sizes[rows])[len(sizes[rows]) // 10]
            is_dense = np.count_nonzero(sudden[rows] & (sizes[rows] > bar / 2)) >= FEWEST_TEARS
            least[rows] = max(bar / 2 if is_dense else bar, rule.min_jump)
        torn = sudden & (sizes > least)
        least_size = float(np.median(least[torn])) if torn.any() else np.inf
        return cls(after[torn], least_size, np.where(sizes > least, np.nan, changes))

    def __len__(self) -> int:
        return len(self.after)


def check_again(series: Floats, ticks: Floats, found: Bools, rule: Rule, compared: bool) -> Bools | None:
    """The samples to leave out in place of `found`, the excursions. None if those leave a sound signal.

    A gauge that is `compared` with others has a check of its own for noise, which makes a few tears by chance.
    """
    tears = Tears.of(series, ticks, rule)
    large = np.count_nonzero(np.abs(np.diff(series)) > tears.least_size) if compared else 0
    if len(tears) < max(FEWEST_TEARS, TEARS_OF_NOISE * large):
        return None
    if len(tears) >= MANY_TEARS:
        rule = replace(rule, min_jump=rule.min_jump / 4)
        tears = Tears.of(series, ticks, rule)
    # Where dropouts are thick, the outermost ones have no calm beside them.
    margin = min(10 * int(np.median(np.diff(tears.after))), BLOCK)
    stretch = slice(max(tears.after[0] - margin, 0), tears.after[-1] + margin)

    def is_mended(false: Bools) -> bool:
        left = len(Tears.of(series[~false], ticks[~false], rule)) if not false.all() else 0
        return left < (1 if len(tears) >= MANY_TEARS else 3)

    if (is_mended(found) and found.mean() < 0.5) or _is_block_load(tears, rule):
        return None
    false = _false_levels(series, tears.least_size)
    if false is None:
        return np.ones(len(series), bool)
    if not is_mended(false):
        false[stretch] = True
        false |= found
    return false


def _is_block_load(tears: Tears, rule: Rule) -> bool:
    """Whether the tears may be the signal's own shape: even steps to and fro, or long stays with no sway on them."""
    stays = np.diff(tears.after)

    def is_even(lengths: Ints) -> bool:
        return bool(lengths.std() < 0.3 * lengths.mean())

    if sways(tears.calm) and not rule.coarse:
        return is_even(stays) and stays.mean() > rule.spike
    is_periodic = is_even(stays[::2]) and is_even(stays[1::2])
    return is_periodic or bool(np.mean(stays <= rule.spike) < 0.25)


def _false_levels(series: Floats, least_gap: float) -> Bools | None:
    """The samples beyond a gap in the values from the true level, or None if it is not evident which that is.

    The true level holds most of the samples and the longest unbroken stay, and no other level moves far more.
    """
    ordered = np.sort(series)
    levels = np.searchsorted(ordered[1:][np.diff(ordered) > least_gap], series, "right")
    counts = np.bincount(levels)
    true = levels == counts.argmax()
    stays = {level: max(last - first for first, last in spans(levels == level)) for level in _major(counts)}
    liveliest = max((series[levels == level].std() for level in stays), default=0.0)
    is_evident = true.mean() > 0.5 and stays[int(counts.argmax())] >= max(stays.values()) / 2
    return ~true if is_evident and series[true].std() >= liveliest / 3 else None


def _major(counts: Ints) -> list[int]:
    return np.flatnonzero(counts >= 0.1 * counts.sum()).tolist()
