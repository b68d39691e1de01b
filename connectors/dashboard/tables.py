"""The tables behind the pages, as CSV with their units in the column names."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
import orjson

from connectors.dashboard.farm_row import Change, Standing
from connectors.dashboard.plots.calendar import counted_days
from connectors.dashboard.views import WeldView
from connectors.reports.csv_text import cell
from pipeline.reliability.loads.results import LoadDetail
from pipeline.units import iso

Columns = Mapping[str, Sequence[Any]]

_ARTIFACT = (
    "turbine",
    "weld",
    "status",
    "remaining_life_years",
    "design_life_left_years",
    "annual_pf",
    "next_inspection",
    "day_change_years",
    "month_change_years",
    "strain_until",
    "availability",
    "warnings",
)


def weld_row(standing: Standing) -> dict[str, Any]:
    """A row of the farm's table."""
    summary, lives = standing.summary, standing.summary.remaining_life_years
    return {
        "turbine": summary.turbine,
        "weld": summary.weld,
        "status": standing.verdict,
        "remaining_life_years": lives.reliability,
        "design_life_left_years": standing.design_left_years,
        "annual_pf": summary.reliability.annual_pf,
        "next_inspection": summary.next_inspection,
        **_change("day", standing.since_day),
        **_change("month", standing.since_month),
        "damage_total": summary.damage.total,
        "miner_life_years": lives.miner,
        "isodamage_life_years": lives.isodamage,
        "crack_life_years": lives.crack,
        "as_of": None if standing.as_of_us is None else iso(standing.as_of_us),
        "strain_until": summary.strain_until,
        "availability": summary.availability,
        "extrapolated": summary.extrapolated,
        "warnings": " | ".join(summary.warnings),
        "alerts": " ".join(dict.fromkeys(alert.code for alert in summary.alerts)),
        "governing_place": summary.governing.place,
        "governing_model": summary.governing.model,
        "full_year_life_years": lives.reliability_with_full_year,
        "dff": summary.dff,
    }


def artifact_row(standing: Standing) -> dict[str, Any]:
    """The row with the columns of the page, and its numbers to three digits."""
    row = weld_row(standing)
    return {name: float(f"{row[name]:.3g}") if isinstance(row[name], float) else row[name] for name in _ARTIFACT}


def _change(period: str, change: Change | None) -> dict[str, Any]:
    return {f"{period}_change_years": change and change.years, f"{period}_change_over_days": change and change.days}


def ranking_csv(ranking: Iterable[Standing]) -> bytes:
    rows = [weld_row(standing) for standing in ranking]
    return _csv({name: [row[name] for row in rows] for name in rows[0]})


def rows_csv(rows: Sequence[Any]) -> bytes:
    """Write dataclasses of one kind, with a column for each field."""
    return _csv(_rows(rows))


def weld_csvs(weld: WeldView) -> dict[str, bytes]:
    """By file name. A table without rows is left out."""
    return {f"{name}.csv": _csv(columns) for name, columns in weld_tables(weld).items() if any(columns.values())}


def weld_tables(weld: WeldView) -> dict[str, Columns]:
    """The numbers behind each plot of a weld's page."""
    detail, by_angle = weld.detail, weld.summary.measured_by_angle
    return {
        "damage": _over_life(weld, detail.damage),
        "angles": {"angle_deg": [float(angle) for angle in by_angle], "measured_damage": list(by_angle.values())},
        "probability": _probabilities(weld),
        "history": _history(weld),
        "importance": {"variable": list(detail.importance), "share": list(detail.importance.values())},
        "sensitivities": _rows(detail.sensitivities),
        "crack": _over_life(weld, detail.crack),
        "failure_diagram": _diagram(weld),
        "spectrum": _lists(detail.spectrum),
        "design": _over_life(weld, detail.design),
        "bins": _rows(detail.bins),
        "months": _lists(detail.loads.months),
        "directions": _directions(detail.loads),
        "worst_records": _rows(detail.worst_records),
        "availability": _availability(weld),
        "faults": _rows(detail.faults),
        "assumptions": {"assumption": list(detail.assumptions), "value": list(detail.assumptions.values())},
    }


def _lists(series: Any) -> Columns:
    return {name: values for name, values in vars(series).items() if isinstance(values, list)} if series else {}


def _rows(rows: Sequence[Any]) -> Columns:
    return {field.name: [getattr(row, field.name) for row in rows] for field in fields(rows[0])} if rows else {}


def _over_life(weld: WeldView, curve: Any) -> Columns:
    if curve is None:
        return {}
    columns = dict(_lists(curve))
    return {"date": weld.days(curve.years), "age_years": columns.pop("years"), **columns}


def _probabilities(weld: WeldView) -> Columns:
    columns: dict[str, list[Any]] = {}
    for name, curve in (
        ("monitoring", weld.detail.probability),
        ("inspections", weld.detail.probability_with_inspections),
        ("plan", weld.detail.probability_with_plan),
    ):
        if curve:
            for column, values in {"model": [name] * len(curve.years), **_over_life(weld, curve)}.items():
                columns.setdefault(column, []).extend(values)
    return columns


def _history(weld: WeldView) -> Columns:
    columns = dict(_lists(weld.history))
    times = np.array(columns.pop("as_of_us", []), "datetime64[us]")
    return {"as_of": np.datetime_as_string(times, "s", "UTC").tolist(), **columns}


def _diagram(weld: WeldView) -> Columns:
    if (diagram := weld.detail.failure_diagram) is None:
        return {}
    return {
        "series": ["crack"] + ["line"] * len(diagram.line_load_ratio),
        "load_ratio": [diagram.load_ratio, *diagram.line_load_ratio],
        "fracture_ratio": [diagram.fracture_ratio, *diagram.line_fracture_ratio],
    }


def _directions(loads: LoadDetail) -> Columns:
    damage = {f"damage_{name}": values for name, values in _lists(loads.angles).items() if name != "angle_deg"}
    wind = {f"wind_share_{name}": values for name, values in _lists(loads.rose).items() if name != "direction_deg"}
    angles = loads.angles.angle_deg if loads.angles else loads.rose.direction_deg if loads.rose else []
    return {"angle_deg": angles, **damage, **wind}


def _availability(weld: WeldView) -> Columns:
    days = counted_days(weld.detail.availability, weld.standing.as_of_us) if weld.detail.availability else {}
    return {"date": list(days), "counted_percent": list(days.values())}


def _csv(columns: Columns) -> bytes:
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [list(columns), *zip(*map(_cells, columns.values()), strict=True)]
    )
    return stream.getvalue().encode()


def _cells(column: Sequence[Any]) -> list[Any]:
    """Numbers go by way of JSON, which writes a whole column in the time that Python takes for a tenth."""
    if str in map(type, column):
        return [cell(value) for value in column]
    return orjson.dumps(column)[1:-1].decode().replace("null", "").replace('"', "").split(",")
