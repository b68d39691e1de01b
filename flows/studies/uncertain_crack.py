"""The failure probability of a crack with uncertain size, growth and strength, after inspections and repairs."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtri

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult, TextTable
from connectors.reports.text import number
from connectors.settings.crack import WeldCrack
from connectors.settings.distributions import variable_of
from connectors.settings.inspections import build_pod, check_findings
from connectors.settings.model import validate
from connectors.settings.scatter import written_scatter
from connectors.settings.studies.uncertain_crack import UncertainCrackCase
from flows.studies.crack_model import read_crack
from flows.studies.loads import StudyLoad
from flows.studies.uncertain_loads import periods_of, read_timed_loads
from pipeline.errors import InputError
from pipeline.fracture.model import CrackModel
from pipeline.reliability.inspection.crack import SampledCrack
from pipeline.reliability.inspection.detection import Inspection
from pipeline.reliability.inspection.hazard import Span, first_passing
from pipeline.reliability.inspection.loading import build_loading
from pipeline.reliability.inspection.planning import PlanRules, plan_inspections
from pipeline.reliability.inspection.posterior import Problem, sample
from pipeline.reliability.inspection.scatter import Scatter
from pipeline.reliability.inspection.variables import Fixed
from pipeline.reliability.inspection.verdict import finding_alerts, is_poor, plan_alerts
from pipeline.reliability.inspection.yearly import Yearly, by_year

TITLE = "Failure probability of a crack"


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(UncertainCrackCase, table, path)
    load = read_timed_loads(case, path)
    model = read_crack(case.crack, load, path)
    loading = build_loading([(model, periods_of(load, case.years, case.peak_mpa))])
    crack = SampledCrack(loading, _scatter(case, model, load, path))
    problem = Problem(crack, _inspections(case, model, path), float(case.years))
    ensemble = sample(problem, case.samples, case.seed)
    spans = ensemble.spans()
    if spans[-1].evidence == 0:
        raise InputError(
            f"{path}: inspections: no sampled crack gives these results and survives them. Check their years and "
            "sizes, record any repair between them, or widen the distributions."
        )
    due = first_passing(spans[-1], case.target_annual_pf, spans[-1].years[0], case.years)
    years = np.arange(1.0, case.years + 1)
    yearly = by_year(spans, years, smooth=crack.speed_log_sd > 0)
    curves = {"Annual": yearly}
    if problem.inspections:
        uninspected = sample(replace(problem, inspections=()), case.samples, case.seed).spans()
        curves["Annual, with no inspection"] = by_year(uninspected, years, smooth=crack.speed_log_sd > 0)
    warnings = [*load.warnings, *_warnings(problem, spans, due, yearly), *crack.range_notes()]
    planned: Sequence[float] | None = None
    if schedule := case.inspection_plan:
        rules = PlanRules(build_pod(schedule.pod), case.target_annual_pf, case.years, schedule.shortest_interval_years)
        plan = plan_inspections(ensemble, spans, due, rules)
        planned, warnings = plan.years, warnings + [alert.text for alert in plan_alerts(plan, rules)]
        curves["Annual, if the plan finds nothing"] = by_year(plan.spans, years, smooth=crack.speed_log_sd > 0)
    return StudyResult(
        TITLE,
        _values(case, curves, spans[-1], due, planned),
        _facts(case, load, problem, spans[-1], due, planned),
        _panels(case, curves, problem.inspections),
        [_table(yearly, bool(problem.inspections))],
        warnings=[f"{warning[0].upper()}{warning[1:].rstrip('.')}." for warning in warnings],
    )


def _scatter(case: UncertainCrackCase, model: CrackModel, load: StudyLoad, path: Path) -> Scatter:
    inherited = {key: getattr(load.weld.crack, key) for key in load.weld.crack.model_fields_set} if load.weld else {}
    scatter = replace(
        written_scatter(WeldCrack.model_validate({**inherited, **case.crack}), model),
        stress=variable_of(case.stress_factor),
        sif=variable_of(case.sif_factor),
        fad_margin=variable_of(case.fad_margin),
    )
    faults = {
        'nothing is uncertain. Write a value as { dist = "lognormal", mean = 0.15, cov = 0.66 }; or, for one crack '
        "at a given time, write until_years in place of years": all(
            isinstance(variable, Fixed) for variable in vars(scatter).values()
        ),
        "peak_mpa: a spectrum has no highest stress, and this failure criterion needs one. Add it": bool(
            case.spectrum and case.peak_mpa is None and model.failure.criterion != "depth"
        ),
        'fad_margin: it acts on the diagram alone. Add failure = "fad" to the crack': (
            case.fad_margin != 0 and model.failure.criterion != "fad"
        ),
        "crack.law.threshold: a law that depends on the stress ratio takes a number here": (
            model.law.uses_ratio and not isinstance(scatter.threshold, Fixed)
        ),
        "crack.sequence: sampled lives take no credit for retardation. Remove it": model.sequence is not None,
    }
    if fault := next((message for message, applies in faults.items() if applies), None):
        raise InputError(f"{path}: {fault}.")
    return scatter


def _inspections(case: UncertainCrackCase, model: CrackModel, path: Path) -> tuple[Inspection, ...]:
    in_order = sorted(case.inspections, key=lambda inspection: inspection.year)
    try:
        check_findings(in_order, model.final_depth_mm)
    except ValueError as error:
        raise InputError(f"{path}: inspections: {error}") from None
    return tuple(inspection.build() for inspection in in_order)


def _warnings(problem: Problem, spans: Sequence[Span], due: float | None, yearly: Yearly) -> list[str]:
    warnings = [alert.text for alert in finding_alerts(problem, spans)]
    if is_poor(spans[-1], due):
        warnings.append("the sampling error is large. Raise samples, or make the law's coefficients lognormal")
    if yearly.bound.any():
        warnings.append("where no sampled crack fails, the probability is an upper bound (marked <, or in bound_years)")
    return warnings


def _values(
    case: UncertainCrackCase, curves: dict[str, Yearly], last: Span, due: float | None, planned: Sequence[float] | None
) -> dict[str, Any]:
    def keyed(values: Any) -> dict[int, float]:
        return dict(enumerate(values, 1))

    yearly, with_plan = curves["Annual"], curves.get("Annual, if the plan finds nothing")
    return {
        "status": "poor_sample" if is_poor(last, due) else "ok",
        "failure_probability": keyed(yearly.cumulative_pf),
        "beta": keyed(-ndtri(np.minimum(yearly.cumulative_pf, 1 - 1e-15))),
        "annual_pf": keyed(yearly.annual_pf),
        "sampling_error": keyed(yearly.error),
        "bound_years": yearly.years[yearly.bound].astype(int),
        "failure_probability_without_inspections": keyed(
            curves.get("Annual, with no inspection", yearly).cumulative_pf
        ),
        "life_years": due,
        "planned_years": planned,
        "annual_pf_with_plan": with_plan and keyed(with_plan.annual_pf),
        "samples": case.samples,
        "effective_sample_size": last.effective_samples,
    }


def _facts(
    case: UncertainCrackCase,
    load: StudyLoad,
    problem: Problem,
    last: Span,
    due: float | None,
    planned: Sequence[float] | None,
) -> list[tuple[str, str]]:
    life = f"over {case.years}" if due is None else number(due, 3)
    facts = [
        ("Life", f"{life} years, until the annual failure probability passes {number(case.target_annual_pf)}"),
        ("Load", f"{load.description}; {number(load.cycles_per_year or 0)} cycles a year"),
        *((f"Inspection, year {inspection.year:g}", inspection.description) for inspection in problem.inspections),
        ("Samples", f"{case.samples:,}, with an effective sample size of {last.effective_samples:,.0f}"),
    ]
    if planned is not None:
        facts.append(("Inspect in years", ", ".join(f"{year:.1f}" for year in planned) or "none is needed"))
    return facts


def _table(yearly: Yearly, inspected: bool) -> TextTable:
    rows = [
        (
            year,
            *(f"{'< ' * int(bound)}{value:.2e}" for value in (annual, cumulative)),
            None if bound else f"{error:.0%}",
        )
        for year, annual, cumulative, error, bound in zip(*vars(yearly).values(), strict=True)
    ]
    return TextTable(("Year", "Annual", "Since the last inspection" if inspected else "Cumulative", "Error"), rows)


def _panels(case: UncertainCrackCase, curves: dict[str, Yearly], inspections: Sequence[Inspection]) -> list[Panel]:
    lowest = min(case.target_annual_pf, *(float(curve.annual_pf.max()) for curve in curves.values())) * 1e-5

    def series(label: str, curve: Yearly, values: Any) -> Series:
        shown = np.where((values >= lowest) & ~curve.bound, values, np.nan)
        name = label.removeprefix("Annual").strip(", ").capitalize() or ("With inspections" if inspections else "")
        return Series(name, curve.years, shown, "line" if label == "Annual" else "dashed")

    marks = [("Inspection", inspection.year) for inspection in inspections]
    annual = [series(label, curve, curve.annual_pf) for label, curve in curves.items()]
    cumulative = [series(label, curve, curve.cumulative_pf) for label, curve in curves.items()]
    since = "Probability of failure since the last inspection" if len(curves) > 1 else "Cumulative failure probability"
    target = [("Target", case.target_annual_pf)]
    return [
        Panel("Years in service", "Annual failure probability", annual, log_y=True, levels=target, marks=marks),
        Panel("Years in service", since, cumulative, log_y=True, marks=marks),
    ]
