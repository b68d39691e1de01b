from itertools import pairwise

import numpy as np
import pytest

from pipeline.reliability.inspection import verdict
from pipeline.reliability.inspection.calibration import reference_curve
from pipeline.reliability.inspection.detection import Detection, Inspection, Measurement
from pipeline.reliability.inspection.planning import PlanRules
from pipeline.reliability.inspection.variables import Fixed, Lognormal
from pipeline.reliability.inspection.weld import WeldCase, outlook
from tests.pipeline.reliability.inspection.cracks import POD, exact_pf, simple_crack

TARGET = 5e-4
CUMULATIVE = exact_pf(np.arange(1.0, 41))
ANNUAL = np.diff(CUMULATIVE, prepend=0) / (1 - np.append(0, CUMULATIVE[:-1]))
CROSSING = float(np.interp(TARGET, ANNUAL, np.arange(1.0, 41)))


def assess(inspections=(), age=10.0, crack=None, end=30.0, pod=POD, **case):
    rules = PlanRules(pod, TARGET, end, 0.5)
    case = WeldCase(tuple(inspections), age, CUMULATIVE, max(CROSSING - age, 0), rules, **{"samples": 2048, **case})
    return outlook(crack or simple_crack(), case)


@pytest.mark.parametrize("slower", [0.1, 1.0, 5.0])
def test_calibration_recovers_the_factor_between_two_models(slower):
    result = assess(crack=simple_crack(growth=Lognormal(1 / slower, 0.5)))
    assert result.calibration_factor == pytest.approx(slower, rel=0.02)
    assert result.calibration_misfit < 0.02
    assert result.annual_pf[5:30] == pytest.approx(ANNUAL[5:30], rel=0.1)


def test_a_model_that_needs_a_huge_factor_says_so():
    result = assess(crack=simple_crack(growth=Lognormal(0.01, 0.5)))
    assert result.status == "poor-calibration"
    assert "times its growth rate" in result.warnings[0]


def test_a_curve_of_zeros_gives_nothing_to_calibrate_to():
    assert reference_curve(np.zeros(50), TARGET) is None


def test_the_life_after_finding_nothing_ends_where_quadrature_passes_the_target():
    result = assess([Inspection(10, False, POD)], calibrate=False)
    year = result.next_inspection_year
    before, after = exact_pf([year - 1, year], 10.0, lambda depth: 1 - POD.probability(4 * depth(10)))
    assert (after - before) / (1 - before) == pytest.approx(TARGET, rel=0.04)
    assert result.remaining_life_years == pytest.approx(year - 10)


def test_the_plan_holds_the_target_to_its_end_and_inspects_no_sooner_than_it_must():
    result = assess()
    planned = result.planned_years
    assert planned[0] == pytest.approx(CROSSING)
    assert result.plan_holds
    assert result.planned_annual_pf[:30].max() < 1.03 * TARGET < result.annual_pf[29]

    def nothing_found(count):
        return lambda depth: np.prod([1 - POD.probability(4 * depth(year)) for year in planned[:count]], axis=0)

    for count, (last, year) in enumerate(pairwise(planned), 1):
        before, after = exact_pf([year - 1, year], last, nothing_found(count))
        assert after - before == pytest.approx(TARGET, rel=0.1)


def test_a_method_that_sees_nothing_cannot_hold_the_target():
    result = assess(pod=Detection("length", 1e6))
    assert not result.plan_holds
    assert "inspections alone cannot hold" in result.warnings[-1]


def test_a_deeper_crack_leaves_a_shorter_life_and_no_plan_that_assumes_it_away():
    results = [assess([Inspection(10, True, depth=Measurement(size, 0.2))]) for size in (1.5, 3, 10)]
    lives = [result.remaining_life_years for result in results]
    assert CROSSING - 10 > lives[0] > lives[1] > lives[2] > 0
    assert all(len(result.planned_years) == 1 and not result.plan_holds for result in results)


def test_a_small_open_crack_does_not_lengthen_the_life():
    result = assess([Inspection(10, True, depth=Measurement(0.2, 0.02))])
    assert result.remaining_life_years == CROSSING - 10
    assert any("never lengthens" in warning for warning in result.warnings)


def test_calibration_does_not_slow_a_crack_that_was_found():
    result = assess([Inspection(10, True, POD)], crack=simple_crack(growth=Lognormal(4.0, 0.5)))
    assert result.calibration_factor == 4


def test_sizes_that_no_crack_can_have_give_no_life():
    sizes = [Inspection(8, True, depth=Measurement(8, 0.2)), Inspection(10, True, depth=Measurement(1, 0.2))]
    result = assess(sizes, samples=1024)
    assert (result.status, result.remaining_life_years, result.next_inspection_year) == ("contradictory", 0, 10)


def test_a_size_that_the_model_cannot_reach_is_not_put_down_to_the_sizing_error():
    crack = simple_crack(depth_mm=Fixed(0.15), growth=Lognormal(1.0, 0.01))
    result = assess([Inspection(10, True, depth=Measurement(3, 1, 2.25))], crack=crack, calibrate=False, samples=1024)
    assert result.remaining_life_years == 0


def test_a_poor_sample_is_enlarged_flagged_and_read_on_the_safe_side(monkeypatch):
    inspections = [Inspection(10, False, POD)]
    good = assess(inspections, samples=1024)
    monkeypatch.setattr(verdict, "FEWEST_EFFECTIVE", 1e9)
    poor = assess(inspections, samples=1024)
    assert (good.status, poor.status, poor.samples) == ("ok", "poor-sample", 4096)
    assert poor.remaining_life_years < good.remaining_life_years


def test_a_perfect_repair_is_flagged_and_leaves_the_rest_of_the_weld_to_govern():
    result, nothing = assess([Inspection(10, True, POD, repair="perfect")]), assess([Inspection(10, False, POD)])
    assert [(life.place.kind, life.years) for life in result.places] == [
        ("weld", nothing.remaining_life_years),
        ("repair", 100),
    ]
    assert result.planned_years == nothing.planned_years
    assert "perfect repair" in result.warnings[0]
