"""Counting record by record into day files gives a replay's rows, and after compaction its files."""

import pandas as pd

from connectors.settings.farm import load_farm
from flows.live.compaction import tidy_turbine
from flows.replay.turbine import update_turbine
from tests.farms import ring_stress, save, scada_frame, strain_frame, write_farm
from tests.flows.live.farms import TABLES, read_table
from tests.stores import assert_same_tables, snapshot, update, written_since

STARTS = ["03-29 12:00", "03-29 23:50", "03-30 00:00", "03-30 00:10", "03-31 08:00", "03-31 08:10"]
LATE = ["03-30 05:00", "03-29 13:00", "03-31 08:20", "04-01 00:00"]


def test_live_records_write_only_their_day_and_end_as_a_replay(tmp_path):
    live, whole = (write_farm(tmp_path / name) for name in ("live", "whole"))
    farm = load_farm(live)
    for index, moment in enumerate(STARTS + LATE):
        start, before = pd.Timestamp(f"2024-{moment}Z"), snapshot(farm.store)
        for file in (live, whole):
            save(strain_frame(ring_stress(600, seed=index), start=start), file.parent, f"{index}.parquet")
            save(scada_frame(1, start, seed=index), file.parent, f"{index}.parquet", "scada")
        update_turbine(farm, farm.turbines[0], by_day=True)
        if moment[:5] == "03-31":
            written = [name for name in written_since(farm.store, before) if name.startswith(TABLES)]
            assert len(written) >= 5
            assert all(name.endswith("31.parquet") for name in written)
        if moment == "03-31 08:00":
            tidy_turbine(farm, farm.turbines[0])
    (farm.store / "damage/T01/W1.2024-03_31.parquet").unlink()
    update_turbine(farm, farm.turbines[0], by_day=True)

    replayed = update(whole)
    for name in TABLES:
        pd.testing.assert_frame_equal(read_table(farm.store, name), read_table(replayed, name), check_exact=True)
    tidy_turbine(farm, farm.turbines[0], settled_s=0)
    assert_same_tables(farm.store, replayed)


def test_an_assessment_of_an_earlier_day_is_a_replays_though_later_day_files_stand(tmp_path, run):
    live, whole = (write_farm(tmp_path / name) for name in ("live", "whole"))
    farm = load_farm(live)
    for day in (27, 28, 29, 30):
        start = pd.Timestamp(f"2024-03-{day}T12:00Z")
        for file in (live, whole):
            save(strain_frame(ring_stress(600, seed=day), start=start), file.parent, f"{day}.parquet")
            save(scada_frame(1, start, seed=day), file.parent, f"{day}.parquet", "scada")
        update_turbine(farm, farm.turbines[0], by_day=True)
    update(whole)
    for as_of, records in (("2024-03-28", 1), ("2024-03-29T18:00", 3)):
        found = []
        for file in (live, whole):
            run("assess", file, "--as-of", as_of, "--no-prefect")
            found.append(run("status", file, "--json").json["welds"][0])
        assert (found[0]["reliability"]["status"], found[0]["records"]) == ("ok", records)
        assert all(found[0][key] == found[1][key] for key in ("damage", "remaining_life_years"))
