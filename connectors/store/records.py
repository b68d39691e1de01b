"""The `records` and `faults` tables."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from connectors.store.columns import array, numbers, repeated, rows_where, texts, times
from connectors.store.files import read_parquet
from connectors.store.skeletons import require_skeletons, to_skeletons
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, RECORDS, SKELETONS
from pipeline.counting import STATISTICS, Record
from pipeline.frequency.days import MODE_COLUMNS
from pipeline.signals.summary import SUMMARY_COLUMNS
from pipeline.spans import FOREVER, Span, of_records
from pipeline.units import DAY_US

_VALUES = (*STATISTICS, *SUMMARY_COLUMNS)


def record_rows(turbine: str, ring: str, records: Sequence[Record]) -> pa.Table:
    return pa.table(
        {
            "turbine": repeated(turbine, len(records)),
            "ring": repeated(ring, len(records)),
            "start": times([record.start_us for record in records]),
            "coverage": numbers([record.coverage for record in records]),
            "flags": texts(" ".join(record.flags) for record in records),
            "samples": numbers([record.samples for record in records], np.int64),
            "first_sample": times([record.first_us for record in records]),
            "last_sample": times([record.last_us for record in records]),
            **{name: numbers([record.values[name] for record in records]) for name in _VALUES},
            "settings": texts(record.settings for record in records),
            **{name: numbers([record.values.get(name, np.nan) for record in records]) for name in MODE_COLUMNS},
        }
    )


def fault_rows(turbine: str, ring: str, records: Sequence[Record]) -> pa.Table:
    faults = [(record.start_us, *fault) for record in records for fault in record.faults]
    return pa.table(
        {
            "turbine": repeated(turbine, len(faults)),
            "ring": repeated(ring, len(faults)),
            "start": times([fault[0] for fault in faults]),
            "gauge": texts(fault[1] for fault in faults),
            "reason": texts(fault[2] for fault in faults),
            "samples": numbers([fault[3] for fault in faults], np.int64),
        }
    )


def read_records(store: TurbineStore, ring: str, day_us: int) -> dict[int, Record]:
    """A day's stored records, whole, by their start."""
    rows, faults, skeletons = (
        store.read(table, key=ring, start_us=day_us, end_us=day_us + DAY_US) for table in (RECORDS, FAULTS, SKELETONS)
    )
    if rows is None:
        return {}
    usable_us = array(rows, "start")[array(rows, "coverage") > 0]
    require_skeletons(store, ring, day_us, skeletons, usable_us)
    columns = {name: array(rows, name).tolist() for name in ("start", "first_sample", "last_sample")}
    others = rows.drop_columns(list(columns)).to_pylist()
    records = {}
    for row, start, first, last in zip(others, *columns.values(), strict=True):
        own_faults, own_skeletons = _of_record(faults, start), _of_record(skeletons, start)
        found = own_faults.select(["gauge", "reason", "samples"]).to_pylist() if own_faults else []
        records[start] = Record(
            start,
            row["samples"],
            first,
            last,
            row["coverage"],
            tuple(row["flags"].split()),
            tuple((fault["gauge"], fault["reason"], fault["samples"]) for fault in found),
            {name: row[name] for name in (*_VALUES, *MODE_COLUMNS)},
            to_skeletons(own_skeletons) if own_skeletons else None,
            row["settings"],
        )
    return records


def record_spans(store: TurbineStore, ring: str) -> list[Span]:
    rows = store.read(RECORDS, [], ring)
    return of_records(array(rows, "start").tolist()) if rows else []


def stored_rings(store: TurbineStore, start_us: int = -FOREVER, end_us: int = FOREVER) -> list[str]:
    """The ids of the rings that have records in those months, also of rings that have left the farm file."""
    paths = {path.name.partition(".")[0]: path for path in store.files(RECORDS, None, start_us, end_us)}
    return [read_parquet(path, ["ring"])["ring"][0].as_py() for path in paths.values()]


def _of_record(rows: pa.Table | None, start_us: int) -> pa.Table | None:
    return rows and rows_where(rows, array(rows, "start") == start_us)
