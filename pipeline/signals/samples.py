"""Stamped samples, and how pieces of them from several files or messages become one series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats, Ints


@dataclass(frozen=True)
class Samples:
    """Channels on one time axis, in time order, in the logger's units."""

    time_us: Ints
    values: Floats  # (channels, samples); NaN where a value is missing

    def __len__(self) -> int:
        return len(self.time_us)

    def between(self, start_us: int, end_us: int) -> "Samples":
        """The samples from `start_us` up to, but not at, `end_us`, as a view."""
        first, last = np.searchsorted(self.time_us, (start_us, end_us))
        return Samples(self.time_us[first:last], self.values[:, first:last])

    def channels(self, rows: list[int]) -> "Samples":
        """Some of the channels. Where they are sampled at a lower rate or at other instants, only their own stamps."""
        if rows == list(range(len(self.values))):
            return self
        in_a_row = rows == list(range(rows[0], rows[0] + len(rows)))
        values = self.values[rows[0] : rows[-1] + 1] if in_a_row else self.values[rows]
        if not np.isnan(values[0]).any():
            return Samples(self.time_us, values)
        own = ~np.isnan(values).all(axis=0)
        count = np.count_nonzero(own)
        if 0 < count < len(self) and (count < 0.9 * len(self) or _even(self.time_us[own], self.time_us)):
            return Samples(self.time_us[own], np.compress(own, values, axis=1))
        return Samples(self.time_us, values)

    def split(self, period_us: int) -> Iterator[tuple[int, "Samples"]]:
        """Each clock-aligned period that holds samples, with its start."""
        first = 0
        while first < len(self):
            start = int(self.time_us[first]) // period_us * period_us
            last = int(np.searchsorted(self.time_us, start + period_us))
            yield start, Samples(self.time_us[first:last], self.values[:, first:last])
            first = last


def _even(own_us: Ints, all_us: Ints) -> bool:
    """Whether some stamps leave no hole among all of them, so that the rest are another sensor's."""
    intervals = np.diff(own_us, prepend=all_us[0], append=all_us[-1])
    return bool(
        intervals.max() < 1.5 * np.median(intervals) and max(intervals[0], intervals[-1]) < np.median(intervals)
    )


def merge(pieces: Sequence[Samples]) -> Samples:
    """One series with each stamp once, whatever the order, overlap and repeats of the pieces.

    Where pieces disagree at a stamp, a value beats a missing one, any other value beats zero (the tail of a
    cut-off file), and then the larger wins. The last rule is arbitrary, but does not depend on the order of arrival.
    """
    if len(pieces) == 1:
        time, values = pieces[0].time_us, pieces[0].values
    else:
        pieces = sorted(pieces, key=lambda piece: piece.time_us[:1].tolist())
        time = np.concatenate([piece.time_us for piece in pieces])
        values = np.concatenate([piece.values for piece in pieces], axis=1)
    if (time[1:] > time[:-1]).all():
        return Samples(time, values)
    order = np.argsort(time, kind="stable")
    time, values = time[order], values[:, order]
    firsts = np.flatnonzero(np.diff(time, prepend=time[0] - 1))
    best = np.fmax.reduceat(np.where(values == 0, np.nan, values), firsts, axis=1)
    best[np.isnan(best) & np.logical_or.reduceat(values == 0, firsts, axis=1)] = 0.0
    return Samples(time[firsts], np.ascontiguousarray(best))
