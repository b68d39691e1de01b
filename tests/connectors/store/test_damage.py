"""A store that is damaged or half deleted is mended from what is left, or refused with the remedy."""

import os
import shutil

import pandas as pd
import pyarrow.parquet as pq
import pytest

from connectors.settings.farm import load_farm
from connectors.store.files import read_parquet
from connectors.store.store import Store
from flows.replay.accumulate import require_accumulated
from pipeline.errors import InputError
from tests.farms import ring_stress, save, scada_frame, strain_frame, write_farm
from tests.stores import assert_same_tables, update

STARTS = [pd.Timestamp(f"2024-{month}-15T00:00Z") for month in ("01", "02", "03")]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for seed, start in enumerate(STARTS):
        save(strain_frame(ring_stress(1200, seed=seed), start=start), folder, f"{seed}.parquet")
        save(scada_frame(2, start, seed), folder, f"{seed}.parquet", "scada")
    return update(write_farm(folder))


@pytest.fixture
def store(whole, tmp_path):
    return shutil.copytree(whole.parent, tmp_path / "farm") / "store"


def delete(store, pattern):
    paths = list(store.glob(pattern))
    assert paths
    for path in paths:
        path.unlink()


@pytest.mark.parametrize(
    "pattern", ["damage/*/*-02.parquet", "days/*/*-02.parquet", "da*/*/*", "files/*/*", "scada/*/*-02.*", "*/*/*-02*"]
)
def test_what_can_be_worked_out_again_is(store, whole, pattern):
    delete(store, pattern)
    assert_same_tables(update(store.parent / "farm.toml"), whole)


@pytest.mark.parametrize(
    ("pattern", "named"),
    [
        ("_state/T01/state.json", "state.json"),
        ("records/*/*-02.parquet", "TP.2024-02.parquet"),
        ("skeletons/*/*-02-15.parquet", "TP.2024-02-15.parquet"),
        ("scada/*/*", "2024-03.parquet"),
    ],
)
def test_what_cannot_is_named_with_the_remedy(store, pattern, named):
    delete(store, pattern)
    with pytest.raises(InputError, match=f"{named}: is missing from the store. Run `beachmark verify"):
        update(write_farm(store.parent, scf=2))


def test_records_outlast_the_loss_of_both_their_files_and_the_list_of_files(store, whole):
    delete(store, "files/*/*")
    delete(store.parent, "data/T01/strain/1.parquet")
    save(strain_frame(ring_stress(1200, seed=1), start=STARTS[1])[:10], store.parent, "repeat.parquet")
    assert_same_tables(update(store.parent / "farm.toml"), whole)


def test_a_month_that_is_gone_from_both_store_and_archive_is_told_of(store, caplog):
    delete(store, "*/*/*-02*")
    delete(store.parent, "data/T01/strain/1.parquet")
    update(store.parent / "farm.toml")
    assert "2 records from 2024-02-15T00:00:00Z to 2024-02-15T00:20:00Z is missing from the store" in caplog.text


def test_a_weld_that_could_not_follow_its_new_settings_is_known_to_be_behind(store):
    turbine = Store(store).turbine("T01")
    require_accumulated(turbine, load_farm(store.parent).turbines[0].welds[0])
    delete(store, "skeletons/*/*-02-15.parquet")
    with pytest.raises(InputError, match="is missing"):
        update(write_farm(store.parent, scf=2))
    with pytest.raises(InputError, match="weld W1 of turbine T01 is not up to date"):
        require_accumulated(turbine, load_farm(store.parent).turbines[0].welds[0])


def test_a_day_of_skeletons_that_lacks_a_record_is_refused(store):
    delete(store, "skeletons/*/*-03-15.parquet")
    save(strain_frame(ring_stress(600), start=STARTS[2] + pd.Timedelta(hours=1)), store.parent, "later.parquet")
    with pytest.raises(InputError, match=r"TP\.2024-03-15\.parquet: does not hold the records"):
        update(store.parent / "farm.toml")


def test_a_changed_byte_is_never_read_as_another_number(store):
    path = store / "skeletons/T01/TP.2024-02-15.parquet"
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x40
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"TP\.2024-02-15\.parquet: is damaged .* Run `beachmark verify"):
        read_parquet(path)


@pytest.mark.parametrize("name", ["state.json", "journal.json"])
@pytest.mark.parametrize("text", ["", '{"todo": 3}'])
def test_a_damaged_commit_point_is_named(store, name, text):
    (store / "_state/T01" / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}: is damaged. Run `beachmark verify"):
        update(store.parent / "farm.toml")


def test_a_file_of_a_later_format_is_refused_also_without_the_marker(store):
    path = store / "files/T01/strain.parquet"
    pq.write_table(pq.read_table(path).replace_schema_metadata({"beachmark_format": "99"}), path)
    delete(store, "beachmark.json")
    with pytest.raises(InputError, match=r"has format 99.* Upgrade"):
        update(store.parent / "farm.toml")


def test_taking_the_lock_of_a_whole_turbine_does_not_list_its_days(store, monkeypatch):
    listed, listdir = [], os.listdir
    monkeypatch.setattr(os, "listdir", lambda folder: listed.append(folder.parent.name) or listdir(folder))
    with Store(store).turbine("T01").writing():
        assert "records" in listed
        assert "skeletons" not in listed
