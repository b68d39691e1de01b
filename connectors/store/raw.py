"""Landed samples: the Parquet files that make live data one more archive.

A file holds samples of one turbine, one kind and one UTC day. It never changes, and its name follows from its
content, so landing needs no lock and a repeated landing replaces its own file.
"""

import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from connectors.readers.column_names import match_columns
from connectors.store.columns import array, numbers, repeated, times
from connectors.store.files import open_parquet, parquet_names, sync, write_parquet
from connectors.store.names import safe_name
from pipeline.signals.samples import Samples
from pipeline.units import to_datetime

_RESERVED = re.compile(r"(time|turbine)_*", re.IGNORECASE)


def raw_folder(store: Path, turbine_id: str, kind: str) -> Path:
    return store / f"raw_{kind}" / safe_name(turbine_id)


def landed_files(store: Path, turbine_id: str, kind: str) -> list[Path]:
    """A turbine's landed files of one kind, in the order of their first samples."""
    folder = raw_folder(store, turbine_id, kind)
    return [folder / name for name in sorted(parquet_names(folder))]


def landed_parts(path: Path) -> list[tuple[int, int, int]]:
    """Each row group's number and its first and last time, from the footer alone."""
    with open_parquet(path) as file:
        footer = file.metadata
    column = footer.schema.names.index("time")
    spans = (footer.row_group(group).column(column).statistics for group in range(footer.num_row_groups))
    return [(group, span.min_raw, span.max_raw) for group, span in enumerate(spans)]


def landed_channels(path: Path) -> list[str]:
    return _channels(pq.read_schema(path))


def read_landed(path: Path, row_group: int, columns: Sequence[str], exact: bool = False) -> Samples:
    """The channels asked for, matched as an archive file's unless `exact`. One that the file lacks is all NaN."""
    with open_parquet(path) as file:
        held = _channels(file.schema_arrow)
        if exact:
            found = {row: _column(name) for row, name in enumerate(columns) if name in held}
        else:
            places = enumerate(match_columns(columns, held))
            found = {row: _column(held[place]) for row, place in places if place is not None}
        table = file.read_row_group(row_group, ["time", *dict.fromkeys(found.values())], use_threads=False)
    values = np.full((len(columns), table.num_rows), np.nan)
    for row, name in found.items():
        values[row] = array(table, name)
    return Samples(array(table, "time").copy(), values)


def land(store: Path, turbine_id: str, kind: str, channels: Sequence[str], samples: Samples) -> Path:
    """Write samples of one day, with each stamp once, so that they outlast a power cut."""
    content = hashlib.sha256(repr(list(channels)).encode())
    content.update(np.ascontiguousarray(samples.time_us).data)
    content.update(np.ascontiguousarray(samples.values).data)
    folder = raw_folder(store, turbine_id, kind)
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        for parent in folder.parents[:3]:
            sync(parent)
    path = folder / f"{to_datetime(samples.time_us[0]):%Y-%m-%dT%H%M%S}-{content.hexdigest()[:16]}.parquet"
    write_parquet(path, raw_table(turbine_id, channels, samples))
    return path


def raw_table(turbine_id: str, channels: Sequence[str], samples: Samples) -> pa.Table:
    columns = {_column(name): numbers(row) for name, row in zip(channels, samples.values, strict=True)}
    return pa.table({"turbine": repeated(turbine_id, len(samples)), "time": times(samples.time_us)} | columns)


def _column(channel: str) -> str:
    """A channel named as one of the table's own columns gets one more underscore."""
    return f"{channel}_" if _RESERVED.fullmatch(channel) else channel


def _channels(schema: pa.Schema) -> list[str]:
    return [name[:-1] if _RESERVED.fullmatch(name) else name for name in schema.names[2:]]
