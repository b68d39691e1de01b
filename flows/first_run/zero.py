"""Zero offsets of a turbine's rings from a yaw sweep, as text for the farm file."""

import json
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from connectors.archive.parts import Archive, UnreadableError
from connectors.settings.dates import given_time
from connectors.settings.farm import Farm, Turbine
from connectors.settings.model import suggestion
from connectors.settings.rings import RingSettings
from connectors.store.ledger import read_ledger
from connectors.store.store import Store
from pipeline.errors import InputError
from pipeline.signals.record import cleaned_gauges
from pipeline.signals.replaced_gauges import longest_stretch
from pipeline.signals.samples import Samples
from pipeline.signals.sweep import Sweep, fit_sweep, sweep_means
from pipeline.spans import Span, touches
from pipeline.units import DAY_US, RECORD_US, iso, to_us


def zero_offsets(farm: Farm, turbine_id: str | None, ring_id: str | None, start: str, end: str) -> str:
    turbines = {turbine.id: turbine for turbine in farm.turbines if turbine.strain and turbine.rings}
    if turbine_id is None and len(turbines) == 1:
        [turbine_id] = turbines
    if turbine_id is None or turbine_id not in turbines:
        raise InputError(f"--turbine: name a turbine with a ring. {suggestion(turbine_id or '', list(turbines))}")
    turbine = turbines[turbine_id]
    rings = [ring for ring in turbine.rings if ring_id in (None, ring.id)]
    if not rings:
        raise InputError(f"--ring: no ring {ring_id!r}. {suggestion(str(ring_id), [r.id for r in turbine.rings])}")
    span = given_time(start, "--from", "time"), given_time(end, "--to", "time")
    if not 0 < span[1] - span[0] <= DAY_US:
        raise InputError(
            "--to must be after --from, by a day at most. Give the times at which the sweep began and ended."
        )
    records = _read(farm, turbine, span)
    return "\n\n".join(_ring_offsets(turbine, ring, records, span) for ring in rings)


def _read(farm: Farm, turbine: Turbine, span: Span) -> list[Samples]:
    archive, problems, parts = Archive.of(farm, turbine, "strain"), [], []
    ledger = read_ledger(Store(farm.store).turbine(turbine.id), "strain")
    # A replay has noted the times of most files, so that a large archive need not be read through.
    around = span[0] - DAY_US, span[1] + DAY_US
    elsewhere = {file for file, entry in ledger.items() if entry.span[1] and not touches([entry.span], *around)}
    files = [file for file in archive.files() if file not in elsewhere]
    with TemporaryDirectory() as scratch:
        for file in files + archive.landed():
            try:
                found = archive.index(file, Path(scratch), [])
            except (ValueError, OSError) as error:
                problems.append(archive.problem(file, error))
                continue
            wanted = [part for part in found if touches([part.span], *span)]
            parts += wanted
            if found and found[0].scratch and not wanted:
                Path(found[0].scratch).unlink()
        try:
            records = [samples for _, samples in archive.periods(parts, [span], RECORD_US, {})]
        except UnreadableError as error:
            raise InputError(error.args[1]) from None
    if not records:
        nothing = f"{turbine.id} has no strain from {iso(span[0])} to {iso(span[1])}. Times without an offset are UTC."
        raise InputError(" ".join([nothing, *problems[:1]]))
    return records


def _ring_offsets(turbine: Turbine, settings: RingSettings, records: list[Samples], span: Span) -> str:
    assert turbine.strain is not None
    ring, place = settings.build(turbine.strain.unit), f"{turbine.id}, ring {settings.id}"
    if ring.calibration.period(span[0]) != ring.calibration.period(span[1] - 1):
        raise InputError(f"{place}: a calibration begins during the sweep. Move its `from` date to before the sweep.")
    # Offsets that are still unknown may be of any size.
    ring = replace(ring, limits=replace(ring.limits, max_stress_mpa=100 * ring.limits.max_stress_mpa))
    channels = [turbine.strain_columns.index(name) for name in settings.columns]
    stretches = [longest_stretch(record.channels(channels), ring) for record in records]
    ring = stretches[-1].ring  # of the gauges that serve, if some have been replaced
    own = (stretch.samples for stretch in stretches if stretch.ring.gauges == ring.gauges)
    means = [sweep_means(samples.time_us, cleaned_gauges(samples, ring)) for samples in own]
    try:
        sweep = fit_sweep(np.hstack(means), ring)
    except InputError as error:
        raise InputError(
            f"{place}, {iso(span[0])} to {iso(span[1])}: {error}. "
            "Give the times of a full turn of the nacelle, with the rotor idle, in little wind."
        ) from None
    return _as_settings(settings, ring.gauges, sweep, span[0], place)


def _as_settings(ring: RingSettings, gauges: tuple[str, ...], sweep: Sweep, time_us: int, place: str) -> str:
    """The ring's calibrations, with new offsets in those that hold at the time of the sweep."""
    entries = {(entry.gauge, entry.start): (entry.offset, entry.gain) for entry in ring.calibrations}
    for gauge, zero in zip(gauges, sweep.zeros.tolist(), strict=True):
        begun = [start for name, start in entries if name == gauge and start and to_us(start) <= time_us]
        key = gauge, max(begun, default=None)
        offset, gain = entries.get(key, (0.0, 1.0))
        entries[key] = float(f"{offset + zero / gain:.5g}"), gain
    lines = [
        f"# {place}: the bending turned through {sweep.turn_deg:.0f} degrees, on a circle of "
        f"{sweep.radius_mpa:.2f} MPa with a scatter of {sweep.scatter_mpa:.2f} MPa.",
        "# Put this in the ring's table, in place of any calibrations there.",
        "calibrations = [",
    ]
    for (gauge, start), (offset, gain) in entries.items():
        keys = [f"gauge = {json.dumps(gauge, ensure_ascii=False)}", *([f"from = {start.isoformat()}"] if start else [])]
        keys += [f"offset = {offset!r}", *([f"gain = {gain!r}"] if gain != 1 else [])]
        lines.append(f"  {{ {', '.join(keys)} }},")
    return "\n".join([*lines, "]"])
