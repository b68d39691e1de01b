"""A cracked plate as six-node triangles, with two faces along the crack and quarter points round its tips."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Ints
from pipeline.errors import InputError
from pipeline.fracture.plane.outlines import Edge, Points, distance, extent, lines
from pipeline.fracture.plane.plate import FIRST, CrackedPlate
from pipeline.fracture.plane.sizes import element_sizes, tip_element_mm
from pipeline.fracture.plane.triangulation import facing_sides, groups, triangulate

MOST_TIP_ELEMENTS = 5e6  # across the plate; from 2e7, rounding makes Qhull drop points
_ROSETTE = np.exp(2j * math.pi * np.arange(1, 12) / 12)  # the twelfth point lies on the crack
_STRAIGHT = 3e-4  # a corner of the crack is left out if that moves it by less than this share of its way to a tip


@dataclass(frozen=True)
class Mesh:
    nodes: Points
    elements: Ints  # three corners, anticlockwise, and then the middles of the sides that follow each
    rims: tuple[Ints, ...]  # for each outline, its sides as start, middle and end, with the steel on their left
    tip_elements_mm: tuple[float, ...]


def mesh_plate(plate: CrackedPlate, fine_holes: int = 0) -> Mesh:
    """Mesh a plate, with finer elements round its last `fine_holes` holes."""
    plate = replace(plate, crack=_straightened(plate))
    tip_sizes = tuple(tip_element_mm(plate, end) for end in plate.tips)
    if extent(plate.outlines[0]) > MOST_TIP_ELEMENTS * min(tip_sizes, default=math.inf):
        raise InputError(
            f"the plate is too large to be meshed down to the {min(tip_sizes):.2g} mm that the crack's tip needs. "
            "Cut the plate down, or give a longer crack or step; all are in mm"
        )
    holes = [Edge(edge.end, edge.start, -edge.sweep) for hole in plate.outlines[1:] for edge in hole]
    crack, rosettes = list(plate.crack), []
    for end, size_mm in zip(plate.tips, tip_sizes, strict=True):
        back = -size_mm * plate.heading(end)
        crack.insert(1 if end == FIRST else -1, plate.crack[end] + back)
        rosettes += list(plate.crack[end] + back * _ROSETTE)
    sizes = element_sizes(plate, fine_holes)
    found = triangulate([*plate.outlines[0], *holes], lines(crack), np.array(rosettes, complex), sizes)

    corners = _parted_corners(found.triangles, found.sides)
    at_corners = np.empty(corners.max() + 1, complex)
    at_corners[corners] = found.points[found.triangles]
    following = np.roll(corners, -1, axis=1)
    keys, middles = np.unique(
        np.minimum(corners, following) << 32 | np.maximum(corners, following), return_inverse=True
    )
    first, second, middles = at_corners[keys >> 32], at_corners[keys & 0xFFFFFFFF], middles.ravel()
    at_middles = (first + second) / 2
    at_middles[middles[found.sides]] = found.middles
    for tip in (plate.crack[end] for end in plate.tips):
        at_middles = np.where((first == tip) | (second == tip), (at_middles + tip) / 2, at_middles)

    middles += len(at_corners)
    sides = np.column_stack([corners.ravel(), middles, following.ravel()])[found.sides]
    outline = np.searchsorted(np.cumsum([len(edges) for edges in plate.outlines]), found.edges, "right")
    rims = tuple(sides[outline == index] for index in range(len(plate.outlines)))
    return Mesh(np.append(at_corners, at_middles), np.hstack([corners, middles.reshape(-1, 3)]), rims, tip_sizes)


def _parted_corners(triangles: Ints, cut_sides: Ints) -> Ints:
    """Number the corners anew, so that triangles share one only where no cut runs between them."""
    ours, theirs = facing_sides(triangles, cut_sides)
    return groups(triangles.size, ours, theirs - theirs % 3 + (theirs + 1) % 3).reshape(-1, 3)


def _straightened(plate: CrackedPlate) -> tuple[complex, ...]:
    """The crack without the corners that no tip can feel, so that a long path costs no more than a short one.

    The method is Douglas and Peucker's. The piece at each end stays.
    """
    points, last = np.array(plate.crack), len(plate.crack) - 1
    to_tips = np.abs(points[:, None] - points[list(plate.tips or (0, last))]).min(axis=1)
    kept, spans = {0, 1, last - 1, last}, [(1, last - 1)]
    while spans:
        start, stop = spans.pop()
        if stop - start > 1:
            inner = slice(start + 1, stop)
            off = distance([Edge(plate.crack[start], plate.crack[stop])], points[inner]) / to_tips[inner]
            if off.max() > _STRAIGHT:
                kept.add(corner := start + 1 + int(np.argmax(off)))
                spans += [(start, corner), (corner, stop)]
    return tuple(plate.crack[index] for index in sorted(kept))
