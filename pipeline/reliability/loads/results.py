"""What an assessment says of a weld's loads, as plain lists that go to JSON. Nothing here imports numpy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MonthlyDamage:
    """The months with strain. Damages are those of the measured records, at the hot spot."""

    month: list[str]
    days: list[float]
    measured: list[float]
    expected: list[float]  # what the same conditions gave before any change of load
    taken: list[float]  # the same at the level that time without strain is given then


@dataclass(frozen=True)
class DamageByAngle:
    angle_deg: list[float]
    measured: list[float]
    total: list[float]  # since commissioning
    per_year: list[float]  # from today on, under the long-term wind rose


@dataclass(frozen=True)
class WindRose:
    """The share of the time with wind from each direction: in the long term, and while the strain was measured."""

    direction_deg: list[float]
    long_term: list[float]
    measured: list[float]


@dataclass(frozen=True)
class LoadSignature:
    """What a ring measured in each state and wind speed, in few enough numbers to compare a fleet by."""

    ring: str
    kind: str  # its angles and bins: only rings of one id and kind are compared
    records: list[float]
    log_load: list[float | None]  # of the equivalent range at a slope of 4, as a moment
    log_inputs: list[list[float | None]]  # of the effective turbulence, and of each other input
    powers: list[list[float]]  # of the stress in each input


@dataclass(frozen=True)
class LoadDetail:
    months: MonthlyDamage | None = None
    angles: DamageByAngle | None = None
    rose: WindRose | None = None
    signature: LoadSignature | None = None
