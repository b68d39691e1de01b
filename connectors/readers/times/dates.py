"""Dates and times as people and programs spell them.

A column has few shapes, a shape being a stamp with each digit made 0. Each shape is matched once, and its digits
are then read for all its rows together.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa

from connectors.readers.table import unpacked
from pipeline.arrays import Bools, Ints
from pipeline.units import DAY_US, SECOND_US

NO_TIME = np.iinfo(np.int64).min
HOUR_US = 3600 * SECOND_US

# Where year, month and day stand among a date's three numbers.
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}

# How the months begin in English, German, French, Spanish, Dutch and the Scandinavian languages.
_MONTHS = (
    "jan ene|feb fev|mar mrz mrt maa|apr avr abr|may mai mei maj|jun juin|"
    "jul juil|aug aou ago|sep|oct okt|nov|dec dez dic des"
)
# Abbreviations with several meanings, such as CST and IST, are left to the settings.
_ZONES = {
    0: "z utc gmt wet",
    1: "cet mez west",
    2: "cest mesz eet",
    3: "eest",
    9: "jst kst",
    -4: "edt",
    -5: "est",
    -6: "mdt",
    -7: "mst pdt",
    -8: "pst",
}
_ZONE_HOURS = {word: hours for hours, words in _ZONES.items() for word in words.split()}

_WORD = r"[^\W\d_]{3,10}"
_CLOCK = (
    r"(?P<hour>00?)[:.h時时-](?P<minute>00?)(?:(?:[:.分]|(?<=-00)-)(?P<second>00?)(?:[.,:](?P<fraction>0+))?)?[分秒]?"
)
_PACKED_CLOCK = r"(?P<hour>00)(?P<minute>00)(?:(?P<second>00)(?:[.,_]?(?P<fraction>0+))?)?"
_ZONE = (
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?\s*(?P<zone>z|[a-z]{2,3}t|mes?z|utc)?"
    r"\s*(?:(?P<sign>[+−-])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?(?:\s*(?:utc|\[.*\]|\(.*\)))?"
)
_DATE = (
    rf"(?:{_WORD}\.?,?\s+)??(?P<a>0000|00?|{_WORD})(?:st|nd|rd|th)?(?P<mark>[-/.,年\s]+)"
    rf"(?P<b>00?|{_WORD})(?:st|nd|rd|th)?[-/.,月\s]+(?P<c>0000|00?)[.日]?"
)
_PACKED_DATE = r"(?P<a>0000)(?P<b>00)(?P<c>00)"
_THEN = r"(?:\s*at\s*|[t_,:\s-]+)"
_SPELLINGS = [
    re.compile(rf"[\s\"'=]*{spelling}[\s\"']*", re.IGNORECASE)
    for spelling in (
        rf"{_DATE}(?:{_THEN}{_CLOCK}{_ZONE})?",
        rf"{_DATE}{_THEN}{_PACKED_CLOCK}{_ZONE}",
        rf"(?=.*0000){_DATE}{_THEN}(?P<hour>00)h?(?P<zone>z)?",
        rf"{_PACKED_DATE}(?:{_THEN}?{_PACKED_CLOCK}{_ZONE})?",
        rf"{_PACKED_DATE}{_THEN}{_CLOCK}{_ZONE}",
        rf"(?P<a>00?)(?P<b>{_WORD})(?P<c>0000|00)(?:{_THEN}{_CLOCK}{_ZONE})?",
        rf"{_CLOCK}{_ZONE},?\s+{_DATE}",
        rf"{_WORD}\s+(?P<a>{_WORD})\s+(?P<b>00?)\s+{_CLOCK}{_ZONE}\s+(?P<c>0000)",
    )
]
_CLOCK_ALONE = re.compile(rf"(?=.*(?::|\.00\.))(?:0+ days?,? |0+\.(?=00:)|0+(?=00:))?{_CLOCK}{_ZONE}", re.IGNORECASE)
_ZEROS = bytes.maketrans(b"123456789", b"000000000")


def shape_of(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).encode(errors="replace").translate(_ZEROS).decode()


@lru_cache(maxsize=512)
def _month(word: str) -> int:
    plain = unicodedata.normalize("NFKD", word.lower()).encode("ascii", "ignore").decode()
    return next((n for n, starts in enumerate(_MONTHS.split("|"), 1) if plain.startswith(tuple(starts.split()))), 0)


@lru_cache(maxsize=4096)
def match_shape(shape: str) -> re.Match[str] | None:
    for spelling in _SPELLINGS if len(shape) < 100 else ():
        found = spelling.fullmatch(shape)
        if found and all(found[part][0] == "0" or _month(found[part]) for part in "ab"):
            return found
    return None


def is_clock(shape: str) -> bool:
    return len(shape) < 100 and bool(_CLOCK_ALONE.fullmatch(shape))


def calendar_us(year: Ints, month: Ints, day: Ints) -> Ints:
    """The midnight of each date, or NO_TIME where there is no such day."""
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    first, following = (start.astype("M8[D]").astype(np.int64) for start in (months, months + 1))
    real = (month >= 1) & (month <= 12) & (day >= 1) & (first + day <= following) & (year <= 9999)
    return np.where(real, (first + day - 1) * DAY_US, NO_TIME)


@dataclass(frozen=True)
class Spelled:
    """Stamps taken apart. A date is year, month, day, except in the `open` rows, where it stands as written."""

    date: Ints  # (3, rows); zeros where a cell is no stamp
    clock_us: Ints  # since midnight, less the offset
    zoned: Bools
    open: Bools
    marks: set[str]  # what stands between the numbers of open dates
    orders: set[str]  # the orders that the open dates' shapes allow
    unknown_zones: set[str]  # abbreviations that are left to the settings

    def times(self, order: str | None) -> Ints:
        date = np.where(self.open, self.date[list(ORDERS[order])], self.date) if order else self.date
        # A date holds for many rows, and the calendar is slow.
        firsts = np.flatnonzero(np.diff(date, prepend=-1).any(axis=0))
        midnight = np.repeat(calendar_us(*date[:, firsts]), np.diff(firsts, append=len(self.open)))
        return np.where(midnight == NO_TIME, NO_TIME, midnight + self.clock_us)


def _bytes(cells: pa.StringArray) -> bytes:
    data = cells.buffers()[2]
    return data.to_pybytes() if data else b""


def spell_out(cells: pa.StringArray) -> Spelled:
    if not unicodedata.is_normalized("NFKC", _bytes(cells).decode(errors="replace")):
        # Arrow's own function leaves accents apart from their letters, up to version 21 at least.
        cells = pa.array([unicodedata.normalize("NFKC", cell) for cell in cells.to_pylist()], pa.string())
    size, offsets, text = len(cells), cells.buffers()[1], _bytes(cells)
    shapes = pa.StringArray.from_buffers(size, offsets, pa.py_buffer(text.translate(_ZEROS)), offset=cells.offset)
    coded = shapes.dictionary_encode()
    codes = unpacked(coded.indices, np.int32, 0)
    starts = np.frombuffer(offsets, np.int32, size, 4 * cells.offset)
    digits = np.frombuffer(text, np.uint8)
    zoned, is_open = np.zeros((2, size), bool)
    spelled = Spelled(np.zeros((3, size), np.int64), np.zeros(size, np.int64), zoned, is_open, set(), set(), set())
    groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
    for shape, rows in zip(coded.dictionary.to_pylist(), groups, strict=False):
        if found := match_shape(shape):
            group = _Group(found, digits, starts[rows].astype(np.int64))
            _fill_date(spelled, rows, group)
            _fill_clock(spelled, rows, group)
    return spelled


@dataclass(frozen=True)
class _Group:
    """The rows of one shape."""

    found: re.Match[str]
    digits: np.ndarray
    starts: Ints

    def word(self, part: str) -> str:
        return (self.found.groupdict().get(part) or "").lower()

    def number(self, part: str, most_digits: int = 6) -> Ints:
        word, value = self.word(part), np.zeros(len(self.starts), np.int64)
        if not word.startswith("0"):
            return value + _month(word)
        first = len(self.found.string[: self.found.start(part)].encode())
        for place in range(first, first + min(len(word), most_digits)):
            value = value * 10 + (self.digits[place:][self.starts] - ord("0"))
        return value


def _fill_date(spelled: Spelled, rows: Ints, group: _Group) -> None:
    order = "year-first"
    if group.word("a").isalpha():
        order = "month-first"
    elif len(group.word("a")) != 4 and group.word("b").isalpha():
        if len(group.word("a")) == 1 or len(group.word("c")) != 2:
            order = "day-first"
        else:  # 24-Apr-15
            spelled.open[rows] = True
            spelled.orders.update(("day-first", "year-first"))
    elif len(group.word("a")) != 4:
        spelled.open[rows] = True
        spelled.marks.add(group.word("mark").strip())
        spelled.orders.update(ORDERS if len(group.word("c")) < 4 else ("day-first", "month-first"))
    for target, part in zip(spelled.date, ORDERS[order], strict=True):
        target[rows] = group.number("abc"[part])


def _fill_clock(spelled: Spelled, rows: Ints, group: _Group) -> None:
    hour, minute, second = group.number("hour"), group.number("minute"), group.number("second")
    possible = (minute < 60) & (second <= 60) & (hour * 3600 + minute * 60 + second <= 86_400)
    if half := group.word("half"):
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (half == "p"))
    offset_minutes = (group.number("zone_hour") * 60 + group.number("zone_minute")) * (
        1 if group.word("sign") == "+" else -1
    )
    if not group.word("sign"):
        offset_minutes += 60 * _ZONE_HOURS.get(group.word("zone"), 0)
    fraction = group.number("fraction") * 10 ** max(6 - len(group.word("fraction")), 0)
    spelled.clock_us[rows] = ((hour * 60 + minute - offset_minutes) * 60 + second) * SECOND_US + fraction
    spelled.zoned[rows] = bool(group.word("sign")) or group.word("zone") in _ZONE_HOURS
    if group.word("zone") and not spelled.zoned[rows[0]]:
        spelled.unknown_zones.add(group.word("zone").upper())
    # No zone is ten minutes off: 10:00-10:10 is an interval.
    possible &= (np.abs(offset_minutes) <= 14 * 60) & (offset_minutes % 15 == 0)
    spelled.date[:, rows[~possible]] = 0
