"""Inspections of a weld or of a study's crack, and how the future ones are planned."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Discriminator, Field, StrictBool, Tag, model_validator

from connectors.settings.model import Moment, NotNegative, Number, Positive, Settings, suggestion
from pipeline.reliability.inspection.detection import (
    DEFAULT_POD,
    DETECTION_CURVES,
    Detection,
    Inspection,
    Measurement,
    Repair,
)
from pipeline.units import YEAR_US, to_us

SIZING_SHARE = 0.1
LEAST_SIZING_SD_MM = {"depth": 0.25, "length": 2.0}

Cov = Annotated[NotNegative, Field(le=3)]
Seed = Annotated[int, Field(ge=0, strict=True)]
Samples = Annotated[int, Field(ge=1024, le=65_536, strict=True)]


class PodTable(Settings):
    """A detection curve by its constants."""

    kind: Literal["exponential", "log-logistic"]
    mean_length_mm: Positive | None = None
    mean_depth_mm: Positive | None = None
    median_length_mm: Positive | None = None
    median_depth_mm: Positive | None = None
    exponent: Annotated[Positive, Field(le=50)] | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        given = {key for key, value in self if value is not None} - {"kind"}
        if self.kind == "exponential" and given not in ({"mean_length_mm"}, {"mean_depth_mm"}):
            raise ValueError("an exponential curve takes either mean_length_mm or mean_depth_mm, and nothing else")
        if self.kind == "log-logistic" and given ^ {"exponent"} not in ({"median_length_mm"}, {"median_depth_mm"}):
            raise ValueError("a log-logistic curve takes exponent, and either median_length_mm or median_depth_mm")
        return self

    def build(self) -> Detection:
        if length_mm := self.mean_length_mm or self.median_length_mm:
            return Detection("length", length_mm, self.exponent)
        return Detection("depth", self.mean_depth_mm or self.median_depth_mm or 0.0, self.exponent)


def _known_curve(name: str) -> str:
    if name not in DETECTION_CURVES:
        raise ValueError(f"unknown detection curve {name!r}. {suggestion(name, list(DETECTION_CURVES))}")
    return name


def _pod_form(value: Any) -> str:
    return "name" if isinstance(value, str) else "table"


PodSetting = Annotated[
    Annotated[str, AfterValidator(_known_curve), Tag("name")] | Annotated[PodTable, Tag("table")],
    Discriminator(_pod_form),
]


def build_pod(setting: str | PodTable) -> Detection:
    return DETECTION_CURVES[setting] if isinstance(setting, str) else setting.build()


class Finding(Settings):
    """The keys that an inspection has in both kinds of file."""

    found: StrictBool | None = None  # a size implies it
    pod: PodSetting | None = None
    depth_mm: Positive | None = None
    sd_mm: Annotated[Number, Field(ge=0.01)] | None = None
    length_mm: Positive | None = None  # the whole length 2c
    length_sd_mm: Annotated[Number, Field(ge=0.01)] | None = None
    repair: Repair | None = None

    @property
    def outcome(self) -> bool | None:
        return True if self.depth_mm or self.length_mm else self.found

    @model_validator(mode="after")
    def _agree(self) -> Self:
        if self.found is False and (self.outcome or self.repair):
            raise ValueError("found = false leaves nothing to size or repair; remove those keys, or write found = true")
        if self.outcome is None and self.repair is None:
            raise ValueError("say what the inspection found: found = false, found = true, or the crack's depth_mm")
        if self.sd_mm and not self.depth_mm:
            raise ValueError("sd_mm is the error of depth_mm; add depth_mm, or use length_sd_mm for a length")
        if self.length_sd_mm and not self.length_mm:
            raise ValueError("length_sd_mm is the error of length_mm; add length_mm")
        return self

    def at(self, year: float, *, cautious: bool) -> Inspection:
        depth = _measurement("depth", self.depth_mm, self.sd_mm, cautious)
        length = _measurement("length", self.length_mm, self.length_sd_mm, cautious)
        pod = self.pod or (None if depth or length else DEFAULT_POD)
        return Inspection(year, self.outcome, build_pod(pod) if pod else None, depth, length, self.repair)


def _measurement(of: str, size_mm: float | None, sd_mm: float | None, cautious: bool) -> Measurement | None:
    if size_mm is None:
        return None
    sd_mm = sd_mm or max(SIZING_SHARE * size_mm, LEAST_SIZING_SD_MM[of])
    # A model that expects no crack would otherwise put the whole finding down to the error of sizing.
    return Measurement(size_mm, sd_mm, size_mm - min(2 * sd_mm, size_mm / 4) if cautious else 0.0)


class InspectionSettings(Finding):
    """An inspection of a weld in the farm file."""

    date: Moment

    @model_validator(mode="after")
    def _result_known(self) -> Self:
        if self.outcome is None:
            raise ValueError("a repair follows a finding; add found = true, or the crack's depth_mm")
        return self

    def build(self, commissioned: datetime) -> Inspection:
        return self.at((to_us(self.date) - to_us(commissioned)) / YEAR_US, cautious=True)


class StudyInspection(Finding):
    year: NotNegative

    def build(self) -> Inspection:
        return self.at(self.year, cautious=False)


def check_findings(findings: Sequence[Finding], limit_mm: float) -> None:
    """Raise ValueError for inspections, in time order, that no crack in a wall of `limit_mm` could give."""
    sound = False
    for finding in findings:
        if sound and finding.outcome:
            raise ValueError('a crack was found after a perfect repair, which leaves none; write repair = "normal"')
        sound = sound or (finding.repair == "perfect" and bool(finding.outcome))
        if (finding.depth_mm or 0) > limit_mm:
            raise ValueError(
                f"an inspection's depth_mm = {finding.depth_mm:g} is beyond the {limit_mm:g} mm at which the crack is "
                "through; check the unit, or write a length as length_mm"
            )


def check_inspections(inspections: Sequence[InspectionSettings], commissioned: datetime, wall_mm: float) -> None:
    """Raise ValueError for a weld's inspections that cannot be used."""
    in_order = sorted(inspections, key=lambda inspection: inspection.date)
    if in_order and in_order[0].date < commissioned:
        raise ValueError(
            f"the inspection of {in_order[0].date:%Y-%m-%d} is before commissioning on {commissioned:%Y-%m-%d}; "
            "give a fabrication inspection the date of commissioning"
        )
    check_findings(in_order, wall_mm)


class ScheduleSettings(Settings):
    """How future inspections are made."""

    pod: PodSetting = DEFAULT_POD
    shortest_interval_years: Annotated[Number, Field(ge=0.1, le=10)] = 0.5


class PlanSettings(ScheduleSettings):
    """A weld's future inspections, and the scatter of its sampled cracks (Mai 2018, table 3.4 and section 3.10).

    Each scatter is lognormal about the weld's own value. A distribution in the weld's crack table replaces it.
    """

    extension_years: Annotated[NotNegative, Field(le=100)] = 0.0
    calibrate: StrictBool = True
    samples: Samples = 4096
    seed: Seed = 0
    depth_cov: Cov = 0.66
    aspect_cov: Cov = 0.40
    first_stage_cov: Cov = 1.7
    growth_cov: Cov = 0.6  # of the second stage, or of a law with one stage
    threshold_cov: Cov = 0.4
    stress_cov: Cov | None = None  # default: the S-N model's, of the SCF and the measurement
    sif_cov: Cov = 0.05
    yield_cov: Cov = 0.07
    tensile_cov: Cov = 0.04
    toughness_scatter: StrictBool = True  # Weibull, with the weld's toughness as its median
