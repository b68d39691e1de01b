"""Parquet files that appear whole or not at all, and that every usual reader opens alike."""

import json
import os
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from connectors.store import checksums
from connectors.store.added_columns import ADDED, added_after, with_added_columns
from connectors.store.refusals import damaged, later_format
from connectors.store.version import FORMAT_VERSION

TIME = pa.timestamp("us", "UTC")

OPEN_FILE_PATIENCE_S = 10.0 if os.name == "nt" else 0.0

_BUFFER_BYTES = 2**16
_BATCH_ROWS = 8192
_READING = {"pre_buffer": False, "page_checksum_verification": True}


def write_parquet(
    path: Path, table: pa.Table, row_group_size: int | None = None, *, compress: bool = True, sync_folder: bool = True
) -> None:
    """Write the table durably under its final name."""
    content = pa.BufferOutputStream()
    with _writer(content, table.schema, compress) as writer:
        writer.write_table(table, row_group_size)
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True, exist_ok=True)
    _write_whole(path, checksums.sealed(memoryview(content.getvalue())))
    if sync_folder:
        sync(path.parent)


@contextmanager
def parquet_writer(path: Path, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
    """Write a file that is too large for the memory, a table at a time."""
    with pa.BufferedOutputStream(pa.OSFile(str(path), "wb"), _BUFFER_BYTES) as file, _writer(file, schema) as writer:
        yield writer
    checksums.seal(path)


def _writer(file: pa.NativeFile, schema: pa.Schema, compress: bool = True) -> pq.ParquetWriter:
    """A writer that uses only the encodings that fastparquet reads rightly."""
    texts, times, pandas = _described(schema.serialize().to_pybytes())
    writer = pq.ParquetWriter(
        file,
        schema,
        compression="zstd" if compress else "none",
        use_dictionary=texts,
        write_statistics=times,
        write_batch_size=_BATCH_ROWS,
        write_page_checksum=True,  # else a byte that the disk has changed is read as another number
        data_page_version="1.0",
        store_schema=False,  # Parquet's own types say it all, and Arrow's copy slows every read of a wide table
    )
    metadata = {b"beachmark_format": str(FORMAT_VERSION), b"pandas": pandas}
    writer.add_key_value_metadata({**(schema.metadata or {}), **metadata, checksums.KEY: checksums.BLANK})
    return writer


def replace_file(new: Path, path: Path) -> None:
    """Rename a file over another."""
    _patiently(lambda: new.replace(path))


def remove_file(path: Path) -> None:
    _patiently(lambda: path.unlink(missing_ok=True))


def _patiently(change: Callable[[], object]) -> None:
    """Windows refuses to change a file while a reader or a virus scanner has it open, so that is tried again."""
    deadline = time.monotonic() + OPEN_FILE_PATIENCE_S
    while True:
        try:
            change()
            return
        except PermissionError:
            if time.monotonic() >= deadline:
                raise
            time.sleep(0.05)


def write_text(path: Path, text: str) -> None:
    _write_whole(path, [text.encode()])
    sync(path.parent)


def _write_whole(path: Path, pieces: Sequence[bytes | memoryview]) -> None:
    """Put the content on the disk, and only then under its name."""
    scratch = _scratch(path)
    try:
        with scratch.open("wb") as file:
            file.writelines(pieces)
            file.flush()
            os.fsync(file.fileno())
        replace_file(scratch, path)
    except BaseException:
        scratch.unlink(missing_ok=True)
        raise


@contextmanager
def open_parquet(path: Path) -> Iterator[pq.ParquetFile]:
    """A file of the store, whose pages are checked as they are read."""
    with pa.OSFile(str(path)) as source:
        yield pq.ParquetFile(source, **_READING)


def read_parquet(path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    """A file's rows. Columns that its table gained after the file's format hold missing values."""
    table = path.parent.parent.name
    with _readable(path) as (file, written_as):
        later, places = added_after(table, written_as), None
        if columns is not None:
            stored = {name: place for place, name in enumerate(file.schema_arrow.names)}
            places = [stored[name] for name in columns if name in stored]
        rows = file.read_all(places, use_threads=False)
        whole = len(rows) == file.metadata.num_rows
    if later:
        rows = with_added_columns(table, rows)
    wanted = ADDED.get(table, ()) if columns is None else columns
    if not whole or (wanted and not set(wanted) <= set(rows.schema.names)):
        raise damaged(path, "is damaged (rows or columns are missing)")
    return (rows.select(columns) if later and columns is not None else rows).replace_schema_metadata()


def read_pages(path: Path) -> None:
    """Read a file through, a row group at a time, to have the checksums of its pages checked."""
    with _readable(path) as (file, _):
        rows = sum(len(file.read_row_group(group, use_threads=False)) for group in range(file.num_row_groups))
        whole = rows == file.metadata.num_rows
    if not whole:
        raise damaged(path, "is damaged (rows are missing)")


def file_format(path: Path) -> int:
    with _readable(path) as (_, written_as):
        return written_as


@contextmanager
def _readable(path: Path) -> Iterator[tuple[pq.ParquetReader, int]]:
    """An open file and its format. Its faults are refused in words for the user."""
    try:
        with pa.OSFile(str(path)) as source:
            file = pq.ParquetReader()  # a ParquetFile would first list the columns, which takes as long as reading them
            file.open(source, **_READING)
            written_as = int((file.metadata.metadata or {}).get(b"beachmark_format", FORMAT_VERSION))
            if written_as <= FORMAT_VERSION:
                yield file, written_as
                return
    except (ValueError, OSError, pa.ArrowNotImplementedError) as error:
        if getattr(error, "errno", None):  # the system's fault, not the content's
            raise
        raise damaged(path, f"is damaged ({' '.join(str(error).split())[:200]})") from None
    raise later_format(path, written_as)


def parquet_names(folder: Path) -> list[str]:
    """In no order, and as text, since a Path for each of 9,000 days is slow."""
    try:
        names = os.listdir(folder)  # noqa: PTH208
    except FileNotFoundError:
        return []
    return [name for name in names if name.endswith(".parquet") and name[0] not in "._"]


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDWR if os.name == "nt" else os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _scratch(path: Path) -> Path:
    """Readers of a folder pass over names that start with a dot."""
    return path.with_name(f".{uuid.uuid4().hex}.tmp")


@lru_cache(maxsize=64)
def _described(serialized: bytes) -> tuple[list[str], list[str], str]:
    """A schema's columns of text and of times, and its description for pandas."""
    schema = pa.ipc.read_schema(pa.py_buffer(serialized))
    texts = [field.name for field in schema if pa.types.is_string(field.type)]
    times = [field.name for field in schema if pa.types.is_timestamp(field.type)]
    return texts, times, _pandas(schema)


def _pandas(schema: pa.Schema) -> str:
    """fastparquet drops the zone of a time unless it finds pandas' own description of the columns."""
    columns = []
    for field in schema:
        kind, metadata = field.type, None
        if pa.types.is_timestamp(kind):
            types, metadata = ("datetimetz", f"datetime64[{kind.unit}]"), {"timezone": "UTC"}
        elif pa.types.is_floating(kind):
            types = (f"float{kind.bit_width}",) * 2
        elif pa.types.is_integer(kind) or pa.types.is_boolean(kind):
            types = (np.dtype(str(kind)).name,) * 2
        else:
            types = ("unicode" if pa.types.is_string(kind) else "object", "object")
        names = {"name": field.name, "field_name": field.name}
        columns.append({**names, "pandas_type": types[0], "numpy_type": types[1], "metadata": metadata})
    return json.dumps({"index_columns": [], "column_indexes": [], "columns": columns})
