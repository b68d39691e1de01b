"""The counting kernel: turning points, and the four-point rule without branches.

Of four turning points in a row, the inner two are a closed cycle when their range is no larger than those on
either side. Such cycles may be taken out in any order with the same result. So whole-array passes take out all
that they see at once, eight points at a time, and the textbook stack only finishes what is left.

The points are held as *reaches*: peaks as they are and valleys negated, a peak first. A range is then the sum of
two neighbours, and the larger of two ranges is the one with the larger outer reach. Equal neighbours may occur,
as cycles of no range. Work arrays have SLACK places more than the samples.
"""

from typing import Any

import numpy as np

from pipeline.arrays import Floats
from pipeline.compiled import borrowing_kernel, inline_kernel, summing_kernel
from pipeline.fatigue.lanes import LANES, bits_set, load, negated, shifted, spread, store_kept

SLACK = 3 * LANES
Side = tuple[Any, int, int]  # the last eight values, the points kept so far, and 1 if the stress was rising
SUMS = 5  # of cycles: their number, and their ranges to the powers 2, 3, 4 and 5


@borrowing_kernel
def turning_points(stress: Floats, cos: float, sin: float, near: Floats, far: Floats) -> tuple[int, int]:
    """Project (axial, bending at 0, bending at 90) on an angle and on the one opposite, which share the reading of
    the samples. Keep the ends and the turns of each, and give their numbers."""
    axial, bending_0, bending_90 = stress[0], stress[1], stress[2]
    samples = len(axial)
    if samples == 0:
        return 0, 0
    whole, bending = samples // LANES * LANES, cos * bending_0[0] + sin * bending_90[0]
    near[0], far[0] = axial[0] + bending, axial[0] - bending
    near_side, far_side = (spread(near[0]), 1, 0), (spread(far[0]), 1, 0)
    cosines, sines = spread(cos), spread(sin)
    for index in range(0, whole, LANES):
        middle, bendings = load(axial, index), cosines * load(bending_0, index) + sines * load(bending_90, index)
        near_side = keep_turns(middle + bendings, near_side, near)
        far_side = keep_turns(middle - bendings, far_side, far)
    return _to_the_end(stress, cos, sin, near_side, near), _to_the_end(stress, -cos, -sin, far_side, far)


@inline_kernel
def keep_turns(values: Any, side: Side, reaches: Floats) -> Side:
    earlier, size, rose = side
    before = shifted(earlier, values)
    rises = before < values
    turns = (rises ^ (rises << 1 | rose)) & 255
    store_kept(reaches, size, negated(before, rises), turns)
    return values, size + bits_set(turns), rises >> LANES - 1


@borrowing_kernel
def _to_the_end(stress: Floats, cos: float, sin: float, side: Side, reaches: Floats) -> int:
    """The few samples that fill no eight lanes, and the last point."""
    _, size, rose = side
    first = max(stress.shape[1] // LANES * LANES - 1, 0)
    last = stress[0, first] + (cos * stress[1, first] + sin * stress[2, first])
    for at in range(first + 1, stress.shape[1]):
        value = stress[0, at] + (cos * stress[1, at] + sin * stress[2, at])
        rise = 1 if last < value else 0
        reaches[size] = -last if rise else last
        size += rise ^ rose
        last, rose = value, rise
    reaches[size] = last if rose else -last
    return size + 1


@borrowing_kernel
def close_cycles(reaches: Floats, size: int, gate: float, ranges: Floats, spare: Floats) -> tuple[int, int]:
    """Take every closed cycle smaller than the gate out of the points, in place, and list its range in `ranges`.

    Gives the number of points left and of cycles closed.
    """
    gate = max(gate, 1e-300)  # cycles of no range always go
    source, target, closed = reaches, spare, 0
    while size > 3 * LANES:
        found = _one_pass(source, size, gate, ranges, closed, target)
        source, target, size, closed = target, source, size - 2 * found, closed + found
        if 128 * found < size:  # a decaying vibration would give up one cycle a pass
            break
    return _with_stack(source, size, gate, ranges, closed, reaches)


@inline_kernel
def _one_pass(source: Floats, size: int, gate: float, ranges: Floats, closed: int, target: Floats) -> int:
    for index in range(size, size + LANES + 2):
        source[index] = np.nan  # no comparison with it holds, so no cycle closes over the end
    gates = spread(gate)
    kept, listed, grew, opened = 0, closed, 1, 0
    first, second, third = load(source, 0), load(source, 1), load(source, 2)
    for index in range(LANES, size + LANES, LANES):
        values, inner, grows = first, first + second, first < third
        # Loaded a turn ahead, so that they need not wait for the places of this turn's stores.
        first, second, third = load(source, index), load(source, index + 1), load(source, index + 2)
        # A cycle opens where the ranges stop shrinking. Two cycles cannot claim one point, as that is strict.
        opens = grows & ~(grows << 1 | grew) & (inner < gates)
        keep = ~(opens | opens << 1 | opened) & 255
        store_kept(target, kept, values, keep)
        store_kept(ranges, listed, inner, opens)
        kept, listed = kept + bits_set(keep), listed + bits_set(opens)
        grew, opened = grows >> LANES - 1, opens >> LANES - 1
    return listed - closed


@inline_kernel
def _with_stack(source: Floats, size: int, gate: float, ranges: Floats, closed: int, stack: Floats) -> tuple[int, int]:
    top = 0
    for index in range(size):
        value = source[index]
        while top >= 3:
            first, second = stack[top - 2], stack[top - 1]
            if not (first + second < gate) & (first <= value) & (second <= stack[top - 3]):
                break
            ranges[closed] = first + second
            top, closed = top - 2, closed + 1
        stack[top] = value
        top += 1
    return top, closed


@inline_kernel
def residue_ranges(reaches: Floats, size: int, ranges: Floats) -> Floats:
    for index in range(size - 1):
        ranges[index] = reaches[index] + reaches[index + 1]
    return ranges[: max(size - 1, 0)]


@summing_kernel
def add_cycles(sums: Floats, ranges: Floats, weight: float) -> None:
    """Add cycles that each count `weight` to the SUMS."""
    cycles = sum2 = sum3 = sum4 = sum5 = 0.0
    for index in range(len(ranges)):
        size = ranges[index]
        square = size * size
        cycles += 1.0 if size > 0 else 0.0
        sum2, sum3, sum4, sum5 = sum2 + square, sum3 + square * size, sum4 + square**2, sum5 + square**2 * size
    for power, value in enumerate((cycles, sum2, sum3, sum4, sum5)):
        sums[power] += weight * value
