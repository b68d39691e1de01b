"""What every format is turned into: named columns that can be read in batches, as often as needed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pyarrow as pa

from connectors.readers import limits
from connectors.readers.findings import Findings
from connectors.settings.sources import Source
from pipeline.arrays import Floats, Ints
from pipeline.errors import InputError

Column = Any  # a numpy array, or an Arrow array, chunked or not
_TEXT_TYPES = {kind().id for kind in (pa.string, pa.large_string, pa.string_view, pa.binary, pa.large_binary, pa.null)}
TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
Kind = Literal["number", "stamp", "date", "clock", "half", "text", "empty"]  # a time of day; AM or PM


@dataclass(frozen=True)
class Hints:
    """What helps a format's reader to understand a file, and where it reports."""

    source: Source
    wanted: tuple[str, ...]
    findings: Findings


@dataclass(frozen=True)
class Batch:
    columns: Sequence[Column]
    rows: range | Ints  # the number of each row, as the user would count it


@dataclass(frozen=True)
class Table:
    """`read(places, verbatim)` gives the columns at `places`; those in `verbatim` are not taken for numbers."""

    description: str
    names: tuple[str, ...]
    units: tuple[str, ...]  # empty where none is declared
    kind: Callable[[int], Kind]
    read: Callable[[Sequence[int], Sequence[int]], Iterator[Batch]]
    label: str = ""  # the sheet, group or member, where a file has several tables
    row_word: str = "row"
    clock: tuple[int, ...] = ()  # the time columns, where the format prescribes them
    timezone: str | None = None  # likewise
    fills: tuple[float, ...] = ()  # likewise, what stands for a missing value in each column
    decimal: str | None = None  # the decimal mark, where the file shows it
    member: str = ""  # its name in a zip file
    start: str | None = None  # when the recording began, as the header spells it
    dated: bool = False  # the format itself says that its time counts from `start`
    step_s: float | None = None  # between samples, as the header gives it
    question: tuple[str, str] | None = None  # a setting that it cannot be read without, and the refusal

    def __post_init__(self) -> None:
        refuse_too_wide(len(self.names))


def refuse_too_wide(columns: int) -> None:
    if columns > limits.COLUMNS:
        raise InputError(
            f"{columns} columns, and the limit is {limits.COLUMNS}. Export fewer channels, with one row for each time."
        )


def refuse_too_large(size_bytes: int, remedy: str) -> None:
    if size_bytes > limits.IN_MEMORY_BYTES:
        raise InputError(
            f"{size_bytes >> 20} MB unpacked, and the limit for this format is {limits.IN_MEMORY_BYTES >> 20} MB. "
            + remedy
        )


def sliced(length: int, cut: Callable[[int, int, int], Column], first_row: int = 1) -> Callable[..., Iterator[Batch]]:
    """A table's `read`, from a function `cut(place, first, last)` that gives a stretch of one column."""

    def read(places: Sequence[int], _verbatim: Sequence[int]) -> Iterator[Batch]:
        for first in range(0, length, limits.BATCH_ROWS):
            last = min(first + limits.BATCH_ROWS, length)
            yield Batch([cut(place, first, last) for place in places], range(first + first_row, last + first_row))

    return read


def is_text(column: Column) -> bool:
    if isinstance(column, np.ndarray):
        return column.dtype.kind in "OUS"
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    return kind.id in _TEXT_TYPES


def texts(column: Column) -> pa.StringArray:
    """Any column as one array of text, in which a missing cell is empty."""
    if isinstance(column, np.ndarray):
        column = pa.array(column, from_pandas=column.dtype.kind == "O")
    column = column.cast(pa.string())
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    return column.fill_null("") if column.null_count else column


def blank_values(channels: int, rows: int) -> Floats:
    """From Arrow's pool, which keeps its pages, where numpy would fault in new ones for every record."""
    return np.frombuffer(pa.allocate_buffer(8 * channels * rows)).reshape(channels, rows)


def unpacked(column: Column, dtype: Any, missing: float, out: Any = None) -> Any:
    """An Arrow column of fixed width as numpy, copied once at most. Arrow's own `to_numpy` would import pandas."""
    chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
    if out is None and len(chunks) == 1 and len(column) and not column.null_count:
        view = np.frombuffer(chunks[0].buffers()[1], dtype, len(column), chunks[0].offset * np.dtype(dtype).itemsize)
        return view if view.flags.writeable else view.copy()
    out = np.empty(len(column), dtype) if out is None else out
    first = 0
    for chunk in chunks:
        if not len(chunk):
            continue
        validity, data = chunk.buffers()
        piece = out[first : first + len(chunk)]
        piece[:] = np.frombuffer(data, dtype, len(chunk), chunk.offset * np.dtype(dtype).itemsize)
        if chunk.null_count:
            present = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
            piece[present[chunk.offset : chunk.offset + len(chunk)] == 0] = missing
        first += len(chunk)
    return out
