import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from connectors.settings.laws import FormanMettuSettings
from pipeline.fatigue.blocks import block_events
from pipeline.fatigue.events import PEAK, Events
from pipeline.fatigue.sequence import history_events
from pipeline.fracture.failure import Failure, fad_limit
from pipeline.fracture.geometries.constant import Constant
from pipeline.fracture.geometries.monopile import Monopile
from pipeline.fracture.geometries.plate import Plate
from pipeline.fracture.geometries.weld_toe import WeldToe
from pipeline.fracture.growth import grow
from pipeline.fracture.laws.bs7910 import bs7910_law
from pipeline.fracture.laws.power import PowerLaw
from pipeline.fracture.model import CrackModel, Retardation

C = 1.83e-13
PLAIN = CrackModel(Constant(1.12), PowerLaw((C,), (3,)), 5, 10, yield_mpa=380)
WHEELER = replace(PLAIN, sequence=Retardation("wheeler", 0.318, 1.5))
UNDERLOADS = replace(PLAIN, sequence=Retardation("wheeler-underloads", 0.318, 1.5))
FORMAN_METTU = FormanMettuSettings(kind="forman-mettu", C=1e-12, m=3).build("air")
WILLENBORG = replace(PLAIN, law=FORMAN_METTU, sequence=Retardation("willenborg", 0.318, shutoff_ratio=2.5))
CLOSURE = replace(PLAIN, sequence=Retardation("closure", 0.318))
STEADY = block_events(45, 150, math.inf)


def paris_life(start, end, range_mpa):
    return 2 * (start**-0.5 - end**-0.5) / (C * (1.12 * range_mpa * math.sqrt(math.pi)) ** 3)


def after(model, low, high):
    """The life when single cycles come before the steady load."""
    return grow(model, STEADY, before=block_events(low, high, 1)).cycles


def test_constant_amplitude_gives_the_closed_form_all_along_the_path():
    growth = grow(PLAIN, STEADY)
    assert (growth.stopped, growth.depth_mm) == ("final-depth", 10)
    assert growth.trace.cycles == pytest.approx(paris_life(5, growth.trace.depth_mm, 105), rel=2e-5)
    assert growth.cycles == growth.trace.cycles[-1]


def test_without_a_sequence_model_an_overload_is_one_more_cycle():
    assert after(PLAIN, 45, 250) == pytest.approx(158_067, abs=1)


def test_single_cycles_give_the_same_life_as_a_block():
    cycles = Events(np.full(200_000, 45.0), np.full(200_000, 150.0), np.ones(200_000))
    assert grow(PLAIN, cycles).cycles == pytest.approx(paris_life(5, 10, 105), rel=2e-4)


def test_depth_and_length_grow_as_an_ode_solver_has_them():
    toe, law = WeldToe(40, 0.3, attachment_mm=60), bs7910_law("air")

    def by_depth(a, state):
        deepest, surface = law.rate(np.array(toe.shape(np.array(a), a / state[0])) * 60 * math.sqrt(math.pi * a))
        return surface / deepest, 1 / deepest

    expected = solve_ivp(by_depth, (0.15, 30), (0.3, 0), rtol=1e-6).y[:, -1]
    growth = grow(CrackModel(toe, law, 0.15, 30, 0.5), block_events(0, 60, math.inf))
    assert (growth.half_length_mm, growth.cycles) == pytest.approx(expected, rel=2e-3)


def test_a_load_may_end_or_be_cut_short_before_failure():
    ended, cut = grow(PLAIN, block_events(45, 150, 1e5)), grow(PLAIN, STEADY, max_cycles=1e5)
    assert (ended.stopped, cut.stopped, cut.cycles) == ("end-of-load", "max-cycles", pytest.approx(1e5))
    assert paris_life(5, ended.depth_mm, 105) == pytest.approx(1e5, rel=1e-4)
    assert cut.depth_mm == pytest.approx(ended.depth_mm)


@pytest.mark.parametrize("cycles", [math.inf, 10])
def test_a_crack_under_its_threshold_is_arrested(cycles):
    growth = grow(replace(PLAIN, law=PowerLaw((C,), (3,), 500)), block_events(45, 150, cycles), repeat=True)
    assert (growth.stopped, growth.cycles, growth.depth_mm) == ("arrested", math.inf, 5)


def test_a_crack_arrests_where_bending_no_longer_opens_it():
    model = CrackModel(Plate(40, bending=1), PowerLaw((C,), (3,), 100), 5, 40, keep_aspect=True)
    growth = grow(model, block_events(0, 100, math.inf))
    k = model.geometry.shape(np.array(growth.depth_mm), np.array(1.0))[0] * 100 * math.sqrt(math.pi * growth.depth_mm)
    assert (growth.stopped, k) == ("arrested", pytest.approx(100, rel=0.03))


@pytest.mark.parametrize("model", [PLAIN, WHEELER, UNDERLOADS, WILLENBORG, CLOSURE])
def test_skipping_passes_of_a_repeated_history_changes_nothing(model):
    events = history_events(np.random.default_rng(1).normal(120, 40, 200))
    skipping = grow(model, events, repeat=True)
    every = grow(model, Events(*(np.tile(column, int(skipping.cycles / 60)) for column in events)))
    assert (skipping.stopped, skipping.cycles) == (every.stopped, pytest.approx(every.cycles, rel=2e-3))


def test_a_repeated_load_crosses_the_zone_of_an_earlier_overload():
    growth = grow(WHEELER, block_events(45, 150, 3), repeat=True, before=block_events(45, 250, 1))
    assert growth.cycles == pytest.approx(263_336, rel=1e-3)


@pytest.mark.parametrize("model", [PLAIN, WHEELER, replace(PLAIN, failure=Failure("toughness", 0.06))])
def test_a_repeated_load_ends_though_one_pass_is_lost_in_rounding(model):
    growth = grow(model, block_events(0, 0.01, 1), repeat=True)
    assert growth.depth_mm > 9
    assert growth.cycles == pytest.approx(paris_life(5, growth.depth_mm, 0.01), rel=1e-3)


@pytest.mark.parametrize(("high_mpa", "limit"), [(0.01, 1e6), (0.01, 1e17), (100, 1234.5)])
def test_a_repeated_load_stops_at_its_limit_of_cycles(high_mpa, limit):
    growth = grow(PLAIN, block_events(0, high_mpa, 7), repeat=True, max_cycles=limit)
    assert (growth.stopped, growth.cycles) == ("max-cycles", pytest.approx(limit))


def test_one_overload_gives_the_life_of_a_plain_loop_over_the_cycles():
    def k(stress):
        return 1.12 * stress * math.sqrt(math.pi * a)

    a, cycles = 5.0, 1
    edge = a + 0.318 * (k(250) / 380) ** 2
    a += C * k(205) ** 3
    while a < 10:
        zone = 0.318 * (k(150) / 380) ** 2
        a, cycles = a + C * k(105) ** 3 * ((zone / (edge - a)) ** 1.5 if a + zone < edge else 1), cycles + 1
    assert cycles == 263_336
    assert after(WHEELER, 45, 250) == pytest.approx(cycles, rel=1e-4)


@pytest.mark.parametrize("model", [WHEELER, UNDERLOADS, WILLENBORG, CLOSURE])
def test_constant_amplitude_is_not_retarded(model):
    assert grow(model, STEADY).cycles == pytest.approx(grow(replace(model, sequence=None), STEADY).cycles, rel=1e-4)


def test_an_overload_acts_from_its_peak_though_its_cycle_never_closes():
    peak = Events(np.array([250.0]), np.array([250.0]), np.array([PEAK]))
    assert grow(WHEELER, STEADY, before=peak).cycles == pytest.approx(263_336, rel=1e-3)


def test_a_cycle_that_closes_late_is_no_new_overload():
    late = Events(np.array([45.0]), np.array([250.0]), np.array([1.0]))
    assert grow(WHEELER, STEADY, before=late).cycles == pytest.approx(158_067, abs=1)


def test_a_step_down_retards_from_the_end_of_the_high_block():
    start = grow(PLAIN, block_events(45, 250, 5000)).depth_mm
    stepped = grow(WHEELER, STEADY, before=block_events(45, 250, 5000)).cycles
    assert stepped - 5000 == pytest.approx(after(replace(WHEELER, depth_mm=start), 45, 250), rel=1e-3)


def test_an_underload_cancels_part_of_an_overloads_delay():
    steady, overload = grow(PLAIN, STEADY).cycles, after(UNDERLOADS, 45, 250)
    both = after(UNDERLOADS, [45, -100], [250, 150])
    assert overload == pytest.approx(after(WHEELER, 45, 250))
    assert steady * 1.05 < both < overload * 0.85
    # It takes the zone of its 145 MPa off the overload's, as if that had been lower.
    assert both == pytest.approx(after(WHEELER, 45, math.sqrt(250**2 - 145**2)), rel=1e-3)


def test_an_underload_before_the_overload_cancels_nothing():
    assert after(UNDERLOADS, [-100, 45], [150, 250]) == pytest.approx(after(WHEELER, 45, 250), rel=1e-3)


def test_willenborg_lowers_the_ratio_as_its_equations_say():
    k = 1.12 * math.sqrt(math.pi * 5)
    threshold = FORMAN_METTU.long_crack_threshold(np.array(0.3)) * math.sqrt(5 / 5.0381)
    reduction = (250 - 150) * k * (1 - threshold / (105 * k)) / (2.5 - 1)
    events = Events(np.array([250.0, 45]), np.array([250.0, 150]), np.array([PEAK, 1]))
    expected = FORMAN_METTU.rate(105 * k, (45 * k - reduction) / (150 * k - reduction), 5)
    assert grow(WILLENBORG, events).depth_mm - 5 == pytest.approx(expected, rel=1e-3)


def test_willenborg_shuts_growth_off_after_a_high_overload():
    assert grow(WILLENBORG, STEADY).cycles < after(WILLENBORG, 45, 350) < after(WILLENBORG, 45, 380) == math.inf


def test_toughness_ends_the_crack_where_k_reaches_it():
    growth = grow(replace(PLAIN, failure=Failure("toughness", 900, residual_mpa=20)), STEADY)
    critical = (900 / (1.12 * 170)) ** 2 / math.pi
    assert (growth.stopped, growth.depth_mm) == ("toughness", pytest.approx(critical, rel=1e-5))
    assert growth.cycles == pytest.approx(paris_life(5, critical, 105), rel=1e-4)


def test_forman_mettu_ends_at_its_own_toughness():
    growth = grow(replace(PLAIN, law=replace(FORMAN_METTU, toughness=900)), STEADY)
    assert (growth.stopped, growth.depth_mm) == ("toughness", pytest.approx((900 / 168) ** 2 / math.pi, rel=1e-3))


def test_the_failure_assessment_line():
    limits = [fad_limit(load_ratio, 355.0, 470.0) for load_ratio in (0.0, 0.5, 1.0, 1.1, 1.17)]
    assert limits == pytest.approx([1, 0.9367, 0.5613, 0.3076, 0], abs=1e-4)


def test_the_diagram_fails_a_crack_on_its_line_and_before_toughness_does():
    model = CrackModel(Plate(40), PLAIN.law, 2, 40, 0.3, failure=Failure("fad", 2500))
    load = block_events(150, 250, math.inf)
    growth = grow(model, load)
    load_ratio, fracture_ratio = growth.fad_point
    assert (growth.stopped, fracture_ratio) == ("fad", pytest.approx(fad_limit(load_ratio, 355.0, 470.0), rel=2e-3))
    assert growth.depth_mm < grow(replace(model, failure=Failure("toughness", 2500)), load).depth_mm


def test_leaving_a_solutions_range_is_noted():
    model = CrackModel(Monopile(90, outer_diameter_mm=5000), PLAIN.law, 18, 85, 0.6, keep_aspect=True)
    (note,) = grow(model, STEADY).notes
    assert "a/t 0.2 to 0.8" in note
    assert "first at a depth of 72" in note
