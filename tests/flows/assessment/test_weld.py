import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from benchmarks.simulated_years import conditions_of, simulate_cycles, simulate_wind
from flows.assessment.load import Strain
from flows.assessment.weld import assess_weld
from pipeline.reliability import probability
from pipeline.reliability.form import form
from pipeline.units import RECORD_US, RECORDS_PER_YEAR, YEAR_US, to_datetime
from tests.assessing import CYCLES, NO_SCADA, START_US, assess, filled, record_damage, starts, strain_of, turbine_of

TEN_YEARS_AGO = START_US - 10 * YEAR_US
ONE_BIN = {"bins": {"from_m_s": [0]}}


def warns(result, words):
    return any(words in warning for warning in result.summary.warnings)


@pytest.fixture(scope="module")
def monitored():
    """A year of simulated strain, ten years after commissioning."""
    wind = simulate_wind(starts(RECORDS_PER_YEAR), seed=0)
    turbine = turbine_of(TEN_YEARS_AGO, {"scf": 1.2}, scada={"wind_speed": "ws"}, wind={"prior": {"scale": 9}})
    strain = Strain(turbine, turbine.welds[0], simulate_cycles(wind, seed=0).history(turbine.welds[0]), wind)
    return strain, assess(strain)


def test_measured_filled_and_earlier_damage_are_apart_and_add_up():
    start_us = np.concatenate([starts(30), starts(30, first=50)])
    damage = assess(strain_of(turbine_of(TEN_YEARS_AGO), start_us, 10)).summary.damage
    records = np.array([60, 20, 10 * RECORDS_PER_YEAR, 80 + 10 * RECORDS_PER_YEAR])
    assert list(vars(damage).values()) == pytest.approx(records * record_damage(10), rel=1e-6)


@pytest.mark.parametrize("scada", [NO_SCADA, conditions_of(starts(20), wind_speed_m_s=np.full(20, 9.0))])
def test_the_uncounted_part_of_a_record_is_filled(scada):
    strain = strain_of(turbine_of(), starts(20), 10, scada, coverage=0.25)
    assert filled(strain) == pytest.approx(15 * record_damage(10))


def test_the_open_residue_alone_still_fills_a_gap():
    strain = strain_of(turbine_of(), starts(1), 0)
    ramp = record_damage(30) / CYCLES / 2
    history = replace(strain.history, residue_mpa=np.array([0.0, 30]), by_angle={"miner": np.array([ramp])})
    assert filled(replace(strain, history=history), START_US + 3 * RECORD_US) == pytest.approx(2 * ramp)


def test_lognormal_variables_on_one_slope_give_the_closed_form():
    weld = {"curve": {"m1": 5, "log_a1": 15.606}, "dff": 3, "reliability": {"measurement_cov": 0, "statistical_cov": 0}}
    summary = assess(strain_of(turbine_of(TEN_YEARS_AGO, weld), starts(144), 22)).summary
    yearly, age, scf_variance = RECORDS_PER_YEAR * record_damage(22), 10 + 1 / 365.25, math.log(1 + 0.15**2)
    deviation = math.sqrt(math.log(1 + 0.3**2) + (0.2 * math.log(10)) ** 2 + 25 * scf_variance)

    def annual_pf(end):
        before, after = ndtr((np.log(yearly * np.array([end - 1, end]) / 10**0.4) - 2.5 * scf_variance) / deviation)
        return (after - before) / (1 - before)

    assert summary.reliability.annual_pf == pytest.approx(annual_pf(age + 1), rel=1e-3)
    assert ndtr(-summary.reliability.beta) == pytest.approx(summary.reliability.annual_pf)
    lives = summary.remaining_life_years
    assert lives.reliability == pytest.approx(brentq(lambda end: annual_pf(end) - 5e-4, 2, 100) - age, abs=0.02)
    assert lives.miner == pytest.approx(1 / 3 / yearly - age)
    assert lives.isodamage == pytest.approx(lives.miner, rel=0.01)


@pytest.mark.parametrize("days", [1, 40])
def test_a_life_that_ends_in_the_first_year_is_not_rounded_up_to_it(days):
    weld = {"curve": {"m1": 5, "log_a1": 15.606}, "reliability": {"measurement_cov": 0, "statistical_cov": 0}}
    summary = assess(strain_of(turbine_of(weld=weld), starts(144 * days), 52)).summary
    yearly, scf_variance = RECORDS_PER_YEAR * record_damage(52), math.log(1 + 0.15**2)
    deviation = math.sqrt(math.log(1 + 0.3**2) + (0.2 * math.log(10)) ** 2 + 25 * scf_variance)
    end = 10**0.4 / yearly * math.exp(ndtri(5e-4) * deviation + 2.5 * scf_variance)
    assert 0.2 < end < 0.4
    assert summary.remaining_life_years.reliability == pytest.approx(end - days / 365.25, abs=0.005)


def test_without_wind_the_unmeasured_seasons_count_as_a_higher_stress_in_the_probability_alone():
    def summary(with_wind):
        turbine, start_us = turbine_of(TEN_YEARS_AGO, {"reliability": ONE_BIN}), starts(144)
        wind = conditions_of(start_us, wind_speed_m_s=np.full(144, 8.0)) if with_wind else NO_SCADA
        return assess(strain_of(turbine, start_us, 15, wind))

    blind, seeing = summary(False), summary(True)
    assert blind.summary.reliability.annual_pf > seeing.summary.reliability.annual_pf
    assert blind.summary.damage.total == pytest.approx(seeing.summary.damage.total)
    assert warns(blind, "allow 15 % more stress")
    assert not warns(seeing, "more stress")


@pytest.mark.parametrize(("geometry", "warned"), [("girth-weld", False), ("weld-toe", True)])
def test_a_crack_that_far_outlasts_its_sn_curve_is_not_left_to_look_right(geometry, warned):
    weld = {"curve": "DNV-W3-air", "crack": {"geometry": geometry}, "reliability": {"target_annual_pf": 0.1}}
    result = assess(strain_of(turbine_of(weld=weld), starts(9), 80))
    assert warns(result, "crack outlasts a Miner's sum of 3") == warned


@pytest.mark.parametrize(
    ("finding", "depth_mm", "since_years"),
    [(None, 0.5, 2), ({"depth_mm": 4}, 4, 1), ({"depth_mm": 4, "repair": "normal"}, 0.5, 1)],
)
def test_the_crack_life_is_the_closed_form_from_the_last_known_size(finding, depth_mm, since_years):
    law, geometry = {"kind": "paris", "C": 3e-13, "m": 3}, {"kind": "constant", "y": 1.0}
    crack = {"depth_mm": 0.5, "final_depth_mm": 20, "geometry": geometry, "law": law, "failure": "depth"}
    inspections = [{"date": to_datetime(START_US - YEAR_US), **finding}] if finding else []
    turbine = turbine_of(START_US - 2 * YEAR_US, {"crack": crack, "scf": 1.5, "inspections": inspections})
    life = assess(strain_of(turbine, starts(144), 12)).summary.remaining_life_years.crack
    cycles = 2 * (depth_mm**-0.5 - 20**-0.5) / (3e-13 * (18 * math.sqrt(math.pi)) ** 3)
    assert life + since_years == pytest.approx(cycles / CYCLES / RECORDS_PER_YEAR, rel=0.01)


def test_a_crack_takes_the_peak_of_the_tension_side_when_the_hot_spot_is_compressed():
    strain = strain_of(turbine_of(weld={"scf": 1.5}), starts(10), 12)
    by_angle = {name: values.repeat(3) for name, values in strain.history.by_angle.items()}
    by_angle |= {"miner": by_angle["miner"] * [1, 0.1, 0.998], "highest_mpa": np.array([12.0, 90, 60])}
    history = replace(strain.history, angles_deg=np.array([0.0, 90, 180]), by_angle=by_angle)
    assert assess(replace(strain, history=history)).detail.failure_diagram.peak_stress_mpa == pytest.approx(1.5 * 60)


@pytest.mark.parametrize("scf", [40, 100])
def test_finding_nothing_earns_no_life_under_stresses_that_hardly_any_crack_survives(scf):
    wind = simulate_wind(starts(864), seed=1)
    inspections = [{"date": to_datetime(START_US - YEAR_US), "found": False}]
    turbine = turbine_of(TEN_YEARS_AGO, {"scf": scf, "inspections": inspections, "inspection_plan": {"samples": 1024}})
    history = simulate_cycles(wind, seed=1).history(turbine.welds[0])
    summary = assess(Strain(turbine, turbine.welds[0], history, wind)).summary
    assert (summary.remaining_life_years.reliability, summary.reliability.annual_pf) == (0, pytest.approx(1))


def test_ten_minutes_cannot_carry_a_forecast():
    assert warns(assess(strain_of(turbine_of(TEN_YEARS_AGO), starts(1), 10)), "10 minutes of strain cannot carry")


@pytest.mark.parametrize(("curve", "range_mpa"), [("DNV-D-air", 0), ("EN-71", 10)])
def test_no_damage_gives_a_status_and_no_number(curve, range_mpa):
    summary = assess(strain_of(turbine_of(weld={"curve": curve}), starts(10), range_mpa)).summary
    assert (summary.reliability.status, summary.reliability.annual_pf) == ("no_damage", None)
    assert set(vars(summary.remaining_life_years).values()) == {None}


def test_no_convergence_gives_a_status_and_no_probability(monkeypatch):
    monkeypatch.setattr(probability, "form", lambda margin, start: form(margin, start, iterations=0))
    result = assess(strain_of(turbine_of(TEN_YEARS_AGO), starts(10), 20))
    reliability, lives = result.summary.reliability, result.summary.remaining_life_years
    assert (reliability.status, reliability.annual_pf, lives.reliability) == ("not_converged", None, None)
    assert lives.miner == 100
    assert warns(result, "did not converge")


def test_a_median_damage_of_two_gives_a_negative_index():
    range_mpa = (2 * 10**0.4 / (10 * RECORDS_PER_YEAR * record_damage(1))) ** 0.2
    result = assess(strain_of(turbine_of(TEN_YEARS_AGO), starts(144), range_mpa))
    assert result.summary.reliability.beta < 0
    assert result.summary.reliability.annual_pf > 0.5
    assert result.summary.remaining_life_years.reliability == result.summary.remaining_life_years.miner == 0
    assert warns(result, "probably failed")


@pytest.mark.parametrize("curve", ["DNV-D-air", "DNV-B1-free", "EN-36"])
@pytest.mark.parametrize("scale", [0.02, 0.3, 1, 30])
def test_form_converges_from_harmless_to_absurd_stresses(curve, scale):
    turbine, wind = turbine_of(TEN_YEARS_AGO, {"curve": curve, "scf": scale}), simulate_wind(starts(300), seed=2)
    history = simulate_cycles(wind, seed=2).history(turbine.welds[0])
    reliability = assess(Strain(turbine, turbine.welds[0], history, wind)).summary.reliability
    assert reliability.status == ("ok" if history.miner else "no_damage")
    assert not history.miner or 0 < reliability.annual_pf <= 1


@pytest.mark.parametrize("range_mpa", [15, 30, 45])
def test_form_converges_at_the_knee_of_the_curve(range_mpa):
    result = assess(strain_of(turbine_of(), starts(144), range_mpa))
    assert None not in result.detail.probability.annual_pf


def test_corrosion_changes_the_curve_from_its_date():
    corrosion = {"from": to_datetime(START_US + 4 * YEAR_US)}
    protected, corroding = (
        assess(strain_of(turbine_of(weld=weld), starts(144), 15)).summary.remaining_life_years
        for weld in ({}, {"corrosion": corrosion})
    )
    left = 1 - 4 * RECORDS_PER_YEAR * record_damage(15)
    assert corroding.miner == pytest.approx(4 + left * 10**11.687 / 15**3 / CYCLES / RECORDS_PER_YEAR, rel=1e-3)
    assert corroding.isodamage == pytest.approx(corroding.miner, rel=0.01)
    assert corroding.crack < protected.crack
    assert corroding.reliability < protected.reliability


def test_strain_before_commissioning_starts_the_life():
    result = assess(strain_of(turbine_of(START_US + YEAR_US), starts(10), 10))
    assert result.summary.damage.total == pytest.approx(10 * record_damage(10))
    assert warns(result, "before commissioning")


def test_summer_data_reports_the_climate_that_it_missed():
    scada = conditions_of(starts(1000), wind_speed_m_s=np.linspace(0, 9.99, 1000))
    turbine = turbine_of(wind={"shape": 2, "prior": {"scale": 10}})
    result = assess(strain_of(turbine, scada.start_us, 1 + scada.wind_speed_m_s, scada))
    assert result.summary.unmeasured_climate_share == pytest.approx(math.exp(-1))
    assert warns(result, "37 % of the climate was never measured (no strain in wind above 10 m/s)")


def test_a_turbine_that_only_stood_still_is_not_silently_forecast_to():
    scada = conditions_of(starts(50), wind_speed_m_s=np.linspace(1, 19, 50), power_kw=np.zeros(50))
    assert warns(assess(strain_of(turbine_of(), scada.start_us, 10, scada)), "parked for 100 %")


def test_a_turbine_without_gauges_takes_its_own_wind_and_scf_and_anothers_bins():
    measured = conditions_of(starts(40), wind_speed_m_s=np.repeat([5.0, 15.0], 20))
    strain = strain_of(turbine_of(), measured.start_us, np.repeat([10, 20], 20), measured)
    other = turbine_of(weld={"scf": 1.5}, like="T1", scada={"wind_speed": "ws"})
    own = conditions_of(starts(40), wind_speed_m_s=np.full(40, 15.0))
    result = assess_weld(other, other.welds[0], strain, own, strain.history.end_us)
    assert (result.summary.damage.measured, result.summary.records) == (0, 0)
    assert result.summary.damage.filled == pytest.approx(40 * record_damage(30))
    assert result.summary.extrapolated == "from the strain of turbine T1"
    assert result.detail.importance["Extrapolation"] > 0.03


def test_a_moment_factor_costs_more_life_than_the_same_scf():
    by_scf, by_moment = (
        assess(strain_of(turbine_of(weld={key: 1.3}), starts(144), 16)).summary for key in ("scf", "moment_factor")
    )
    assert by_moment.damage == by_scf.damage
    assert by_moment.remaining_life_years.reliability < by_scf.remaining_life_years.reliability
    assert "moment factor of 1.3" in by_moment.extrapolated


def test_a_full_year_needs_no_warning_and_its_details_agree_with_its_summary(monitored):
    strain, result = monitored
    summary, detail = result.summary, result.detail
    assert summary.warnings == []
    assert np.interp(summary.age_years, detail.damage.years, detail.damage.total) == pytest.approx(
        summary.damage.total, rel=1e-4
    )
    assert (np.array(detail.damage.low) <= detail.damage.total).all()
    assert summary.damage_band[0] < summary.damage.total < summary.damage_band[1]
    assert sum(row.measured_damage for row in detail.bins) == pytest.approx(summary.damage.measured, rel=1e-5)
    assert sum(row.records for row in detail.bins) == summary.records
    assert sum(row.climate_share for row in detail.bins) == pytest.approx(1, abs=1e-4)
    assert sum(row.damage_per_year for row in detail.bins) == pytest.approx(summary.damage.before_monitoring / 10, 1e-3)
    spectrum = np.array(detail.spectrum.measured_cycles) / detail.spectrum.curve_cycles
    assert spectrum.sum() == pytest.approx(summary.damage.measured, rel=0.01)
    assert sum(detail.importance.values()) == pytest.approx(1)
    worst = np.sort(strain.history.records.damage)[:-11:-1]
    assert [record.damage for record in detail.worst_records] == pytest.approx(worst, rel=1e-4)
    assert detail.sampling_check.sampled_pf == pytest.approx(detail.sampling_check.form_pf, rel=0.35)


def test_more_stress_or_uncertainty_shortens_the_life(monitored):
    _, result = monitored
    life = result.summary.remaining_life_years.reliability
    assert len(result.detail.sensitivities) == 6
    assert all(row.life_at_high_years < life < row.life_at_low_years for row in result.detail.sensitivities)


def test_an_inspection_gives_the_headline_and_finding_nothing_lengthens_it(monitored):
    strain, plain = monitored
    inspection = {"date": to_datetime(strain.history.end_us), "found": False}
    turbine = turbine_of(TEN_YEARS_AGO, {"scf": 1.2, "inspections": [inspection]}, wind={"prior": {"scale": 9}})
    result = assess(replace(strain, turbine=turbine, weld=turbine.welds[0]))
    lives = result.summary.remaining_life_years
    assert (plain.summary.reliability.model, result.summary.reliability.model) == ("monitoring", "inspections")
    assert lives.reliability > lives.reliability_without_inspections == plain.summary.remaining_life_years.reliability
    assert result.summary.next_inspection is None or result.summary.next_inspection > plain.summary.next_inspection
    assert result.detail.probability_with_inspections is not None
