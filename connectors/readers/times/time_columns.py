"""Which columns of a table hold the time."""

import re

from connectors.readers.column_names import key_of, listing, match_columns
from connectors.readers.table import Table
from connectors.settings.sources import Source
from pipeline.errors import InputError

_TIME_NAME = re.compile(
    r"(utc|unix|epoch|local|elapsed)?(t|ts|time|times|timestamp|datetime|date|date/time|datenum|zeit|zeitstempel"
    r"|datum|tid|tijd|temps|epoch|utc|elapsed|seconds)(utc|s|sec|ms|us|ns)?"
)
_UNNAMED = re.compile(r"|index|Unnamed: 0|__index_level_0__")  # what pandas calls an index that has no name
_CALENDAR = (
    ("year", "yyyy", "yy"),
    ("month", "mo"),
    ("day", "dd"),
    ("hour", "hh"),
    ("minute", "min"),
    ("second", "sec", "ss"),
)


def find_time(table: Table, source: Source) -> tuple[int, ...]:
    """The places of one column of stamps, of a date and a time of day, or of year, month, day, hour and so on."""
    named = source.time_columns
    if not named or len(table.clock) > 1:
        return table.clock or _evident_time(table)
    places = tuple(place for place in match_columns(named, table.names) if place is not None)
    if len(places) == len(named):
        return _completed(table, places)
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
        return [tuple(place for place in calendar[: [*calendar, None].index(None)] if place is not None)]
    found = (
        [place for place in dated if place in named] or dated or [place for place in named if kinds[place] == "number"]
    )
    return [_completed(table, (place,)) for place in found]


def _evident_time(table: Table) -> tuple[int, ...]:
    found = time_candidates(table)
    if len(found) == 1:
        return found[0]
    choice = " or ".join(repr(table.names[places[0]]) for places in found)
    raise InputError(
        'the time column is not evident. Name it in the settings, as in time = "timestamp". '
        + (f"It could be {choice}." if found else listing("", table.names))
    )


def _completed(table: Table, places: tuple[int, ...]) -> tuple[int, ...]:
    """Adds the time of day to a bare date, and the reverse."""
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
    if kind == "clock":
        raise InputError(
            f"column {table.names[places[0]]!r} holds a time of day without a date. Name both columns, as in "
            'time = ["Date", "Time"]. If a spreadsheet dropped the dates, use the file that it was made from.'
        )
    return places
