"""A weld in the farm file."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Self

from pydantic import Field, PrivateAttr, model_validator

from connectors.settings.crack import WeldCrack
from connectors.settings.curves import CurveSetting, build_curve
from connectors.settings.damage_rules import DamageRuleSettings
from connectors.settings.design import DesignSettings
from connectors.settings.former_ids import Formerly
from connectors.settings.geometry import Size
from connectors.settings.inspections import InspectionSettings, PlanSettings
from connectors.settings.model import Moment, Name, Number, Positive, Settings, digest
from connectors.settings.reliability import ReliabilitySettings
from connectors.settings.rings import DirectSettings
from connectors.settings.scf import GirthJoint, ScfSetting
from pipeline.fatigue.curves import Curve
from pipeline.fatigue.detail_class import class_factor
from pipeline.fatigue.girth_joint import effective_thickness
from pipeline.units import to_us

if TYPE_CHECKING:
    from pipeline.fracture.model import CrackModel


class Corrosion(Settings):
    """The loss of protection: another S-N curve, and with it another default growth law, from a day on."""

    start: Moment = Field(alias="from")
    curve: CurveSetting | None = None  # default: the weld's DNV class in free corrosion


class Weld(DirectSettings):
    id: Name
    formerly: Formerly = ()
    ring: Name | None = None
    elevation_m: Number | None = None  # without gauges of its own, the weld's stress is then computed
    curve: CurveSetting
    scf: ScfSetting = 1.0
    weld_width_mm: Size | None = None  # of a butt weld, from toe to toe
    dff: Positive = 1.0
    moment_factor: Positive = 1.0  # nominal stress at the weld over that at the ring; default: by the sections
    wall_mm: Positive | None = None  # default: the ring's
    outer_diameter_mm: Positive | None = None
    corrosion: Corrosion | None = None
    design: DesignSettings | None = None
    damage_rule: DamageRuleSettings = Field(default_factory=DamageRuleSettings)
    crack: WeldCrack = Field(default_factory=WeldCrack)
    reliability: ReliabilitySettings = Field(default_factory=ReliabilitySettings)
    inspections: tuple[InspectionSettings, ...] = ()
    inspection_plan: PlanSettings = Field(default_factory=PlanSettings)
    _scale: float = PrivateAttr(1.0)  # the nominal stress at the weld over that of its computed ring
    _section_factor: float = PrivateAttr(1.0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.is_direct and self.ring is not None:
            raise ValueError("a weld is measured by a ring or by gauges of its own; take out one of the two")
        if self.corrosion and self.corrosion.curve is None and not str(self.curve).startswith("DNV-"):
            raise ValueError("only a DNV curve has a known curve in free corrosion; add corrosion.curve")
        return self

    @property
    def ring_id(self) -> str:
        """The ring under which the weld's stress is stored. A weld with gauges of its own is a ring of one angle."""
        return self.ring or self.id

    @property
    def is_computed(self) -> bool:
        return self.elevation_m is not None and not self.is_direct

    def scaled(self, factor: float) -> "Weld":
        """Give the weld with a nominal stress that is higher by a factor which follows from the structure."""
        weld = self.model_copy()
        weld._scale *= factor
        return weld

    def lender_among(self, welds: Sequence["Weld"]) -> "Weld":
        """Of another turbine's welds, that of the same id, else the first on a ring of the same id, else the first."""
        return min(welds, key=lambda other: (other.id != self.id, other.ring_id != self.ring_id))

    @property
    def section_factor(self) -> float:
        """The part of `moment_factor` that is owed to a section weaker than the gauged one."""
        return self._section_factor

    def raised_by_section(self, factor: float) -> Self:
        """Give the weld with its moment factor times that of a weaker section."""
        if factor == 1:
            return self
        raised = self.model_copy(update={"moment_factor": self.moment_factor * factor})
        raised._section_factor = factor
        return raised

    @property
    def nominal_factor(self) -> float:
        """From the ring's nominal stress to the weld's."""
        return self.moment_factor * self._scale

    @property
    def sn_scf(self) -> float:
        """The SCF on the stress that meets the S-N curve."""
        return self._scf(for_crack=False)

    @property
    def crack_scf(self) -> float:
        return self._scf(for_crack=True)

    def _scf(self, for_crack: bool) -> float:
        if not isinstance(self.scf, GirthJoint):
            return self.scf
        assert self.outer_diameter_mm is not None and self.wall_mm is not None  # `check_section` has seen to it
        return self.scf.scf(self.outer_diameter_mm, self.wall_mm, self.weld_width_mm, for_crack)

    def check_section(self) -> None:
        """Raises ValueError if the SCF or the crack does not fit the weld's wall and diameter."""
        assert self.wall_mm is not None
        if isinstance(self.scf, GirthJoint):
            self.scf.check(self.outer_diameter_mm, self.wall_mm)
        self.crack.check(self.wall_mm, self.outer_diameter_mm)

    def thickness_mm(self, curve: Curve) -> float:
        """The thickness that sets the curve's size effect. EN 1993-1-9 gives no credit for a narrow weld."""
        narrow = self.weld_width_mm and not curve.name.startswith("EN-")
        return effective_thickness(self.wall_mm or 0.0, self.weld_width_mm or 0.0) if narrow else self.wall_mm or 0.0

    @property
    def stress_factor(self) -> float:
        """From the ring's nominal stress to the stress that a crack sees."""
        return self.crack_scf * self.nominal_factor

    def sn_factor(self, curve: Curve) -> float:
        """From the ring's nominal stress to the stress that meets the S-N curve."""
        return self.sn_scf * self.nominal_factor * curve.thickness_factor(self.thickness_mm(curve))

    def at_large(self) -> Self:
        """Give the weld without the flaw that its crack may state."""
        return self.model_copy(update={"crack": self.crack.at_large()})

    def class_factor(self, curve: Curve, known: bool = False) -> float:
        """The factor on the crack's ranges of K that makes the default geometry follow the weld's S-N class.

        A better class has smaller flaws. That is no help to a crack that is `known`, or whose size or law is stated.
        """
        wall_mm = self.wall_mm or 0.0
        narrow = curve.thickness_factor(self.thickness_mm(curve)) / curve.thickness_factor(wall_mm)
        factor = narrow * class_factor(curve, wall_mm) if self.crack.follows_class else 1.0
        return factor if self.crack.is_assumed and not known else max(factor, 1.0)

    def curve_at(self, time_us: int) -> Curve:
        if self.corrosion and time_us >= to_us(self.corrosion.start.date()):
            return build_curve(self.corrosion.curve or f"{str(self.curve).rpartition('-')[0]}-free")
        return build_curve(self.curve)

    def crack_model(self, curve: Curve, known: bool = False) -> "CrackModel":
        assert self.wall_mm is not None  # the turbine has checked it
        crack = self.crack
        if crack.extreme_stress_mpa:
            crack = crack.model_copy(update={"extreme_stress_mpa": crack.extreme_stress_mpa * self.crack_scf})
        if isinstance(self.scf, GirthJoint):  # all that an offset adds is bending across the wall
            crack = crack.model_copy(update={"geometry": crack.geometry.with_bending(1 - 1 / self.crack_scf)})
        return crack.build(self.wall_mm, self.outer_diameter_mm, curve.environment, self.class_factor(curve, known))

    def tracking_digest(self) -> str:
        """Changes with the settings that the tracked damage depends on."""
        stress = {"ring", "scf", "weld_width_mm", "moment_factor", "wall_mm", "outer_diameter_mm"}
        own = self.digest(include=stress | {"curve", "corrosion", "damage_rule", "crack"})
        return own if self._scale == 1 else digest(own, self._scale)
