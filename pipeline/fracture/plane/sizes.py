"""How large the elements are: small at tips, corners, arcs and thin ligaments, and growing with the distance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats
from pipeline.fracture.plane.outlines import Edge, Outline, Points, cross, distance, lines, traced
from pipeline.fracture.plane.plate import FIRST, LAST, CrackedPlate

ARC_DEG = 10.0
_GROWTH = 0.3  # of the size, for each mm from a feature
_GROWTH_FROM_TIPS = 0.25
_KINK = math.radians(5)  # a sharper turn has a singular stress worth smaller elements
_PAIRS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Sizes:
    features: Points
    at_features_mm: Floats
    growth: Floats
    largest_mm: float

    def at(self, points: Points) -> Floats:
        parts = np.array_split(points, len(points) * len(self.features) // _PAIRS_AT_ONCE + 1)
        grown = (self.at_features_mm + self.growth * np.abs(part[:, None] - self.features) for part in parts)
        return np.concatenate([sizes.min(axis=1, initial=self.largest_mm) for sizes in grown])


def tip_element_mm(plate: CrackedPlate, end: int) -> float:
    """A tenth of the room around a tip, in which the crack is straight and there is no edge or other tip."""
    tip, behind = plate.from_end(end)[:2]
    return min(abs(tip - behind), plate.clearance_mm(end), plate.length_mm / 4) / 10


def element_sizes(plate: CrackedPlate, fine_holes: int = 0) -> Sizes:
    """The sizes for a plate, with 3 degrees to an element round its last `fine_holes` holes."""
    found = [(plate.crack[end], tip_element_mm(plate, end)) for end in plate.tips]
    found += _corners(lines(plate.crack), closed=False)
    found += [(plate.crack[end], plate.length_mm / 10) for end in {FIRST, LAST} - set(plate.tips)]
    for index, outline in enumerate(plate.outlines):
        arc_deg = ARC_DEG if index < len(plate.outlines) - fine_holes else 3.0
        for edge in outline:
            size_mm = edge.length * math.radians(arc_deg) / abs(edge.sweep) if edge.sweep else 0.0
            found += [(point, size_mm) for point in traced([edge], arc_deg)] if size_mm else []
        found += _corners(outline, closed=True, steel_on_left=index == 0)
    found += _ligaments(plate.outlines)
    features, sizes = zip(*found, strict=True)
    rim = traced(plate.outlines[0])
    width_mm = cross(rim[:-1] - rim[0], rim[1:] - rim[0]).sum() / np.abs(np.diff(rim)).sum()  # of a long strip
    growth = np.where(np.arange(len(found)) < len(plate.tips), _GROWTH_FROM_TIPS, _GROWTH)
    return Sizes(np.array(features), np.array(sizes), growth, float(width_mm) / 3)


def _corners(edges: Sequence[Edge], closed: bool, steel_on_left: bool | None = None) -> list[tuple[complex, float]]:
    """Each corner takes the length of its shorter side, and a fraction of it where the corner points into the steel."""
    found: list[tuple[complex, float]] = []
    for before, after in zip(edges, (*edges[1:], *edges[:closed]), strict=False):
        turn = np.angle((after.end - after.start) / (before.end - before.start)) - (before.sweep + after.sweep) / 2
        inward = abs(turn) if steel_on_left is None else -turn if steel_on_left else turn
        found.append((after.start, min(before.length, after.length) / (1 + 8 * inward * (inward > _KINK))))
    return found


def _ligaments(outlines: Sequence[Outline]) -> list[tuple[complex, float]]:
    """Two elements span the steel between a hole and another edge."""
    found: list[tuple[complex, float]] = []
    for index, hole in enumerate(outlines[1:], 1):
        points = np.concatenate([edge.at(np.arange(9) / 9) for edge in hole])
        others = [edge for outline in (*outlines[:index], *outlines[index + 1 :]) for edge in outline]
        found += zip(points.tolist(), (distance(others, points) / 2).tolist(), strict=True)
    return found
