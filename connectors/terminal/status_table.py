"""A farm's status as a table to read."""

import shutil
import textwrap
from collections import Counter, defaultdict
from typing import Any

from connectors.reports.place_words import PLACES
from pipeline.reliability.assessment import LIFE_CAP_YEARS

# Two lines of heading, and the side that the column keeps to.
_COLUMNS = (
    ("", "Turbine", "<"),
    ("", "Weld", "<"),
    ("Life,", "years", ">"),
    ("With a", "full year", ">"),
    ("Worst", "place", "<"),
    ("Annual", "failure", ">"),
    ("Miner's", "sum", ">"),
    ("", "dff", ">"),
    ("Life by", "Miner", ">"),
    ("", "isodamage", ">"),
    ("", "crack", ">"),
    ("Next", "inspection", "<"),
    ("Newest data,", "UTC", "<"),
    ("", "Notes", "<"),
)
_LEGEND = (
    "Life is the shortest that any model gives the weld's worst place: the time until the annual failure probability "
    "passes its target, unless a note names another model. The lives by Miner, isodamage and crack allow for no "
    "uncertainty, and the first two end when the damage times the design fatigue factor (dff) reaches 1."
)
_FULL_YEAR = (
    "With a full year is the life under the same loads without the uncertainty of short data: what a year of strain "
    "would earn if it bears them out."
)
_MOST_NAMED = 6


def print_status(status: dict[str, Any]) -> None:
    print(status_text(status, _width()))


def print_notes(of_farm: str, of_turbines: dict[str, str]) -> None:
    """Print the notes of the farm file, where it has any."""
    bullets = [_bullet(f"{turbine}: {note}", _width()) for turbine, note in of_turbines.items() if note]
    if lines := [textwrap.fill(of_farm, _width())] * bool(of_farm) + bullets:
        print("", *lines, sep="\n")


def _width() -> int:
    return min(max(shutil.get_terminal_size((120, 24)).columns, 60), 120)


def status_text(status: dict[str, Any], width: int = 120) -> str:
    """The welds with the shortest life first, then each alert once, with the welds that it concerns."""
    newest = {turbine["turbine"]: turbine["newest_data"] for turbine in status["turbines"]}
    welds = sorted(status["welds"], key=lambda weld: weld["remaining_life_years"]["reliability"] or -1)
    cells = [_row(weld, newest[weld["turbine"]]) for weld in welds]
    # A column in which no weld has anything to say is left out.
    columns = [(*column, *own) for column, *own in zip(_COLUMNS, *cells, strict=True) if any(own)]
    tops, headings, sides, *body = zip(*columns, strict=True)
    rows = [tops, headings, *body]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(2, tuple("-" * size for size in widths))
    lines = [
        "  ".join(f"{cell:{side}{size}}" for cell, side, size in zip(row, sides, widths, strict=True)).rstrip()
        for row in rows
    ]
    title = f"{status['farm']}, " + (f"as of {_time(status['as_of'])} UTC" if status["as_of"] else "not assessed yet")
    alerts = [
        line
        for heading, texts in _grouped_alerts(status["alerts"], len(welds)).items()
        for line in ("", heading, *(_bullet(text, width) for text in texts))
    ]
    legend = [textwrap.fill(text, width) for text in (_LEGEND, *[_FULL_YEAR] * ("full year" in headings))]
    return "\n".join([title, "", *lines, "", *legend, *alerts])


def _bullet(text: str, width: int) -> str:
    return textwrap.fill(text, width, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def _row(weld: dict[str, Any], newest: str | None) -> tuple[str, ...]:
    lives, reliability = weld["remaining_life_years"], weld["reliability"]
    governing, full_year = weld["governing"], lives["reliability_with_full_year"]
    levels = Counter(alert["level"] for alert in weld["alerts"] if not alert["muted"] and alert["level"] != "note")
    notes = [
        reliability["status"].replace("_", " ") * (reliability["status"] != "ok"),
        f"life by {governing['model']}" * (governing["model"] not in (None, "probability")),
        "inspected" * (reliability["model"] == "inspections"),
        "computed" if weld["computed"] else "extrapolated" * bool(weld["extrapolated"]),
        *(f"{count} {level}{'s' * (count > 1)}" for level, count in levels.items()),
    ]
    return (
        weld["turbine"],
        weld["weld"],
        _years(lives["reliability"]),
        _years(full_year) if full_year else "",
        PLACES.get(governing["place"], "").removeprefix("weld "),
        _probability(reliability["annual_pf"]),
        "-" if weld["damage"]["total"] is None else f"{weld['damage']['total']:.3g}",
        "" if weld["dff"] is None else f"{weld['dff']:g}",
        *(_years(lives[model]) for model in ("miner", "isodamage", "crack")),
        weld["next_inspection"] or "-",
        _time(newest),
        ", ".join(filter(None, notes)),
    )


def _grouped_alerts(alerts: list[dict[str, Any]], welds: int) -> dict[str, list[str]]:
    """Under the heading of its level, each sentence once, with the turbines and welds that it concerns."""
    concerned = defaultdict(list)
    for alert in alerts:
        heading, text = f"{alert['level'].capitalize()}s:", alert["text"]
        if muted := alert["muted"]:
            heading, text = "Muted:", f"{text} (muted until {muted['until']}: {muted['reason']})"
        concerned[heading, alert["code"], text].append(alert)
    grouped = defaultdict(list)
    for (heading, code, text), alike in concerned.items():
        grouped[heading].append(f"{_places(alike, welds)} [{code}]: {text}")
    return grouped


def _places(alerts: list[dict[str, Any]], welds: int) -> str:
    if sum(alert["weld"] is not None for alert in alerts) == welds > 1:
        return "All welds"
    names = [" ".join(filter(None, (alert["turbine"], alert["weld"]))) or "The farm" for alert in alerts]
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def _years(years: float | None) -> str:
    return "-" if years is None else f"{LIFE_CAP_YEARS:.0f}+" if years >= LIFE_CAP_YEARS else f"{years:.1f}"


def _probability(pf: float | None) -> str:
    return "-" if pf is None else "<1e-12" if pf < 1e-12 else f"{pf:.2f}" if pf >= 0.1 else f"{pf:.1e}"


def _time(iso_time: str | None) -> str:
    return iso_time[:16].replace("T", " ") if iso_time else "-"
