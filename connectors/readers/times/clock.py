"""From a table's time columns to microseconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pyarrow as pa

from connectors.readers.findings import Findings
from connectors.readers.table import TICKS_PER_SECOND, Column, Table, is_text, texts, unpacked
from connectors.readers.text.numbers import read_numbers
from connectors.readers.times.date_order import DateOrder, decide_order
from connectors.readers.times.dates import NO_TIME, calendar_us, spell_out
from connectors.readers.units import seconds_in
from connectors.settings.sources import Source, StrainSource, zone_named
from pipeline.arrays import Bools, Floats, Ints
from pipeline.errors import InputError
from pipeline.units import DAY_US, SECOND_US, iso, to_us

Local = Bools | bool  # which stamps carry no offset
_LAST_US = 250_000_000_000 * SECOND_US  # near the year 9999
_YEAR_2000_S = 946_684_800


@dataclass(frozen=True)
class Scale:
    """How numbers stand for times."""

    name: str
    unit_us: float
    zero: float = 0.0  # the number that stands for `origin_us`
    origin_us: int = 0
    local: bool = False
    elapsed: bool = False

    def times(self, numbers: Floats) -> Ints:
        with np.errstate(all="ignore"):
            scaled = (numbers - self.zero if self.zero else numbers) * self.unit_us
        # Not `abs(scaled) < limit` at once: the extremes are cheaper, and mostly enough.
        if scaled.size and not -_LAST_US < scaled.min() <= scaled.max() < _LAST_US:
            real = np.abs(scaled) < _LAST_US
            return np.where(real, np.rint(np.where(real, scaled, 0)).astype(np.int64) + self.origin_us, NO_TIME)
        times = np.rint(scaled, out=scaled).astype(np.int64)
        return times + self.origin_us if self.origin_us else times


# The ranges in which numbers can only be one thing, for the years from about 1980 to 2100.
_DIGITS = Scale("dates written as digits", 0, local=True)
_SCALES = (
    (29_000, 73_100, Scale("Excel serial days", DAY_US, 25_569, local=True)),
    (723_000, 767_100, Scale("MATLAB serial days", DAY_US, 719_529, local=True)),
    (1.98e7, 2.1e7, _DIGITS),
    (1.98e11, 2.1e11, _DIGITS),
    (1.98e13, 2.1e13, _DIGITS),
    (3e8, 4.2e9, Scale("seconds since 1970", 1e6)),
    (3e11, 4.2e12, Scale("milliseconds since 1970", 1e3)),
    (3e14, 4.2e15, Scale("microseconds since 1970", 1.0)),
    (3e17, 4.2e18, Scale("nanoseconds since 1970", 1e-3)),
)


def epoch_scale(number: float) -> Scale | None:
    """The scale of a number that counts from 1970."""
    return next((scale for low, high, scale in _SCALES if low <= number < high and not scale.local), None)


def to_microseconds(ticks: Ints, unit: str) -> Ints:
    if unit == "us":
        return ticks
    scaled = (ticks + 500) // 1000 if unit == "ns" else ticks * (SECOND_US // TICKS_PER_SECOND[unit])
    return np.where(ticks == NO_TIME, NO_TIME, scaled) if ticks.size and ticks.min() == NO_TIME else scaled


@dataclass
class Clock:
    """Reads the time of each batch of one table. What the first batch decides holds for the rest."""

    table: Table
    places: tuple[int, ...]
    source: Source
    start: datetime | None
    findings: Findings
    scale: Scale | None = None
    date_order: DateOrder | None = field(default=None, init=False)

    @property
    def name(self) -> str:
        return " + ".join(repr(self.table.names[place]) for place in self.places)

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

    def read(self, columns: Sequence[Column]) -> tuple[Ints, Local]:
        """NO_TIME stands where a row has no stamp that can be read."""
        if len(columns) > 2:
            self._say("year, month, day and time of day")
            return _from_calendar([self._numbers(column) for column in columns]), True
        column = columns[0]
        if len(columns) == 2 or (self.source.time_format and not _is_timestamp(column)):
            return self._from_text(self._joined(columns))
        if is_text(column) and self.table.kind(self.places[0]) != "number":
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
        self._say(self.scale.name)
        if self.scale is _DIGITS:
            return _from_digits(numbers), True
        times = self.scale.times(numbers)
        if self.scale.unit_us == DAY_US:
            # A day's fraction is never exact, and 00:09:59.97 would fall into the wrong record.
            grain = 1000 if isinstance(self.source, StrainSource) else SECOND_US
            times = np.where(times == NO_TIME, NO_TIME, (times + grain // 2) // grain * grain)
        return times, self.scale.local

    def _find_scale(self, numbers: Floats) -> Scale:
        spread = np.sort(numbers[:: max(len(numbers) // 100, 1)])
        low, middle = float(spread[len(spread) // 20]), float(spread[len(spread) // 2])
        seconds = seconds_in(self.table.names[self.places[0]], self.table.units[self.places[0]])
        if self.start is not None and middle < 1e10:
            origin = to_us(self.start)
            # One source may hold runs and dated files. A start as early as 2000 is a logger's own zero of time.
            if middle < _YEAR_2000_S or self.start.year <= 2000 or seconds not in (None, 1):
                return Scale(f"time elapsed since {iso(origin)}", (seconds or 1) * 1e6, origin_us=origin, elapsed=True)
        if (scale := epoch_scale(middle)) and (seconds in (None, 1) or middle >= 1e10):
            return scale
        scale = next((scale for first, last, scale in _SCALES if first <= middle < last and scale.local), None)
        if scale and scale.unit_us == DAY_US:
            # Seconds of a run or of the day pass through the same numbers, but in far larger steps.
            step = np.median(np.abs(np.diff(numbers[:1000]))) if len(numbers) > 1 else 0
            too_fast = step > (1e-3 if isinstance(self.source, StrainSource) else 0.5)
            scale = None if seconds not in (None, 86_400) or too_fast or 0 < low < 0.8 * middle else scale
        if scale:
            return scale
        raise InputError(
            f"the time column {self.name} holds numbers such as {numbers[0]:g}, which are no dates. If they count "
            "seconds from the start of a run, set start, as in start = 2024-01-01T00:00:00Z, or starts for several "
            "files. Otherwise set time_format to their spelling, or time to another column."
        )

    def _joined(self, columns: Sequence[Column]) -> pa.StringArray:
        import pyarrow.compute as pc

        if len(columns) == 1:
            return texts(columns[0])
        date, clock = columns
        if self.table.kind(self.places[0]) == "number":
            days = self._numbers(date)
            times = _from_digits(days) if np.nanmax(days, initial=0) > 1e7 else _SCALES[0][2].times(np.floor(days))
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


def _is_single_precision(column: Column) -> bool:
    return bool(column.dtype == np.float32 if isinstance(column, np.ndarray) else column.type == pa.float32())


def _from_timestamps(column: Column) -> tuple[Ints, Local]:
    if isinstance(column, np.ndarray):
        return column.astype("M8[us]").view(np.int64), True
    if pa.types.is_date(column.type):
        column = column.cast(pa.timestamp("s"))
    return to_microseconds(unpacked(column, np.int64, NO_TIME), column.type.unit), column.type.tz is None


def _from_calendar(parts: Sequence[Floats]) -> Ints:
    whole = np.zeros((6, len(parts[0])))
    whole[: len(parts)] = parts
    real = ((whole >= 0) & (whole <= np.array([[9999], [12], [31], [24], [59], [61]]))).all(axis=0)
    whole[:, ~real] = 0
    midnight = calendar_us(*whole[:3].astype(np.int64))
    clock = np.rint((whole[3] * 3600 + whole[4] * 60 + whole[5]) * SECOND_US).astype(np.int64)
    return np.where(midnight == NO_TIME, NO_TIME, midnight + clock)


def _from_digits(numbers: Floats) -> Ints:
    """20240103, 202401031230 or 20240103123000."""
    numbers = np.where(np.abs(numbers) < 1e15, numbers, 0)
    full = numbers * np.where(numbers < 1e9, 1e6, np.where(numbers < 1e13, 100, 1))
    seconds = np.round(full % 100, 2)
    return _from_calendar([full // 1e10, *(full // 10**power % 100 for power in (8, 6, 4, 2)), seconds])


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
