"""Changes of load: the level of the stress in each stretch of a life, as it was measured and as it is taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.reliability.cells import Grid, sum_by
from pipeline.reliability.loads.change_points import OF_TURBULENCE, Step, find_steps
from pipeline.reliability.loads.measured import Measured
from pipeline.reliability.loads.regression import cell_rates
from pipeline.reliability.loads.response import Weather
from pipeline.units import DAY_US, RECORDS_PER_DAY

_PRIOR_RECORDS = RECORDS_PER_DAY  # a group takes its stretch's level, and that the one before, for this long


@dataclass(frozen=True)
class Levels:
    """A stretch begins at each step. Levels are logarithms of factors on the stress, shaped (stretches, groups)."""

    steps: tuple[Step, ...]  # each one's size is that of the damaging winds
    measured: Floats

    def stretches(self, time_us: Ints) -> Ints:
        return np.searchsorted(np.array([step.start_us for step in self.steps], np.int64), time_us, side="right")

    def of_records(self, records: Measured, grid: Grid, levels: Floats | None = None) -> Floats:
        """Give each record its measured level, or another. One whose wind is not known has the mean of its stretch."""
        levels = self.measured if levels is None else levels
        levels = np.column_stack([levels, levels.mean(axis=1)])
        return levels[self.stretches(records.start_us), grid.groups(records.cells)]

    @property
    def taken(self) -> Floats:
        """The levels of time without strain: a fall counts only where it is declared."""
        levels = self.measured.copy()
        for stretch, step in enumerate(self.steps, 1):
            if not step.declared:
                levels[stretch] = np.maximum(levels[stretch], levels[stretch - 1])
        return levels

    @property
    def rises(self) -> list[tuple[Step, float]]:
        """The likely steps, since the last declared change, that passed all levels before them; and by what factor."""
        rises: list[tuple[Step, float]] = []
        level = highest = 0.0
        for step in self.steps:
            level += step.size * step.certainty
            if step.declared:
                rises, highest = [], level
            elif step.certainty >= 0.5 and level > highest + step.size / 3 > highest:
                rises.append((step, float(np.exp(level - highest + step.size * (1 - step.certainty)))))
            highest = max(highest, level)
        return rises

    def lent(self, declared_us: Sequence[int]) -> "Levels":
        """Give the levels for a `like` turbine, which shares every rise, and a fall once it declares a change too."""
        steps = {step.start_us: replace(step, declared=False) for step in self.steps}
        steps |= {time_us: Step(time_us, 0.0, 1.0, True) for time_us in declared_us}
        starts_us = sorted(steps)
        stretches = [0, *self.stretches(np.array(starts_us, np.int64))]
        return Levels(tuple(steps[time_us] for time_us in starts_us), self.taken[stretches])


def load_levels(records: Measured, grid: Grid, declared_us: Sequence[int]) -> Levels:
    """Hold each record's sum of range^4 against what its conditions give, and find where that ratio steps."""
    known = records.cells < grid.size
    start_us, cells = records.start_us[known], records.cells[known]
    coverage, exposure, load = records.coverage[known], records.exposure[known], records.load[known]
    groups, group_count = grid.groups(cells), grid.group_count
    expected = cell_rates(cells, load, exposure)
    say = np.divide(1, np.sqrt(expected), out=np.zeros(len(load)), where=expected > 0)
    day, found, due = _by_day(start_us, load * say, expected * say)
    ratios = np.log((found / due).clip(min=1e-3)) / 4
    steps = find_steps(day, ratios, due, declared_us, records.steadiness)
    steps = [replace(step, certainty=1.0) if step.declared else step for step in steps]
    count = len(steps) + 1
    blank = Levels(tuple(steps), np.zeros((count, group_count)))
    if not (steps and len(day)):
        return blank

    stretch, overall = blank.stretches(start_us), np.ones(count)
    for _ in range(6):  # the cells' rates and the stretches' levels depend on each other
        expected = cell_rates(cells, load, exposure * overall[stretch]) / overall[stretch]
        found, due = (sum_by(stretch, values, count) for values in (load, expected))
        overall = np.divide(found, due, out=np.ones(count), where=due > 0).clip(min=1e-3)
    place = stretch * group_count + groups
    counted, found, due = (sum_by(place, values, count, group_count) for values in (coverage, load, expected))
    own = np.divide(found, due * overall[:, None], out=np.ones_like(due), where=due > 0)
    by_group = np.log(1 + (own - 1) * counted / (counted + _PRIOR_RECORDS)) / 4

    # A stretch without strain has the level of the one before it, and those before the first strain have its level.
    counted = counted.sum(axis=1)
    seen = np.flatnonzero(counted > 0)
    source = seen[(np.searchsorted(seen, np.arange(count), "right") - 1).clip(min=0)]
    sizes, shapes = np.diff(np.log(overall[source]) / 4), np.diff(by_group[source], axis=0)
    share = np.array([step.certainty for step in steps])
    share *= np.where(sizes < 0, counted[1:] / (counted[1:] + _PRIOR_RECORDS), 1)
    measured = np.cumsum(np.vstack([np.zeros(group_count), share[:, None] * (sizes[:, None] + shapes)]), axis=0)
    sized = (replace(step, size=size) for step, size in zip(steps, sizes.tolist(), strict=True))
    return Levels(tuple(sized), measured - measured[-1])


def roughness_levels(weather: Weather, declared_us: Sequence[int]) -> Levels:
    """Find where the inputs themselves step, as when a new neighbour's wake comes or a damper fails.

    The strain then rises just as the conditions say, so its own ratio shows nothing. A declared step must stand out
    like any other here, or the season that followed it would pass for the future.
    """
    weights = weather.speed_m_s**2 * weather.has_inputs
    day, summed, total = _by_day(weather.start_us, weights * weather.log_roughness, weights)
    steps = find_steps(day, summed / total, total, declared_us, OF_TURBULENCE)
    return Levels(tuple(steps), np.cumsum([0.0, *(step.size * step.certainty for step in steps)])[:, None])


def _by_day(start_us: Ints, values: Floats, weights: Floats) -> tuple[Ints, Floats, Floats]:
    """Give the days that have any weight, and the two sums over each."""
    day = start_us // DAY_US
    first = day[0] if len(day) else 0
    summed, total = (np.bincount(day - first, each).astype(float) for each in (values, weights))
    return np.flatnonzero(total > 0) + first, summed[total > 0], total[total > 0]
