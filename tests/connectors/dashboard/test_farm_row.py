import pytest

from connectors.dashboard.farm_row import Change, Standing, changes, ranked
from connectors.dashboard.overview import Overview
from pipeline.alerts import Alert
from pipeline.reliability.assessment import Lives, Place, Reliability, Summary
from pipeline.units import DAY_US, iso

TODAY_US = 20_000 * DAY_US


def standing(life, age=10.0, status="ok", name="T01", **more):
    results = {"reliability": Reliability(status=status), "remaining_life_years": Lives(reliability=life)}
    return Standing(Summary(name, "W1", age_years=age, design_life_years=25.0, **results, **more), TODAY_US)


@pytest.mark.parametrize(
    ("weld", "verdict"),
    [
        (standing(15.0), "Reaches design life"),
        (standing(14.9), "Short of design life"),
        (standing(0.9), "Under a year left"),
        (standing(0.0), "Risk above target"),
        (standing(0.0, governing=Place("stated_flaw", model="crack")), "No life left"),
        (standing(3.0, age=27), "In extended life"),
        (standing(0.0, age=27), "Risk above target"),
        (standing(100.0, status="no_damage"), "No damage measured"),
        (standing(0.0, status="contradictory"), "Findings conflict"),
        (standing(2.0, status="poor_sample"), "Short of design life"),
        (standing(None, status="not_converged"), "Not converged"),
    ],
)
def test_the_verdict_sets_the_life_against_the_design_life(weld, verdict):
    assert weld.verdict == verdict


def test_a_weld_short_of_its_design_life_ranks_before_a_shorter_life_that_is_enough():
    unknown, enough, short, over = standing(None), standing(6.0, age=20), standing(12.0), standing(0.0)
    assert ranked([unknown, enough, short, over]) == [over, short, enough, unknown]


@pytest.mark.parametrize(
    ("days_before", "expected"),
    [
        ([31, 30, 29, 1, 0], (Change(-1.0, 1), Change(-30.0, 30))),
        ([45, 7, 0], (Change(-7.0, 7), Change(-45.0, 45))),
        ([90, 0], (None, Change(-90.0, 90))),
        ([0], (None, None)),
    ],
)
def test_a_change_says_how_old_the_assessment_is_that_it_compares_with(days_before, expected):
    times_us = [TODAY_US - days * DAY_US for days in days_before]
    assert changes(TODAY_US, 5.0, times_us, [5.0 + days for days in days_before]) == expected


def test_gauges_are_silent_after_a_day_without_strain():
    ends = (iso(TODAY_US - DAY_US), iso(TODAY_US - 2 * DAY_US), None)
    assert [standing(20.0, strain_until=end).is_silent for end in ends] == [False, True, False]


def alerted(life, name, *texts, code="gauge_fault"):
    return standing(life, name=name, alerts=[Alert(code, text, turbine=name, weld="W1") for text in texts])


def test_alerts_that_differ_only_in_their_figures_are_listed_once():
    first = alerted(5.0, "A", "4 % of the wind is unmeasured", "G1 is dead", "G2 is dead")
    second = alerted(9.0, "B", "12.5 % of the wind is unmeasured", "G2 is dead")
    a, b = ("A · W1", first.page), ("B · W1", second.page)
    assert [(kind.alert.text, kind.same, kind.alike) for kind in Overview([second, first]).alerts] == [
        ("4 % of the wind is unmeasured", [a], [b]),
        ("G1 is dead", [a], []),
        ("G2 is dead", [a, b], []),
    ]


@pytest.mark.parametrize(
    ("code", "level", "verdict"),
    [
        ("design_check", "short", "Fails design check"),
        ("inspection_overdue", "act", "Inspection overdue"),
        ("life_short", "act", "Life under the limit"),
    ],
)
def test_a_long_life_is_not_green_beside_an_alert_on_the_verdict(code, level, verdict):
    weld = alerted(30.0, "A", "text", code=code)
    assert (weld.level, weld.verdict) == (level, verdict)
