"""The tables that the replay writes, and the names of their files."""

from dataclasses import dataclass

import numpy as np

from connectors.store.names import safe_name


@dataclass(frozen=True)
class Table:
    """A folder of the store, with a folder for each turbine and a file for each key and period."""

    name: str
    key: str | None  # the column that splits a turbine's files: "ring" or "weld"
    period: str  # numpy's code: "M" for a month, "D" for a day

    def file_name(self, key: str | None, time_us: int) -> str:
        period = np.datetime64(int(time_us), "us").astype(f"datetime64[{self.period}]")
        return f"{self.prefix(key)}{period}.parquet"

    def day_name(self, key: str | None, time_us: int) -> str:
        """The name of a day file, which sorts after its month's file and before the next month's."""
        day = str(np.datetime64(int(time_us), "us").astype("datetime64[D]"))
        return f"{self.prefix(key)}{day[:-3]}_{day[-2:]}.parquet"

    def prefix(self, key: str | None) -> str:
        return "" if key is None else f"{safe_name(key)}."

    def span(self, file_name: str) -> tuple[int, int]:
        """From when, and up to when, a file of this name holds rows. That of a day file is its month."""
        return _span(np.datetime64(month_name(file_name).split(".")[-2]))


def is_day_file(name: str) -> bool:
    """Whether it holds a day that live counting has put beside its month's file. See `day_files`."""
    return name[-11:-10] == "_"


def month_name(name: str) -> str:
    """For a day file, the name of its month's file; for any other, its own."""
    return f"{name[:-11]}.parquet" if is_day_file(name) else name


def month_span(time_us: int) -> tuple[int, int]:
    return _span(np.datetime64(int(time_us), "us").astype("datetime64[M]"))


def _span(period: np.datetime64) -> tuple[int, int]:
    start, end = np.array([period, period + 1]).astype("datetime64[us]").astype(np.int64).tolist()
    return start, end


RECORDS = Table("records", "ring", "M")
FAULTS = Table("faults", "ring", "M")
SKELETONS = Table("skeletons", "ring", "D")
SCADA = Table("scada", None, "M")
METOCEAN = Table("metocean", None, "M")
DAMAGE = Table("damage", "weld", "M")
DAYS = Table("days", "weld", "M")

TABLES = {table.name: table for table in (RECORDS, FAULTS, SKELETONS, SCADA, METOCEAN, DAMAGE, DAYS)}
