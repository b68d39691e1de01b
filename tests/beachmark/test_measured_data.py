"""The main job on public measurements. Expected damage is that of one pass of the `rainflow` package."""

import io
import math

import numpy as np
import pandas as pd
import pytest

TOWER = """
[[turbines]]
id = "T01"
commissioned = 2015-06-01
strain = {{ files = "{files}", time = "time", unit = "{unit}" }}
rings = [{{ id = "base", outer_diameter_mm = 4300, wall_mm = 25, {channels} }}]
welds = [{{ id = "W1", ring = "base", curve = "DNV-D-air", scf = 1.2 }}]
"""
DAMAGE = {"0": 1.7327e-7, "180": 1.7327e-7, "40": 7.917e-8, "90": 1.407e-9, "140": 9.212e-8}


def as_moments(folder, data):
    channels = "moments = { TB_ForeAft = 0, TB_SideSide = 90 }"
    (folder / "farm.toml").write_text(TOWER.format(files=data / "tower/tower_50Hz.csv", unit="kNm", channels=channels))
    return folder / "farm.toml"


def as_gauges(folder, data):
    tower = pd.read_csv(data / "tower/tower_50Hz.csv")
    inertia = math.pi / 64 * (4300**4 - 4250**4)
    strain = {"time": tower.time}
    for angle in (90, 210, 330):
        moment = tower.TB_ForeAft * np.cos(np.radians(angle)) + tower.TB_SideSide * np.sin(np.radians(angle))
        strain[f"G{angle}"] = moment * 1e6 * 2125 / inertia / 210_000 * 1e6
    pd.DataFrame(strain).to_csv(folder / "gauges.csv.gz", index=False)
    channels = 'gauge_face = "inner", gauges = { G90 = 90, G210 = 210, G330 = 330 }'
    (folder / "farm.toml").write_text(TOWER.format(files="gauges.csv.gz", unit="microstrain", channels=channels))
    return folder / "farm.toml"


@pytest.mark.prefect
@pytest.mark.parametrize("farm_of", [as_moments, as_gauges])
def test_the_measured_tower_under_prefect(tmp_path, shared_data, run, farm_of):
    farm = farm_of(tmp_path, shared_data)
    assert "W1" in run("replay", farm).out
    [weld] = run("status", farm, "--json").json["welds"]
    assert (weld["records"], weld["hot_spot_deg"] % 180) == (2, 0)
    assert weld["governing_angle_deg"] == weld["hot_spot_deg"]  # by its open residue, and not by its closed cycles
    assert weld["damage"]["measured"] == pytest.approx(DAMAGE["0"], rel=1e-3)
    assert {angle: weld["measured_by_angle"][angle] for angle in DAMAGE} == pytest.approx(DAMAGE, rel=1e-3)
    assert any("forecast" in warning for warning in weld["warnings"])


@pytest.mark.prefect
def test_the_daily_flow_carries_the_farm_table(tmp_path, shared_data, run):
    farm = as_moments(tmp_path, shared_data)
    farm.write_text(farm.read_text().replace('"T01"', '"Daily"'))
    run("replay", farm, "--no-prefect")
    run("assess", farm)
    from flows.running.engine import get_client

    with get_client(sync_client=True) as client:
        [artifact] = [found for found in client.read_artifacts() if "Daily" in str(found.data)]
        assert client.read_flow(client.read_flow_run(artifact.flow_run_id).flow_id).name == "beachmark-assessment"
    assert (artifact.type, artifact.key) == ("table", "remaining-life")


def test_count_gives_the_towers_cycles_and_equivalent_ranges(shared_data, run):
    found = run("count", shared_data / "tower/tower_50Hz.csv", "--column", "TB_ForeAft", "--json").json
    assert found["cycles"] == 5972
    assert (found["del"]["3"], found["del"]["4"]) == pytest.approx((2375.793, 3819.336), abs=1e-3)


def test_la_haute_borne_loads_with_its_repeats_and_missing_wind_reported(tmp_path, shared_data, run):
    """A composite: the tower and the SCADA share neither a site nor a time."""
    farm, scada = as_moments(tmp_path, shared_data), shared_data / "scada/la-haute-borne_R80711.csv.gz"
    source = f'scada = {{ files = "{scada}", time = "Date_time", wind_speed = "Ws_avg", power = "P_avg" }}\n'
    farm.write_text(farm.read_text().replace("2015-06-01", "2013-06-01") + source)
    run("replay", farm, "--no-prefect")
    warnings = " ".join(run("status", farm, "--json").json["welds"][0]["warnings"])
    assert "12 " in warnings
    assert "475 " in warnings
    stored, raw = pd.read_csv(io.StringIO(run("export", farm, "scada").out)), pd.read_csv(scada)
    assert len(stored) == len(raw) - 12
    assert stored.wind_speed_m_s.mean() == pytest.approx(raw.Ws_avg.mean(), rel=1e-3)
