"""Reading the first files of a source, for `beachmark check`."""

from contextlib import closing
from dataclasses import dataclass, field
from itertools import takewhile

import numpy as np

from connectors.archive.parts import Archive
from connectors.readers import read_samples
from pipeline.errors import InputError
from pipeline.signals.runs import one_run_at_a_time
from pipeline.signals.samples import Samples, merge

MOST_ROWS = 2_000_000
_MOST_FILES = 8


@dataclass(frozen=True)
class FirstFile:
    name: str
    samples: Samples | None = None  # None if it cannot be used
    problem: str = ""
    facts: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    whole: bool = True


def read_first_files(archive: Archive, names: list[str]) -> list[FirstFile]:
    """The first file by name, and more until each column has been seen."""
    lacking, waiting = set(archive.request.columns), list(names)
    files: list[FirstFile] = []
    while waiting and lacking and len(files) < _MOST_FILES:
        file = _read(archive, waiting.pop(0))
        found = {column for column in lacking if f"column {column}" in file.facts and file.samples}
        if found or not file.samples:
            files.append(file)
        if found:
            # Where each gauge has files of its own, those of one time end alike.
            # A gauge that was added later is in the last file.
            alike = sorted(waiting, key=lambda name: -_shared_ending(name, file.name))
            waiting = list(dict.fromkeys(alike[: 2 * len(archive.request.columns)] + waiting[-1:]))
        lacking -= found
    return files


def _shared_ending(one: str, other: str) -> int:
    return len(list(takewhile(bool, map(str.__eq__, reversed(one), reversed(other)))))


def _read(archive: Archive, name: str) -> FirstFile:
    facts: dict[str, str] = {}
    notes: list[str] = []
    chunks: list[Samples] = []
    try:
        with closing(read_samples(archive.path(name), archive.request, notes, facts)) as reading:
            for chunk in reading:
                chunks.append(chunk)
                if sum(map(len, chunks)) >= MOST_ROWS:
                    return FirstFile(name, _joined(archive, chunks, notes), facts=facts, notes=notes, whole=False)
    except InputError as error:
        return FirstFile(name, problem=archive.problem(name, error))
    if not chunks or all(np.isnan(chunk.values).all() for chunk in chunks):
        return FirstFile(name, problem=f"{name}: holds no values in the wanted columns.")
    return FirstFile(name, _joined(archive, chunks, notes), facts=facts, notes=notes)


def _joined(archive: Archive, chunks: list[Samples], notes: list[str]) -> Samples:
    """The file as one series, as a replay would count it."""
    samples, overlapped = one_run_at_a_time(chunks) if archive.kind == "strain" else (merge(chunks), False)
    if overlapped:
        notes.append("the clock steps back; of the two runs that then cover one time, only one is counted")
    return samples
