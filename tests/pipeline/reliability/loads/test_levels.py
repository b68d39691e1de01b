from dataclasses import replace

import numpy as np
import pytest

from pipeline.reliability.loads.change_points import BY_WIND, find_steps
from pipeline.reliability.loads.detail import monthly_damage
from pipeline.reliability.loads.wording import change_alerts
from pipeline.units import DAY_US, YEAR_US
from tests.assessing import START_US, turbine_of
from tests.pipeline.reliability.loads import towers

DAYS, CHANGE = 400, 280


@pytest.fixture(scope="module")
def tower():
    return towers.tower_of(DAYS, seed=5)


def life_with(tower, sway, turbine=towers.TURBINE, **scada):
    """One day in three is measured."""
    day = towers.day_of(tower)
    changed = replace(tower, sway=np.where(day >= CHANGE, sway, 1.0) if np.isscalar(sway) else sway)
    return towers.life_from(
        towers.strain_from(changed, day % 3 == 0, replace(towers.scada_of(tower), **scada), turbine)
    )


def rise_of(tower, sway):
    return towers.true_damage(replace(tower, sway=sway)) / towers.true_damage(tower)


@pytest.fixture(scope="module")
def steady(tower):
    return life_with(tower, 1.0, turbine_of(START_US - 5 * YEAR_US))


@pytest.mark.parametrize("sway", [1.15, 1.5])
def test_the_forecast_follows_a_lasting_rise_and_the_past_keeps_its_level(tower, steady, sway):
    life = life_with(tower, sway, turbine_of(START_US - 5 * YEAR_US))
    [alert] = change_alerts(life, None)
    assert alert.code == "load_change"
    assert abs(np.datetime64(alert.since[:10]) - np.datetime64("2024-01-01") - CHANGE) < np.timedelta64(10, "D")
    assert life.yearly_damage / steady.yearly_damage == pytest.approx(rise_of(tower, sway), rel=0.1)
    earlier, unchanged = (each.damage_parts()["before_monitoring"].sum() for each in (life, steady))
    assert earlier == pytest.approx(unchanged, rel=0.1)
    months = monthly_damage(life)
    ratios = np.array(months.measured) / months.expected
    assert (np.median(ratios[:9]), np.median(ratios[10:])) == pytest.approx((1, rise_of(tower, sway)), rel=0.15)


def test_sound_data_shows_no_change(steady):
    assert (steady.bins.levels.steps, steady.site.roughness.steps) == ((), ())


def test_a_declared_rise_is_followed_without_an_alert(tower, steady):
    life = life_with(tower, 1.2, towers.declaring(CHANGE))
    assert change_alerts(life, None) == []
    assert life.yearly_damage / steady.yearly_damage == pytest.approx(rise_of(tower, 1.2), rel=0.1)


def test_a_fall_earns_life_only_when_it_is_declared(tower, steady):
    found, declared = life_with(tower, 0.8), life_with(tower, 0.8, towers.declaring(CHANGE))
    assert change_alerts(found, None) == []
    assert found.yearly_damage == pytest.approx(steady.yearly_damage, rel=0.1)
    assert declared.yearly_damage / steady.yearly_damage == pytest.approx(rise_of(tower, 0.8), rel=0.1)


def test_a_like_turbine_shares_a_declared_fall_only_if_it_declares_it_too(tower, steady):
    changed = replace(tower, sway=np.where(towers.day_of(tower) >= CHANGE, 0.8, 1.0))
    strain = towers.strain_from(changed, scada=towers.scada_of(tower), turbine=towers.declaring(CHANGE))
    silent, alike = (
        towers.life_from(strain, towers.declaring(*days, like="T0")).yearly_damage for days in ((), (CHANGE + 9,))
    )
    assert (silent, alike) / np.array(steady.yearly_damage) == pytest.approx((1, rise_of(tower, 0.8)), rel=0.15)


def test_a_rise_that_the_nacelles_acceleration_explains_is_followed_all_the_same(tower, steady):
    sway = np.where(towers.day_of(tower) >= CHANGE, 1.6, 1.0)
    life = life_with(tower, sway, nacelle_acceleration_m_s2=sway * tower.turbulence / 30)
    assert [alert.code for alert in change_alerts(life, None)] == ["load_change"]
    assert life.yearly_damage / steady.yearly_damage == pytest.approx(rise_of(tower, 1.6), rel=0.3)


def test_a_declared_change_with_no_strain_after_it_keeps_the_level_and_is_less_sure(tower):
    plain, declared = (
        towers.life_from(towers.strain_from(tower, towers.between(0, CHANGE), turbine=turbine))
        for turbine in (towers.TURBINE, towers.declaring(CHANGE + 10))
    )
    assert declared.yearly_damage == pytest.approx(plain.yearly_damage)
    assert declared.loading.error[-1] > 2 * plain.loading.error[-1]
    assert [alert.code for alert in change_alerts(declared, None)] == ["short_data"]


def daily(seed, days):
    """Seasons, and a scatter that lasts for days."""
    random, day = np.random.default_rng(seed), np.arange(days)
    scatter = np.convolve(random.normal(0, 0.06, days + 3), np.ones(4) / 2, "valid")
    return day, scatter + 0.07 * np.cos(2 * np.pi * (day / 365.25 + random.uniform()))


@pytest.mark.parametrize("days", [90, 365, 1500])
def test_seasons_and_a_rough_week_are_no_step(days):
    found = 0
    for seed in range(40):
        day, values = daily(seed, days)
        values[days // 2 : days // 2 + 7] += 0.6
        found += any(step.certainty >= 0.5 for step in find_steps(day, values, np.ones(days), [], BY_WIND))
    assert found <= 1


def test_a_growing_step_is_followed_by_degrees():
    day, values = daily(0, 1100)
    sizes = np.arange(0, 0.16, 0.004)
    steps = (find_steps(day, values + size * (day >= 800), np.ones(len(day)), [], BY_WIND) for size in sizes)
    followed = [sum(step.size * step.certainty for step in each) for each in steps]
    assert (followed[0], followed[-1]) == pytest.approx((0, sizes[-1]), abs=0.025)
    assert np.diff(followed).max() < 0.025


def test_two_steps_are_found_on_their_days():
    day, values = daily(1, 1500)
    steps = find_steps(day, values + 0.3 * (day >= 500) - 0.2 * (day >= 1100), np.ones(len(day)), [], BY_WIND)
    assert [step.start_us / DAY_US for step in steps] == pytest.approx([500, 1100], abs=10)
    assert [step.size for step in steps] == pytest.approx([0.3, -0.2], abs=0.04)
