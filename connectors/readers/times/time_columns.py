"""Which columns of a table hold the time."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from connectors.readers.column_names import key_of, listing, match_columns
from connectors.readers.table import Table
from connectors.settings.sources import Source
from pipeline.errors import InputError

_TIME_NAME = re.compile(
    r"(utc|unix|epoch|local|elapsed)?(t|ts|time|times|timestamp|datetime|date|date/time|datenum|zeit|zeitstempel"
    r"|datum|tid|tijd|temps|epoch|utc|elapsed|seconds|xvalue|tout|validtime)(utc|s|sec|ms|us|ns)?|(time|zeit)\d+-.+"
)
_TIME_OF_CHANNEL = re.compile(r"(time|timestamp|datetime|zeit|xvalue)(\W*\d+(-.+)?)?")
_UNNAMED = re.compile(r"|index|Unnamed: 0|__index_level_0__")  # what pandas calls an index that has no name
_HALF_NAMES = ("am/pm", "ampm", "am-pm", "meridiem", "period")
_CALENDAR = (
    ("year", "yyyy", "yy"),
    ("month", "mo"),
    ("day", "dd"),
    ("hour", "hh"),
    ("minute", "min"),
    ("second", "sec", "ss"),
)


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.fullmatch(key_of(name)))


def find_time(table: Table, source: Source) -> tuple[int, ...]:
    """The places of one column of stamps, of a date and a time of day, or of year, month, day, hour and so on.

    A column of AM and PM comes last. There is no place where the rows are timed by a rate alone.
    """
    named, has_rate = source.time_columns, bool(getattr(source, "rate_hz", None) or table.step_s)
    if table.question and (table.question[0] != "time" or not named):
        raise InputError(table.question[1])
    if not named or len(table.clock) > 1:
        return table.clock or _evident_time(table, has_rate)
    places = tuple(place for place in match_columns(named, table.names) if place is not None)
    if len(places) == len(named):
        return () if has_rate and table.kind(places[0]) == "empty" else _completed(table, places)
    if table.clock:
        return table.clock
    if len(named) == 1 and len(found := time_candidates(table)) == 1 and _UNNAMED.fullmatch(table.names[found[0][0]]):
        return found[0]
    absent = next(name for name in named if match_columns([name], table.names) == (None,))
    raise InputError(
        f"no time column {absent!r}. Set time to the column that holds the stamps. {listing(absent, table.names)}"
    )


def time_candidates(table: Table) -> list[tuple[int, ...]]:
    """The columns that may be the time, by their content and their names."""
    places = range(len(table.names))
    keys = [key_of(name) for name in table.names]
    calendar = [next((place for place in places if keys[place] in words), None) for words in _CALENDAR]
    kinds = [table.kind(place) for place in places]
    named = [place for place in places if _TIME_NAME.fullmatch(keys[place]) and kinds[place] != "empty"]
    dated = [place for place in places if kinds[place] in ("stamp", "date")]
    if None not in calendar[:4] and "stamp" not in kinds:
        parts = calendar[: [*calendar, None].index(None)]
        return [_completed(table, tuple(place for place in parts if place is not None))]
    elapsed = [[place for place in named if kinds[place] == kind] for kind in ("number", "clock")]
    found = [place for place in dated if place in named] or dated or elapsed[0] or elapsed[1]
    return [_completed(table, (place,)) for place in found]


def by_time_column(table: Table) -> list[Table]:
    """One table for each time column, where each stands before channels of its own. Otherwise the table itself."""
    firsts = _times_of_channels(table.names)
    if not firsts or table.clock or len({table.kind(place) for place in firsts} - {"empty"}) != 1:
        return [table]
    if table.kind(firsts[0]) not in ("number", "stamp", "clock"):
        return [table]
    # A date may stand before each time of day, or before the first alone.
    edges = [first - (first > 0 and table.kind(first - 1) == "date") for first in firsts]
    tables = []
    for number, (first, (low, high)) in enumerate(zip(firsts, pairwise([*edges, len(table.names)]), strict=True), 1):
        places = [*range(low, high), *(range(firsts[0]) if low == first or number == 1 else range(edges[0]))]
        part = _only(table, list(dict.fromkeys(places)))
        label = f"{table.label} time column {number}".strip()
        tables.append(replace(part, clock=_completed(part, (first - low,)), label=label))
    return tables


@lru_cache(maxsize=256)
def _times_of_channels(names: tuple[str, ...]) -> tuple[int, ...]:
    keys = [key_of(name) for name in names]
    firsts = [
        place
        for place, (key, following) in enumerate(pairwise(keys))
        if _TIME_OF_CHANNEL.fullmatch(key)
        or (_TIME_NAME.fullmatch(key) and key not in ("date", "datum") and keys.count(key) > 1)
        or (following and key in (f"time{following}", f"{following}time"))
    ]
    if len(firsts) < 2 or firsts[0] > 2 or any(second - first < 2 for first, second in pairwise(firsts)):
        return ()
    # A column `timestamp`, and far from it one `time`, are two views of one time.
    plain = {keys[place] for place in firsts if _TIME_NAME.fullmatch(keys[place]) and "-" not in keys[place]}
    return tuple(firsts) if len(plain) < 2 and not any("/" in names[place] for place in firsts) else ()


def _only(table: Table, places: Sequence[int]) -> Table:
    return replace(
        table,
        names=tuple(table.names[place] for place in places),
        units=tuple(table.units[place] for place in places),
        fills=tuple(table.fills[place] for place in places) if table.fills else (),
        kind=lambda place: table.kind(places[place]),
        read=lambda wanted, verbatim: table.read([places[at] for at in wanted], [places[at] for at in verbatim]),
    )


def _evident_time(table: Table, has_rate: bool) -> tuple[int, ...]:
    found = time_candidates(table)
    if len(found) == 1:
        return found[0]
    if has_rate and not found:
        return ()
    choice = " or ".join(repr(table.names[places[0]]) for places in found)
    otherwise = f"If there is none, set rate_hz and start. {listing('', table.names)}"
    raise InputError(
        'the time column is not evident. Name it in the settings, as in time = "timestamp". '
        + (f"It could be {choice}." if found else otherwise)
    )


def _completed(table: Table, places: tuple[int, ...]) -> tuple[int, ...]:
    """Adds the time of day to a bare date, and the reverse; then a column of AM and PM that follows them."""
    given = tuple(place for place in places[1:] if table.kind(place) == "half")
    places = _with_date_and_clock(table, tuple(place for place in places if place not in given))
    if len(places) == 1 and table.kind(places[0]) == "number":
        return places
    beside = (place for place in (max(places) + 1, min(places) - 1) if 0 <= place < len(table.names))
    named = (place for place, name in enumerate(table.names) if key_of(name) in _HALF_NAMES)
    halves = given or tuple(place for place in (*beside, *named) if table.kind(place) == "half")
    return places + halves[:1]


def _with_date_and_clock(table: Table, places: tuple[int, ...]) -> tuple[int, ...]:
    if len(places) == 2:
        kinds = [table.kind(place) for place in places]
        return places[:1] if kinds == ["stamp", "empty"] else places[::-1] if kinds[0] == "clock" else places
    if len(places) == 3 or len(places) > 6:
        raise InputError("time takes one column, two (date and time of day), or four to six (year to second). Mend it.")
    kind = table.kind(places[0])
    if len(places) > 2 or kind not in ("date", "clock"):
        return places
    others = [
        place for place in range(len(table.names)) if table.kind(place) == ("clock" if kind == "date" else "date")
    ]
    if len(others) == 1:
        return (places[0], others[0]) if kind == "date" else (others[0], places[0])
    if kind == "clock" and others:
        raise InputError('several columns hold dates. Name the right one, as in time = ["Date", "Time"].')
    return places
