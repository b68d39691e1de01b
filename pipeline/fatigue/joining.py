"""Joins the skeletons of consecutive records at one angle, and books the cycles that close."""

from typing import NamedTuple

import numpy as np

from pipeline.arrays import Floats, Singles
from pipeline.compiled import borrowing_kernel, inline_kernel, kernel
from pipeline.fatigue.events import Events
from pipeline.fatigue.history import CLASSES, LOWEST_CLASS_MPA
from pipeline.fatigue.lanes import binary_exponent
from pipeline.fatigue.miner import Slopes, cycle_damage
from pipeline.fatigue.sequence import fold
from pipeline.fatigue.skeleton import LEVELS, Skeletons


class Joined(NamedTuple):
    residue: Floats
    events: Events
    by_record: Floats  # (4, records): damage, and count x range^3, ^4 and ^5


def join_records(
    skeletons: Skeletons, angle: int, shifts: Floats, residue: Floats, curve: Slopes, totals: Floats, by_class: Singles
) -> Joined:
    """Push each record's skeleton at one angle on the residue, which follows the false jump in level before each.

    Adds to `totals` the damage, and that of the cycles which began in an earlier record than they closed in; and to
    `by_class` (CLASSES, 2) the sums of count x range^3 and ^5. Both grow a record at a time, so that they come out
    the same to the last bit wherever a run stops and goes on.
    """
    residue, events, used, by_record = _join(skeletons, angle, shifts, residue, curve, totals, by_class)
    return Joined(residue, Events(events[0, :used], events[1, :used], events[2, :used]), by_record)


@kernel
def _join(
    skeletons: Skeletons, angle: int, shifts: Floats, opening: Floats, curve: Slopes, totals: Floats, by_class: Singles
) -> tuple:
    records, edges, small_edges = len(shifts), skeletons.point_edges, skeletons.small_edges
    angles = len(skeletons.lowest_mpa) // records
    room, entries = len(opening), 0
    for row in range(angle, records * angles, angles):
        room += edges[row + 1] - edges[row]
        entries += small_edges[row + 1] - small_edges[row]
    residue, points, events = np.empty(room), np.empty(room), np.empty((3, 2 * room + entries))
    ranges, counts = np.empty(room + entries), np.empty(room + entries)
    by_record, own_classes = np.empty((4, records)), np.zeros((CLASSES, 2))
    size, used = len(opening), 0
    for index in range(size):
        residue[index] = opening[index]
    for record in range(records):
        row = record * angles + angle
        for index in range(size):
            residue[index] += shifts[record]
        lowest, highest = skeletons.lowest_mpa[row], skeletons.highest_mpa[row]
        packed, step = skeletons.points[edges[row] : edges[row + 1]], (highest - lowest) / LEVELS
        for index in range(len(packed)):
            points[index] = lowest + step * packed[index]
        size, used, closed = fold(residue, size, points[: len(packed)], events, used, ranges)
        for index in range(closed):
            counts[index] = 1.0
        # The summary keeps no means: its cycles are put about the record's, inside the record's extremes.
        for entry in range(small_edges[row], small_edges[row + 1]):
            span, cycles = np.float64(skeletons.small[entry, 0]), np.float64(skeletons.small[entry, 1])
            low = max(min(skeletons.mean_mpa[row] - span / 2, highest - span), lowest)
            events[0, used], events[1, used], events[2, used] = low, low + span, cycles
            ranges[closed], counts[closed] = span, cycles
            used, closed = used + int(cycles > 0), closed + 1
        totals[1] += _book(ranges[:closed], counts, curve, by_record, record, own_classes)
        totals[0] += by_record[0, record]
        for position in range(CLASSES):
            for power in range(2):
                by_class[position, power] += own_classes[position, power]
                own_classes[position, power] = 0.0
    return residue[:size].copy(), events, used, by_record


@borrowing_kernel
def _book(ranges: Floats, counts: Floats, curve: Slopes, by_record: Floats, record: int, by_class: Floats) -> float:
    """Gives the damage of the slow cycles."""
    damage = slow = sum3 = sum4 = sum5 = 0.0
    for index in range(len(ranges)):
        size = abs(ranges[index])
        cubes, own = counts[index] * size * size * size, counts[index] * cycle_damage(curve, size)
        damage, slow = damage + own, slow + (own if ranges[index] < 0 else 0.0)
        sum3, sum4, sum5 = sum3 + cubes, sum4 + cubes * size, sum5 + cubes * size * size
        position = np.uint64(_class_of(size))
        by_class[position, 0] += cubes
        by_class[position, 1] += cubes * size * size
    by_record[0, record], by_record[1, record], by_record[2, record], by_record[3, record] = damage, sum3, sum4, sum5
    return slow


@inline_kernel
def _class_of(size: float) -> int:
    """At eight classes an octave, the class is the binary exponent of the eighth power."""
    power = size / LOWEST_CLASS_MPA
    power *= power
    power *= power
    return min(max(binary_exponent(power * power), 0), CLASSES - 1)
