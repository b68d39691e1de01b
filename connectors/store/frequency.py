"""The table `frequency`: a turbine's first frequency and damping by day. Each assessment makes it from `records`."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from connectors.store.columns import array, numbers, repeated, same_rows, times
from connectors.store.files import read_parquet
from connectors.store.store import TurbineStore
from connectors.store.tables import RECORDS
from pipeline.errors import InputError
from pipeline.frequency.days import MODE_COLUMNS, Days, daily_modes

FREQUENCY, FREQUENCY_FILE = "frequency", "days.parquet"


def days_from_records(store: TurbineStore, ring_ids: Sequence[str], until_us: int) -> Days:
    """Works out the days before that time. Each record counts once, by the first of the rings that shows a mode."""
    parts = [rows for ring in ring_ids if (rows := store.read(RECORDS, MODE_COLUMNS, ring, end_us=until_us))]
    if not parts:
        return Days.none()
    rows = pa.concat_tables(parts)
    start, frequency, damping = (array(rows, name) for name in ("start", *MODE_COLUMNS))
    found = np.flatnonzero(np.isfinite(frequency))
    once = found[np.unique(start[found], return_index=True)[1]]
    return daily_modes(start[once], frequency[once], damping[once])


def write_days(store: TurbineStore, days: Days) -> None:
    """Stores the days, unless the store holds just those. It is for the holder of the turbine's lock."""
    rows, stored = _rows(store.id, days), frequency_rows(store)
    path = store.folder(FREQUENCY) / FREQUENCY_FILE
    if rows and not (stored and same_rows(rows, stored)):
        with store.transaction() as transaction:
            transaction.write(FREQUENCY, FREQUENCY_FILE, rows)
    elif not rows:
        path.unlink(missing_ok=True)


def frequency_rows(store: TurbineStore) -> pa.Table | None:
    """Reads the table. A damaged file counts as none: the next assessment makes it again."""
    try:
        return read_parquet(store.folder(FREQUENCY) / FREQUENCY_FILE)
    except (FileNotFoundError, InputError):
        return None


def read_days(store: TurbineStore) -> Days:
    """Reads the days up to the latest assessment's date."""
    rows = frequency_rows(store)
    return Days(*(array(rows, name) for name in ("start", *MODE_COLUMNS, "records"))) if rows else Days.none()


def _rows(turbine: str, days: Days) -> pa.Table:
    return pa.table(
        {
            "turbine": repeated(turbine, len(days.start_us)),
            "start": times(days.start_us),
            **{name: numbers(getattr(days, name)) for name in MODE_COLUMNS},
            "records": numbers(days.records, np.int64),
        }
    )
