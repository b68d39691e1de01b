"""A crack's path as numbers, words and pictures."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from connectors.reports.panels import MeshField, Panel, Series
from connectors.reports.result import StudyResult, TextTable
from connectors.reports.text import number
from flows.studies.crack_report import growth_warnings
from flows.studies.study_load import StudyLoad
from pipeline.arrays import Floats
from pipeline.fracture.growth import Growth
from pipeline.fracture.model import CrackModel
from pipeline.fracture.plane.elasticity import Solution, Stress
from pipeline.fracture.plane.path import CrackPath

_ENDS = {
    "final-length": "at the final length",
    "edge": "just before an edge",
    "closed": "where the crack closes",
    "toughness": "by fracture",
    "fad": "on the failure assessment diagram",
    "arrested": "never: the crack arrests",
    "end-of-load": "with the load",
}
_PATH_WARNINGS = {
    "edge": "The crack runs into an edge, or into itself. What happens after it breaks through is not followed.",
    "closed": "The crack's faces press together at a tip, which is not modelled. The life is that up to there.",
}
_ROWS = 12


@dataclass(frozen=True)
class PathJob:
    way: CrackPath
    stress: Stress
    load: StudyLoad
    model: CrackModel
    growth: Growth

    @property
    def range_mpa(self) -> float:
        """The load's largest range, at which K and stresses are shown."""
        events = self.load.loading.events
        return float((events.high - events.low).max())

    @property
    def lengths_mm(self) -> Floats:
        return np.array([station.plate.length_mm for station in self.way.stations])

    def length_at(self, size_mm: Any) -> Floats:
        return np.interp(size_mm, self.way.geometry.depths_mm, self.lengths_mm)


def report(job: PathJob) -> StudyResult:
    way, growth, first = job.way, job.growth, job.way.stations[0]
    tips = [_tip_values(job, place) for place in range(len(first.plate.tips))]
    stopped = way.stopped if growth.stopped == "final-depth" else growth.stopped
    table: dict[str, Any] = {"kind": "table", "depth_mm": list(way.geometry.depths_mm), "y": list(way.geometry.y)}
    reached = np.interp(table["depth_mm"], growth.trace.depth_mm, growth.trace.cycles, right=np.nan)
    values = {
        "cycles": growth.cycles,
        "years": job.load.years(growth.cycles),
        "stopped": stopped,
        "final_length_mm": float(job.length_at(growth.depth_mm)),
        "length_mm": job.lengths_mm,
        "cycles_along": reached,
        **tips[0],
        "other_tip": tips[1] if len(tips) > 1 else None,
        "path_mm": [[point.real, point.imag] for point in way.stations[-1].plate.crack],
        "geometry": table,
    }
    facts = [
        ("Life", job.load.duration(growth.cycles)),
        ("It ends", f"{_ENDS[stopped]}, at a length of {number(values['final_length_mm'])} mm"),
        ("Load", job.load.description),
        ("Finite elements", f"{len(way.stations) - 1} steps; {len(way.solution.mesh.elements):,} elements in the last"),
    ]
    warnings = [*job.load.warnings, *growth_warnings(job.model, growth)]
    warnings += [_PATH_WARNINGS[stopped]] if stopped in _PATH_WARNINGS else []
    tables = [_tip_table(job, tip, name, reached) for tip, name in zip(tips, ("tip", "other tip"), strict=False)]
    title = "Crack path, " + ("one tip" if len(tips) == 1 else "two tips")
    return StudyResult(title, values, facts, _panels(job, tips), tables, [_settings_to_paste(table)], warnings)


def _tip_values(job: PathJob, place: int) -> dict[str, Floats]:
    k1, k2 = job.range_mpa * np.array([station.k[place] for station in job.way.stations]).T
    points = np.array([station.plate.crack[station.plate.tips[place]] for station in job.way.stations])
    return {"k1": k1, "k2": k2, "tip_mm": np.column_stack([points.real, points.imag])}


def _tip_table(job: PathJob, tip: dict[str, Floats], name: str, cycles: Floats) -> TextTable:
    columns = np.column_stack([job.lengths_mm, tip["tip_mm"].round(2), tip["k1"], tip["k2"].round(1), cycles.round()])
    shown = np.unique(np.linspace(0, len(columns) - 1, _ROWS).round().astype(int))
    header = ["Length (mm)", "x (mm)", "y (mm)", "K_I", "K_II", "Cycles"]
    return TextTable(header, columns[shown].tolist(), f"The {name}, with K in N/mm^1.5 at {number(job.range_mpa)} MPa")


def _settings_to_paste(table: dict[str, Any]) -> str:
    sizes, y = (", ".join(f"{value:.{digits}g}" for value in table[key]) for key, digits in (("depth_mm", 7), ("y", 5)))
    return (
        "This path as the [crack] of a weld or of a crack study:\n\n"
        f"depth_mm = {table['depth_mm'][0]:.7g}\n"
        f'geometry = {{ kind = "table", depth_mm = [{sizes}], y = [{y}] }}'
    )


def _panels(job: PathJob, tips: Sequence[dict[str, Floats]]) -> list[Panel]:
    solution, crack = job.way.solution, job.way.stations[-1].plate.crack
    k_series = [
        Series(f"{label}{', other tip' * place}", job.lengths_mm, tip[key], "dashed" if place else "line", colour)
        for place, tip in enumerate(tips)
        for colour, (key, label) in enumerate((("k1", "K_I"), ("k2", "K_II")))
    ]
    time_label, unit = job.load.time_axis
    growing = Series("", job.growth.trace.cycles / unit, job.length_at(job.growth.trace.depth_mm))
    return [
        stress_panel(job, solution, "The plate", *_around(solution.mesh.nodes, 1.02), 3, crack),
        stress_panel(job, solution, "The path", *_around(np.array(crack), 1.7), 3 * max(job.way.geometry.y), crack),
        Panel("Length (mm)", "Range of K (N/mm^1.5)", k_series, "Along the path"),
        Panel(time_label, "Length (mm)", [growing], "Growth"),
    ]


def _around(points: Any, margin: float) -> tuple[complex, float]:
    """The centre and the half width of a square around the points."""
    low, high = complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())
    return (low + high) / 2, margin * max((high - low).real, (high - low).imag) / 2


def stress_panel(
    job: PathJob, solution: Solution, title: str, centre: complex, half_mm: float, top: float, crack: Sequence[complex]
) -> Panel:
    """Draw the mesh, its stress up to `top` times the nominal one, and the crack, in a square around a point."""
    nodes, corners, stress = solution.mesh.nodes, solution.mesh.elements[:, :3], solution.principal_stress()
    label = "Largest principal stress range (MPa)"
    field = MeshField(label, nodes.real, nodes.imag, corners, job.range_mpa * stress, job.range_mpa * top)
    grown, given = np.array(crack), np.array(job.way.stations[0].plate.crack)
    series = [Series("grown", grown.real, grown.imag, colour=0), Series("at first", given.real, given.imag, colour=6)]
    window = centre.real - half_mm, centre.real + half_mm, centre.imag - half_mm, centre.imag + half_mm
    return Panel("x (mm)", "y (mm)", series, title, to_scale=True, field=field, window=window)
