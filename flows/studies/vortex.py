"""A screening for vortex shedding: the swing by both methods of EN 1991-1-4, annex E, and the damage at a weld."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult, TextTable
from connectors.reports.text import number
from connectors.settings.curves import build_curve
from connectors.settings.model import validate
from connectors.settings.studies.vortex import VortexCase
from connectors.settings.welds import Weld
from flows.studies.vortex_tower import Tower, read_tower
from pipeline.arrays import Floats
from pipeline.fatigue.loading import closed
from pipeline.fatigue.sequence import history_events
from pipeline.vortex import history, shedding
from pipeline.vortex.shedding import Cylinder
from pipeline.vortex.tower import cylinder_of, stress_for_deflection

_METHODS = {"method_1": shedding.method_1_amplitude, "method_2": shedding.method_2_amplitude}
_NAMES = {"method_1": "Method 1", "method_2": "Method 2", "history": "Coupled history"}
_WINDIEST_M_S = 12.0  # about the highest Weibull scale of any site
_LEAST_SLENDERNESS = 6
_YIELD_MPA = 355.0
_DRAWN_CYCLES = 2000
_SCREENING = (
    "This is a screening, and is in no weld's remaining life. Against measured chimneys, either method\n"
    "scatters by a factor of over 2 in amplitude, and method 1 is too low in nearly half of them."
)


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(VortexCase, table, path)
    if case.height_m and case.diameter_m and case.frequency_hz and case.mass_kg_m:
        tower = None
        cylinder = Cylinder(case.height_m, case.diameter_m, case.frequency_hz, case.mass_kg_m, case.log_decrement)
    else:
        tower = read_tower(case, path)
        cylinder = cylinder_of(tower.beam, case.log_decrement)
    # The cycles are most where the scale is the critical speed.
    wind_m_s = case.wind_scale_m_s or min(cylinder.critical_wind_m_s, _WINDIEST_M_S)
    points = history.turning_points(cylinder, case.seed)
    steady = points[len(points) // 10 :]
    values: dict[str, Any] = {
        **{key: getattr(cylinder, key) for key in ("height_m", "diameter_m", "frequency_hz", "mass_kg_m")},
        **{key: getattr(cylinder, key) for key in ("critical_wind_m_s", "reynolds", "scruton")},
        "wind_scale_m_s": wind_m_s,
        "amplitude_over_diameter": {key: method(cylinder) for key, method in _METHODS.items()},
        "deviation_over_diameter": {
            "method_2": shedding.method_2_deviation(cylinder),
            "history": float(np.sqrt(np.mean(steady**2) / 2)),
        },
        "cycles_per_year": {
            key: shedding.cycles_a_year(cylinder, wind_m_s, band) for key, band in shedding.BANDWIDTHS.items()
        },
    }
    values["cycles_per_year"]["history"] = values["cycles_per_year"]["method_2"]
    amplitudes = values["amplitude_over_diameter"] | {"history": float(steady.max())}
    if tower and tower.weld:
        values |= _damage(tower.weld, tower.ring_mpa_m * cylinder.diameter_m, cylinder, amplitudes, steady, values)
    state = "" if tower is None else ", with the nacelle" if case.nacelle else ", without the nacelle"
    panels = [_damping_panel(cylinder), _history_panel(cylinder, points, amplitudes)]
    panels += [_stress_panel(tower, cylinder, amplitudes)] if tower else []
    facts, warnings = _facts(case, cylinder, wind_m_s, tower), _warnings(cylinder, values)
    tables = [_table(cylinder, amplitudes, values)]
    return StudyResult(f"Vortex shedding{state}", values, facts, panels, tables, [_SCREENING], warnings)


def _damage(
    weld: Weld,
    mpa: float,
    cylinder: Cylinder,
    amplitudes: Mapping[str, float],
    points: Floats,
    found: Mapping[str, Any],
) -> dict[str, dict[str, float]]:
    """`mpa` is the ring's stress at a swing of one diameter. The methods take all cycles at their largest amplitude."""
    curve = build_curve(weld.curve)
    factor = mpa * weld.sn_factor(curve)
    low, high, counts = closed(history_events(points))
    each = {key: float(curve.damage(2 * factor * amplitudes[key])) for key in _METHODS}
    each["history"] = float(counts @ curve.damage(factor * (high - low)) / counts.sum())
    return {
        "stress_range_mpa": {key: 2 * mpa * weld.nominal_factor * swing for key, swing in amplitudes.items()},
        "damage_per_hour": {key: damage * 3600 * cylinder.frequency_hz for key, damage in each.items()},
        "damage_per_year": {key: damage * found["cycles_per_year"][key] for key, damage in each.items()},
    }


def _facts(case: VortexCase, cylinder: Cylinder, wind_m_s: float, tower: Tower | None) -> list[tuple[str, str]]:
    source = "" if case.wind_scale_m_s else ", the worst for this tower; give the site's as wind_scale_m_s"
    facts = [
        ("Critical wind", f"{number(cylinder.critical_wind_m_s, 3)} m/s, at {number(cylinder.frequency_hz, 3)} Hz"),
        ("Scruton number", f"{number(cylinder.scruton, 3)}, with {number(cylinder.mass_kg_m, 3)} kg/m"),
        ("Reynolds number", f"{number(cylinder.reynolds, 3)}, on a diameter of {number(cylinder.diameter_m)} m"),
        ("Weibull scale of the wind", f"{number(wind_m_s, 3)} m/s{source}"),
    ]
    if tower and (weld := tower.weld):
        place = f"on ring {weld.ring}" if weld.elevation_m is None else f"at {weld.elevation_m:g} m"
        facts.append(("Weld", f"{place}; {build_curve(weld.curve).name}, SCF {number(weld.sn_scf)}"))
    return facts


def _table(cylinder: Cylinder, amplitudes: Mapping[str, float], values: Mapping[str, Any]) -> TextTable:
    rows = {
        "Largest amplitude, in diameters": amplitudes,
        "Largest amplitude (m)": {key: value * cylinder.diameter_m for key, value in amplitudes.items()},
        "Cycles a year": values["cycles_per_year"],
        "Largest nominal stress range (MPa)": values.get("stress_range_mpa"),
        "Damage in an hour at the critical wind": values.get("damage_per_hour"),
        "Damage in a year": values.get("damage_per_year"),
    }
    return TextTable(["", *_NAMES.values()], [[name, *map(row.get, _NAMES)] for name, row in rows.items() if row])


def _warnings(cylinder: Cylinder, values: Mapping[str, Any]) -> list[str]:
    warnings = []
    if (damage := max(values.get("damage_per_year", {"": 0}).values())) >= 1:
        warnings.append(f"A year in this state may do a damage of {number(damage, 3)}. Add damping or strakes.")
    if (peak := max(values.get("stress_range_mpa", {"": 0}).values()) / 2) > _YIELD_MPA:
        warnings.append(f"The stress reaches {number(peak)} MPa, beyond the yield of S355, where no S-N curve holds.")
    if cylinder.height_m < _LEAST_SLENDERNESS * cylinder.diameter_m:
        warnings.append(f"The height is under {_LEAST_SLENDERNESS} diameters, and both methods are for slender towers.")
    return warnings


def _damping_panel(cylinder: Cylinder) -> Panel:
    decrements = cylinder.log_decrement * np.geomspace(0.25, 25, 60)
    series = [
        Series(_NAMES[key], decrements, [method(replace(cylinder, log_decrement=each)) for each in decrements])
        for key, method in _METHODS.items()
    ]
    labels, marks = ("Logarithmic decrement", "Amplitude, in diameters"), [("as given", cylinder.log_decrement)]
    return Panel(*labels, series, "What damping buys", log_x=True, log_y=True, marks=marks)


def _history_panel(cylinder: Cylinder, points: Floats, amplitudes: Mapping[str, float]) -> Panel:
    peaks = points[: 2 * _DRAWN_CYCLES : 2]
    series = Series("", np.arange(len(peaks)) / cylinder.frequency_hz / 60, peaks * cylinder.diameter_m, colour=2)
    levels = [(_NAMES[key], amplitudes[key] * cylinder.diameter_m) for key in _METHODS]
    return Panel("Minutes at the critical wind", "Amplitude (m)", [series], "The coupled history", levels=levels)


def _stress_panel(tower: Tower, cylinder: Cylinder, amplitudes: Mapping[str, float]) -> Panel:
    heights = tower.beam.elevation_m
    ranges = 2 * cylinder.diameter_m * np.array([stress_for_deflection(tower.beam, height) for height in heights])
    series = [Series(_NAMES[key], amplitudes[key] * ranges, heights) for key in _METHODS]
    levels = [("the weld", tower.weld.elevation_m)] if tower.weld and tower.weld.elevation_m is not None else []
    return Panel("Nominal stress range (MPa)", "Elevation (m)", series, "Up the tower", levels=levels)
