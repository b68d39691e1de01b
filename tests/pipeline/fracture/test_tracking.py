from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connectors.settings.crack import WeldCrack
from pipeline.fatigue.blocks import block_events
from pipeline.fatigue.events import PEAK, Events
from pipeline.fatigue.sequence import history_events
from pipeline.fracture.failure import CRITERIA
from pipeline.fracture.tracking import STATE_COLUMNS, advance, start_state

HISTORY = history_events(np.random.default_rng(0).normal(20, 25, 3000))
# Counts from single cycles up to blocks that outgrow the window in which K is held.
WEIGHTS = np.resize([1, 0.3, 1, 40, 3000.5], len(HISTORY.cycles))
EVENTS = HISTORY._replace(cycles=np.where(HISTORY.cycles > 0, WEIGHTS, HISTORY.cycles))
PARIS = {"geometry": {"kind": "constant", "y": 1}, "law": {"kind": "paris", "C": 1e-13, "m": 3}}
CRACKS = [
    {},
    {"residual_mpa": 0},
    {"sequence": "wheeler"},
    {"sequence": "wheeler-underloads", "residual_mpa": 0},
    {"sequence": "willenborg", "law": {"kind": "forman-mettu", "C": 1e-12, "m": 3}, "depth_mm": 2},
    {"keep_aspect": True, "depth_mm": 20, "final_depth_mm": 21, "failure": "depth"},
]


def weld(environment="air", **keys):
    return WeldCrack(**keys).build(60, 5200, environment)


def tracked(model, *parts, factor=1.0):
    state = start_state(model)
    for events in parts:
        state = state.copy()
        advance(model, state, events, factor)
    return dict(zip(STATE_COLUMNS, state, strict=True))


@pytest.mark.parametrize("keys", CRACKS)
@settings(max_examples=15)
@given(cuts=st.lists(st.integers(0, len(EVENTS.cycles)), max_size=30))
def test_any_cutting_of_the_events_gives_the_same_bits(keys, cuts):
    parts = [Events(*(column[a:b] for column in EVENTS)) for a, b in pairwise([0, *sorted(cuts), None])]
    whole = tracked(weld(**keys), EVENTS, factor=1.2)
    assert tracked(weld(**keys), *parts, factor=1.2) == whole
    assert whole["depth_mm"] > 1.01 * weld(**keys).depth_mm


def test_retardation_only_slows_the_crack():
    state = tracked(weld(residual_mpa=0), EVENTS)
    assert 0.15 < state["depth_with_sequence_mm"] < state["depth_mm"]
    assert state["depth_mm"] == tracked(weld(sequence="none"), EVENTS)["depth_with_sequence_mm"]


def test_the_factor_scales_the_stresses():
    halved = EVENTS._replace(low=EVENTS.low * 0.5, high=EVENTS.high * 0.5)
    assert tracked(weld(), halved, factor=2) == tracked(weld(), EVENTS)


def test_steps_below_the_depths_last_digit_add_up():
    step = 1e-13 * (0.01 * np.sqrt(50 * np.pi)) ** 3
    cycles = Events(np.zeros(100_000), np.full(100_000, 0.01), np.ones(100_000))
    assert 50 + step == 50
    assert tracked(weld(depth_mm=50, **PARIS), cycles)["depth_mm"] - 50 == pytest.approx(1e5 * step, rel=1e-3)


def test_one_measured_peak_can_break_the_joint_which_then_stays_as_it_was():
    peak = Events(np.array([330.0]), np.array([330.0]), np.array([PEAK]))
    assert not tracked(weld(), peak)["failure"]
    state = tracked(weld(depth_mm=30), peak, EVENTS)
    assert (CRITERIA[int(state["failure"])], state["failure_stress_mpa"], state["depth_mm"]) == ("fad", 330, 30)


def test_the_default_weld_takes_its_flaw_to_the_wall():
    state = tracked(weld(failure="depth"), block_events(0, 80, 1e8))
    assert (state["depth_mm"], CRITERIA[int(state["failure"])]) == (60, "final-depth")
    assert not tracked(weld(failure="depth", final_depth_mm=57), block_events(0, 80, 1e8))["outside"]


def test_a_solution_outside_its_range_is_flagged():
    assert tracked(weld(geometry="monopile"), block_events(0, 1, 1))["outside"] == 1


def test_a_state_goes_on_under_a_new_law():
    state, load = start_state(weld()), block_events(0, 20, 1e6)
    advance(weld(), state, load, 1)
    assert state[0] == 0.15
    advance(weld("free"), state, load, 1)
    assert state[0] == tracked(weld("free"), load)["depth_mm"] > 0.15
