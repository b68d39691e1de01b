"""Whether two series that cover the same time are parts of one run of samples."""

from enum import IntEnum

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.samples import Samples
from pipeline.units import SECOND_US

FEWEST = 3  # samples that overlap; one or two are a stamp's jitter
ROUNDING_US = 1000  # of stamps that are written to the millisecond

_STEADY_SHARE = 0.8  # of the steps are near the usual one; a random choice of a run's samples has under 0.5
_ENOUGH = 24  # samples to tell that, or to tell two runs by their values alone
_BRIEF_US = 2 * SECOND_US  # whole-second stamps at a file's end may be spread a sample too early or late
_ALIKE, _NEARLY_ALIKE, _UNLIKE = 0.3, 1.5, 3.0  # in changes from one sample to the next


class Overlap(IntEnum):
    FITS = 0  # they repeat or complete each other, and are merged
    COPY = 1  # the same samples, with stamps that are rounded otherwise
    DIFFERS = 2  # two runs


def judge_overlap(one: Samples, other: Samples) -> Overlap:
    """How two series in time order go together, by the channels in which both have values."""
    if not len(one) or not len(other) or one.time_us[-1] < other.time_us[0] or other.time_us[-1] < one.time_us[0]:
        return Overlap.FITS
    verdict = Overlap.FITS
    for channel in np.flatnonzero(channels_held(one) & channels_held(other)):
        series = [
            (each.time_us[known := np.isfinite(each.values[channel])], each.values[channel, known])
            for each in (one, other)
        ]
        dense, sparse = sorted(series, key=lambda each: (usual_step_us(each[0]) or np.inf, -len(each[0])))
        if (verdict := max(verdict, _judge_channel(*dense, *sparse))) is Overlap.DIFFERS:
            break
    return verdict


def channels_held(samples: Samples) -> Bools:
    return np.asarray(np.isfinite(samples.values).any(axis=1))


def usual_step_us(time_us: Ints) -> float:
    """The median step between stamps, or 0 for a single one."""
    return float(np.median(np.diff(time_us))) if len(time_us) > 1 else 0.0


def hole_us(interval_us: float) -> float:
    """Stamps further apart than this have a hole between them. Less is jitter, and hides no cycle of a tower."""
    return max(2.5 * interval_us, 0.25 * SECOND_US)


def _judge_channel(time: Ints, values: Floats, other_time: Ints, other_values: Floats) -> Overlap:
    """The second series, of no higher rate, is held against the first."""
    inside = (other_time >= time[0]) & (other_time <= time[-1])
    if len(time) < FEWEST or inside.sum() < FEWEST:
        return Overlap.FITS
    stamps, step = other_time[inside], usual_step_us(time)
    after = np.searchsorted(time, stamps).clip(1)
    distance = np.minimum(time[after] - stamps, stamps - time[after - 1])
    shared, between = distance == 0, (distance > 0) & (time[after] - time[after - 1] <= 1.5 * step)
    ours, theirs = np.interp(stamps - time[0], time - time[0], values), other_values[inside]
    brief = stamps[-1] - stamps[0] <= _BRIEF_US
    alike = _NEARLY_ALIKE if brief else _ALIKE

    def differ(where: Bools, changes_allowed: float) -> bool:
        where = where & (ours != 0) & (theirs != 0)  # zeros are the tail of a file that was cut off
        tolerance = _tolerance(values[after[0] - 1 : after[-1] + 1], theirs, changes_allowed)
        return bool(where.sum() >= FEWEST and np.median(np.abs(ours - theirs)[where]) > tolerance)

    if between.sum() <= max(shared.sum(), FEWEST - 1):
        return Overlap.DIFFERS if differ(shared, alike) else Overlap.FITS
    if len(time) < _ENOUGH or not (_is_steady(time) and _is_steady(other_time)):
        # Either may have gaps for the other's samples, so only the values can tell.
        return Overlap.DIFFERS if between.sum() >= _ENOUGH and differ(between, _UNLIKE) else Overlap.FITS
    if differ(shared | between, alike):
        return Overlap.DIFFERS
    usual_distance = np.median(distance[between])
    if usual_distance <= min(ROUNDING_US, step / 10):
        return Overlap.COPY
    # Samples that lie on the first series, midway between its own, are its other half.
    return Overlap.FITS if brief or usual_distance > 0.4 * step else Overlap.DIFFERS


def _tolerance(ours: Floats, theirs: Floats, changes_allowed: float) -> float:
    """What rounding explains, and that share of the usual change from one sample to the next."""
    changes = [np.abs(np.diff(values)) for values in (ours, theirs)]
    digit = max(float(each[each > 0].min()) if each.any() else 0.0 for each in changes)
    return max(changes_allowed * float(np.median(changes[0])), 0.6 * digit, 1e-4 * float(np.abs(ours).max()))


def _is_steady(time_us: Ints) -> bool:
    steps = np.diff(time_us)
    return bool(np.mean(np.abs(steps / np.median(steps) - 1) < 0.5) >= _STEADY_SHARE)
