"""The store, and one turbine's part of it."""

import json
import logging
import shutil
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pyarrow as pa

from connectors.store.columns import array, rows_where
from connectors.store.files import parquet_names, read_parquet, write_text
from connectors.store.integrity import require_whole
from connectors.store.known_damage import remember_damage
from connectors.store.migration import migrate
from connectors.store.names import safe_name
from connectors.store.refusals import REMEDY, DamagedError, damaged, later_format
from connectors.store.state import State
from connectors.store.tables import Table, is_day_file, month_name
from connectors.store.transaction import Transaction, day_files, finish_commit
from connectors.store.version import FORMAT_VERSION
from pipeline.errors import InputError
from pipeline.spans import FOREVER, Span

log = logging.getLogger(__name__)

_creating = threading.Lock()  # so that one worker starts a store, and says so once

PATIENCE_S = 30.0


class BusyError(TimeoutError):
    """Another writer holds the turbine."""


@contextmanager
def turbine_lock(work: Path, turbine_id: str) -> Iterator[int]:
    """Hold the lock in a turbine's folder, and give how often. It is the system's, so it ends with a killed process."""
    from filelock import FileLock, Timeout  # a tenth of a second that `status` need not spend

    work.mkdir(parents=True, exist_ok=True)
    lock, root = FileLock(work / "lock", is_singleton=True), work.parent.parent
    try:
        lock.acquire(timeout=0)
    except Timeout:
        log.warning("Another writer is at work on turbine %s in %s: waiting for it.", turbine_id, root)
        try:
            lock.acquire(timeout=PATIENCE_S)
        except Timeout:
            raise BusyError(f"another writer still holds turbine {turbine_id} in {root}; wait for it") from None
    try:
        yield lock.lock_counter
    finally:
        lock.release()


def write_marker(root: Path, migrating: bool = False) -> None:
    """Name the store's format. With `migrating`, the next writer brings every file to it."""
    marker = {"format": FORMAT_VERSION} | ({"migrating": True} if migrating else {})
    write_text(root / "beachmark.json", json.dumps(marker) + "\n")


@dataclass(frozen=True)
class Store:
    root: Path

    def __post_init__(self) -> None:
        if self.root.is_file():
            raise InputError(f"{self.root}: the store is a file. Set `store` to a folder.")
        self._marker()

    def create(self) -> None:
        """Make the store ready for writing: start it, or migrate it from an earlier format."""
        with _creating:
            marker = self._marker()
            if marker is None:
                self._start()
            elif _is_earlier(marker):
                self._migrate()

    def _start(self) -> None:
        """A disk that is not mounted looks just like a first run, so this is always said."""
        if any(self.root.glob("_state/*/state.json")):  # only the marker is lost
            write_marker(self.root, migrating=True)
            self._migrate()
            return
        log.info("Starting a new store in %s. If there was one, stop and check that its disk is mounted.", self.root)
        self.root.mkdir(parents=True, exist_ok=True)
        write_marker(self.root)

    def _migrate(self) -> None:
        from filelock import FileLock

        (self.root / "_state").mkdir(exist_ok=True)
        with FileLock(self.root / "_state" / "migration.lock"):
            if _is_earlier(self._marker() or {}):
                log.info("Bringing the store %s to format %d.", self.root, FORMAT_VERSION)
                write_marker(self.root, migrating=True)  # first, so that an earlier version writes nothing more
                migrate(self.root)
                write_marker(self.root)

    def _marker(self) -> dict[str, Any] | None:
        path = self.root / "beachmark.json"
        if not path.exists():
            return None
        try:
            marker = json.loads(path.read_text(encoding="utf-8"))
            found = int(marker["format"])
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path}: does not name the store's format. {REMEDY}.") from None
        if found > FORMAT_VERSION:
            raise later_format(self.root, found)
        return {**marker, "format": found}

    def turbine(self, turbine_id: str) -> "TurbineStore":
        return TurbineStore(self, turbine_id)


def _is_earlier(marker: dict[str, Any]) -> bool:
    return marker.get("format") != FORMAT_VERSION or "migrating" in marker


def _from_day(names: list[str], day: str) -> list[str]:
    """Leave out what ends before the day of that name: earlier day files, and the month file that they follow."""
    begun = [name for name in names if is_day_file(name) and name[-len(day) :] <= day]
    over = {month_name(name) for name in begun} | {name for name in begun if not name.endswith(day)}
    return [name for name in names if name not in over]


@dataclass(frozen=True)
class TurbineStore:
    store: Store
    id: str

    @property
    def root(self) -> Path:
        return self.store.root

    @cached_property
    def work(self) -> Path:
        """The folder of the turbine's lock and commit point."""
        return self.root / "_state" / safe_name(self.id)

    @property
    def scratch(self) -> Path:
        """A folder for the lock's holder, emptied when it lets go."""
        return self.work / "scratch"

    def folder(self, table: Table | str) -> Path:
        return self.root.joinpath(table if isinstance(table, str) else table.name, self.work.name)

    def has_state(self) -> bool:
        return (self.work / "state.json").exists()

    def state(self) -> State:
        path = self.work / "state.json"
        try:
            return State.from_json(path.read_text(encoding="utf-8"))
        except FileNotFoundError:
            return State()
        except (ValueError, TypeError, AttributeError):
            raise damaged(path, "is damaged") from None

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Be the turbine's one writer. It nests. Damage that the writer meets is remembered for `status`."""
        self.store.create()
        with turbine_lock(self.work, self.id) as depth:
            try:
                self._tidy(depth)
                if depth == 1:
                    require_whole(self.root, self.work, self.state())
                yield
                self._tidy(depth)
            except DamagedError as error:
                if error.path.is_relative_to(self.root):
                    remember_damage(self.root, {error.path.relative_to(self.root).as_posix(): error.fault})
                raise

    def _tidy(self, depth: int) -> None:
        if depth == 1:
            finish_commit(self.root, self.work)
            shutil.rmtree(self.scratch, ignore_errors=True)

    def begin(self) -> Transaction:
        """A transaction, for the holder of the lock. One that is never committed changes nothing."""
        return Transaction(self.root, self.work)

    @contextmanager
    def transaction(self, state: State | None = None) -> Iterator[Transaction]:
        transaction = self.begin()
        yield transaction
        transaction.commit(state)

    def names(self, table: Table, key: str | None = None) -> list[str]:
        """The names of the files of that key (default: any), without day files and in no order."""
        return [name for name in self._names(table, key) if not is_day_file(name)]

    def _names(self, table: Table, key: str | None) -> list[str]:
        prefix = table.prefix(key)
        return [name for name in parquet_names(self.folder(table)) if name.startswith(prefix)]

    def files(
        self, table: Table, key: str | None = None, start_us: int = -FOREVER, end_us: int = FOREVER
    ) -> list[Path]:
        """The files that may hold rows of that key (default: any) and time, by key and in time order."""
        folder, names = self.folder(table), self._names(table, key)
        if start_us > -FOREVER:
            first = table.file_name(None, start_us)
            names = [name for name in names if month_name(name)[-len(first) :] >= first]
            names = _from_day(names, table.day_name(None, start_us))
        if end_us < FOREVER:
            last, last_day = table.file_name(None, end_us - 1), table.day_name(None, end_us - 1)
            names = [name for name in names if month_name(name)[-len(last) :] <= last]
            names = [name for name in names if not is_day_file(name) or name[-len(last_day) :] <= last_day]
        return [folder / name for name in sorted(names)]

    def periods(self, table: Table, key: str | None, start_us: int = -FOREVER, end_us: int = FOREVER) -> list[Span]:
        """The months, or the days of a daily table, that those files are of, in time order."""
        return sorted({table.span(path.name) for path in self.files(table, key, start_us, end_us)})

    def read_file(self, table: Table, key: str | None, time_us: int) -> pa.Table | None:
        """All rows of the file for that time, with those of its day files, if there is one."""
        path = self.folder(table) / table.file_name(key, time_us)
        if not path.exists():
            return None
        days = day_files(path) if table.period == "M" else []
        return pa.concat_tables(map(read_parquet, [path, *days]))

    def read(
        self,
        table: Table,
        columns: Sequence[str] | None = None,
        key: str | None = None,
        start_us: int = -FOREVER,
        end_us: int = FOREVER,
    ) -> pa.Table | None:
        """The rows whose `start` is in the span, or None where there are none. `start` is always a column."""
        wanted = None if columns is None else list(dict.fromkeys(["start", *columns]))
        parts = [read_parquet(path, wanted) for path in self.files(table, key, start_us, end_us)]
        if not parts:
            return None
        rows = pa.concat_tables(parts)
        start = array(rows, "start")
        return rows_where(rows, (start >= start_us) & (start < end_us)) or None
