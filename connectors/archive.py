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

from connectors.readers import Request, index_parts, read_part, read_samples
from connectors.readers.conflicting_files import rival_files
from connectors.settings.farm import Farm, Turbine
from connectors.store.raw import landed_files, landed_parts, raw_folder, read_landed
from pipeline.errors import InputError
from pipeline.signals.samples import Samples, merge
from pipeline.spans import FOREVER, Span, touches, whole_records
from pipeline.units import DAY_US, YEAR_US, floor, to_us

LANDED = "landed:"  # before the name of a landed file, where an archive file has its path
_RIVAL = (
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


class UnreadableError(Exception):
    """A file failed after its index was read. The arguments are its name and the problem."""


def plausible_times(turbine: Turbine, kind: str) -> Span:
    """Stamps outside come from a clock that is wrong. Wind and waves may be older than the turbine; strain may not."""
    earliest = to_us(turbine.commissioned) - YEAR_US if kind == "strain" else to_us(date(1975, 1, 1))
    return earliest, floor(to_us(datetime.now(UTC)), DAY_US) + 2 * DAY_US


@dataclass(frozen=True)
class Archive:
    folder: Path  # the farm file's
    store: Path
    kind: str
    request: Request

    @classmethod
    def of(cls, farm: Farm, turbine: Turbine, kind: str) -> "Archive":
        request = Request(turbine.sources[kind], turbine.columns(kind), turbine.id, *plausible_times(turbine, kind))
        return cls(farm.folder, farm.store, kind, request)

    def files(self) -> dict[str, os.stat_result]:
        """The files that the settings' patterns match. A folder stands for all files in and below it."""
        found, own = {}, (os.path.relpath(self.store, self.folder) + os.sep, f"{self.store}{os.sep}")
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

    def _span(self, first_us: int, last_us: int) -> Span:
        return whole_records(first_us + self._shift_us, last_us + self._shift_us)

    def index(self, file: str, scratch: Path, notes: list[str]) -> list[Part]:
        """The file's parts. A file that cannot be read by parts is unpacked, once, into the scratch folder."""
        path = self.path(file)
        if file.startswith(LANDED):
            return [Part(self._span(first, last), file, group, 0) for group, first, last in landed_parts(path)]
        if (groups := index_parts(path, self.request)) is not None:
            return [Part(self._span(part.first_us, part.last_us), file, part.index, part.rows) for part in groups]
        parts = []
        scratch.mkdir(parents=True, exist_ok=True)
        with (scratch / uuid.uuid4().hex).open("wb") as unpacked:
            for chunk in filter(len, read_samples(path, self.request, notes)):
                span = self._span(int(chunk.time_us[0]), int(chunk.time_us[-1]))
                parts.append(Part(span, file, unpacked.tell(), len(chunk), unpacked.name))
                try:
                    unpacked.writelines(np.ascontiguousarray(array).data for array in (chunk.time_us, chunk.values))
                    unpacked.flush()
                except OSError as error:  # the store's disk is at fault, not the file
                    raise ScratchError(error.errno, error.strerror, unpacked.name) from None
        return parts

    def load(self, part: Part, notes: list[str]) -> Samples:
        if part.scratch:
            time = np.fromfile(part.scratch, np.int64, part.rows, offset=part.place)
            size = part.rows * len(self.request.columns)
            values = np.fromfile(part.scratch, np.float64, size, offset=part.place + time.nbytes)
            samples = Samples(time, values.reshape(-1, part.rows))
        else:
            try:
                if part.file.startswith(LANDED):
                    samples = read_landed(self.path(part.file), part.place, self.request.columns)
                else:
                    samples = read_part(self.path(part.file), self.request, part.place, notes)
            except (ValueError, OSError) as error:
                raise UnreadableError(part.file, self.problem(part.file, error)) from None
        return Samples(samples.time_us + self._shift_us, samples.values) if self._shift_us else samples

    def problem(self, file: str, error: Exception) -> str:
        """What is wrong with a file, in words that stay true when the farm's folder moves."""
        if isinstance(error, InputError):
            return str(error).replace(str(self.path(file)), file)
        return f"{file}: cannot be read ({getattr(error, 'strerror', None) or error}). Mend it or copy it again."

    def periods(
        self, parts: Sequence[Part], spans: Sequence[Span], period_us: int, notes: dict[str, list[str]]
    ) -> Iterator[tuple[int, Samples]]:
        """The merged samples of each period that touches the spans, in time order, with few parts in memory."""
        parts = sorted(parts)
        waiting: dict[int, list[tuple[str, Samples]]] = defaultdict(list)
        for index, part in enumerate(parts):
            samples = self.load(part, notes.setdefault(part.file, [])).between(spans[0][0], spans[-1][1])
            for start, piece in samples.split(period_us):
                if touches(spans, start, start + period_us):
                    waiting[start].append((part.file, piece))
            complete = floor(parts[index + 1].span[0], period_us) if index + 1 < len(parts) else FOREVER
            for start in sorted(start for start in waiting if start < complete):
                pieces = waiting.pop(start)
                for file in rival_files(pieces):
                    if _RIVAL not in notes[file] and not file.startswith(LANDED):
                        notes[file].append(_RIVAL)
                yield start, merge([piece for _, piece in pieces])


class ScratchError(OSError):
    """The scratch folder cannot be written to."""
