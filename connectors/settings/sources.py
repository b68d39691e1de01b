"""Where a turbine's data comes from, and how its columns are to be read."""

import codecs
import re
from datetime import timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from connectors.settings.model import Moment, Number, Positive, Settings, suggestion

MAX_RATE_HZ = 20_000
FILL_IN = "FILL IN"  # what `beachmark init` writes for a value that it cannot know

_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
_NAME_CODES = {
    "Y": r"\d{4}",
    **dict.fromkeys("ymdHIMS", r"\d\d"),
    "j": r"\d{3}",
    "f": r"\d{1,6}",
    "b": r"[A-Za-z]{3}",
    "B": r"[A-Za-z]{3,9}",
    "p": r"[AaPp][Mm]",
    "z": r"(?:Z|[+-]\d\d:?\d\d)",
}


def zone_named(name: str) -> tzinfo:
    """The zone with this IANA name, or the fixed offset written as +01:00 or UTC+1."""
    if name.upper() in ("UTC", "GMT", "Z"):
        return timezone(timedelta(0))
    if offset := _OFFSET.fullmatch(name):
        return timezone(int(f"{offset[1]}1") * timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0)))
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(zone for zone in available_timezones() if "/" in zone) if len(name) > 4 else [])
        raise ValueError(
            f'{name!r} is not a time zone. Write "UTC", a place such as "Europe/Berlin", or a fixed offset such as '
            f'"+01:00". {hint if hint.startswith("Did") else ""}'.strip()
        ) from None


def _zone(name: str) -> str:
    zone_named(name)
    return name


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError(f'{name!r} is not an encoding; write one such as "utf-8", "cp1252" or "shift_jis"') from None
    return codecs.lookup(name).name


def _separator(text: str) -> str:
    if not re.fullmatch(r"[\t !#-/:-@|~^]", text):
        raise ValueError(f'{text!r} is no separator; write one mark in double quotes, as in ";", or "\\t" for a tab')
    return text


def name_pattern(spelling: str) -> re.Pattern[str]:
    """What finds a date and time of this `strptime` spelling anywhere in a file's name."""
    parts = re.split(r"(%.)", spelling)
    pattern = "".join(_NAME_CODES[part[1]] if at % 2 else re.escape(part) for at, part in enumerate(parts))
    return re.compile(r"(?<!\d)" * (parts[0] == "") + pattern + r"(?!\d)" * (parts[-1] == ""))


def _name_spelling(spelling: str) -> str:
    codes = re.findall(r"%(.?)", spelling)
    is_dated = {"Y", "y"} & {*codes} and ("j" in codes or ("d" in codes and {"m", "b", "B"} & {*codes}))
    if not is_dated or not _NAME_CODES.keys() >= {*codes} or len({*codes}) < len(codes):
        raise ValueError(
            f'{spelling!r} spells no date; write it as in "%Y%m%d_%H%M%S", with each of these codes once at most: '
            + " ".join(f"%{code}" for code in _NAME_CODES)
        )
    return spelling


def _patterns(files: str | tuple[str, ...]) -> str | tuple[str, ...]:
    for pattern in [files] if isinstance(files, str) else files:
        if not pattern.strip() or min(pattern) < " ":
            raise ValueError(f'{pattern!r} is no path; write one as in "data/*.csv", with / for \\')
    return files


def _column(name: str) -> str:
    if not name.strip():
        raise ValueError("write the column's name, or leave the key out")
    return name


def _texts(value: Any) -> Any:
    parts = value if isinstance(value, list | tuple) else [value]
    if value is not None and not all(isinstance(part, str) for part in parts):
        raise ValueError(f"write text in quotes, or a list of such texts, not {value!r:.60}")
    return value


Texts = Annotated[str | tuple[str, ...], BeforeValidator(_texts)]
ColumnName = Annotated[str, AfterValidator(_column)]


class Source(Settings):
    """Keys left at None are worked out from each file; where a file leaves them open, the reader asks for them."""

    files: Annotated[Texts, AfterValidator(_patterns)] = ()
    time: Texts | None = None  # one column, or several: date and time, or year to second
    timezone: Annotated[str, AfterValidator(_zone)] | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    time_format: str | None = None  # as for strptime
    start: Moment | None = None  # where time counts seconds from the start of a run
    starts: dict[str, Moment] = Field(default_factory=dict)  # the same by file name
    start_from_name: Annotated[str, AfterValidator(_name_spelling)] | None = None  # as for strptime
    separator: Annotated[str, AfterValidator(_separator)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    sheet: str | None = None  # of a workbook, or a TDMS group; may hold wildcards
    member: str | None = None  # of a zip file, likewise
    point: dict[str, Number] | None = None  # of a netCDF grid: latitude, longitude and any other dimension
    id_column: str | None = None  # where one file holds several turbines
    id_value: str | None = None  # this turbine's name in that column, if not its id
    missing_values: tuple[Number, ...] | None = None  # replaces the usual codes
    ignore_file_units: bool = False

    @field_validator("*", mode="before")
    @classmethod
    def _filled_in(cls, value: Any) -> Any:
        if value == FILL_IN:
            raise ValueError(f'replace "{FILL_IN}" with the value')
        return value

    @model_validator(mode="after")
    def _id_value_needs_its_column(self) -> Self:
        if self.id_value is not None and self.id_column is None:
            raise ValueError("id_value needs id_column, the column that names the turbine in each row")
        return self

    @property
    def patterns(self) -> tuple[str, ...]:
        return (self.files,) if isinstance(self.files, str) else self.files

    @property
    def time_columns(self) -> tuple[str, ...]:
        return (self.time,) if isinstance(self.time, str) else self.time or ()


class StrainSource(Source):
    unit: Literal["microstrain", "strain", "MPa", "kNm", "Nm", "MNm"]
    rate_hz: Annotated[Positive, Field(le=MAX_RATE_HZ)] | None = None


class AnySource(Source):
    """A file that is read without a farm, and may hold anything."""

    rate_hz: Positive | None = None


class ConditionSource(Source):
    stamp: Literal["start", "end"] = "start"

    @property
    def columns(self) -> dict[str, str]:
        """The column of each quantity that this source gives."""
        quantities = [name for name in type(self).model_fields if name not in ConditionSource.model_fields]
        return {name: getattr(self, name) for name in quantities if getattr(self, name) is not None}


class ScadaSource(ConditionSource):
    wind_speed: ColumnName
    wind_direction: ColumnName | None = None
    yaw: ColumnName | None = None
    power: ColumnName | None = None
    wind_speed_sd: ColumnName | None = None
    power_sd: ColumnName | None = None
    nacelle_acceleration: ColumnName | None = None


class MetoceanSource(ConditionSource):
    wave_height: ColumnName | None = None
    wave_period: ColumnName | None = None
    wind_speed: ColumnName | None = None
    wind_direction: ColumnName | None = None
