"""Finding the names, the units and the first row of data in a grid of cells, from text or from a sheet."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from connectors.readers.column_names import key_of, split_unit
from connectors.readers.table import Kind, refuse_too_wide
from connectors.readers.text.numbers import NO_VALUE, is_number
from connectors.readers.times.dates import is_clock, match_shape, shape_of
from connectors.readers.units import is_unit

Rows = Sequence[Sequence[str]]
COMMENT_MARKS = ("#", "//", "%", "!")
_TAIL_ROWS = 12
_STEADY_ROWS = 5


@dataclass(frozen=True)
class Header:
    names: tuple[str, ...]  # 1, 2, 3 and so on where the file has none
    units: tuple[str, ...]
    names_row: int | None
    data_row: int
    sample: Rows  # the first rows of data
    matches: int  # how many of the wanted names it holds

    def cells(self, place: int) -> list[str]:
        return [row[place] for row in self.sample if place < len(row)]

    def kind(self, place: int) -> Kind:
        return kind_of_cells(self.cells(place))


def kind_of(cell: str) -> Kind:
    return _kind_of_cell(cell[:200])


@lru_cache(maxsize=1024)
def _kind_of_cell(cell: str) -> Kind:
    return _kind_of_shape(shape_of(cell.strip()))


@lru_cache(maxsize=4096)
def _kind_of_shape(shape: str) -> Kind:
    if shape.lower() in NO_VALUE:
        return "empty"
    if "0" not in shape:
        return "half" if shape.lower().replace(".", "") in ("am", "pm") else "text"
    if shape in ("0" * 17, "0" * 20):  # a date and time with their fraction, in digits alone
        return "stamp"
    if is_number(shape.replace("0", "1")):  # a group of thousands cannot start with 0
        return "number"
    if found := match_shape(shape):
        return "stamp" if found["hour"] else "date"
    return "clock" if is_clock(shape) else "text"


def kind_of_cells(cells: Sequence[str]) -> Kind:
    kinds = Counter(kind_of(cell) for cell in cells)
    del kinds["empty"]
    commonest = kinds.most_common(1)[0][0] if kinds else "empty"
    # Spreadsheets write midnight as a bare date.
    return "stamp" if commonest == "date" and kinds["stamp"] else commonest


def is_value(cell: str) -> bool:
    return kind_of(cell) not in ("text", "half", "empty")


def is_comment(row: Sequence[str]) -> bool:
    first = row[0].strip() if row else ""
    # Spreadsheets write #N/A for an error, and #### for a date that is too wide.
    is_cell = first.lower() in NO_VALUE or (first.startswith("####") and not first.strip("#") and len(row) > 1)
    return first.startswith(COMMENT_MARKS) and not is_cell


def last_rows_of_values(rows: Rows) -> Rows:
    """The rows at the end of the grid that look like data, and so show what data looks like."""
    tail: list[Sequence[str]] = []
    for row in reversed(rows):
        if not is_comment(row) and any(map(is_value, row)):
            tail.append(row)
            if len(tail) == _TAIL_ROWS:
                break
    return tail


def find_header(rows: Rows, wanted: Sequence[str]) -> Header:
    tail = last_rows_of_values(rows)
    width = Counter(map(len, tail)).most_common(1)[0][0] if tail else max(map(len, rows), default=0)
    refuse_too_wide(width)
    tail = [row for row in tail if len(row) == width]
    lead = next((place for place in range(width) if 2 * sum(is_value(row[place]) for row in tail) > len(tail)), 0)
    needed = (min((sum(map(is_value, row)) for row in tail[:4]), default=0) + 1) // 2

    def is_data(row: Sequence[str]) -> bool:
        return len(row) > lead and is_value(row[lead]) and not is_comment(row)

    names_row, matches = _row_with_names(rows, wanted, [is_data(row) for row in rows])
    if names_row is None:
        full = (n for n, row in enumerate(rows) if is_data(row) and sum(map(is_value, row)) >= needed)
        names_row = _likeliest_names(rows[: next(full, len(rows))], width)
    after = 0 if names_row is None else names_row + 1
    data_row = next((n for n in range(after, len(rows)) if is_data(rows[n])), len(rows))
    below_settings = _below_settings(rows, after, data_row, is_data)
    if names_row is None:
        names = tuple(str(place + 1) for place in range(width))
    else:
        names = tuple(" ".join(name.split()) for name in _uncommented(rows[names_row], width))
        if len(names) == width - 1 and _counts_rows(rows[data_row : data_row + 5], width):
            names = ("", *names)
    units = _units(names, [_uncommented(row, width) for row in rows[after:data_row]])
    if below_settings:
        data_row = below_settings
    elif names_row is not None:
        # Rows that start with a missing value or a broken stamp are data too.
        while data_row > after and _is_broken_data(rows[data_row - 1], lead):
            data_row -= 1
    sample = [row for row in rows[data_row:] if any(row) and not is_comment(row)]
    return Header(names, units, names_row, data_row, sample, matches)


def _below_settings(rows: Rows, after: int, first: int, is_data: Callable[[Sequence[str]], bool]) -> int | None:
    """Where the data starts, if the rows of numbers from `first` on are among the logger's settings, as gains are.

    They are if words follow them before the data is under way. Below other settings, a blank line or another spelling
    of every number shows it too.
    """

    def is_words(row: Sequence[str]) -> bool:
        is_names_again = after > 0 and row == rows[after - 1]
        if is_data(row) or is_comment(row) or is_names_again:
            return False
        return 2 * sum(kind_of(cell) == "text" for cell in row) > len(row)

    under_way = (n for n in range(first, len(rows) - _STEADY_ROWS) if all(map(is_data, rows[n : n + _STEADY_ROWS])))
    if (steady := next(under_way, None)) is None:
        return None
    early = [row for row in rows[first:steady] if is_data(row)]
    if len(early) >= _STEADY_ROWS or any(kind_of(cell) in ("stamp", "date") for row in early for cell in row):
        return None
    has_settings = any(is_words(row) and not _is_units_row(row) for row in rows[after:first])
    if early:
        is_broken_off = any(map(is_words, rows[first:steady])) or (has_settings and not any(rows[steady - 1]))
        return steady if is_broken_off else None
    if not has_settings:
        return None
    own, *others = (tuple(map(_decimals, filter(None, row))) for row in rows[steady : steady + 2 * _STEADY_ROWS])
    return steady + 1 if len(set(others)) == 1 and all(map(int.__ne__, own, others[0])) else None


def _decimals(cell: str) -> int:
    return len(cell.strip().replace(",", ".").partition(".")[2])


def _counts_rows(rows: Rows, width: int) -> bool:
    """R numbers the rows in a first column, to which it gives no name."""
    return all(len(row) == width and row[0] == str(number) and row[-1] for number, row in enumerate(rows, 1))


def _is_broken_data(row: Sequence[str], lead: int) -> bool:
    if len(row) <= lead or is_comment(row) or _is_units_row(row):
        return False
    return any(map(is_value, row)) or row[lead].strip().lower() == "nan"


def _row_with_names(rows: Rows, wanted: Sequence[str], is_data: list[bool]) -> tuple[int | None, int]:
    """The row with most of the wanted names: of equals the last before the data, as a preamble may list them too."""
    keys = {key_of(name) for name in wanted}
    best, most, data_follows = None, 0, False
    for number, row in enumerate(rows if keys else ()):
        if is_data[number]:
            data_follows = best is not None
            continue
        matches = len(keys & {key_of(cell) for cell in row})
        if matches > most or (matches == most > 0 and not data_follows and _filled(row) >= _filled(rows[best or 0])):
            best, most, data_follows = number, matches, False
    return best, most


def _filled(row: Sequence[str]) -> int:
    return len({cell.strip() for cell in row} - {""})


def _likeliest_names(rows: Rows, width: int) -> int | None:
    if len(rows) > 1 and rows[0] and rows[0][0].strip() == "TOA5":
        return 1

    def merit(number: int) -> tuple[bool, bool, bool, int, int]:
        row = _uncommented(rows[number], width)
        words = {cell.strip() for cell in row if cell.strip() and not is_value(cell)}
        above_units = 2 * len(words) > width and any(map(_is_units_row, rows[number + 1 : number + 2]))
        fits = abs(len(row) - width) <= 1
        return not _is_units_row(row) or number == 0, fits, above_units, min(len(words), width), number

    best = max((number for number, row in enumerate(rows) if _filled(row)), key=merit, default=None)
    return best if best is not None and 2 * _filled(rows[best]) >= min(width, 4) else None


def _uncommented(row: Sequence[str], width: int) -> list[str]:
    cells = list(row)
    if is_comment(cells):
        first = cells[0].strip().lstrip("#/%! ")
        cells[:1] = [first or "#"] if first or len(cells) <= width else []
    return cells


def _bare_unit(cell: str) -> str:
    return cell.strip().strip("()[]").strip()


def _is_units_row(row: Sequence[str]) -> bool:
    cells = [cell.strip() for cell in row if cell.strip()]
    return 2 * sum(is_unit(_bare_unit(cell)) or cell[0] in "([" for cell in cells) > len(cells)


def _units(names: Sequence[str], between: Rows) -> tuple[str, ...]:
    """From brackets in the names, or from the row under them that has most units."""
    fitting = [row for row in between if len(row) >= len(names) - 1 and any(is_unit(_bare_unit(cell)) for cell in row)]
    row = max(fitting, key=lambda row: sum(is_unit(_bare_unit(cell)) for cell in row), default=())
    below = [_bare_unit(cell) for cell in row] + [""] * len(names)
    return tuple(unit or split_unit(name)[1] for name, unit in zip(names, below, strict=False))
