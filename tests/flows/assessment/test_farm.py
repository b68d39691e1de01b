"""Assessments through the store and the command line."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

from connectors.settings.farm import load_farm
from connectors.store.assessments import latest_path, read_assessment, read_life_history
from flows.assessment import stored_weld
from flows.assessment.farm import assess_farm, assess_turbine
from flows.assessment.status import farm_status
from flows.replay.turbine import update_turbine
from pipeline.units import SECOND_US, to_us
from tests.farms import START, at_angle, one_pass_damage, ring_stress, save, scada_frame, strain_frame, write_farm

STRESS = 0.7 * ring_stress(4 * 3600)
END = "2024-02-01T02:00:00Z"
MIDNIGHT = 2 * 3600 * 2  # samples


def replay(path):
    farm = load_farm(path)
    for turbine in farm.turbines:
        update_turbine(farm, turbine)
    assess_farm(farm)
    return farm


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def stamps(store):
    return {path: path.stat().st_mtime_ns for path in store.rglob("*.parquet")}


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """The gauges of T02 fall silent at midnight, two hours before the end."""
    folder = tmp_path_factory.mktemp("assessed")
    for turbine, samples in (("T01", None), ("T02", MIDNIGHT)):
        save(strain_frame(STRESS)[:samples], folder, "a.parquet", turbine=turbine)
    save(scada_frame(24), folder, "a.csv", "scada")
    replay(write_farm(folder, ("T01", "T02")))
    return folder


@pytest.fixture
def path(replayed, tmp_path):
    return shutil.copytree(replayed, tmp_path / "farm") / "farm.toml"


def test_status_gives_the_counted_damage_and_ages_a_silent_turbine(run, path):
    status = run("status", path, "--json").json
    whole, silent = status["welds"]
    assert (status["as_of"], whole["records"], silent["records"]) == (END, 24, 12)
    assert whole["damage"]["measured"] == pytest.approx(one_pass_damage(at_angle(STRESS, whole["hot_spot_deg"])), 1e-3)
    assert whole["damage"]["measured"] == whole["measured_by_angle"][str(whole["hot_spot_deg"])]
    assert whole["damage"]["filled"] == 0
    assert silent["damage"]["filled"] == pytest.approx(silent["damage"]["measured"])
    assert [turbine["newest_data"] for turbine in status["turbines"]] == [END, "2024-02-01T00:00:00Z"]


def test_the_whole_life_view_meets_the_tracked_one_where_all_was_measured(path):
    edit(path, "commissioned = 2015-06-01", "commissioned = 2024-01-31T22:00:00Z")
    edit(path, "scf = 1.2", "scf = 8")
    weld = read_assessment(replay(path).store, "T01").welds[0]
    tracked, curve = weld.summary, weld.detail.damage
    assert tracked.damage.total == tracked.damage.measured
    assert weld.detail.failure_diagram.depth_mm - 0.15 == pytest.approx(tracked.crack.depth_mm - 0.15, rel=0.02)
    today = curve.forecast.count(0) - 1
    assert curve.isodamage[today] == pytest.approx(tracked.isodamage.measured, rel=0.02)


def test_the_table_shows_each_weld_and_each_warning_once(run, path):
    text = run("status", path).out
    for weld in run("status", path, "--json").json["welds"]:
        row = next(line.split() for line in text.splitlines() if line.startswith(weld["turbine"]))
        assert float(row[2].rstrip("+")) == pytest.approx(weld["remaining_life_years"]["reliability"], abs=0.05)
    assert "T01 W1 [short_data]: the data is too short: 4 hours" in text


def test_nothing_new_writes_nothing(path):
    farm = load_farm(path)
    before = stamps(farm.store)
    assert not assess_farm(farm)
    (farm.store / "_state/T01/assessed").unlink()
    assert not assess_farm(farm)
    assert stamps(farm.store) == before


def test_a_past_date_uses_no_later_data_and_the_default_date_comes_back(run, path, tmp_path):
    latest = run("status", path, "--json").json
    assert "the data runs on" in run("assess", path, "--as-of", "2024-02-01", "--no-prefect").out
    past = run("status", path, "--json").json
    early = write_farm(tmp_path / "early")
    save(strain_frame(STRESS)[:MIDNIGHT], early.parent, "a.parquet")
    save(scada_frame(24)[:12], early.parent, "a.csv", "scada")
    replay(early)
    alone = run("status", early, "--json").json["welds"][0]
    assert past["welds"][0] | {"alerts": None} == alone | {"alerts": None}  # stale_data names the data's true end
    run("assess", path, "--no-prefect")
    assert run("status", path, "--json").json == latest


def test_a_future_date_fills_the_time_between(run, path):
    now = run("status", path, "--json").json["welds"][1]
    assert "the data ends at" in run("assess", path, "--as-of", "2026-02-01T02:00Z", "--no-prefect").out
    later = run("status", path, "--json").json["welds"][1]
    assert later["damage"]["measured"] == now["damage"]["measured"]
    assert later["damage"]["filled"] == pytest.approx(now["damage"]["measured"] * (731 * 12 + 1))
    assert later["reliability"]["annual_pf"] > now["reliability"]["annual_pf"]


def test_late_data_gives_the_files_of_data_that_came_in_order(path, tmp_path):
    late = write_farm(tmp_path / "late")
    save(strain_frame(STRESS)[MIDNIGHT:], late.parent, "b.parquet")
    replay(late)
    save(strain_frame(STRESS)[:MIDNIGHT], late.parent, "a.parquet")
    save(scada_frame(24), late.parent, "a.csv", "scada")
    replay(late)
    for name in ("latest/T01/latest.parquet", "assessments/T01/2024.parquet"):
        assert (late.parent / "store" / name).read_bytes() == (path.parent / "store" / name).read_bytes()


@pytest.mark.parametrize("engine", ["pyarrow", "fastparquet"])
def test_each_day_keeps_one_assessment_with_its_settings_and_version(path, engine):
    assess_farm(load_farm(path), to_us(START + pd.Timedelta(days=3)))
    edit(path, "scf = 1.2", "scf = 1.3")
    farm = replay(path)
    table = pd.read_parquet(farm.store / "assessments/T01/2024.parquet", engine=engine)
    assert list(table["as_of"]) == [pd.Timestamp(END), START + pd.Timedelta(days=3)]
    assert [json.loads(text)["weld"]["scf"] for text in table["settings"]] == [1.3, 1.2]
    assert set(table["version"]) == {read_assessment(farm.store, "T01").version}
    latest = pd.read_parquet(latest_path(farm.store, "T01"), engine=engine)
    assert str(path.parent) not in latest.to_csv()
    assert read_life_history(farm.store, "T01")["W1"].damage_total == list(table["damage_total"])
    assert read_life_history(farm.store, "T01", to_us(pd.Timestamp(END)))["W1"].life_years == [latest["life_years"][0]]


def test_a_weld_that_fails_stops_no_other_and_is_tried_again(path, monkeypatch):
    def fail_at_first(turbine, *arguments, real=stored_weld.assess_weld):
        return 1 / 0 if turbine.id == "T01" else real(turbine, *arguments)

    farm, tomorrow = load_farm(path), to_us(START + pd.Timedelta(days=1))
    with monkeypatch.context() as patch:
        patch.setattr(stored_weld, "assess_weld", fail_at_first)
        assess_farm(farm, tomorrow)
    assert [weld["reliability"]["status"] for weld in farm_status(farm)["welds"]] == ["error", "ok"]
    assert assess_farm(farm, tomorrow)
    assert [weld["reliability"]["status"] for weld in farm_status(farm)["welds"]] == ["ok", "ok"]


def test_a_damaged_assessment_is_made_again(path):
    farm = load_farm(path)
    before = farm_status(farm)
    latest_path(farm.store, "T01").write_bytes(b"PAR1 cut off")
    assert "not assessed yet" in farm_status(farm)["welds"][0]["warnings"][0]
    assess_farm(farm)
    assert farm_status(farm) == before


def test_a_turbine_like_another_is_labelled(run, path):
    edit(path, 'strain = { files = "data/{turbine}/strain/*", time = "timestamp", timezone = "UTC", unit = "MPa" }', "")
    edit(path, 'id = "T01"', 'id = "T01"\nstrain = { files = "data/T01/strain/*", unit = "MPa" }')
    edit(path, 'id = "T02"', 'id = "=1+1 <b>"\nlike = "T01"')
    gauged, borrowed = farm_status(replay(path))["welds"]
    assert borrowed["damage"]["total"] == pytest.approx(gauged["damage"]["total"], rel=1e-3)
    assert borrowed["reliability"]["annual_pf"] > gauged["reliability"]["annual_pf"]
    assert any(line.startswith("=1+1 <b>") and "extrapolated" in line for line in run("status", path).out.splitlines())


def test_an_inspection_after_the_last_data_moves_the_date(path):
    edit(path, "scf = 1.2", "scf = 1.2\ninspections = [{ date = 2024-03-01, found = false }]")
    farm = load_farm(path)
    assess_farm(farm)
    status = farm_status(farm)
    assert (status["as_of"], status["welds"][0]["reliability"]["model"]) == ("2024-03-01T00:00:00Z", "inspections")


def test_fail_below_is_an_alarm_for_short_and_unknown_lives(run, path):
    life = min(weld["life_from_today_years"] for weld in run("status", path, "--json").json["welds"])
    run("status", path, "--fail-below", life)
    alarm = run("status", path, "--json", "--fail-below", life + 0.01, code=1)
    assert "below" in alarm.err
    assert alarm.json["welds"]
    edit(path, 'id = "T02"', 'id = "T03"')
    assert "T03 W1: the remaining life is not known" in run("status", path, "--fail-below", 0, code=1).err


def test_status_warns_of_changed_settings_and_of_a_live_farms_stale_data(path):
    def warnings(minutes_later):
        now_us = to_us(pd.Timestamp(END)) + minutes_later * 60 * SECOND_US
        return " ".join(farm_status(load_farm(path), now_us)["welds"][0]["warnings"])

    assert "stale" not in warnings(10_000)
    edit(path, "[defaults]", "[kafka]\n[defaults]")
    assert "stale" not in warnings(50)
    assert "stale data: the newest strain ended at 2024-02-01T02:00:00Z, 3 hours ago" in warnings(180)
    assert "settings have changed" not in warnings(0)
    edit(path, "scf = 1.2", "scf = 1.3")
    assert "settings have changed" in warnings(0)


@pytest.mark.parametrize(("date", "remedy"), [("1/2/2024", "Write it as"), ("2001-01-01", "after commissioning")])
def test_an_unusable_date_is_refused(run, path, date, remedy):
    assert remedy in run("assess", path, "--as-of", date, "--no-prefect", code=2).err


def test_before_any_replay_both_commands_say_what_to_do(run, tmp_path):
    path = write_farm(tmp_path)
    assert "beachmark replay" in run("status", path).out
    assert "beachmark replay" in run("assess", path, "--no-prefect", code=2).err
    assert not (tmp_path / "store").exists()


def test_status_imports_nothing_slow(path):
    command = [sys.executable, "-X", "importtime", "-m", "beachmark", "status", str(path)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "pyarrow" in imported
    assert not imported & {"numba", "scipy", "pandas", "prefect"}


def test_a_turbine_with_a_damaged_state_stops_no_other_and_is_named_in_the_results(run, path):
    save(strain_frame(STRESS, start=pd.Timestamp(END)), path.parent, "b.parquet", turbine="T02")
    (path.parent / "store" / "_state" / "T01" / "state.json").write_text("damaged")
    assert "state.json: is damaged" in run("replay", path, "--no-prefect", code=2).err
    status = run("status", path, "--json").json
    assert [turbine["as_of"] for turbine in status["turbines"]] == [END, "2024-02-01T06:00:00Z"]
    assert "no longer updated" in status["welds"][0]["warnings"][0]
    assert "no longer updated" in (path.parent / "dashboard" / "index.html").read_text()


def test_a_turbine_that_an_assessment_passed_over_says_so(path):
    farm = load_farm(path)
    assess_turbine(farm, farm.turbines[0], to_us(START + pd.Timedelta(hours=3)))
    behind, current = (" ".join(weld["warnings"]) for weld in farm_status(farm)["welds"])
    assert "these results are of 2024-02-01T01:00:00Z, older than the farm's" in behind
    assert "older than" not in current


def test_a_turbine_that_could_not_follow_a_new_scf_is_not_assessed_from_its_old_damage(run, path):
    before = run("status", path, "--json").json["welds"]
    next((path.parent / "store" / "skeletons" / "T01").iterdir()).write_bytes(b"cut off")
    edit(path, "scf = 1.2", "scf = 2")
    assert "is damaged" in run("replay", path, "--no-prefect", code=2).err
    behind, current = run("status", path, "--json").json["welds"]
    assert behind["damage"] == before[0]["damage"]
    assert "the settings have changed" in behind["warnings"][0]
    assert current["damage"]["measured"] > 4 * before[1]["damage"]["measured"]


def test_a_damaged_table_is_an_error_without_a_traceback(run, path):
    next((path.parent / "store" / "damage" / "T01").iterdir()).write_bytes(b"cut off")
    outcome = run("assess", path, "--as-of", "2024-03-01", "--no-prefect", code=2)
    assert "is damaged" in outcome.err
    assert "Traceback" not in outcome.err
