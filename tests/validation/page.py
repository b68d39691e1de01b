"""Writes the computed tables and the picture of docs/validation.md: python -m tests.validation.page"""

import re
from pathlib import Path

from connectors.reports.panels import Panel, Series
from connectors.reports.plot import write_plot
from connectors.reports.result import StudyResult
from tests.published import hellum, rege
from tests.validation.tables import TABLES, shaft_path, tube_growth
from tests.validation.turbulence import STATISTICS, turbulence

PAGE = Path(__file__).parents[2] / "docs" / "validation.md"
OF_PUBLIC_DATA = {"turbulence": turbulence}


def markdown(name):
    header, *rows = (TABLES | OF_PUBLIC_DATA)[name]()
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (header, ["---"] * len(header), *rows))


def place(name):
    """Matches the table that follows its name in a comment."""
    return re.compile(rf"(?<=<!-- {name} -->\n\n)(\|.*\n)*")


def picture():
    shapes = [
        Series("beach marks", list(hellum.BEACH_MARKS), list(hellum.BEACH_MARKS.values()), "points", 6),
        Series("bending, long flaw", *shaft_path(), "line", 0),
        Series("bending, round flaw", *shaft_path(aspect=1), "dashed", 0),
        Series("tension, long flaw", *shaft_path(loading="tension"), "line", 1),
    ]
    panels = [Panel("Depth (mm)", "a/c", shapes, "Hellum's shaft", log_x=True)]
    for name, (_, cycles, lengths) in rege.GROWTH.items():
        series = [Series("measured", cycles, lengths, "points", 6)]
        for colour, group in enumerate(rege.GROUPS):
            path = tube_growth(name, rege.group_law(group), rege.short_tube())["path"]
            series.append(Series(f"law {group}", path["cycles"], 2 * path["depth_mm"], "line", colour))
        panels.append(Panel("Cycles", "Length, tip to tip (mm)", series, f"Rege's tube {name}"))
    return StudyResult("Predictions beside measurements", {}, (), panels)


if __name__ == "__main__":
    text = PAGE.read_text(encoding="utf-8")
    for table in TABLES | (OF_PUBLIC_DATA if STATISTICS.exists() else {}):
        text = place(table).sub(markdown(table), text, count=1)
    PAGE.write_text(text, encoding="utf-8")
    write_plot(picture(), PAGE.parent / "images" / "validation.png")
