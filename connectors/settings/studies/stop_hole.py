"""study = "stop-hole"."""

from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, model_validator

from connectors.settings.geometry import Size
from connectors.settings.model import Number, Positive, Settings
from connectors.settings.studies.loads import LoadedCase, Ratio


class BasquinSettings(Settings):
    coefficient_mpa: Positive
    exponent: Annotated[Number, Field(ge=-1, le=-0.01)]
    ratio: Ratio | None = None  # of the tests behind the curve; asks for Smith-Watson-Topper


class DrilledHole(Settings):
    diameter_mm: Size
    coated: StrictBool | None = None  # chooses between Rege's curves
    basquin: BasquinSettings | None = None

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.coated is None) == (self.basquin is None):
            raise ValueError("give either your own `basquin` curve, or coated = true or false for offshore steel")
        return self


class StopHoleCase(DrilledHole, LoadedCase):
    edge_range_mpa: Positive | None = None
    ratio: Ratio | None = None  # of edge_range_mpa, where there is no [[load]]
    edge_factor: Annotated[Number, Field(ge=1)] | None = None  # stress at the edge over the load's
    crack: dict[str, Any] | None = None

    @model_validator(mode="after")
    def _both_ratios(self) -> Self:
        if self.ratio is not None and self.basquin and self.basquin.ratio is None:
            raise ValueError("to correct for the load's ratio, add that of the curve's tests, as in basquin.ratio = -1")
        return self

    @model_validator(mode="after")
    def _one_stress(self) -> Self:
        if not self.load and (self.crack is not None or self.edge_factor):
            raise ValueError("[crack] and edge_factor need the nominal stress; add a [[load]]")
        if not (self.edge_range_mpa or self.edge_factor or self.crack is not None):
            raise ValueError("give edge_range_mpa; or a [[load]] with edge_factor, or with a [crack] to estimate it")
        if self.load and self.ratio is not None:
            raise ValueError("with a [[load]], ratio belongs in that table")
        if self.load and self.edge_range_mpa and (self.edge_factor or [load.form for load in self.load] != ["block"]):
            raise ValueError("edge_range_mpa goes with one block of load; for any other load give edge_factor alone")
        if self.load and not (self.repeat or self.load[-1].endless):
            raise ValueError("the load must last to the end; leave out the last `cycles`, or set repeat = true")
        if any(load.shear_range_mpa for load in self.load):
            raise ValueError("a stop hole takes one stress; give the principal range as range_mpa, and no shear")
        return self
