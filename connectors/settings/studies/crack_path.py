"""study = "crack-path"."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from connectors.settings.geometry import Size
from connectors.settings.model import NotNegative, Number, Positive, Settings
from connectors.settings.studies.loads import LoadedCase
from connectors.settings.studies.stop_hole import DrilledHole
from pipeline.fracture.plane.outlines import Outline, extent, meets_itself, polygon, slot

_MOST_STEPS = 1000
_MOST_POINTS = 500
_MOST_HOLES = 30
_SHORTEST_MM = 0.01


def _pair(value: Any) -> Any:
    if not isinstance(value, list | tuple) or len(value) != 2:
        raise ValueError(f"write a point as [x, y], not {value!r:.40}")
    return value


def points_of(pairs: tuple[tuple[float, float], ...]) -> list[complex]:
    return [complex(*pair) for pair in pairs]


def _simple(corners: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """The corners of an outline that does not cross itself. The first may be repeated at the end."""
    corners = corners[:-1] if corners[:1] == corners[-1:] else corners
    if not 3 <= len(corners) <= _MOST_POINTS:
        raise ValueError(f"an outline has 3 to {_MOST_POINTS} corners, each as [x, y]")
    if meets_itself(points_of(corners), closed=True):
        raise ValueError("the outline crosses or touches itself; give its corners once each, in their order round it")
    return corners


Coordinate = Annotated[Number, Field(ge=-1e6, le=1e6)]
Point = Annotated[tuple[Coordinate, Coordinate], BeforeValidator(_pair)]
Corners = Annotated[tuple[Point, ...], AfterValidator(_simple)]
StressPart = Annotated[Number, Field(ge=-3000, le=3000)]


class HoleSettings(Settings):
    """A circle, a slot with round ends, or a polygon."""

    centre_mm: Point | None = None
    diameter_mm: Size | None = None  # of a circle, or of a slot's ends
    length_mm: Size | None = None  # of a slot, from end to end
    angle_deg: Number = 0.0  # of a slot's length, from the x axis
    outline_mm: Corners | None = None
    corner_radius_mm: NotNegative = 0.0

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        given, round_keys = self.model_fields_set, {"centre_mm", "diameter_mm"}
        shapes = round_keys, round_keys | {"length_mm"}, round_keys | {"length_mm", "angle_deg"}
        if given not in (*shapes, {"outline_mm"}, {"outline_mm", "corner_radius_mm"}):
            raise ValueError(
                "give a circle's centre_mm and diameter_mm; for a slot, add length_mm and angle_deg; "
                "or give a polygon's outline_mm and corner_radius_mm"
            )
        if self.length_mm and self.length_mm < (self.diameter_mm or 0):
            raise ValueError("length_mm runs from end to end of the slot, so it cannot be less than diameter_mm")
        try:
            self.build()
        except ValueError as error:
            raise ValueError(f"{error}; give a smaller corner_radius_mm") from None
        return self

    def build(self) -> Outline:
        if self.centre_mm is None or self.diameter_mm is None:
            return polygon(points_of(self.outline_mm or ()), self.corner_radius_mm)
        return slot(complex(*self.centre_mm), self.diameter_mm, self.length_mm or self.diameter_mm, self.angle_deg)


class StressRanges(Settings):
    xx: StressPart = 0.0
    yy: StressPart = 0.0
    xy: StressPart = 0.0

    @model_validator(mode="after")
    def _some_stress(self) -> Self:
        if max(abs(self.xx), abs(self.yy), abs(self.xy)) < 1e-6:
            raise ValueError("there is no stress; give xx, yy or xy, as in { yy = 31 }")
        return self


class PlateSettings(Settings):
    outline_mm: Corners
    holes: Annotated[tuple[HoleSettings, ...], Field(max_length=_MOST_HOLES)] = ()
    range_mpa: StressRanges | None = None  # beside a [[load]], only the proportions count; default there: yy

    @model_validator(mode="after")
    def _in_mm(self) -> Self:
        if extent(self.outline()) < 1:
            raise ValueError("the plate is under 1 mm across; give outline_mm in mm")
        return self

    def outline(self) -> Outline:
        return polygon(points_of(self.outline_mm))


class PathCrack(Settings):
    path_mm: Annotated[tuple[Point, ...], Field(min_length=2, max_length=_MOST_POINTS)]
    final_length_mm: Size | None = None  # along the crack, from end to end; default: until it nears an edge
    step_mm: Positive | None = None

    # These are read as in any [crack], once it is known whether a weld stands behind it.
    law: Any = None
    sequence: Any = None
    failure: Any = None
    toughness: Any = None
    yield_mpa: Any = None
    tensile_mpa: Any = None
    residual_mpa: Any = None

    @model_validator(mode="after")
    def _grows(self) -> Self:
        if self.length_mm < _SHORTEST_MM:
            raise ValueError(f"the crack is under {_SHORTEST_MM} mm long; give path_mm in mm")
        if self.final_length_mm and self.final_length_mm < 1.001 * self.length_mm:
            raise ValueError(f"final_length_mm must be more than the {self.length_mm:.4g} mm that the crack has")
        return self

    @property
    def length_mm(self) -> float:
        return sum(math.dist(*pair) for pair in pairwise(self.path_mm))

    @property
    def growth_keys(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in self.model_fields_set - {"path_mm", "final_length_mm", "step_mm"}}


class PathStopHole(DrilledHole):
    at_length_mm: Positive | None = None  # default: the crack's first length


class CrackPathCase(LoadedCase):
    plate: PlateSettings
    crack: PathCrack
    stop_hole: PathStopHole | None = None

    @property
    def way_mm(self) -> float:
        """About the furthest that the crack can grow."""
        return min((self.crack.final_length_mm or math.inf) - self.crack.length_mm, extent(self.plate.outline()))

    @property
    def step_mm(self) -> float:
        return self.crack.step_mm or self.way_mm / (30 if self.crack.final_length_mm else 60)

    @model_validator(mode="after")
    def _one_stress(self) -> Self:
        if not self.load and self.plate.range_mpa is None:
            raise ValueError("there is no load; add plate.range_mpa = { yy = ... }, or a [[load]]")
        if any(load.shear_range_mpa for load in self.load):
            raise ValueError("a [[load]] is one stress here; give shear as the xy of plate.range_mpa")
        if self.way_mm > _MOST_STEPS * self.step_mm:
            raise ValueError(
                f"crack.step_mm: {self.way_mm / self.step_mm:,.0f} steps are too many. Give a step of "
                f"{self.way_mm / 50:.2g} mm, which is as exact, or a shorter final_length_mm"
            )
        return self

    @model_validator(mode="after")
    def _hole_on_the_way(self) -> Self:
        if self.stop_hole is None:
            return self
        at_mm = self.stop_hole.at_length_mm or self.crack.length_mm
        if at_mm < 0.99 * self.crack.length_mm:
            raise ValueError(f"stop_hole.at_length_mm: the crack is {self.crack.length_mm:.4g} mm long already")
        if at_mm + self.stop_hole.diameter_mm >= (self.crack.final_length_mm or math.inf):
            raise ValueError("stop_hole: the hole reaches the crack's final length; give a larger final_length_mm")
        if self.load and not (self.repeat or self.load[-1].endless):
            raise ValueError("with a stop hole the load must last to the end; leave out the last `cycles`")
        return self
