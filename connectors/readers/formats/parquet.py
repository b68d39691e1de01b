"""Parquet files."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from connectors.readers import limits
from connectors.readers.column_names import split_unit
from connectors.readers.table import Batch, Hints, Kind, Table, texts
from connectors.readers.text.header import kind_of_cells


def read_tables(path: Path, _hints: Hints) -> Iterator[Table]:
    with pa.OSFile(str(path)) as file:
        # Without a buffer, a row group of any size would be loaded whole.
        yield parquet_table(open_parquet(file, buffer_size=1 << 20))


def open_parquet(file: pa.NativeFile, footer: pq.FileMetaData | None = None, buffer_size: int = 0) -> pq.ParquetReader:
    reader = pq.ParquetReader()
    reader.open(file, metadata=footer, buffer_size=buffer_size, pre_buffer=False, coerce_int96_timestamp_unit="us")
    return reader


def parquet_table(reader: pq.ParquetReader) -> Table:
    fields = list(reader.schema_arrow)
    names = tuple(field.name for field in fields)

    def read(places: Sequence[int], _verbatim: Sequence[int], rows: int | None = None) -> Iterator[Batch]:
        row, wanted = 1, {names[place] for place in places}
        # A nested column is several in the file.
        stored = [index for index, path in enumerate(reader.column_paths) if path[0] in wanted]
        for group in range(reader.num_row_groups):
            for batch in reader.iter_batches(rows or limits.BATCH_ROWS, [group], stored, use_threads=False):
                yield Batch([batch[names[place]] for place in places], range(row, row + batch.num_rows))
                row += batch.num_rows

    def kind(place: int) -> Kind:
        if typed := _typed_kind(fields[place].type):
            return typed
        first = next(read([place], (), 200), None)
        try:
            return kind_of_cells(texts(first.columns[0]).to_pylist()) if first else "empty"
        except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # bytes that are no text, such as a UUID
            return "text"

    return Table("Parquet", names, tuple(map(_unit, fields)), kind, read)


def _typed_kind(kind: pa.DataType) -> Kind | None:
    """None for text, whose cells must be looked at."""
    if pa.types.is_timestamp(kind):
        return "stamp"
    if (
        pa.types.is_floating(kind)
        or pa.types.is_integer(kind)
        or pa.types.is_decimal(kind)
        or pa.types.is_duration(kind)
    ):
        return "number"
    if pa.types.is_date(kind):
        return "date"
    if pa.types.is_time(kind):
        return "clock"
    return "text" if pa.types.is_nested(kind) else None


def _unit(field: pa.Field) -> str:
    metadata = field.metadata or {}
    declared = metadata.get(b"unit") or metadata.get(b"units") or b""
    return declared.decode(errors="replace") or split_unit(field.name)[1]
