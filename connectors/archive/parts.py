"""One kind of a turbine's data, in archive files and landed files alike, as parts that can be read by time."""

import glob
import os
import stat
import uuid
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from connectors.archive.file_content import bytes_digest, parquet_channels, values_digest
from connectors.readers import Request, index_parts, read_part_runs, read_samples
from connectors.readers.conflicting_files import conflicting_files
from connectors.settings.farm import Farm, Turbine
from connectors.store.raw import landed_files, landed_parts, raw_folder, read_landed
from pipeline.arrays import Floats, Ints
from pipeline.errors import InputError
from pipeline.signals.runs import one_run_at_a_time
from pipeline.signals.samples import Samples, merge
from pipeline.spans import FOREVER, Span, touches, whole_records
from pipeline.units import DAY_US, YEAR_US, floor, to_us

LANDED = "landed:"  # before the name of a landed file, where an archive file has its path
_CONFLICT = (
    "another file gave other values for the same times, and the two were mixed. If they are of different turbines, "
    "mend `files` and replay into a new store"
)


class Part(NamedTuple):
    """A piece of a file that fits in memory: a row group read in place, or a chunk unpacked to a scratch file."""

    span: Span
    file: str
    place: int  # the row group, or the byte at which the chunk starts
    rows: int
    scratch: str = ""
    first_us: int = 0  # its first and last sample
    last_us: int = 0


@dataclass(frozen=True)
class Indexed:
    """A file as it was read: its parts, its notes and the digests of its content, or why it cannot be used."""

    parts: list[Part]
    notes: list[str]
    content: str = ""
    problem: str = ""


class UnreadableError(Exception):
    """A file failed after its index was read. The arguments are its name and the problem."""


def plausible_times(turbine: Turbine, kind: str) -> Span:
    """Stamps outside are set aside. Wind and waves may be older than the turbine; strain may not."""
    earliest = to_us(turbine.commissioned) - YEAR_US if kind == "strain" else to_us(date(1975, 1, 1))
    return earliest, floor(to_us(datetime.now(UTC)), DAY_US) + 366 * DAY_US


def _spellings(path: Path, folder: Path) -> list[str]:
    """A path as it is, and from a folder. On Windows, none leads from a folder to another drive."""
    try:
        return [str(path), os.path.relpath(path, folder)]
    except ValueError:
        return [str(path)]


@dataclass(frozen=True)
class Archive:
    folder: Path  # the farm file's
    store: Path
    kind: str
    request: Request

    @classmethod
    def of(cls, farm: Farm, turbine: Turbine, kind: str) -> "Archive":
        replaced = tuple(names for ring in turbine.rings for names in ring.replacements)
        accelerations = tuple(name for sensor in turbine.accelerometers for name in sensor.columns)
        window = plausible_times(turbine, kind)
        request = Request(turbine.sources[kind], turbine.columns(kind), turbine.id, *window, replaced, accelerations)
        return cls(farm.folder, farm.store, kind, request)

    def files(self) -> dict[str, os.stat_result]:
        """The files that the settings' patterns match. A folder stands for all files in and below it."""
        found, own = {}, tuple(path + os.sep for path in _spellings(self.store, self.folder))
        for pattern in map(os.path.expanduser, self.request.source.patterns):
            if os.path.exists(self.folder / pattern):  # noqa: PTH110 - Path.exists raises for a name too long
                pattern = glob.escape(pattern) + ("/**" if (self.folder / pattern).is_dir() else "")
            # Plain text, since making a Path of each of 100,000 names takes longer than finding them.
            for name in glob.iglob(pattern, root_dir=self.folder, recursive=True):  # noqa: PTH207
                name = os.path.normpath(name)
                try:
                    status = os.stat(os.path.join(self.folder, name))  # noqa: PTH116, PTH118
                except FileNotFoundError:
                    continue
                if stat.S_ISREG(status.st_mode) and not name.startswith(own) and "~$" not in name:
                    found[name] = status
        return dict(sorted(found.items()))

    def landed(self) -> list[str]:
        return [LANDED + path.name for path in landed_files(self.store, self.request.turbine, self.kind)]

    def path(self, file: str) -> Path:
        if file.startswith(LANDED):
            return raw_folder(self.store, self.request.turbine, self.kind) / file.removeprefix(LANDED)
        return self.folder / file

    @property
    def _shift_us(self) -> int:
        """A mean that is stamped at the end of its interval belongs just before its stamp."""
        return -1 if getattr(self.request.source, "stamp", "start") == "end" else 0

    def _part(self, file: str, first_us: int, last_us: int, place: int, rows: int, scratch: str = "") -> Part:
        first_us, last_us = first_us + self._shift_us, last_us + self._shift_us
        return Part(whole_records(first_us, last_us), file, place, rows, scratch, first_us, last_us)

    def read(self, files: Sequence[str], scratch: Path) -> list[Indexed]:
        """Index each file. One that cannot be used has its problem in the place of parts."""
        found = []
        for file in files:
            notes: list[str] = []
            try:
                parts = self.index(file, scratch, notes)
                found.append(Indexed(parts, notes, self._content(file, parts)))
            except ScratchError:
                raise
            except (ValueError, OSError) as error:
                found.append(Indexed([], [], problem=self.problem(file, error)))
        return found

    def _content(self, file: str, parts: list[Part]) -> str:
        if file.startswith(LANDED) or not parts:
            return ""
        path, first = self.path(file), parts[0]
        channels = self._unpacked(first)[1] if first.scratch else parquet_channels(path, self.request.columns)
        return f"{bytes_digest(path)} {values_digest(channels)}".strip()

    def _unpacked(self, part: Part) -> tuple[Ints, Floats]:
        time = np.fromfile(part.scratch, np.int64, part.rows, offset=part.place)
        size = part.rows * len(self.request.columns)
        return time, np.fromfile(part.scratch, np.float64, size, offset=part.place + time.nbytes).reshape(-1, part.rows)

    def index(self, file: str, scratch: Path, notes: list[str]) -> list[Part]:
        """The file's parts. A file that cannot be read by parts is unpacked, once, into the scratch folder."""
        path = self.path(file)
        if file.startswith(LANDED):
            return [self._part(file, first, last, group, 0) for group, first, last in landed_parts(path)]
        if (groups := index_parts(path, self.request)) is not None:
            return [self._part(file, part.first_us, part.last_us, part.index, part.rows) for part in groups]
        parts = []
        scratch.mkdir(parents=True, exist_ok=True)
        with (scratch / uuid.uuid4().hex).open("wb") as unpacked:
            for chunk in filter(len, read_samples(path, self.request, notes)):
                first_us, last_us = chunk.time_us[[0, -1]].tolist()
                parts.append(self._part(file, first_us, last_us, unpacked.tell(), len(chunk), unpacked.name))
                try:
                    unpacked.writelines(np.ascontiguousarray(array).data for array in (chunk.time_us, chunk.values))
                    unpacked.flush()
                except OSError as error:  # the store's disk is at fault, not the file
                    raise ScratchError(error.errno, error.strerror, unpacked.name) from None
        return parts

    def load(self, part: Part, notes: list[str]) -> list[Samples]:
        """The part's samples: one series, or more where the clock steps back in it."""
        if part.scratch:
            runs = [Samples(*self._unpacked(part))]
        else:
            try:
                if part.file.startswith(LANDED):
                    runs = [read_landed(self.path(part.file), part.place, self.request.columns)]
                else:
                    runs = read_part_runs(self.path(part.file), self.request, part.place, notes)
            except (ValueError, OSError) as error:
                raise UnreadableError(part.file, self.problem(part.file, error)) from None
        return [Samples(run.time_us + self._shift_us, run.values) for run in runs] if self._shift_us else runs

    def problem(self, file: str, error: Exception) -> str:
        """What is wrong with a file, in words that stay true when the farm's folder moves."""
        if isinstance(error, InputError):
            return str(error).replace(str(self.path(file)), file)
        return f"{file}: cannot be read ({getattr(error, 'strerror', None) or error}). Mend it or copy it again."

    def periods(
        self,
        parts: Sequence[Part],
        spans: Sequence[Span],
        period_us: int,
        notes: dict[str, list[str]],
        two_runs: list[int] | None = None,
    ) -> Iterator[tuple[int, Samples]]:
        """The samples of each period that touches the spans, as one series, in time order, with few parts in memory.

        `two_runs` gains the start of each period in which different runs of strain overlapped.
        """
        parts = sorted(parts)
        waiting: dict[int, list[tuple[str, Samples]]] = defaultdict(list)
        for index, part in enumerate(parts):
            for run in self.load(part, notes.setdefault(part.file, [])):
                for start, piece in run.between(spans[0][0], spans[-1][1]).split(period_us):
                    if touches(spans, start, start + period_us):
                        waiting[start].append((part.file, piece))
            complete = floor(parts[index + 1].span[0], period_us) if index + 1 < len(parts) else FOREVER
            for start in sorted(start for start in waiting if start < complete):
                pieces = waiting.pop(start)
                if self.kind != "strain":
                    yield start, _mixed(pieces, notes)
                    continue
                samples, overlapped = one_run_at_a_time([piece for _, piece in pieces])
                if overlapped and two_runs is not None:
                    two_runs.append(start)
                yield start, samples


def _mixed(pieces: list[tuple[str, Samples]], notes: dict[str, list[str]]) -> Samples:
    """Conditions are only averaged, so their order does not matter. Files that disagree get a note."""
    for file in conflicting_files(pieces):
        if _CONFLICT not in notes[file] and not file.startswith(LANDED):
            notes[file].append(_CONFLICT)
    return merge([piece for _, piece in pieces])


class ScratchError(OSError):
    """The scratch folder cannot be written to."""
