"""The tables of the tracked view: `damage` by record, and `days` with the state and checkpoint of each day."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pyarrow as pa

from connectors.store.columns import array, blobs, numbers, ragged_array, ragged_blobs, repeated, rows_where, times
from connectors.store.files import TIME, parquet_names
from connectors.store.history import RECORD_QUANTITIES, angle_column, last_day
from connectors.store.store import TurbineStore
from connectors.store.tables import DAMAGE, DAYS, RECORDS
from pipeline.fatigue.history import CLASSES
from pipeline.tracking import STATE_COLUMNS, Checkpoint, WeldDay
from pipeline.units import DAY_US, RECORD_US, floor


def damage_rows(turbine: str, weld: str, days: Sequence[WeldDay]) -> pa.Table:
    """A column for each quantity and angle, so that an assessment reads a 36th of the table."""
    start = np.concatenate([day.record_start_us for day in days])
    by_record = np.concatenate([day.by_record for day in days], axis=2, dtype=np.float32)
    rows = len(start)
    columns = [
        repeated(turbine, rows),
        repeated(weld, rows),
        times(start),
        numbers(np.concatenate([day.coverage for day in days])),
        numbers(np.concatenate([day.level_shift_mpa for day in days])),
    ]
    values = numbers(by_record.transpose(1, 0, 2).ravel(), np.float32)
    columns += [values.slice(first, rows) for first in range(0, len(values), rows)]
    return pa.Table.from_arrays(columns, schema=_damage_schema(len(by_record)))


@cache
def _damage_schema(angles: int) -> pa.Schema:
    texts, floats = ("turbine", "weld"), ("coverage", "level_shift_mpa")
    by_angle = (angle_column(name, angle * 360 // angles) for name in RECORD_QUANTITIES for angle in range(angles))
    fields = dict.fromkeys(texts, pa.string()) | {"start": TIME} | dict.fromkeys(floats, pa.float64())
    return pa.schema(fields | dict.fromkeys(by_angle, pa.float32()))


def day_rows(turbine: str, weld: str, days: Sequence[WeldDay]) -> pa.Table:
    angles = len(days[0].states)
    rows = angles * len(days)
    states = np.concatenate([day.states for day in days])
    sums = np.concatenate([day.checkpoint.class_sums for day in days]).reshape(rows, CLASSES * 2)
    return pa.table(
        {
            "turbine": repeated(turbine, rows),
            "weld": repeated(weld, rows),
            "start": times(np.repeat([day.start_us for day in days], angles)),
            "last_record": times(np.repeat([day.checkpoint.last_record_us for day in days], angles)),
            "angle_deg": numbers(np.tile(np.arange(angles) * 360 // angles, len(days)), np.int16),
            **{name: numbers(values) for name, values in zip(STATE_COLUMNS, states.T, strict=True)},
            **{
                name: numbers(np.concatenate([getattr(day, name) for day in days]))
                for name in ("lowest_mpa", "highest_mpa", "mean_mpa")
            },
            "class_sums": ragged_blobs(np.arange(rows + 1), sums),
            "checkpoint": blobs(state for day in days for state in day.checkpoint.states),
        }
    )


def first_lost_month(store: TurbineStore, weld: str, ring: str, until_us: int) -> int | None:
    """The start of the first month before that time whose files of the weld have been deleted."""
    records = {name.split(".")[-2] for name in store.names(RECORDS, ring)}
    names = (parquet_names(store.folder(table)) for table in (DAMAGE, DAYS))
    damage, days = ({name.split(".")[-2] for name in own if name.startswith(DAYS.prefix(weld))} for own in names)
    # The two tables are written together, so a day file that only one of them has was deleted from the other.
    for month in sorted(records - ((damage & days) - {period[:7] for period in damage ^ days})):
        start_us, end_us = RECORDS.span(f"{month}.parquet")
        rows = store.read(RECORDS, ["coverage"], ring, start_us, min(end_us, until_us)) if start_us < until_us else None
        if rows and array(rows, "coverage").any():
            return start_us
    return None


def checkpoint_before(store: TurbineStore, weld: str, time_us: int, rows: pa.Table | None) -> Checkpoint | None:
    """The last one that rests only on records from before that time. `rows` has the weld's `days` of that day."""
    last = array(rows, "last_record") if rows else np.empty(0)
    if len(early := last[last + RECORD_US <= time_us]):
        rows = rows_where(rows, last == early[-1])
    else:
        rows = last_day(store, weld, floor(time_us, DAY_US), ["last_record", "checkpoint", "class_sums"])
    if rows is None:
        return None
    edges, states = ragged_array(rows, "checkpoint", np.float64)
    sums = ragged_array(rows, "class_sums", np.float32)[1].reshape(-1, CLASSES, 2)
    return Checkpoint(int(array(rows, "last_record")[0]), np.split(states.copy(), edges[1:-1]), sums)
