"""Alerts in `status`: those that today's date opens, the exit status, and muting."""

import re
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from connectors.settings.farm import load_farm
from connectors.store.store import Store
from flows.assessment.status import read_status, short_lives
from pipeline.alerts import LEVELS
from pipeline.errors import InputError
from pipeline.units import DAY_US, YEAR_US, to_us
from tests.connectors.dashboard import made_up
from tests.connectors.dashboard.made_up import AS_OF_US


def stored_farm(folder, alerts="", life=5.0, warnings=()):
    """Two turbines whose data ended on the day of their assessment; T2 has a hundred years."""
    farm = made_up.write_farm(folder, ["T1", "T2"])
    for name, years, texts in (("T1", life, warnings), ("T2", 100.0, ())):
        made_up.store(farm, name, [made_up.weld(name, life=years, warnings=texts)])
        turbine = Store(farm.store).turbine(name)
        with turbine.writing():
            state = replace(turbine.state(), ends_us={"strain": AS_OF_US})
        (turbine.work / "state.json").write_text(state.to_json())
    farm.path.write_text(f"{farm.path.read_text()}\n[alerts]\n{alerts}\n")
    return load_farm(folder)


def open_codes(farm, later_us):
    return {(alert.code, alert.turbine, alert.weld) for alert in read_status(farm, AS_OF_US + later_us).alerts}


def test_a_farm_of_files_goes_stale_after_a_week(tmp_path):
    farm = stored_farm(tmp_path)
    assert open_codes(farm, 7 * DAY_US) == set()
    assert open_codes(farm, 8 * DAY_US) == {("stale_data", "T1", None), ("stale_data", "T2", None)}


@pytest.mark.parametrize(
    ("limit", "years_later", "expected"),
    [
        (1, 3.9, set()),
        (1, 4.1, {"life_short"}),
        (1, 5.1, {"life_short", "inspection_overdue"}),
        (3, 2.1, {"life_short"}),
        (0, 9, {"inspection_overdue"}),
    ],
)
def test_a_life_runs_out_with_no_new_data(tmp_path, limit, years_later, expected):
    farm = stored_farm(tmp_path, f"stale_after_days = false\nlife_below_years = {limit}")
    assert open_codes(farm, round(years_later * YEAR_US)) == {(code, "T1", "W1") for code in expected}


def test_fail_below_counts_from_today(tmp_path):
    status = read_status(stored_farm(tmp_path), AS_OF_US + 2 * YEAR_US)
    assert [len(short_lives(status, years)) for years in (2.9, 3.1)] == [0, 1]


@pytest.mark.parametrize(
    ("alerts", "warnings", "codes"),
    [
        ("", [], (1, 1)),
        ("stale_after_days = false", [], (0, 0)),
        ("stale_after_days = false", ["G1 is dead"], (0, 1)),
        ('muted = [{ code = "stale_data", until = 2999-01-01, reason = "archive" }]', [], (0, 0)),
        ('muted = [{ code = "stale_data", turbine = "T1", until = 2999-01-01, reason = "archive" }]', [], (1, 1)),
        ('muted = [{ code = "stale_data", until = 2024-06-01, reason = "archive" }]', [], (1, 1)),
    ],
)
def test_fail_on_exits_for_an_open_alert_of_that_level_or_above(run, tmp_path, alerts, warnings, codes):
    farm = stored_farm(tmp_path, alerts, 100.0, warnings)
    for level, code in zip(("alarm", "warning"), codes, strict=True):
        assert bool(run("status", farm.path, "--fail-on", level, code=code).err) == bool(code)


def test_a_muted_alert_is_shown_as_such_to_the_end_of_its_last_day(run, tmp_path):
    farm = stored_farm(tmp_path, 'muted = [{ code = "stale_data", until = 2999-01-01, reason = "<b>moved</b>" }]', 100)
    assert [alert["muted"] for alert in run("status", farm.path, "--json").json["alerts"]] == 2 * [
        {"until": "2999-01-01", "reason": "<b>moved</b>"}
    ]
    assert "(muted until 2999-01-01: <b>moved</b>)" in " ".join(run("status", farm.path).out.split())
    run("dashboard", farm.path)
    page = (farm.dashboard / "index.html").read_text(encoding="utf-8")
    assert ("Open alarms" in page, "&lt;b&gt;moved" in page) == (False, True)
    end_us = to_us(date(2999, 1, 2))
    stale = [[a for a in read_status(farm, now).alerts if a.code == "stale_data"] for now in (end_us - 1, end_us)]
    assert [alerts[0].muted is None for alerts in stale] == [False, True]


def test_the_dashboard_leads_with_the_alarms(run, tmp_path):
    farm = stored_farm(tmp_path, life=0.5)
    run("dashboard", farm.path)
    for page in ("index.html", "turbines/T1/index.html", "turbines/T1/W1/index.html"):
        text = (farm.dashboard / page).read_text(encoding="utf-8")
        assert text.index("<code>life_short</code>") < text.index('class="tiles"')


@pytest.mark.parametrize(
    ("alerts", "remedy"),
    [
        ('muted = [{ code = "stale", until = 2030-01-01, reason = "x" }]', "Did you mean 'stale_data'"),
        ('muted = [{ code = "clock", turbine = "T11", until = 2030-01-01, reason = "x" }]', "no turbine 'T11'"),
        ('muted = [{ code = "clock", weld = "W2", until = 2030-01-01, reason = "x" }]', "Did you mean 'W1'"),
        ('muted = [{ code = "clock", reason = "x" }]', "until: this key is required"),
        ('muted = [{ code = "clock", until = 2030-01-01, reason = " " }]', "reason"),
        ("stale_after_days = true", "false to turn the alarm off"),
    ],
)
def test_slips_in_the_settings_are_refused(tmp_path, alerts, remedy):
    with pytest.raises(InputError, match=re.escape(remedy)):
        stored_farm(tmp_path, alerts)


def test_the_docs_list_every_code_that_is_raised_with_its_level():
    root = Path(__file__).parents[3]
    page = (root / "docs" / "alerts.md").read_text(encoding="utf-8")
    assert dict(re.findall(r"^\| `(\w+)` \| (alarm|warning|note) \|", page, re.MULTILINE)) == LEVELS
    sources = (path for layer in ("flows", "connectors", "pipeline") for path in (root / layer).rglob("*.py"))
    raised = {code for path in sources for code in re.findall(r'\bAlert\(\s*"(\w+)"', path.read_text(encoding="utf-8"))}
    assert raised <= set(LEVELS)
