"""Damage tied to wind and waves: the stress ranges of a record in each bin of conditions (Mai 2018, 4.3.2).

A record's stress is that of its bin, times the factors of `loads/`: for turbulence, direction and changes of load.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.fatigue.curves import Curve
from pipeline.fatigue.history import RecordHistory, WeldHistory
from pipeline.reliability.cells import Grid, sum_by
from pipeline.reliability.climate import unseen_seasons
from pipeline.reliability.loads import levels as changes
from pipeline.reliability.loads.directions import DIRECTIONS, Turning, fit_turning
from pipeline.reliability.loads.evidence import Evidence, weigh_evidence
from pipeline.reliability.loads.measured import Measured, place_records
from pipeline.reliability.loads.response import Response, Weather, fit_response
from pipeline.reliability.pooling import Pools, Source, pool_records
from pipeline.reliability.weibull import WeibullRanges, factor_for_damage, fit_range_sums
from pipeline.signals.conditions import Conditions, look_up
from pipeline.units import RECORDS_PER_DAY, RECORDS_PER_YEAR

_ENOUGH_WITH_WIND = 90 * RECORDS_PER_DAY  # or half of the measured records


@dataclass(frozen=True)
class Resistance:
    """A weld's S-N curve, and the one after corrosion sets in, each with its factor on the nominal stress."""

    curves: tuple[Curve, ...]
    factors: tuple[float, ...]
    corrodes_us: int | None = None

    def phase(self, time_us: Ints) -> Ints:
        """The index of the curve that holds at each time."""
        return np.zeros(len(time_us), np.int64) if self.corrodes_us is None else (time_us >= self.corrodes_us) * 1


@dataclass(frozen=True)
class Bins:
    """Stresses are nominal. The last bin holds the measured records whose wind is not known."""

    grid: Grid
    by_wind: bool  # False: too little strain has SCADA beside it, and all conditions share one bin
    ranges: WeibullRanges  # with every factor at 1: the ring's mean, in the usual turbulence, at the latest level
    records: Floats  # how many each bin was fitted to
    sources: list[Source]
    raised: Floats  # the factor on the measured stress that fills an unmeasured bin
    of_cell: Ints  # each cell's bin, and last that of an unknown wind
    of_wind: Ints  # (state, wind speed): the bin of all sea states together
    response: Response
    turning: Turning
    levels: changes.Levels
    hot_spot: int  # the index of the angle that governs
    weather: Weather  # all of the turbine's SCADA
    measured: Measured
    evidence: Evidence
    years: float  # of counted strain
    unseen_seasons: float

    @property
    def angles(self) -> int:
        return self.turning.fixed.shape[1]

    @property
    def at_hot_spot(self) -> WeibullRanges:
        """The ranges to which a record's factors apply."""
        return self.ranges.scaled(np.exp(self.turning.fixed[:, self.hot_spot]))

    def shares_by_bin(self, by_cell: Floats) -> Floats:
        """Sum what is given for each cell of the grid by (state, wind speed, bin)."""
        count = len(self.records)
        place = self.grid.groups(np.arange(self.grid.size)) * count + self.of_cell[:-1]
        return sum_by(place, by_cell.ravel(), *self.grid.shape[:2], count)

    def measured_log_factors(self) -> Floats:
        """Give the logarithm of the factor on each measured record's stress at the hot spot, less its level."""
        measured = self.measured
        return (
            measured.log_factor
            + self.turning.with_wind[self.of_cell[measured.cells], self.hot_spot, measured.directions]
        )

    def short_data_cov(self, statistical_cov: float) -> tuple[float, float]:
        """The statistical uncertainty of the stress: that of each class of wind speed, and that which all share.

        `statistical_cov` is for one year. Our rule: it changes by a quarter for each factor of ten in the length of
        the data.
        """
        growth = max(1 - 0.25 * math.log10(self.years), 0.5)
        return statistical_cov * min(growth, 1), statistical_cov * math.sqrt(max(growth**2 - 1, 0))


def fit_bins(
    history: WeldHistory, conditions: Conditions, resistance: Resistance, grid: Grid, declared_us: Sequence[int] = ()
) -> Bins:
    """Learn how the stress follows the conditions, at every angle. Loads are learnt apart at `declared_us`."""
    records = with_residue(history)
    with_wind = look_up(conditions.start_us, conditions.wind_speed_m_s, records.start_us) >= 0
    by_wind = bool(records.coverage[with_wind].sum() >= min(records.coverage.sum() / 2, _ENOUGH_WITH_WIND))
    if not by_wind:
        grid, conditions = replace(grid, from_m_s=(0.0,), direction_sectors=1), conditions.at(records.start_us[:0])
    at_angles = records.range_sums[1:2] if history.round_ring is None else history.round_ring
    hot_spot, load = history.hot_spot % len(at_angles), at_angles.mean(axis=0, dtype=np.float64)
    log_level = np.zeros(len(load))
    for _ in range(2):  # a change that the first fit does not know of may pass for turbulence or direction
        steady = load * np.exp(-4 * log_level)
        response = fit_response(records.start_us, records.coverage, steady, conditions, grid, len(at_angles) > 1)
        weather = response.weather(conditions)
        measured = place_records(records, load, weather, response, by_wind)
        levels = changes.load_levels(measured, grid, declared_us)
        if not (log_level := levels.of_records(measured, grid)).any():
            break
    measured = replace(measured, log_level=log_level)

    pools = pool_records(measured, grid)
    rates = pools.summed(load) / pools.summed(measured.exposure)
    expected = rates[:, None] * pools.summed(measured.exposure, measured.directions, DIRECTIONS + 1)
    round_ring = np.stack([pools.summed(sums, measured.directions, DIRECTIONS + 1) for sums in at_angles], axis=2)
    turning = fit_turning(round_ring, expected, response.rose)
    of_record = pools.of_cell[measured.cells]
    log_factors = measured.log_factor + measured.log_level + turning.with_wind[of_record, hot_spot, measured.directions]
    return Bins(
        grid,
        by_wind,
        _fit(pools, records, log_factors, rates, resistance).scaled(pools.raised),
        pools.summed(records.coverage),
        pools.sources,
        pools.raised,
        pools.of_cell,
        pools.of_wind,
        response,
        turning,
        levels,
        hot_spot,
        weather,
        measured,
        weigh_evidence(measured, pools, rates, levels),
        float(records.coverage.sum() / RECORDS_PER_YEAR),
        unseen_seasons(records.start_us, records.coverage),
    )


def with_residue(history: WeldHistory) -> RecordHistory:
    """The records, with the open residue's half cycles shared out by damage: in a short history they are most of it."""
    records, closed = history.records, history.records.damage.sum()
    share = records.damage / closed if closed > 0 else records.coverage / records.coverage.sum()
    halves = np.abs(np.diff(history.residue_mpa))
    open_sums = np.array([[(halves**power).sum() / 2] for power in (3, 4, 5)])
    return replace(records, damage=share * history.miner, range_sums=records.range_sums + open_sums * share)


def _fit(
    pools: Pools, records: RecordHistory, log_factors: Floats, rates: Floats, resistance: Resistance
) -> WeibullRanges:
    """Each pool's stress ranges in a record, with the sum of range^4 of `rates`, and held to the measured damage."""
    count, sums = pools.summed(records.coverage), np.array([pools.summed(sums) for sums in records.range_sums])
    as_measured, damage = fit_range_sums(sums / count), pools.summed(records.damage) / count
    corroded = pools.summed(records.range_sums[0] * resistance.phase(records.start_us)) / sums[0].clip(min=1e-300)
    parts = [
        (replace(as_measured.scaled(factor), cycles=as_measured.cycles * share), curve)
        for curve, factor, share in zip(resistance.curves, resistance.factors, (1 - corroded, corroded), strict=False)
    ]
    # That no cycle passed the cut-off does not show that none will: allow for half a one.
    curve = resistance.curves[0]
    unseen = np.minimum(sum(part.damage(curve) for part, curve in parts), curve.damage(curve.cutoff_mpa) / 2 / count)
    held = factor_for_damage(parts, np.where(damage > 0, damage, unseen))
    plain = sums / [pools.summed(records.coverage * np.exp(power * log_factors)) for power in (3, 4, 5)]
    to_ring = np.divide(rates, plain[1], out=np.ones(len(rates)), where=plain[1] > 0) ** 0.25
    return fit_range_sums(plain).scaled(held * to_ring)
