"""Workbooks (.xlsx, .xlsm, .xlsb, .xls, .ods), through calamine. Each sheet is a table."""

import zipfile
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from python_calamine import CalamineWorkbook

from connectors.readers import limits
from connectors.readers.column_names import choose_sheets
from connectors.readers.table import Column, Hints, Table, refuse_too_large, sliced
from connectors.readers.text.header import find_header
from connectors.readers.text.numbers import decimal_mark
from connectors.readers.times.dates import spell_out
from pipeline.errors import InputError


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    size = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    refuse_too_large(size, "Export it as CSV.")
    with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as workbook:
        for name in choose_sheets(workbook.sheet_names, hints.source.sheet):
            if rows := workbook.get_sheet_by_name(name).to_python(skip_empty_area=False):
                yield _table(rows, name if len(workbook.sheet_names) > 1 else "", hints)


def _table(rows: Sequence[Sequence[Any]], label: str, hints: Hints) -> Table:
    top = rows[: limits.HEADER_LINES + 20]
    header = find_header([[_text(cell) for cell in row] for row in top], hints.wanted)
    data = rows[header.data_row :]

    def cut(place: int, first: int, last: int) -> Column:
        cells = [row[place] for row in data[first:last]]
        if all(type(cell) in (int, float) or cell == "" for cell in cells):
            return np.array([np.nan if cell == "" else cell for cell in cells], np.float64)
        column = pa.array([f"{cell:.17e}" if type(cell) is float and cell % 1 else _text(cell) for cell in cells])
        if any(isinstance(cell, date) for cell in cells) and "month-first" in spell_out(column).orders:
            raise InputError(
                f"column {header.names[place]!r} holds some dates as dates and others as text, so the spreadsheet "
                "may have swapped day and month in the former. Use the file that it was made from."
            )
        return column

    decimal = decimal_mark(cell for row in top for cell in row if isinstance(cell, str))
    read = sliced(len(data), cut, first_row=header.data_row + 1)
    return Table("workbook", header.names, header.units, header.kind, read, label, decimal=decimal)


def _text(cell: Any) -> str:
    if isinstance(cell, timedelta) and timedelta(0) <= cell < timedelta(days=1):
        cell = (datetime.min + cell).time()
    if isinstance(cell, date | time):
        return cell.isoformat()
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)
