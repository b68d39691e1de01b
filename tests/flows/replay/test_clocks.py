"""Simulated clocks that step back, differ or run ahead, and files that are written over."""

import time
from datetime import date
from unittest import mock

import pandas as pd
import pyarrow.parquet as pq
import pytest

from connectors.settings.farm import load_farm
from connectors.store.added_columns import ADDED
from connectors.store.raw import landed_files
from connectors.store.raw_days import compact
from flows.replay.turbine import replace_landed
from pipeline.counting import RingCounter
from pipeline.signals.samples import Samples
from tests.farms import (
    GAUGES,
    START,
    at_angle,
    one_pass_damage,
    ring_stress,
    save,
    scada_frame,
    strain_frame,
    write_farm,
)
from tests.flows.replay.test_formerly import alerts
from tests.flows.replay.test_gone_files import edit, land_strain, replayed
from tests.stores import assert_same_tables, measured, table, update

STRESS = ring_stress(1200, 10)
STRAIN, DAMAGE = strain_frame(STRESS, 10), one_pass_damage(at_angle(STRESS, 0))


def late(frame, seconds):
    return frame.assign(timestamp=frame.timestamp + pd.Timedelta(seconds=seconds))


def codes(folder):
    return [alert.code for alert in alerts(folder)]


@pytest.mark.parametrize(("name", "back_s"), [("a.csv", 61.013), ("a.parquet", 60), ("a.parquet", 2.05)])
def test_a_clock_that_steps_back_makes_no_cycles(tmp_path, name, back_s):
    store = replayed(tmp_path, {name: pd.concat([STRAIN[:9000], late(STRAIN[9000:], -back_s)])})
    left = pd.DataFrame(STRESS.T).drop(range(9000, 9000 + round(10 * back_s))).to_numpy().T
    assert measured(store)[0] == pytest.approx(one_pass_damage(at_angle(left, 0)), rel=0.02)
    [alert] = alerts(tmp_path)
    assert (alert.code, alert.since) == ("clock", "2024-01-31T22:10:00Z")
    assert name in alert.text


def test_live_data_and_a_card_by_another_clock_count_once_until_the_card_is_taken_out(tmp_path):
    land_strain(tmp_path, STRAIN)
    assert measured(replayed(tmp_path, {"card.parquet": late(STRAIN, 1.013)}))[0] == pytest.approx(DAMAGE, rel=0.02)
    assert codes(tmp_path) == ["clock"]
    assert measured(replayed(tmp_path, {"card.parquet": STRAIN[:0]}))[0] == pytest.approx(DAMAGE, rel=1e-3)
    assert codes(tmp_path) == []


def test_compacting_landed_data_keeps_two_runs_apart(tmp_path):
    for folder in (tmp_path / "compacted", tmp_path / "as landed"):
        for piece in (STRAIN[:4000], STRAIN[4000:9000], late(STRAIN[9000:], -61.013)):
            land_strain(folder, piece)
    farm = load_farm(write_farm(tmp_path / "compacted"))
    files = landed_files(farm.store, "T01", "strain")
    hidden, path = compact("T01", date(2024, 1, 31), files)
    replace_landed(farm, farm.turbines[0], "strain", files, hidden.replace(path))
    assert_same_tables(update(farm.path), replayed(tmp_path / "as landed", {}))


@pytest.mark.parametrize("hours", [1, 20, 24 * 40])
def test_stamps_ahead_of_the_present_wait_for_their_time(tmp_path, hours):
    then = pd.Timestamp.now("UTC").floor("10min") + pd.Timedelta(hours=hours)
    save(scada_frame(1, then), tmp_path, "ahead.csv", "scada")
    store = replayed(tmp_path, {"a.parquet": STRAIN[:600], "ahead.csv": strain_frame(STRESS[:, :100], 10, then)})
    assert table(store, "records").start.tolist() == [START]
    assert codes(tmp_path) == ["clock", "clock"]
    with mock.patch.object(time, "time_ns", lambda: then.value + 10**9):
        assert table(update(tmp_path / "farm.toml"), "records").start.tolist() == [START, then]
        assert (len(table(store, "scada")), codes(tmp_path)) == (1, [])


@pytest.mark.parametrize(("name", "window", "step"), [("a.csv", 7000, 1250), ("a.parquet", 3000, 2250)])
def test_an_export_that_moves_on_by_less_than_a_record_loses_nothing(tmp_path, caplog, name, window, step):
    for first in range(0, len(STRAIN) - window + 1, step):
        replayed(tmp_path, {name: STRAIN[first : first + window]})
    store = replayed(tmp_path, {name: STRAIN[:0]})  # the logger has stopped, and the window has passed its data
    assert table(store, "records").samples.tolist() == [6000, 6000]
    assert measured(store)[0] == pytest.approx(DAMAGE, rel=1e-3)
    assert (codes(tmp_path), caplog.text) == ([], "")


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
@pytest.mark.parametrize("minutes", [10, 60])
def test_a_file_that_is_written_again_with_a_corrected_clock_counts_once(tmp_path, name, minutes):
    replayed(tmp_path, {name: STRAIN})
    store = replayed(tmp_path, {name: late(STRAIN, 60 * minutes)})
    assert (table(store, "records").start - START).dt.total_seconds().tolist() == [60 * minutes, 60 * minutes + 600]


def test_other_samples_never_replace_a_record_whose_file_is_gone_unless_they_take_its_name(tmp_path):
    other = strain_frame(2 * ring_stress(1200, 10, seed=1), 10)
    replayed(tmp_path, {"a.parquet": STRAIN})
    replayed(tmp_path, {"a.parquet": None, "b.parquet": other})
    store = update(edit(tmp_path, "wall_mm = 25", "wall_mm = 25\ncleaning = { flat_s = 200 }"))
    assert (measured(store)[0], codes(tmp_path)) == (pytest.approx(DAMAGE, rel=1e-3), ["file_unused"])
    assert measured(replayed(tmp_path, {"b.parquet": None, "a.parquet": other}))[0] > 10 * DAMAGE
    assert codes(tmp_path) == []


def test_a_month_deleted_from_the_middle_of_one_file_is_counted_again(tmp_path):
    save(scada_frame(144 * 32), tmp_path, "long.parquet", "scada")
    (replayed(tmp_path, {}) / "scada/T01/2024-02.parquet").unlink()
    assert len(table(replayed(tmp_path, {}), "scada")) == 144 * 32


def test_an_export_that_moves_on_while_a_gain_changes_is_counted_anew_as_far_as_it_reaches(tmp_path):
    save(STRAIN[:7000], tmp_path, "a.parquet")
    update(write_farm(tmp_path))
    save(STRAIN[6000:], tmp_path, "a.parquet")
    gains = ", ".join(f'{{ gauge = "{gauge}", gain = 2 }}' for gauge in GAUGES)
    records = table(update(write_farm(tmp_path, ring=f"calibrations = [{gains}]")), "records")
    assert records.bending_0_std_mpa.tolist() == pytest.approx([STRESS[1, :6000].std(), 2 * STRESS[1, 6000:].std()])
    assert codes(tmp_path) == []


def test_the_same_values_at_another_time_and_under_another_name_take_nothing_away(tmp_path):
    replayed(tmp_path, {"a.parquet": STRAIN[:6000]})
    assert len(table(replayed(tmp_path, {"a.parquet": None, "b.parquet": late(STRAIN[:6000], 3600)}), "records")) == 2


def test_a_replay_with_nothing_to_do_opens_no_source_file(tmp_path, monkeypatch):
    replayed(tmp_path, {"a.csv": STRAIN[:600]})
    monkeypatch.setattr("connectors.archive.parts.bytes_digest", pytest.fail)
    monkeypatch.setattr("connectors.archive.parts.Archive.index", pytest.fail)
    assert len(table(replayed(tmp_path, {}), "records")) == 1


def as_format_1(store):
    ledger = store / "files/T01/strain.parquet"
    rows = pq.read_table(ledger).drop_columns(list(ADDED["files"]))
    pq.write_table(rows.replace_schema_metadata({"beachmark_format": "1"}), ledger)


def test_what_an_earlier_version_misread_is_counted_again_once_and_what_is_gone_is_kept(tmp_path):
    store = replayed(tmp_path, {"a.parquet": STRAIN[:6000]})
    (tmp_path / "data/T01/strain/a.parquet").unlink()
    count = RingCounter.count

    def misread(counter, start_us, samples, *more):
        return count(counter, start_us, Samples(samples.time_us, samples.values / 2), *more)

    with mock.patch.object(RingCounter, "count", misread):
        replayed(tmp_path, {"b.parquet": STRAIN[6000:]})
    assert measured(store)[0] < 0.9 * DAMAGE
    as_format_1(store)
    assert measured(replayed(tmp_path, {}))[0] == pytest.approx(DAMAGE, rel=1e-3)
    with mock.patch.object(RingCounter, "count", misread):
        assert measured(replayed(tmp_path, {}))[0] == pytest.approx(DAMAGE, rel=1e-3)


@pytest.mark.parametrize("replay_first", [False, True])
def test_a_ledger_of_format_1_follows_a_folder_that_moves_with_a_new_zone(tmp_path, replay_first):
    naive = STRAIN[:6000].assign(timestamp=STRAIN.timestamp.dt.tz_localize(None))
    as_format_1(replayed(tmp_path, {"a.parquet": naive}))
    if replay_first:  # which notes the content, so that the name may change too
        replayed(tmp_path, {})
        (tmp_path / "data/T01/strain/a.parquet").rename(tmp_path / "data/T01/strain/b.parquet")
    (tmp_path / "data").rename(tmp_path / "archive")
    edit(tmp_path, "data/", "archive/")
    store = update(edit(tmp_path, '"UTC", unit', '"+01:00", unit'))
    assert table(store, "records").start.tolist() == [START - pd.Timedelta(hours=1)]


def test_a_replaced_gauge_gives_the_same_damage_and_no_remark(tmp_path, run):
    save(STRAIN[:7000], tmp_path, "a.parquet")
    write_farm(tmp_path)
    farm = edit(tmp_path, "G330 = 330", "G330 = 330, G330b = 330")
    save(scada_frame(2), tmp_path, "a.csv", "scada")
    assert "no column" not in run("check", farm).out
    save(STRAIN[7000:].rename(columns={"G330": "G330b"}), tmp_path, "b.csv")
    store = update(farm)
    assert measured(store)[0] == pytest.approx(DAMAGE, rel=1e-3)
    assert set(table(store, "files").notes) == set(table(store, "records")["flags"]) == {""}


def test_a_new_gauges_undeclared_offset_is_taken_out_as_a_step(tmp_path):
    new = STRAIN[6000:].assign(G330b=STRAIN.G330 + 80).drop(columns="G330")
    save(STRAIN[:6000], tmp_path, "a.parquet")
    save(new, tmp_path, "b.parquet")
    write_farm(tmp_path)
    assert measured(update(edit(tmp_path, "G330 = 330", "G330 = 330, G330b = 330")))[0] == pytest.approx(
        DAMAGE, rel=0.01
    )
