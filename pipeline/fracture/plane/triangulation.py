"""A Delaunay triangulation that follows given edges, with triangles of given sizes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import Delaunay, KDTree

from pipeline.arrays import Bools, Floats, Ints
from pipeline.errors import InputError
from pipeline.fracture.plane.outlines import Edge, Points, cross, points_along
from pipeline.fracture.plane.sizes import Sizes

_MOST_POINTS = 40_000
_ROUNDS = 24
_QUARTERS = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j])
_TOO_FINE = "the plate's details are too fine for its size to be meshed. Cut the plate down, or leave small details out"


class Triangulation(NamedTuple):
    """Side k of a triangle runs from its corner k to the next, and has the number 3 x triangle + k."""

    points: Points
    triangles: Ints  # anticlockwise
    sides: Ints  # for each piece of an edge, the side that runs along it
    edges: Ints  # and the edge that it is a piece of
    middles: Points  # and its middle, which lies on that edge


class _Pieces(NamedTuple):
    """Pieces of edges, each between two shares of its edge's length."""

    edge: Ints
    first: Floats
    last: Floats

    def at(self, edges: Sequence[Edge], share: float) -> Points:
        start, end, sweep = (np.array(column)[self.edge] for column in zip(*edges, strict=True))
        return points_along(start, end, sweep, self.first * (1 - share) + self.last * share)

    def halved(self, which: Bools) -> "_Pieces":
        copies = 1 + which
        edge, first, last = self.edge.repeat(copies), self.first.repeat(copies), self.last.repeat(copies)
        second = np.cumsum(copies)[which] - 1
        first[second] = last[second - 1] = (self.first + self.last)[which] / 2
        return _Pieces(edge, first, last)


def triangulate(rims: Sequence[Edge], cuts: Sequence[Edge], rosettes: Points, sizes: Sizes) -> Triangulation:
    """Fill what lies to the left of the `rims`. The `cuts` lie inside it, and the points `rosettes` stay as given."""
    edges = (*rims, *cuts)
    fine, pieces = _divide(edges, sizes)
    free, smoothed = _fill(np.concatenate([fine, rosettes]), sizes), False
    for _ in range(_ROUNDS):
        ends = np.array([pieces.at(edges, 0), pieces.at(edges, 1)])
        fixed, numbers = np.unique(ends, return_inverse=True)
        points, (starts, stops) = np.concatenate([fixed, rosettes, free]), numbers.reshape(2, -1)
        triangles = _delaunay(points)
        sides = find_sides(triangles, starts, stops)
        if (sides < 0).any():
            pieces = pieces.halved(sides < 0)
            continue
        kept = _inside(triangles, sides[pieces.edge < len(rims)])
        triangles, sides = triangles[kept], 3 * (np.cumsum(kept) - 1)[sides // 3] + sides % 3
        if not smoothed:
            free, smoothed = _smoothed(points, triangles, len(points) - len(free)), True
            continue
        # An arc must not bulge far into its triangle.
        middles, opposite = pieces.at(edges, 0.5), points[np.roll(triangles, 1, axis=1).ravel()[sides]]
        flat = 6 * cross(ends[1] - ends[0], middles - ends[0]) > cross(ends[1] - ends[0], opposite - ends[0])
        if not flat.any():
            return Triangulation(points, triangles, sides, pieces.edge, middles)
        pieces = pieces.halved(flat)
    raise InputError("the crack meets an edge, or itself, at too sharp an angle to be meshed. Open that angle")


def find_sides(triangles: Ints, starts: Ints, stops: Ints) -> Ints:
    """The number of the side that runs from each start to its stop, or -1 where there is none."""
    keys, sought = (triangles << 32 | np.roll(triangles, -1, axis=1)).ravel(), starts << 32 | stops
    order = np.argsort(keys)
    found = order[np.minimum(np.searchsorted(keys, sought, sorter=order), len(keys) - 1)]
    return np.where(keys[found] == sought, found, -1)


def facing_sides(triangles: Ints, parted: Ints) -> tuple[Ints, Ints]:
    """The pairs of sides by which triangles hold together, but for the sides `parted` and those that face them."""
    facing = find_sides(triangles, np.roll(triangles, -1, axis=1).ravel(), triangles.ravel())
    joined = np.flatnonzero((facing >= 0) & ~np.isin(np.arange(len(facing)), parted) & ~np.isin(facing, parted))
    return joined, facing[joined]


def groups(count: int, first: Ints, second: Ints) -> Ints:
    """A number for each of `count` things, which all that are linked by the pairs share."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def _divide(edges: Sequence[Edge], sizes: Sizes) -> tuple[Points, _Pieces]:
    """Points that lie under half an element apart along the edges, and the edges in pieces of an element each."""
    lengths = np.array([edge.length for edge in edges])
    fine = _Pieces(np.arange(len(edges)), np.zeros(len(edges)), np.ones(len(edges)))
    elements, new = np.zeros(len(edges)), np.ones(len(edges), bool)
    while new.any():
        if len(new) > _MOST_POINTS:
            raise InputError(_TOO_FINE)
        middles = fine.at(edges, 0.5)
        elements[new] = (lengths[fine.edge] * (fine.last - fine.first))[new] / sizes.at(middles[new])
        long = elements > 0.5
        fine, elements, new = fine.halved(long), np.repeat(elements, 1 + long), np.repeat(long, 1 + long)
    parts = []
    for index in range(len(edges)):
        own = fine.edge == index
        reached = np.append(0, np.cumsum(elements[own]))
        even = np.linspace(0, reached[-1], int(np.ceil(reached[-1])) + 1)
        shares = np.interp(even, reached, np.append(0, fine.last[own]))
        parts.append((np.full(len(shares) - 1, index), shares[:-1], shares[1:]))
    return middles, _Pieces(*map(np.concatenate, zip(*parts, strict=True)))


def _fill(fixed: Points, sizes: Sizes) -> Points:
    """The centres of a quadtree's leaves over the box around the fixed points, less those near a fixed point."""
    low = complex(fixed.real.min(), fixed.imag.min())
    span = complex(fixed.real.max(), fixed.imag.max()) - low
    width, cells, leaves, local = max(span.real, span.imag), np.array([low + span / 2]), [], []
    while len(cells):
        wanted = sizes.at(cells)
        split = width > 1.4 * wanted
        leaves.append(cells[~split])
        local.append(wanted[~split])
        cells, width = (cells[split, None] + _QUARTERS * width / 4).ravel(), width / 2
        off = 2 * (cells - low) - span
        cells = cells[(np.abs(off.real) < span.real + width) & (np.abs(off.imag) < span.imag + width)]
        if len(cells) + sum(map(len, leaves)) > _MOST_POINTS:
            raise InputError(_TOO_FINE)
    points = np.concatenate(leaves)
    return points[KDTree(_pairs(fixed)).query(_pairs(points))[0] > 0.6 * np.concatenate(local)]


def _delaunay(points: Points) -> Ints:
    """Four far corners keep the straight rims off the hull, where Qhull would make triangles of no area."""
    centred = points - points.mean()
    found = Delaunay(_pairs(np.concatenate([centred, 2 * np.abs(centred).max() * _QUARTERS])))
    if len(found.coplanar):  # points that rounding has made one
        raise InputError(_TOO_FINE)
    return found.simplices.astype(np.int64)


def _inside(triangles: Ints, rim_sides: Ints) -> Bools:
    first, second = facing_sides(triangles, rim_sides)
    region = groups(len(triangles), first // 3, second // 3)
    return np.isin(region, region[rim_sides // 3])


def _smoothed(points: Points, triangles: Ints, fixed: int) -> Points:
    """The free points that the triangles use, each moved twice to the mean of its neighbours."""
    corners, following, moved = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel(), points.copy()
    counts = np.bincount(corners, minlength=len(points))
    free = np.flatnonzero(counts[fixed:]) + fixed
    for _ in range(2):
        x, y = (np.bincount(corners, part[following])[free] for part in (moved.real, moved.imag))
        moved[free] = (x + 1j * y) / counts[free]
    return moved[free]


def _pairs(points: Points) -> Floats:
    return np.column_stack([points.real, points.imag])
