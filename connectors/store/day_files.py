"""The newest days of a month's table as files of their own, so that a live record costs the same on any day.

`TP.2024-03_31.parquet` follows `TP.2024-03.parquet`: its rows are all later, and none stands in both. A day file exists
only beside its month's file, and goes when that is written again.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from connectors.store.columns import array, rows_where
from connectors.store.files import read_parquet
from connectors.store.store import TurbineStore
from connectors.store.tables import TABLES, Table, is_day_file, month_name
from connectors.store.transaction import Move, Staging, day_files
from pipeline.units import DAY_US, floor


@dataclass(frozen=True)
class Rewrite:
    """The stored rows that have to be written again if a month changes from some time on."""

    table: Table
    key: str | None
    from_us: int
    by_day: bool
    rows: pa.Table | None = None
    days: list[Path] | None = None  # the day files that hold them; None where they are the whole month

    @classmethod
    def of(cls, store: TurbineStore, table: Table, key: str | None, from_us: int, by_day: bool) -> "Rewrite":
        """With `by_day`, the month's file is left alone if all its rows are of earlier days."""
        month, first = store.folder(table) / table.file_name(key, from_us), table.day_name(key, from_us)
        if by_day and month.exists():
            days = day_files(month)
            if (days and days[0].name <= first) or _last_start(month) < floor(from_us, DAY_US):
                days = [path for path in days if path.name >= first]
                rows = pa.concat_tables(map(read_parquet, days)) if days else None
                return cls(table, key, from_us, by_day, rows, days)
        return cls(table, key, from_us, by_day, store.read_file(table, key, from_us), None)

    def stage(self, staging: Staging, rows: pa.Table) -> list[Move]:
        """Stage these rows in the place of `self.rows`. With `by_day`, a whole month's last day is set apart."""
        day = array(rows, "start") // DAY_US if len(rows) else np.empty(0, np.int64)
        apart = np.unique(day).tolist()
        if self.days is None:
            apart = apart[1:][-1:] if self.by_day else []
            files = {self.table.file_name(self.key, self.from_us): rows_where(rows, day < apart[0]) if apart else rows}
        else:
            files = {path.name: pa.table({}) for path in self.days}
        files |= {self.table.day_name(self.key, each * DAY_US): rows_where(rows, day == each) for each in apart}
        return [staging.write(self.table, name, own) for name, own in files.items()]


def fold_days(store: TurbineStore, keep_newest: bool = False) -> None:
    """Move the rows of a turbine's day files into their months' files. The caller holds the turbine's lock.

    `keep_newest` leaves the last day file of each ring and weld, to which the next record is likely to go.
    """
    due = [(table, due) for table in TABLES.values() for due in _due_months(store, table, keep_newest).items()]
    if not due:
        return
    with store.transaction() as transaction:
        for table, (month, stays) in due:
            days = [path for path in day_files(month) if path != stays]
            rows = pa.concat_tables(map(read_parquet, [month, *days]))
            transaction.write(table, month.name, rows)
            if stays:
                transaction.write(table, stays.name, read_parquet(stays))


def has_days_to_fold(store: TurbineStore, keep_newest: bool) -> bool:
    """Whether `fold_days` has anything to do. This needs no lock."""
    return any(_due_months(store, table, keep_newest) for table in TABLES.values())


def _due_months(store: TurbineStore, table: Table, keep_newest: bool) -> dict[Path, Path | None]:
    """Each month's file that has days to take in, with its day file that stays, if one does."""
    files = store.files(table) if table.period == "M" else []
    newest = {path.name.partition(".")[0] if table.key else "": path for path in files}
    staying = {month_name(path.name): path for path in newest.values() if keep_newest and is_day_file(path.name)}
    months = [month_name(path.name) for path in files if is_day_file(path.name) and path not in staying.values()]
    return {store.folder(table) / month: staying.get(month) for month in months}


def _last_start(path: Path) -> int:
    return int(array(read_parquet(path, ["start"]), "start")[-1])
