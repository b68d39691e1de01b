"""A turbine's long-term conditions: its wind climate, and at each wind speed the states, seas, rose and turbulence."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.fatigue.curves import Curve
from pipeline.reliability.bins import Bins
from pipeline.reliability.cells import ANY_STATE, sum_by
from pipeline.reliability.climate import STEADY, Climate, DesignClimate, estimate
from pipeline.reliability.loads.directions import DIRECTIONS, UNKNOWN
from pipeline.reliability.loads.levels import Levels, roughness_levels
from pipeline.reliability.loads.response import Weather
from pipeline.reliability.loads.stops import in_long_stop
from pipeline.reliability.loads.stress_steps import STEPS, UNSCALED, at_factor, by_step, step_damage
from pipeline.signals.conditions import Conditions
from pipeline.units import RECORDS_PER_YEAR

PRIOR_RECORDS = 72  # a wind speed has the rose and the turbulence of the next lower one for this long, beside its own


@dataclass(frozen=True)
class Site:
    """The conditions of a turbine, seen through bins that are its own or another's."""

    bins: Bins
    own: bool
    first_us: Ints  # of the first record with a wind speed, if there is one
    weather: Weather
    ordinary: Bools  # the records that are not of a long stop
    climate: Climate
    given_wind: Floats  # by cell: its probability at its wind speed
    levels: Levels  # of the stress in given conditions
    roughness: Levels  # of the turbulence and the other inputs

    @property
    def cell_shares(self) -> Floats:
        """The share of an average year in each cell of the grid."""
        return self.given_wind * self.climate.shares(np.array(self.bins.grid.from_m_s))[:, None, None]

    @property
    def steps_us(self) -> list[int]:
        return sorted({step.start_us for step in (*self.levels.steps, *self.roughness.steps)})

    def turning(self, angle: int) -> Floats:
        """Give the logarithm of the factor on the stress at an angle, by bin and direction.

        Another turbine has its own wakes, and its vane its own north: only the angle to the wind carries over, with
        one factor that stands for the rest.
        """
        with_wind = self.bins.turning.with_wind
        if self.own:
            return with_wind[:, angle] + self.bins.response.by_direction
        known, unknown = self._lent_factors
        return np.column_stack([with_wind[:, angle, :-1] + known, with_wind[:, self.bins.hot_spot, -1] + unknown])

    def log_factors(self, angle: int) -> Floats:
        """Give the logarithm of the factor that each record's own conditions put on its bin's stress."""
        weather = self.weather
        return weather.log_roughness + self.turning(angle)[self.bins.of_cell[weather.cells], weather.directions]

    def long_term(self, angle: int) -> Floats:
        """Give the probability of each step of stress in each state and wind speed, at the inputs' first level."""
        grid, chosen = self.bins.grid, self.ordinary
        log_factors = self.log_factors(angle) - self._roughness_then()
        seen = by_step(
            grid.groups(self.weather.cells[chosen]), log_factors[chosen], np.ones(chosen.sum()), grid.group_count
        )
        return _smoothed(seen.reshape(*grid.shape[:2], -1), np.eye(len(STEPS))[UNSCALED])

    def level_at(self, time_us: int) -> Floats:
        """Give what is added at a time to the logarithm of the long-term stress, in each state and wind speed."""
        time = np.array([time_us])
        added = self.levels.taken[self.levels.stretches(time)] + self.roughness.taken[self.roughness.stretches(time)]
        return added.reshape(self.bins.grid.shape[:2])

    def rose(self) -> Floats:
        """Give the probability of each direction, the unknown one last, in each state and wind speed."""
        return self._by_direction(np.ones(len(self.ordinary)))

    def yearly_damage(self, curve: Curve, factor: float, time_us: int) -> Floats:
        """Give the damage of an average year at each angle, closely enough to compare the angles."""
        bins, angles = self.bins, self.bins.angles
        rough = self._by_direction(np.exp(4 * (self.weather.log_roughness - self._roughness_then())))
        shares = bins.shares_by_bin(self.cell_shares) * np.exp(4 * self.level_at(time_us))[..., None]
        time = np.einsum("swb,swd->bd", shares, rough)
        damage, place = step_damage(bins.ranges.scaled(factor), curve), np.arange(len(time))[:, None]
        fixed = bins.turning.fixed[:, np.arange(angles) if self.own else [bins.hot_spot] * angles]
        return RECORDS_PER_YEAR * np.array(
            [(time * at_factor(damage, place, self.turning(at) + fixed[:, at, None])).sum() for at in range(angles)]
        )

    @cached_property
    def _lent_factors(self) -> Floats:
        """The logarithms that give the lender its own damage in its own weather, with directions and without."""
        bins, weather = self.bins, self.bins.weather
        of_record, with_wind = bins.of_cell[weather.cells], bins.turning.with_wind[:, bins.hot_spot]
        weights = bins.at_hot_spot.range_sum(5, 0, np.inf)[of_record] * np.exp(5 * weather.log_roughness)
        turned = with_wind[of_record, weather.directions]
        cases = turned + bins.response.by_direction[weather.directions], turned, with_wind[of_record, UNKNOWN]
        own, *lent = (np.log(weights @ np.exp(5 * case) + 1e-300) / 5 for case in cases)
        return own - np.array(lent)

    def _roughness_then(self) -> Floats:
        return self.roughness.measured[self.roughness.stretches(self.weather.start_us), 0] * self.weather.has_inputs

    def _by_direction(self, weights: Floats) -> Floats:
        grid, chosen = self.bins.grid, self.ordinary
        place = (grid.groups(self.weather.cells) * (DIRECTIONS + 1) + self.weather.directions)[chosen]
        seen, weighted = (
            sum_by(place, values[chosen], *grid.shape[:2], DIRECTIONS + 1) for values in (np.ones(len(chosen)), weights)
        )
        return _smoothed(weighted, np.eye(DIRECTIONS + 1)[UNKNOWN], seen.sum(axis=2))


def site_of(bins: Bins, conditions: Conditions, design: DesignClimate, borrower_us: Sequence[int] | None) -> Site:
    """Describe the bins' own turbine or, given the times of its declared changes, one that is like it."""
    grid, own = bins.grid, borrower_us is None
    weather = bins.weather if own or not bins.by_wind else bins.response.weather(conditions)
    ordinary = ~in_long_stop(weather.start_us, grid.states(weather.cells))
    declared_us = [step.start_us for step in bins.levels.steps if step.declared] if borrower_us is None else borrower_us
    return Site(
        bins,
        own,
        conditions.start_us[conditions.wind_speed_m_s >= 0][:1],
        weather,
        ordinary,
        estimate(design, weather.start_us, weather.speed_m_s) if len(ordinary) else STEADY,
        grid.given_wind(weather.cells[ordinary]),
        bins.levels if own else bins.levels.lent(declared_us),
        roughness_levels(weather, declared_us),
    )


def _smoothed(seen: Floats, otherwise: Floats, records: Floats | None = None) -> Floats:
    """Turn sums by (state, wind speed, ...) into means. Rare winds lean on lower ones, and a rare state on all."""
    seen, records = seen.copy(), seen.sum(axis=2) if records is None else records.copy()
    seen[ANY_STATE], records[ANY_STATE] = seen.sum(axis=0), records.sum(axis=0)
    lower = (seen[ANY_STATE].sum(axis=0) + 1e-9 * otherwise) / (records[ANY_STATE].sum() + 1e-9)
    for wind in range(seen.shape[1]):
        lower = seen[:, wind] = (seen[:, wind] + PRIOR_RECORDS * lower) / (records[:, wind, None] + PRIOR_RECORDS)
    return seen
