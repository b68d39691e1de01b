import subprocess
import sys
from pathlib import Path

import pytest

from connectors.settings.crack import CrackSettings, WeldCrack
from connectors.settings.damage_rules import DamageRuleSettings
from connectors.settings.model import validate
from pipeline.errors import InputError
from pipeline.fracture.geometries.girth_weld import GirthWeld
from pipeline.fracture.geometries.weld_toe import WeldToe
from pipeline.fracture.laws.bs7910 import bs7910_law

PARIS = {"kind": "paris", "C": 1e-13, "m": 3}
STUDY = {"depth_mm": 2, "final_depth_mm": 10, "geometry": {"kind": "constant", "y": 1}, "law": PARIS}


@pytest.mark.parametrize("environment", ["air", "cp", "free"])
def test_a_welds_defaults_come_from_its_section_and_environment(environment):
    model = WeldCrack().build(60, 5200, environment)
    assert model.geometry == GirthWeld(60, attachment_mm=30, outer_diameter_mm=5200)
    assert model.law == bs7910_law(environment, upper=True)
    assert (model.depth_mm, model.final_depth_mm) == (0.15, 60)
    assert (model.sequence.kind, model.failure.criterion) == ("closure", "fad")


def test_a_weld_with_no_diameter_is_a_plate():
    assert WeldCrack().build(60, None, "air").geometry == WeldToe(60, attachment_mm=30)


def test_growth_and_fracture_take_the_same_residual_stress():
    cracks = WeldCrack(), WeldCrack(law=PARIS), WeldCrack(residual_mpa=100)
    models = [crack.build(60, None, "air") for crack in cracks]
    assert [(model.residual_mpa, model.failure.residual_mpa) for model in models] == [(355, 355), (0, 0), (100, 100)]


def test_a_study_has_no_sequence_model_or_toughness_unless_it_says_so():
    model = CrackSettings(**STUDY).build()
    assert (model.sequence, model.failure.criterion) == (None, "depth")
    assert CrackSettings(**STUDY, toughness=2000).build().failure.criterion == "toughness"


def test_a_distribution_counts_with_its_mean():
    assert WeldCrack(depth_mm={"dist": "lognormal", "mean": 0.3, "cov": 0.5}).build(60, None, "air").depth_mm == 0.3


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"geometry": {"kind": "monopil"}}, "geometry: unknown kind 'monopil'. Did you mean 'monopile'"),
        ({"geometry": {"y": 1}}, "add a kind, one of: constant"),
        ({"geometry": "plate"}, "needs wall_mm"),
        ({"geometry": {"kind": "plate", "wall_mm": 8}}, "beyond the 8 mm"),
        ({"geometry": {"kind": "monopile", "wall_mm": 90, "outer_diameter_mm": 5}}, "more than twice the wall"),
        ({"law": {"kind": "paris", "c": 1e-13, "m": 3}}, "Did you mean 'C'"),
        ({"law": {"kind": "paris", "C": -1, "m": 3}}, "law.C: should be greater than 0"),
        ({"law": PARIS | {"C": 12.6}}, "mm per cycle"),
        ({"law": {"kind": "two-stage", "C1": 1e-13, "m1": 3, "C2": 1e-12, "m2": 3}}, "do not meet"),
        ({"law": 3}, "write a table"),
        ({"sequence": "willenborg"}, "which this law ignores"),
        ({"depth_mm": 10}, "less than the final depth"),
        ({"final_depth_mm": None}, "add final_depth_mm"),
        ({"aspect": 6}, "a/c"),
        ({"toughness": 100}, "multiply"),
        ({"tensile_mpa": 300}, "above yield_mpa"),
    ],
)
def test_a_fault_is_named_with_its_remedy(change, message):
    with pytest.raises(InputError, match=message):
        validate(CrackSettings, STUDY | change, Path("case.toml"))


def test_a_flaw_must_fit_the_weld():
    with pytest.raises(ValueError, match=r"less than the final depth \(25 mm\)"):
        WeldCrack(depth_mm=30).check(25, 4000)


def test_a_damage_rule_may_be_given_by_name():
    assert DamageRuleSettings.model_validate("miner") == DamageRuleSettings(kind="miner")


def test_reading_and_checking_the_settings_does_not_load_the_compiler():
    code = "import sys, connectors.settings.crack as c; c.WeldCrack().check(60, 5200); print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


@pytest.mark.parametrize("law", ["bs7910", {"kind": "forman-mettu", "C": 1e-12, "m": 3, "q": 0}])
def test_a_class_factor_is_a_factor_on_the_range_of_k(law):
    plain, weaker = (WeldCrack(law=law).build(60, None, "air", factor).law for factor in (1.0, 1.6))
    ranges = [30.0, 50.0, 150.0, 900.0]
    assert weaker.rate(ranges, 0.2) == pytest.approx(plain.rate([1.6 * each for each in ranges], 0.2), abs=0, rel=1e-9)


@pytest.mark.parametrize(
    ("keys", "words"),
    [({"extreme_stress_mpa": 2e8}, "in MPa"), ({"extreme_stress_mpa": 200, "failure": "depth"}, "fad")],
)
def test_an_extreme_stress_that_cannot_act_is_refused(keys, words):
    with pytest.raises(ValueError, match=words):
        WeldCrack(**keys)
