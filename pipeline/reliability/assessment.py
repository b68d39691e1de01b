"""What an assessment says of a weld: plain numbers and short lists, which go to JSON as they are.

None is "not known"; the status or an alert says why. `years` count from commissioning. Damage is Miner's sum at the
hot spot, without the design fatigue factor.
"""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal

from pipeline.alerts import Alert
from pipeline.reliability.loads.results import LoadDetail

LIFE_CAP_YEARS = 100.0

Status = Literal["ok", "no_data", "no_damage", "not_converged", "poor_sample", "contradictory", "error"]
PlaceKind = Literal["weld", "stated_flaw", "found_crack", "repair"]  # "weld" is the weld at large
LifeModel = Literal["probability", "crack", "miner", "isodamage"]


@dataclass(frozen=True)
class Damage:
    measured: float | None = None
    filled: float | None = None
    before_monitoring: float | None = None
    total: float | None = None


@dataclass(frozen=True)
class TrackedIsodamage:
    measured: float | None = None


@dataclass(frozen=True)
class TrackedCrack:
    depth_mm: float | None = None
    half_length_mm: float | None = None
    depth_with_sequence_mm: float | None = None


@dataclass(frozen=True)
class Reliability:
    annual_pf: float | None = None  # in the twelve months after the assessment's date
    beta: float | None = None  # the index of `annual_pf`
    status: Status = "no_data"
    model: Literal["monitoring", "inspections"] = "monitoring"  # whether inspections bear on these figures
    cumulative_pf: float | None = None  # from commissioning to the end of those twelve months
    target_annual_pf: float | None = None


@dataclass(frozen=True)
class Lives:
    """Years from the assessment's date, from 0 to the cap."""

    miner: float | None = None
    isodamage: float | None = None
    crack: float | None = None
    reliability: float | None = None  # the headline: that of the worst place
    crack_with_sequence: float | None = None
    reliability_without_inspections: float | None = None
    reliability_with_full_year: float | None = None  # where short data cuts the headline: without that uncertainty


@dataclass(frozen=True)
class Place:
    """A place of the weld that can fail, with the shortest life that any model gives it."""

    place: PlaceKind | None = None
    date: str | None = None  # of the last finding there
    life_years: float | None = None
    model: LifeModel | None = None  # which gives that life
    annual_pf: float | None = None


@dataclass(frozen=True)
class AgainstDesign:
    """The weld's load beside the one that it was designed for."""

    load_ratio: float  # our equivalent range for the design life, over the design's
    life_years: float  # until the design's load is used up
    used: float  # the share of that load so far
    range_mpa: float  # our equivalent range of nominal stress, at the design's slope and cycles


@dataclass(frozen=True)
class Summary:
    """A weld's entry in `status --json`. Dates and times are ISO text."""

    turbine: str
    weld: str
    hot_spot_deg: int | None = None  # with the most measured damage
    records: int = 0
    damage: Damage = Damage()
    measured_by_angle: dict[str, float] = field(default_factory=dict)
    isodamage: TrackedIsodamage = TrackedIsodamage()
    crack: TrackedCrack = TrackedCrack()
    reliability: Reliability = Reliability()
    remaining_life_years: Lives = Lives()
    next_inspection: str | None = None
    alerts: list[Alert] = field(default_factory=list)
    inspection_plan: list[str] = field(default_factory=list)
    damage_band: tuple[float, float] | None = None  # holds `damage.total` with a probability of 90 %
    age_years: float | None = None
    design_life_years: float | None = None
    strain_from: str | None = None
    strain_until: str | None = None
    availability: float | None = None  # the share of the time from `strain_from` to the assessment that was counted
    slow_cycle_share: float | None = None  # of the measured damage
    unmeasured_climate_share: float | None = None  # the share of an average year in bins that were never measured
    extrapolated: str | None = None  # from what, for a weld without gauges of its own
    computed: bool = False  # its stress comes from the model of the structure
    design: AgainstDesign | None = None
    dff: float | None = None  # in the lives by Miner's sum and by isodamage
    governing: Place = Place()  # the worst of `places`, whose life is the headline
    places: list[Place] = field(default_factory=list)
    equivalent_range_mpa: float | None = None  # nominal, of 10 million cycles at a slope of 4, for a coming year
    governing_angle_deg: int | None = None  # with the most damage over the whole life; the lives are of this angle

    @property
    def warnings(self) -> list[str]:
        """The alerts' sentences."""
        return [alert.text for alert in self.alerts]

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"warnings": self.warnings}


@dataclass(frozen=True)
class DamageCurve:
    """Cumulative damage over the whole life. The four parts add up to `total`; `low` and `high` are its 90 % band."""

    years: list[float]
    before_monitoring: list[float]
    measured: list[float]
    filled: list[float]
    forecast: list[float]
    total: list[float]
    low: list[float]
    high: list[float]
    isodamage: list[float | None]  # the whole-life cycle ratio, 1 at failure


@dataclass(frozen=True)
class DesignCurve:
    """The share of the design load that is used over the whole life, and that load as nominal stress."""

    years: list[float]
    used: list[float]
    range_mpa: float
    slope: float
    cycles: float


@dataclass(frozen=True)
class ProbabilityCurve:
    """`annual_pf` is that of the year which ends at `years`."""

    years: list[float]
    annual_pf: list[float | None]
    cumulative_pf: list[float | None]


@dataclass(frozen=True)
class Sensitivity:
    """The life from monitoring with one setting lower and higher."""

    setting: str
    label: str
    value: float
    low_value: float
    high_value: float
    life_at_low_years: float | None
    life_at_high_years: float | None


@dataclass(frozen=True)
class SamplingCheck:
    """The cumulative failure probability at one time, by FORM and by importance sampling."""

    years: float
    form_pf: float
    sampled_pf: float
    sampled_cov: float  # the sampling error over `sampled_pf`


@dataclass(frozen=True)
class CrackCurve:
    """The whole-life crack. A depth is None once the weld has failed."""

    years: list[float]
    depth_mm: list[float | None]
    depth_with_sequence_mm: list[float | None]
    final_depth_mm: float
    failure: str | None  # the criterion that ends the life, if it ends within the cap


@dataclass(frozen=True)
class FailureDiagram:
    """Today's whole-life crack under the highest measured stress, and the line beyond which it fails."""

    load_ratio: float
    fracture_ratio: float
    line_load_ratio: list[float]
    line_fracture_ratio: list[float]
    depth_mm: float
    peak_stress_mpa: float


@dataclass(frozen=True)
class Spectrum:
    """Cycles by class of S-N stress range (all factors included), and the S-N curve's life at each range."""

    range_mpa: list[float]
    measured_cycles: list[float]
    design_life_cycles: list[float]  # measured and estimated, from commissioning to the end of the design life
    curve_cycles: list[float | None]  # None below the cut-off
    curve: str


@dataclass(frozen=True)
class WindBin:
    """One range of wind speed in one state. Without SCADA there is one, with no speeds."""

    from_m_s: float | None  # None: the wind is not known
    to_m_s: float | None  # None: no upper edge
    state: Literal["producing", "parked", "unknown"]
    records: float  # measured; a partial record counts by its coverage
    measured_damage: float
    damage_per_record: float  # as the filling and the forecast take it
    climate_share: float  # of an average year
    damage_per_year: float
    source: Literal["measured", "merged", "thin", "unmeasured"]
    sea_states: int  # bins of wave height and period within it
    scale_mpa: float  # the Weibull distribution of its S-N stress ranges
    shape: float
    cycles_per_record: float


@dataclass(frozen=True)
class DamagingRecord:
    start: str
    damage: float
    wind_speed_m_s: float | None
    power_kw: float | None
    wave_height_m: float | None


@dataclass(frozen=True)
class Availability:
    """The counted share of each day, in whole per cent, from the first day of strain to the last."""

    first_day: str
    percent: list[int]


@dataclass(frozen=True)
class GaugeFault:
    gauge: str
    reason: str
    records: int
    first: str
    last: str


@dataclass(frozen=True)
class Detail:
    """What stands behind the summary. A part that could not be worked out is None or empty."""

    damage: DamageCurve | None = None
    probability: ProbabilityCurve | None = None  # from monitoring
    probability_with_inspections: ProbabilityCurve | None = None  # given those that were done
    probability_with_plan: ProbabilityCurve | None = None  # and if the planned ones find nothing
    importance: dict[str, float] = field(default_factory=dict)  # by label; they add up to 1, at the end of the life
    sensitivities: list[Sensitivity] = field(default_factory=list)
    sampling_check: SamplingCheck | None = None
    crack: CrackCurve | None = None
    failure_diagram: FailureDiagram | None = None
    spectrum: Spectrum | None = None
    design: DesignCurve | None = None
    bins: list[WindBin] = field(default_factory=list)
    worst_records: list[DamagingRecord] = field(default_factory=list)
    availability: Availability | None = None
    faults: list[GaugeFault] = field(default_factory=list)
    assumptions: dict[str, str] = field(default_factory=dict)  # label: text
    loads: LoadDetail = field(default_factory=LoadDetail)


@dataclass(frozen=True)
class WeldAssessment:
    summary: Summary
    detail: Detail = field(default_factory=Detail)


@dataclass(frozen=True)
class TurbineAssessment:
    turbine: str
    as_of_us: int
    newest_data_us: int | None  # the end of the turbine's strain or SCADA, whatever `as_of_us` is
    version: str
    welds: list[WeldAssessment]
