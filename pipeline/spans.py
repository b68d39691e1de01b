"""Stretches of time, each from a start up to but not at an end. A list of them is sorted and has no overlap."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from pipeline.arrays import Bools, Ints
from pipeline.units import DAY_US, RECORD_US, floor, iso

Span = tuple[int, int]
FOREVER = 2**62


def whole_records(first_us: int, last_us: int) -> Span:
    """The records that hold the samples from `first_us` to `last_us`, both included."""
    return floor(first_us, RECORD_US), floor(last_us, RECORD_US) + RECORD_US


def union(spans: Iterable[Span]) -> list[Span]:
    joined: list[Span] = []
    for start, end in sorted(spans):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif start < end:
            joined.append((start, end))
    return joined


def widened(spans: Iterable[Span], by_us: int) -> list[Span]:
    return union((start - by_us, end + by_us) for start, end in spans if start < end)


def within(spans: Iterable[Span], start_us: int, end_us: int) -> list[Span]:
    return [(max(start, start_us), min(end, end_us)) for start, end in spans if start < end_us and end > start_us]


def overlap(spans: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    found = []
    for start, end in others:
        first = bisect_right(spans, start, key=lambda span: span[1])
        found += within(spans[first : bisect_right(spans, end, key=lambda span: span[0])], start, end)
    return found


def without(spans: Sequence[Span], others: Sequence[Span]) -> list[Span]:
    edges = [-FOREVER, *(edge for span in others for edge in span), FOREVER]
    return overlap(spans, list(zip(edges[::2], edges[1::2], strict=True)))


def days(spans: Iterable[Span]) -> list[int]:
    """The start of each day that the spans touch."""
    return sorted({day for start, end in spans for day in range(floor(start, DAY_US), end, DAY_US)})


def touches(spans: Sequence[Span], start_us: int, end_us: int) -> bool:
    index = bisect_right(spans, start_us, key=lambda span: span[1])
    return index < len(spans) and spans[index][0] < end_us


def touched(spans: Sequence[Span], start_us: Ints, end_us: Ints) -> Bools:
    """`touches`, for many stretches at once."""
    starts, ends = np.array([*spans, (FOREVER, FOREVER)], np.int64).T
    return starts[np.searchsorted(ends, start_us, "right")] < end_us


def of_records(start_us: Iterable[int]) -> list[Span]:
    return union((start, start + RECORD_US) for start in start_us)


def describe(spans: Sequence[Span]) -> str:
    """How many records the spans hold, and from when to when."""
    count = sum(end - start for start, end in spans) // RECORD_US
    return f"{count} record{'s' * (count > 1)} from {iso(spans[0][0])} to {iso(spans[-1][1])}"


def holds(spans: Sequence[Span], time_us: Ints) -> Bools:
    return np.searchsorted(np.array(spans, np.int64).ravel(), time_us, "right") % 2 == 1
