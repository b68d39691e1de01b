"""Assessments in the store.

`assessments` has a flat row for each weld and day, with the settings and version that made it. `latest` has the
assessment that was made last, with the detail behind it; detail for every day would outweigh all other results.
"""

import io
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, reduce
from pathlib import Path
from typing import Any

import pyarrow as pa
from pydantic import TypeAdapter

from connectors.store.added_columns import ADDED
from connectors.store.columns import array, rows_where
from connectors.store.files import TIME, read_parquet, write_text
from connectors.store.names import safe_name
from connectors.store.store import Store
from connectors.store.tables import Table
from pipeline.alerts import Alert
from pipeline.errors import InputError
from pipeline.reliability.assessment import Detail, Summary, TurbineAssessment, WeldAssessment
from pipeline.spans import FOREVER
from pipeline.units import DAY_US, iso

ASSESSMENTS = Table("assessments", None, "Y")
LATEST, LATEST_FILE = "latest", "latest.parquet"

_TEXT, _NUMBER = pa.string(), pa.float64()
# A column, its type, and where in the summary it comes from.
_FLAT = (
    ("turbine", _TEXT, "turbine"),
    ("weld", _TEXT, "weld"),
    ("status", _TEXT, "reliability.status"),
    ("model", _TEXT, "reliability.model"),
    ("life_years", _NUMBER, "remaining_life_years.reliability"),
    ("miner_life_years", _NUMBER, "remaining_life_years.miner"),
    ("isodamage_life_years", _NUMBER, "remaining_life_years.isodamage"),
    ("crack_life_years", _NUMBER, "remaining_life_years.crack"),
    ("annual_pf", _NUMBER, "reliability.annual_pf"),
    ("beta", _NUMBER, "reliability.beta"),
    ("damage_measured", _NUMBER, "damage.measured"),
    ("damage_filled", _NUMBER, "damage.filled"),
    ("damage_before_monitoring", _NUMBER, "damage.before_monitoring"),
    ("damage_total", _NUMBER, "damage.total"),
    ("isodamage_measured", _NUMBER, "isodamage.measured"),
    ("crack_depth_mm", _NUMBER, "crack.depth_mm"),
    ("hot_spot_deg", _NUMBER, "hot_spot_deg"),
    ("records", pa.int64(), "records"),
    ("availability", _NUMBER, "availability"),
    ("next_inspection", _TEXT, "next_inspection"),
)
# Where the columns that format 1 lacks come from.
_ADDED_FROM = {
    "governing_place": "governing.place",
    "governing_model": "governing.model",
    "full_year_life_years": "remaining_life_years.reliability_with_full_year",
    "dff": "dff",
    "governing_angle_deg": "governing_angle_deg",
}
_FORMAT_1 = [
    *((name, kind) for name, kind, _ in _FLAT[:2]),
    ("as_of", TIME),
    *((name, kind) for name, kind, _ in _FLAT[2:]),
    *((name, _TEXT) for name in ("warnings", "version", "settings")),
]
_ADDED = [(name, added.kind) for name, added in ADDED["assessments"].items()]
_DAILY = [*_FORMAT_1, *_ADDED]
_LATEST = pa.schema([*_FORMAT_1, ("newest_data", TIME), ("summary", _TEXT), ("detail", _TEXT), *_ADDED])


@dataclass(frozen=True)
class LifeHistory:
    """A weld's headline figures on each day that was assessed."""

    as_of_us: list[int] = field(default_factory=list)
    life_years: list[float | None] = field(default_factory=list)
    miner_life_years: list[float | None] = field(default_factory=list)
    annual_pf: list[float | None] = field(default_factory=list)
    damage_total: list[float | None] = field(default_factory=list)


@dataclass(frozen=True)
class StoredSummary:
    as_of_us: int
    summary: Summary
    settings: str
    version: str


def write_assessment(store: Path, assessment: TurbineAssessment, settings: Mapping[str, str], inputs: str = "") -> bool:
    """Store it as the latest, and as that of its day. False if the store held just that already.

    `settings` is each weld's as JSON, and `inputs` a digest of all that went in, for `is_current`.
    """
    latest, turbine = _rows(assessment, settings), Store(store).turbine(assessment.turbine)
    daily = latest.select([name for name, _ in _DAILY])
    with turbine.writing():
        year = turbine.read_file(ASSESSMENTS, None, assessment.as_of_us)
        if year is not None:
            later = array(year, "as_of") // DAY_US - assessment.as_of_us // DAY_US
            daily = pa.concat_tables([rows_where(year, later < 0), daily, rows_where(year, later > 0)])
        stored = _read_latest(store, assessment.turbine)
        changed = stored is None or year is None or not (stored.equals(latest) and year.equals(daily))
        marker = _marker(store, assessment.turbine)
        if changed:
            marker.unlink(missing_ok=True)
            with turbine.transaction() as transaction:
                transaction.write(ASSESSMENTS, ASSESSMENTS.file_name(None, assessment.as_of_us), daily)
                transaction.write(LATEST, LATEST_FILE, latest)
        if inputs:
            write_text(marker, inputs)
    return changed


def is_current(store: Path, turbine_id: str, inputs: str) -> bool:
    """Whether the latest assessment was made from these inputs."""
    marker = _marker(store, turbine_id)
    return (
        marker.exists() and marker.read_bytes() == inputs.encode() and bool(_read_latest(store, turbine_id, ["weld"]))
    )


def latest_path(store: Path, turbine_id: str) -> Path:
    return store / LATEST / safe_name(turbine_id) / LATEST_FILE


def read_assessment(store: Path, turbine_id: str) -> TurbineAssessment | None:
    """The assessment that was made last."""
    table = _read_latest(store, turbine_id)
    if table is None:
        return None
    summaries = map(_summary, table["summary"].to_pylist())
    details = (_adapter(Detail).validate_json(text) for text in table["detail"].to_pylist())
    welds = [WeldAssessment(*weld) for weld in zip(summaries, details, strict=True)]
    return TurbineAssessment(
        turbine_id, _times(table, "as_of")[0], _times(table, "newest_data")[0], table["version"][0].as_py(), welds
    )


def read_summaries(store: Path, turbine_id: str) -> dict[str, StoredSummary]:
    """By weld, from the assessment that was made last. Quick: the detail stays on the disk."""
    table = _read_latest(store, turbine_id, ["weld", "as_of", "summary", "settings", "version"])
    if table is None:
        return {}
    columns = (table[name].to_pylist() for name in ("weld", "summary", "settings", "version"))
    return {
        weld: StoredSummary(as_of_us, _summary(summary), settings, version)
        for as_of_us, weld, summary, settings, version in zip(_times(table, "as_of"), *columns, strict=True)
    }


def read_life_history(store: Path, turbine_id: str, until_us: int | None = None) -> dict[str, LifeHistory]:
    """By weld, in time order, up to and including `until_us`."""
    names, end_us = list(vars(LifeHistory()))[1:], FOREVER if until_us is None else until_us + 1
    histories: dict[str, LifeHistory] = {}
    for path in Store(store).turbine(turbine_id).files(ASSESSMENTS, end_us=end_us):
        table = read_parquet(path, ["weld", "as_of", *names])
        figures = zip(_times(table, "as_of"), *(table[name].to_pylist() for name in names), strict=True)
        for weld, row in zip(table["weld"].to_pylist(), figures, strict=True):
            if row[0] < end_us:
                history = histories.get(weld) or histories.setdefault(weld, LifeHistory())
                for column, value in zip(vars(history).values(), row, strict=True):
                    column.append(value)
    return histories


def summary_rows(welds: Iterable[tuple[Summary, StoredSummary | None, Sequence[str]]]) -> pa.Table:
    """Rows as in `assessments`, from each weld's summary, what is stored of it if anything, and its warnings."""
    rows = (
        _flat(summary, warnings)
        | ({"as_of": iso(stored.as_of_us), "version": stored.version, "settings": stored.settings} if stored else {})
        for summary, stored, warnings in welds
    )
    return _table(rows, pa.schema(_DAILY))


def _rows(assessment: TurbineAssessment, settings: Mapping[str, str]) -> pa.Table:
    rows = (
        _flat(weld.summary, weld.summary.warnings)
        | {
            "as_of": iso(assessment.as_of_us),
            "version": assessment.version,
            "settings": settings.get(weld.summary.weld, "{}"),
            "newest_data": assessment.newest_data_us and iso(assessment.newest_data_us),
            "summary": _json(weld.summary.to_json()),
            "detail": _json(weld.detail),
        }
        for weld in assessment.welds
    )
    return _table(rows, _LATEST)


def _flat(summary: Summary, warnings: Sequence[str]) -> dict[str, Any]:
    sources = {name: source for name, _, source in _FLAT} | _ADDED_FROM
    row = {name: reduce(getattr, source.split("."), summary) for name, source in sources.items()}
    return row | {"warnings": "\n".join(warnings)}


def _table(rows: Iterable[dict[str, Any]], schema: pa.Schema) -> pa.Table:
    """By way of JSON, the one way to columns with nulls that does not import pandas."""
    from pyarrow.json import ParseOptions, ReadOptions, read_json

    text = "\n".join(map(_json, rows)).encode()
    options = ReadOptions(use_threads=False, block_size=len(text) + 1)
    return read_json(io.BytesIO(text), options, ParseOptions(explicit_schema=schema))


def _summary(text: str) -> Summary:
    """Format 1 has the sentences alone, which become alerts of one code."""
    stored = json.loads(text)
    where = {"turbine": stored["turbine"], "weld": stored["weld"]}
    alerts = [Alert.from_json(alert) for alert in stored.pop("alerts", ())]
    alerts = alerts or [Alert("earlier_warning", sentence, **where) for sentence in stored["warnings"]]
    return replace(_adapter(Summary).validate_python(stored), alerts=alerts)


def _json(value: Any) -> str:
    return json.dumps(value, default=vars, separators=(",", ":"), allow_nan=False)


def _read_latest(store: Path, turbine_id: str, columns: list[str] | None = None) -> pa.Table | None:
    """A damaged file counts as none: the next assessment makes it again."""
    try:
        return read_parquet(latest_path(store, turbine_id), columns)
    except (FileNotFoundError, InputError):
        return None


def _marker(store: Path, turbine_id: str) -> Path:
    # Beside the commit point and not in a table, because a revision depends on the order in which data arrived.
    return Store(store).turbine(turbine_id).work / "assessed"


def _times(table: pa.Table, name: str) -> list[Any]:
    return [time for chunk in table[name].chunks for time in chunk.view(pa.int64()).to_pylist()]


@cache
def _adapter(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
