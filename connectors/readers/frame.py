"""Any readable file, whole, as a pandas DataFrame."""

from collections import Counter, defaultdict
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from connectors.readers.decoding import fill_numbers
from connectors.readers.findings import Findings
from connectors.readers.formats.detection import open_tables
from connectors.readers.missing_values import mark_missing
from connectors.readers.reading import hints_for, naming
from connectors.readers.request import ANY_START, Request
from connectors.readers.table import Table, texts
from connectors.readers.times.clock import Clock
from connectors.readers.times.coarse_stamps import spread_repeats
from connectors.readers.times.dates import NO_TIME
from connectors.readers.times.time_columns import find_time, is_time_name, time_candidates
from connectors.readers.times.zones import Rows, to_utc
from connectors.readers.turbine_rows import id_place
from connectors.settings.sources import AnySource
from pipeline.arrays import Ints
from pipeline.errors import InputError
from pipeline.units import SECOND_US, to_us

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class _Piece:
    frame: "pd.DataFrame"
    units: dict[str, str]

    @property
    def time_kind(self) -> tuple[Any, ...]:
        """Pieces join where this is the same. Rows without a time join only with as many."""
        index = self.frame.index
        return (index.name, str(index.dtype)) if index.name else (len(index),)


def read_frame(path: str | PathLike[str], **settings: Any) -> "pd.DataFrame":
    """Reads a logger's file with all its columns, in the file's own units, with NaN for missing values.

    The keywords are a source's settings, such as `timezone`, `start`, `rate_hz`, `sheet` or `point`. The index is the
    time in UTC where the file or the settings tell it. Otherwise it is the file's own: local times, seconds elapsed
    (`time_s`), or row numbers. `attrs` holds `units`, `notes` and `format`. Nothing is cleaned.
    """
    try:
        source = AnySource(**settings)
    except ValidationError as error:
        fault = error.errors()[0]
        words = fault["msg"].removeprefix("Value error, ")
        raise InputError(": ".join([*map(str, fault["loc"][:1]), words])) from None
    file, findings = Path(path).expanduser(), Findings()
    request = Request(source, (), source.id_value or "", 0, 0)
    pieces, faults = [], []
    with naming(file), closing(open_tables(file, hints_for(request, findings))) as tables:
        for table in tables:
            try:
                if isinstance(table, InputError):
                    raise table
                pieces.append(_piece(file, table, source, findings))
                findings.facts.setdefault("format", table.description)
            except InputError as error:
                faults.append(error)
        if not pieces:
            raise faults[0] if faults else InputError("holds no table. Give another file.")
    findings.count("part(s) skipped", len(faults), str(faults[0]) if faults else "")
    frame = _joined(pieces, findings)
    left_out = [f"left out: {findings.facts['left out']}"] if "left out" in findings.facts else []
    frame.attrs |= {"notes": findings.notes + left_out, "format": findings.facts["format"]}
    return frame


def _piece(path: Path, table: Table, source: AnySource, findings: Findings) -> _Piece:
    import pandas as pd

    clock = _clock(path, table, source, findings)
    timed, id_at = clock.places if clock else (), id_place(table, source)
    kinds = {place: table.kind(place) for place in range(len(table.names)) if place not in timed}
    places = [place for place, kind in kinds.items() if kind != "empty" or _is_channel(table.names[place])]
    words = [place for place in places if place == id_at or kinds[place] not in ("number", "empty")]
    verbatim = [*words, *(timed if source.time_format else ())]
    stamps, columns = [], {place: [np.empty(0, object if place in words else float)] for place in places}
    request = Request(source, (), "", 0, 0)
    for batch in (batch for batch in table.read([*timed, *places], verbatim) if len(batch.rows)):
        count = len(batch.rows)
        time, local = clock.read(batch.columns[: len(timed)], count) if clock else (np.zeros(count, np.int64), False)
        stamps.append((time, np.broadcast_to(local, count)))
        for place, column in zip(places, batch.columns[len(timed) :], strict=True):
            if place in words:
                columns[place].append(np.array(texts(column).to_pylist(), object))
            else:
                columns[place].append(values := np.empty(count))
                fill_numbers(table, place, column, batch, values, time != NO_TIME, request, findings)
    whole = {place: np.concatenate(parts) for place, parts in columns.items()}
    for place in set(places) - set(words):
        mark_missing(whole[place], source)
    if clock and stamps:
        time, local = (np.concatenate(parts) for parts in zip(*stamps, strict=True))
        keep = time != NO_TIME
        if not keep.any():
            raise InputError(f"column {clock.name} holds no dates and times. Set time, or time_format.")
        findings.count("row(s) without a readable stamp set aside", int((~keep).sum()))
        if source.id_value and id_at is not None:
            keep &= whole[id_at] == source.id_value
        numbered = Rows(time, np.arange(len(time), dtype=float)[None], local)[keep]
        index, order = _index(numbered, clock, source, is_one_series=id_at is None)
    else:
        order = np.arange(sum(len(time) for time, _ in stamps))
        index = pd.RangeIndex(len(order))
    names = _distinct([table.names[place] for place in places])
    frame = pd.DataFrame({name: whole[place][order] for name, place in zip(names, places, strict=True)}, index)
    return _Piece(frame, {name: table.units[place] for name, place in zip(names, places, strict=True)})


def _is_channel(name: str) -> bool:
    """Whether a column without values is a dead channel, and not what a last separator or a lack of time left."""
    return bool(name) and not is_time_name(name)


def _clock(path: Path, table: Table, source: AnySource, findings: Findings) -> Clock | None:
    """A clock that reads the table, with a stand-in for a zone or a start that nothing gives. None without a time."""
    found = [] if table.clock or source.time else time_candidates(table)
    if not (found or table.clock or source.time or source.rate_hz or table.step_s):
        return None
    # Of several columns that may be the time, the first is taken. The others stay in the frame.
    places = found[0] if found else find_time(table, source)
    for stand_in in ({}, {"timezone": source.timezone or "UTC"}, {"start": source.start or ANY_START}):
        settings = source.model_copy(update=stand_in)
        try:
            with findings.unheard():
                for batch in islice(table.read(places or [0], places if source.time_format else ()), 1):
                    Clock(table, places, settings, path, findings).read(batch.columns[: len(places)], len(batch.rows))
        except InputError:
            if "start" in stand_in or source.start_from_name or source.starts:
                raise
        else:
            break
    return Clock(table, places, settings, path, findings)


def _index(rows: Rows, clock: Clock, source: AnySource, is_one_series: bool) -> tuple["pd.Index", Ints]:
    """The index in rising order, and the row for each of its entries. The values of `rows` are their numbers."""
    import pandas as pd

    is_local = clock.source.timezone != source.timezone or (bool(np.any(rows.local)) and clock.timezone is None)
    if len(rows) and not is_local:
        (rows,) = to_utc([rows], clock.timezone, clock.findings)
    stamps = np.unique(rows.time_us)
    if is_one_series and 2 < len(stamps) < 0.8 * len(rows) and np.median(np.diff(stamps)) <= SECOND_US:
        (rows,) = spread_repeats([rows], source.rate_hz, clock.findings)
    rows = rows[np.argsort(rows.time_us, kind="stable")]
    if clock.source.start != source.start:
        index = pd.Index((rows.time_us - to_us(ANY_START)) / SECOND_US, name="time_s")
    else:
        index = pd.DatetimeIndex(rows.time_us.view("M8[us]"), tz=None if is_local else "UTC", name="time")
    return index, rows.values[0].astype(np.int64)


def _distinct(names: list[str]) -> list[str]:
    """A name that stands twice is numbered, as pandas does: G, G.1."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        distinct.append(f"{name}.{seen[name]}" if seen[name] else name)
        seen[name] += 1
    return distinct


def _joined(pieces: list[_Piece], findings: Findings) -> "pd.DataFrame":
    """Tables with the same columns follow one another. Others stand side by side, on the union of their times."""
    import pandas as pd

    kind = max(pieces, key=lambda piece: piece.frame.size).time_kind
    if others := [name for piece in pieces if piece.time_kind != kind for name in piece.units]:
        findings.count("column(s) with another kind of time left out", len(others), repr(others[0]))
    pieces = [piece for piece in pieces if piece.time_kind == kind]
    by_names: dict[tuple[str, ...], list[pd.DataFrame]] = defaultdict(list)
    for piece in pieces:
        by_names[tuple(piece.units)].append(piece.frame)
    frames = [pd.concat(alike, ignore_index=len(kind) == 1) for alike in by_names.values()]
    if len(frames) > 1:
        # Rows that share a stamp are paired in their order.
        ranked = [frame.set_index(frame.groupby(level=0).cumcount().to_numpy(), append=True) for frame in frames]
        frames = [pd.concat(ranked, axis=1, sort=True).droplevel(1)]
    frame = frames[0].sort_index(kind="stable")
    units = {name: unit for piece in pieces for name, unit in piece.units.items()}
    frame.attrs = {"units": dict(zip(_distinct(list(frame.columns)), map(units.get, frame.columns), strict=True))}
    frame.columns = list(frame.attrs["units"])
    return frame
