"""A constant load against the design's: the ratio is that of the ranges, and the life follows from the slope."""

import math

import pytest
from pydantic import ValidationError

from connectors.dashboard.farm_row import Standing
from connectors.dashboard.plots.design import design_plot
from connectors.dashboard.views import WeldView
from pipeline.units import RECORDS_PER_YEAR, YEAR_US
from tests.assessing import CYCLES, START_US, assess, starts, strain_of, turbine_of

RANGE_MPA, AGE, DESIGN_LIFE = 12.0, 5, 25
LIFETIME_CYCLES = CYCLES * RECORDS_PER_YEAR * DESIGN_LIFE
MODULUS_MM3 = math.pi * (4000**4 - 3950**4) / 32 / 4000


def assessed(design, **weld):
    turbine = turbine_of(START_US - AGE * YEAR_US, {"design": design, **weld})
    return assess(strain_of(turbine, starts(144), RANGE_MPA))


@pytest.mark.parametrize(("slope", "ratio"), [(3, 0.8), (4, 0.9), (5, 1.2), (4, 2)])
def test_the_ratio_and_the_life_follow_from_the_closed_form(slope, ratio):
    equivalent = RANGE_MPA * (LIFETIME_CYCLES / 1e7) ** (1 / slope)
    result = assessed({"range_mpa": equivalent / ratio, "slope": slope, "cycles": 1e7}, scf=1.4)
    design = result.summary.to_json()["design"]
    assert design["load_ratio"] == pytest.approx(ratio, rel=0.01)
    assert design["life_years"] == pytest.approx(max(DESIGN_LIFE / ratio**slope - AGE, 0), rel=0.03)
    assert ("design_load" in [alert.code for alert in result.summary.alerts]) == (ratio > 1)
    view = WeldView(Standing(result.summary, START_US), result.detail, None, "W1")
    assert f"a load ratio of {design['load_ratio']:.2f}" in design_plot(view).text


def test_a_moment_is_taken_in_the_welds_own_section_and_a_moment_factor_raises_the_load():
    design = {"range_knm": RANGE_MPA * MODULUS_MM3 / 1e6, "slope": 4, "cycles": LIFETIME_CYCLES}
    result = assessed(design, outer_diameter_mm=4000, moment_factor=1.3)
    assert result.summary.design.load_ratio == pytest.approx(1.3, rel=0.01)


@pytest.mark.parametrize(
    ("design", "weld", "remedy"),
    [
        ({"range_mpa": 30, "range_knm": 1e4}, {}, "give either"),
        ({"range_knm": 1e4}, {}, "add outer_diameter_mm"),
        ({"range_knm": 1e8}, {"outer_diameter_mm": 4000}, "give the moment in kNm"),
    ],
)
def test_a_design_load_that_cannot_be_meant_is_refused(design, weld, remedy):
    with pytest.raises(ValidationError, match=remedy):
        turbine_of(weld={"design": {"slope": 4, "cycles": 1e7, **design}, **weld})
