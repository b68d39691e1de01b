"""Where raw files are gone, nothing is lost; and where the store cannot equal a fresh one, the user is told."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest

from connectors.archive.parts import Archive
from connectors.settings.farm import load_farm
from connectors.store.conditions import read_conditions
from connectors.store.raw import land
from connectors.store.store import Store
from flows.replay import listing
from pipeline.signals.samples import Samples
from tests.farms import GAUGES, START, ring_stress, save, scada_frame, strain_frame, write_farm
from tests.stores import assert_same_tables, measured, table, update

RECORD = 1200  # samples
STRAIN = strain_frame(ring_stress(3600))
SECOND_RING = """
[[defaults.rings]]
id = "MP"
outer_diameter_mm = 5200
wall_mm = 25
gauges = { G090 = 90, G210 = 210, G330 = 330 }
"""


def replayed(folder, files, **options):
    """Saves the files, and removes those that are None."""
    for name, frame in files.items():
        if frame is None:
            (folder / "data/T01/strain" / name).unlink()
        else:
            save(frame, folder, name)
    return update(write_farm(folder, **options))


def edit(folder, old, new):
    farm = folder / "farm.toml"
    farm.write_text(farm.read_text().replace(old, new))
    return farm


def land_strain(folder, frame, channels=tuple(GAUGES)):
    time_us = frame.timestamp.to_numpy("datetime64[us]").astype(np.int64)
    land(folder / "store", "T01", "strain", channels, Samples(time_us, frame[list(channels)].to_numpy().T))
    return int(time_us[-1]) + 500_000


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return replayed(tmp_path_factory.mktemp("clean"), {"all.parquet": STRAIN})


@pytest.mark.parametrize("rows", [0, 1500], ids=["header alone", "shorter"])
def test_a_file_that_comes_back_replaces_what_it_held_when_it_went(tmp_path, rows):
    first, wrong = STRAIN[: 2 * RECORD + 7], STRAIN[2 * RECORD + 7 :]
    replayed(tmp_path, {"a.parquet": first, "b.parquet": wrong})
    replayed(tmp_path, {"b.parquet": None})
    store = replayed(tmp_path, {"b.parquet": wrong[:rows]})
    assert_same_tables(store, replayed(tmp_path / "fresh", {"a.parquet": first, "b.parquet": wrong[:rows]}))
    assert table(store, "files").path.tolist() == ["data/T01/strain/a.parquet", "data/T01/strain/b.parquet"]


def test_a_file_that_comes_back_takes_nothing_of_another_that_is_gone(tmp_path):
    replayed(tmp_path, {"a.parquet": STRAIN[: 2 * RECORD + 7], "b.parquet": STRAIN[2 * RECORD + 7 :]})
    replayed(tmp_path, {"a.parquet": None, "b.parquet": None})
    assert table(replayed(tmp_path, {"b.parquet": STRAIN[:0]}), "records").samples.tolist() == [RECORD] * 3


def test_the_name_of_a_removed_file_may_be_used_for_an_earlier_time(tmp_path, clean):
    replayed(tmp_path, {"batch.parquet": STRAIN[3 * RECORD :]})
    replayed(tmp_path, {"batch.parquet": None})
    assert_same_tables(replayed(tmp_path, {"batch.parquet": STRAIN[: 3 * RECORD]}), clean)


def test_a_file_that_was_away_follows_a_corrected_time_zone(tmp_path, clean):
    naive = STRAIN.assign(timestamp=(STRAIN.timestamp + pd.Timedelta(hours=1)).dt.tz_localize(None))
    replayed(tmp_path, {"a.parquet": naive})
    (tmp_path / "data").rename(tmp_path / "away")
    update(edit(tmp_path, '"UTC", unit', '"Europe/Berlin", unit'))
    (tmp_path / "away").rename(tmp_path / "data")
    assert_same_tables(update(tmp_path / "farm.toml"), clean, ["skeletons", "damage", "days"])


def test_a_reused_name_loses_nothing_when_a_setting_changes_at_the_same_time(tmp_path, clean):
    replayed(tmp_path, {"current.parquet": STRAIN[: 3 * RECORD]})
    store = replayed(tmp_path, {"current.parquet": STRAIN[3 * RECORD :]}, ring="cleaning = { flat_s = 200 }")
    assert_same_tables(store, clean, ["skeletons", "damage"])


def test_a_file_that_holds_less_than_before_is_told_of(tmp_path, caplog):
    replayed(tmp_path, {"a.parquet": STRAIN})
    replayed(tmp_path, {"a.parquet": STRAIN[2 * RECORD :]})
    assert "2 records from 2024-01-31T22:00:00Z to 2024-01-31T22:20:00Z is no longer in the files" in caplog.text


def test_a_gap_that_cannot_be_filled_is_told_of_until_the_first_file_is_back(tmp_path, clean):
    with_gap = STRAIN.drop(range(1500, 1700))
    replayed(tmp_path, {"a.parquet": with_gap})
    store = replayed(tmp_path, {"a.parquet": None, "late.parquet": STRAIN[1500:1700]})
    notes = table(store, "files").set_index("path").notes
    assert "the record of 2024-01-31T22:10:00Z has a gap" in notes["data/T01/strain/late.parquet"]
    assert_same_tables(replayed(tmp_path, {"b.parquet": with_gap}), clean)
    assert table(store, "files").notes.tolist() == ["", ""]


def test_the_same_times_with_fewer_values_take_nothing_away(tmp_path, clean):
    save(scada_frame(6), tmp_path, "a.parquet", "scada")
    store = replayed(tmp_path, {"a.parquet": STRAIN})
    shutil.rmtree(tmp_path / "data")
    land_strain(tmp_path, STRAIN, ["G090"])
    save(scada_frame(6).assign(ws=[np.nan] * 5 + [7.0]), tmp_path, "b.parquet", "scada")
    assert_same_tables(update(tmp_path / "farm.toml"), clean, ["records", "damage"])
    assert table(store, "scada").wind_speed_m_s.tolist() == scada_frame(6).ws.tolist()


def test_files_that_go_before_they_are_counted_are_told_of(tmp_path, caplog):
    save(STRAIN, tmp_path, "a.parquet")
    update(write_farm(tmp_path), until_us=(START + pd.Timedelta(minutes=40)).value // 1000)
    replayed(tmp_path, {"a.parquet": None})
    assert "2 records from 2024-01-31T22:40:00Z to 2024-01-31T23:00:00Z had still to be counted" in caplog.text


def test_a_ring_that_comes_back_drops_what_the_files_no_longer_hold(tmp_path):
    replayed(tmp_path, {"a.parquet": STRAIN}, ring=SECOND_RING)
    replayed(tmp_path, {"a.parquet": STRAIN[:RECORD]})
    fresh = replayed(tmp_path / "fresh", {"a.parquet": STRAIN[:RECORD]}, ring=SECOND_RING)
    assert_same_tables(replayed(tmp_path, {}, ring=SECOND_RING), fresh)


def test_a_renamed_ring_is_told_of_and_has_lost_nothing_under_its_old_id(tmp_path, clean, caplog):
    replayed(tmp_path, {"a.parquet": STRAIN[: 2 * RECORD + 600], "b.parquet": STRAIN[2 * RECORD + 600 :]})
    replayed(tmp_path, {"a.parquet": None})
    update(edit(tmp_path, '"TP"', '"LOWER"'))
    assert "LOWER lacks 2 records from 2024-01-31T22:00:00Z to 2024-01-31T22:20:00Z" in caplog.text
    assert measured(replayed(tmp_path, {})).tolist() == measured(clean).tolist()


def test_scada_that_leaves_the_farm_file_is_not_used_until_it_is_back(tmp_path):
    save(scada_frame(12), tmp_path, "a.parquet", "scada")
    store = Store(replayed(tmp_path, {"a.parquet": STRAIN[:RECORD]})).turbine("T01")
    ends_us = store.state().ends_us
    shutil.rmtree(tmp_path / "data")
    update(edit(tmp_path, "scada = ", "# scada = "))
    assert (len(read_conditions(store).wind_speed_m_s), list(store.state().ends_us)) == (0, ["strain"])
    replayed(tmp_path, {})
    assert read_conditions(store).wind_speed_m_s.tolist() == scada_frame(12).ws.tolist()
    assert store.state().ends_us == ends_us


def test_a_turbine_that_may_have_been_renamed_is_told_of(tmp_path, caplog):
    replayed(tmp_path, {"a.parquet": STRAIN[:RECORD]})
    caplog.clear()
    update(write_farm(tmp_path, ["T01", "T02"]))
    assert not caplog.text
    update(write_farm(tmp_path, ["A01"]))
    assert "turbine A01 lacks 1 record from 2024-01-31T22:00:00Z" in caplog.text


def test_a_later_commissioning_sets_aside_what_a_fresh_replay_would(tmp_path, clean):
    old = strain_frame(ring_stress(600), start=pd.Timestamp("2015-01-01T00:00Z"))
    replayed(tmp_path, {"a.csv": pd.concat([old, STRAIN])})
    assert_same_tables(update(edit(tmp_path, "2015-06-01", "2020-06-01")), clean)


def test_a_live_record_looks_at_a_large_archive_only_where_they_share_a_record(tmp_path, clean, monkeypatch):
    monkeypatch.setattr(listing, "MANY_FILES", 1)
    store = replayed(tmp_path, {"a.parquet": STRAIN[:RECORD], "b.parquet": STRAIN[RECORD : 2 * RECORD + 9]})
    farm, looks, files = load_farm(tmp_path), [], Archive.files
    monkeypatch.setattr(Archive, "files", lambda archive: looks.append(archive.kind) or files(archive))
    for first, last in ((2 * RECORD + 9, 3 * RECORD), (3 * RECORD, 4 * RECORD), (4 * RECORD, None)):
        update(farm.path, until_us=land_strain(tmp_path, STRAIN[first:last]))
    assert looks.count("strain") == 1
    assert_same_tables(store, clean)
    assert len(table(store, "files")) == 5
    assert not listing.archive_has_changed(farm, farm.turbines[0])
    os.utime(tmp_path / "data/T01/strain/a.parquet", ns=(0, 0))
    assert listing.archive_has_changed(farm, farm.turbines[0])
