"""Each test measures some records and leaves a gap after them, whose filling shows what the bins hold."""

import numpy as np
import pytest

from benchmarks.simulated_years import conditions_of, simulate_cycles, simulate_wind
from flows.assessment.load import Strain
from pipeline.reliability.loads.detail import monthly_damage
from pipeline.units import RECORD_US, RECORDS_PER_DAY
from tests.assessing import assess, filled, life_of, record_damage, starts, strain_of, turbine_of

GAP = 10


def gap_range(ranges, records, **conditions):
    """The range that a gap is filled with. Each condition lists its value in each measured spell, and in the gap."""
    lengths = [*np.broadcast_to(records, len(ranges)), GAP]
    start_us = starts(sum(lengths))
    scada = conditions_of(start_us, **{name: np.repeat(values, lengths) * 1.0 for name, values in conditions.items()})
    strain = strain_of(turbine_of(), start_us[:-GAP], np.repeat(ranges, lengths[:-1]), scada)
    return (filled(strain, start_us[-1] + RECORD_US) / GAP / record_damage(1)) ** (1 / 5)


@pytest.mark.parametrize(("wind", "expected"), [(5.5, 10), (15.5, 20)])
def test_a_gap_takes_the_damage_of_its_own_wind(wind, expected):
    assert gap_range([10, 20], 20, wind_speed_m_s=[5, 15, wind]) == pytest.approx(expected)


@pytest.mark.parametrize(("power", "expected"), [(900, 10), (-5, 20), (np.nan, ((10**5 + 20**5) / 2) ** 0.2)])
def test_producing_and_parked_are_apart(power, expected):
    assert gap_range([10, 20], 20, wind_speed_m_s=[9] * 3, power_kw=[1000, 0, power]) == pytest.approx(expected)


def test_a_thin_bin_is_merged_with_its_neighbour():
    merged = ((30 * 10**5 + 2 * 20**5) / 32) ** 0.2
    assert gap_range([10, 20], [30, 2], wind_speed_m_s=[9, 11, 11]) == pytest.approx(merged)


def test_empty_bins_are_filled_on_the_safe_side():
    assert gap_range([20, 10], 20, wind_speed_m_s=[5, 15, 9]) == pytest.approx(20)
    assert gap_range([10, 20], 20, wind_speed_m_s=[5, 15, 1]) == pytest.approx(10)
    assert gap_range([10], 20, wind_speed_m_s=[9, 19]) == pytest.approx(10 * 19 / 9)
    assert gap_range([10], 20, wind_speed_m_s=[9, 9], power_kw=[1000, 0]) == pytest.approx(12.5)


def test_a_turbine_parked_in_a_calm_is_not_given_the_stress_of_a_storm():
    states = {"wind_speed_m_s": [5, 25, 1], "power_kw": [300, 0, 0]}
    assert gap_range([10, 40], 20, **states) == pytest.approx(40 * (4 / 25) ** 0.5)
    assert gap_range([10, 20], 20, **states) == pytest.approx(1.25 * 10)


def test_beyond_the_measured_winds_a_steep_rise_goes_on():
    assert gap_range([4.9, 12.1], 20, wind_speed_m_s=[7, 11, 15]) == pytest.approx(22.5)


@pytest.mark.parametrize(("records", "expected"), [(200, 20), (50, ((10**5 + 20**5) / 2) ** 0.2)])
def test_waves_split_a_bin_only_where_the_data_fills_them(records, expected):
    assert gap_range([10, 20], records, wind_speed_m_s=[9] * 3, wave_height_m=[0.5, 2.5, 2.4]) == pytest.approx(
        expected
    )
    by_period = gap_range([10, 20], records, wind_speed_m_s=[9] * 3, wave_height_m=[1] * 3, wave_period_s=[8, 4, 5])
    assert by_period == pytest.approx(expected)


def test_seas_higher_than_any_measured_do_more_damage():
    assert gap_range([10, 20], 200, wind_speed_m_s=[9] * 3, wave_height_m=[0.5, 1.5, 3.5]) > 25


@pytest.mark.parametrize(("direction", "expected"), [(359, 20), (92, 16)])
def test_a_gap_takes_the_damage_of_its_own_direction(direction, expected):
    found = gap_range([20, 16], 30 * RECORDS_PER_DAY, wind_speed_m_s=[9] * 3, wind_direction_deg=[1, 90, direction])
    assert found == pytest.approx(expected, rel=0.01)


def test_a_record_without_wind_lands_in_no_bin():
    assert gap_range([10, 40], [20, 5], wind_speed_m_s=[1, np.nan, 1]) == pytest.approx(10)


def test_scada_of_another_time_leaves_one_bin():
    scada = conditions_of(starts(50, first=-100), wind_speed_m_s=np.full(50, 20.0))
    strain = strain_of(turbine_of(scada={"wind_speed": "ws"}), starts(10), 10, scada)
    result = assess(strain)
    assert [(row.from_m_s, row.records) for row in result.detail.bins] == [(None, 10)]
    assert any("share one bin" in warning for warning in result.summary.warnings)


@pytest.mark.parametrize("curve", ["DNV-D-air", "EN-71"])
def test_the_fitted_bins_give_back_the_measured_damage(curve):
    turbine, wind = turbine_of(weld={"curve": curve, "scf": 2.5}), simulate_wind(starts(3000), seed=1)
    cycles, weld = simulate_cycles(wind, seed=1), turbine.welds[0]
    life = life_of(Strain(turbine, weld, cycles.history(weld), wind))
    assert sum(monthly_damage(life).expected) == pytest.approx(cycles.damage(weld).sum(), rel=0.01)


def test_the_statistical_uncertainty_is_mais_for_a_year_and_grows_for_less():
    def total(start_us):
        return np.hypot(*life_of(strain_of(turbine_of(), start_us, 10)).bins.short_data_cov(0.1))

    year = starts(52_596)
    assert total(year) == pytest.approx(0.1)
    assert total(year[:1]) > total(year[:4383]) > total(year[:13_149]) > total(year)
