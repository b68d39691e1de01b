import numpy as np
import pytest

from pipeline.reliability.loads.detail import damage_by_angle, wind_rose
from pipeline.reliability.probability import damage_band
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.units import RECORDS_PER_DAY
from tests.pipeline.reliability.loads import towers

DAYS = 240


def odd_campaign(usual_deg, odd_deg, odd_days, seed=0):
    """The wind is from near one direction, but on the first days from near another."""

    def turned(direction):
        odd = np.arange(len(direction)) < odd_days * RECORDS_PER_DAY
        return (np.where(odd, odd_deg, usual_deg) + ((direction - 50) % 360 - 180) / 6) % 360

    return towers.tower_of(DAYS, seed, wind_direction_deg=turned)


@pytest.mark.parametrize(("usual_deg", "odd_deg", "seed"), [(270, 0, 1), (35, 280, 2)])
def test_a_ring_carries_a_campaign_in_a_rare_wind_over_to_the_usual_one(usual_deg, odd_deg, seed):
    tower = odd_campaign(usual_deg, odd_deg, 25, seed)
    strain = towers.ring_from(tower, towers.between(0, 25), towers.scada_of(tower))
    life, along_usual = towers.life_from(strain), usual_deg - tower.weld_deg
    assert abs((strain.history.hot_spot_deg - along_usual + 90) % 180 - 90) <= 15
    truth = towers.true_damage(tower, along_usual)
    assert towers.damage_so_far(life) == pytest.approx(truth, rel=0.2)
    low, high = damage_band(life.loading, Uncertainty(), np.array([life.age_years]))
    assert low < truth < high

    by_angle, rose = damage_by_angle(life, strain.history), wind_rose(life)
    assert max(by_angle.total) == pytest.approx(towers.damage_so_far(life), rel=0.02)
    assert by_angle.measured[life.angle] < max(by_angle.measured) / 3
    for shares, expected_deg in ((rose.long_term, usual_deg), (rose.measured, odd_deg)):
        assert abs((rose.direction_deg[np.argmax(shares)] - expected_deg + 180) % 360 - 180) <= 20


@pytest.mark.parametrize("ring", [True, False])
def test_no_day_of_a_campaign_brings_a_jump(ring):
    tower = odd_campaign(270, 0, 15)
    scada, make = towers.scada_of(tower), towers.ring_from if ring else towers.strain_from
    yearly = [towers.life_from(make(tower, towers.between(0, days), scada)).yearly_damage for days in range(27, 30)]
    assert np.abs(np.diff(np.log(yearly))).max() < 0.15


def test_a_lone_gauge_that_saw_one_wind_is_far_less_sure_than_a_ring():
    tower = odd_campaign(270, 0, 25)
    lone, ring = (
        towers.life_from(make(tower, towers.between(0, 25), towers.scada_of(tower))).loading.error[-1]
        for make in (towers.strain_from, towers.ring_from)
    )
    assert lone > max(2 * ring, 0.15)
