"""What `beachmark check` says of a turbine's structure, and of the sensors on it."""

from itertools import islice
from pathlib import Path

from connectors.first_run.report import entry
from connectors.first_run.structure_plot import plot_structure
from connectors.settings.farm import Turbine
from connectors.settings.places import sensor_places, weld_elevation_m
from connectors.store.names import safe_name
from flows.replay.computed import record_reader
from pipeline.signals.ring import section_modulus_mm3
from pipeline.signals.samples import Samples
from pipeline.structure.beam import beam_of
from pipeline.structure.profile import stress_profile
from pipeline.structure.sensor_use import MISFITS
from pipeline.structure.shape import Structure
from pipeline.units import RECORD_US

FREQUENCY_OFF, SECTION_OFF = 0.1, 0.05  # beyond which a slip in the settings is likelier than an honest difference


def structure_lines(turbine: Turbine, plots: Path, measured_hz: float | None, strain: Samples | None) -> list[str]:
    """Describe and draw the structure of a turbine that has one. `strain` is what its first files hold."""
    assert turbine.structure is not None
    structure = turbine.structure.build()
    first_hz, second_hz = beam_of(structure).frequencies_hz[:2]
    support = "on soil springs" if structure.soil else f"clamped at {structure.foot_m:g} m"
    water = f"in {structure.water_depth_m:g} m of water" if structure.water_depth_m else "on land"
    compared = f"; measured {measured_hz:.3f} Hz ({measured_hz / first_hz - 1:+.1%})" if measured_hz else ""
    elevations, ranges = stress_profile(structure)
    lines = [
        f"  Structure: from {structure.cans[0].from_m:g} to {structure.top_m:g} m, {water}, {support}, "
        f"{structure.top_mass_t:g} t on top",
        entry("frequency", f"first {first_hz:.3f} Hz by the model{compared}; second {second_hz:.2f} Hz"),
    ]
    if measured_hz and abs(measured_hz / first_hz - 1) > FREQUENCY_OFF:
        lines.append(entry("warning", "the two are far apart: check the cans and the top mass. Do not tune the soil"))
    peak, wet_peak = (elevations[own.argmax()] for own in (ranges, ranges * (elevations < 0)))
    under = f", and under water at {wet_peak:.0f} m" if structure.water_depth_m and peak > 0 else ""
    lines.append(entry("stress", f"its nominal range is largest at {peak:.0f} m{under}"))
    lines += _section_lines(turbine, structure)
    if strain and turbine.computed_spots:
        lines += _sensor_lines(turbine, strain)
    welds = [(weld.id, weld_elevation_m(turbine, weld)) for weld in turbine.welds]
    on_it = [(name, at) for name, at in welds if at is not None and structure.foot_m <= at <= structure.top_m]
    path = plots / f"{safe_name(turbine.id)}.structure.png"
    plot_structure(path, f"{turbine.id}: the structure", structure, sensor_places(turbine) | {"Weld": on_it})
    return [*lines, entry("plot", str(path))]


def _section_lines(turbine: Turbine, structure: Structure) -> list[str]:
    lines = []
    for ring in turbine.rings:
        if ring.elevation_m is not None:
            can = structure.section_mm(ring.elevation_m)
            ratio = section_modulus_mm3(ring.outer_diameter_mm, ring.wall_mm) / section_modulus_mm3(*can)
            if abs(ratio - 1) > SECTION_OFF:
                text = (
                    f"ring {ring.id} is {ring.outer_diameter_mm:g} x {ring.wall_mm:g} mm, but the can at its elevation "
                    f"is {can[0]:.0f} x {can[1]:.3g} mm. The ring's own section turns its strain into a moment"
                )
                lines.append(entry("warning", text))
    return lines


def _sensor_lines(turbine: Turbine, strain: Samples) -> list[str]:
    """Hold each sensor against the lowest ring, in the fullest of the first records."""
    readings = record_reader(turbine)(*max(islice(strain.split(RECORD_US), 3), key=lambda record: len(record[1])))
    lines = []
    for index, sensor in enumerate(turbine.computed_spots[0].sensors):
        if index == readings.carrier or not readings.usable:
            continue
        name = f"ring {sensor.id}" if hasattr(sensor, "id") else f"the accelerometer at {sensor.elevation_m:g} m"
        found = readings.agreements.get(index)
        if found is None or not found.gains:
            why = "too slow, or above_hz too high, for the first frequency" if found else "it has no usable values"
            lines.append(entry("warning", f"{name} is not used in the first record: {why}"))
            continue
        gains = " and ".join(f"{gain:.2f}" for gain in found.gains)
        lines.append(entry("sensor", f"{name} reads {gains} of what the lowest ring and the model expect"))
        lines += [
            entry("warning", f"{channel} {MISFITS[reason]}, so it is not used") for channel, reason in found.faults
        ]
    return lines
