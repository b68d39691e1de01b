"""A weld's whole life in periods: how much of each was measured, is known from SCADA, or is left to the climate."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.fatigue.history import RecordHistory
from pipeline.reliability.assessment import LIFE_CAP_YEARS
from pipeline.reliability.bins import Bins, Resistance
from pipeline.reliability.cells import sum_by
from pipeline.reliability.climate import Climate
from pipeline.reliability.limit_state import CLASSES, LOG_FACTORS, UNFACTORED, Loading, wind_classes
from pipeline.reliability.loads.estimate_error import estimate_error
from pipeline.reliability.loads.site import Site
from pipeline.reliability.loads.stress_steps import at_factor, by_step, shifted, step_tables
from pipeline.signals.conditions import look_up
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_YEAR, YEAR_US, floor

_MONITORED_PERIOD_US = 30 * DAY_US
_HORIZON_YEARS = int(LIFE_CAP_YEARS) + 1


@dataclass(frozen=True)
class WholeLife:
    """From the start of service to beyond the longest life that is reported. Arrays run by period."""

    edges_us: Ints
    as_of_us: int
    monitored_from_us: int
    site: Site
    angle: int  # the index of the hot spot among the ring's angles
    resistance: Resistance
    records: RecordHistory | None  # measured at the hot spot, with the open residue shared out; None if borrowed
    measured_records: Floats
    measured_damage: Floats
    scada_years: Floats  # time without strain whose wind is known
    unknown_years: Floats
    estimated_records: Floats  # (periods, bins, steps of stress): all time without strain
    step_damage: Floats  # (curves, bins, steps): the damage of one record
    loading: Loading

    @property
    def bins(self) -> Bins:
        return self.site.bins

    @property
    def climate(self) -> Climate:
        return self.site.climate

    @property
    def years(self) -> Floats:
        """The edges, from the start of service."""
        return (self.edges_us - self.edges_us[0]) / YEAR_US

    @property
    def age_years(self) -> float:
        return float(self.as_of_us - self.edges_us[0]) / YEAR_US

    @property
    def phase(self) -> Ints:
        return self.resistance.phase(self.edges_us[:-1])

    @property
    def phase_today(self) -> int:
        return int(self.resistance.phase(np.array([self.as_of_us]))[0])

    @cached_property
    def forecast_steps(self) -> Floats:
        """(state, wind speed, steps): the probability of each step of stress from today on."""
        return shifted(self.site.long_term(self.angle), self.site.level_at(self.as_of_us))

    @cached_property
    def cell_damage(self) -> Floats:
        """By cell of the grid: the damage of a record from today on, in the long-term rose and turbulence."""
        by_bin, grid = self.forecast_steps @ self.step_damage[self.phase_today].T, self.bins.grid
        by_cell = by_bin.reshape(grid.group_count, -1)[grid.groups(np.arange(grid.size)), self.bins.of_cell[:-1]]
        return by_cell.reshape(grid.shape)

    @property
    def yearly_damage(self) -> float:
        """The damage of an average year from today on."""
        return RECORDS_PER_YEAR * float((self.site.cell_shares * self.cell_damage).sum())

    @cached_property
    def estimated_damage(self) -> Floats:
        return _damage(self.estimated_records, self.step_damage, self.phase).sum(axis=1)

    @property
    def miner(self) -> Floats:
        """Miner's sum at each edge."""
        return running_sum(self.measured_damage + self.estimated_damage)

    def damage_parts(self) -> dict[str, Floats]:
        """Each period's damage, by how it is known."""
        starts, estimated = self.edges_us[:-1], self.estimated_damage
        before, future = starts < self.monitored_from_us, starts >= self.as_of_us
        return {
            "before_monitoring": estimated * before,
            "measured": self.measured_damage,
            "filled": estimated * (~before & ~future),
            "forecast": estimated * future,
        }


def running_sum(by_period: Floats) -> Floats:
    """The sum up to each edge, the first included."""
    return np.concatenate([np.zeros_like(by_period[:1]), np.cumsum(by_period, axis=0)])


def whole_life(
    site: Site,
    angle: int,
    records: RecordHistory | None,
    resistance: Resistance,
    start_us: int,
    as_of_us: int,
    events_us: Sequence[int] = (),
) -> WholeLife:
    """`records` are those that the bins were fitted to, or None for a weld that borrows them from another.

    A period begins at each of `events_us`.
    """
    bins, weather = site.bins, site.weather
    monitored_us = np.clip((site.first_us if records is None else records.start_us)[:1], start_us, as_of_us)
    monitored_from_us = int(monitored_us[0]) if len(monitored_us) else as_of_us
    in_service = weather.start_us >= start_us
    data_us = [weather.start_us[in_service], *([] if records is None else [records.start_us])]
    events_us = [monitored_from_us, resistance.corrodes_us or start_us, *site.steps_us, *events_us]
    edges_us = _edges(start_us, as_of_us, data_us, events_us)
    periods, phase = len(edges_us) - 1, resistance.phase(edges_us[:-1])
    curves = zip(resistance.curves, resistance.factors, strict=True)
    tables = np.array([step_tables(bins.at_hot_spot.scaled(factor), curve) for curve, factor in curves])
    step_damage = tables[..., UNFACTORED]

    counted, measured, filled = np.zeros(periods), np.zeros((periods, len(LOG_FACTORS))), in_service.astype(float)
    if records is not None:
        counted = sum_by(period_of(edges_us, records.start_us), records.coverage, periods)
        measured = _measured(bins, records, edges_us, tables, phase)
        filled *= 1 - np.nan_to_num(look_up(records.start_us, records.coverage, weather.start_us)).clip(max=1)

    period, of_record = period_of(edges_us, weather.start_us).clip(min=0), bins.of_cell[weather.cells]
    levels = site.levels.taken[site.levels.stretches(weather.start_us), bins.grid.groups(weather.cells)]
    log_factors = site.log_factors(angle) + levels
    by_scada, from_scada = _from_scada(site, period, log_factors, filled, tables, phase)
    with_scada = sum_by(period, filled, periods)
    unknown = np.diff(edges_us) / RECORD_US - counted - with_scada
    unknown_years = np.where(unknown > 1e-6, unknown, 0) / RECORDS_PER_YEAR
    stage, in_wind, year_in_wind = _from_climate(site, angle, edges_us, tables, phase)
    from_m_s = np.array(bins.grid.from_m_s)
    by_climate = np.tensordot(site.climate.shares(from_m_s), in_wind, (0, 1))[stage] * unknown_years[:, None, None]

    of_scada, of_climate = (_damage(by, step_damage, phase) for by in (by_scada, by_climate))
    of_weather = at_factor(
        step_damage.reshape(-1, step_damage.shape[2]), phase[period] * len(bins.records) + of_record, log_factors
    )
    loading = Loading(
        (edges_us - edges_us[0]) / YEAR_US,
        running_sum(measured),
        running_sum(from_scada),
        running_sum(unknown_years[:, None] * np.eye(len(in_wind))[stage]),
        year_in_wind,
        from_m_s,
        wind_classes(from_m_s),
        site.climate,
        estimate_error(site, edges_us, of_scada, of_climate, of_weather, filled),
    )
    return WholeLife(
        edges_us,
        as_of_us,
        monitored_from_us,
        site,
        angle,
        resistance,
        records,
        counted,
        measured[:, UNFACTORED],
        with_scada / RECORDS_PER_YEAR,
        unknown_years,
        by_scada + by_climate,
        step_damage,
        loading,
    )


def period_of(edges_us: Ints, time_us: Ints) -> Ints:
    return np.searchsorted(edges_us, time_us, side="right") - 1


def _damage(records: Floats, step_damage: Floats, phase: Ints) -> Floats:
    return np.einsum("pbs,pbs->pb", records, step_damage[phase])


def _measured(bins: Bins, records: RecordHistory, edges_us: Ints, tables: Floats, phase: Ints) -> Floats:
    """Each period's measured damage, which is exact, and how the fitted ranges say it would change with the stress."""
    count, of_record = len(bins.records), bins.of_cell[bins.measured.cells]
    damage = sum_by(period_of(edges_us, records.start_us) * count + of_record, records.damage, len(phase), count)
    steps = by_step(of_record, bins.measured_log_factors() + bins.measured.log_level, records.coverage, count)
    fitted = np.einsum("bs,cbsf->cbf", steps, tables)
    plain = fitted[..., UNFACTORED, None]
    relative = np.where(plain > 1e-200, fitted / plain.clip(min=1e-200), np.exp(5 * LOG_FACTORS))
    return np.einsum("pb,pbf->pf", damage, relative[phase])


def _from_scada(
    site: Site, period: Ints, log_factors: Floats, filled: Floats, tables: Floats, phase: Ints
) -> tuple[Floats, Floats]:
    """The records with wind and no strain, by (period, bin, step); and their damage, by (period, class, factor)."""
    grid, cells = site.bins.grid, site.weather.cells
    classes = wind_classes(np.array(grid.from_m_s))[grid.groups(cells) % grid.shape[1]]
    records, damage = np.zeros((len(phase), *tables.shape[1:3])), np.zeros((len(phase), CLASSES, len(LOG_FACTORS)))
    for wind_class in range(CLASSES):
        chosen = (classes == wind_class) & (filled > 0)
        used, of_record = np.unique(site.bins.of_cell[cells[chosen]], return_inverse=True)
        place = period[chosen] * len(used) + of_record
        found = by_step(place, log_factors[chosen], filled[chosen], len(phase) * len(used))
        found = found.reshape(len(phase), len(used), tables.shape[2])
        records[:, used] += found
        for curve, table in enumerate(tables):
            damage[phase == curve, wind_class] = np.tensordot(found[phase == curve], table[used], 2)
    return records, damage


def _from_climate(site: Site, angle: int, edges_us: Ints, tables: Floats, phase: Ints) -> tuple[Ints, Floats, Floats]:
    """Each period's stage, within which the curve and the loads stay; and a year of each, spent in each wind speed.

    The year is given as records by (stage, wind speed, bin, step), and as damage by (stage, wind speed, factor).
    """
    stretch = np.searchsorted(site.steps_us, edges_us[:-1], side="right")
    _, firsts, stage = np.unique(stretch * len(tables) + phase, return_index=True, return_inverse=True)
    long_term, in_bins = site.long_term(angle), RECORDS_PER_YEAR * site.bins.shares_by_bin(site.given_wind)
    steps = [shifted(long_term, site.level_at(edges_us[first])) for first in firsts]
    in_wind = np.einsum("swb,tswk->twbk", in_bins, np.array(steps))
    return (
        stage,
        in_wind,
        np.array([np.tensordot(in_wind[at], tables[phase[first]], 2) for at, first in enumerate(firsts)]),
    )


def _edges(start_us: int, as_of_us: int, data_us: list[Ints], events_us: list[int]) -> Ints:
    """About a month apart where there is data, and a year apart elsewhere."""
    past = [np.arange(start_us, as_of_us, YEAR_US)]
    for times in data_us:
        if len(times):
            first = floor(times[0], _MONITORED_PERIOD_US) + _MONITORED_PERIOD_US
            past += [np.arange(first, times[-1], _MONITORED_PERIOD_US), times[:1], times[-1:] + RECORD_US]
    future = as_of_us + YEAR_US * np.arange(_HORIZON_YEARS + 1)
    return np.unique(np.concatenate([*past, future, events_us]).clip(start_us, future[-1]))
