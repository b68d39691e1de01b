"""Between numpy arrays and Arrow columns, without copies.

pyarrow's own conversions import pandas, which would add a third of a second to every command.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike, DTypeLike, NDArray

from connectors.store.files import TIME
from pipeline.arrays import Ints

_DTYPES = {TIME.id: "int64", pa.float32().id: "float32", pa.float64().id: "float64"}


def numbers(values: ArrayLike, dtype: DTypeLike = np.float64) -> pa.Array:
    array = np.ascontiguousarray(values, dtype)
    return pa.Array.from_buffers(pa.from_numpy_dtype(array.dtype), len(array), [None, pa.py_buffer(array)])


def times(time_us: ArrayLike) -> pa.Array:
    return numbers(time_us, np.int64).view(TIME)


def texts(values: Iterable[str]) -> pa.Array:
    return _joined(pa.string(), [value.encode(errors="backslashreplace") for value in values])


def repeated(text: str, rows: int) -> pa.Array:
    encoded = text.encode()
    return _ragged(pa.string(), np.arange(rows + 1) * len(encoded), encoded * rows)


def blobs(arrays: Iterable[NDArray[Any]]) -> pa.Array:
    """Each array's bytes as one value."""
    return _joined(pa.binary(), [array.tobytes() for array in arrays])


def ragged_blobs(edges: Ints, values: NDArray[Any]) -> pa.Array:
    """values[edges[i] : edges[i + 1]] as the bytes of row i."""
    values = np.ascontiguousarray(values)
    return _ragged(pa.binary(), edges * values.itemsize * int(np.prod(values.shape[1:])), values.reshape(-1))


def _joined(kind: pa.DataType, values: Sequence[bytes]) -> pa.Array:
    return _ragged(kind, np.cumsum([0, *map(len, values)]), b"".join(values))


def _ragged(kind: pa.DataType, offsets: Ints, data: Any) -> pa.Array:
    buffers = [None, pa.py_buffer(offsets.astype(np.int32)), pa.py_buffer(data)]
    return pa.Array.from_buffers(kind, len(offsets) - 1, buffers)


def array(table: pa.Table, name: str) -> NDArray[Any]:
    """A column of numbers, or of times as microseconds, that has no nulls."""
    column = _whole(table, name)
    dtype = np.dtype(_DTYPES.get(column.type.id) or str(column.type))
    if not len(column):
        return np.empty(0, dtype)
    return np.frombuffer(column.buffers()[1], dtype, len(column), column.offset * dtype.itemsize)


def ragged_array(table: pa.Table, name: str, dtype: DTypeLike) -> tuple[Ints, NDArray[Any]]:
    """A column of blobs as the edges of its rows, and their values end to end."""
    column, size = _whole(table, name), np.dtype(dtype).itemsize
    _, offsets, data = column.buffers()
    edges = np.frombuffer(offsets, np.int32, len(column) + 1, 4 * column.offset).astype(np.int64)
    values = np.frombuffer(data or b"", dtype, (edges[-1] - edges[0]) // size, edges[0])
    return (edges - edges[0]) // size, values


def _whole(table: pa.Table, name: str) -> pa.Array:
    chunks = table[name].chunks
    return chunks[0] if len(chunks) == 1 else pa.concat_arrays(chunks or [pa.nulls(0, table[name].type)])


def rows_where(table: pa.Table, keep: NDArray[np.bool_]) -> pa.Table:
    """The chosen rows, as slices: the store's choices are a few long runs."""
    if keep.all():
        return table
    runs = np.flatnonzero(np.diff(keep, prepend=False, append=False)).reshape(-1, 2)
    return pa.concat_tables([table.slice(first, last - first) for first, last in runs.tolist()] or [table.slice(0, 0)])


def in_time_order(tables: Sequence[pa.Table]) -> pa.Table:
    """The rows of all tables by `start`. Rows of one time keep their order."""
    table = pa.concat_tables(tables)
    start = array(table, "start")
    if (start[1:] >= start[:-1]).all():
        return table
    return table.take(numbers(np.argsort(start, kind="stable"), np.int64))


def same_rows(first: pa.Table, second: pa.Table) -> bool:
    """Whether two tables are equal, a NaN being equal to a NaN."""
    if first.schema != second.schema or len(first) != len(second):
        return False
    return all(
        np.array_equal(array(first, field.name), array(second, field.name), equal_nan=True)
        if pa.types.is_floating(field.type)
        else first[field.name].equals(second[field.name])
        for field in first.schema
    )
