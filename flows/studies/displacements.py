"""K from the crack-face displacements of the user's own finite-element model."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult, TextTable
from connectors.reports.text import number
from connectors.settings.model import validate
from connectors.settings.studies.displacements import MODES, DisplacementsCase
from pipeline.arrays import Floats
from pipeline.fracture.displacements import crack_modulus, extrapolate, nodal_k, quarter_point
from pipeline.fracture.mixed_mode import kink_deg, richard_range

_METHODS = {
    "extrapolation": "Extrapolation to the tip",
    "quarter_point": "Quarter-point node",
    "correlation": "Displacement correlation",
    "two_node": "Two-node extrapolation",
}
_AGREEMENT = 0.05


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(DisplacementsCase, table, path)
    found, panels = {}, []
    for mode, name in MODES.items():
        if getattr(case, name) is not None:
            found[mode], panel = _estimates(case, mode)
            panels.append(panel)
    k = {mode: estimates["extrapolation"] for mode, estimates in found.items()}
    values: dict[str, Any] = {f"k{mode}": estimates for mode, estimates in found.items()}
    facts = [(f"K, mode {mode}", f"{number(value)} N/mm^1.5") for mode, value in k.items()]
    if case.stress_mpa and case.depth_mm:
        for mode, value in k.items():
            values[f"y{mode}"] = value / (case.stress_mpa * math.sqrt(math.pi * case.depth_mm))
            facts.append((f"Y, mode {mode}", f"{number(values[f'y{mode}'])} at {number(case.depth_mm)} mm"))
    if len(k) > 1 and k.get(1, -1) >= 0:
        values["richard_k"] = richard_range(k[1], k.get(2, 0.0), k.get(3, 0.0))
        values["kink_deg"] = kink_deg(k[1], k.get(2, 0.0))
        facts.append(("Effective K, Richard", f"{number(values['richard_k'])} N/mm^1.5"))
        facts.append(("Kink", f"{values['kink_deg']:.1f} degrees from straight ahead"))
    rows = [[label, *(estimates[key] for estimates in found.values())] for key, label in _METHODS.items()]
    methods = TextTable(["Method", *(f"mode {mode}" for mode in found)], rows, "K in N/mm^1.5")
    notes = [] if _has_quarter_point(case) else ["The first node is not a quarter point, so only extrapolation holds."]
    title = f"K from crack-face displacements, plane {case.plane}"
    return StudyResult(title, values, facts, panels, [methods], notes, _warnings(found))


def _nodes(case: DisplacementsCase, mode: int) -> tuple[Floats, Floats]:
    """Distances behind the tip in rising order, and one face's displacement relative to the tip."""
    order = np.argsort(case.distance_mm)
    distance, moved = np.array(case.distance_mm)[order], np.array(getattr(case, MODES[mode]))[order]
    if distance[0] == 0:
        distance, moved = distance[1:], moved[1:] - moved[0]
    return distance, moved / (2 if case.faces == "both" else 1)


def _has_quarter_point(case: DisplacementsCase) -> bool:
    first, second = sorted(distance for distance in case.distance_mm if distance > 0)[:2]
    return math.isclose(4 * first, second, rel_tol=0.01)


def _estimates(case: DisplacementsCase, mode: int) -> tuple[dict[str, Any], Panel]:
    distance, moved = _nodes(case, mode)
    modulus = crack_modulus(case.youngs_modulus_mpa, case.poisson, mode, case.plane == "strain")
    k, used = nodal_k(distance, moved, modulus), np.array([case.in_fit(node) for node in distance])
    at_tip, slope = extrapolate(distance[used], k[used])
    estimates = dict.fromkeys(_METHODS) | {"extrapolation": at_tip}
    if _has_quarter_point(case):
        estimates |= quarter_point(distance[1], moved[0], moved[1], modulus)._asdict()
    span = np.array([0, distance[used].max()])
    series = [
        Series("nodes in the fit", distance[used], k[used], "points", 0),
        Series(f"extrapolation: {number(at_tip)}", span, at_tip + slope * span, "line", 1),
    ]
    if not used.all():
        series.append(Series("other nodes", distance[~used], k[~used], "open-points", 0))
    return estimates, Panel("Distance behind the tip (mm)", "K of the node (N/mm^1.5)", series, f"Mode {mode}")


def _warnings(found: Mapping[int, Mapping[str, Any]]) -> list[str]:
    largest = max(abs(estimates["extrapolation"]) for estimates in found.values())
    warnings = [
        f"In mode {mode} the methods differ by over {_AGREEMENT:.0%}: look at the plot, the fit's range and the mesh."
        for mode, estimates in found.items()
        if np.ptp([value for value in estimates.values() if value is not None]) > _AGREEMENT * largest
    ]
    if 1 in found and found[1]["extrapolation"] < 0:
        warnings.append("K in mode 1 is negative: the faces overlap, or opening_mm has the wrong sign.")
    return warnings
