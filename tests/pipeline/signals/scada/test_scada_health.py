import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from pipeline.signals.conditions import Conditions, hold
from pipeline.signals.scada.clock import Activity
from pipeline.signals.scada.health import checked_conditions
from pipeline.simulation.scada import simulate_activity, simulate_scada
from pipeline.units import RECORD_US

DAY = 144
SOUND = simulate_scada(200 * DAY, seed=1)
JITTER = np.random.default_rng(0).normal(0, 0.05, 60 * DAY)
STRAIN = simulate_activity(SOUND, seed=1)


def days(first, last=200):
    return slice(first * DAY, last * DAY)


def strain_of(chosen):
    return Activity(STRAIN.start_us[chosen], STRAIN.bending_mpa[chosen], STRAIN.sway_mpa[chosen])


def spoilt(where, conditions=SOUND, **values):
    columns = {name: getattr(conditions, name).copy() for name in values}
    for name, value in values.items():
        columns[name][where] = value
    return replace(conditions, **columns)


def coarse(conditions, records, digits):
    def slow(values):
        return hold(conditions.start_us[::records], values.reshape(-1, records).mean(axis=1).round(digits))[1]

    return replace(conditions, wind_speed_m_s=slow(conditions.wind_speed_m_s), power_kw=slow(conditions.power_kw))


@pytest.mark.parametrize(("seed", "records", "digits"), [(2, 1, 2), (3, 1, 0), (4, 6, 1), (5, 18, 1)])
def test_sound_scada_raises_nothing_however_slow_or_rounded(seed, records, digits):
    scada = simulate_scada(200 * DAY, seed)
    logged = coarse(scada, records, digits)
    checked, alerts = checked_conditions(logged, simulate_activity(scada, seed))
    assert alerts == []
    assert (checked.wind_speed_m_s == logged.wind_speed_m_s).mean() > 0.995


@pytest.mark.parametrize("count", [0, 1, 2, 30])
def test_a_few_records_pass(count):
    checked, alerts = checked_conditions(SOUND.at(SOUND.start_us[:count]), strain_of(slice(1)))
    assert (alerts, checked.wind_speed_m_s.tolist()) == ([], SOUND.wind_speed_m_s[:count].tolist())


@pytest.mark.parametrize(
    ("value", "said"),
    [(0.0, "exactly zero"), (2.7, "stands still"), (14.0, "stands still"), (2.7 + JITTER, "stands still")],
)
def test_zeros_and_held_wind_are_unknown_and_named(value, said):
    checked, (alert,) = checked_conditions(spoilt(days(50, 110), wind_speed_m_s=value), strain_of(days(170)))
    assert (alert.code, alert.since) == ("scada_suspect", "2024-02-20T00:00:00Z") and said in alert.text
    assert np.isnan(checked.wind_speed_m_s[days(50, 110)]).all() and np.isnan(checked.power_kw[days(50, 110)]).all()
    assert np.isnan(checked.wind_speed_m_s).mean() == pytest.approx(0.3, abs=0.003)


def test_scattered_zeros_are_no_calm():
    lost = np.random.default_rng(0).random(200 * DAY) < 0.1
    checked, (alert,) = checked_conditions(spoilt(lost, wind_speed_m_s=0, power_kw=0))
    assert "exactly zero" in alert.text
    assert np.nanmean(checked.wind_speed_m_s) == pytest.approx(SOUND.wind_speed_m_s.mean(), rel=0.01)


@pytest.mark.parametrize("name", ["wind_direction_deg", "wind_speed_sd_m_s", "power_kw"])
def test_another_signal_that_stands_still_is_unknown_alone(name):
    checked, (alert,) = checked_conditions(spoilt(days(20, 120), **{name: 0}), strain_of(days(170)))
    assert "stands still" in alert.text and np.isnan(getattr(checked, name)[days(20, 120)]).all()
    assert np.isfinite(checked.wind_speed_m_s).mean() > 0.999


def test_an_outage_and_curtailment_raise_nothing():
    stopped = spoilt(days(20, 120), power_kw=0)
    capped = np.minimum(SOUND.power_kw[days(150)], 2000 + np.random.default_rng(0).normal(0, 5, 50 * DAY))
    assert checked_conditions(spoilt(days(150), stopped, power_kw=capped), STRAIN)[1] == []


def test_wind_that_cannot_give_the_power_is_unknown():
    iced = (np.arange(200 * DAY) % (3 * DAY) < 20) & (SOUND.power_kw > 1000)
    checked, (alert,) = checked_conditions(spoilt(iced, wind_speed_m_s=SOUND.wind_speed_m_s[iced] / 4))
    assert "too low for the power" in alert.text and np.isnan(checked.wind_speed_m_s[iced]).all()


@pytest.mark.parametrize("gain", [0.85, 1.09, 3.6])
@pytest.mark.parametrize("first", [25, 100, 180])
@pytest.mark.parametrize("measured", [days(0, 20), days(185), days(0)])
def test_a_changed_anemometer_is_dated_and_never_makes_the_unmeasured_time_calmer(gain, first, measured):
    changed = spoilt(days(first), wind_speed_m_s=gain * SOUND.wind_speed_m_s[days(first)])
    checked, (alert,) = checked_conditions(changed, strain_of(measured))
    assert abs(pd.Timestamp(alert.since).day_of_year - 1 - first) <= 2
    scale = checked.wind_speed_m_s / SOUND.wind_speed_m_s
    learnt, before, after = (np.nanmedian(scale[part]) for part in (measured, days(0, first), days(first)))
    assert min(before, after) > 0.985 * learnt
    assert learnt < 1.015 or (learnt == pytest.approx(gain, rel=0.015) and first < 100)  # the longer period's scale


def test_a_turbine_without_gauges_takes_the_higher_reading():
    changed = spoilt(days(40), wind_speed_m_s=0.88 * SOUND.wind_speed_m_s[days(40)])
    checked, (alert,) = checked_conditions(changed)
    assert re.search(r"1[12]% less", alert.text)
    assert np.nanmean(checked.wind_speed_m_s) == pytest.approx(SOUND.wind_speed_m_s.mean(), rel=0.01)


@pytest.mark.parametrize(
    ("records", "said"), [(-12, "2 h behind"), (3, "30 min ahead of"), (48, "8 h ahead of"), (-144, "24 h behind")]
)
def test_a_clock_that_is_off_is_named_and_undone(records, said):
    checked, (alert,) = checked_conditions(
        replace(SOUND, start_us=SOUND.start_us + records * RECORD_US), strain_of(days(100, 105))
    )
    assert alert.code == "clock" and said in alert.text
    assert np.nanmax(np.abs(checked.at(SOUND.start_us).wind_speed_m_s - SOUND.wind_speed_m_s)) == 0


def test_summer_time_in_one_source_is_found_for_its_months():
    summer = (np.arange(200 * DAY) >= 90 * DAY) & (np.arange(200 * DAY) < 150 * DAY)
    local = replace(SOUND.at(SOUND.start_us - 6 * RECORD_US * summer), start_us=SOUND.start_us)
    checked, (alert,) = checked_conditions(local, STRAIN)
    assert "1 h ahead of the strain's from 2024-03-31, then in step with the strain's from 2024-05-30" in alert.text
    assert (checked.at(SOUND.start_us).wind_speed_m_s == SOUND.wind_speed_m_s).mean() > 0.995


@pytest.fixture
def la_haute_borne(shared_data):
    table = pd.read_csv(shared_data / "scada" / "la-haute-borne_R80711.csv.gz")
    table.index = pd.to_datetime(table.Date_time, utc=True).dt.as_unit("us").astype("int64")
    table = table[~table.index.duplicated()].sort_index()
    columns = (table[name].to_numpy() for name in ("Ws_avg", "Wa_avg", "Ya_avg", "P_avg"))
    return table, Conditions(table.index.to_numpy(), *columns, *np.full((2, len(table)), np.nan))


def test_two_measured_years_keep_their_calms_and_seasons_and_lose_a_spell_of_icing(la_haute_borne):
    table, conditions = la_haute_borne
    checked, alerts = checked_conditions(conditions)
    lost = table[np.isnan(checked.wind_speed_m_s) & table.Ws_avg.notna()]
    assert alerts == [] and len(lost) < 20
    assert ((lost.Ws_avg == 0) | (lost.Ot_avg < 3)).all()


@pytest.mark.parametrize("gain", [0.9, 1.1])
def test_a_new_anemometer_shows_in_the_measured_years(la_haute_borne, gain):
    _, conditions = la_haute_borne
    later = slice(560 * DAY, None)
    (alert,) = checked_conditions(spoilt(later, conditions, wind_speed_m_s=gain * conditions.wind_speed_m_s[later]))[1]
    assert abs((pd.Timestamp(alert.since) - pd.Timestamp("2015-07-15T00:00Z")).days) <= 7
