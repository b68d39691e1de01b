"""Lines and arcs, and the closed outlines made of them. A point is the complex number x + iy, in mm."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipeline.arrays import Bools, Floats

Points = NDArray[np.complex128]


class Edge(NamedTuple):
    """A straight line, or an arc of less than half a turn that bends to the left by `sweep` radians."""

    start: complex
    end: complex
    sweep: float = 0.0

    @property
    def centre(self) -> complex:
        return (self.start + self.end) / 2 + 0.5j * (self.end - self.start) / math.tan(self.sweep / 2)

    @property
    def length(self) -> float:
        return abs(self.end - self.start) * (self.sweep / 2 / math.sin(self.sweep / 2) if self.sweep else 1)

    def at(self, share: ArrayLike) -> Points:
        return points_along(*self, share)

    def nearest(self, points: Points) -> Floats:
        """The share of the edge's length at which it comes nearest to each point."""
        if not self.sweep:
            return np.clip(((points - self.start) / (self.end - self.start)).real, 0, 1)
        middle = (self.start - self.centre) * cmath.rect(1, self.sweep / 2)
        return np.clip(0.5 + np.angle((points - self.centre) / middle) / self.sweep, 0, 1)


Outline = tuple[Edge, ...]


def points_along(start: ArrayLike, end: ArrayLike, sweep: ArrayLike, share: ArrayLike) -> Points:
    """The points at shares of the lengths of edges. Shares of 0 and 1 give the very ends, so that edges meet."""
    turn, part = np.add(sweep, 1e-30), np.asarray(share)  # a straight line is an arc that hardly turns
    chord = np.expm1(1j * turn * part) / np.expm1(1j * turn)
    return np.where(part == 1, end, start + np.subtract(end, start) * chord)


def cross(first: Points, second: Points) -> Floats:
    return first.real * second.imag - first.imag * second.real


def lines(points: Sequence[complex]) -> tuple[Edge, ...]:
    return tuple(map(Edge, points[:-1], points[1:]))


def polygon(corners: Sequence[complex], radius_mm: float = 0.0) -> Outline:
    """The anticlockwise outline through the corners, which are rounded to a radius.

    Raises ValueError where a side is too short for its two roundings.
    """
    points = np.array(corners)
    if cross(points - points[0], np.roll(points, -1) - points[0]).sum() < 0:
        points = points[::-1]
    sides = np.roll(points, -1) - points
    ahead = sides / np.abs(sides)
    turns = np.angle(ahead / np.roll(ahead, 1))
    cut = radius_mm * np.tan(np.abs(turns) / 2) * (np.abs(turns) > 1e-6)
    left = 1 - (cut + np.roll(cut, -1)) / np.abs(sides)
    if left.min() < -1e-9:
        raise ValueError("a side is too short for the corners' radius")
    leaves, arrives = points + cut * ahead, np.roll(points - cut * np.roll(ahead, 1), -1)
    arrives = np.where(left < 1e-6, leaves, arrives)
    edges = []
    for corner, turn in enumerate(turns.tolist()):
        before, after = complex(arrives[corner - 1]), complex(leaves[corner])
        edges += [Edge(before, after, turn), Edge(after, complex(arrives[corner]))]
    return tuple(edge for edge in edges if edge.start != edge.end)


def slot(centre: complex, width_mm: float, length_mm: float, angle_deg: float = 0.0) -> Outline:
    """A hole with two round ends, whose whole length lies at an angle from the x axis."""
    corners = (complex(x * length_mm, y * width_mm) / 2 for x, y in ((1, 1), (-1, 1), (-1, -1), (1, -1)))
    return polygon([centre + corner * cmath.rect(1, math.radians(angle_deg)) for corner in corners], width_mm / 2)


def circle(centre: complex, diameter_mm: float) -> Outline:
    return slot(centre, diameter_mm, diameter_mm)


def traced(edges: Sequence[Edge], step_deg: float = 2.0) -> Points:
    """The points of a line of chords along edges that follow each other, with both its ends."""
    counts = (max(math.ceil(abs(math.degrees(edge.sweep)) / step_deg - 1e-9), 1) for edge in edges)
    parts = [edge.at(np.arange(count) / count) for edge, count in zip(edges, counts, strict=True)]
    return np.concatenate([*parts, [edges[-1].end]])


def extent(edges: Sequence[Edge]) -> float:
    """The diagonal of the box around the edges."""
    points = traced(edges, 30)
    return math.hypot(np.ptp(points.real), np.ptp(points.imag))


def distance(edges: Sequence[Edge], points: ArrayLike) -> Floats:
    """From each point to the nearest of the edges."""
    spots = np.asarray(points, dtype=np.complex128)
    least = np.full(spots.shape, np.inf)
    for edge in edges:
        least = np.minimum(least, np.abs(spots - edge.at(edge.nearest(spots))))
    return least


def encloses(outline: Outline, points: ArrayLike) -> Bools:
    """Whether each point lies inside the outline."""
    spots = np.asarray(points, dtype=np.complex128)
    winding = np.zeros(spots.shape)
    for edge in outline:
        seen = np.angle((edge.end - spots) * np.conj(edge.start - spots))
        if edge.sweep:  # from between an arc and its chord, the arc is seen the long way round
            between = (np.abs(spots - edge.centre) < abs(edge.start - edge.centre)) & (seen * edge.sweep < 0)
            seen += between * math.copysign(2 * math.pi, edge.sweep)
        winding += seen
    return np.abs(winding) > math.pi


def crossings(first: Points, second: Points) -> Bools:
    """Which chords of one traced line pass through which of another."""
    a, b, c, d = first[:-1, None], first[1:, None], second[None, :-1], second[None, 1:]
    return (cross(b - a, c - a) * cross(b - a, d - a) < 0) & (cross(d - c, a - c) * cross(d - c, b - c) < 0)


def gap(first: Sequence[Edge], second: Sequence[Edge]) -> float:
    """The least distance between two lines of edges, which is 0 where they cross."""
    ours, theirs = traced(first), traced(second)
    if crossings(ours, theirs).any():
        return 0.0
    return float(min(distance(second, ours).min(), distance(first, theirs).min()))


def meets_itself(points: Sequence[complex], closed: bool) -> bool:
    """Whether a line through the points crosses or touches itself, doubles back, or has a side of no length."""
    line = np.array([*points, *points[:closed]])
    near = 1e-7 * np.abs(line - line[0]).max()
    sides = np.diff(line)
    if np.abs(sides).min() <= near or np.triu(crossings(line, line), 2).any():
        return True
    corners = np.array(points)[:, None]
    away = np.abs(line[:-1] + sides * np.clip(((corners - line[:-1]) / sides).real, 0, 1) - corners)
    return bool((away <= near).sum() > 2 * len(sides))  # each side has its own two ends
