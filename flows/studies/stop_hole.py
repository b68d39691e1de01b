"""What a stop hole buys."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult
from connectors.reports.text import number
from connectors.settings.model import validate
from connectors.settings.studies.loads import Load
from connectors.settings.studies.stop_hole import StopHoleCase
from flows.studies.crack_model import read_crack
from flows.studies.crack_report import growth_warnings, size_name
from flows.studies.loads import StudyLoad, read_loads
from pipeline.errors import InputError
from pipeline.fatigue.loading import Loading, closed
from pipeline.fracture.course import grow_under
from pipeline.fracture.model import CrackModel
from pipeline.fracture.stop_hole import (
    COATED,
    UNCOATED,
    Basquin,
    estimated_edge_factor,
    initiation_cycles,
    reinitiated_length,
)

_TESTED_YIELD_MPA = 560.0


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(StopHoleCase, table, path)
    blocks = case.load or (Load(range_mpa=case.edge_range_mpa, ratio=case.ratio),)
    load = read_loads(case.model_copy(update={"load": blocks}), path)
    model = None if case.crack is None else _crack_through(case, load, path)
    return stop_hole_result(case, blocks, load, model, _edge_factor(case, load, model))


def stop_hole_result(
    case: StopHoleCase, blocks: Sequence[Load], load: StudyLoad, model: CrackModel | None, factor: float
) -> StudyResult:
    """Work out the delay, and with a crack its lives, where the hole's edge has `factor` times the load's stress."""
    curves = (Basquin(**case.basquin.model_dump()),) if case.basquin else COATED if case.coated else UNCOATED
    # A range alone says nothing of the mean stress, so it is taken to be that of the curve's tests.
    corrected = curves[0].ratio is not None and any(block.levels or block.form != "block" for block in blocks)
    edge = load.loading.scaled(factor)
    delay = _delay(curves, edge, corrected)
    largest = float((edge.events.high - edge.events.low).max())
    values = {"delay_cycles": delay, "delay_years": load.years(delay), "edge_range_mpa": largest}
    facts = [
        ("Delay until a new crack", load.duration(delay)),
        ("Range at the hole's edge", f"{number(largest)} MPa" + ("" if edge.constant_range_mpa else " at most")),
        *([("Load", f"{load.description}; x {number(factor, 3)} at the edge")] if case.load else []),
        ("Mean stress", "by Smith-Watson-Topper" if corrected else "as in the curve's tests"),
    ]
    state = "" if case.coated is None else ", coated" if case.coated else ", uncoated"
    panels = [_curve_panel(curves, edge, corrected)]
    result = StudyResult(
        f"Stop hole of {number(case.diameter_mm)} mm{state}",
        values,
        facts,
        panels,
        warnings=_warnings(case, load, edge, model),
    )
    return _with_lives(result, model, load, case.diameter_mm, factor) if model else result


def _crack_through(case: StopHoleCase, load: StudyLoad, path: Path) -> CrackModel:
    model = read_crack(case.crack or {}, load, path)
    if model.geometry.has_length:
        raise InputError(
            f"{path}: crack.geometry: a stop hole needs a crack through the wall, and {model.geometry.name} is a "
            'surface crack. Use "through-wall", "hole", "edge-bend", "constant" or "table".'
        )
    if model.depth_mm + case.diameter_mm >= model.final_depth_mm:
        raise InputError(f"{path}: diameter_mm: the hole reaches the crack's final size. Give a larger final_depth_mm.")
    return model


def _y(model: CrackModel, size_mm: float) -> float:
    return float(model.geometry.shape(np.array(size_mm), np.array(model.aspect))[0])


def _edge_factor(case: StopHoleCase, load: StudyLoad, model: CrackModel | None) -> float:
    if case.edge_factor:
        return case.edge_factor
    if case.edge_range_mpa:
        return case.edge_range_mpa / float((load.loading.events.high - load.loading.events.low).max())
    assert model is not None  # the settings have checked it
    length_mm = model.depth_mm + case.diameter_mm
    return estimated_edge_factor(_y(model, length_mm), length_mm, case.diameter_mm)


def _delay(curves: Sequence[Basquin], edge: Loading, corrected: bool) -> float:
    """By Miner's sum at the hole's edge."""
    parts = closed(edge.once), closed(edge.repeated)
    lives = (initiation_cycles(curves, high - low, high if corrected else None) for low, high, _ in parts)
    return edge.cycles_to(*(1 / life for life in lives))


def _warnings(case: StopHoleCase, load: StudyLoad, edge: Loading, model: CrackModel | None) -> list[str]:
    warnings = list(load.warnings)
    if not (case.edge_factor or case.edge_range_mpa):
        warnings.append(
            "The stress at the edge is an estimate, and the delay is very sensitive to it. "
            "Give edge_factor from a finite-element model."
        )
    yield_mpa = model.yield_mpa if model else _TESTED_YIELD_MPA
    if (peak := float(max(edge.events.high.max(), -edge.events.low.min()))) > yield_mpa:
        warnings.append(
            f"The edge reaches {number(peak)} MPa, beyond a yield strength of {number(yield_mpa)} MPa, "
            "and the delay holds only for an elastic edge. Drill a larger hole, or correct crack.yield_mpa."
        )
    if load.weld and (case.basquin is None or case.basquin.ratio is not None):
        warnings.append("The delay depends on the mean stress, and so on the zero of the weld's gauges.")
    if case.basquin is None:
        warnings.append(
            "The built-in curves are mean curves of one steel of 560 MPa yield, with no margin of safety"
            + ("; the coating must stay whole." if case.coated else ".")
        )
    return warnings


def _with_lives(result: StudyResult, model: CrackModel, load: StudyLoad, hole_mm: float, factor: float) -> StudyResult:
    """The hole begins at the tip. After the delay the crack goes on from its far edge, plus Dowling's length."""
    delay, length_mm = result.values["delay_cycles"], model.depth_mm + hole_mm
    new_mm = reinitiated_length(factor, length_mm, lambda size: _y(model, size), model.final_depth_mm - length_mm)
    without, after = grow_under(model, load.loading), None
    warnings = [*result.warnings, *growth_warnings(model, without)]
    if new_mm is None:
        warnings.append("The new crack reaches the final size before it outgrows the hole: only the delay is counted.")
    elif math.isfinite(delay):
        restarted = replace(model, depth_mm=length_mm + new_mm)
        after = grow_under(restarted, load.loading.after(delay))
        warnings += growth_warnings(restarted, replace(after, notes=()) if without.notes else after)
    life = delay + (after.cycles if after else 0.0)
    if life < without.cycles:
        warnings.append("The hole shortens the life: it takes away more length than its delay is worth.")
    values = {
        "reinitiated_mm": new_mm,
        "cycles": {"with_hole": life, "without_hole": without.cycles},
        "years": load.cycles_per_year and {"with_hole": load.years(life), "without_hole": load.years(without.cycles)},
    }
    facts = [("Life with the hole", load.duration(life)), ("Life without it", load.duration(without.cycles))]
    if new_mm is not None:
        facts.append(("Length of the new crack", f"{number(new_mm, 3)} mm from the hole's edge (Dowling)"))
    label, unit = load.time_axis
    cycles = np.r_[
        0, 0, delay if math.isfinite(delay) else without.trace.cycles[-1], delay + after.trace.cycles if after else []
    ]
    sizes = np.r_[model.depth_mm, length_mm, length_mm, after.trace.depth_mm if after else []]
    series = [
        Series("with the hole", cycles / unit, sizes),
        Series("without", without.trace.cycles / unit, without.trace.depth_mm, "dashed"),
    ]
    panel = Panel(label, f"{size_name(model)} (mm)", series, "The crack")
    return replace(
        result,
        values={**result.values, **values},
        facts=[*facts, *result.facts],
        panels=[panel, *result.panels],
        warnings=warnings,
    )


def _curve_panel(curves: Sequence[Basquin], edge: Loading, corrected: bool) -> Panel:
    """The curve at the stress ratio of the largest cycle, and that cycle on it."""
    low, high, _ = closed(edge.events)
    largest, scales = np.argmax(high - low), np.append(np.geomspace(0.6, 1.4, 81), 1)
    ranges = scales * (high - low)[largest]
    lives = initiation_cycles(curves, ranges, scales * high[largest] if corrected and high[largest] > 0 else None)
    series = [Series("time to a new crack", lives[:-1], ranges[:-1])]
    if high[largest] > 0:
        name = "this hole" if edge.constant_range_mpa else "the largest cycle alone"
        series.append(Series(f"{name}: {number(lives[-1], 3)} cycles", lives[-1:], ranges[-1:], "points"))
    return Panel("Cycles", "Range at the hole's edge (MPa)", series, "The delay", log_x=True, log_y=True)
