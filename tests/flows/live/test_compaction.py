import duckdb
import numpy as np
import pandas as pd
import pytest

from connectors.store.raw import land, landed_files
from flows.live import monitor
from flows.live.compaction import tidy_turbine
from flows.replay.turbine import update_turbine
from flows.running.workers import Workers
from pipeline.signals.samples import Samples
from pipeline.units import DAY_US
from tests.connectors.kafka.records import START_US, live_farm
from tests.farms import GAUGES, at_angle, ring_stress
from tests.flows.live.farms import read_table

VALUES = np.array([at_angle(ring_stress(1800), angle) for angle in GAUGES.values()])
NAMES = list(GAUGES)


def put(farm, day=0, part=slice(None), rows=slice(None), turbine="T01"):
    time_us = START_US + day * DAY_US + 500_000 * np.arange(VALUES.shape[1])
    return land(farm.store, turbine, "strain", NAMES[rows], Samples(time_us[part], VALUES[rows, part]))


def days_landed(farm):
    return [path.name[:10] for path in landed_files(farm.store, "T01", "strain")]


def test_a_days_pieces_become_one_file_with_each_sample_once(tmp_path):
    farm = live_farm(tmp_path)
    put(farm, part=slice(2000))
    put(farm, part=slice(1500, None), rows=slice(2))
    put(farm, part=slice(2000, None), rows=slice(2, None))
    update_turbine(farm, farm.turbines[0])
    before = read_table(farm.store, "damage")
    tidy_turbine(farm, farm.turbines[0])
    assert len(days_landed(farm)) == 3, "a day in which files are still landing is left alone"

    for _ in range(2):
        put(farm, part=slice(100, 200))
        tidy_turbine(farm, farm.turbines[0], settled_s=0)
        [path] = landed_files(farm.store, "T01", "strain")
        np.testing.assert_array_equal(pd.read_parquet(path, engine="fastparquet")[NAMES].T, VALUES)
    assert duckdb.sql(f"select count(distinct time) from '{farm.store}/raw_strain/*/*.parquet'").fetchall() == [(3600,)]
    update_turbine(farm, farm.turbines[0])
    pd.testing.assert_frame_equal(read_table(farm.store, "damage"), before, check_exact=True)


def test_retention_deletes_old_days_and_a_late_repeat_takes_no_damage_away(tmp_path):
    kept, farm = live_farm(tmp_path / "kept"), live_farm(tmp_path / "short", "retention_days = 2")
    for each in (kept, farm):
        for day in (0, 1, 3):
            put(each, day)
        tidy_turbine(each, each.turbines[0], settled_s=0)
    assert (len(days_landed(kept)), days_landed(farm)) == (3, ["2024-02-01", "2024-02-03"])

    put(farm, part=slice(100, 120))
    for each in (kept, farm):
        update_turbine(each, each.turbines[0])
    pd.testing.assert_frame_equal(read_table(farm.store, "damage"), read_table(kept.store, "damage"), check_exact=True)


def test_a_damaged_file_keeps_its_day_as_it_is(tmp_path):
    farm = live_farm(tmp_path)
    put(farm, part=slice(2000))
    put(farm, part=slice(2000, None)).write_bytes(b"cut off")
    tidy_turbine(farm, farm.turbines[0], settled_s=0)
    assert len(days_landed(farm)) == 2


def test_a_turbine_that_fails_holds_up_no_other(tmp_path):
    farm = live_farm(tmp_path)
    put(farm, turbine="T02")
    (farm.store / "_state" / "T01").mkdir(parents=True)
    (farm.store / "_state" / "T01" / "state.json").write_text("damaged")
    with pytest.raises(monitor.TurbinesFailedError, match="T01"):
        monitor.count_all(farm, lambda: None, Workers())
    assert read_table(farm.store, "damage")["turbine"].tolist() == ["T02"] * 3
