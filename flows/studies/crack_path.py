"""Which way a crack runs through a plate with holes, how long it takes, and what a stop hole buys."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from connectors.reports.result import StudyResult
from connectors.reports.text import number
from connectors.settings.model import validate
from connectors.settings.studies.crack_path import CrackPathCase, PathStopHole, StressRanges, points_of
from connectors.settings.studies.loads import Load
from connectors.settings.studies.stop_hole import StopHoleCase
from connectors.terminal.progress_bar import progress_bar
from flows.studies.crack_model import read_crack
from flows.studies.crack_path_report import PathJob, report, stress_panel
from flows.studies.loads import read_loads
from flows.studies.stop_hole import stop_hole_result
from pipeline.errors import InputError
from pipeline.fatigue.loading import Loading, closed
from pipeline.fracture.course import grow_under
from pipeline.fracture.model import CrackModel
from pipeline.fracture.plane.elasticity import Stress
from pipeline.fracture.plane.path import drill, follow_path
from pipeline.fracture.plane.plate import cracked_plate

# The law and the steel are read before the path is followed, so that a fault in them costs no time.
_GEOMETRY_TO_COME = {"geometry": {"kind": "constant", "y": 1}, "depth_mm": 1, "final_depth_mm": 2}


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(CrackPathCase, table, path)
    stress = Stress(**(case.plate.range_mpa or StressRanges(yy=1)).model_dump())
    case = case.model_copy(update={"load": case.load or (Load(range_mpa=stress.largest),)})
    load = read_loads(case, path)
    model = read_crack(case.crack.growth_keys | _GEOMETRY_TO_COME, load, path)
    lengths = [case.stop_hole and case.stop_hole.at_length_mm, case.crack.final_length_mm or 3 * case.way_mm]
    with _faults_of(path), progress_bar("Following the crack") as progress:
        holes = [hole.build() for hole in case.plate.holes]
        plate = cracked_plate(case.plate.outline(), holes, points_of(case.crack.path_mm))
        rate, goals = _rate(model, load.loading), [length for length in lengths if length]
        way = follow_path(plate, stress, case.step_mm, goals, rate, lambda mm: progress(mm / case.way_mm))
        geometry = way.geometry
        model = replace(model, geometry=geometry, depth_mm=geometry.depths_mm[0], final_depth_mm=geometry.limit_mm)
        job = PathJob(way, stress, load, model, grow_under(model, load.loading))
        result = report(job)
        return _with_stop_hole(result, job, case, case.stop_hole) if case.stop_hole else result


@contextmanager
def _faults_of(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}.") from None


def _rate(model: CrackModel, loading: Loading) -> Callable[[float], float]:
    """The growth in one pass of the load, for a K for each MPa."""
    low, high, cycles = closed(loading.repeated if loading.endless else loading.once)
    span = high - low
    ratio = 1 - span / (high + model.residual_mpa).clip(1e-6 * span)
    return lambda k: float(cycles @ model.law.rate(k * span, ratio))


def _with_stop_hole(result: StudyResult, job: PathJob, case: CrackPathCase, hole: PathStopHole) -> StudyResult:
    """After the hole the crack goes on with the K that it would have had without one, as in Rege (2019), 7.3."""
    at_mm = hole.at_length_mm or 0.0
    station = min(job.way.stations, key=lambda station: abs(station.plate.length_mm - at_mm))
    if station.size_mm + hole.diameter_mm >= job.model.final_depth_mm:
        raise InputError(
            f"stop_hole: the path ends at a length of {number(job.way.stations[-1].plate.length_mm)} mm, which leaves "
            "no room for the hole. Give a smaller at_length_mm or diameter_mm"
        )
    if station.size_mm > job.growth.depth_mm:
        warning = "The crack never reaches the stop hole's at_length_mm, so the hole is left out."
        return replace(result, values={**result.values, "stop_hole": None}, warnings=[*result.warnings, warning])
    solution, factor = drill(station.plate, job.stress, hole.diameter_mm)
    before = 0.0
    if station.size_mm > job.model.depth_mm:
        before = grow_under(replace(job.model, final_depth_mm=station.size_mm), job.load.loading).cycles
    drilled = StopHoleCase.model_construct(
        **{key: value for key, value in hole if key != "at_length_mm"}, edge_factor=factor
    )
    load = replace(job.load, loading=job.load.loading.after(before))
    model = replace(job.model, depth_mm=station.size_mm)
    found = stop_hole_result(drilled, case.load, load, model, factor)

    life = before + found.values["cycles"]["with_hole"]
    gain = life / job.growth.cycles - 1 if 0 < job.growth.cycles < math.inf else math.nan
    values = {key: found.values[key] for key in ("edge_range_mpa", "reinitiated_mm", "delay_cycles", "delay_years")}
    values |= {"edge_factor": factor, "cycles": life, "years": load.years(life), "gain_percent": 100 * gain}
    facts = [
        (found.title, f"drilled at a length of {number(station.plate.length_mm)} mm"),
        ("Life with the hole", load.duration(life) + (f"; {100 * gain:+,.0f} %" if math.isfinite(gain) else "")),
        *(fact for fact in found.facts if not fact[0].startswith("Life with")),
    ]
    end = station.plate.tips[0]
    centre = station.plate.crack[end] + station.plate.heading(end) * hole.diameter_mm / 2
    panels = [
        stress_panel(job, solution, "The stop hole", centre, 1.5 * hole.diameter_mm, factor, station.plate.crack),
        replace(found.panels[0], title="From the day of drilling", y_label="Size (mm)"),
    ]
    return replace(
        result,
        values={**result.values, "stop_hole": values},
        facts=[*result.facts, *facts],
        panels=[*result.panels, *panels],
        warnings=[*result.warnings, *found.warnings],
    )
