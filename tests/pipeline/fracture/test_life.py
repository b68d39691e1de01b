import math
from functools import cache

import numpy as np
import pytest

from connectors.settings.crack import WeldCrack
from connectors.settings.damage_rules import DamageRuleSettings
from connectors.settings.welds import Weld
from pipeline.fatigue import damage_rules
from pipeline.fatigue.curves import named_curve
from pipeline.fatigue.damage_life import damage_life
from pipeline.fatigue.history import CLASS_EDGES_MPA
from pipeline.fatigue.periods import Periods
from pipeline.fatigue.sequence import history_events
from pipeline.fracture import tracking
from pipeline.fracture.failure import fad_limit
from pipeline.fracture.life import crack_life


def paris(coefficient, **keys):
    law = {"kind": "paris", "C": coefficient, "m": 3}
    return WeldCrack(geometry={"kind": "constant", "y": 1}, law=law, depth_mm=1, **keys).build(25, None, "air")


def steady(years, peak_mpa=30):
    return Periods(np.array(years, dtype=float), [30], 1e7 * np.array(years)[:, None], 15, peak_mpa)


@cache
def simulated_days():
    """Forty days of calm and storm as events, and as the spectra by class that an assessment sees."""
    rng = np.random.default_rng(3)
    days = [history_events(rng.normal(20, scale, 60_000)) for scale in 8 + 12 * rng.weibull(2, 40)]
    counts, cubes = (
        np.array(
            [np.histogram(d.high - d.low, CLASS_EDGES_MPA, weights=d.cycles * (d.high - d.low) ** m)[0] for d in days]
        )
        for m in (0, 3)
    )
    ranges = np.cbrt(cubes / np.maximum(counts, 1e-9))
    return days, Periods(np.full(40, 1 / 365.25), ranges, counts, 20, [day.high.max() for day in days])


@pytest.mark.parametrize(("environment", "factor"), [("air", 1.3), ("cp", 1.08), ("free", 0.9)])
def test_the_two_views_of_a_crack_agree(environment, factor):
    (days, periods), model = simulated_days(), WeldCrack().build(60, 5200, environment)
    state = tracking.start_state(model)
    for day in days:
        tracking.advance(model, state, day, factor)
    life = crack_life([(model, periods.scaled(factor))])
    retarded = crack_life([(model, periods.scaled(factor))], with_sequence=True)
    assert state[0] > 0.4
    assert (life.depth_mm[-1], life.half_length_mm[-1]) == pytest.approx(state[:2], rel=0.02)
    assert retarded.depth_mm[-1] == pytest.approx(
        state[tracking.STATE_COLUMNS.index("depth_with_sequence_mm")], rel=0.1
    )


def test_the_two_views_agree_on_closure_without_a_residual_stress():
    (days, periods), model = simulated_days(), WeldCrack(residual_mpa=0).build(60, 5200, "air")
    state = tracking.start_state(model)
    for day in days:
        tracking.advance(model, state, day, 1.3)
    tracked = state[tracking.STATE_COLUMNS.index("depth_with_sequence_mm")]
    estimate = crack_life([(model, periods.scaled(1.3))], with_sequence=True).depth_mm[-1]
    assert estimate == pytest.approx(tracked, rel=0.05)


@pytest.mark.parametrize("factor", np.linspace(0.45, 0.6, 6))
def test_the_growth_of_the_two_views_agrees_wherever_the_threshold_cuts_a_class(factor):
    (days, periods), model = simulated_days(), WeldCrack().build(60, 5200, "air")
    state = tracking.start_state(model)
    for day in days:
        tracking.advance(model, state, day, factor)
    assert crack_life([(model, periods.scaled(factor))]).depth_mm[-1] - 0.15 == pytest.approx(state[0] - 0.15, rel=0.01)


@pytest.mark.parametrize("kind", ["isodamage", "subramanyan", "double_linear", "miner"])
def test_the_two_views_of_a_damage_rule_agree(kind):
    (days, periods), rule = simulated_days(), DamageRuleSettings(kind=kind).build(named_curve("DNV-D-air"))
    state = damage_rules.start_state(rule)
    for day in days:
        damage_rules.advance(rule, state, day, 0.8)
    ratio = damage_life([(rule, periods.scaled(0.8))]).cycle_ratio[-1]
    assert ratio == pytest.approx(damage_rules.cycle_ratio(rule, state), rel=0.02)


@pytest.mark.parametrize("years", [[100], [0.5, 0, 1.5, *[7] * 14]])
def test_the_time_of_failure_is_the_closed_forms_however_the_periods_are_cut(years):
    life = crack_life([(paris(1e-13), steady(years))])
    expected = 2 * (1 - 25**-0.5) / (1e-13 * (30 * math.sqrt(math.pi)) ** 3) / 1e7
    assert (life.failure_years, life.criterion) == (pytest.approx(expected, rel=1e-4), "final-depth")
    assert (life.years[-1], life.depth_mm[-1]) == (100, 25)


def test_a_law_twice_as_fast_from_a_date_halves_what_is_left():
    whole = crack_life([(paris(1e-13), steady([100]))]).failure_years
    corroding = crack_life([(paris(1e-13), steady([4])), (paris(2e-13), steady([96]))])
    assert corroding.failure_years == pytest.approx(4 + (whole - 4) / 2, rel=1e-4)


def test_a_high_peak_fails_the_crack_early_on_the_diagram():
    life = crack_life([(paris(1e-13), steady([1] * 20, peak_mpa=340))])
    assert life.criterion == "fad"
    assert life.depth_mm[-1] < 25
    assert life.fad_point == pytest.approx((340 / 355, fad_limit(340 / 355, 355.0, 470.0)), rel=1e-4)


def test_a_crack_that_lasts_has_no_failure_and_a_stray_one_has_a_note():
    life = crack_life([(WeldCrack(geometry="monopile").build(60, 5200, "air"), steady([1]))])
    assert (life.failure_years, life.criterion, life.depth_mm[-1]) == (None, None, 0.15)
    assert "monopile" in life.notes[0]


@pytest.mark.parametrize("name", ["DNV-D-air", "DNV-D-cp", "DNV-D-free", "DNV-B1-air", "DNV-W3-cp", "EN-50"])
@pytest.mark.parametrize("wall_mm", [25, 90])
@pytest.mark.parametrize("scale_mpa", [4, 6])
def test_the_default_crack_lasts_about_as_long_as_its_class(name, wall_mm, scale_mpa):
    weld, curve = Weld(id="W", curve=name, wall_mm=wall_mm, outer_diameter_mm=6000), named_curve(name)
    ranges = np.sqrt(CLASS_EDGES_MPA[1:] * CLASS_EDGES_MPA[:-1])
    scale_mpa /= weld.class_factor(curve)
    shares = -np.diff(np.exp(-((CLASS_EDGES_MPA / scale_mpa) ** 0.8)))
    in_a_life = shares / (shares * curve.damage(ranges * curve.thickness_factor(wall_mm))).sum()
    lives = Periods(np.ones(3), ranges, in_a_life, 20, 120)
    assert 0.6 < crack_life([(weld.crack_model(curve), lives)]).failure_years < 2.25
