"""A record's skeleton at each angle: its turning points, less the small closed cycles, and a summary of those."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.arrays import Floats, Ints
from pipeline.compiled import inline_kernel, kernel, summing_kernel
from pipeline.fatigue.four_point import SLACK, SUMS, add_cycles, close_cycles, residue_ranges, turning_points
from pipeline.fatigue.lanes import binary_exponent

LEVELS = 65_535  # points are kept in 16 bits between the record's lowest and highest stress
BANDS = 64  # of a quarter octave each, by which a gate may rise
LOWEST_BAND_MPA = 2**-4


class Skeletons(NamedTuple):
    """One row for each record and angle, records outermost. Row i has the entries edges[i] : edges[i + 1]."""

    lowest_mpa: Floats
    highest_mpa: Floats
    mean_mpa: Floats
    gate_mpa: Floats
    point_edges: Ints
    points: NDArray[np.uint16]  # stress = lowest + points x (highest - lowest) / LEVELS
    small_edges: Ints
    small: NDArray[np.float32]  # (entries, 2): range in MPa and number of cycles

    def stress(self, row: int) -> Floats:
        step = (self.highest_mpa[row] - self.lowest_mpa[row]) / LEVELS
        return self.lowest_mpa[row] + step * self.points[self.point_edges[row] : self.point_edges[row + 1]]

    def rows(self, first: int, last: int) -> "Skeletons":
        points, small = self.point_edges[first : last + 1], self.small_edges[first : last + 1]
        return Skeletons(
            self.lowest_mpa[first:last],
            self.highest_mpa[first:last],
            self.mean_mpa[first:last],
            self.gate_mpa[first:last],
            points - points[0],
            self.points[points[0] : points[-1]],
            small - small[0],
            self.small[small[0] : small[-1]],
        )


def concatenate(parts: Sequence[Skeletons]) -> Skeletons:
    columns = {}
    for name, arrays in zip(Skeletons._fields, zip(*parts, strict=True), strict=True):
        if name.endswith("_edges"):
            starts = np.cumsum([0, *(edges[-1] for edges in arrays)])
            lengths = [len(edges) - 1 for edges in arrays]
            inner = np.concatenate([edges[:-1] for edges in arrays]) + np.repeat(starts[:-1], lengths)
            columns[name] = np.append(inner, starts[-1])
        else:
            columns[name] = np.concatenate(arrays)
    return Skeletons(**columns)


@cache
def directions(angles: int) -> Floats:
    """Cosine and sine of evenly spaced angles; exactly zero on the axes, so that no bending leaks across."""
    radians = 2 * np.pi * np.arange(angles) / angles
    pairs = np.stack([np.cos(radians), np.sin(radians)], axis=1)
    return np.where(np.abs(pairs) < 1e-15, 0.0, pairs)


def count_record(stress: Floats, angles: int, gate_mpa: float, row_bytes: int) -> tuple[Skeletons, Floats]:
    """The skeletons of a (3, n) stress, and the SUMS of all the record's cycles at each angle, residue as halves.

    The gate of an angle rises until its row takes no more than `row_bytes`.
    """
    levels, point_edges, points, small_edges, small, sums = _count(stress, directions(angles), gate_mpa, row_bytes)
    small = small.reshape(-1, 2)
    return Skeletons(levels[0], levels[1], levels[2], levels[3], point_edges, points, small_edges // 2, small), sums


@inline_kernel
def in_turn(turn: int, angles: int) -> tuple[int, int]:
    """The angle to count in a turn, and its side: opposite angles are projected together, so they follow each other."""
    return (turn, 0) if angles % 2 else (turn // 2 + turn % 2 * (angles // 2), turn % 2)


@kernel
def _count(stress: Floats, pairs: Floats, gate: float, row_bytes: int) -> tuple:
    angles, room = len(pairs), stress.shape[1] + SLACK
    sides, sizes = (np.empty(room), np.empty(room)), (0, 0)
    spare, ranges, rest = np.empty(room), np.empty(room), np.empty(room)
    levels, sums, bands = np.zeros((4, angles)), np.zeros((angles, SUMS)), np.empty((BANDS, SUMS))
    points = np.empty(angles * min(room, row_bytes // 2), np.uint16)
    small = np.empty((angles * 2 * (BANDS + 1), 2), np.float32)
    point_places, small_places = np.empty((angles, 2), np.int64), np.empty((angles, 2), np.int64)
    axial, bending_0, bending_90 = _mean(stress[0]), _mean(stress[1]), _mean(stress[2])
    first = entries = 0
    for turn in range(angles):
        angle, side = in_turn(turn, angles)
        cos, sin, own, reaches, first_entry = pairs[angle, 0], pairs[angle, 1], sums[angle], sides[side], entries
        if side == 0:
            sizes = turning_points(stress, cos, sin, sides[0], sides[1])
        size, closed = close_cycles(reaches, sizes[side], gate, ranges, spare)
        add_cycles(own, ranges[:closed], 1.0)
        entries = _summarise(own, small, entries)

        # The record's own count goes on in a copy, to its end.
        for index in range(size):
            rest[index] = reaches[index]
        left, closed = close_cycles(rest, size, np.inf, ranges, spare)
        add_cycles(own, ranges[:closed], 1.0)
        add_cycles(own, residue_ranges(rest, left, spare), 0.5)

        levels[2, angle], levels[3, angle] = axial + cos * bending_0 + sin * bending_90, gate
        excess = 2 * size + 8 * (entries - first_entry) - row_bytes
        if excess > 0 and closed:
            base = max(gate, LOWEST_BAND_MPA)
            levels[3, angle] = _gate_that_frees(excess, ranges[:closed], base)
            size, closed = close_cycles(reaches, size, levels[3, angle], ranges, spare)
            _sort_into_bands(ranges[:closed], base, bands)
            for band in range(BANDS):
                entries = _summarise(bands[band], small, entries)

        if first + size > len(points):  # a residue cannot be gated, however long
            points = _longer(points, first + size * (angles - turn))
        levels[0, angle], levels[1, angle] = _pack(reaches[:size], points[first : first + size])
        point_places[angle, 0], point_places[angle, 1] = first, size
        small_places[angle, 0], small_places[angle, 1] = 2 * first_entry, 2 * (entries - first_entry)
        first += size
    point_edges, points = _in_order(points, point_places)
    small_edges, numbers = _in_order(small.ravel(), small_places)
    return levels, point_edges, points, small_edges, numbers, sums


@kernel
def _in_order(values: NDArray[Any], places: Ints) -> tuple[Ints, NDArray[Any]]:
    """The edges and values of rows that are given by their start and length."""
    edges = np.zeros(len(places) + 1, np.int64)
    for row in range(len(places)):
        edges[row + 1] = edges[row] + places[row, 1]
    ordered = np.empty(edges[-1], values.dtype)
    for row in range(len(places)):
        source, target = values[places[row, 0] :], ordered[edges[row] : edges[row + 1]]
        for index in range(len(target)):
            target[index] = source[index]
    return edges, ordered


@inline_kernel
def _band(size: float, base: float) -> int:
    ratio = size / base
    return min(max(binary_exponent(ratio * ratio * ratio * ratio), 0), BANDS - 1)


@kernel
def _gate_that_frees(excess_bytes: int, ranges: Floats, base: float) -> float:
    """A cycle that goes frees two points of two bytes, and its band takes two entries of eight."""
    cycles = np.zeros(BANDS, np.int64)
    for size in ranges:
        cycles[_band(size, base)] += 1
    highest = 0
    for band in range(BANDS):
        if cycles[band] and excess_bytes > 0:
            excess_bytes -= 4 * cycles[band] - 16
            highest = band
    return base * 2.0 ** ((highest + 1) / 4)


@kernel
def _sort_into_bands(ranges: Floats, base: float, bands: Floats) -> None:
    bands.fill(0.0)
    for size in ranges:
        band, square = np.uint64(_band(size, base)), size * size
        bands[band, 1] += square
        bands[band, 2] += square * size
        bands[band, 3] += square * square
        bands[band, 4] += square * square * size


@kernel
def _summarise(sums: Floats, entries: NDArray[np.float32], kept: int) -> int:
    """Stand for a band of cycles by two ranges that do exactly its damage at slopes 2, 3, 4 and 5.

    They are the nodes of the two-point Gauss rule for the weight range^2, so they lie inside the band.
    """
    if sums[4] <= 1e-60:
        return kept
    mean = sums[2] / sums[1]
    variance = sums[3] / sums[1] - mean * mean
    if variance < 1e-8 * mean * mean:
        entries[kept, 0], entries[kept, 1] = mean, sums[1] / (mean * mean)
        return kept + 1
    skew = (sums[4] / sums[1] - mean * (3 * variance + mean * mean)) / variance
    width = math.sqrt(skew * skew + 4 * variance)
    lower, upper = max(mean + (skew - width) / 2, 1e-6 * mean), mean + (skew + width) / 2
    share = (skew + width) / (2 * width)
    entries[kept, 0], entries[kept, 1] = lower, share * sums[1] / (lower * lower)
    entries[kept + 1, 0], entries[kept + 1, 1] = upper, (1 - share) * sums[1] / (upper * upper)
    return kept + (2 if share < 1 else 1)


@inline_kernel
def _pack(reaches: Floats, points: NDArray[np.uint16]) -> tuple[float, float]:
    """Gives the lowest and the highest stress."""
    if not len(reaches):
        return 0.0, 0.0
    lowest = highest = reaches[0]
    for index in range(len(reaches)):
        stress = -reaches[index] if index & 1 else reaches[index]
        lowest, highest = min(lowest, stress), max(highest, stress)
    scale = LEVELS / (highest - lowest) if highest - lowest > 1e-200 else 0.0
    for index in range(len(reaches)):
        points[index] = np.int32(((-reaches[index] if index & 1 else reaches[index]) - lowest) * scale + 0.5)
    return lowest, highest


@inline_kernel
def _longer(points: NDArray[np.uint16], length: int) -> NDArray[np.uint16]:
    longer = np.empty(length, np.uint16)
    for index in range(len(points)):
        longer[index] = points[index]
    return longer


@summing_kernel
def _mean(values: Floats) -> float:
    result = 0.0
    for index in range(len(values)):
        result += values[index]
    return result / max(len(values), 1)
