"""Brings a record's channels down to one slow, even series: the tower's sway from side to side.

It takes the logger's own samples. Gains, offsets and a lost gauge do not move a frequency, and what else is wrong with
a channel is cut down in its changes from sample to sample.
"""

from functools import lru_cache

import numpy as np

from pipeline.arrays import Floats
from pipeline.compiled import summing_kernel
from pipeline.signals.samples import Samples
from pipeline.units import SECOND_US

WORKING_RATE_HZ = 3.0
SHORTEST_S, FEWEST_STEPS = 240, 100
LARGEST_CHANGE = 8.0  # times the mean one; more is a spike or a step
SLOW_BLOCKS = 30
TAPER = 0.1  # of the length, at each end


def side_sway(samples: Samples, weights: Floats) -> tuple[Floats, float] | None:
    """Gives the tapered changes of the sway from step to step, and that step in seconds. None if the record is short.

    `weights` takes the first channels to two level directions. Side to side is across the slow bending of the thrust.
    """
    if len(samples) < FEWEST_STEPS:
        return None
    stride = len(samples) // 64
    intervals = sorted(np.diff(samples.time_us[::stride]).tolist())
    interval_s = intervals[len(intervals) // 2] / stride / SECOND_US
    box = max(round(1 / (2 * WORKING_RATE_HZ * interval_s)), 1)
    # Two boxes make a step where the rate allows it, through a filter that keeps the higher modes from folding down.
    halved = box * interval_s * WORKING_RATE_HZ < 0.625
    stride = box * (1 + halved)
    steps, step_s = len(samples) // stride - halved, stride * interval_s
    if steps < max(FEWEST_STEPS, SHORTEST_S / step_s):
        return None
    at = (samples.time_us[: steps * stride : stride] - samples.time_us[0]) / (step_s * SECOND_US)
    planes = np.zeros((2, int(at[-1] + 1e-6)))
    for row, (north, east) in zip(samples.values, weights.T.tolist(), strict=False):
        row = np.ascontiguousarray(row, np.float64)[:]
        row.flags.writeable = False  # as some are, so that the kernel is compiled once
        _add_changes(at, _levels(row, box, halved), north, east, planes)
    sway = _across_the_slow_bending(planes)
    sway *= _taper(len(sway))
    return sway, step_s


@lru_cache(maxsize=16)
def _taper(length: int) -> Floats:
    from_end = np.minimum(np.arange(length), np.arange(length)[::-1]) + 0.5
    return np.asarray(np.sin(np.pi / 2 * np.minimum(from_end / (TAPER * length), 1)) ** 2)


@summing_kernel
def _levels(row: Floats, box: int, halved: bool) -> Floats:
    """Gives the mean of what is known in each run of `box` samples. If `halved`, the first half holds them smoothed."""
    means = np.empty(len(row) // box)
    for index in range(len(means)):
        first, last, total = np.uint64(index * box), np.uint64(index * box + box), 0.0
        for sample in range(first, last):
            total += row[sample]
        known = box
        if total != total:
            total, known = 0.0, 0
            for sample in range(first, last):
                if row[sample] == row[sample]:
                    total, known = total + row[sample], known + 1
        means[index] = total / known
    if halved:
        for index in range(len(means) // 2 - 1):
            means[index] = means[2 * index] + 3 * (means[2 * index + 1] + means[2 * index + 2]) + means[2 * index + 3]
    return means


@summing_kernel
def _add_changes(at: Floats, levels: Floats, to_north: float, to_east: float, planes: Floats) -> None:
    """Adds a channel's change over each step of `at`. A hole is a straight line, and a missing value no change."""
    changes, index, before = np.empty(planes.shape[1]), 0, levels[0]
    if abs(at[-1] - (len(at) - 1)) < 1e-3:
        for step in range(len(changes)):
            changes[step] = levels[step + 1] - levels[step]
    else:
        for step in range(len(changes)):
            while index < len(at) - 2 and at[index + 1] < step + 1:
                index += 1
            share = (step + 1 - at[index]) / (at[index + 1] - at[index])
            level = levels[index] + share * (levels[index + 1] - levels[index])
            changes[step], before = level - before, level
    limit, moving = 1e100, 0
    for step in range(len(changes)):
        changes[step] = changes[step] if abs(changes[step]) < limit else 0.0
        moving += changes[step] != 0
    for _ in range(3):  # a fill value swells the first limit
        total = 0.0
        for step in range(len(changes)):
            size = abs(changes[step])
            total += size if size < limit else limit
        limit = LARGEST_CHANGE * total / max(moving, 1)
    north, east = planes[0], planes[1]
    for step in range(len(changes)):
        change = min(max(changes[step], -limit), limit)
        north[step] += to_north * change
        east[step] += to_east * change


@summing_kernel
def _across_the_slow_bending(planes: Floats) -> Floats:
    """Projects the changes in two planes on the minor axis of their slow part, less their mean.

    Where next to nothing moves along that axis, as with one live channel, the major axis serves.
    """
    north, east = planes[0], planes[1]
    block, sine, cosine = len(north) // SLOW_BLOCKS, 0.0, 0.0
    for middle in range(block, len(north) - block, block):
        to_north = to_east = 0.0  # from the mean of one block to that of the next
        for away in range(1 - block, block):
            to_north += (block - abs(away)) * north[middle + away]
            to_east += (block - abs(away)) * east[middle + away]
        sine, cosine = sine + 2 * to_north * to_east, cosine + to_north**2 - to_east**2
    angle = np.arctan2(sine, cosine) / 2
    cos, sin, across, both = np.cos(angle), np.sin(angle), 0.0, 0.0
    for step in range(len(north)):
        across += (cos * east[step] - sin * north[step]) ** 2
        both += north[step] ** 2 + east[step] ** 2
    if across > 1e-3 * both:
        cos, sin = -sin, cos
    sway, total = np.empty(len(north)), 0.0
    for step in range(len(sway)):
        sway[step] = cos * north[step] + sin * east[step]
        total += sway[step]
    mean = total / len(sway)
    for step in range(len(sway)):
        sway[step] -= mean
    return sway
