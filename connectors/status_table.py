"""A farm's status as a table to read."""

import shutil
import textwrap
from collections import Counter, defaultdict
from typing import Any

from pipeline.reliability.assessment import LIFE_CAP_YEARS

# Two lines of heading, and the side that the column keeps to.
_COLUMNS = (
    ("", "Turbine", "<"),
    ("", "Weld", "<"),
    ("Life,", "years", ">"),
    ("Annual", "failure", ">"),
    ("Miner's", "sum", ">"),
    ("Life by", "Miner", ">"),
    ("", "isodamage", ">"),
    ("", "crack", ">"),
    ("Next", "inspection", "<"),
    ("Newest data,", "UTC", "<"),
    ("", "Notes", "<"),
)
_LEGEND = (
    "Life is the time left until the annual failure probability passes its target.\n"
    "The other lives allow for no uncertainty; Miner's and the isodamage life include the design fatigue factor."
)
_MOST_NAMED = 6


def print_status(status: dict[str, Any]) -> None:
    width = min(max(shutil.get_terminal_size((120, 24)).columns, 60), 120)
    print(status_text(status, width))


def status_text(status: dict[str, Any], width: int = 120) -> str:
    """The welds with the shortest life first, then each alert once, with the welds that it concerns."""
    newest = {turbine["turbine"]: turbine["newest_data"] for turbine in status["turbines"]}
    welds = sorted(status["welds"], key=lambda weld: weld["remaining_life_years"]["reliability"] or -1)
    tops, headings, sides = zip(*_COLUMNS, strict=True)
    rows = [tops, headings, *(_row(weld, newest[weld["turbine"]]) for weld in welds)]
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
    return "\n".join([title, "", *lines, "", _LEGEND, *alerts])


def _bullet(text: str, width: int) -> str:
    return textwrap.fill(text, width, initial_indent="  - ", subsequent_indent="    ", break_on_hyphens=False)


def _row(weld: dict[str, Any], newest: str | None) -> tuple[str, ...]:
    lives, reliability = weld["remaining_life_years"], weld["reliability"]
    levels = Counter(alert["level"] for alert in weld["alerts"] if not alert["muted"] and alert["level"] != "note")
    notes = [
        reliability["status"].replace("_", " ") * (reliability["status"] != "ok"),
        "inspected" * (reliability["model"] == "inspections"),
        "extrapolated" * bool(weld["extrapolated"]),
        *(f"{count} {level}{'s' * (count > 1)}" for level, count in levels.items()),
    ]
    return (
        weld["turbine"],
        weld["weld"],
        _years(lives["reliability"]),
        _probability(reliability["annual_pf"]),
        "-" if weld["damage"]["total"] is None else f"{weld['damage']['total']:.3g}",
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
