import math

import pytest

from pipeline.signals.false_zero import FalseZero
from pipeline.units import RECORDS_PER_YEAR, YEAR_US
from tests.assessing import CYCLES, START_US, assess, record_damage, starts, strain_of, turbine_of
from tests.flows.assessment.places import AGE, assessed, inspection, life, stress_for_miner_life, summary

PARIS = {"law": {"kind": "paris", "C": 3e-13, "m": 3}, "geometry": {"kind": "constant", "y": 1.0}}
NOTHING = [inspection(found=False, pod="good")]


def codes(result):
    return {alert.code for alert in result.alerts}


def steady(range_mpa, **weld):
    """A day of one range, at a weld that was new a year before."""
    return assess(strain_of(turbine_of(START_US - YEAR_US, weld), starts(144), range_mpa)).summary


def test_a_plain_weld_is_one_place_whose_probability_gives_the_headline():
    result = summary()
    assert result.places == [result.governing]
    assert (result.governing.place, result.governing.model) == ("weld", "probability")
    assert result.governing.life_years == result.remaining_life_years.reliability_without_inspections
    assert result.governing.annual_pf == result.reliability.annual_pf


@pytest.mark.parametrize("inspections", [[], NOTHING])
@pytest.mark.parametrize("depth_mm", [1, 8])
def test_a_stated_flaw_governs_and_is_never_outlived(depth_mm, inspections):
    result = summary(crack={"depth_mm": depth_mm, "aspect": 0.2}, inspections=inspections)
    at_large, flaw = result.places
    assert result.governing == flaw
    assert flaw.life_years <= result.remaining_life_years.crack
    assert result.reliability.annual_pf == flaw.annual_pf > 5e-4 > at_large.annual_pf
    assert "known_crack" in codes(result)


def test_a_stated_flaw_that_the_samples_would_let_live_ends_with_its_single_crack():
    crack = {"depth_mm": 2, "final_depth_mm": 20, "failure": "depth", **PARIS}
    result = steady(12, crack=crack, reliability={"target_annual_pf": 0.4}, inspection_plan={"calibrate": False})
    cycles = 2 * (2**-0.5 - 20**-0.5) / (3e-13 * (12 * math.sqrt(math.pi)) ** 3)
    assert (result.governing.place, result.governing.model) == ("stated_flaw", "crack")
    assert result.governing.life_years + 1 == pytest.approx(cycles / CYCLES / RECORDS_PER_YEAR, rel=0.01)


@pytest.mark.parametrize("dff", [1, 10])
def test_no_target_gives_a_life_beyond_a_miner_sum_of_one_and_the_design_factor_does_not_cut_it(dff):
    result = steady(25, dff=dff, reliability={"target_annual_pf": 0.3}, crack={"geometry": "plate"})
    assert result.governing.model in ("miner", "isodamage")
    assert result.governing.life_years + 1 == pytest.approx(1 / RECORDS_PER_YEAR / record_damage(25), rel=0.01)
    assert result.next_inspection[:4] == str(2024 + int(result.governing.life_years))


def test_finding_nothing_earns_time_where_miners_sum_is_spent():
    spent, inspected = (
        summary(stress=2.3, inspections=done) for done in ([], [inspection(0, found=False, pod="good")])
    )
    assert spent.remaining_life_years.miner == spent.remaining_life_years.reliability == 0
    assert 0 < inspected.remaining_life_years.reliability < 1


def test_a_repair_is_a_place_beside_the_weld_and_the_plan_holds_both():
    weld = {"inspection_plan": {"samples": 1024, "pod": "good"}, "design_life_years": 15}
    nothing, repaired = (
        assessed(**weld, inspections=[inspection(pod="good", **result)])
        for result in ({"found": False}, {"depth_mm": 1, "repair": "normal"})
    )
    assert (repaired.summary.governing.place, repaired.summary.governing.date) == ("repair", "2023-11-25")
    assert len(repaired.summary.inspection_plan) > len(nothing.summary.inspection_plan)
    assert "inspection_plan" not in codes(repaired.summary)
    curve = repaired.detail.probability_with_plan
    assert max(pf for year, pf in zip(curve.years, curve.annual_pf, strict=True) if AGE + 1 < year <= 15) < 1.1 * 5e-4


@pytest.mark.parametrize("curve", ["DNV-B1-air", "DNV-F3-air", "DNV-W3-free", "EN-40", {"m1": 3, "log_a1": 11}])
def test_the_default_crack_lasts_about_as_long_as_miners_sum_on_any_curve(curve):
    stress = stress_for_miner_life(30, curve=curve)
    found = summary(curve=curve, stress=stress, reliability={"target_annual_pf": 0.4}).remaining_life_years
    assert 0 < found.miner < 40
    assert 0.6 <= (found.crack + AGE) / (found.miner + AGE) <= 2.2


def test_the_designs_extreme_stress_is_the_peak_of_the_diagram_and_can_end_the_life():
    plain, extreme, too_much = (
        assessed(scf=1.2, stress=0.6, crack={"extreme_stress_mpa": mpa}) for mpa in (None, 250, 350)
    )
    assert extreme.detail.failure_diagram.peak_stress_mpa == pytest.approx(300)
    assert extreme.detail.failure_diagram.load_ratio == pytest.approx(300 / 355, rel=0.01)
    assert plain.summary.governing.life_years > 5
    assert (too_much.summary.governing.life_years, too_much.summary.governing.model) == (0, "crack")


def test_the_life_with_a_full_year_lies_between_the_headline_and_that_with_no_statistical_uncertainty():
    lives = summary().remaining_life_years
    assert 1.2 * lives.reliability < lives.reliability_with_full_year <= life(reliability={"statistical_cov": 0})


def test_a_false_zero_is_taken_out_of_the_peak_and_the_tracked_crack_that_rests_on_it_is_withheld():
    crack, zero = {"law": {"kind": "forman-mettu", "C": 1e-12, "m": 3}}, FalseZero((-100.0, -20.0, 7.0), 15.0)
    plain, by_range, by_ratio = assessed(), assessed(zero=zero), assessed(zero=zero, crack=crack)
    peaks = [result.detail.failure_diagram.peak_stress_mpa for result in (plain, by_range)]
    assert peaks[1] - peaks[0] == pytest.approx(0.8 * (120 + 15))
    assert list(vars(by_range.summary.crack).values()) == [0.15, 0.25, None]
    assert set(vars(by_ratio.summary.crack).values()) == {None}
