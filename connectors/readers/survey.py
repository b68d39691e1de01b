"""What a sample file shows of itself, before there are settings for it."""

from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.decoding import Decoder
from connectors.readers.findings import Findings
from connectors.readers.formats.detection import open_tables
from connectors.readers.reading import naming
from connectors.readers.request import ANY_START, Request
from connectors.readers.table import Hints, Table, texts
from connectors.readers.times.coarse_stamps import usual_step_s
from connectors.readers.times.date_order import DateOrder
from connectors.readers.times.time_columns import is_time_name, time_candidates
from connectors.readers.times.zones import Rows
from connectors.readers.turbine_rows import id_place
from connectors.readers.units import seconds_in
from connectors.settings.sources import AnySource, Source
from pipeline.errors import InputError

# Stand-ins that let the reading go on. Where a file cannot be read without one, only its user knows the value.
_STAND_INS = {"start": ANY_START, "rate_hz": 10.0, "date_order": "day-first", "decimal": ".", "timezone": "UTC"}
_MOST_TABLES = 200


@dataclass(frozen=True)
class Survey:
    path: Path
    description: str
    units: dict[str, str]  # of each column of numbers
    time: tuple[str, ...]  # empty where the format prescribes it, or the column has no name
    step_s: float | None  # None where the file does not show it
    date_order: DateOrder | None  # None where the dates need none, or leave it `unknown`
    unknown: tuple[str, ...]  # the settings that the file needs and cannot give
    id_column: str | None
    turbines: tuple[str, ...]
    problem: str = ""  # why its times, or the whole file, could not be read
    start_from_name: str | None = None  # the spelling of a start in its name, where it needs one

    @classmethod
    def of_unreadable(cls, path: Path, problem: str) -> "Survey":
        return cls(path, "not read", {}, (), None, None, ("time", "timezone"), None, (), problem)


def survey(path: Path) -> Survey:
    """Of the first table in the file that has numbers and a time, with the columns of all others like it.

    Failing that, it is of the first table that has numbers.
    """
    faults: list[InputError] = []
    found: list[Survey] = []
    with naming(path), closing(open_tables(path, Hints(Source(), (), Findings()))) as tables:
        for _, table in zip(range(_MOST_TABLES), tables, strict=False):
            try:
                if isinstance(table, InputError):
                    raise table
                found.append(_survey(path, table))
            except InputError as error:
                faults.append(error)
                continue
            if table.member and not found[-1].problem and "rate_hz" not in found[-1].unknown:
                break  # a zip file's other members are more of the same
        if not found:
            raise faults[0] if faults else InputError("holds no table. Give another file.")
    best = min(found, key=lambda one: (bool(one.problem), "rate_hz" in one.unknown))
    alike = [one for one in found if (one.unknown, one.problem) == (best.unknown, best.problem)]
    steps = [one.step_s for one in alike if one.step_s]
    return replace(
        best,
        units={name: unit for one in alike for name, unit in one.units.items()},
        time=best.time if all(one.time == best.time for one in alike) else (),
        step_s=min(steps, default=None),
    )


def _survey(path: Path, table: Table) -> Survey:
    candidates = [table.clock] if table.clock else time_candidates(table)
    places = {place for place in range(len(table.names)) if table.kind(place) == "number" and table.names[place]}
    times = [
        place for place in places if is_time_name(table.names[place]) and seconds_in("", table.units[place] or "?")
    ]
    numbers = sorted(places.difference(*candidates, times, [id_place(table, Source())]))
    if not numbers:
        raise InputError("no column of numbers was found. Give another file.")
    time = tuple(table.names[place] for place in candidates[0]) if candidates and not table.clock else ()
    if not candidates and not table.step_s:  # a column of words that is named like a time
        time = tuple(name for at, name in enumerate(table.names) if is_time_name(name) and table.kind(at) == "text")[:1]
    time = time if all(time) else ()  # as pandas saves an index that has no name
    asked = [table.question[0]] if table.question else []
    units = {table.names[place]: table.units[place] for place in numbers}
    plain = Survey(path, table.description, units, (), None, None, ("time", "timezone"), *_turbines(table))
    table, needed = replace(table, question=None), dict(_STAND_INS)
    try:
        decoder, rows = _first_rows(path, table, numbers, time, needed)
    except InputError as error:
        return replace(plain, problem=str(error))
    for key in _STAND_INS:
        others = {other: value for other, value in needed.items() if other != key}
        try:
            decoder, rows = _first_rows(path, table, numbers, time, others)
        except InputError:
            continue
        needed = others
    unknown = [*asked, *needed, *(["timezone"] if np.any(rows.local) and decoder.clock.timezone is None else [])]
    return replace(
        plain,
        time=() if "time" in asked else time,
        step_s=None if "rate_hz" in needed else usual_step_s(rows.time_us, several_turbines=len(plain.turbines) > 1),
        date_order=None if "date_order" in needed else decoder.clock.date_order,
        unknown=tuple(unknown),
    )


def _first_rows(
    path: Path, table: Table, places: list[int], time: tuple[str, ...], settings: dict[str, Any]
) -> tuple[Decoder, Rows]:
    source = AnySource.model_construct(time=time, **settings)
    request = Request(source, tuple(table.names[place] for place in places[:20]), "", 0, 0)
    decoder = Decoder(table, tuple(places[:20]), request, path, Findings())
    decoder.turbines = None
    if (rows := next(decoder.rows(), None)) is None:
        raise InputError("holds no rows of data. Give another file.")
    return decoder, rows


def _turbines(table: Table) -> tuple[str | None, tuple[str, ...]]:
    if (place := id_place(table, Source())) is None:
        return None, ()
    names = {
        name.strip() for batch in table.read([place], [place]) for name in texts(batch.columns[0]).unique().to_pylist()
    }
    return table.names[place], tuple(sorted(names - {""}))
