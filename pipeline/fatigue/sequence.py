"""Rainflow counting in time order: the residue takes new points, and cycles come out as they close."""

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Floats
from pipeline.compiled import borrowing_kernel, inline_kernel
from pipeline.errors import InputError
from pipeline.fatigue.events import PEAK, VALLEY, Events


@borrowing_kernel
def fold(residue: Floats, size: int, points: Floats, events: Floats, used: int, ranges: Floats) -> tuple[int, int, int]:
    """Push points on the residue, in place, and append what happens to `events` (rows: low, high, cycles).

    The closed cycles are also listed in `ranges`, negated where they began before these points. Gives the new size
    of the residue, the events used, and the cycles closed. Needs room for two events a point, and half the residue.
    """
    older, closed = size, 0
    for index in range(len(points)):
        value = points[index]
        if size:
            top = residue[size - 1]
            if value == top:
                continue
            if size >= 2 and (value > top) == (top > residue[size - 2]):
                size -= 1
            else:
                used = _note(events, used, top, top, VALLEY if value > top else PEAK)
        while size >= 3:
            top, below = residue[size - 1], residue[size - 2]
            inner = abs(top - below)
            if (inner > abs(value - top)) | (inner > abs(below - residue[size - 3])):
                break
            used = _note(events, used, min(top, below), max(top, below), 1.0)
            size -= 2
            ranges[closed] = -inner if size < older else inner
            older, closed = min(older, size), closed + 1
        older = min(older, size)
        residue[size] = value
        size += 1
    return size, used, closed


@inline_kernel
def _note(events: Floats, used: int, low: float, high: float, cycles: float) -> int:
    events[0, used], events[1, used], events[2, used] = low, high, cycles
    return used + 1


def residue_events(residue: Floats) -> Events:
    """The open residue as half cycles."""
    first, second = residue[:-1], residue[1:]
    return Events(np.minimum(first, second), np.maximum(first, second), np.full(len(first), 0.5))


def history_events(signal: ArrayLike) -> Events:
    """A whole history's reversals and cycles, with the residue as half cycles at the end."""
    points = finite_series(signal)
    residue, events = np.empty(len(points)), np.empty((3, 2 * len(points)))
    size, used, _ = fold(residue, 0, points, events, 0, np.empty(len(points)))
    return Events(*np.concatenate([events[:, :used], residue_events(residue[:size])], axis=1))


def finite_series(signal: ArrayLike) -> Floats:
    """The signal as contiguous doubles, all of them finite."""
    points = as_series(signal)
    if not np.isfinite(points).all():
        raise not_finite(points)
    return points


def not_finite(points: Floats) -> InputError:
    """The error for a signal that has NaN or an infinite value."""
    index = np.flatnonzero(~np.isfinite(points))[0]
    return InputError(f"the signal is {points[index]} at index {index}; leave missing values out first")


def as_series(signal: ArrayLike) -> Floats:
    """The signal as contiguous doubles. A read-only array is copied, or each kernel would compile again for it."""
    points = np.asarray(signal, np.float64)
    if points.ndim != 1:
        raise InputError(f"the signal has the shape {points.shape}; give one series of numbers")
    return points if points.flags.carray else points.copy()
