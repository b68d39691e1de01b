"""From a table's time columns to microseconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import PurePath

import numpy as np
import pyarrow as pa

from connectors.readers.findings import Findings
from connectors.readers.table import Column, Table, is_text, texts, unpacked
from connectors.readers.text.numbers import read_numbers
from connectors.readers.times.coarse_stamps import ROUNDED
from connectors.readers.times.date_order import DateOrder, decide_order
from connectors.readers.times.dates import HOUR_US, NO_TIME, spell_out
from connectors.readers.times.elapsed import DAY_S, Stopwatch
from connectors.readers.times.scales import (
    DIGITS,
    SCALES,
    Scale,
    epoch_scale,
    from_calendar,
    from_digits,
    to_microseconds,
)
from connectors.readers.times.starts import Start, declared_start, header_start, how_to_give_a_start
from connectors.readers.units import seconds_in
from connectors.settings.sources import ConditionSource, Source, StrainSource, zone_named
from pipeline.arrays import Bools, Floats, Ints
from pipeline.errors import InputError
from pipeline.units import DAY_US, SECOND_US, to_datetime, to_us

Local = Bools | bool  # which stamps carry no offset
_YEAR_2000_S = 946_684_800
_YEAR_2001_US = 978_307_200 * SECOND_US


@dataclass
class Clock:
    """Reads the time of each batch of one table. What the first batch decides holds for the rest."""

    table: Table
    places: tuple[int, ...]
    source: Source
    path: PurePath
    findings: Findings
    scale: Scale | None = None
    start: Start | None = field(default=None, init=False)  # where time is elapsed
    date_order: DateOrder | None = field(default=None, init=False)
    _rows: int = field(default=0, init=False)
    _stopwatch: Stopwatch = field(default_factory=Stopwatch, init=False)

    @property
    def name(self) -> str:
        return " + ".join(repr(self.table.names[place]) for place in self.places) or "no column"

    @property
    def timezone(self) -> str | None:
        """The zone of stamps without an offset: the one that the file declares, else the settings'."""
        label = " ".join(f"{self.table.names[place]} {self.table.units[place]}" for place in self.places)
        declared = re.search(
            r"(?<![a-z])(?:utc|gmt)(?![a-z])( ?[+-](?:0?\d|1[0-4])(?::?[0-5]\d)?(?!\d))?", label.lower()
        )
        if declared and self.source.timezone and zone_named(declared[0]) != zone_named(self.source.timezone):
            self.findings.note(f"the time column is labelled {declared[0].upper()}, which overrules timezone")
        return self.table.timezone or (declared[0].upper() if declared else self.source.timezone)

    def read(self, columns: Sequence[Column], rows: int) -> tuple[Ints, Local]:
        """The times of so many rows. NO_TIME stands where a row has no stamp that can be read."""
        if not columns:
            return self._from_rate(rows), False
        has_half = len(columns) > 1 and self.table.kind(self.places[-1]) == "half"
        if not has_half or "%p" in (self.source.time_format or ""):
            return self._read(columns, joined=has_half)
        times, local = self._read(columns[:-1], joined=False)
        return np.where(local & (times != NO_TIME), _by_half_of_day(times, texts(columns[-1])), times), local

    def _read(self, columns: Sequence[Column], joined: bool) -> tuple[Ints, Local]:
        if joined:
            return self._from_text(self._joined(columns))
        if len(columns) > 2:
            self._say("year, month, day and time of day")
            return from_calendar([self._numbers(column) for column in columns]), True
        column = columns[0]
        if len(columns) == 2 or (self.source.time_format and not _is_timestamp(column)):
            return self._from_text(self._joined(columns))
        if (is_text(column) or _is_time_of_day(column)) and (kind := self.table.kind(self.places[0])) != "number":
            if kind == "clock":
                return self._from_stopwatch(texts(column))
            return self._from_text(texts(column))
        if _is_timestamp(column):
            self._say("dates and times")
            return _from_timestamps(column)
        stamps = self._from_numbers(self._numbers(column))
        if self.scale and not self.scale.elapsed and _is_single_precision(column):
            raise InputError(
                f"the time column {self.name} is in single precision, which holds a date only to the minute or two. "
                "Export it again as timestamps or in double precision."
            )
        return stamps

    def _say(self, how: str) -> None:
        self.findings.facts["time"] = f"{self.name}: {how}"

    def _numbers(self, column: Column) -> Floats:
        numbers = np.empty(len(column))
        read_numbers(column, numbers, self.source.decimal, self.table.decimal)
        return numbers

    def _from_numbers(self, numbers: Floats) -> tuple[Ints, Local]:
        if self.scale is None:
            sample = numbers[np.isfinite(numbers)]
            if not sample.size:
                return np.full(len(numbers), NO_TIME), False
            self.scale = self._find_scale(sample)
            if not self.scale.elapsed and len(sample) > 2 and sample[1] in (sample[0], sample[2]):
                self._refuse_few_digits()
        self._say(self.scale.name)
        if self.scale is DIGITS:
            return from_digits(numbers), True
        times = self.scale.times(numbers)
        if self.scale.unit_us == DAY_US:
            # A day's fraction is never exact, and 00:09:59.97 would fall into the wrong record.
            grain = SECOND_US if isinstance(self.source, ConditionSource) else 1000
            times = np.where(times == NO_TIME, NO_TIME, (times + grain // 2) // grain * grain)
        return times, self.scale.local

    def _refuse_few_digits(self) -> None:
        """1.71E+09 would pass for a coarse clock's stamp, and put the rows days away from their time."""
        with self.findings.unheard():
            batch = next(iter(self.table.read(self.places[:1], self.places[:1])))
        if is_text(column := batch.columns[0]):
            cell = texts(column)[0].as_py().strip()
            if re.fullmatch(r"\d([.,]\d{1,6})?[eE]\+?\d+", cell):
                raise InputError(ROUNDED.format(cell))

    def _find_scale(self, numbers: Floats) -> Scale:
        spread = np.sort(numbers[:: max(len(numbers) // 100, 1)])
        low, middle = float(spread[len(spread) // 20]), float(spread[len(spread) // 2])
        seconds = seconds_in(self.table.names[self.places[0]], self.table.units[self.places[0]])
        start = declared_start(self.path, self.table, self.source) if middle < 1e10 else None
        # One source may hold runs and dated files. A start as early as 2000 is a logger's own zero of time.
        if start and (middle < _YEAR_2000_S or start.time_us < _YEAR_2001_US or seconds not in (None, 1)):
            return self._elapsed(start, seconds or 1, float(numbers.min()))
        if (scale := epoch_scale(middle)) and (seconds in (None, 1) or middle >= 1e10):
            return scale
        scale = next((scale for first, last, scale in SCALES if first <= middle < last and scale.local), None)
        if scale and scale.unit_us == DAY_US:
            # Seconds of a run or of the day pass through the same numbers, but in far larger steps.
            step = np.median(np.abs(np.diff(numbers[:1000]))) if len(numbers) > 1 else 0
            too_fast = step > (1e-3 if isinstance(self.source, StrainSource) else 0.5)
            scale = None if seconds not in (None, 86_400) or too_fast or 0 < low < 0.8 * middle else scale
        if scale and (scale is not DIGITS or seconds is None):
            return scale
        start = self._needed_start(
            f"the time column {self.name} holds numbers such as {numbers[0]:g}, which are no dates. If they count "
            "seconds from the start of a run, {}. Otherwise set time_format to their spelling, or time to another "
            "column."
        )
        return self._elapsed(start, seconds or 1, float(numbers.min()))

    def _needed_start(self, refusal: str) -> Start:
        """The start by the settings or the header. Without one, the remedy takes the place of the last {}."""
        start = declared_start(self.path, self.table, self.source)
        if start is None and not self.source.start_from_name:
            start = header_start(self.path, self.table, self.source, self.findings)
        if start is None:
            before, _, after = refusal.rpartition("{}")
            raise InputError(before + how_to_give_a_start(self.source) + after)
        return start

    def _elapsed(self, start: Start, unit_s: float, first: float) -> Scale:
        """A setting, or a format's own axis, tells when time was zero. A name or header tells when the file began."""
        self.start = start
        is_of_file = start.basis == "the file's name" or (start.basis == "the file's header" and not self.table.dated)
        zero = first if is_of_file and abs(first) * unit_s > 1 else 0.0
        name = f"time elapsed, with the first row at {start}" if zero else f"time elapsed since {start}"
        return Scale(name, unit_s * 1e6, zero, start.time_us, elapsed=True)

    def _from_rate(self, rows: int) -> Ints:
        if self.scale is None:
            rate_hz, step_s = getattr(self.source, "rate_hz", None), self.table.step_s
            if rate_hz and step_s and abs(rate_hz * step_s - 1) > 0.01:
                self.findings.note(f"its header gives {1 / step_s:.4g} Hz, but it was read by rate_hz = {rate_hz:g}")
            step_s = 1 / rate_hz if rate_hz else float(step_s or 0)
            self.start = self._needed_start("it has no time column, and nothing tells when it began: {}.")
            name = f"rows at {1 / step_s:.6g} Hz from {self.start}"
            self.scale = Scale(name, step_s * 1e6, origin_us=self.start.time_us, elapsed=True)
        self._say(self.scale.name)
        self._rows += rows
        return self.scale.times(np.arange(self._rows - rows, self._rows, dtype=np.float64))

    def _from_stopwatch(self, cells: pa.StringArray) -> tuple[Ints, Local]:
        seconds = self._stopwatch.seconds(cells)
        if self.scale is None:
            if np.isnan(seconds).all():
                return np.full(len(seconds), NO_TIME), False
            self.scale = self._stopwatch_scale(float(seconds[np.isfinite(seconds)][0]))
        self._say(self.scale.name)
        return self.scale.times(seconds), self.scale.local

    def _stopwatch_scale(self, first_s: float) -> Scale:
        """A clock without a date shows the time of day if it begins at the start's, or the start is a bare date."""
        start = self._needed_start(
            f"column {self.name} holds a time of day without a date. Name both columns, as in "
            'time = ["Date", "Time"]. If a spreadsheet dropped the dates, use the file that it was made from. If it '
            "counts from the start of a run, {}."
        )
        moment = to_datetime(start.time_us).astimezone(zone_named(self.timezone or "UTC"))
        wall_us = to_us(moment.replace(tzinfo=None))
        start_s = wall_us % DAY_US / SECOND_US
        apart_s = (first_s - start_s + DAY_S / 2) % DAY_S - DAY_S / 2
        if first_s < DAY_S and (abs(apart_s) < min(first_s, 3600) or (start_s == 0 and first_s > 60)):
            midnight_us = wall_us + round((apart_s - first_s) * SECOND_US) if start_s else wall_us
            name = f"the time of day, on the date of {start}"
            return Scale(name, 1e6, origin_us=midnight_us, local=self.timezone is not None)
        if first_s >= 3600:
            self.findings.note(f"the clock in {self.name} begins far from zero, and was taken as time elapsed")
        return self._elapsed(start, 1, first_s)

    def _joined(self, columns: Sequence[Column]) -> pa.StringArray:
        import pyarrow.compute as pc

        if len(columns) == 1:
            return texts(columns[0])
        if self.table.kind(self.places[len(columns) - 1]) == "half":
            return pc.binary_join_element_wise(self._joined(columns[:-1]), texts(columns[-1]), " ")
        date, clock = columns
        if self.table.kind(self.places[0]) == "number":
            days = self._numbers(date)
            times = from_digits(days) if np.nanmax(days, initial=0) > 1e7 else SCALES[0][2].times(np.floor(days))
            date = np.datetime_as_string(times.view("M8[us]"), "D")
        if self.table.kind(self.places[1]) == "number":
            clock = _clock_text(self._numbers(clock), self.name)
        date = pc.replace_substring_regex(texts(date), r"[T ]00?:00(:00(\.0+)?)?Z?$", "")
        return pc.binary_join_element_wise(date, texts(clock), " ")

    def _from_text(self, cells: pa.StringArray) -> tuple[Ints, Local]:
        if self.source.time_format:
            self._say(f"text as {self.source.time_format}")
            return _by_format(cells, self.source.time_format)
        spelled = spell_out(cells)
        if self.date_order is None and spelled.open.any():
            whole_file = (self._joined(batch.columns) for batch in self.table.read(self.places, ()) if len(batch.rows))
            with self.findings.unheard():
                self.date_order = decide_order(whole_file, self.source.date_order)
            if self.date_order.note:
                self.findings.note(self.date_order.note)
        if self.date_order:
            self.findings.facts["date order"] = self.date_order.name
        for zone in sorted(spelled.unknown_zones) if self.timezone else ():
            self.findings.note(f"stamps say {zone}, which has several meanings, and were read as {self.timezone}")
        self._say(f"dates and times, {self.date_order}" if self.date_order else "dates and times")
        return spelled.times(self.date_order.name if self.date_order else None), ~spelled.zoned


def _is_timestamp(column: Column) -> bool:
    if isinstance(column, np.ndarray):
        return column.dtype.kind == "M"
    return pa.types.is_timestamp(column.type) or pa.types.is_date(column.type)


def _is_time_of_day(column: Column) -> bool:
    return not isinstance(column, np.ndarray) and pa.types.is_time(column.type)


def _by_half_of_day(wall_us: Ints, halves: pa.StringArray) -> Ints:
    """Moves the times of a twelve-hour clock by a column of AM and PM."""
    coded = halves.dictionary_encode()
    letters = np.array([half.strip(" \"'")[:1].lower() for half in coded.dictionary.to_pylist()])
    half, hour = letters[unpacked(coded.indices, np.int32, 0)], wall_us % DAY_US // HOUR_US
    return wall_us + 12 * HOUR_US * (((half == "p") & (hour < 12)).astype(np.int64) - ((half == "a") & (hour == 12)))


def _is_single_precision(column: Column) -> bool:
    return bool(column.dtype == np.float32 if isinstance(column, np.ndarray) else column.type == pa.float32())


def _from_timestamps(column: Column) -> tuple[Ints, Local]:
    if isinstance(column, np.ndarray):
        return column.astype("M8[us]").view(np.int64), True
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("s"))
    return to_microseconds(unpacked(column, np.int64, NO_TIME), column.type.unit), column.type.tz is None


def _clock_text(fractions: Floats, name: str) -> pa.StringArray:
    if np.nanmax(np.abs(fractions), initial=0) > 1:
        raise InputError(f"the second of the time columns {name} is no time of day. Write it as 12:30:00.")
    moments = np.datetime_as_string(Scale("", 86_400_000).times(fractions).view("M8[ms]"))
    return pa.array([moment[11:] or "?" for moment in moments])


def _by_format(cells: pa.StringArray, time_format: str) -> tuple[Ints, Local]:
    def parse(cell: str) -> int:
        try:
            return to_us(datetime.strptime(cell.strip(), time_format))
        except (ValueError, re.error):
            return NO_TIME

    coded = cells.dictionary_encode()
    times = np.array([parse(cell) for cell in coded.dictionary.to_pylist()], np.int64)
    return times[unpacked(coded.indices, np.int32, 0)], not re.search(r"%[zZ]|(Z|UTC|GMT)$", time_format)
