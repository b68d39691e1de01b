"""Numbers as people and programs spell them."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from connectors.readers.table import TICKS_PER_SECOND, Column, is_text, texts, unpacked
from pipeline.arrays import Bools, Floats
from pipeline.errors import InputError

_BLANKS = (
    "nan -nan +nan na n/a n.a. #n/a #na #nv null none nil mm missing - -- --- – — ? . \\n nat <na> inf -inf +inf "
    "infinity -infinity #value! #div/0! #num! #ref! 1.#qnan -1.#ind 1.#inf -1.#inf"
)
NO_VALUE = frozenset(["", *_BLANKS.split()])

# These patterns serve both Python's and Arrow's regular expressions.
_GAPS = "[ \u00a0\u202f\u2009'’]"
_POINT = r"[+-]?(?:\d+\.?\d*|\.\d+|[1-9]\d{0,2}(?:,\d{3})+(?:\.\d*)?)(?:[eEdD][+-]?\d+)?"
_COMMA = r"[+-]?(?:\d+,?\d*|,\d+|[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?)(?:[eEdD][+-]?\d+)?"
_REWRITES = (
    ("^[\\s\u00a0\"'=]+|[\\s\u00a0\"']+$", ""),
    ("^[−–]", "-"),
    (rf"{_GAPS}(\d{{3}})", r"\1"),
    (r"^\(([\d.,]+)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
)
_IS_POINT, _IS_COMMA = re.compile(_POINT, re.ASCII).fullmatch, re.compile(_COMMA, re.ASCII).fullmatch
_FLOATS = {pa.float64().id: np.float64, pa.float32().id: np.float32}


def _tidy(cell: str) -> str:
    if not _IS_POINT(cell):
        cell = unicodedata.normalize("NFKC", cell)
        for pattern, replacement in _REWRITES:
            cell = re.sub(pattern, replacement, cell)
    return cell


def is_number(cell: str) -> bool:
    return len(cell) < 64 and bool(_IS_POINT(cell := _tidy(cell)) or _IS_COMMA(cell))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the cells prove. 1,234 and 1.234 prove nothing."""
    tidy = [_tidy(cell) for cell in cells if len(cell) < 64]
    lead = sum(bool(_IS_POINT(cell)) - bool(_IS_COMMA(cell)) for cell in tidy)
    return None if lead == 0 else "." if lead > 0 else ","


def read_numbers(column: Column, out: Floats, declared: str | None = None, usual: str | None = None) -> Bools | None:
    """Fills `out` from a column of any type. For text, returns which cells are neither a number nor a usual blank.

    1,234 is read by the `declared` decimal mark, else by the column's other cells, else by the file's `usual` mark.
    """
    if is_text(column):
        return _read_text(texts(column), out, declared, usual)
    if isinstance(column, np.ndarray):
        if column.dtype.kind not in "fiub":
            raise InputError("it holds times or objects, not numbers. Name another column.")
        out[:] = column
    elif column.type.id in _FLOATS:
        unpacked(column, _FLOATS[column.type.id], np.nan, out)
    elif pa.types.is_duration(column.type):
        unpacked(column, np.int64, np.nan, out)
        out /= TICKS_PER_SECOND[column.type.unit]
    else:
        try:
            unpacked(column.cast(pa.float64(), safe=False), np.float64, np.nan, out)
        except pa.ArrowException:
            raise InputError(f"it holds {column.type}, not numbers. Name another column.") from None
    return None


def _read_text(cells: pa.StringArray, out: Floats, declared: str | None, usual: str | None) -> Bools:
    import pyarrow.compute as pc

    def matching(pattern: str) -> Bools:
        return pc.match_substring_regex(cells, f"^(?:{pattern})$").to_numpy(zero_copy_only=False)

    point = matching(_POINT)
    if not point.all():
        cells = pc.utf8_normalize(cells, "NFKC")
        for pattern, replacement in _REWRITES:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
        point = matching(_POINT)
    comma = matching(_COMMA)
    either = point & comma & matching(".*[.,].*")
    lead = int(point.sum()) - int(comma.sum())
    mark = declared or ("." if lead > 0 else "," if lead < 0 else usual)
    if declared and lead and (lead > 0) != (declared == ".") and either.any():
        raise InputError(
            f'{cells[int((point != comma).argmax())].as_py()!r} does not fit decimal = "{declared}", which would '
            f"read {cells[int(either.argmax())].as_py()!r} a thousand times too large. Mend or remove the setting."
        )
    if mark is None and either.any():
        raise InputError(
            f"{cells[int(either.argmax())].as_py()!r} may have a decimal mark or a thousands separator. "
            'Set decimal = "," or decimal = "." to say which is the decimal mark.'
        )
    by_comma = comma & (~point | (mark == ","))
    plain = pc.replace_substring(cells, ",", "")
    if by_comma.any():
        plain = pc.if_else(by_comma, pc.replace_substring(pc.replace_substring(cells, ".", ""), ",", "."), plain)
    plain = pc.if_else(point | comma, pc.replace_substring(pc.ascii_lower(plain), "d", "e"), None)
    unpacked(plain.cast(pa.float64()), np.float64, np.nan, out)
    blank = pc.is_in(pc.utf8_lower(cells), pa.array(sorted(NO_VALUE))).to_numpy(zero_copy_only=False)
    return ~(point | comma | blank)
