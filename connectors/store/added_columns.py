"""The columns that a table has gained since format 1, and the value that stands for "missing" in each.

A file of an earlier format is read as if it had them, and the migration writes them into it. They come last in every
file, in the order given here.
"""

from typing import NamedTuple

import numpy as np
import pyarrow as pa


class Added(NamedTuple):
    """A column's type, its value in earlier rows (None for null), and the format that brought it."""

    kind: pa.DataType
    missing: float | str | None = None
    since: int = 2

    def column(self, rows: int) -> pa.Array:
        """The missing value for each row. It is made from buffers, because `pa.array` imports pandas."""
        if self.missing is None:
            return pa.nulls(rows, self.kind)
        if isinstance(self.missing, str):
            text = self.missing.encode()
            buffers = [pa.py_buffer(np.arange(rows + 1, dtype=np.int32) * len(text)), pa.py_buffer(text * rows)]
        else:
            dtype = "int64" if pa.types.is_timestamp(self.kind) else self.kind.to_pandas_dtype()
            buffers = [pa.py_buffer(np.full(rows, self.missing, dtype))]
        return pa.Array.from_buffers(self.kind, rows, [None, *buffers])


NUMBER = Added(pa.float64(), np.nan)
TEXT = Added(pa.string(), "")

_RECORDS = dict.fromkeys(("frequency_hz", "damping_ratio"), NUMBER)

_CONDITIONS = dict.fromkeys(("wind_speed_sd_m_s", "power_sd_kw", "nacelle_acceleration_m_s2"), NUMBER)

_ASSESSMENTS = {  # missing is null here
    "governing_place": Added(pa.string()),
    "governing_model": Added(pa.string()),
    "full_year_life_years": Added(pa.float64()),
    "dff": Added(pa.float64()),
    "governing_angle_deg": Added(pa.float64()),
}

_FILES = {
    **dict.fromkeys(("first_sample", "last_sample"), Added(pa.timestamp("us", "UTC"), 0)),
    "content": TEXT,
    "rolling": Added(pa.int8(), 0),
    "clock": TEXT,
}

ADDED = {
    "records": _RECORDS,
    "scada": _CONDITIONS,
    "metocean": _CONDITIONS,
    "assessments": _ASSESSMENTS,
    "latest": _ASSESSMENTS,
    "files": _FILES,
}


def added_after(table: str, written_as: int) -> dict[str, Added]:
    """The columns that a table's file of that format does not have."""
    return {name: added for name, added in ADDED.get(table, {}).items() if added.since > written_as}


def with_added_columns(table: str, rows: pa.Table) -> pa.Table:
    """The rows with all of the table's added columns, last and in order. Those that they lack are missing values."""
    added = ADDED.get(table)
    if not added or rows.column_names[-len(added) :] == list(added):
        return rows
    own = {name: rows[name] for name in rows.column_names}
    last = {name: own.pop(name) if name in own else added[name].column(len(rows)) for name in added}
    return pa.table(own | last)
