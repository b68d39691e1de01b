"""CSV in which users' text stays text."""

import csv
import math
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import IO, Any


def cell(value: Any) -> Any:
    """A value as it stands in CSV. Text that a spreadsheet would run as a formula gets an apostrophe before it."""
    if isinstance(value, str):
        return f"'{value}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else value
    if isinstance(value, datetime):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, float) and math.isnan(value):
        return None
    return value


def write_rows(stream: IO[str], rows: Iterable[Sequence[Any]]) -> None:
    """Write rows, the header among them. Missing values are empty cells, and times are ISO 8601."""
    csv.writer(stream, lineterminator="\n").writerows([cell(value) for value in row] for row in rows)
