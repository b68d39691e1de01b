import numpy as np
import pytest

from benchmarks.simulated_years import conditions_of
from pipeline.units import RECORDS_PER_DAY, RECORDS_PER_YEAR
from tests.assessing import life_of, record_damage, starts, strain_of, turbine_of

DAYS = 200
DAY = np.arange(DAYS * RECORDS_PER_DAY) // RECORDS_PER_DAY
ONE_BIN = turbine_of(weld={"reliability": {"bins": {"from_m_s": [0]}}})


def life_with(stopped, parked_mpa, power=0.0):
    start_us = starts(len(DAY))
    scada = conditions_of(start_us, wind_speed_m_s=np.full(len(DAY), 9.0), power_kw=np.where(stopped, power, 900))
    return life_of(strain_of(ONE_BIN, start_us, np.where(stopped, parked_mpa, 10), scada))


@pytest.mark.parametrize("parked_mpa", [5, 15])
@pytest.mark.parametrize("first", [0, 60, 120])
def test_a_long_stop_counts_once(parked_mpa, first):
    life = life_with((first <= DAY) & (first + 80 > DAY), parked_mpa)
    working, parked = record_damage(10), record_damage(parked_mpa)
    assert life.measured_damage.sum() == pytest.approx(RECORDS_PER_DAY * (120 * working + 80 * parked))
    assert life.yearly_damage == pytest.approx(RECORDS_PER_YEAR * (120 * working + 3 * parked) / 123, rel=1e-3)


def test_trial_runs_do_not_cut_a_long_stop_into_short_ones():
    life = life_with((DAY >= 60) & (DAY < 140) & (np.arange(len(DAY)) % 250 > 5), 5)
    assert life.yearly_damage == pytest.approx(RECORDS_PER_YEAR * record_damage(10), rel=0.03)


def test_short_stops_recur():
    mean = 0.8 * record_damage(10) + 0.2 * record_damage(15)
    assert life_with(DAY % 10 < 2, 15).yearly_damage == pytest.approx(RECORDS_PER_YEAR * mean, rel=1e-3)


def test_a_long_stop_that_the_scada_does_not_show_earns_no_life():
    life = life_with((DAY >= 60) & (DAY < 140), 5, power=900)
    assert life.yearly_damage == pytest.approx(RECORDS_PER_YEAR * record_damage(10), rel=0.03)
    assert life.bins.levels.rises == []
