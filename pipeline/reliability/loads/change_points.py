"""Lasting steps in a daily series, told apart from its scatter, from bursts and from the seasons."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from pipeline.arrays import Floats, Ints
from pipeline.units import DAY_US, YEAR_DAYS

# A step is followed by degrees between these many standard errors, so that no day brings a jump in the life.
_DOUBTFUL, _CERTAIN = 3.0, 4.5
_LASTING_DAYS = 28
_LEAST_DAYS = 4  # with data, on each side of a step
_MOST_STEPS = 12
_RUN = 7  # days with data whose mean is taken to be nearly independent of the next run's
_BETWEEN_RUNS = 1.4  # on the variance, for what is left of that dependence
_PRIOR_RUNS, _PRIOR_RUN_SD = 2, 0.06
DECLARED_SD = 0.15  # what a declared change may do to the logarithm of the stress


@dataclass(frozen=True)
class Step:
    start_us: int
    size: float
    certainty: float  # from 0 to 1
    declared: bool


class Steadiness(NamedTuple):
    """How far the series may move without any change, as standard deviations of the logarithm of the stress."""

    seasons: float  # of the yearly wave's two parts
    years: float  # what no length of data averages away, such as a drifting anemometer


# Our judgement: of the stress, by what the SCADA explains of it; and of the turbulence at a given wind speed.
BY_WIND_AND_TURBULENCE, BY_WIND, WITHOUT_WIND = Steadiness(0.03, 0.01), Steadiness(0.06, 0.015), Steadiness(0.2, 0.07)
OF_TURBULENCE = Steadiness(0.1, 0.02)


def find_steps(
    day: Ints, values: Floats, weights: Floats, declared_us: Sequence[int], steadiness: Steadiness
) -> list[Step]:
    """Find steps by binary segmentation, with the declared ones given. Days count from 1970, and may have gaps."""
    if not len(day):
        return [Step(time_us, 0.0, 0.0, True) for time_us in declared_us]
    weights = weights / (weights + np.median(weights) / 2)  # a calm day says less, but a storm's day no more
    series = _Series(day, _without_bursts(day, values), weights / weights.mean(), steadiness)
    given = [round(time_us / DAY_US) for time_us in declared_us]
    found: list[int] = []
    while len(found) < _MOST_STEPS and (best := series.best_step(given, found)) is not None:
        if series.fit(given, [*found, best])[1][-1] < _DOUBTFUL - 1:  # a step that is still hidden may lower it
            break
        found.append(best)
    sizes, scores = series.fit(given, found)
    while found and scores[len(given) :].min() < _DOUBTFUL:
        del found[int(scores[len(given) :].argmin())]
        sizes, scores = series.fit(given, found)
    certainty = ((scores - _DOUBTFUL) / (_CERTAIN - _DOUBTFUL)).clip(0, 1)
    starts_us = [*declared_us, *(first * DAY_US for first in found)]
    steps = map(Step, starts_us, sizes.tolist(), certainty.tolist(), [True] * len(given) + [False] * len(found))
    return sorted(steps, key=lambda step: step.start_us)


@dataclass(frozen=True)
class _Series:
    day: Ints
    values: Floats
    weights: Floats
    steadiness: Steadiness

    def fit(self, given: list[int], found: list[int]) -> tuple[Floats, Floats]:
        """Give the size of the step on each of those days, and how many standard errors that is."""
        terms, covariance, _ = self._solved(given, found)
        steps = slice(terms.shape[1] - len(given) - len(found), None)
        sizes = (covariance @ (terms.T @ (self.weights * self.values)) / self._variance(given + found))[steps]
        return sizes, np.abs(sizes) / np.sqrt(np.diag(covariance)[steps] + self.steadiness.years**2)

    def best_step(self, given: list[int], found: list[int]) -> int | None:
        """Give the day on which one more step would explain the most, if there is room for one."""
        terms, covariance, variance = self._solved(given, found)
        weights = self.weights / variance
        residual = self.values - terms @ covariance @ (terms.T @ (weights * self.values))
        columns = np.column_stack([weights * residual, weights, terms * weights[:, None]])
        after = np.cumsum(columns[::-1], axis=0)[::-1]
        information = after[:, 1] - np.einsum("di,ij,dj->d", after[:, 2:], covariance, after[:, 2:])
        edges = np.unique([0, *np.searchsorted(self.day, given + found), len(self.day)])
        each = np.arange(len(self.day))
        first, end = (edges[np.searchsorted(edges, each, "right") + side] for side in (-1, 0))
        room = np.minimum(each - first, end - each) >= _LEAST_DAYS
        room &= np.minimum(self.day - self.day[first], self.day[end - 1] + 1 - self.day) >= _LASTING_DAYS
        if not room.any():
            return None
        return int(self.day[np.argmax(np.where(room, after[:, 0] ** 2 / information.clip(min=1e-9), -1))])

    def _solved(self, given: list[int], found: list[int]) -> tuple[Floats, Floats, float]:
        year, seasons = 2 * np.pi * self.day / YEAR_DAYS, self.steadiness.seasons
        waves = [wave(year * count) for count in (1, 2) for wave in (np.cos, np.sin)]
        terms = np.column_stack([np.ones(len(year)), *waves, *(self.day >= first for first in given + found)])
        prior = np.array([10, *[seasons] * 2, *[seasons / 3] * 2, *[DECLARED_SD] * len(given), *[10] * len(found)])
        variance = self._variance(given + found)
        precision = terms.T @ (terms * self.weights[:, None]) / variance + np.diag(prior**-2.0)
        return terms, np.linalg.inv(precision), variance

    def _variance(self, firsts: list[int]) -> float:
        """What a day's variance must be, were the days independent, to give the differences between runs of them."""
        run = np.arange(len(self.day)) // _RUN
        part = np.searchsorted(sorted(firsts), self.day, "right")
        levels = np.bincount(part, self.weights * self.values) / np.bincount(part, self.weights).clip(min=1e-300)
        weights = np.bincount(run, self.weights)
        means = np.bincount(run, self.weights * (self.values - levels[part])) / weights
        squares = np.diff(means) ** 2 / (1 / weights[1:] + 1 / weights[:-1])
        found = (squares.sum() + _PRIOR_RUNS * _RUN * _PRIOR_RUN_SD**2) / (len(squares) + _PRIOR_RUNS)
        return float(_BETWEEN_RUNS * found)


def _without_bursts(day: Ints, values: Floats) -> Floats:
    """Hold each day near the median of the four weeks round it, which a step passes and a rough week does not."""
    half = _LASTING_DAYS // 2
    calendar = np.full(day[-1] - day[0] + 1, np.nan)
    calendar[day - day[0]] = values
    windows = np.sort(sliding_window_view(np.pad(calendar, half, "reflect"), 2 * half + 1)[day - day[0]], axis=1)
    count, rows = np.isfinite(windows).sum(axis=1), np.arange(len(day))
    median = (windows[rows, (count - 1) // 2] + windows[rows, count // 2]) / 2
    limit = 4 * np.median(np.abs(values - median))
    return median + (values - median).clip(-limit, limit)
