import math
import tomllib

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from flows.studies.kinds import run_study
from pipeline.errors import InputError
from tests.published import rege

PARIS = {"kind": "paris", "C": 8.35e-13, "m": 3}
SQUARE = [[-500, -500], [500, -500], [500, 500], [-500, 500]]


def study(plate=(), crack=(), **keys):
    plate = {"outline_mm": SQUARE, "range_mpa": {"yy": 50}} | dict(plate)
    crack = {"path_mm": [[-500, 0], [-480, 0]], "final_length_mm": 30, "step_mm": 5, "law": PARIS} | dict(crack)
    return run_study({"study": "crack-path", "plate": plate, "crack": crack, **keys})


def test_reges_crack_takes_his_path_and_life():
    values = rege.manhole_path().values
    assert (values["k1"][0], abs(values["k2"][0])) == pytest.approx((485.5, 37.0), abs=0.5)
    assert values["tip_mm"][-1] == pytest.approx((324.9, 183.5), abs=0.5)
    assert (values["cycles"], values["stopped"]) == (pytest.approx(237_300, rel=3e-3), "final-length")
    assert values["cycles_along"][[0, -1]] == pytest.approx([0, values["cycles"]])


@pytest.mark.parametrize("diameter_mm", rege.STOP_HOLES)
def test_reges_stop_holes_give_his_stress_new_crack_and_gain(diameter_mm):
    edge_mpa, _, _, new_mm, gain = rege.STOP_HOLES[diameter_mm]
    hole = rege.manhole_path(diameter_mm).values["stop_hole"]
    assert hole["edge_range_mpa"] == pytest.approx(edge_mpa, rel=0.01)
    assert hole["reinitiated_mm"] == pytest.approx(new_mm, rel=0.015)
    assert hole["gain_percent"] == pytest.approx(100 * gain, rel=0.02)


def test_the_settings_to_paste_give_the_same_life_in_a_crack_study():
    result = rege.manhole_path()
    crack = tomllib.loads(result.notes[0].partition("\n")[2]) | {"law": PARIS}
    pasted = run_study({"study": "crack", "crack": crack, "load": [{"range_mpa": 31}]})
    assert (pasted.values["cycles"], pasted.warnings) == (pytest.approx(result.values["cycles"], rel=2e-4), ())


def test_two_tips_in_a_wide_plate_give_the_closed_form_life():
    values = study(crack={"path_mm": [[-2, 7], [2, 7]], "final_length_mm": 8}).values
    assert values["cycles"] == pytest.approx(2 * (2**-0.5 - 4**-0.5) / 8.35e-13 / (50 * math.pi**0.5) ** 3, rel=2e-3)
    assert [*values["tip_mm"][-1], *values["other_tip"]["tip_mm"][-1]] == pytest.approx([4, 7, -4, 7], abs=0.01)


def test_the_tip_near_an_edge_runs_ahead_as_its_k_says_and_stops_before_the_edge():
    result = study(crack={"path_mm": [[440, 0], [480, 0]], "final_length_mm": 200})
    values, other = result.values, result.values["other_tip"]
    near, far = values["tip_mm"][:, 0], other["tip_mm"][:, 0]
    assert (values["stopped"], 498 < near[-1] < 500) == ("edge", True)
    assert "runs into an edge" in result.warnings[0]
    shares = (other["k1"] / values["k1"]) ** 3
    expected = solve_ivp(lambda x, _: -np.interp(x, near, shares), near[[0, -1]], far[:1], rtol=1e-6).y[0, -1]
    assert 440 - far[-1] == pytest.approx(440 - expected, rel=0.05)


def test_with_a_load_the_plates_stress_gives_only_the_proportions():
    plain = study(plate={"range_mpa": {"yy": 40, "xy": 30}}).values
    largest = 20 + math.hypot(20, 30)
    loaded = study(plate={"range_mpa": {"yy": 4, "xy": 3}}, load=[{"range_mpa": 2 * largest}], cycles_per_year=1e4)
    assert loaded.values["k1"] == pytest.approx(2 * plain["k1"], rel=1e-3)
    assert loaded.values["years"] == pytest.approx(plain["cycles"] / 8e4, rel=3e-3)


def test_toughness_ends_the_life_on_the_way_and_a_later_stop_hole_is_left_out():
    hole = {"at_length_mm": 25, "diameter_mm": 2, "coated": True}
    values = study(crack={"toughness": 470}, stop_hole=hole).values
    assert (values["stopped"], values["stop_hole"]) == ("toughness", None)
    assert values["final_length_mm"] == pytest.approx((470 / 50 / 1.125) ** 2 / math.pi, rel=0.01)


def test_a_crack_with_two_tips_gets_a_hole_at_each():
    crack, hole = {"path_mm": [[-20, 0], [20, 0]], "final_length_mm": 70}, {"diameter_mm": 6, "coated": True}
    like_an_ellipse = 1 + 2 * math.sqrt(26 / 3)  # Inglis's, which a keyhole exceeds by a few per cent
    assert 1 < study(crack=crack, stop_hole=hole).values["stop_hole"]["edge_factor"] / like_an_ellipse < 1.1


def round_hole(x, y, diameter_mm):
    return {"centre_mm": [x, y], "diameter_mm": diameter_mm}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"plate": {"outline_mm": [[-500, -500], [500, 500], [500, -500], [-500, 500]]}}, "crosses or touches itself"),
        ({"plate": {"outline_mm": [[0, 0], [10, 0], [20, 0]]}}, "crosses or touches itself"),
        ({"plate": {"outline_mm": [[0, 0], [0.4, 0], [0, 0.4]]}}, "give outline_mm in mm"),
        ({"plate": {"outline_mm": [[0, 0], [1e9, 0], [0, 1e9]]}}, "less than or equal"),
        ({"plate": {"outline_mm": [[0, 0, 0], [9, 0], [0, 9]]}}, r"write a point as \[x, y\]"),
        ({"plate": {"holes": [round_hole(450, 0, 100)]}}, r"holes\[1\]: the hole touches or leaves"),
        ({"plate": {"holes": [round_hole(900, 0, 100)]}}, "touches or leaves"),
        ({"plate": {"holes": [round_hole(0, 0, 9000)]}}, "touches or leaves"),
        ({"plate": {"holes": [round_hole(0, 0, 100), round_hole(90, 0, 100)]}}, "it meets hole 1"),
        ({"plate": {"holes": [round_hole(0, 0, 10), round_hole(0, 0, 100)]}}, "it meets hole 1"),
        ({"plate": {"holes": [{"diameter_mm": 10}]}}, "give a circle's centre_mm"),
        ({"plate": {"holes": [{"outline_mm": [[0, 0], [9, 0], [0, 9]], "corner_radius_mm": 5}]}}, "side is too short"),
        ({"plate": {"holes": [round_hole(-490, 0, 4)]}}, "crosses or runs along an edge"),
        ({"plate": {"holes": [round_hole(-480, 0, 10)]}}, "outside the plate, or in a hole"),
        ({"plate": {"range_mpa": {"yy": -50}}}, "does not open the crack"),
        ({"plate": {"range_mpa": {"xx": 50}}}, "does not open the crack"),
        ({"plate": {"range_mpa": {"yy": 0}}}, "there is no stress"),
        ({"plate": {"range_mpa": None}}, "there is no load"),
        ({"crack": {"path_mm": [[600, 0], [620, 0]]}}, "outside the plate"),
        ({"crack": {"path_mm": [[-505, 0], [-485, 0]]}}, "the nearest edge is 5 mm away"),
        ({"crack": {"path_mm": [[-500, 490], [-490, 500]]}}, "has no tip"),
        ({"crack": {"path_mm": [[0, 0], [6, 0], [6, 3], [3, -3]]}}, "crosses itself"),
        ({"crack": {"path_mm": [[0, 0], [0, 0]]}}, "give path_mm in mm"),
        ({"crack": {"final_length_mm": 10}}, "must be more than the 20 mm"),
        ({"crack": {"step_mm": 1e-4}}, "steps are too many"),
        ({"crack": {"law": "pariss"}}, "Did you mean 'paris'"),
        (
            {"plate": {"outline_mm": [[-1e6, -1e6], [1e6, 0], [0, 1e6]]}, "crack": {"path_mm": [[0, 0], [1, 0]]}},
            "large",
        ),
        ({"stop_hole": {"diameter_mm": 20, "coated": True}}, "reaches the crack's final length"),
        ({"stop_hole": {"diameter_mm": 2, "coated": True, "at_length_mm": 5}}, "20 mm long already"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(keys, message):
    with pytest.raises(InputError, match=message):
        study(**keys)
