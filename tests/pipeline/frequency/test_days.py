import numpy as np
import pytest

from pipeline.frequency.days import daily_modes, frequency_trend
from pipeline.simulation.frequency import simulate_modes
from pipeline.units import DAY_US, RECORD_US


def trend_of(factor, seed=0, changes=()):
    """`factor` is on each day's frequency."""
    start_us, frequency = simulate_modes(len(factor), seed)
    days = daily_modes(start_us, frequency * np.repeat(factor, 144), 0 * frequency)
    trend = frequency_trend(days, [start_us[144 * day] for day in changes])
    return trend, trend and trend.shifted_us and (trend.shifted_us - start_us[0]) // DAY_US


def test_a_day_takes_the_median_of_the_records_that_agree():
    frequency = np.array([0.30, 0.31, np.nan, 0.6, 0.302, 0.29, 0.1, 0.2, 0.4, 0.8, 0.25])
    start_us = np.array([0, 1, 2, 3, 4, 5, 144, 145, 146, 147, 288]) * RECORD_US
    days = daily_modes(start_us, frequency, np.array([1, 2, 9, 9, np.nan, 4, 9, 9, 9, 9, np.nan]) / 100)
    assert (days.start_us.tolist(), days.records.tolist()) == ([0, 2 * DAY_US], [4, 1])
    assert days.frequency_hz == pytest.approx([0.301, 0.25])
    assert days.damping_ratio == pytest.approx([0.02, np.nan], nan_ok=True)
    assert days.recent_hz == pytest.approx(0.301)


@pytest.mark.parametrize("seed", range(3))
def test_tide_and_seasons_are_no_shift(seed):
    assert trend_of(np.ones(500), seed)[1] is None


@pytest.mark.parametrize(("before", "after"), [(8, 14), (40, 14), (200, 14), (400, 14), (30, 500)])
@pytest.mark.parametrize("factor", [0.98, 1.02, 0.9])
def test_a_shift_is_named_within_two_weeks_and_stays_named(before, after, factor):
    trend, since = trend_of(np.repeat([1, factor], [before, after]), seed=before)
    assert abs(since - before) <= 1
    assert trend.fall == pytest.approx(1 - factor, abs=0.008)


def test_slow_scour_is_named():
    assert trend_of(np.linspace(1, 0.96, 900))[1] is not None


def test_ice_for_some_days_is_no_shift_and_a_shift_that_is_mended_clears():
    assert trend_of(np.repeat([1, 0.95], [60, 5]))[1] is None
    assert trend_of(np.repeat([1, 0.95, 1], [60, 40, 10]))[1] is None


def test_only_a_change_declared_at_the_shift_starts_a_new_baseline():
    factor = np.repeat([1, 0.96], [60, 60])
    trend, since = trend_of(factor, changes=[58])
    assert since is None and trend.fall == pytest.approx(0, abs=0.005)
    assert trend_of(factor, changes=[10, 100])[1] == 60
    assert trend_of(np.append(factor, np.full(14, 0.93)), changes=[58])[1] == 120
