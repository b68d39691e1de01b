"""Which range drives a crack under mixed modes, and which way it will turn."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult
from connectors.reports.text import number
from connectors.settings.model import validate
from connectors.settings.studies.mixed_mode import MixedModeCase
from pipeline.fracture import mixed_mode

_LABELS = {
    "richard_delta_k": ("Effective range, Richard", "N/mm^1.5"),
    "tanaka_delta_k": ("Effective range, Tanaka", "N/mm^1.5"),
    "kink_deg": ("Kink, by maximum tangential stress", "degrees from straight ahead"),
    "plane_deg": ("Crack plane, Richard", "degrees to the load's axis (90: no twist)"),
    "principal_range_mpa": ("Largest principal stress range", "MPa"),
    "principal_plane_deg": ("Plane that it opens", "degrees to the load's axis"),
}


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(MixedModeCase, table, path)
    values, panels, warnings = {}, [], []
    if case.has_k:
        modes = case.delta_k1, case.delta_k2, case.delta_k3
        values["richard_delta_k"] = mixed_mode.richard_range(*modes)
        values["tanaka_delta_k"] = mixed_mode.tanaka_range(*modes)
        values["kink_deg"] = mixed_mode.kink_deg(*modes[:2])
        values["plane_deg"] = mixed_mode.richard_plane_deg(*modes)
        panels += [_ranges_panel(case, values), _kink_panel(case, values["kink_deg"])]
        if case.delta_k2 and case.delta_k3:
            warnings.append("The kink angle takes modes 1 and 2 alone; mode 3 is left out of it.")
    if case.has_stresses:
        values["principal_range_mpa"] = mixed_mode.principal_range(case.range_mpa, case.shear_range_mpa)
        values["principal_plane_deg"] = mixed_mode.principal_plane_deg(case.range_mpa, case.shear_range_mpa)
        panels.append(_plane_panel(case, values["principal_plane_deg"]))
    facts = [(_LABELS[key][0], f"{number(value)} {_LABELS[key][1]}") for key, value in values.items()]
    return StudyResult("Mixed-mode loading, in phase", values, facts, panels, warnings=warnings)


def _ranges_panel(case: MixedModeCase, values: Mapping[str, float]) -> Panel:
    modes = Series("", ["mode 1", "mode 2", "mode 3"], np.abs([case.delta_k1, case.delta_k2, case.delta_k3]), "bars")
    effective = Series("", ["Richard", "Tanaka"], [values["richard_delta_k"], values["tanaka_delta_k"]], "bars")
    return Panel("", "ΔK (N/mm^1.5)", [modes, effective], "The modes and their effective range")


def _kink_panel(case: MixedModeCase, kink_deg: float) -> Panel:
    angles = np.linspace(-120, 120, 241)
    stress = [mixed_mode.tangential_stress(case.delta_k1, case.delta_k2, angle) for angle in angles]
    return Panel(
        "Angle from straight ahead (degrees)",
        "Tangential stress × √(2πr) (N/mm^1.5)",
        [Series("", angles, stress)],
        "Around the tip",
        marks=[(f"kink {kink_deg:.1f}°", kink_deg)],
    )


def _plane_panel(case: MixedModeCase, plane_deg: float) -> Panel:
    angles = np.linspace(0, 90, 181)
    radians = np.radians(angles)
    stress = case.range_mpa * np.sin(radians) ** 2 + case.shear_range_mpa * np.sin(2 * radians)
    return Panel(
        "Angle between the plane and the axis (degrees)",
        "Range of stress across the plane (MPa)",
        [Series("", angles, stress)],
        "The plane that opens most",
        marks=[(f"{plane_deg:.1f}°", plane_deg)],
    )
