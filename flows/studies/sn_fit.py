"""An S-N curve from fatigue tests."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series, Style
from connectors.reports.result import StudyResult
from connectors.reports.text import number
from connectors.settings.model import validate
from connectors.settings.studies.fits import SnFitCase
from flows.studies.fitting import around, fit_facts, fit_points, fit_warnings
from pipeline.arrays import Floats
from pipeline.fatigue.fitting import equivalent_range


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(SnFitCase, table, path)
    broke = ~np.array(case.runout or [False] * len(case.cycles), dtype=bool)
    constant, variable = np.array([case.range_mpa, case.cycles]), _variable_tests(case)
    ranges, cycles = np.hstack([constant[:, broke], variable])
    fit, k = fit_points(case, ranges, cycles, -1, path)
    m, log_a = -fit.slope, fit.intercept - k * fit.sd
    curve = {"m1": round(m, 4), "log_a1": round(log_a, 4)}
    strength = {"mean": 10 ** ((fit.intercept - 7) / m), "characteristic": 10 ** ((log_a - 7) / m)}
    values = {
        "points": fit.points,
        "m": m,
        "m_standard_error": fit.slope_error,
        "log_a": {"mean": fit.intercept, "characteristic": log_a},
        "log_sd": fit.sd,
        "k": k,
        "range_at_1e7_mpa": strength,
        "equivalent_ranges_mpa": variable[0],
        "curve": curve,
    }
    facts = [
        *fit_facts(case, fit, k, "N"),
        ("log10 a", f"{fit.intercept:.3f} mean, {log_a:.3f} characteristic"),
        (
            "Range at 1e7 cycles",
            f"{number(strength['mean'], 3)} MPa mean, {number(strength['characteristic'], 3)} MPa characteristic",
        ),
    ]
    groups: tuple[tuple[str, Floats, Style, int], ...] = (
        ("tests", constant[:, broke], "points", 0),
        ("run-outs", constant[:, ~broke], "open-points", 0),
        ("variable amplitude", variable, "points", 2),
    )
    span = around(ranges)
    series = [
        *(Series(label, points[1], points[0], style, colour) for label, points, style, colour in groups if points.size),
        Series("mean", fit.at(span), span, "line", 6),
        Series("characteristic", fit.at(span, -k), span, "dashed", 1),
    ]
    panel = Panel("Cycles", "Stress range (MPa)", series, log_x=True, log_y=True)
    note = (
        f"For a weld in the farm file (the tests span {number(ranges.min())} to {number(ranges.max())} MPa):\n"
        f"curve = {{ m1 = {curve['m1']}, log_a1 = {curve['log_a1']} }}\n"
        f"reliability = {{ log_a_margin = {k * fit.sd:.4f}, log_a_sd = {fit.sd:.4f} }}"
    )
    warnings = fit_warnings(fit)
    if not broke.all():
        warnings.append(f"Run-outs are drawn, but left out of the fit: {np.sum(~broke)} of {len(broke)} tests.")
    return StudyResult(
        "S-N curve from tests: log10 N = log10 a - m log10 S", values, facts, [panel], (), [note], warnings
    )


def _variable_tests(case: SnFitCase) -> Floats:
    """Rows: the equivalent range and the life of each."""
    points = [
        (equivalent_range(np.array(test.range_mpa), np.array(test.cycles), case.slope), sum(test.cycles))
        for test in case.variable_tests
        if case.slope
    ]
    return np.array(points).reshape(-1, 2).T
