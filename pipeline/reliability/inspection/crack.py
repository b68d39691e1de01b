"""A crack whose size, growth, loading and strength are uncertain."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.arrays import Floats
from pipeline.fracture import layout
from pipeline.fracture.laws.power import PowerLaw
from pipeline.fracture.life import range_notes
from pipeline.reliability.inspection import stepping
from pipeline.reliability.inspection.loading import Epoch, Loading
from pipeline.reliability.inspection.paths import REMAINING, Paths
from pipeline.reliability.inspection.scatter import Scatter
from pipeline.reliability.inspection.variables import Fixed, Lognormal, Variable


@dataclass(frozen=True)
class SampledCrack:
    loading: Loading
    scatter: Scatter
    # So many first flaws were found and repaired, and cannot fracture. Else a deep crack that held would be read as a
    # tough steel under a low stress, and make its repair look safer than that of a shallow one.
    repaired: int = 0

    @cached_property
    def _two_stages(self) -> bool:
        return any(epoch.stages and len(epoch.stages.exponents) == 2 for epoch in self.loading.epochs)

    @cached_property
    def _growth(self) -> tuple[float, dict[str, Variable]]:
        """The scatter of the coefficients as a lognormal speed common to all stages, and what is left of each.

        Two independent lognormal coefficients are that speed, and one variable that raises one and lowers the other.
        """
        first, later = self.scatter.first_stage, self.scatter.growth
        if not self._two_stages:
            if isinstance(later, Lognormal):
                return later.log_sd, {"growth": Fixed(later.median)}
            return 0.0, {"growth": later}
        if isinstance(first, Lognormal) and isinstance(later, Lognormal):
            both = math.hypot(first.log_sd, later.log_sd)
            left: dict[str, Variable] = {
                "first_stage": Lognormal.from_median(first.median, first.log_sd**2 / both),
                "growth": Lognormal.from_median(later.median, -(later.log_sd**2) / both),
            }
            return first.log_sd * later.log_sd / both, left
        return 0.0, {"first_stage": first, "growth": later}

    @property
    def speed_log_sd(self) -> float:
        return self._growth[0]

    def _variables(self, flaws: int) -> tuple[dict[str, Variable], dict[str, int]]:
        """Each variable by name, and the coordinate of those that vary. The weightiest come first."""
        scatter, criterion = self.scatter, self.loading.epochs[0].model.failure.criterion
        variables = {"stress": scatter.stress, **self._growth[1], "threshold": scatter.threshold}
        for flaw in range(flaws):
            variables |= {f"depth {flaw}": scatter.depth_mm, f"aspect {flaw}": scatter.aspect}
        variables |= {"sif": scatter.sif, "final": scatter.final_depth_mm, "toughness": scatter.toughness}
        variables |= {"yield": scatter.yield_mpa, "tensile": scatter.tensile_mpa, "margin": scatter.fad_margin}
        idle = {"depth": ("toughness", "yield", "tensile", "margin"), "toughness": ("yield", "tensile", "margin")}
        tied = bool(self.speed_log_sd)
        varying = [
            name
            for name, variable in variables.items()
            if not isinstance(variable, Fixed)
            and name not in idle.get(criterion, ())
            and not (tied and name == "growth")
        ]
        columns = {name: column for column, name in enumerate(varying)}
        if tied and self._two_stages:
            columns["growth"] = columns["first_stage"]
        return variables, columns

    def dimensions(self, flaws: int = 1) -> int:
        return max(self._variables(flaws)[1].values(), default=0) + 1

    def flaw_normals(self, normals: Floats, flaws: int, flaw: int) -> Floats:
        """The standard normal value of one flaw's first depth in each sample."""
        column = self._variables(flaws)[1].get(f"depth {flaw}")
        return np.zeros(len(normals)) if column is None else normals[:, column]

    def paths(self, normals: Floats, flaws: int = 1) -> Paths:
        """The paths of the cracks at these standard normal points, (samples, dimensions), at unit speed."""
        variables, columns = self._variables(flaws)
        values = {
            name: variable.at(normals[:, columns[name]]) if name in columns else np.full(len(normals), variable.mean)
            for name, variable in variables.items()
        }
        epochs = len(self.loading.epochs)
        rows = np.arange(len(normals)) * flaws * epochs
        nodes = np.empty((len(rows) * flaws * epochs, stepping.NODES, 3))
        last = np.empty(len(nodes), dtype=np.int64)
        for number, (epoch, tables) in enumerate(zip(self.loading.epochs, self._tables, strict=True)):
            for flaw in range(flaws):
                unbreakable = {"toughness": 1e12, "yield": 1e12} if flaw < self.repaired else {}
                samples = _samples(epoch, values | {name: np.full(len(rows), x) for name, x in unbreakable.items()})
                samples[:, stepping.START_DEPTH] = np.log(np.maximum(values[f"depth {flaw}"], 1e-4))
                log_aspects = np.log(np.clip(values[f"aspect {flaw}"], 0.01, 2.7))
                samples[:, stepping.START_HALF] = samples[:, stepping.START_DEPTH] - log_aspects
                stepping.trace_paths(*tables, samples, rows + flaw * epochs + number, nodes, last)
        return Paths(nodes, last, flaws, self.loading.epoch_ends)

    def lives(self, normals: Floats, speed_normals: Floats) -> Floats:
        """The clock time to failure of each crack under the first epoch's loading; beyond 1e9 it never fails."""
        times = self.paths(normals).nodes[:: len(self.loading.epochs), 0, REMAINING]
        return times * np.exp(-self.speed_log_sd * speed_normals)

    def range_notes(self) -> tuple[str, ...]:
        """A note if the median crack leaves the range of its geometry's solution."""
        paths = self.paths(np.zeros((1, self.dimensions())))
        depth_mm, half_length_mm = np.exp(paths.nodes[0, : paths.last[0] + 1, REMAINING + 1 :].T)
        return range_notes(self.loading.epochs[0].model, depth_mm, half_length_mm)

    @cached_property
    def _tables(self) -> list[tuple[Floats, Floats, Floats, Floats, Floats, Floats]]:
        return [_tables(epoch) for epoch in self.loading.epochs]


def _tables(epoch: Epoch) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    model, shared = epoch.model, np.empty(5)
    shared[stepping.CRITERION] = model.tables.constants[layout.CRITERION]
    shared[stepping.FREE_LENGTH] = model.grows_in_length
    shared[stepping.LOG_SURFACE_FACTOR] = math.log(model.surface_factor)
    shared[stepping.PEAK] = max(epoch.peak_mpa, model.failure.extreme_mpa)
    shared[stepping.SECONDARY] = model.failure.residual_mpa
    exponents = epoch.stages.exponents if epoch.stages else ()
    sums, grid = epoch.tail_sums(exponents) if exponents else epoch.rate_table()
    return model.shapes.values, model.shapes.grid, shared, np.array(exponents, dtype=np.float64), sums, grid


def _samples(epoch: Epoch, values: dict[str, Floats]) -> Floats:
    law = epoch.stages
    stages = _stage_columns(law, values) if law else [np.log(values["growth"])]
    samples = np.empty((len(values["stress"]), stepping.STAGES + len(stages)))
    for column, value in {
        stepping.END_DEPTH: np.log(np.clip(values["final"], 1e-4, epoch.model.geometry.limit_mm)),
        stepping.LOG_LOAD: np.log(values["stress"] * values["sif"]),
        stepping.LOAD: values["stress"],
        stepping.K_MAT: values["toughness"],
        stepping.YIELD: values["yield"],
        stepping.TENSILE: np.maximum(values["tensile"], 1.01 * values["yield"]),
        stepping.MARGIN: values["margin"],
        **dict(enumerate(stages, stepping.STAGES)),
    }.items():
        samples[:, column] = value
    return samples


def _stage_columns(law: PowerLaw, values: dict[str, Floats]) -> list[Floats]:
    """Each stage's log coefficient and the log K at which it starts: where it meets the one before (section 3.5.6)."""
    logs = [math.log(coefficient) + np.log(values["growth"]) for coefficient in law.coefficients]
    if len(logs) == 2:
        logs[0] = math.log(law.coefficients[0]) + np.log(values["first_stage"])
    start = np.log(np.maximum(law.threshold * values["threshold"], 1e-30))
    columns = [logs[0], start]
    for stage in range(1, len(logs)):
        start = np.maximum(start, (logs[stage] - logs[stage - 1]) / (law.exponents[stage - 1] - law.exponents[stage]))
        columns += [logs[stage], start]
    return columns
