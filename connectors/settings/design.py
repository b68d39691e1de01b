"""A weld's `design`: the equivalent load that it was designed for."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from connectors.settings.model import Number, Positive, Settings
from pipeline.signals.ring import section_modulus_mm3


class DesignSettings(Settings):
    """The damage-equivalent range for the whole design life, as nominal stress or as a bending moment at the weld."""

    range_mpa: Annotated[Number, Field(ge=0.1, le=5000)] | None = None
    range_knm: Positive | None = None
    slope: Annotated[Number, Field(ge=2, le=12)]
    cycles: Annotated[Number, Field(ge=1, le=1e12)]

    @model_validator(mode="after")
    def _one_range(self) -> Self:
        if (self.range_mpa is None) == (self.range_knm is None):
            raise ValueError("give either range_mpa, in nominal stress, or range_knm, the moment at the weld")
        return self

    def nominal_mpa(self, outer_diameter_mm: float | None, wall_mm: float) -> float:
        """The range as nominal stress in the weld's section."""
        if self.range_mpa is not None:
            return self.range_mpa
        if outer_diameter_mm is None or self.range_knm is None:
            raise ValueError("design.range_knm needs the weld's section; add outer_diameter_mm, or give range_mpa")
        stress = self.range_knm * 1e6 / section_modulus_mm3(outer_diameter_mm, wall_mm)
        if not 0.1 <= stress <= 5000:
            raise ValueError(f"design.range_knm is {stress:.2g} MPa in this section; give the moment in kNm")
        return stress
