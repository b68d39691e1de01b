import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from connectors.store.columns import array, numbers, rows_where, times
from connectors.store.day_files import Rewrite, fold_days
from connectors.store.store import Store
from connectors.store.tables import DAMAGE
from pipeline.units import DAY_US

MARCH_US, STEP_US = 1_709_251_200_000_000, DAY_US // 2


def rewrite(store, first, count, value, by_day=True):
    """From the half-day `first` of March on, the table has `count` rows of that value."""
    from_us = MARCH_US + first * STEP_US
    part = Rewrite.of(store, DAMAGE, "W_1", from_us, by_day)
    new = pa.table({"start": times(from_us + STEP_US * np.arange(count)), "value": numbers([value] * count)})
    earlier = [rows_where(part.rows, array(part.rows, "start") < from_us)] if part.rows else []
    with store.transaction() as transaction:
        transaction.add(part.stage(transaction.staging, pa.concat_tables([*earlier, new])))


def test_a_later_day_leaves_the_months_file_alone_until_it_is_folded(tmp_path):
    store = Store(tmp_path).turbine("T01")
    rewrite(store, 0, 58, 1, by_day=False)
    month = store.folder(DAMAGE) / DAMAGE.file_name("W_1", MARCH_US)
    before = month.read_bytes()
    for first in range(58, 62):
        rewrite(store, first, 1, 2)
    assert month.read_bytes() == before
    assert [path.name for path in store.files(DAMAGE, "W_1", MARCH_US + 30 * DAY_US)] == ["W_1.2024-03_31.parquet"]
    fold_days(store, keep_newest=True)
    assert [path.name for path in store.files(DAMAGE)] == [month.name, "W_1.2024-03_31.parquet"]
    fold_days(store)
    assert store.files(DAMAGE) == [month]
    assert pd.read_parquet(month)["value"].tolist() == [1] * 58 + [2] * 4


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 4), st.sampled_from("ddddmfk")), min_size=4, max_size=8))
def test_every_reader_finds_each_row_once_whatever_was_rewritten_or_folded(tmp_path_factory, steps):
    store, model = Store(tmp_path_factory.mktemp("store")).turbine("T01"), {0: -1}
    rewrite(store, 0, 1, -1)
    for value, (first, count, how) in enumerate(steps):
        rewrite(store, first + 1, count, value, by_day=how != "m")
        model = {at: held for at, held in model.items() if at <= first}
        model |= dict.fromkeys(range(first + 1, first + 1 + count), value)
        if how in "fk":
            fold_days(store, keep_newest=how == "k")
        assert store.read_file(DAMAGE, "W_1", MARCH_US)["value"].to_pylist() == list(model.values())
        later = store.read(DAMAGE, ["value"], "W_1", MARCH_US + 5 * STEP_US)
        assert (later["value"].to_pylist() if later else []) == [held for at, held in model.items() if at >= 5]
    assert pd.read_parquet(store.root / "damage")["value"].tolist() == pytest.approx(list(model.values()))
