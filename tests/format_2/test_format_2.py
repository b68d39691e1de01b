"""A store of format 2 opens whole in every later version, and goes on from where it stands.

`store/` and `status.json` are as version 0.2.0 wrote them, and are never written again. The first twelve records of
`strain` below came as a file that was then removed, and two more through Kafka; one message was set aside.
"""

import io
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.farms import at_angle, one_pass_damage, strain_frame
from tests.format_1.test_format_1 import assert_holds

HERE = Path(__file__).parent
START, SAMPLES = pd.Timestamp("2024-01-30T22:00:00Z"), 1200
ROWS = {"records": 28, "skeletons": 1008, "scada": 28, "damage": 28, "days": 144, "frequency": 2}
ROWS |= {"assessments": 3, "files": 4, "dead_letters": 1}


def stress(records):
    """A slow thrust, and two sways of many tones round 0.25 Hz."""
    time, tones = np.arange(records * SAMPLES) / 2, np.arange(1, 400)[:, None]
    sizes = 0.01 / np.hypot(1 - (tones / 200) ** 2, 0.04 * tones / 200)
    north, east = ((sizes * np.sin(np.pi * tones / 400 * time + turn * tones**2)).sum(axis=0) for turn in (1, 2))
    return np.array([0 * time, 12 * np.sin(time / 900) + 2 * north, 5 * np.cos(time / 1300) + east])


def strain(records):
    return strain_frame(stress(records), start=START).rename(columns={"timestamp": "time"})


@pytest.fixture
def farm(tmp_path):
    shutil.copytree(HERE / "store", tmp_path / "store")
    return Path(shutil.copy(HERE / "farm.toml", tmp_path))


@pytest.fixture
def stored():
    return json.loads((HERE / "status.json").read_text())


def test_status_and_dashboard_show_what_was_stored(farm, run, stored):
    found = run("status", farm, "--json").json
    assert (found["as_of"], len(found["welds"])) == (stored["as_of"], len(stored["welds"]))
    for weld, expected in zip(found["welds"], stored["welds"], strict=True):
        assert_holds(weld, expected)
    assert_holds(found["turbines"][0], stored["turbines"][0])
    run("dashboard", farm)
    assert "Format 2 (simulated)" in (farm.parent / "dashboard" / "index.html").read_text(encoding="utf-8")


def test_every_table_is_sound_and_exports_whole(farm, run):
    run("verify", farm)
    assert {name: len(pd.read_csv(io.StringIO(run("export", farm, name).out))) for name in ROWS} == ROWS


def test_a_replay_keeps_the_damage_and_finds_no_setting_changed(farm, run, stored):
    run("replay", farm, "--no-prefect")
    found = run("status", farm, "--json").json
    for weld, expected in zip(found["welds"], stored["welds"], strict=True):
        assert weld["measured_by_angle"] == pytest.approx(expected["measured_by_angle"], rel=1e-4)
    assert not {"earlier_settings", "history_missing", "store_damaged"} & {alert["code"] for alert in found["alerts"]}


@pytest.mark.parametrize("scf", [1.2, 2])
def test_new_data_and_a_new_scf_give_the_damage_of_the_whole_history(farm, run, stored, scf):
    (farm.parent / "T01").mkdir()
    strain(20)[14 * SAMPLES :].to_parquet(farm.parent / "T01" / "later.parquet")
    farm.write_text(farm.read_text().replace("scf = 1.2", f"scf = {scf}"))
    run("replay", farm, "--no-prefect")
    weld, seabed, _ = run("status", farm, "--json").json["welds"]
    assert weld["records"] == seabed["records"] == 20
    assert seabed["damage"]["measured"] > stored["welds"][1]["damage"]["measured"]
    for angle in (0, 50, 130):
        expected = one_pass_damage(at_angle(stress(20), angle), scf)
        assert weld["measured_by_angle"][str(angle)] == pytest.approx(expected, rel=1e-3)
