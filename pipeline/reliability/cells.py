"""The grid of conditions: the turbine's state, wind speed, wave height and wave period."""

import math
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.signals.conditions import Conditions

PRODUCING, PARKED, ANY_STATE = range(3)


@dataclass(frozen=True)
class Grid:
    """Lower edges. State, wave height and wave period each have a last place for "not known"."""

    from_m_s: tuple[float, ...]
    wave_height_from_m: tuple[float, ...]
    wave_period_from_s: tuple[float, ...]
    direction_sectors: int
    producing_above_kw: float
    min_records: int
    min_wave_records: int

    @property
    def shape(self) -> tuple[int, int, int, int]:
        return 3, len(self.from_m_s), len(self.wave_height_from_m) + 1, len(self.wave_period_from_s) + 1

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def group_count(self) -> int:
        return math.prod(self.shape[:2])

    def groups(self, cells: Ints) -> Ints:
        """Each cell's place among the pairs of a state and a wind speed."""
        return cells // math.prod(self.shape[2:])

    def states(self, cells: Ints) -> Ints:
        return cells // math.prod(self.shape[1:])

    def cells(self, conditions: Conditions) -> Ints:
        """Each record's place in the flattened grid; `size` where the wind is not known."""
        power = conditions.power_kw
        state = np.where(np.isnan(power), ANY_STATE, np.where(power > self.producing_above_kw, PRODUCING, PARKED))
        wind = _place(self.from_m_s, conditions.wind_speed_m_s)
        height = _place(self.wave_height_from_m, conditions.wave_height_m)
        period = _place(self.wave_period_from_s, conditions.wave_period_s)
        _, winds, heights, periods = self.shape
        return np.where(wind < winds, ((state * winds + wind) * heights + height) * periods + period, self.size)

    def given_wind(self, cells: Ints) -> Floats:
        """The probability of each cell given its wind speed, from how often it occurred (Mai 2018, eq. 4.1)."""
        seen = np.bincount(cells, minlength=self.size).reshape(self.shape)
        seen[ANY_STATE, seen.sum(axis=(0, 2, 3)) == 0, -1, -1] = 1
        return seen / seen.sum(axis=(0, 2, 3), keepdims=True)


def sum_by(place: Ints, values: Floats, *shape: int) -> Floats:
    """The values summed by their place in a flattened array of that shape."""
    return np.bincount(place, values, math.prod(shape)).astype(np.float64, copy=False).reshape(shape)


def centres(lower_edges: tuple[float, ...] | Floats) -> Floats:
    """The middle of each bin. The open last one is taken to be as wide as the one before it."""
    widths = np.diff(lower_edges) if len(lower_edges) > 1 else np.ones(1)
    return np.asarray(lower_edges) + np.append(widths, widths[-1])[: len(lower_edges)] / 2


def _place(lower_edges: tuple[float, ...], values: Floats) -> Ints:
    place = np.full(len(values), len(lower_edges))
    known = values >= 0
    place[known] = np.searchsorted(lower_edges, values[known], side="right") - 1
    return place
