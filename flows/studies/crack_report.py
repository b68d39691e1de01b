"""A crack's course in numbers, words and panels."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series, Style
from connectors.reports.result import StudyResult, TextTable
from connectors.reports.text import number
from flows.studies.loads import StudyLoad
from pipeline.arrays import Floats
from pipeline.fracture.course import Course
from pipeline.fracture.geometries.round_bar import RoundBar
from pipeline.fracture.geometries.through_wall import ThroughWall
from pipeline.fracture.growth import Growth, Trace
from pipeline.fracture.model import CrackModel

_ENDS = {
    "final-depth": "the crack reaches its final size",
    "toughness": "K reaches the toughness",
    "fad": "the crack leaves the failure assessment diagram",
    "end-of-load": "the load ends, with no failure",
    "max-cycles": "the time asked for is over, with no failure",
    "arrested": "the crack does not grow any further",
}
_ANGLES = {
    "kink_deg": ("Kink, maximum tangential stress", "degrees from straight ahead"),
    "plane_deg": ("Crack plane, Richard", "degrees to the axis"),
    "principal_plane_deg": ("Plane of principal stress", "degrees to the axis"),
}
_PATH_POINTS = 101


@dataclass(frozen=True)
class CrackJob:
    model: CrackModel
    through: CrackModel | None
    load: StudyLoad
    angles: dict[str, float]  # under torsion

    @property
    def largest_range_mpa(self) -> float:
        events = self.load.loading.events
        return float((events.high - events.low).max())


def report(job: CrackJob, course: Course, plain: Course | None) -> StudyResult:
    """`plain` is the course without the sequence model, where there is one."""
    panels = [
        _size_panel(job.model, job.load, course.first, plain.first if plain else None),
        _driving_panel(job, course.first),
    ]
    if job.model.geometry.has_length:
        panels.append(_fronts_panel(job.model, course.first.trace))
    if course.through and job.through:
        panels.append(_through_panel(job.load, course.first.cycles, course.through))
    title = f"Crack growth: {job.model.geometry.name} geometry"
    tables = [_path_table(job, course.first.trace)] if course.first.depth_mm > job.model.depth_mm else []
    return StudyResult(
        title,
        _values(job, course, plain),
        _facts(job, course, plain),
        panels,
        tables,
        (),
        _warnings(job, course) + _sequence_warnings(job, course, plain),
    )


def growth_warnings(model: CrackModel, growth: Growth) -> list[str]:
    """The integrator's notes as sentences, in the geometry's own word for the crack's size."""
    size = f"at a {size_name(model).lower()} of"
    warnings = [f"{note[0].upper()}{note[1:]}.".replace("at a depth of", size) for note in growth.notes]
    if growth.stopped in ("fad", "toughness") and growth.cycles < 1:
        warnings.append(f"The crack is critical {size} {number(model.depth_mm)} mm: it fails at the first peak.")
    return warnings


def size_name(model: CrackModel) -> str:
    return {ThroughWall.name: "Half length", "hole": "Length"}.get(model.geometry.name, "Depth")


def _values(job: CrackJob, course: Course, plain: Course | None) -> dict[str, Any]:
    first, has_length = course.first, job.model.geometry.has_length
    values: dict[str, Any] = {
        "cycles": course.cycles,
        "years": job.load.years(course.cycles),
        "stopped": course.last.stopped,
        "depth_mm": first.depth_mm,
        "half_length_mm": first.half_length_mm if has_length else None,
        **job.angles,
    }
    if plain:
        values["without_sequence"] = {
            "cycles": plain.cycles,
            "stopped": plain.last.stopped,
            "depth_mm": plain.first.depth_mm,
        }
    if course.last.stopped == "fad":
        values["fad_point"] = dict(zip(("load_ratio", "fracture_ratio"), course.last.fad_point, strict=True))
    if job.through:
        values["through_wall"] = course.through and {
            "from_cycles": first.cycles,
            "cycles": course.through.cycles,
            "length_mm": 2 * course.through.depth_mm,
        }
    path = _at_sizes(first.trace, np.geomspace(job.model.depth_mm, first.depth_mm, _PATH_POINTS))
    return {**values, "path": path._asdict() | ({} if has_length else {"half_length_mm": None})}


def _facts(job: CrackJob, course: Course, plain: Course | None) -> list[tuple[str, str]]:
    model, load, first = job.model, job.load, course.first
    failed = course.last.stopped not in ("end-of-load", "max-cycles")
    facts = [("Life" if failed else "After", load.duration(course.cycles)), ("End", _ENDS[course.last.stopped])]
    if plain:
        same_end = plain.cycles == course.cycles
        words = (
            _size(model, plain.first.depth_mm, plain.first.half_length_mm) if same_end else load.duration(plain.cycles)
        )
        facts.append(("Without the sequence model", words))
    if course.last.stopped == "fad":
        facts.append(("On the diagram", "L_r {:.3f}, K_r {:.3f}".format(*course.last.fad_point)))
    facts += [
        ("Load", load.description),
        ("Crack at the start", _size(model, model.depth_mm, model.depth_mm / model.aspect)),
        (
            "Crack at breakthrough" if course.through else "Crack at the end",
            _size(model, first.depth_mm, first.half_length_mm),
        ),
    ]
    if course.through:
        facts += [
            ("As a surface crack", load.duration(first.cycles)),
            (
                "Through the wall",
                f"{load.duration(course.through.cycles)}, to {number(2 * course.through.depth_mm)} mm long",
            ),
        ]
    return facts + [(_ANGLES[key][0], f"{angle:.1f} {_ANGLES[key][1]}") for key, angle in job.angles.items()]


def _size(model: CrackModel, depth_mm: float, half_length_mm: float) -> str:
    if not model.geometry.has_length:
        return f"{size_name(model).lower()} {number(depth_mm)} mm"
    return f"depth {number(depth_mm)} mm, half length {number(half_length_mm)} mm (a/c {depth_mm / half_length_mm:.2f})"


def _warnings(job: CrackJob, course: Course) -> list[str]:
    model, first = job.model, course.first
    warnings = [*job.load.warnings, *growth_warnings(model, first)]
    if job.through and course.through:
        warnings += growth_warnings(replace(job.through, depth_mm=first.half_length_mm), course.through)
    if (peak := float(job.load.loading.events.high.max())) > model.yield_mpa:
        warnings.append(
            f"The stress reaches {number(peak)} MPa, above yield_mpa ({number(model.yield_mpa)}): "
            "linear-elastic fracture mechanics does not hold there."
        )
    if job.through and not course.through and first.stopped == "final-depth":
        warnings.append("At breakthrough the crack is already longer than its final length, so it does not go on.")
    if job.through and first.stopped in ("fad", "toughness"):
        warnings.append(
            'The surface crack fails before it is through the wall. To follow it through, set failure = "depth" '
            "in [crack] and the criterion in [through_wall]."
        )
    if job.through and job.through.failure.criterion == "depth" and course.last.stopped == "final-depth":
        warnings.append('The through-wall crack is not checked for fracture: set failure = "fad" in [through_wall].')
    return warnings


def _sequence_warnings(job: CrackJob, course: Course, plain: Course | None) -> list[str]:
    if plain is None or job.load.loading.as_one_pass() is not None or course.cycles <= 1.2 * plain.cycles:
        return []
    return [
        "The sequence model lengthens the life under a repeated load, where tests under random loads show little "
        "such gain. Plan with the life without it."
    ]


def _at_sizes(trace: Trace, depths_mm: Floats) -> Trace:
    rising = np.r_[True, np.diff(trace.depth_mm) > 0]
    return Trace(*(np.interp(depths_mm, trace.depth_mm[rising], column[rising]) for column in trace))


def _at_shares(trace: Trace, shares: Floats) -> Trace:
    """The crack at shares of the time."""
    return Trace(*(np.interp(shares * trace.cycles[-1], trace.cycles, column) for column in trace))


def _path_table(job: CrackJob, trace: Trace) -> TextTable:
    path = _at_shares(trace, np.array([0, 0.25, 0.5, 0.75, 0.9, 1]))
    columns = {"Cycles": path.cycles}
    if job.load.cycles_per_year:
        columns["Years"] = path.cycles / job.load.cycles_per_year
    columns[f"{size_name(job.model)} (mm)"] = path.depth_mm
    if job.model.geometry.has_length:
        columns |= {"Half length (mm)": path.half_length_mm, "a/c": (path.depth_mm / path.half_length_mm).round(2)}
    return TextTable(list(columns), np.transpose(list(columns.values())).tolist())


def _size_panel(model: CrackModel, load: StudyLoad, growth: Growth, plain: Growth | None) -> Panel:
    label, unit = load.time_axis
    trace, several = growth.trace, plain or model.geometry.has_length
    style: Style = "line" if trace.cycles[-1] > 0 else "points"
    series = [Series(size_name(model).lower() if several else "", trace.cycles / unit, trace.depth_mm, style)]
    if model.geometry.has_length:
        series.append(Series("half length", trace.cycles / unit, trace.half_length_mm, style))
    if plain:
        series.append(
            Series("without the sequence model", plain.trace.cycles / unit, plain.trace.depth_mm, "dashed", 0)
        )
    name = "Size" if model.geometry.has_length else size_name(model)
    return Panel(label, f"{name} (mm)", series, "Growth", log_y=growth.depth_mm > 30 * model.depth_mm)


def _driving_panel(job: CrackJob, growth: Growth) -> Panel:
    model, trace = job.model, growth.trace
    range_mpa = job.load.loading.constant_range_mpa or job.largest_range_mpa
    factors = model.geometry.shape(trace.depth_mm, trace.depth_mm / trace.half_length_mm)
    names = ("deepest point", "surface point") if model.geometry.has_length else ("",)
    style: Style = "line" if growth.depth_mm > model.depth_mm else "points"
    series = [
        Series(name, trace.depth_mm, y * range_mpa * np.sqrt(math.pi * trace.depth_mm), style)
        for name, y in zip(names, factors, strict=False)
    ]
    title = "Effective ΔK" if job.angles else f"ΔK at a range of {number(range_mpa, 3)} MPa"
    return Panel(f"{size_name(model)} (mm)", "ΔK (N/mm^1.5)", series, title)


def _fronts_panel(model: CrackModel, trace: Trace) -> Panel:
    """The beach marks that the crack would leave."""
    shares, turn = np.array([0, 0.5, 0.75, 0.9, 1]), np.linspace(0, math.pi, 361)
    marks, series = _at_shares(trace, shares), []
    radius = model.geometry.diameter_mm / 2 if isinstance(model.geometry, RoundBar) else None
    for share, depth, half_length in zip(shares, marks.depth_mm, marks.half_length_mm, strict=True):
        x, y = half_length * np.cos(turn), -depth * np.sin(turn)
        inside = np.hypot(x, y + radius) <= radius if radius else True
        series.append(Series(f"{share:.0%} of the time", x, np.where(inside, y, np.nan)))
    if radius:
        series.append(Series("", radius * np.sin(2 * turn), radius * (np.cos(2 * turn) - 1), "line", 6))
    wall = getattr(model.geometry, "wall_mm", None)
    levels = [] if radius else [("surface", 0.0), *([("far side", -wall)] if wall else [])]
    return Panel("Along the surface (mm)", "Height (mm)", series, "Crack fronts", levels=levels, to_scale=True)


def _through_panel(load: StudyLoad, start_cycles: float, growth: Growth) -> Panel:
    label, unit = load.time_axis
    series = [Series("", (start_cycles + growth.trace.cycles) / unit, 2 * growth.trace.depth_mm)]
    return Panel(label, "Length, tip to tip (mm)", series, "Through the wall")
