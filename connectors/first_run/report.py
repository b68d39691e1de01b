"""The lines that `beachmark check` prints."""

from collections.abc import Mapping, Sequence

import numpy as np

from connectors.first_run.first_files import MOST_ROWS, FirstFile
from connectors.readers import Request
from connectors.readers.missing_values import quantities
from connectors.readers.units import condition_unit
from connectors.settings.curves import build_curve
from connectors.settings.rings import DirectSpot, RingSettings
from connectors.settings.sources import StrainSource
from connectors.settings.welds import Weld
from pipeline.arrays import Floats, Ints
from pipeline.signals.record import Resolved
from pipeline.units import SECOND_US, iso

_TOPICS = ("time", "zone", "stamps", "order", "point", "left out")


def entry(topic: str, text: str) -> str:
    # A file's own words must not steer the terminal.
    return f"    {topic:9} " + "".join(letter if letter.isprintable() else " " for letter in text)


def file_lines(
    file: FirstFile, request: Request, gauges: Sequence[str], units: Mapping[str, str] | None = None
) -> list[str]:
    """Describe a file. `units` are those of the columns that are neither gauges nor temperatures."""
    if not file.samples:
        return [entry("PROBLEM", file.problem)]
    time, facts = file.samples.time_us, file.facts
    rows = f"{len(time):,} rows" if file.whole else f"only the first {MOST_ROWS:,} or so rows were read"
    lines = [entry("file", file.name), entry("format", facts["format"])]
    lines += [entry(topic, facts[topic]) for topic in _TOPICS if topic in facts]
    lines += [entry("remark", text) for topic, text in facts.items() if topic.startswith("remark ")]
    lines += [entry("span", f"{iso(time[0])} to {iso(time[-1])}, {rows}"), entry("rate", _rate(time))]
    if getattr(request.source, "stamp", None):
        lines.append(entry("means", f"stamped at the {getattr(request.source, 'stamp', '')} of their interval"))
    table: list[tuple[str, ...]] = [("", "in the file", "unit", "least", "mean", "most", "missing")]
    for column, values in zip(request.columns, file.samples.values, strict=True):
        if f"column {column}" in facts:
            table.append(_column_row(column, values, facts, request, column in gauges, (units or {}).get(column, "°C")))
    widths = [max(map(len, cells)) for cells in zip(*table, strict=True)]
    for number, row in enumerate(table):
        cells = [
            cell.ljust(width) if at < 3 else cell.rjust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ]
        lines.append(entry("" if number else "columns", "  ".join(cells)))
    return lines + [entry("note", note) for note in file.notes]


def _rate(time: Ints) -> str:
    steps = np.diff(time)
    if not len(steps):
        return "a single row"
    usual = float(np.median(steps))
    gaps = steps > 2.5 * usual
    step_s = (float(steps[~gaps].mean()) if usual < SECOND_US else usual) / SECOND_US
    pace = f"{1 / step_s:.4g} Hz" if step_s <= 1 else f"a row every {step_s:g} s"
    return (
        f"{pace}; gaps: {gaps.sum()}, the longest {steps.max() / SECOND_US:g} s" if gaps.any() else f"{pace}; no gaps"
    )


def _column_row(
    column: str, values: Floats, facts: dict[str, str], request: Request, is_gauge: bool, other_unit: str
) -> tuple[str, ...]:
    source, declared = request.source, facts[f"unit {column}"]
    quantity = quantities(source).get(column)
    unit = (
        condition_unit(quantity)
        if quantity
        else source.unit
        if isinstance(source, StrainSource) and is_gauge
        else other_unit
    )
    present = values[~np.isnan(values)]
    numbers = [f"{statistic(present):.6g}" if len(present) else "-" for statistic in (np.min, np.mean, np.max)]
    if unit == "degrees":
        numbers[1] = "-"  # directions have no plain mean
    return (
        quantity or column,
        facts[f"column {column}"]
        + (f" ({declared})" if declared and declared not in facts[f"column {column}"] else ""),
        unit,
        *numbers,
        f"{len(values) - len(present):,}",
    )


def spot_title(spot: RingSettings | DirectSpot) -> str:
    if isinstance(spot, DirectSpot):
        gauges = ", ".join(f"{name} at {mm:g} mm" if mm else name for name, mm in spot.distances_mm.items())
        return f"  Gauges of weld {spot.id}: {gauges}"
    angles = ", ".join(f"{name} at {angle:g}°" for name, angle in spot.angles.items())
    kind = f"gauges on the {spot.gauge_face} face" if spot.gauges else "moments"
    return f"  Ring {spot.id}: {spot.outer_diameter_mm:g} x {spot.wall_mm:g} mm; {kind}: {angles}"


def record_lines(start_us: int, resolved: Resolved, direct: bool) -> list[str]:
    flags = f"flags: {', '.join(resolved.flags)}" if resolved.flags else "clean"
    lines = [entry("record", f"{iso(start_us)}, {resolved.coverage:.0%} covered, {flags}")]
    if resolved.stress.size:
        axial, north, east = np.ptp(resolved.stress, axis=1)
        ranges = f"{north:.3g} MPa in bending at 0°, {east:.3g} at 90°, {axial:.3g} axial"
        lines.append(entry("ranges", f"{axial:.3g} MPa" if direct else ranges))
    return lines + [
        entry("fault", f"{gauge}: {reason}, {count:,} sample{'s' * (count != 1)}")
        for gauge, reason, count in resolved.faults
    ]


def weld_title(weld: Weld) -> str:
    curve = build_curve(weld.curve)
    name = weld.curve if isinstance(weld.curve, str) else "its own curve"
    where = f" {weld.ring}" if weld.is_computed else f" on ring {weld.ring}" if weld.ring else ""
    nominal = "computed" if weld.is_computed else "measured"
    return (
        f"  Weld {weld.id}{where}: {name}, SCF {weld.sn_scf:.4g}, wall {weld.wall_mm:g} mm, design fatigue factor "
        f"{weld.dff:g}; S-N stress is {weld.sn_factor(curve):.3f} x the {nominal} stress"
    )
