"""How a text table is written: its encoding, separator and decimal mark."""

import codecs
import csv
import re
from collections import Counter
from dataclasses import dataclass

from connectors.readers import limits
from connectors.readers.column_names import fold, key_of
from connectors.readers.table import Hints
from connectors.readers.text.header import Header, find_header, is_value, kind_of, last_rows_of_values
from connectors.readers.text.numbers import decimal_mark
from pipeline.errors import InputError

SPACES, ALIGNED = " ", "  "  # any run of blanks; runs of two or more, where names and stamps hold single ones
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", SPACES: "spaces", ALIGNED: "spaces"}

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
)
_GLANCE_LINES = 20
_WRAPPED = re.compile(r'"((?:[^"]|"")*)"[;,]*')
_DATE_THEN_CLOCK = re.compile(r"(\d[-/.]\d+) +(\d\d?:\d\d)")


@dataclass(frozen=True)
class Dialect:
    separator: str
    joins_stamps: bool = False  # a stamp's blank looks like a separator, but date and time share one name
    wrapped: bool = False  # a spreadsheet took each line for one cell, and saved it in quotes

    def split(self, line: str) -> list[str]:
        if self.wrapped and (whole := _WRAPPED.fullmatch(line)):
            line = whole[1].replace('""', '"')
        if self.separator == ALIGNED:
            return [cell.strip('"') for cell in re.split(r"\s{2,}|\t", line.strip())]
        if self.separator == SPACES:
            line = _DATE_THEN_CLOCK.sub(r"\1T\2", line) if self.joins_stamps else line
            return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)] if '"' in line else line.split()
        if '"' in line and line.count('"') % 2 == 0:
            try:
                return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                pass
        return line.split(self.separator)


def find_encoding(head: bytes, hints: Hints) -> str:
    """By the byte-order mark, else the settings, else the content.

    Digits are the same in all code pages, so only names can come out wrong: the page in which the wanted names
    appear is the right one.
    """
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if hints.source.encoding:
        return hints.source.encoding
    start = head[:400]
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[0::2])):
        if len(high) >= high.count(0) > len(high) / 2 and start.count(0) < 0.6 * len(start):
            return encoding
    try:
        head.isascii() or codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        names = [fold(name) for name in (*hints.wanted, hints.source.id_value or "") if not name.isascii()]
        pages = _CODE_PAGES if names else _CODE_PAGES[:1]
        return max(pages, key=lambda page: sum(map(fold(head[: 1 << 16].decode(page, "replace")).__contains__, names)))
    return "utf-8"


def find_layout(head: bytes, hints: Hints) -> tuple[Dialect, Header]:
    """From the first block of a file, in UTF-8. A clean file shows all in its first lines."""
    dialect, header = _best_layout(_first_lines(head, _GLANCE_LINES), hints)
    plain = header.matches == len(set(hints.wanted)) > 0 and len(header.sample) > _GLANCE_LINES / 2
    # Lines of a long preamble, such as "Gain,2,2,2", look like data too, but have no stamp or number in front.
    dated = (header.kind(place) in ("stamp", "date") for place in range(len(header.names)))
    if (
        plain
        and all(any(map(is_value, row)) for row in header.sample)
        and (header.kind(0) == "number" or any(dated))
        and (dialect.separator == "," or find_decimal(dialect, header))
    ):
        return dialect, header
    return _best_layout(_first_lines(head, limits.HEADER_LINES + _GLANCE_LINES), hints)


def _first_lines(head: bytes, count: int) -> list[str]:
    end = 0
    for _ in range(count):
        end = head.find(b"\n", end) + 1 or len(head)
    lines = [line.rstrip("\r") for line in head[:end].decode(errors="replace").removesuffix("\n").split("\n")]
    for number in range(min(len(lines) - 1, _GLANCE_LINES)):
        # A cell in quotes may run over two lines.
        if lines[number].count('"') % 2 and lines[number + 1].count('"') % 2:
            lines[number : number + 2] = [f"{lines[number]} {lines[number + 1]}", ""]
    return lines


def _best_layout(lines: list[str], hints: Hints) -> tuple[Dialect, Header]:
    text = "\n".join(lines)
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", text[:2000])) > 10:
        raise InputError("not text, nor any format that can be read. Export it as CSV or Parquet.")
    if text.lstrip()[:2] in ('{"', "[{", "{\n", "[\n", "<?", "<!") or text.lstrip()[:5].lower() == "<html":
        raise InputError("JSON, XML or a web page, not a table. Export it as CSV or Parquet.")
    if told := hints.source.separator or (lines[0][4:5] if lines[0].lower().startswith("sep=") else None):
        dialects = [Dialect(told if told.isascii() and told not in '"\0' else ",")]
    else:
        dialects = [Dialect(separator) for separator in SEPARATORS if separator in text] or [Dialect(",")]
        # A single column, perhaps with decimal commas.
        dialects += [] if "\t" in text else [Dialect("\t")]
    if Dialect(SPACES) in dialects and _DATE_THEN_CLOCK.search(text):
        dialects.append(Dialect(SPACES, joins_stamps=True))
    if all(map(_WRAPPED.fullmatch, lines[-3:])):
        dialects += [Dialect(separator, wrapped=True) for separator in ",;\t" if separator in lines[-1]]
    if len(wanted := {key_of(name) for name in hints.wanted}) > 1:
        for dialect in dialects:
            if dialect.separator.strip(" ") and wanted <= set(map(key_of, dialect.split(lines[0]))):
                return dialect, find_header([dialect.split(line) for line in lines], hints.wanted)
    shares = {dialect: _share_of_values(dialect, lines) for dialect in dialects}
    likely = [dialect for dialect in dialects if shares[dialect] >= max(shares.values()) / 4]
    layouts = [(dialect, find_header([dialect.split(line) for line in lines], hints.wanted)) for dialect in likely]
    return max(layouts, key=lambda layout: (layout[1].matches, _fits(layout[1]), shares[layout[0]]))


def _share_of_values(dialect: Dialect, lines: list[str]) -> float:
    rows = last_rows_of_values([dialect.split(line) for line in lines[-60:]])[:5]
    cells = [cell for row in rows for cell in row if kind_of(cell) != "empty"]
    return sum(map(is_value, cells)) / len(cells) if cells else 0.0


def _fits(header: Header) -> bool:
    """Whether there are names, and as many as the rows have cells."""
    widths = Counter(len(row) for row in header.sample[:50])
    return header.names_row is not None and bool(widths) and widths.most_common(1)[0][0] == len(header.names)


def find_decimal(dialect: Dialect, header: Header) -> str | None:
    """The decimal mark of the file as a whole, or None where its first rows leave that open."""
    for rows in (header.sample[:3], header.sample):
        if mark := decimal_mark(cell for row in rows for cell in row):
            return mark
    if dialect.separator == ",":
        return None if any("," in cell for row in header.sample for cell in row) else "."
    # Three digits after every mark of a column are decimals. Beside whole numbers they may be thousands.
    marks = set()
    for place in range(len(header.names)):
        cells = [cell for cell in header.cells(place) if kind_of(cell) == "number"]
        marked = [mark for cell in cells for mark in ".," if mark in cell]
        if 0 < len(marked) < len(cells):
            return None
        marks.update(marked)
    return "." if marks == {"."} else "," if marks == {","} and dialect.separator == ";" else None
