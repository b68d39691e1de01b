import tomllib
from pathlib import Path

import pytest
from matplotlib.image import imread

import beachmark
from flows.studies.kinds import KINDS

EXAMPLES = Path(__file__).parents[2] / "examples"
STUDIES = {
    path.stem: kind
    for path in sorted(EXAMPLES.glob("*.toml"))
    if (kind := tomllib.loads(path.read_text()).get("study"))
}


def test_every_kind_of_study_has_an_example():
    assert set(STUDIES.values()) == set(KINDS)


@pytest.mark.parametrize("name", STUDIES)
def test_an_example_gives_a_readable_result_and_a_picture(run, tmp_path, monkeypatch, name):
    result = beachmark.run_study(EXAMPLES / f"{name}.toml")
    assert len(result.plot().data) >= sum(len(panel.series) for panel in result.panels) > 0
    assert len(repr(result)) < 200
    monkeypatch.setattr("flows.studies.kinds.run_study", lambda case: result)  # once is enough
    text = run("study", EXAMPLES / f"{name}.toml", "--plot", tmp_path / "plot.png").out
    assert len(text.splitlines()) >= 4
    assert not {"nan", "inf", "None"} & set(text.split())
    colours = imread(tmp_path / "plot.png")[..., :3]
    assert (colours.max(axis=2) - colours.min(axis=2) > 0.3).sum() > 500  # the axes alone are grey


@pytest.mark.parametrize(
    ("name", "expected", "tolerance"),
    [
        ("monopile-crack", {"cycles": 71_273}, 1e-3),
        ("overload", {"cycles": 263_336}, 1e-3),
        ("coupon", {"cycles": 406_000}, 1e-3),
        ("shaft-crack", {"cycles": 1.076e8, "years": 19.3 / 12}, 3e-3),
        ("shaft-stress", {"range_mpa": 21, "principal_plane_deg": 60}, 0.015),
        ("stop-hole", {"delay_cycles": 643_000}, 1e-3),
        ("mixed-mode", {"principal_plane_deg": 60}, 3e-3),
        ("displacements", {"y1": 1, "y2": 0.3}, 1e-3),
    ],
)
def test_an_example_gives_the_value_that_it_promises(run, name, expected, tolerance):
    values = run("study", EXAMPLES / f"{name}.toml", "--json").json
    assert {key: values[key] for key in expected} == pytest.approx(expected, rel=tolerance)


def test_the_monopile_example_stops_at_its_final_depth(run):
    assert run("study", EXAMPLES / "monopile-crack.toml", "--json").json["stopped"] == "final-depth"


def test_the_two_step_example_gives_each_rules_remaining_cycles(run):
    expected = {"miner": 61_656, "subramanyan": 26_008, "isodamage": 18_818, "double_linear": 14_722}
    assert run("study", EXAMPLES / "two-step.toml", "--json").json["remaining_cycles"] == pytest.approx(expected, abs=1)
