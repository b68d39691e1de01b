"""From a table's batches to stamped rows of numbers, for one request."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import PurePath

import numpy as np

from connectors.readers.findings import Findings
from connectors.readers.missing_values import mark_missing, quantities
from connectors.readers.request import Request
from connectors.readers.table import Batch, Column, Table, blank_values, is_text, texts
from connectors.readers.text.numbers import read_numbers
from connectors.readers.times.clock import Clock
from connectors.readers.times.coarse_stamps import spread_repeats
from connectors.readers.times.dates import NO_TIME
from connectors.readers.times.elapsed import RestartCheck
from connectors.readers.times.order import describe_time, in_time_order, on_record_edges, within, without_lone_stamps
from connectors.readers.times.time_columns import find_time
from connectors.readers.times.zones import Rows, to_utc
from connectors.readers.turbine_rows import TurbineFilter, id_place
from connectors.readers.units import unit_factor, unit_zero
from connectors.settings.sources import ConditionSource
from pipeline.arrays import Bools, Floats
from pipeline.errors import InputError
from pipeline.signals.samples import Samples
from pipeline.units import DAY_US


@dataclass
class Decoder:
    """Reads one table. `places` holds the table's column for each one of the request, or None."""

    table: Table
    places: tuple[int | None, ...]
    request: Request
    path: PurePath
    findings: Findings
    _stamped: int = field(default=0, init=False)
    _unstamped: int = field(default=0, init=False)
    _example: str = field(default="", init=False)
    _first_us: int = field(default=0, init=False)

    def __post_init__(self) -> None:
        source, table = self.request.source, self.table
        self.clock = Clock(table, find_time(table, source), source, self.path, self.findings)
        self.factors = [
            1.0
            if place is None or name in self.request.accelerations
            else unit_factor(table.units[place], name, source, self.findings)
            for name, place in zip(self.request.columns, self.places, strict=True)
        ]
        self.zeros = [0.0 if place is None else unit_zero(table.units[place], source) for place in self.places]
        place = id_place(table, source)
        self.verbatim = [] if place is None or place in self.places else [place]
        wanted = (source.id_value or self.request.turbine) if source.id_column else None
        self.turbines = TurbineFilter(table.names[self.verbatim[0]], wanted) if self.verbatim else None
        self.needed = [*self.clock.places, *(place for place in self.places if place is not None), *self.verbatim]

    def samples(self, batches: Iterable[Batch] | None = None) -> Iterator[Samples]:
        request, source, findings = self.request, self.request.source, self.findings
        is_strain = not isinstance(source, ConditionSource)
        # A day of slack keeps wild dates from the zone's rules, and the window is applied to UTC.
        chunks = self._inside(self.rows(batches), DAY_US)
        chunks = self._inside(to_utc(chunks, self.clock.timezone, findings), 0)
        chunks = filter(len, without_lone_stamps(chunks, findings))
        if is_strain:
            chunks = spread_repeats(chunks, getattr(source, "rate_hz", None), findings)
        else:
            chunks = (on_record_edges(rows, findings) for rows in chunks)
        kept = 0
        for rows in chunks:
            kept += len(rows)
            self._count_missing_wind(rows)
            yield from in_time_order(rows, is_strain, findings)
        if self._stamped and not kept:
            raise InputError(
                f"its stamps, such as {describe_time(self._first_us)}, lie outside the turbine's time "
                f"({describe_time(request.earliest_us)} to {describe_time(request.latest_us)}). Check the logger's "
                "clock, and commissioned, time and date_order in the settings. Numbers that count from another year "
                "than 1970 need start, as LabVIEW's need start = 1904-01-01."
            )

    def rows(self, batches: Iterable[Batch] | None = None) -> Iterator[Rows]:
        """The rows that have a stamp, in the order of the file."""
        # A stamp such as 030424 must keep its zero.
        spelled = self.clock.places if self.request.source.time_format and len(self.clock.places) == 1 else ()
        verbatim = [*self.verbatim, *(place for place in spelled if self.table.kind(place) == "number")]
        restarts = RestartCheck()
        for batch in self.table.read(self.needed, verbatim) if batches is None else batches:
            if len(batch.rows) and len(rows := self.decode(batch)):
                self._stamped, self._first_us = self._stamped + len(rows), int(rows.time_us[0])
                if self.clock.start:
                    restarts.look_at(rows)
                yield rows
        if self._unstamped > self._stamped:
            raise InputError(
                f"{self._example} in column {self.clock.name} is not a date and time, and most rows are like it. Set "
                'time to the column of the stamps, or time_format to their spelling, as in "%d.%m.%Y %H:%M:%S".'
            )
        if self.turbines and (absence := self.turbines.absence()):
            raise InputError(absence)

    def decode(self, batch: Batch) -> Rows:
        clocks = len(self.clock.places)
        time, local = self.clock.read(batch.columns[:clocks], len(batch.rows))
        stamped = time != NO_TIME if time.min() == NO_TIME else None
        values = blank_values(len(self.places), len(time))
        columns = iter(batch.columns[clocks:])
        for row, place in zip(values, self.places, strict=True):
            if place is None:
                row[:] = np.nan
            else:
                fill_numbers(self.table, place, next(columns), batch, row, stamped, self.request, self.findings)
        mark_missing(values, self.request.source, self.request.columns, self.factors)
        if any(self.zeros):
            values += np.array(self.zeros)[:, np.newaxis]
        rows, keep = Rows(time, values, local), stamped
        if stamped is not None:
            self._count_unstamped(batch, ~stamped & ~np.isnan(values).all(axis=0))
        if self.turbines and (ours := self.turbines.rows(batch.columns[-1], stamped)) is not None:
            keep = ours if keep is None else keep & ours
        return rows if keep is None else rows[keep]

    def _inside(self, chunks: Iterable[Rows], slack_us: int) -> Iterator[Rows]:
        earliest, latest = self.request.earliest_us - slack_us, self.request.latest_us + slack_us
        return filter(len, (within(rows, earliest, latest, self.findings) for rows in chunks))

    def _count_unstamped(self, batch: Batch, unstamped: Bools) -> None:
        if unstamped.any():
            example = _cell(self.table, batch, batch.columns[0], int(unstamped.argmax()))
            self._unstamped, self._example = self._unstamped + int(unstamped.sum()), self._example or example
            self.findings.count("row(s) without a readable stamp set aside", int(unstamped.sum()), example)

    def _count_missing_wind(self, rows: Rows) -> None:
        held = quantities(self.request.source)
        for name, place, row in zip(self.request.columns, self.places, rows.values, strict=True):
            if place is not None and held.get(name) == "wind_speed":
                self.findings.count("row(s) without wind speed", int(np.isnan(row).sum()))


def fill_numbers(
    table: Table,
    place: int,
    column: Column,
    batch: Batch,
    out: Floats,
    stamped: Bools | None,
    request: Request,
    findings: Findings,
) -> None:
    """Reads a column into `out`. A word here and there is a missing value; a column of words is a mistake."""
    name = table.names[place]
    try:
        strange = read_numbers(column, out, request.source.decimal, table.decimal)
    except InputError as error:
        raise InputError(f"column {name!r}, from {table.row_word} {batch.rows[0]}: {error}") from None
    if table.fills:
        out[out == table.fills[place]] = np.nan
    if strange is None or not (strange := strange if stamped is None else strange & stamped).any():
        return
    example = _cell(table, batch, column, int(strange.argmax()))
    spelled = texts(column).filter(strange).to_pylist()
    # A dead channel may say ERR throughout, and must not take the others with it. Digits are another matter.
    if sum(any(map(str.isdigit, cell)) for cell in spelled) > max(np.isfinite(out).sum(), 1):
        raise InputError(
            f"{example} in column {name!r} is not a number, and most rows are like it. Name another column, or "
            "export the values as plain numbers, without units."
        )
    findings.count(f"cell(s) of {name!r} without a number, taken as missing", len(spelled), example)


def _cell(table: Table, batch: Batch, column: Column, index: int) -> str:
    cell = texts(column[index : index + 1])[0].as_py()
    return (
        f"{table.row_word} {batch.rows[index]}: {cell[:40]!r}"
        if is_text(column) or cell
        else f"{table.row_word} {batch.rows[index]}"
    )
