"""Showing how a farm's settings and first files are understood. Nothing is stored."""

from collections.abc import Iterator
from itertools import islice
from math import isnan
from pathlib import Path

import numpy as np

from connectors.archive.parts import Archive
from connectors.first_run.first_files import read_first_files
from connectors.first_run.folder_dates import folder_dates
from connectors.first_run.patterns import left_out, why_no_match
from connectors.first_run.record_plot import plot_record
from connectors.first_run.report import entry, file_lines, record_lines, spot_title, weld_title
from connectors.readers.column_names import listing
from connectors.settings.farm import Farm, Turbine
from connectors.settings.model import suggestion
from connectors.settings.rings import DirectSpot, RingSettings
from connectors.store.names import safe_name
from flows.replay.modes import ModeFinder
from pipeline.alerts import Alert
from pipeline.counting import RingCounter
from pipeline.errors import InputError
from pipeline.frequency.days import daily_modes
from pipeline.signals.gauge_gain import record_gain_errors
from pipeline.signals.health import of_ring
from pipeline.signals.record import Resolved, cleaned_gauges, resolve_record
from pipeline.signals.ring import Ring
from pipeline.signals.runs import one_run_at_a_time
from pipeline.signals.samples import Samples, merge
from pipeline.signals.setup_alerts import gain_text, sensor_alerts
from pipeline.units import RECORD_US, RECORDS_PER_DAY, SECOND_US, iso

_TITLES = {"strain": "Strain", "scada": "SCADA", "metocean": "Metocean"}


def check_farm(farm: Farm, only: str | None = None, plots: Path | None = None) -> Iterator[str]:
    """The report, a turbine at a time. After it, raises InputError if any source cannot be used."""
    ids = [turbine.id for turbine in farm.turbines]
    if only is not None and only not in ids:
        raise InputError(f"{farm.path}: there is no turbine {only!r}. {suggestion(only, ids)}")
    problems: list[str] = []
    for turbine in farm.turbines:
        if only in (None, turbine.id):
            yield "\n".join(_turbine_lines(farm, turbine, plots or farm.folder / "check", problems)) + "\n"
    if problems:
        raise InputError("\n".join(problems))
    yield "The settings are valid, and each source can be read."


def _turbine_lines(farm: Farm, turbine: Turbine, plots: Path, problems: list[str]) -> list[str]:
    lines = [
        f"Turbine {turbine.id}: commissioned {turbine.commissioned:%Y-%m-%d}, design life "
        f"{turbine.design_life_years:g} years"
        + (f", no gauges, like {' and '.join(turbine.lenders)}" if turbine.like else "")
    ]
    read = {kind: _source(farm, turbine, kind, lines, problems) for kind in _TITLES if kind in turbine.sources}
    strain = read.get("strain")
    for spot in turbine.measured_spots:
        lines.append(spot_title(spot))
        if strain:
            lines += _first_record(turbine, spot, strain, plots)
    measured_hz = _first_frequency(turbine, strain, lines) if strain else None
    if turbine.structure is not None:
        from flows.first_run.structure import structure_lines  # brings in the beam model

        lines += structure_lines(turbine, plots, measured_hz, strain)
    return lines + [weld_title(weld) for weld in turbine.welds]


def _source(farm: Farm, turbine: Turbine, kind: str, lines: list[str], problems: list[str]) -> Samples | None:
    """The samples of the source's first files. Adds to `lines` and `problems`."""
    archive = Archive.of(farm, turbine, kind)
    names, patterns = list(archive.files()), ", ".join(archive.request.source.patterns)
    place = f"{farm.path}: turbines[{turbine.id}].{kind}"
    if not names:
        lines.append(f"  {_TITLES[kind]}: no files" + (f" match {patterns}" if patterns else ""))
        if farm.kafka is None and not archive.landed():
            problems.append(f"{place}.files: {why_no_match(archive)}")
        return None
    lines.append(f"  {_TITLES[kind]}: {len(names):,} {'file matches' if len(names) == 1 else 'files match'} {patterns}")
    lines += [entry("warning", doubt) for doubt in _doubts_about_files(farm, turbine, kind, names)]
    files = read_first_files(archive, names)
    gauges = [
        name
        for spot in turbine.measured_spots
        for name in (spot.distances_mm if isinstance(spot, DirectSpot) else spot.angles)
    ]
    units = {column: one.unit for one in turbine.accelerometers for column in one.columns}
    usable = [file.samples for file in files if file.samples]
    for file in files if usable else files[:1]:
        lines += file_lines(file, archive.request, gauges, units)
    found = {name for name in archive.request.columns if any(f"column {name}" in file.facts for file in files)}
    absent = archive.request.lacking(found)
    if not usable:
        problems.append(files[0].problem)
    elif absent:
        known = dict.fromkeys(name for file in files for name in file.facts.get("names", "").splitlines())
        problems.append(
            f"{place}: the first files have no column {', '.join(map(repr, absent))}. Use the files' names. "
            + listing(absent[0], list(known))
        )
    if any("date order" in file.facts or "date_order" in file.problem for file in files):
        declared = archive.request.source.date_order
        if problem := folder_dates([archive.path(name) for name in names], archive.request).problem(declared):
            problems.append(f"{place}.date_order: {problem}")
        elif usable and not declared:
            lines.append(entry("warning", "date_order is not set, and a later file may not show the order: set it"))
    if not usable:
        return None
    return one_run_at_a_time(usable)[0] if archive.kind == "strain" else merge(usable)


def _doubts_about_files(farm: Farm, turbine: Turbine, kind: str, names: list[str]) -> Iterator[str]:
    patterns = [pattern for other in farm.turbines for source in other.sources.values() for pattern in source.patterns]
    if missed := left_out(farm.folder / names[0], patterns, farm.folder):
        yield f"`files` leaves out {len(missed):,} with a like name, such as {missed[0]}; widen it if they belong here"
    source = turbine.sources[kind]
    if (
        kind != "strain"
        or (source.id_column and not source.id_value)
        or "{turbine}" in f"{source.sheet}{source.member}"
    ):
        return
    for other in farm.turbines:
        if other is not turbine and other.strain == source and other.strain_columns == turbine.strain_columns:
            yield f"{other.id} reads the same columns of the same files; put {{turbine}} in `files`, or set id_column"
            return


def _first_record(turbine: Turbine, spot: RingSettings | DirectSpot, strain: Samples, plots: Path) -> list[str]:
    assert turbine.strain is not None
    rows = [turbine.strain_columns.index(column) for column in spot.columns]
    stamped = ~np.isnan(strain.values[rows]).all(axis=0)
    records = list(islice(Samples(strain.time_us[stamped], strain.values[rows][:, stamped]).split(RECORD_US), 2))
    if not records:
        return [entry("PROBLEM", "the first files hold no values of these gauges")]
    # A file that starts seconds before a record's end would show next to nothing.
    start_us, record = records[-1] if len(records[0][1]) < len(records[-1][1]) / 10 else records[0]
    record = Samples(record.time_us, np.ascontiguousarray(record.values))
    ring = spot.build(turbine.strain.unit)
    resolved = resolve_record(record, ring, start_us)
    path = plots / f"{safe_name(turbine.id)}_{safe_name(spot.id)}.png"
    title = f"{turbine.id}, {spot.id}: the record from {iso(start_us)}"
    seconds = (record.time_us - start_us) / SECOND_US
    plot_record(path, title, seconds, ring.gauges, ring.unit, record.values, cleaned_gauges(record, ring))
    return [
        *record_lines(start_us, resolved, isinstance(spot, DirectSpot)),
        *(entry("warning", doubt) for doubt in _doubts_about_record(turbine, ring, start_us, record, resolved)),
        entry("plot", str(path)),
    ]


def _first_frequency(turbine: Turbine, strain: Samples, lines: list[str]) -> float | None:
    """Gives the first frequency over a day of the first files, and adds a line on it."""
    if not turbine.rings and not turbine.accelerometers:
        return None
    found: list[tuple[float, ...]] = []
    finder = ModeFinder(turbine)
    channels = {spot.id: list(map(turbine.strain_columns.index, spot.columns)) for spot in turbine.measured_spots}
    for _, samples in islice(strain.split(RECORD_US), RECORDS_PER_DAY):
        modes = (finder.mode(name, samples.channels(rows), samples) for name, rows in channels.items())
        found += islice((mode for mode in modes if not isnan(mode.frequency_hz)), 1)
    days = daily_modes(np.zeros(len(found), np.int64), *np.reshape(found, (-1, 2)).T)
    if days.recent_hz is None:
        lines.append("  First frequency: none shows in the first files; it takes a record with four minutes of sway")
    else:
        damping = "" if isnan(days.damping_ratio[0]) else f", damped by {days.damping_ratio[0]:.1%}"
        lines.append(
            f"  First frequency: {days.recent_hz:.3g} Hz from side to side{damping}, in {days.records[0]} record(s)"
        )
    return days.recent_hz


def _doubts_about_record(turbine: Turbine, ring: Ring, start_us: int, record: Samples, resolved: Resolved) -> list[str]:
    """Gives the alerts that a replay would, with their codes. The gains are judged from all of the record's samples."""
    counter = RingCounter(ring, turbine.counting.gate_mpa, int(turbine.counting.record_kb * 1000), "")
    values = counter.count(start_us, record).values | {"samples": len(record)}
    summary = {name: np.array([value]) for name, value in values.items()}
    alerts = sensor_alerts(
        np.array([start_us]), np.array([resolved.coverage]), [" ".join(resolved.flags)], summary, ring
    )
    if errors := record_gain_errors(start_us, record, ring):
        named = of_ring(Alert("gauge_gain", gain_text(errors, ring, "in this record")), ring)
        alerts = [named, *(alert for alert in alerts if alert.code != named.code)]
    return [f"{alert.text} ({alert.code})" for alert in alerts]
