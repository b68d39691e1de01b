"""Text tables: CSV and its kin, Campbell TOA5, interrogator logs, NDBC and OpenFAST's text output.

Each block of lines goes to Arrow's parser, with types and then without. Only a block that it cannot take apart
is split line by line.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from typing import IO

import numpy as np
import pyarrow as pa
from pyarrow import csv

from connectors.readers import limits
from connectors.readers.column_names import fold
from connectors.readers.findings import Findings
from connectors.readers.table import Batch, Hints, Table
from connectors.readers.text.cut_off import is_cut_short
from connectors.readers.text.dialect import (
    ALIGNED,
    SEPARATORS,
    SPACES,
    Dialect,
    find_decimal,
    find_encoding,
    find_layout,
)
from connectors.readers.text.header import Header, is_comment, is_value, kind_of
from connectors.readers.text.lines import read_blocks
from connectors.readers.text.threads import ahead
from connectors.readers.times.dates import shape_of
from connectors.readers.times.header_times import entries_of, start_among, step_among
from pipeline.errors import InputError

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_HEAD_BYTES = 1 << 18
_ISO = re.compile(r"0000-00-00[T ]00:00(?::00(?:\.(0{1,9}))?)?(Z|[+-]00(?::?00)?)?")
_NDBC_FILLS = {"PRES": 9999.0, "BAR": 9999.0} | dict.fromkeys(("WDIR", "WD", "MWD", "ATMP", "WTMP", "DEWP"), 999.0)
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")
_LABVIEW = b"LabVIEW Measurement"
_BLANKS = ["", "NA", "N/A", "#N/A", "MM", "null", "NULL", "None"]


def read_text(opener: Opener, hints: Hints) -> Iterator[Table]:
    with opener() as stream:
        encoding = find_encoding(stream.read(_HEAD_BYTES), hints)
    with opener() as stream:
        blocks = read_blocks(stream, encoding, Findings(), _HEAD_BYTES)
        head = next(blocks, b"")
        if len(head) < _HEAD_BYTES / 2 or head.find(b"\n", 4096) > 8192:
            head += b"".join(block for _, block in zip(range(8), blocks, strict=False))
    if not head.strip():
        raise InputError("the file is empty. Remove it, or copy it again.")
    is_labview = head.startswith(_LABVIEW)
    dialect, header = find_layout(head, replace(hints, wanted=(*hints.wanted, "X_Value")) if is_labview else hints)
    _refuse_without_data(head, header)
    decimal = hints.source.decimal or find_decimal(dialect, header)
    if (dialect.separator, decimal) == (";", ".") and not hints.source.decimal and _may_be_thousands(header):
        hints.findings.note("every number is like 1.234, and the point was taken as decimal; set decimal to be sure")
    kind, clock = _family(head, header)
    mark = {".": ", decimal point", ",": ", decimal comma", None: ""}[decimal]
    names = "no names" if header.names_row is None else f"names in line {header.names_row + 1}"
    above = entries_of(head.decode(errors="replace").split("\n")[: header.data_row]) if header.data_row > 1 else []
    yield Table(
        f"{kind}, {encoding}, {SEPARATORS.get(dialect.separator, repr(dialect.separator))}{mark}, {names}",
        header.names,
        header.units,
        header.kind,
        _Text(opener, encoding, dialect, header, decimal, hints.findings, is_labview).read,
        row_word="line",
        clock=clock,
        timezone="UTC" if clock else None,
        fills=tuple(_NDBC_FILLS.get(name, 99.0) for name in header.names) if clock else (),
        decimal=decimal,
        start=start_among(above),
        step_s=step_among(above),
    )


def _refuse_without_data(head: bytes, header: Header) -> None:
    """A file with names alone is a file without rows. One with many lines and no row was not understood."""
    if header.sample:
        return
    if header.matches:
        below = head.decode(errors="replace").split("\n")[(header.names_row or 0) + 1 :]
        if sum(line.lstrip()[:1].isdigit() for line in below[:20]) > 5:
            raise InputError("its rows do not split into values as its names do. Give both the same separator.")
    elif head.count(b"\n") > limits.HEADER_LINES:
        raise InputError(
            f"no table starts in its first {limits.HEADER_LINES} lines, which is the limit. Remove the lines above "
            "the names, or check separator in the settings."
        )


def _may_be_thousands(header: Header) -> bool:
    cells = [cell.strip() for row in header.sample for cell in row if kind_of(cell) == "number" and "." in cell]
    return bool(cells) and all(map(_THOUSANDS.fullmatch, cells))


def _family(head: bytes, header: Header) -> tuple[str, tuple[int, ...]]:
    """The kind of file, and the time columns that it prescribes."""
    if header.names[:1] in (("YY",), ("YYYY",)) and header.names[1:4] == ("MM", "DD", "hh"):
        return "NDBC text", tuple(range(5 if header.names[4:5] == ("mm",) else 4))
    if head.lstrip(b'"').startswith(b"TOA5"):
        return "Campbell TOA5", ()
    if head.startswith(_LABVIEW):
        return "LabVIEW text", ()
    return ("OpenFAST text" if re.search(rb"generated by (Open)?FAST", head[:500]) else "text"), ()


@dataclass(frozen=True)
class _Text:
    opener: Opener
    encoding: str
    dialect: Dialect
    header: Header
    decimal: str | None
    findings: Findings
    has_segments: bool  # LabVIEW may write its settings again before each stretch of rows

    def read(self, places: Sequence[int], verbatim: Sequence[int]) -> Iterator[Batch]:
        types = {place: pa.string() if place in verbatim else self._type(place) for place in places}
        line, before = self.header.data_row + 1, b""
        with self.opener() as stream:
            blocks = self._below_header(read_blocks(stream, self.encoding, self.findings))
            for (block, start), table in ahead(lambda piece: self._by_arrow(*piece, places, types), blocks):
                if self._is_cut_off(block, before, max(places), line):
                    continue
                lines = block.count(b"\n", start) if table is None else table.num_rows
                if table is None:
                    yield self._by_line(block[start:], places, line)
                else:
                    yield Batch([table[str(place)] for place in places], range(line, line + lines))
                line, before = line + lines, block[max(start, len(block) - 20_000) :]

    def _below_header(self, blocks: Iterator[bytes]) -> Iterator[tuple[bytes, int]]:
        """Each block that holds data, and the byte at which that starts."""
        skip = self.header.data_row
        for block in blocks:
            start = 0
            while skip and start < len(block):
                start, skip = block.find(b"\n", start) + 1 or len(block), skip - 1
            if self.has_segments:
                block, start = re.sub(rb"(?m)^(?!NaN|Inf)[A-Za-z*].*", b"#", block[start:]), 0
            if start < len(block):
                yield block, start

    def _type(self, place: int) -> pa.DataType:
        kind = self.header.kind(place)
        if kind in ("number", "empty") and self.decimal:
            return pa.float64()
        if kind == "stamp" and (iso := _ISO.fullmatch(shape_of(self.header.cells(place)[-1]))):
            return pa.timestamp("ns" if len(iso[1] or "") > 6 else "us", "UTC" if iso[2] else None)
        return pa.string()

    def _is_cut_off(self, block: bytes, before: bytes, last_place: int, line: int) -> bool:
        """Whether this is a last line without a line end, and with fewer cells or digits than the others."""
        if b"\n" in block:
            return False
        *others, cells = map(self.dialect.split, (before + block).decode(errors="replace").splitlines())
        others = [row for row in others[len(others) > 20 :] if any(map(is_value, row))]
        if not others or not any(map(is_value, cells)):
            return False
        cut = len(cells) < min(map(len, others)) or block.count(b'"') % 2 == 1
        if not cut and len(cells) == last_place + 1:
            cut = is_cut_short(cells[-1], [row[last_place] for row in others if len(row) > last_place])
        if cut:
            self.findings.note(f"the last line ({line}) is cut off, and was left out")
        return cut

    def _by_arrow(
        self, block: bytes, start: int, places: Sequence[int], types: dict[int, pa.DataType]
    ) -> pa.Table | None:
        """Runs on any thread, and so reports nothing."""
        separator = self.dialect.separator
        if separator == ALIGNED or self.dialect.joins_stamps or self.dialect.wrapped:
            return None
        if separator == SPACES:
            block, start = b"\n".join(b" ".join(row.split()) for row in block[start:].split(b"\n")), 0
        width, first = len(self.header.names), (self.header.sample or [[]])[0]
        if len(first) == width + 1 and block.count(separator.encode() + b"\n") + block.count(
            separator.encode() + b"\r"
        ) == block.count(b"\n", start):
            width += 1
        elif self.has_segments and len(first) == width - 1 > max(places):  # rows without a comment
            width -= 1
        data = pa.py_buffer(block).slice(start)
        table = self._parse(data, width, types) if block.find(b"#", start) < 0 else None
        if table is None and not any(self._is_not_data(block, start, place) for place in places):
            table = self._parse(data, width, dict.fromkeys(types, pa.string()))
        # A stray quote would swallow lines without a word.
        if table is None or (b'"' in block and table.num_rows != block.count(b"\n", start) + (block[-1:] != b"\n")):
            return None
        return table

    def _is_not_data(self, block: bytes, start: int, place: int) -> bool:
        """Whether the block may hold a comment, or the names once more."""
        name = self.header.names[place].encode()
        return block.find(b"#", start) >= 0 or (self.header.names_row is not None and block.find(name, start) >= 0)

    def _parse(self, data: pa.Buffer, width: int, types: dict[int, pa.DataType]) -> pa.Table | None:
        names = [str(place) for place in range(width)]
        try:
            return csv.read_csv(
                pa.BufferReader(data),
                csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
                csv.ParseOptions(delimiter=self.dialect.separator, ignore_empty_lines=False),
                csv.ConvertOptions(
                    column_types={names[place]: kind for place, kind in types.items()},
                    include_columns=[names[place] for place in types],
                    null_values=_BLANKS,
                    decimal_point=self.decimal or ".",
                ),
            )
        except pa.ArrowInvalid:
            return None

    def _by_line(self, block: bytes, places: Sequence[int], first_line: int) -> Batch:
        width, least = len(self.header.names), self._least_width()
        names = [fold(name) for name in self.header.names]
        rows, numbers, misfits = [], [], []
        for number, cells in self._split(block, first_line):
            if (
                is_comment(cells)
                or not any(cell.strip() for cell in cells)
                or self._repeats_names(cells, names, number)
            ):
                continue
            if len(cells) >= least and not any(cell.strip() for cell in cells[width:]):
                rows.append([cells[place] if place < len(cells) else "" for place in places])
                numbers.append(number)
            elif any(map(is_value, cells)):
                misfits.append((number, len(cells)))
        if len(misfits) > max(len(rows), 1):
            raise InputError(
                f"line {misfits[0][0]} has {misfits[0][1]} cells under {width} names, and most lines are like it. "
                "If commas both separate cells and mark decimals, export the file with semicolons. Otherwise give "
                "each column a name, or set separator."
            )
        if misfits:
            self.findings.count(
                "line(s) with too few or too many cells left out", len(misfits), f"line {misfits[0][0]}"
            )
        columns = [pa.array([row[index] for row in rows], pa.string()) for index in range(len(places))]
        return Batch(columns, np.array(numbers, np.int64))

    def _least_width(self) -> int:
        """A row may leave off the last columns where those are mostly empty. Otherwise its cells may have slipped."""
        width, sample = len(self.header.names), self.header.sample
        if self.dialect.separator in (SPACES, ALIGNED):
            return width
        while width > 1 and 2 * sum(map(is_value, self.header.cells(width - 1))) < len(sample):
            width -= 1
        return width if any(len(row) >= width for row in sample) else len(self.header.names)

    def _split(self, block: bytes, first_line: int) -> Iterator[tuple[int, list[str]]]:
        lines = block.decode(errors="replace").replace("\r", "").replace("\ufeff", "").split("\n")
        index = 0
        while index < len(lines):
            cells, taken = self.dialect.split(lines[index]), 1
            if lines[index].count('"') % 2 and re.search(rf'(^|{re.escape(self.dialect.separator)})"', lines[index]):
                closing = next((n for n, text in enumerate(lines[index + 1 : index + 10], 2) if text.count('"') % 2), 0)
                runs_on = lines[index + 1 : index + closing]
                if closing and all(len(self.dialect.split(text)) < len(self.header.names) for text in runs_on):
                    cells, taken = self.dialect.split(" ".join(lines[index : index + closing])), closing
            yield first_line + index, cells
            index += taken

    def _repeats_names(self, cells: list[str], names: list[str], line: int) -> bool:
        if self.header.names_row is None or cells[0][:1].isdigit():
            return False
        folded = [fold(cell) for cell in cells]
        if folded != names and len(set(folded) & set(names) - {""}) > max(len(names) / 2, 1):
            raise InputError(f"line {line} starts a table with other columns. Save each table in a file of its own.")
        return folded == names
