import json
import shutil
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from connectors.store import migration
from connectors.store.added_columns import ADDED, NUMBER, TEXT, Added
from connectors.store.files import read_parquet
from connectors.store.store import Store
from pipeline.errors import InputError

FORMAT_1 = Path(__file__).parents[2] / "format_1"


@pytest.fixture
def store(tmp_path, monkeypatch):
    """A store of format 1, in a version in which every table that can gain columns has gained some."""
    for table, added in ADDED.items():
        more = {"a_number": NUMBER, "a_text": TEXT, "a_null": Added(pa.float64())}
        monkeypatch.setitem(ADDED, table, added | more)
    return Path(shutil.copytree(FORMAT_1 / "store", tmp_path / "store"))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_reading_a_store_of_format_1_writes_nothing(tmp_path, run):
    store = shutil.copytree(FORMAT_1 / "store", tmp_path / "store")
    farm, before = shutil.copy(FORMAT_1 / "farm.toml", tmp_path), contents(store)
    for command in (["status", farm], ["export", farm, "scada"], ["dashboard", farm]):
        run(*command)
    assert contents(store) == before


def test_added_columns_are_missing_values_in_earlier_files(store):
    path = store / "scada" / "T01" / "2024-01.parquet"
    rows = read_parquet(path, ["a_text", "start", "a_number", "a_null"])
    assert rows.column_names == ["a_text", "start", "a_number", "a_null"]
    assert set(rows["a_text"].to_pylist()) == {""}
    assert np.isnan(rows["a_number"].to_numpy()).all()
    assert rows["a_null"].null_count == len(read_parquet(path, ["a_number"])) == pq.read_metadata(path).num_rows


@pytest.mark.parametrize(("written_as", "columns"), [("1", ["samples"]), ("2", ["a_number"]), ("2", None)])
def test_a_file_without_a_column_of_its_own_format_is_refused(store, written_as, columns):
    path = store / "scada" / "T01" / "2024-01.parquet"
    pq.write_table(
        pq.read_table(path, columns=["start"]).replace_schema_metadata({"beachmark_format": written_as}), path
    )
    with pytest.raises(InputError, match="is damaged"):
        read_parquet(path, columns)


@pytest.mark.parametrize("killed_after", [None, 0, 5])
def test_the_first_writer_migrates_every_turbine_and_goes_on_after_a_kill(store, monkeypatch, killed_after):
    before = {table: pd.read_parquet(store / table) for table in ADDED}
    if killed_after is not None:
        write, allowed = migration.write_parquet, iter(range(killed_after))
        with monkeypatch.context() as patch:
            patch.setattr(migration, "write_parquet", lambda *arguments: (next(allowed), write(*arguments)))
            with pytest.raises(StopIteration):
                Store(store).create()
    with Store(store).turbine("another").writing():
        assert json.loads((store / "beachmark.json").read_text())["format"] == 2
    for table, rows in before.items():
        names = [*rows.columns, *ADDED[table]]
        assert {tuple(pq.read_schema(path).names) for path in (store / table).glob("*/*.parquet")} == {tuple(names)}
        pd.testing.assert_frame_equal(pd.read_parquet(store / table)[rows.columns], rows)
        assert duckdb.sql(f"select * from '{store / table}/*/*.parquet'").df().shape == (len(rows), len(names))
