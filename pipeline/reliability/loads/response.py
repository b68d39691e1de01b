"""The factor on a bin's stress that a record's turbulence and wind direction give."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.reliability.cells import PARKED, Grid
from pipeline.reliability.loads.directions import DIRECTIONS, UNKNOWN, direction_terms, directions_of, with_unknown
from pipeline.reliability.loads.regression import regress
from pipeline.reliability.loads.turbulence import Usual, shows_a_wake, usual_inputs
from pipeline.signals.conditions import Conditions

_MOST_RECORDS = 20_000  # neighbours are alike, so more would only take longer
_PRIOR_POWERS = np.array([[1.0, 0, 0], [0.5, 0, 0]])  # until it is measured, stress is as the turbulence
_PRIOR_POWER_SD = 0.5


@dataclass(frozen=True)
class Weather:
    """The records whose wind is known, as the bins see them."""

    start_us: Ints
    speed_m_s: Floats
    cells: Ints
    directions: Ints
    log_roughness: Floats  # of the factor on the stress that the inputs give
    has_inputs: Bools
    shows_a_wake: Bools

    def where(self, chosen: Bools | Ints) -> "Weather":
        return Weather(*(values[chosen] for values in vars(self).values()))


@dataclass(frozen=True)
class Response:
    grid: Grid
    usual: Usual
    powers: Floats  # (2, terms of `usual`): of a turbine that is not parked, and of one that is
    by_direction: Floats  # (directions + 1,): the logarithm of a factor on the stress
    direction_covariance: Floats  # of that
    rose: Floats  # (directions,): the share of the wind's energy that comes from each

    @property
    def lasting_powers(self) -> Floats:
        """(2, inputs that there are): the power of the stress in an input that stays high for hours."""
        return self.powers[:, : self.usual.has.sum()]

    def weather(self, conditions: Conditions) -> Weather:
        """Place the records of this turbine, or of one that is like it."""
        conditions, cells = _with_wind(conditions, self.grid)
        terms, known = self.usual.roughness(conditions, self.grid.groups(cells))
        by_state = self.powers @ terms
        return Weather(
            conditions.start_us,
            conditions.wind_speed_m_s,
            cells,
            _directions(conditions, self.grid),
            np.where(self.grid.states(cells) == PARKED, by_state[1], by_state[0]),
            np.asarray(known.any(axis=0)),
            shows_a_wake(known),
        )


def fit_response(
    start_us: Ints, coverage: Floats, load: Floats, conditions: Conditions, grid: Grid, is_ring: bool
) -> Response:
    """Learn from each measured record's sum of range^4, which for a ring is the mean over its angles."""
    conditions, cells = _with_wind(conditions, grid)
    groups, directions = grid.groups(cells), _directions(conditions, grid)
    usual = usual_inputs(conditions, groups, grid.group_count)
    _, measured, beside = np.intersect1d(start_us, conditions.start_us, assume_unique=True, return_indices=True)
    stride = max(-(-len(measured) // _MOST_RECORDS), 1)
    measured, beside = measured[::stride], beside[::stride]

    rough, parked = usual.roughness(conditions, groups)[0][:, beside].T, grid.states(cells[beside, None]) == PARKED
    table, direction_sd = direction_terms(grid.direction_sectors, is_ring)
    powers = np.tile(_PRIOR_POWERS[:, usual.has].ravel(), 2)
    fit = regress(
        start_us[measured],
        cells[beside],
        coverage[measured],
        load[measured],
        np.hstack([rough * ~parked, rough * parked, table[directions[beside]]]),
        np.append(powers, np.zeros(len(direction_sd))),
        np.append(np.full(len(powers), _PRIOR_POWER_SD), direction_sd),
    )
    first = len(powers)
    energy = np.bincount(directions, conditions.wind_speed_m_s**3, DIRECTIONS + 1)[:-1] + 1e-9
    rose = energy / energy.sum()
    table[-1] = rose @ table[:-1]
    by_direction = with_unknown(table[:-1] @ fit.coefficients[first:], rose)
    return Response(
        grid,
        usual,
        fit.coefficients[:first].reshape(2, -1),
        by_direction - by_direction[UNKNOWN],
        table @ fit.covariance[first:, first:] @ table.T,
        rose,
    )


def _with_wind(conditions: Conditions, grid: Grid) -> tuple[Conditions, Ints]:
    cells = grid.cells(conditions)
    known = cells < grid.size
    return Conditions(*(values[known] for values in vars(conditions).values())), cells[known]


def _directions(conditions: Conditions, grid: Grid) -> Ints:
    used = grid.direction_sectors > 1
    return directions_of(conditions.wind_direction_deg) if used else np.full(len(conditions.start_us), UNKNOWN)
