"""The counter for one signal, which lists its cycles in the order in which they close.

The whole-array passes of `four_point` lose that order, so this is the textbook stack, on that module's reaches. On
noise, a processor guesses many branches of that stack wrongly; here each step is arithmetic on its comparisons instead.
The reaches are compared as integers of the same order, which takes half the time.
"""

from typing import Any

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.compiled import borrowing_kernel, inline_kernel, kernel
from pipeline.fatigue.four_point import SLACK, keep_turns
from pipeline.fatigue.lanes import LANES, load, spread

NOT_FINITE = -1

_int64: Any = np.int64  # a cast for numba; to the type checker its values are plain integers
_BLOCK = 2048  # samples whose turning points stay in the processor's nearest cache
_FLOOR = 6  # places below the stack, an even number, whose values let no cycle close
_LEAST, _MAGNITUDE = np.iinfo(np.int64).min, np.iinfo(np.int64).max


@kernel
def list_cycles(signal: Floats, ranges: Floats, means: Floats, stack: Ints) -> tuple[int, int]:
    """List the closed cycles of a signal, then its residue's half cycles. Gives the number closed, and of all.

    The signal has at least one sample, and the other arrays have SLACK more places. Both numbers are NOT_FINITE if
    a sample is: to find that out beforehand would take a tenth as long as the count.
    """
    reaches, peaks, valleys = np.empty(_BLOCK + SLACK), ranges.view(np.int64), means.view(np.int64)
    keys, whole = reaches.view(np.int64), len(signal) // LANES * LANES
    for place in range(_FLOOR):
        stack[place] = _LEAST + place
    reaches[0] = signal[0]
    side, top, closed = (spread(signal[0]), 1, 0), _FLOOR, 0
    finite, ones = 255, spread(1.0)
    for index in range(whole, len(signal)):
        finite *= signal[index] - signal[index] < 1
    for first in range(0, whole + 1, _BLOCK):
        for index in range(first, min(first + _BLOCK, whole), LANES):
            values = load(signal, index)
            side, finite = keep_turns(values, side, reaches), finite & (values - values < ones)
        if finite != 255:
            return NOT_FINITE, NOT_FINITE
        size = side[1] if first + _BLOCK <= whole else _last_turns(signal, side[1], side[2], reaches)
        for index in range(size):
            keys[index] = _ordered(_int64(np.float64(reaches[index] + 0.0).view(np.int64)))  # the sum makes -0 into 0
        top, listed = _push(keys, size, stack, top, peaks, valleys, closed)
        closed, side = _describe(peaks, valleys, closed, listed, ranges, means), (side[0], 0, side[2])
    halves = top - _FLOOR - 1
    for half in range(halves):
        peaks[closed + half], valleys[closed + half] = stack[_FLOOR + (half + 1 & ~1)], stack[_FLOOR + (half | 1)]
    return closed, _describe(peaks, valleys, closed, closed + halves, ranges, means)


@inline_kernel
def _ordered(bits: int) -> int:
    """From the bits of a double to an integer of the same order, and back."""
    return bits ^ (bits >> 63 & _MAGNITUDE)


@inline_kernel
def _last_turns(signal: Floats, size: int, rose: int, reaches: Floats) -> int:
    """The few samples that fill no eight lanes, and the last point."""
    for at in range(max(len(signal) // LANES * LANES, 1), len(signal)):
        rise = 1 if signal[at - 1] < signal[at] else 0
        reaches[size] = -signal[at - 1] if rise else signal[at - 1]
        size, rose = size + (rise ^ rose), rise
    reaches[size] = signal[-1] if rose else -signal[-1]
    return size + 1


@borrowing_kernel
def _push(keys: Ints, size: int, stack: Ints, top: int, peaks: Ints, valleys: Ints, listed: int) -> tuple[int, int]:
    """Each step closes a cycle if it can, and then takes the point unless that closes a second one.

    Every step lists the two points on top, and only a cycle that closes moves the list on. Peaks are at even places.
    """
    at = 0
    while at < size:
        value = keys[np.uint64(at)]
        last, second, third = stack[np.uint64(top - 1)], stack[np.uint64(top - 2)], stack[np.uint64(top - 3)]
        closes = _int64((value >= second) & (last <= third))
        again = closes & _int64((value >= stack[np.uint64(top - 4)]) & (third <= stack[np.uint64(top - 5)]))
        peaks[np.uint64(listed)], valleys[np.uint64(listed)] = (
            stack[np.uint64(top - 1 & ~1)],
            stack[np.uint64(top - 2 | 1)],
        )
        top -= 2 * closes
        stack[np.uint64(top)] = value
        top, at, listed = top + 1 - again, at + 1 - again, listed + closes
    return top, listed


@borrowing_kernel
def _describe(peaks: Ints, valleys: Ints, first: int, last: int, ranges: Floats, means: Floats) -> int:
    """Turn the listed pairs into ranges and means in their own places, less those of no range. Gives the new end."""
    kept = np.uint64(first)
    for index in range(np.uint64(first), np.uint64(last)):
        high, low = (
            _int64(_ordered(peaks[index])).view(np.float64),
            -_int64(_ordered(valleys[index])).view(np.float64),
        )
        ranges[kept], means[kept] = high - low, (high + low) / 2
        kept += np.uint64(high > low)
    return _int64(kept)
