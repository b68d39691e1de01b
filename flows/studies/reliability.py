"""The failure probability of a weld from given stress ranges by wind speed: Mai (2018), eq. 4.30."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult, TextTable
from connectors.reports.text import number
from connectors.settings.curves import build_curve
from connectors.settings.model import validate
from connectors.settings.studies.reliability import ReliabilityCase
from pipeline.arrays import Floats
from pipeline.reliability.assessment import LIFE_CAP_YEARS, SamplingCheck, Sensitivity
from pipeline.reliability.climate import STEADY, estimate
from pipeline.reliability.estimate_alerts import form_cautions
from pipeline.reliability.limit_state import UNFACTORED, Loading, climate_loading, damage_table
from pipeline.reliability.probability import LABELS, Analysis, examine
from pipeline.reliability.weibull import WeibullRanges

TITLE = "Failure probability from stress ranges by wind speed"
RECORDS_PER_YEAR = 365 * 144  # as Mai counts them
_SAMPLES = 40_000


class _ByYear(NamedTuple):
    years: list[int]
    beta: Floats
    cumulative: Floats
    annual: Floats


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(ReliabilityCase, table, path)
    loading, uncertainty, target = case_loading(case), case.reliability.build(), case.reliability.target_annual_pf
    by_bin = loading.climate.shares(loading.from_m_s) * loading.year_in_wind[0, :, UNFACTORED]
    if not by_bin.sum() > 0:
        warning = "these stress ranges do no damage, so there is no failure probability"
        return StudyResult(TITLE, {"status": "no_damage"}, [], [_damage_panel(case, by_bin)], warnings=[warning])

    # The life is looked for beyond the years that are listed.
    horizon = max(case.years, LIFE_CAP_YEARS)
    analysis = Analysis(loading, np.arange(-1, horizon + 1.0))
    result = analysis.solve(uncertainty)
    end = result.end_of_life(target)
    life = None if end is None else min(end, horizon)
    years = list(range(1, case.years + 1))
    columns = (result.beta[2:], result.cumulative_pf[2:], result.annual_pf[1:])
    curve = _ByYear(years, *(column[: case.years] for column in columns))
    examined = {year: examine(loading, uncertainty, year, _SAMPLES) for year in _checked_years(case.years)}
    importance = examined[case.years][0]
    checks = {year: check for year, (_, check) in examined.items() if check}
    sensitivities = analysis.sensitivities(uncertainty, target, case.scf, horizon)
    converged = life is not None and bool(np.isfinite(curve.beta).all())
    climate = loading.climate

    values = {
        "status": "ok" if converged else "not_converged",
        "beta": dict(zip(years, curve.beta, strict=True)),
        "failure_probability": dict(zip(years, curve.cumulative, strict=True)),
        "annual_pf": dict(zip(years, curve.annual, strict=True)),
        "life_years": life,
        "damage_per_year": by_bin.sum(),
        "wind_scale": {"mean": climate.mean_m_s, "scale": climate.spread_m_s, "dof": climate.dof}
        if case.wind.prior
        else None,
        "importance": importance,
        "importance_sampling": {
            year: {"failure_probability": check.sampled_pf, "cov": check.sampled_cov} for year, check in checks.items()
        },
        "sensitivities": [vars(row) for row in sensitivities],
    }
    life_text = "not found" if life is None else f"{'over ' * (life == horizon)}{number(life, 3)} years"
    facts = [
        ("Life", f"{life_text}, until the annual failure probability passes {number(target)}"),
        ("Damage in an average year", f"{number(by_bin.sum(), 3)} on the characteristic curve"),
    ]
    if case.wind.prior:
        spread = f"{number(climate.spread_m_s, 3)} x Student's t with {climate.dof:g} degrees of freedom"
        facts.append(("A year's Weibull scale", f"{number(climate.mean_m_s, 5)} m/s + {spread}"))
    tables = [_year_table(curve, checks), _importance_table(importance), _sensitivity_table(sensitivities)]
    panels = [_probability_panel(curve, checks, target, life), _damage_panel(case, by_bin)]
    warnings = [alert.text for alert in form_cautions(converged, checks.get(case.years))]
    return StudyResult(TITLE, values, facts, panels, tables, warnings=warnings)


def case_loading(case: ReliabilityCase) -> Loading:
    curve, bins = build_curve(case.curve), case.bins
    ranges = WeibullRanges(np.divide(bins.cycles, bins.records), np.array(bins.scale_mpa), np.array(bins.shape))
    table = damage_table(ranges.scaled(case.scf * curve.thickness_factor(case.wall_mm or 0.0)), curve)
    climate = estimate(case.wind.build(), np.empty(0, np.int64), np.empty(0)) if case.wind.prior else STEADY
    years = max(case.years, LIFE_CAP_YEARS)
    return climate_loading(RECORDS_PER_YEAR * table, np.array(bins.from_m_s), climate, years)


def _checked_years(years: int) -> list[int]:
    step = 5 * (1 + years // 50)
    return [*range(step, years, step), years]


def _year_table(curve: _ByYear, checks: dict[int, SamplingCheck]) -> TextTable:
    sampled = {year: f"{check.sampled_pf:.2e} +- {100 * check.sampled_cov:.0f} %" for year, check in checks.items()}
    rows = [
        (year, f"{beta:6.3f}", f"{cumulative:.2e}", f"{annual:.2e}", sampled.get(year, ""))
        for year, beta, cumulative, annual in zip(*curve, strict=True)
    ]
    return TextTable(("Year", "Index", "Cumulative", "Annual", "Cumulative, sampled"), rows, "Failure probability")


def _importance_table(importance: dict[str, float]) -> TextTable:
    ranked = sorted(importance.items(), key=lambda row: -row[1])
    rows = [(LABELS[name], f"{100 * share:4.1f} %") for name, share in ranked if share]
    return TextTable(("Variable", "Share"), rows, "Importance in the last year")


def _sensitivity_table(sensitivities: list[Sensitivity]) -> TextTable:
    rows = [(s.label, s.low_value, s.life_at_low_years, s.high_value, s.life_at_high_years) for s in sensitivities]
    return TextTable(("Setting", "Lower", "Life, years", "Higher", "Life, years"), rows, "How the life moves")


def _probability_panel(curve: _ByYear, checks: dict[int, SamplingCheck], target: float, life: float | None) -> Panel:
    shown = curve.annual > 1e-5 * min(target, np.nanmax(curve.annual, initial=0))
    years = np.array(curve.years)[shown]
    series = [
        Series("Annual", years, curve.annual[shown]),
        Series("Cumulative", years, curve.cumulative[shown], "dashed"),
        Series("Cumulative, sampled", list(checks), [check.sampled_pf for check in checks.values()], "points"),
    ]
    marks = [("Life", life)] if life is not None and life < curve.years[-1] else []
    return Panel(
        "Years in service", "Failure probability", series, log_y=True, levels=[("Target", target)], marks=marks
    )


def _damage_panel(case: ReliabilityCase, by_bin: Floats) -> Panel:
    edges = case.bins.from_m_s
    names = [*(f"{low:g} to {high:g}" for low, high in pairwise(edges)), f"over {edges[-1]:g}"]
    return Panel("Wind speed, m/s", "Damage in an average year", [Series("", names, by_bin, "bars")])
