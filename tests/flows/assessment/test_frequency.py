import json
import re
from io import StringIO
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from tests.farms import GAUGES, START, save, write_farm
from tests.monopiles import OC3_TOML
from tests.pipeline.frequency.test_record_mode import oscillator

MIDNIGHT = START.ceil("D")


def swaying(frequency_hz, start, records=4, seed=0):
    """Gauges, and accelerometers that feel the same sway."""
    north, east = (
        np.hstack([oscillator(frequency_hz, 0.01, 2, [seed, n, at]) for at in range(records)]) for n in (0, 1)
    )
    frame = pd.DataFrame({"timestamp": pd.date_range(start, periods=len(north), freq="500ms")})
    gauges = {name: 5 * (north * np.cos(np.radians(at)) + east * np.sin(np.radians(at))) for name, at in GAUGES.items()}
    sway = {name: 0.05 * np.gradient(np.gradient(row)) for name, row in (("ax", north), ("ay", east))}
    return frame.assign(**gauges, **sway)


def farm_of(folder, more=""):
    farm = write_farm(folder)
    farm.write_text(re.sub(r"\nscada = .*", "", farm.read_text()) + more)
    return farm


def status_of(run, farm):
    run("replay", farm, "--no-prefect")
    status = json.loads(run("status", farm, "--json").out)
    alarms = [alert for alert in status["alerts"] if alert["code"] == "frequency_change"]
    return status["turbines"][0]["first_frequency_hz"], alarms


def test_a_fall_of_two_per_cent_opens_the_alarm_with_its_scour_until_it_is_declared(tmp_path, run):
    farm = farm_of(tmp_path, f"[turbines.structure]{OC3_TOML}")
    days = [swaying(0.24 if day < 16 else 0.2352, MIDNIGHT + pd.Timedelta(days=day), seed=day) for day in range(28)]
    save(pd.concat(days[:16]), tmp_path, "before.parquet")
    assert status_of(run, farm) == (pytest.approx(0.24, rel=0.004), [])
    save(pd.concat(days[16:]), tmp_path, "after.parquet")
    frequency_hz, (alarm,) = status_of(run, farm)
    assert frequency_hz == pytest.approx(0.2352, rel=0.004)
    assert (alarm["level"], alarm["turbine"], alarm["weld"], alarm["since"][:10]) == (
        "alarm",
        "T01",
        None,
        "2024-02-17",
    )
    # Half a diameter, or 3 m, lowers this pile's frequency by 2.2 %.
    assert float(re.search(r"([\d.]+) m of scour", alarm["text"])[1]) == pytest.approx(2.7, abs=0.7)
    table = pd.read_csv(StringIO(run("export", farm, "frequency").out))
    assert table.records.tolist() == [4] * 28 and table.damping_ratio.median() == pytest.approx(0.01, rel=0.3)
    assert '"Shifted"' in (tmp_path / "dashboard" / "turbines" / "T01" / "index.html").read_text()
    farm.write_text(farm.read_text().replace('id = "T01"', 'id = "T01"\nchanges = [{ date = 2024-02-17 }]'))
    assert status_of(run, farm)[1] == []


def test_accelerometers_serve_where_the_ring_is_dead_whatever_the_cutting(tmp_path, run):
    frame, tables = swaying(0.31, MIDNIGHT - pd.Timedelta(minutes=20)), []
    frame.loc[2400:, list(GAUGES)] = 0.0
    for name, cuts in (("whole", [0, None]), ("cut", [0, 777, 2400, 3001, None])):
        farm = farm_of(tmp_path / name)
        for first, last in reversed(list(pairwise(cuts))):
            save(frame[first:last], farm.parent, f"{first}.parquet")
            run("replay", farm, "--no-prefect")
        assert len(pd.read_parquet(farm.parent / "store" / "frequency")) == 1
        farm.write_text(farm.read_text() + '[[turbines.accelerometers]]\nunit = "m/s2"\nchannels = { ax = 0, ay = 90 }')
        assert status_of(run, farm)[0] == pytest.approx(0.31, rel=0.01)
        tables.append(pd.read_parquet(farm.parent / "store" / "frequency"))
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    assert tables[0].records.tolist() == [2, 2]
    assert re.search(r"First frequency: 0\.3(1|09)\d* Hz from side to side, damped by", run("check", farm).out)
