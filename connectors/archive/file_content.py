"""Digests by which a source file is known again under another name, or after it has grown or had its clock corrected.

They read a small part of a file, and only of one that is being taken in anyway.
"""

import hashlib
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from connectors.readers.column_names import match_columns
from pipeline.arrays import Floats

BYTES, VALUES = "b", "v"  # the first letter of each kind of digest

_BLOCK_BYTES = 2**14
_FIRST_VALUES = 32
_LOOKED_AT = 2048


def bytes_digest(path: Path) -> str:
    """A digest of the file's size and of a block from its start, its middle and its end."""
    with path.open("rb", buffering=0) as file:
        size = os.fstat(file.fileno()).st_size
        digest = hashlib.sha256(str(size).encode())
        for place in (0, size // 2, max(size - _BLOCK_BYTES, 0)):
            file.seek(place)
            digest.update(file.read(_BLOCK_BYTES))
    return BYTES + digest.hexdigest()[:20]


def values_digest(channels: Iterable[Floats]) -> str:
    """A digest of the first values of the first lively channel, whatever their stamps and the file's format.

    It is empty where no channel has values that another time could not have too: too few, at rest, or periodic.
    """
    for channel in channels:
        values = channel[:_LOOKED_AT]
        values = values[np.isfinite(values)]
        first = values[:_FIRST_VALUES]
        if len(first) == _FIRST_VALUES and len(set(first.tolist())) > _FIRST_VALUES // 3 and not _recurs(first, values):
            return VALUES + hashlib.sha256(" ".join(map("{:.5g}".format, first.tolist())).encode()).hexdigest()[:20]
    return ""


def parquet_channels(path: Path, columns: Sequence[str]) -> Iterator[Floats]:
    """The first values of each wanted column of numbers. Only their first pages are read."""
    import pyarrow.parquet as pq

    with pa.OSFile(str(path)) as source:
        file = pq.ParquetFile(source, buffer_size=2**16, pre_buffer=False)
        names = file.schema.names
        for place in match_columns(columns, names):
            if place is not None:
                column = next(file.iter_batches(_LOOKED_AT, columns=[names[place]], use_threads=False)).column(0)
                if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
                    yield np.from_dlpack(column.drop_null() if column.null_count else column).astype(np.float64)


def _recurs(first: Floats, values: Floats) -> bool:
    margin = 1e-4 * np.abs(first).max()
    later = np.flatnonzero(np.abs(values[1 : len(values) - len(first) + 1] - first[0]) <= margin) + 1
    return bool((np.abs(values[later[:, None] + np.arange(len(first))] - first) <= margin).all(axis=1).any())
