"""The `files` table: each source file that has been taken in, what it held, and what was wrong with it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from connectors.store.added_columns import with_added_columns
from connectors.store.columns import array, numbers, ragged_array, repeated, texts, times
from connectors.store.files import read_parquet
from connectors.store.store import TurbineStore
from connectors.store.transaction import Transaction
from pipeline.arrays import Bools
from pipeline.spans import Span
from pipeline.units import RECORD_US

FILES = "files"
GONE = "gone:"  # before the path of a file whose samples are gone, for as long as records rest on them
FOR_GOOD = "*"  # with a number, in the place of that path: a stretch of samples that no file can take back
NO_SPAN = (0, 0)

_MOST_NOTES = 10


@dataclass(frozen=True, slots=True)
class Entry:
    stamp: str  # changes with the file, and with the settings that it is read and counted by
    span: Span = NO_SPAN  # the records from its first sample to its last
    rows: int = 0
    problem: str = ""  # why it is not used
    notes: str = ""  # one on each line
    first_us: int = 0  # its first and last sample; 0 in format 1
    last_us: int = 0
    content: str = ""  # the digests of `connectors.archive.file_content`, with a space between
    rolling: bool = False  # it has been written over with a later time before
    clock: str = ""  # a digest of the settings that turned its stamps into times

    @property
    def extent(self) -> Span:
        """From its first sample to just after its last, as far as these are known."""
        if self.first_us or not self.span[1]:
            return self.first_us, self.last_us + bool(self.first_us)
        return self.span[0], self.span[1] - RECORD_US + 1

    def with_notes(self, more: Iterable[str]) -> "Entry":
        return replace(self, notes="\n".join(list(dict.fromkeys([*self.notes.splitlines(), *more]))[:_MOST_NOTES]))


Ledger = dict[str, Entry]  # by the file's path from the farm file's folder


def read_ledger(store: TurbineStore, kind: str) -> Ledger:
    """The files that were there at the last look."""
    return to_ledgers(ledger_rows(store, kind))[0]


def ledger_rows(store: TurbineStore, kind: str) -> pa.Table | None:
    path = store.folder(FILES) / f"{kind}.parquet"
    return read_parquet(path) if path.exists() else None


def paths_starting(rows: pa.Table, prefix: str) -> Bools:
    edges, text = ragged_array(rows, "path", np.uint8)
    found = np.diff(edges) >= len(prefix.encode())
    for place, byte in enumerate(prefix.encode()):
        found[found] = text[edges[:-1][found] + place] == byte
    return found


def to_ledgers(rows: pa.Table | None) -> tuple[Ledger, Ledger]:
    """The files that were there at the last look, and the removed ones on which records rest."""
    if not rows:
        return {}, {}
    start, end, first, last, rolling = (
        array(rows, name).tolist() for name in ("start", "end", "first_sample", "last_sample", "rolling")
    )
    names, stamps, content, clock, *middle = (
        rows[name].to_pylist() for name in ("path", "stamp", "content", "clock", "rows", "problem", "notes")
    )
    entries = map(Entry, stamps, zip(start, end, strict=True), *middle, first, last, content, map(bool, rolling), clock)
    ledger = dict(zip(names, entries, strict=True))
    return ledger, {name.removeprefix(GONE): ledger.pop(name) for name in list(ledger) if name.startswith(GONE)}


def write_ledger(
    transaction: Transaction, turbine: str, kind: str, present: Ledger, removed: Ledger, others: pa.Table | None = None
) -> None:
    """Stage a ledger. `others` are stored rows that stay as they are."""
    ledger = present | {GONE + name: entry for name, entry in removed.items()}
    names = sorted(ledger)
    entries = [ledger[name] for name in names]
    columns = {
        "turbine": repeated(turbine, len(names)),
        "kind": repeated(kind, len(names)),
        "path": texts(names),
        "start": times([entry.span[0] for entry in entries]),
        "end": times([entry.span[1] for entry in entries]),
        "rows": numbers([entry.rows for entry in entries], np.int64),
        "problem": texts(entry.problem for entry in entries),
        "notes": texts(entry.notes for entry in entries),
        "stamp": texts(entry.stamp for entry in entries),
        "first_sample": times([entry.first_us for entry in entries]),
        "last_sample": times([entry.last_us for entry in entries]),
        "content": texts(entry.content for entry in entries),
        "rolling": numbers([entry.rolling for entry in entries], np.int8),
        "clock": texts(entry.clock for entry in entries),
    }
    rows = with_added_columns(FILES, pa.table(columns))
    transaction.write(FILES, f"{kind}.parquet", pa.concat_tables([others, rows]) if others else rows)
