"""A crack's geometry in a settings file."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field

from connectors.settings.model import Number, Positive, Settings
from pipeline.fracture.geometries.constant import Constant
from pipeline.fracture.geometries.edge_bend import EdgeBend
from pipeline.fracture.geometries.girth_weld import GirthWeld
from pipeline.fracture.geometries.hollow_cylinder import HollowCylinder
from pipeline.fracture.geometries.monopile import Monopile
from pipeline.fracture.geometries.plate import Plate
from pipeline.fracture.geometries.weld_toe import WeldToe
from pipeline.fracture.geometry import Geometry

Size = Annotated[Number, Field(ge=0.1, le=1e5)]  # in mm; the lower bound catches metres
Share = Annotated[Number, Field(ge=0, le=1)]

# The default length of an attachment, in walls. With it the default crack lasts about as long as DNV's class D says.
CAP_WIDTH = 0.5


class Section(NamedTuple):
    """What a weld knows of the wall that it is in. A study knows nothing."""

    wall_mm: float | None = None
    outer_diameter_mm: float | None = None


class GeometrySettings(Settings):
    @abstractmethod
    def build(self, section: Section) -> Geometry:
        """Raises ValueError with the remedy."""

    def with_bending(self, share: float) -> Self:
        """Give the geometry with that share of bending, if it takes one and states none."""
        takes_it = "bending" in type(self).model_fields and "bending" not in self.model_fields_set
        return self.model_copy(update={"bending": share}) if takes_it else self


class ConstantSettings(GeometrySettings):
    kind: Literal["constant"]
    y: Positive

    def build(self, section: Section) -> Geometry:
        return Constant(self.y)


class EdgeBendSettings(GeometrySettings):
    kind: Literal["edge-bend"]
    height_mm: Size | None = None

    def build(self, section: Section) -> Geometry:
        return EdgeBend(_needed("height_mm", self.height_mm or section.wall_mm))


class WallSettings(GeometrySettings):
    wall_mm: Size | None = None

    def wall(self, section: Section) -> float:
        return _needed("wall_mm", self.wall_mm or section.wall_mm)


class PlateSettings(WallSettings):
    """The diameter is allowed and not used, so that a tube can be compared with a plate by changing `kind` alone."""

    kind: Literal["plate"]
    bending: Share = 0.0
    width_mm: Size | None = None
    outer_diameter_mm: Size | None = None

    def build(self, section: Section) -> Geometry:
        return Plate(self.wall(section), self.bending, self.width_mm or math.inf)


class WeldToeSettings(WallSettings):
    kind: Literal["weld-toe"]
    bending: Share = 0.0
    width_mm: Size | None = None
    attachment_mm: Size | None = None

    def build(self, section: Section) -> Geometry:
        wall = self.wall(section)
        return WeldToe(
            wall, self.bending, self.width_mm or math.inf, attachment_mm=self.attachment_mm or CAP_WIDTH * wall
        )


class DiameterSettings(WallSettings):
    outer_diameter_mm: Size | None = None

    def diameter(self, section: Section) -> float:
        diameter = _needed("outer_diameter_mm", self.outer_diameter_mm or section.outer_diameter_mm)
        if diameter <= 2 * self.wall(section):
            raise ValueError(f"outer_diameter_mm ({diameter:g}) must be more than twice the wall; both are in mm")
        return diameter


class TubeSettings(DiameterSettings):
    kind: Literal["monopile", "hollow-cylinder"]

    def build(self, section: Section) -> Geometry:
        tube = Monopile if self.kind == "monopile" else HollowCylinder
        return tube(self.wall(section), outer_diameter_mm=self.diameter(section))


class GirthWeldSettings(DiameterSettings):
    kind: Literal["girth-weld"]
    bending: Share = 0.0
    attachment_mm: Size | None = None

    def build(self, section: Section) -> Geometry:
        wall = self.wall(section)
        attachment = self.attachment_mm or CAP_WIDTH * wall
        if self.outer_diameter_mm is None and section.outer_diameter_mm is None:
            return WeldToe(wall, self.bending, attachment_mm=attachment)
        return GirthWeld(wall, self.bending, attachment_mm=attachment, outer_diameter_mm=self.diameter(section))


def _needed(key: str, value: float | None) -> float:
    if value is None:
        raise ValueError(f"this geometry needs {key}; add it to the geometry's table")
    return value
