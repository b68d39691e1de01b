"""What a sample file shows of itself, before there are settings for it."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.decoding import Decoder
from connectors.readers.findings import Findings
from connectors.readers.formats.detection import open_tables
from connectors.readers.reading import naming
from connectors.readers.request import ANY_START, Request
from connectors.readers.table import Hints, Table, texts
from connectors.readers.times.date_order import DateOrder
from connectors.readers.times.time_columns import time_candidates
from connectors.readers.times.zones import Rows
from connectors.readers.turbine_rows import id_place
from connectors.settings.sources import Source
from pipeline.errors import InputError
from pipeline.units import SECOND_US

# Stand-ins that let the reading go on. Where a file cannot be read without one, only its user knows the value.
_STAND_INS = {"start": ANY_START, "date_order": "day-first", "decimal": "."}


@dataclass(frozen=True)
class Survey:
    path: Path
    description: str
    units: dict[str, str]  # of each column of numbers
    time: tuple[str, ...]  # empty where the format prescribes it, or the column has no name
    step_s: float
    date_order: DateOrder | None  # None where the dates need none, or leave it `unknown`
    unknown: tuple[str, ...]  # the settings that the file needs and cannot give
    id_column: str | None
    turbines: tuple[str, ...]


def survey(path: Path) -> Survey:
    """Of the first table in the file that has numbers and a time."""
    faults: list[InputError] = []
    with naming(path), closing(open_tables(path, Hints(Source(), (), Findings()))) as tables:
        for table in tables:
            try:
                if isinstance(table, InputError):
                    raise table
                return _survey(path, table)
            except InputError as error:
                faults.append(error)
        raise faults[0] if faults else InputError("holds no table. Give another file.")


def _survey(path: Path, table: Table) -> Survey:
    candidates = [table.clock] if table.clock else time_candidates(table)
    places = {place for place in range(len(table.names)) if table.kind(place) == "number" and table.names[place]}
    numbers = sorted(places.difference(*candidates, [id_place(table, Source())]))
    if not candidates or not numbers:
        lacking = "numbers" if candidates else "stamps"
        raise InputError(f"no column of {lacking} was found. Give another file, or leave out --from.")
    time = () if table.clock else tuple(table.names[place] for place in candidates[0])
    time = time if all(time) else ()  # as pandas saves an index that has no name
    unknown = [key for key in _STAND_INS if not _reads_without(key, table, numbers, time)]
    decoder, rows = _first_rows(table, numbers, {"time": time} | {key: _STAND_INS[key] for key in unknown})
    if np.any(rows.local) and decoder.clock.timezone is None:
        unknown.append("timezone")
    id_column, turbines = _turbines(table)
    return Survey(
        path,
        table.description,
        {table.names[place]: table.units[place] for place in numbers},
        time,
        _step_s(rows, several_turbines=len(turbines) > 1),
        None if "date_order" in unknown else decoder.clock.date_order,
        tuple(unknown),
        id_column,
        turbines,
    )


def _first_rows(table: Table, places: list[int], settings: dict[str, Any]) -> tuple[Decoder, Rows]:
    source = Source.model_construct(**settings)
    request = Request(source, tuple(table.names[place] for place in places[:20]), "", 0, 0)
    decoder = Decoder(table, tuple(places[:20]), request, source.start, Findings())
    decoder.turbines = None
    if (rows := next(decoder.rows(), None)) is None:
        raise InputError("holds no rows of data. Give another file.")
    return decoder, rows


def _reads_without(key: str, table: Table, places: list[int], time: tuple[str, ...]) -> bool:
    try:
        _first_rows(table, places, {"time": time, **_STAND_INS, key: None})
    except InputError:
        return False
    return True


def _step_s(rows: Rows, several_turbines: bool) -> float:
    stamps, counts = np.unique(rows.time_us, return_counts=True)
    steps = np.diff(stamps) if len(stamps) > 1 else np.array([SECOND_US])
    tick_us = steps[steps < 1.5 * np.median(steps)].mean()
    return float(tick_us / (1 if several_turbines else np.median(counts)) / SECOND_US)


def _turbines(table: Table) -> tuple[str | None, tuple[str, ...]]:
    if (place := id_place(table, Source())) is None:
        return None, ()
    names = {
        name.strip() for batch in table.read([place], [place]) for name in texts(batch.columns[0]).unique().to_pylist()
    }
    return table.names[place], tuple(sorted(names - {""}))
