"""The [crack] table of a study, and of a weld."""

import math
from collections.abc import Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from connectors.settings.distributions import Uncertain, mean_of
from connectors.settings.geometry import (
    ConstantSettings,
    EdgeBendSettings,
    GirthWeldSettings,
    PlateSettings,
    Section,
    TubeSettings,
    WeldToeSettings,
)
from connectors.settings.laws import (
    Bs7910Settings,
    FormanMettuSettings,
    FourZoneSettings,
    ParisSettings,
    TwoStageSettings,
)
from connectors.settings.model import Number, Positive, Settings, suggestion
from connectors.settings.study_geometries import HoleSettings, RoundBarSettings, TableSettings, ThroughWallSettings
from pipeline.fatigue.curves import Environment
from pipeline.fracture.geometry import Geometry

if TYPE_CHECKING:
    from pipeline.fracture.model import CrackModel

USUAL_FLAW_MM = 0.15
WHEELER_EXPONENT = 1.7  # fitted to TNO's overload tests, with ZONE_FACTOR
ZONE_FACTOR = 0.318  # Irwin's plane-stress zone with yielding, 1 / pi
DEFAULT_TOUGHNESS = 3162.0  # 100 MPa m^0.5: a ferritic steel's median at its reference temperature


class NoSequence(Settings):
    kind: Literal["none"]


class ClosureSettings(Settings):
    kind: Literal["closure"]
    zone_factor: Positive = ZONE_FACTOR


class WheelerSettings(Settings):
    kind: Literal["wheeler", "wheeler-underloads"]
    exponent: Annotated[Number, Field(ge=0, le=10)] = WHEELER_EXPONENT
    zone_factor: Positive = ZONE_FACTOR


class WillenborgSettings(Settings):
    kind: Literal["willenborg"]
    shutoff_ratio: Annotated[Number, Field(gt=1)] = 3.0
    zone_factor: Positive = ZONE_FACTOR


# A new geometry or law is one more member here.
AnyGeometry = (
    ConstantSettings
    | PlateSettings
    | WeldToeSettings
    | GirthWeldSettings
    | TubeSettings
    | EdgeBendSettings
    | RoundBarSettings
    | ThroughWallSettings
    | HoleSettings
    | TableSettings
)
AnyLaw = ParisSettings | TwoStageSettings | Bs7910Settings | FourZoneSettings | FormanMettuSettings
AnySequence = NoSequence | ClosureSettings | WheelerSettings | WillenborgSettings


def _known_kind(union: Any) -> BeforeValidator:
    """Names the kinds where one is missing or misspelt. A kind alone stands for its table."""
    kinds = [kind for member in get_args(union) for kind in get_args(member.model_fields["kind"].annotation)]

    def check(value: Any) -> Any:
        table = {"kind": value} if isinstance(value, str) else value
        if isinstance(table, Mapping) and "kind" not in table:
            raise ValueError(f"add a kind, one of: {', '.join(kinds)}")
        if isinstance(table, Mapping) and table["kind"] not in kinds:
            raise ValueError(f"unknown kind {table['kind']!r}. {suggestion(str(table['kind']), kinds)}")
        return table

    return BeforeValidator(check)


_BY_KIND = Field(discriminator="kind")
GeometryTable = Annotated[AnyGeometry, _BY_KIND, _known_kind(AnyGeometry)]
LawTable = Annotated[AnyLaw, _BY_KIND, _known_kind(AnyLaw)]
SequenceTable = Annotated[AnySequence, _BY_KIND, _known_kind(AnySequence)]


class CrackKeys(Settings):
    """The keys that studies and welds share. A distribution counts with its mean here."""

    depth_mm: Uncertain = USUAL_FLAW_MM
    aspect: Uncertain = 0.62  # a/c; both defaults are the means of Mai (2018), table 3.4
    keep_aspect: StrictBool = False
    final_depth_mm: Uncertain | None = None  # default: the wall
    geometry: GeometryTable
    law: LawTable
    sequence: SequenceTable
    failure: Literal["depth", "toughness", "fad"] | None = None
    toughness: Uncertain | None = None
    yield_mpa: Uncertain = 355.0
    tensile_mpa: Uncertain | None = None  # default: in S355's proportion to the yield strength
    residual_mpa: Number | None = None
    extreme_stress_mpa: Positive | None = None  # the design's; of a weld, in its nominal stress
    surface_factor: Positive = 1.0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not 0.01 <= mean_of(self.aspect) <= 2.5:
            raise ValueError("aspect is the depth over half the length, a/c; give one from 0.01 to 2.5")
        if mean_of(self.depth_mm) < 1e-3:
            raise ValueError("depth_mm is under 0.001 mm; give it in mm")
        if self.toughness is not None and mean_of(self.toughness) < 300:
            raise ValueError("toughness is in N/mm^1.5; multiply a value in MPa m^0.5 by 31.62")
        if self.tensile_strength_mpa <= mean_of(self.yield_mpa):
            raise ValueError("tensile_mpa must be above yield_mpa")
        if abs(self.residual_mpa or 0) > self.tensile_strength_mpa:
            raise ValueError("residual_mpa is beyond the tensile strength; give it in MPa, or raise yield_mpa")
        if (self.extreme_stress_mpa or 0) > self.tensile_strength_mpa:
            raise ValueError("extreme_stress_mpa is beyond the tensile strength; give it in MPa, or raise yield_mpa")
        if self.extreme_stress_mpa and self.criterion == "depth":
            raise ValueError('extreme_stress_mpa does not bear on failure by depth; add failure = "fad"')
        if self.sequence.kind == "willenborg" and not self.law.build("air").uses_ratio:
            raise ValueError(
                "the willenborg model acts only through the stress ratio, which this law ignores; use "
                'law = { kind = "forman-mettu", ... } or { kind = "four-zone", welded = false }, or another model'
            )
        return self

    @property
    def tensile_strength_mpa(self) -> float:
        return mean_of(self.yield_mpa) * 470 / 355 if self.tensile_mpa is None else mean_of(self.tensile_mpa)

    @property
    def criterion(self) -> Literal["depth", "toughness", "fad"]:
        return self.failure or ("depth" if self.toughness is None else "toughness")

    def _fitted(self, section: Section) -> tuple[Geometry, float]:
        """The geometry and the final depth, checked against each other and the flaw."""
        geometry = self.geometry.build(section)
        wall = geometry.limit_mm if math.isfinite(geometry.limit_mm) else section.wall_mm or math.inf
        final = wall if self.final_depth_mm is None else mean_of(self.final_depth_mm)
        if math.isinf(final) and self.criterion == "depth":
            raise ValueError(f"the {geometry.name} geometry has no wall to end at; add final_depth_mm")
        if final > geometry.limit_mm:
            raise ValueError(f"final_depth_mm ({final:g}) is beyond the {geometry.limit_mm:g} mm that the geometry has")
        final = min(final, 1e5)
        if mean_of(self.depth_mm) >= final:
            raise ValueError(f"depth_mm ({mean_of(self.depth_mm):g}) must be less than the final depth ({final:g} mm)")
        return geometry, final

    def _model(self, section: Section, environment: Environment, class_factor: float = 1.0) -> "CrackModel":
        # These import numba, which reading a settings file must not wait for.
        from pipeline.fracture.failure import Failure
        from pipeline.fracture.model import CrackModel, Retardation

        geometry, final = self._fitted(section)
        toughness = DEFAULT_TOUGHNESS if self.toughness is None else mean_of(self.toughness)
        # A law for as-welded joints stands for a residual stress near yield, which failure must see too.
        as_welded = isinstance(self.law, Bs7910Settings) and self.law.welded
        residual = mean_of(self.yield_mpa) * as_welded if self.residual_mpa is None else self.residual_mpa
        return CrackModel(
            geometry,
            self.law.build(environment).magnified(class_factor),
            mean_of(self.depth_mm),
            final,
            mean_of(self.aspect),
            self.keep_aspect,
            None if self.sequence.kind == "none" else Retardation(**self.sequence.model_dump()),
            Failure(
                self.criterion, toughness, self.tensile_strength_mpa, residual, self.extreme_stress_mpa or -math.inf
            ),
            mean_of(self.yield_mpa),
            residual,
            self.surface_factor,
        )


class CrackSettings(CrackKeys):
    """A study's crack: it names its geometry and law, and has no sequence model unless it names one."""

    sequence: SequenceTable = Field(default_factory=lambda: NoSequence(kind="none"))

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self._fitted(Section())
        return self

    def build(self) -> "CrackModel":
        return self._model(Section(), "air")


class WeldCrack(CrackKeys):
    """A weld's crack. Wall, diameter and environment come from the weld."""

    geometry: GeometryTable = Field(default_factory=lambda: GirthWeldSettings(kind="girth-weld"))
    law: LawTable = Field(default_factory=lambda: Bs7910Settings(kind="bs7910"))
    sequence: SequenceTable = Field(default_factory=lambda: ClosureSettings(kind="closure"))

    @property
    def criterion(self) -> Literal["depth", "toughness", "fad"]:
        return self.failure or "fad"

    @property
    def states_flaw(self) -> bool:
        """Whether the depth is that of one known flaw, and not of the small ones that every weld has."""
        return mean_of(self.depth_mm) > USUAL_FLAW_MM * (1 + 1e-9)

    @property
    def follows_class(self) -> bool:
        """Whether the geometry leaves the detail to the weld's S-N class."""
        return isinstance(self.geometry, GirthWeldSettings) and self.geometry.attachment_mm is None

    @property
    def is_assumed(self) -> bool:
        """Whether the flaw, the geometry and the law are the defaults, which stand in for the S-N curve."""
        usual_flaw = math.isclose(mean_of(self.depth_mm), USUAL_FLAW_MM)
        return usual_flaw and self.follows_class and self.law == Bs7910Settings(kind="bs7910")

    def at_large(self) -> Self:
        """Give the crack of the rest of the weld: the same, with the usual flaw in place of a stated one."""
        usual = {key: CrackKeys.model_fields[key].default for key in ("depth_mm", "aspect")}
        return self.model_copy(update=usual) if self.states_flaw else self

    def check(self, wall_mm: float, outer_diameter_mm: float | None) -> None:
        """Raises ValueError if the crack does not fit the weld."""
        self._fitted(Section(wall_mm, outer_diameter_mm))

    def build(
        self, wall_mm: float, outer_diameter_mm: float | None, environment: Environment, class_factor: float = 1.0
    ) -> "CrackModel":
        return _weld_model(self, Section(wall_mm, outer_diameter_mm), environment, class_factor)


_weld_model = lru_cache(maxsize=32)(CrackKeys._model)
