"""Which measured records stand for each cell of the grid: thin cells are merged, empty ones filled on the safe side."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.reliability.cells import ANY_STATE, PARKED, PRODUCING, Grid, centres, sum_by
from pipeline.reliability.loads.measured import Measured

# What is summed over a cell: its records, their sums of range^4, and then a 1 for each lot of records that it holds.
RECORDS, FOURTH, _FIRST_LOT = range(3)

# On the stress of a state that was never measured at its wind speed: a parked rotor damps the tower less.
OTHER_STATE_FACTOR = 1.25

Source = Literal["measured", "merged", "thin", "unmeasured"]


@dataclass(frozen=True, eq=False)
class Pool:
    """The summed records that a cell takes its stress ranges from, and a factor on those ranges."""

    sums: Floats
    source: Source
    factor: float = 1.0

    @property
    def stress(self) -> float:
        """A damage-equivalent range, to compare pools by."""
        return self.factor * float(self.sums[FOURTH] / self.sums[RECORDS]) ** 0.25

    def lent(self, factor: float = 1.0) -> "Pool":
        return Pool(self.sums, "unmeasured", self.factor * factor)


@dataclass(frozen=True)
class Pools:
    """The bins, and the measured records of each. A lot is the records of one cell, in or out of long stops."""

    lots: Ints  # each record's
    members: Floats  # (bins, lots): 1 where the bin holds the lot
    sources: list[Source]
    raised: Floats  # the factor on the measured stress that fills an unmeasured bin
    of_cell: Ints  # each cell's bin, and last that of an unknown wind
    of_wind: Ints  # (state, wind speed): the bin of all sea states together

    def summed(self, values: Floats, kinds: Ints | None = None, count: int = 1) -> Floats:
        """Sum a value of each record by bin, or by (bin, kind) where each record is of one of `count` kinds."""
        if kinds is None:
            return self.members @ sum_by(self.lots, values, self.members.shape[1])
        return self.members @ sum_by(self.lots * count + kinds, values, self.members.shape[1], count)


@dataclass(frozen=True)
class _Axis:
    centres: Floats
    min_records: int
    widest: int  # the most cells that merge into one
    exponents: tuple[float, float]  # the least and most that stress is taken to rise by, beyond the measured cells
    least_reference: float = 0.0  # a calm says little of how stress rises, and would give a huge ratio
    falling: float = 0.0  # the power by which stress is taken to fall, below a measured cell


def pool_records(measured: Measured, grid: Grid) -> Pools:
    """Find the records that stand for each cell. Those of long stops stand for parked time alone."""
    keys, lots = np.unique(2 * measured.cells + ~measured.ordinary, return_inverse=True)
    records, load, exposure = (
        np.bincount(lots, each) for each in (measured.coverage, measured.load, measured.exposure)
    )
    sums = np.zeros((grid.size + 1, 2, _FIRST_LOT + len(keys)))
    sums[keys // 2, keys % 2] = np.column_stack([records, load * records / exposure, np.eye(len(keys))])
    by_cell, ordinary = sums[:-1].sum(axis=1).reshape(*grid.shape, -1), sums[:-1, 0].reshape(*grid.shape, -1)
    by_cell[ANY_STATE] = (ordinary if ordinary.any() else by_cell).sum(axis=0)
    of_cell, of_wind = _pool_cells(by_cell, grid)
    without_wind = Pool(sums[-1, 0] if sums[-1, 0, RECORDS] else sums.sum(axis=(0, 1)), "measured")
    number = {pool: index for index, pool in enumerate(dict.fromkeys([*of_cell.flat, *of_wind.flat, without_wind]))}
    return Pools(
        lots,
        np.array([pool.sums[_FIRST_LOT:] for pool in number]),
        [pool.source for pool in number],
        np.array([pool.factor for pool in number]),
        np.array([number[pool] for pool in (*of_cell.flat, without_wind)]),
        np.array([number[pool] for pool in of_wind.flat]).reshape(of_wind.shape),
    )


def _pool_cells(sums: Floats, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    """A Pool for each cell, and one for each state and wind speed over all seas."""
    by_wind = np.empty(grid.shape[:2], dtype=object)
    cells = np.empty(grid.shape, dtype=object)
    for state in (ANY_STATE, PRODUCING, PARKED):
        axis = _Axis(centres(grid.from_m_s), grid.min_records, 3, (1, 2), 4.0)
        if state == PARKED:
            # Parked time is measured in calms and in storms, and neither stands for the other: the other rows lead.
            axis = replace(axis, exponents=(0, 0), falling=0.5)
        for places, pool in _along(sums[state].sum(axis=(1, 2)), axis):
            if state != ANY_STATE and (pool is None or pool.source == "unmeasured"):
                pool = _worst(pool, _for_other_state(by_wind[ANY_STATE, places[0]], state == PARKED or pool is None))
            by_wind[state, places] = cells[state, places] = pool
            if pool is not None and pool.source != "unmeasured":
                _split_by_sea(cells[state], places, sums[state, places].sum(axis=0), grid)
    return cells, by_wind


def _for_other_state(pool: Pool, with_margin: bool) -> Pool:
    return pool.lent(OTHER_STATE_FACTOR if with_margin else 1.0)


def _split_by_sea(cells: np.ndarray, winds: list[int], sums: Floats, grid: Grid) -> None:
    """Refine a bin of wind by wave height, and those by wave period, where there are records for two bins."""
    least = grid.min_wave_records
    if sums[:-1, :, RECORDS].sum() < 2 * least:
        return
    height_axis = _Axis(centres(grid.wave_height_from_m), least, len(sums), (0.5, 1), 1.0)
    period_axis = _Axis(centres(grid.wave_period_from_s), least, sums.shape[1], (0, 0))
    for heights, pool in _along(sums[:-1].sum(axis=1), height_axis):
        cells[np.ix_(winds, heights)] = pool
        by_period = sums[heights, :-1].sum(axis=0)
        if by_period[:, RECORDS].sum() >= 2 * least:
            for periods, finer in _along(by_period, period_axis):
                cells[np.ix_(winds, heights, periods)] = finer


def _along(sums: Floats, axis: _Axis) -> list[tuple[list[int], Pool | None]]:
    """The cells of one axis in groups, each with its pool. None throughout if nothing was measured."""
    records = sums[:, RECORDS]
    groups = _merge(records, axis)
    if not groups:
        return [([place], None) for place in range(len(sums))]
    pools = [Pool(sums[group].sum(axis=0), _source(group, records, axis)) for group in groups]
    middles = np.array([np.average(axis.centres[group], weights=records[group]) for group in groups])
    exponent = _exponent(middles, pools, axis)
    result: list[tuple[list[int], Pool | None]] = list(zip(groups, pools, strict=True))
    for place in np.flatnonzero(records == 0).tolist():
        above = int(np.searchsorted(middles, axis.centres[place]))
        if above < len(pools):
            fall = min(max(axis.centres[place], axis.least_reference) / middles[above], 1.0) ** axis.falling
            result.append(([place], _worst(pools[above - 1].lent() if above else None, pools[above].lent(fall))))
        else:
            rise = max(axis.centres[place] / max(middles[-1], axis.least_reference), 1.0) ** exponent
            result.append(([place], _worst(pools[-1].lent(rise), _worst(*pools).lent())))
    return result


def _merge(records: Floats, axis: _Axis) -> list[list[int]]:
    """Join each thin cell to a neighbour, the emptiest pair first. Cells with an empty one between them stay apart."""
    groups = [[place] for place in np.flatnonzero(records).tolist()]
    while True:
        pairs = [
            (records[left + right].sum(), index)
            for index, (left, right) in enumerate(pairwise(groups))
            if right[0] == left[-1] + 1
            and len(left + right) <= axis.widest
            and min(records[left].sum(), records[right].sum()) < axis.min_records - 1e-6
        ]
        if not pairs:
            return groups
        index = min(pairs)[1]
        groups[index] += groups.pop(index + 1)


def _source(group: list[int], records: Floats, axis: _Axis) -> Source:
    if records[group].sum() < axis.min_records - 1e-6:
        return "thin"
    return "merged" if len(group) > 1 else "measured"


def _exponent(middles: Floats, pools: list[Pool], axis: _Axis) -> float:
    """The power by which stress rises over the upper half of what was measured, within the axis' limits."""
    stress = np.array([pool.stress for pool in pools])
    upper = (middles >= middles[-1] / 2) & (stress > 0)
    if upper.sum() < 2:
        return axis.exponents[0]
    return float(np.clip(np.polyfit(np.log(middles[upper]), np.log(stress[upper]), 1)[0], *axis.exponents))


def _worst(*pools: Pool | None) -> Pool:
    return max((pool for pool in pools if pool is not None), key=lambda pool: pool.stress)
