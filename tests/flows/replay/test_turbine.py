"""What is stored depends on the samples and the settings alone."""

import os
import shutil
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flows.jobs.start import local_workers
from flows.replay import intake
from tests.farms import START, at_angle, one_pass_damage, ring_stress, save, scada_frame, strain_frame, write_farm
from tests.stores import assert_same_tables, measured, snapshot, table, update, written_since

STRESS = ring_stress(4 * 3600)
STRAIN, SCADA = strain_frame(STRESS), scada_frame(24)
HOUR = 7200  # samples


def farm_with(folder, strain, **options):
    for name, frame in strain.items():
        save(frame, folder, name)
    save(SCADA, folder, "all.parquet", "scada")
    return write_farm(folder, **options)


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return update(farm_with(tmp_path_factory.mktemp("clean"), {"all.parquet": STRAIN}))


def test_damage_is_that_of_one_pass_over_the_whole_history(clean):
    for angle in range(0, 360, 50):
        assert measured(clean)[angle] == pytest.approx(one_pass_damage(at_angle(STRESS, angle)), rel=1e-4)


def test_slow_cycles_are_what_counting_each_record_alone_would_miss(clean):
    alone = sum(one_pass_damage(record) for record in np.split(at_angle(STRESS, 0), 24))
    last = table(clean, "days").query("angle_deg == 0").iloc[-1]
    assert 0.1 * last.miner < last.miner - alone < last.slow_miner


@settings(max_examples=12)
@given(st.lists(st.integers(0, 4 * HOUR) | st.integers(1198, 1202), max_size=6), st.randoms(), st.booleans())
def test_any_cutting_overlap_and_order_of_files_gives_the_same_store(tmp_path_factory, clean, cuts, random, at_once):
    folder = tmp_path_factory.mktemp("cut")
    farm = farm_with(folder, {})
    pieces = list(enumerate(pairwise([0, *sorted(cuts), 4 * HOUR])))
    random.shuffle(pieces)
    for index, (first, last) in pieces:
        save(STRAIN[max(first - random.choice([0, 0, 1, 5000]), 0) : last], folder, f"{index}.parquet")
        if not at_once:
            update(farm)
    assert_same_tables(update(farm), clean)


def test_csv_gzip_and_parquet_on_threads_and_in_waves_give_the_same_store(tmp_path, clean, monkeypatch):
    monkeypatch.setattr(intake, "WAVE_FILES", 2)
    files = {"a.csv": STRAIN[:9999], "b.parquet": STRAIN[9999:20_001], "c.csv.gz": STRAIN[20_001:]}
    with local_workers(3) as workers:
        assert_same_tables(update(farm_with(tmp_path, files), workers=workers, cores=3), clean)


def test_a_second_replay_writes_nothing(clean):
    before = snapshot(clean)
    update(clean.parent / "farm.toml")
    assert snapshot(clean) == before


def test_a_new_file_redoes_only_what_it_touches(tmp_path, clean):
    farm = farm_with(tmp_path, {"a.parquet": STRAIN[: 3 * HOUR]})
    before = snapshot(update(farm))
    save(STRAIN[3 * HOUR :], tmp_path, "b.parquet")
    store = update(farm)
    assert [name for name in written_since(store, before) if "2024-01" in name] == []
    assert_same_tables(store, clean)


def test_a_file_that_was_only_touched_changes_no_result(tmp_path):
    farm = farm_with(tmp_path, {"a.parquet": STRAIN})
    before = snapshot(update(farm))
    os.utime(tmp_path / "data/T01/strain/a.parquet", ns=(0, 0))
    assert written_since(update(farm), before) == ["_state/T01/state.json", "files/T01/strain.parquet"]


def test_a_changed_file_replaces_what_it_held(tmp_path):
    farm = farm_with(tmp_path / "changed", {"a.parquet": strain_frame(2 * STRESS)})
    update(farm)
    save(STRAIN[:HOUR], tmp_path / "changed", "a.parquet")
    assert_same_tables(update(farm), update(farm_with(tmp_path / "fresh", {"a.parquet": STRAIN[:HOUR]})))


def test_a_new_scf_and_curve_need_no_raw_file(tmp_path, clean):
    update(farm_with(tmp_path, {"a.parquet": STRAIN}, scf=2, curve="EN-71"))
    shutil.rmtree(tmp_path / "data")
    assert_same_tables(update(write_farm(tmp_path)), clean)


@pytest.mark.parametrize("name", ["later.parquet", "current.parquet"], ids=["removed", "overwritten"])
def test_a_raw_file_that_is_gone_loses_nothing_of_a_record_that_the_next_completes(tmp_path, clean, name):
    farm = farm_with(tmp_path, {"current.parquet": STRAIN[:10_000]})
    update(farm)
    (tmp_path / "data/T01/strain/current.parquet").unlink()
    save(STRAIN[10_000:], tmp_path, name)
    store = update(farm)
    assert measured(store).tolist() == pytest.approx(measured(clean).tolist(), rel=1e-4)
    columns = ["start", "samples", "flags", "coverage", "del_m4_mpa", "highest_mpa"]
    pd.testing.assert_frame_equal(table(store, "records")[columns], table(clean, "records")[columns], rtol=1e-3)


def test_removed_scada_stays_when_its_neighbours_change(tmp_path, clean):
    farm = farm_with(tmp_path, {"a.parquet": STRAIN})
    update(farm)
    (tmp_path / "data/T01/scada/all.parquet").unlink()
    save(SCADA.iloc[[0, 1, 22, 23]], tmp_path, "ends.parquet", "scada")
    assert_same_tables(update(farm), clean)


def test_renamed_files_follow_a_corrected_time_zone(tmp_path, clean):
    naive = STRAIN.assign(timestamp=(STRAIN.timestamp + pd.Timedelta(hours=1)).dt.tz_localize(None))
    farm = farm_with(tmp_path, {"a.parquet": naive})
    update(farm)
    (tmp_path / "data/T01/strain/a.parquet").rename(tmp_path / "data/T01/strain/b.parquet")
    update(farm)
    farm.write_text(farm.read_text().replace('"UTC", unit', '"Europe/Berlin", unit'))
    assert measured(update(farm)).tolist() == measured(clean).tolist()
    assert table(tmp_path / "store", "records").start.min() == START


def test_records_are_held_back_until_they_are_over(tmp_path, clean):
    farm = farm_with(tmp_path, {"a.parquet": STRAIN})
    until = START + pd.Timedelta(minutes=25)
    for more in (0, 1, 2, 10, 11, 13):  # within a day, to its end, and on
        store = update(farm, until_us=(until + pd.Timedelta(minutes=10 * more)).value // 1000)
        assert len(table(store, "records")) == 2 + more
    assert_same_tables(update(farm), clean)


def test_bad_files_are_named_and_stop_no_other(tmp_path, clean):
    farm = farm_with(tmp_path, {"a.parquet": STRAIN})
    (tmp_path / "data/T01/strain/junk.parquet").write_bytes(b"PAR1 not really")
    torn = save(STRAIN, tmp_path, "torn.parquet")
    content = torn.read_bytes()
    torn.write_bytes(content[:4] + bytes(5000) + content[5004:])  # its footer is sound, and its first page is not
    store = update(farm)
    assert_same_tables(store, clean)
    problems = table(store, "files").query("problem != ''")
    assert [path.split("/")[-1] for path in problems.path] == ["junk.parquet", "torn.parquet"]
    before = snapshot(store)
    assert snapshot(update(farm)) == before


def test_scada_stamped_at_its_end_belongs_to_the_record_before(tmp_path, clean):
    farm = farm_with(tmp_path, {})
    save(SCADA.assign(timestamp=SCADA.timestamp + pd.Timedelta(minutes=10)), tmp_path, "all.parquet", "scada")
    farm.write_text(farm.read_text().replace('"ws"', '"ws", stamp = "end"'))
    columns = ["start", "wind_speed_m_s"]
    pd.testing.assert_frame_equal(table(update(farm), "scada")[columns], table(clean, "scada")[columns])


def test_a_second_replay_writes_nothing_where_the_last_stamp_ends_a_month(tmp_path):
    farm = farm_with(tmp_path, {})
    save(SCADA[1:13], tmp_path, "all.parquet", "scada")
    farm.write_text(farm.read_text().replace('"ws"', '"ws", stamp = "end"'))
    before = snapshot(update(farm))
    assert snapshot(update(farm)) == before


@pytest.mark.parametrize("seconds", [600, 300])
def test_a_sine_has_an_equivalent_range_of_twice_its_amplitude(tmp_path, seconds):
    sine = 20 * np.sin(2 * np.pi * np.arange(seconds * 20) / 20)
    store = update(farm_with(tmp_path, {"a.parquet": strain_frame(np.outer([0, 1, 0], sine), rate_hz=20)}))
    [record] = table(store, "records").itertuples()
    assert [record.del_m3_mpa, record.del_m4_mpa, record.del_m5_mpa] == pytest.approx([40] * 3, rel=2e-3)
    assert record.coverage == pytest.approx(seconds / 600)


def test_a_corroding_weld_changes_its_curve_at_midnight(tmp_path):
    sine = 5 * np.sin(2 * np.pi * np.arange(4 * HOUR) / 8)
    strain = strain_frame(np.outer([0, 1, 0], sine))
    store = update(farm_with(tmp_path, {"a.parquet": strain}, scf=1, weld="corrosion = { from = 2024-02-01 }"))
    damage = table(store, "damage").damage_at_000_deg
    assert [damage[11], damage[12]] == pytest.approx([150 * 10**5 / 10**15.606, 150 * 10**3 / 10**11.687], rel=1e-3)


def test_an_earlier_commissioning_lets_in_what_was_set_aside_and_recounts_nothing_else(tmp_path):
    old = strain_frame(STRESS[:, :1200], start=pd.Timestamp("2013-01-01T00:00Z"))
    farm = farm_with(tmp_path, {"a.parquet": STRAIN[:HOUR], "b.parquet": pd.concat([old, STRAIN[HOUR:]])})
    before = table(update(farm), "files").set_index("path").stamp
    assert len(table(tmp_path / "store", "records")) == 24
    farm.write_text(farm.read_text().replace("2015-06-01", "2012-06-01"))
    after = table(update(farm), "files").set_index("path").stamp
    assert len(table(tmp_path / "store", "records")) == 25
    assert after.index[after != before].tolist() == ["data/T01/strain/b.parquet"]
