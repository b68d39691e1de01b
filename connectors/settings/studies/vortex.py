"""study = "vortex"."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from connectors.settings.computed import on_structure
from connectors.settings.model import Number, Settings
from connectors.settings.structure import StructureSettings
from connectors.settings.welds import Weld

_NUMBERS = ("height_m", "diameter_m", "frequency_hz", "mass_kg_m")


class VortexCase(Settings):
    log_decrement: Annotated[Number, Field(ge=1e-3, le=1)]
    wind_scale_m_s: Annotated[Number, Field(ge=1, le=30)] | None = None  # Weibull's, at the top
    seed: Annotated[int, Field(ge=0, strict=True)] = 0

    height_m: Annotated[Number, Field(ge=1, le=500)] | None = None
    diameter_m: Annotated[Number, Field(ge=0.01, le=40)] | None = None
    frequency_hz: Annotated[Number, Field(ge=0.01, le=100)] | None = None
    mass_kg_m: Annotated[Number, Field(gt=0, le=1e7)] | None = None

    structure: StructureSettings | None = None
    farm: str | None = None
    turbine: str | None = None  # default: the farm's only one
    nacelle: StrictBool = True
    weld: Any = None  # with a farm, a weld's id; beside a [structure], a table

    @field_validator("weld")
    @classmethod
    def _name_or_table(cls, weld: Any) -> Any:
        if not isinstance(weld, str | Mapping | None):
            raise ValueError('write one weld: its id, as in weld = "W1", or a [weld] table')
        return weld

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [key for key in _NUMBERS if getattr(self, key) is not None]
        if bool(given) + (self.structure is not None) + (self.farm is not None) != 1:
            raise ValueError(f'give one of three: {", ".join(_NUMBERS)}; or a [structure]; or farm = "farm.toml"')
        if given and len(given) < len(_NUMBERS):
            raise ValueError(f"add {' and '.join(key for key in _NUMBERS if key not in given)}")
        if given and self.model_fields_set & {"weld", "nacelle"}:
            raise ValueError("weld and nacelle need a [structure] or a farm, in place of the four numbers")
        if self.farm is None and (self.turbine or isinstance(self.weld, str)):
            raise ValueError('a turbine or weld that is named needs its farm file, as in farm = "farm.toml"')
        if self.diameter_m and self.mass_kg_m and self.mass_kg_m < 5 * self.diameter_m**2:
            raise ValueError("mass_kg_m is hardly more than that of the air in the tube; give it in kg for each metre")
        return self


class WeldOnStructure(Settings):
    """A case's own [weld]. It has the keys of a farm's, and stands at an elevation."""

    structure: StructureSettings
    weld: Weld

    @model_validator(mode="after")
    def _fits(self) -> Self:
        if not self.weld.is_computed:
            raise ValueError("weld: give its elevation_m, and no gauges")
        self.placed().check_section()
        return self

    def placed(self) -> Weld:
        return on_structure(self.weld, self.structure)
