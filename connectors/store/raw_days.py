"""A day's landed files as one."""

import hashlib
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np

from connectors.store.files import parquet_writer, sync
from connectors.store.raw import landed_channels, landed_files, landed_parts, raw_table, read_landed
from pipeline.signals.runs import separate_runs
from pipeline.signals.samples import Samples, merge
from pipeline.units import DAY_US, RECORD_US, to_us

_GROUP_VALUES = 2**19  # a late message makes the replay read the whole row group around it
_ABANDONED_S = 3600
_ASTRAY = "a file holds samples of another day than its name says"


def landed_days(store: Path, turbine_id: str, kind: str) -> dict[date, list[Path]]:
    days = defaultdict(list)
    for path in landed_files(store, turbine_id, kind):
        with suppress(ValueError):  # a file that someone else has put there
            days[date.fromisoformat(path.name[:10])].append(path)
    return dict(days)


def compact(turbine_id: str, day: date, files: Sequence[Path]) -> tuple[Path, Path]:
    """Write the files' samples, each once, under a hidden name. Gives that, and the name that the file is to have."""
    channels = sorted({name for path in files for name in landed_channels(path)})
    content = hashlib.sha256(repr(channels).encode())
    hidden = files[0].with_name(f".{uuid.uuid4().hex}.tmp")
    empty = Samples(np.empty(0, np.int64), np.empty((len(channels), 0)))
    try:
        with parquet_writer(hidden, raw_table(turbine_id, channels, empty).schema) as writer:
            for group in _groups(_records(to_us(day), files, channels, files[0].parent.parent.name == "raw_strain")):
                content.update(np.ascontiguousarray(group.time_us).data)
                content.update(np.ascontiguousarray(group.values).data)
                writer.write_table(raw_table(turbine_id, channels, group), row_group_size=len(group))
        sync(hidden)
    except BaseException:
        hidden.unlink(missing_ok=True)
        raise
    return hidden, hidden.with_name(f"{day}-{content.hexdigest()[:16]}.parquet")


def remove_abandoned(folder: Path) -> None:
    """Delete the half-written files that a killed process has left."""
    for path in folder.glob(".*.tmp"):
        with suppress(FileNotFoundError):
            if path.stat().st_mtime < time.time() - _ABANDONED_S:
                path.unlink()


def _records(day_us: int, files: Sequence[Path], channels: Sequence[str], is_strain: bool) -> Iterator[list[Samples]]:
    """Each record's merged samples, with only the parts that overlap it in memory."""
    unread = sorted(((first, path, group) for path in files for group, first, _ in landed_parts(path)), reverse=True)
    if unread[-1][0] < day_us:
        raise ValueError(_ASTRAY)
    open_parts: list[Samples] = []
    for start in range(day_us, day_us + DAY_US, RECORD_US):
        end = start + RECORD_US
        while unread and unread[-1][0] < end:
            _, path, group = unread.pop()
            open_parts.append(read_landed(path, group, channels, exact=True))
        if pieces := [piece for part in open_parts if len(piece := part.between(start, end))]:
            yield separate_runs(pieces) if is_strain else [merge(pieces)]
        open_parts = [part for part in open_parts if part.time_us[-1] >= end]
    if unread or open_parts:
        raise ValueError(_ASTRAY)


def _groups(records: Iterator[list[Samples]]) -> Iterator[Samples]:
    """The row groups. A run that overlaps another gets one of its own, so that the two stay apart."""
    group: list[Samples] = []
    for record, *other_runs in records:
        yield from other_runs
        group.append(record)
        if sum(each.values.size for each in group) >= _GROUP_VALUES:
            yield merge(group)
            group = []
    if group:
        yield merge(group)
