"""A Paris law from crack growth tests."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult
from connectors.reports.text import number
from connectors.settings.geometry import Section
from connectors.settings.model import validate
from connectors.settings.studies.fits import GrowthFitCase, Specimen
from flows.studies.fitting import around, fit_facts, fit_points, fit_warnings
from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.fatigue.fitting import secant_rates


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(GrowthFitCase, table, path)
    warnings: list[str] = []
    groups = {"given rates": np.array([case.delta_k, case.rate_mm])} if case.delta_k or not case.specimens else {}
    for place, specimen in enumerate(case.specimens, 1):
        groups[f"specimen {place}"] = _rates(specimen, f"specimens[{place}]", path, warnings)
    delta_k, rates = np.hstack(list(groups.values()))
    used = (delta_k >= case.fit_from_delta_k) & (delta_k <= (case.fit_to_delta_k or math.inf))
    fit, k = fit_points(case, delta_k[used], rates[used], 1, path)
    mean, upper = 10**fit.intercept, 10 ** (fit.intercept + k * fit.sd)
    law = {"kind": "paris", "C": float(f"{upper:.4e}"), "m": round(fit.slope, 4)}
    values = {
        "points": fit.points,
        "m": fit.slope,
        "m_standard_error": fit.slope_error,
        "C": {"mean": mean, "characteristic": upper},
        "log_sd": fit.sd,
        "k": k,
        "law": law,
        "delta_k": delta_k,
        "rate_mm": rates,
    }
    facts = [*fit_facts(case, fit, k, "da/dN"), ("C", f"{number(mean)} mean, {number(upper)} characteristic")]
    span = around(delta_k[used])
    series = [
        *(Series(name, points[0], points[1], "points") for name, points in groups.items()),
        Series("mean", span, fit.at(span), "line", 6),
        Series("characteristic", span, fit.at(span, k), "dashed", 6),
    ]
    marks = [(name, at) for name, at in (("fit from", case.fit_from_delta_k), ("fit to", case.fit_to_delta_k)) if at]
    panel = Panel("ΔK (N/mm^1.5)", "da/dN (mm per cycle)", series, log_x=True, log_y=True, marks=marks)
    lowest, highest = number(delta_k[used].min(), 3), number(delta_k[used].max(), 3)
    note = (
        f"For a [crack] table (the points span {lowest} to {highest} N/mm^1.5):\n"
        f'law = {{ kind = "paris", C = {law["C"]}, m = {law["m"]} }}'
    )
    if delta_k.max() < 60:
        warnings.append("ΔK is under 60 throughout. If it is in MPa m^0.5, multiply it by 31.62; rates are in mm.")
    title = "Growth law from tests: da/dN = C ΔK^m, in mm and N/mm^1.5"
    return StudyResult(title, values, facts, [panel], (), [note], warnings + fit_warnings(fit))


def _rates(specimen: Specimen, place: str, path: Path, warnings: list[str]) -> Floats:
    """Rows: the range of K at the deepest point, and the rate, between the readings."""
    try:
        geometry = specimen.geometry.build(Section())
    except ValueError as error:
        raise InputError(f"{path}: {place}.geometry: {error}") from None
    if geometry.has_length and specimen.aspect is None:
        raise InputError(f"{path}: {place}: K of a surface crack depends on its shape. Add aspect (a/c).")
    if max(specimen.depth_mm) > geometry.limit_mm:
        raise InputError(f"{path}: {place}.depth_mm: beyond the geometry's {geometry.limit_mm:g} mm. Check both.")
    sizes, rates = secant_rates(np.array(specimen.cycles), np.array(specimen.depth_mm), specimen.least_step_mm)
    aspect = np.full(len(sizes), specimen.aspect or 1.0)
    if geometry.outside(sizes, aspect).any():
        warnings.append(f"{place}: some readings are outside the {geometry.name} solution ({geometry.valid_range}).")
    return np.array([geometry.shape(sizes, aspect)[0] * specimen.range_mpa * np.sqrt(math.pi * sizes), rates])
