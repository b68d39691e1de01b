"""Changes to one turbine's tables that happen all together or not at all.

New files are first written to a folder of their own. The commit is one rename, of the journal that lists where
they go. Moving them there can be repeated, so whoever takes the lock after a crash finishes it.
"""

import json
import shutil
import uuid
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pyarrow as pa

from connectors.store.added_columns import with_added_columns
from connectors.store.files import parquet_names, remove_file, replace_file, sync, write_parquet, write_text
from connectors.store.refusals import damaged
from connectors.store.state import State
from connectors.store.tables import DAMAGE, RECORDS, SKELETONS, TABLES, Table, is_day_file, month_name

Move = tuple[str | None, str]  # a staged file, or None to remove; and the place in the store, from its root

_BY_MONTH = tuple(f"{table.name}/" for table in TABLES.values() if table.period == "M")
_NOISE = (RECORDS.name, SKELETONS.name, DAMAGE.name)  # to a compressor
_SMALL_BYTES = 2**17  # starting the compressor for each column would take longer than all the rest


@dataclass(frozen=True)
class Staging:
    """Where a worker, on any machine that sees the store, leaves files for a transaction."""

    folder: Path
    turbine_folder: str

    def write(self, table: Table | str, name: str, rows: pa.Table) -> Move:
        """Stage a file of a table. No rows means no file."""
        table_name = table if isinstance(table, str) else table.name
        place = f"{table_name}/{self.turbine_folder}/{name}"
        if not len(rows):
            return None, place
        staged = f"{table_name}.{name}.staged"
        rows = with_added_columns(table_name, rows)
        compress = table_name not in _NOISE and rows.nbytes > _SMALL_BYTES
        write_parquet(self.folder / staged, rows, compress=compress, sync_folder=False)  # the commit does
        return staged, place


class Transaction:
    def __init__(self, root: Path, work: Path) -> None:
        self._root, self._work = root, work
        self.staging = Staging(work / "scratch" / uuid.uuid4().hex, work.name)
        self.staging.folder.mkdir(parents=True)
        self.moves: list[Move] = []

    def write(self, table: Table | str, name: str, rows: pa.Table) -> None:
        self.moves.append(self.staging.write(table, name, rows))

    def add(self, moves: Iterable[Move]) -> None:
        self.moves.extend(moves)

    def remove(self, path: Path) -> None:
        self.moves.append((None, path.relative_to(self._root).as_posix()))

    def commit(self, state: State | None = None) -> None:
        moves = [*self._replaced_day_files(), *self.moves]
        journal = {"folder": self.staging.folder.name, "moves": moves, "state": state and state.to_json()}
        if self.moves:
            sync(self.staging.folder)
            sync(self.staging.folder.parent)
            write_text(self._work / "journal.json", json.dumps(journal))
            finish_commit(self._root, self._work)
        elif state:
            write_text(self._work / "state.json", state.to_json())
        shutil.rmtree(self.staging.folder, ignore_errors=True)

    def _replaced_day_files(self) -> list[Move]:
        """A month's file is written whole, so its day files go. They go first, so that no reader sees a row twice."""
        places = {place for _, place in self.moves}
        months = [place for place in places if place.startswith(_BY_MONTH) and not is_day_file(place)]
        days = {day.relative_to(self._root).as_posix() for place in months for day in day_files(self._root / place)}
        # One that is written here too must not be removed when the moves are repeated after a crash.
        return [(None, place) for place in sorted(days - places)]


def day_files(month_file: Path) -> list[Path]:
    """The day files that follow a month's file, in time order."""
    names = (name for name in parquet_names(month_file.parent) if is_day_file(name))
    return [month_file.with_name(name) for name in sorted(names) if month_name(name) == month_file.name]


def finish_commit(root: Path, work: Path) -> None:
    path = work / "journal.json"
    if not path.exists():
        return
    try:
        journal = json.loads(path.read_text(encoding="utf-8"))
        folder = work / "scratch" / journal["folder"]
    except (ValueError, KeyError, TypeError):
        raise damaged(path, "is damaged") from None
    for staged, place in journal["moves"]:
        if staged is None:
            remove_file(root / place)
        elif (folder / staged).exists():
            (root / place).parent.mkdir(parents=True, exist_ok=True)
            replace_file(folder / staged, root / place)
    for changed in {(root / place).parent for _, place in journal["moves"]}:
        if changed.exists():
            sync(changed)
    if journal["state"]:
        write_text(work / "state.json", journal["state"])
    path.unlink()
