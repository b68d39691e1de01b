"""How much of a record its stamps stand for."""

import numpy as np

from pipeline.arrays import Bools, Ints
from pipeline.signals.jumps import spans
from pipeline.signals.overlaps import hole_us
from pipeline.signals.screen import longest_interval
from pipeline.units import RECORD_US, SECOND_US

FEW_SAMPLES = 10
STEADY_INTERVALS = 30
LONE_SAMPLE_US = 20_000


def time_covered(time_us: Ints) -> tuple[float, float]:
    """The share of the ten minutes, and the usual interval. The stamps are contiguous and writable, for the kernel."""
    if len(time_us) < 2:
        return len(time_us) * LONE_SAMPLE_US / RECORD_US, LONE_SAMPLE_US
    span = float(time_us[-1] - time_us[0])
    interval = max(span / (len(time_us) - 1), 1.0)
    if len(time_us) < FEW_SAMPLES or longest_interval(time_us) > hole_us(interval):
        intervals = np.diff(time_us)
        interval = max(float(np.median(intervals)), 1.0)
        if len(time_us) < FEW_SAMPLES:
            interval = min(interval, SECOND_US)
        holes = intervals > hole_us(interval)
        if np.count_nonzero(holes) > STEADY_INTERVALS:
            holes &= ~_at_another_rate(intervals)
        span -= float((intervals[holes] - interval).sum())
    covered = span + interval
    return (1.0 if covered >= RECORD_US - 1.5 * interval else covered / RECORD_US), interval


def _at_another_rate(intervals: Ints) -> Bools:
    """Many equal intervals in a row, of a second at most, are no holes: the logger was set to a lower rate."""
    even = (np.abs(np.diff(intervals)) <= 0.01 * intervals[1:]) & (intervals[1:] <= SECOND_US)
    steady = np.zeros(len(intervals), bool)
    for first, last in spans(even):
        steady[first : last + 1] |= last - first >= STEADY_INTERVALS
    return steady
