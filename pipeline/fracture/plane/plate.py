"""A plate with holes and one crack through it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pipeline.errors import InputError
from pipeline.fracture.plane.outlines import Edge, Outline, circle, distance, encloses, extent, gap, lines, meets_itself

FIRST, LAST = 0, -1  # the two ends of a crack

# An end is a mouth if it lies within this share of the crack's length of an edge, and within so many mm.
_MOUTH_SHARE, _MOUTH_MM = 0.01, 0.5
_THINNEST_LIGAMENT = 1e-3  # as a share of the hole beside it


@dataclass(frozen=True)
class CrackedPlate:
    outlines: tuple[Outline, ...]  # anticlockwise: the plate's own, and then its holes'
    crack: tuple[complex, ...]
    tips: tuple[int, ...]  # the ends that are tips, LAST before FIRST; the other ends are corners of an outline

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        return tuple(edge for outline in self.outlines for edge in outline)

    @property
    def length_mm(self) -> float:
        return float(np.abs(np.diff(self.crack)).sum())

    def from_end(self, end: int) -> tuple[complex, ...]:
        """The crack's points, starting at that end."""
        return self.crack if end == FIRST else self.crack[::-1]

    def heading(self, end: int) -> complex:
        """The unit vector straight ahead of an end."""
        tip, behind = self.from_end(end)[:2]
        return (tip - behind) / abs(tip - behind)

    def clearance_mm(self, end: int) -> float:
        """The distance from a tip to the nearest edge, or to a part of the crack that has curled back towards it."""
        points = np.array(self.from_end(end))
        starts, sides = points[1:-1], np.diff(points[1:])
        away = np.abs(starts + sides * np.clip(((points[0] - starts) / sides).real, 0, 1) - points[0])
        along = np.cumsum(np.abs(np.diff(points)))[:-1]
        return float(away[away < 0.7 * along].min(initial=distance(self.edges, points[0])))

    def extended(self, end: int, step: complex) -> "CrackedPlate":
        point = self.crack[end] + step
        return replace(self, crack=(point, *self.crack) if end == FIRST else (*self.crack, point))

    def drilled(self, diameter_mm: float) -> "CrackedPlate":
        """The plate with a stop hole that begins at each tip. The new holes come last."""
        plate = self
        for end in self.tips:
            centre = self.crack[end] + self.heading(end) * diameter_mm / 2
            room_mm = float(distance((*plate.edges, *lines(self.from_end(end)[1:])), centre))
            if room_mm < 0.501 * diameter_mm:
                raise InputError(
                    f"the stop hole at {_place(centre)} breaks into an edge or the crack. Give a smaller one"
                )
            hole, mouth = _with_corner(circle(centre, diameter_mm), self.crack[end], 1e-3 * diameter_mm)
            plate = replace(plate, outlines=(*plate.outlines, hole), crack=_with_end(plate.crack, end, mouth))
        return replace(plate, tips=())


def cracked_plate(outline: Outline, holes: Sequence[Outline], path: Sequence[complex]) -> CrackedPlate:
    """Check that the parts make one plate with a crack in it. An end of the crack near an edge is put on that edge."""
    _check_holes(outline, holes)
    if meets_itself(path, closed=False):
        raise InputError("crack.path_mm: the crack crosses itself, or repeats a point. Give its points in their order")
    outlines, crack, tips = [outline, *holes], tuple(path), []
    reach_mm = min(_MOUTH_SHARE * float(np.abs(np.diff(path)).sum()), _MOUTH_MM)
    for end in (LAST, FIRST):
        away = [float(distance(edges, crack[end])) for edges in outlines]
        if min(away) > reach_mm:
            tips.append(end)
        else:
            index = int(np.argmin(away))
            outlines[index], mouth = _with_corner(outlines[index], crack[end], reach_mm)
            crack = _with_end(crack, end, mouth)
    plate = CrackedPlate(tuple(outlines), crack, tuple(tips))
    _check_crack(plate)
    return plate


def _check_holes(outline: Outline, holes: Sequence[Outline]) -> None:
    sizes = [extent(hole) for hole in holes]
    for index, hole in enumerate(holes):
        place = f"plate.holes[{index + 1}]"
        if gap(hole, outline) < _THINNEST_LIGAMENT * sizes[index] or not encloses(outline, hole[0].start):
            raise InputError(f"{place}: the hole touches or leaves the plate's outline. Move it inside")
        for number, other in enumerate(holes[:index]):
            if abs(hole[0].start - other[0].start) > 1.1 * (sizes[index] + sizes[number]):
                continue
            nested = encloses(hole, other[0].start) or encloses(other, hole[0].start)
            if nested or gap(hole, other) < _THINNEST_LIGAMENT * min(sizes[index], sizes[number]):
                raise InputError(f"{place}: it meets hole {number + 1}. Part them, or give both as one outline_mm")


def _check_crack(plate: CrackedPlate) -> None:
    if not plate.tips:
        raise InputError("crack.path_mm: both ends lie on edges, so the crack has no tip. End it inside the plate")
    inner = plate.crack
    for end in {FIRST, LAST} - set(plate.tips):
        mouth, behind = plate.from_end(end)[:2]
        inner = _with_end(inner, end, mouth + 0.1 * (behind - mouth))
    inside = encloses(plate.outlines[0], inner) & ~np.any([encloses(hole, inner) for hole in plate.outlines[1:]], 0)
    if not inside.all():
        point = plate.crack[int(np.argmin(inside))]
        raise InputError(
            f"crack.path_mm: at {_place(point)} the crack is outside the plate, or in a hole. Keep it in the steel; "
            f"the nearest edge is {float(distance(plate.edges, point)):.3g} mm away"
        )
    shortest_mm = min(edge.length for edge in lines(inner))
    if min(gap(lines(inner), outline) for outline in plate.outlines) <= 1e-3 * shortest_mm:
        raise InputError("crack.path_mm: the crack crosses or runs along an edge. Only its ends may touch one")


def _with_corner(outline: Outline, point: complex, reach_mm: float) -> tuple[Outline, complex]:
    """The outline with a corner where it is nearest to the point, and that corner. One within reach serves."""
    index = int(np.argmin([distance([edge], point) for edge in outline]))
    edge = outline[index]
    share = float(edge.nearest(np.array(point)))
    if min(share, 1 - share) * edge.length <= min(reach_mm, 1e-3 * edge.length) / 10:
        return outline, edge.start if share < 0.5 else edge.end
    corner = complex(edge.at(share))
    halves = Edge(edge.start, corner, share * edge.sweep), Edge(corner, edge.end, (1 - share) * edge.sweep)
    return (*outline[:index], *halves, *outline[index + 1 :]), corner


def _with_end(crack: tuple[complex, ...], end: int, point: complex) -> tuple[complex, ...]:
    return (point, *crack[1:]) if end == FIRST else (*crack[:-1], point)


def _place(point: complex) -> str:
    return f"({point.real:.6g}, {point.imag:.6g})"
