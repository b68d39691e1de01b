from dataclasses import replace

import numpy as np
import pytest

from tests.assessing import turbine_of
from tests.pipeline.reliability.loads import towers

LIKE = turbine_of(like="T0")


@pytest.fixture(scope="module")
def tower():
    return towers.tower_of(120, seed=4)


def waked(tower, slower=0.9, rougher=1.15):
    wind = replace(tower.conditions, wind_speed_m_s=slower * tower.conditions.wind_speed_m_s)
    return replace(tower, conditions=wind, turbulence=rougher * tower.turbulence)


def as_input(name, tower, noise=0.1):
    return replace(tower.conditions, **{name: 0.03 * tower.logged_turbulence(0, noise)})


@pytest.mark.parametrize("name", ["wind_speed_sd_m_s", "power_sd_kw", "nacelle_acceleration_m_s2"])
def test_a_rough_gap_is_filled_by_any_input_that_shows_it(tower, name):
    rough = replace(tower, turbulence=tower.turbulence * np.where(towers.day_of(tower) >= 100, 1.25, 1))
    life = towers.life_from(towers.strain_from(rough, towers.between(0, 100), as_input(name, rough)))
    truth = towers.true_damage(rough, chosen=towers.between(100, 120))
    assert life.damage_parts()["filled"].sum() == pytest.approx(truth, rel=0.15)


@pytest.mark.parametrize("noise", [0.05, 0.3])
@pytest.mark.parametrize("name", ["wind_speed_sd_m_s", "nacelle_acceleration_m_s2"])
def test_a_waked_turbine_takes_its_own_damage_however_noisy_the_sensor(tower, name, noise):
    other = waked(tower)
    life = towers.life_from(
        towers.strain_from(tower, scada=as_input(name, tower, noise)), LIKE, as_input(name, other, noise)
    )
    assert 0.85 < towers.damage_so_far(life) / towers.true_damage(other) < 1.35


def test_an_input_that_only_the_lender_has_does_not_hide_a_wake(tower):
    both = replace(towers.scada_of(tower), nacelle_acceleration_m_s2=tower.turbulence / 30)
    other = waked(tower)
    life = towers.life_from(towers.strain_from(tower, scada=both), LIKE, towers.scada_of(other))
    assert 0.8 < towers.damage_so_far(life) / towers.true_damage(other) < 1.35


@pytest.mark.parametrize("lender_has", [False, True])
@pytest.mark.parametrize("deviation", [np.nan, 0.0])
def test_less_wind_earns_no_life_without_turbulence(tower, lender_has, deviation):
    strain = towers.strain_from(tower, scada=towers.scada_of(tower) if lender_has else None)
    own = replace(waked(tower, 0.8).conditions, wind_speed_sd_m_s=np.full(len(tower.turbulence), deviation))
    assert towers.life_from(strain, LIKE, own).yearly_damage >= 0.97 * towers.life_from(strain).yearly_damage


def test_less_wind_earns_life_where_the_turbulence_bears_it_out(tower):
    calm = waked(tower, 0.8, 0.8)
    life = towers.life_from(towers.strain_from(tower, scada=towers.scada_of(tower)), LIKE, towers.scada_of(calm))
    assert towers.damage_so_far(life) == pytest.approx(towers.true_damage(calm), rel=0.25)
    assert towers.damage_so_far(life) < towers.true_damage(tower) / 2
