"""Gantner's Universal Data Bin File (UDBF), from version 1.07: a header, and then rows of one width."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from connectors.readers import limits
from connectors.readers.formats.binary import Fields
from connectors.readers.table import Batch, Column, Hints, Table, refuse_too_wide
from connectors.readers.times.scales import Scale
from pipeline.units import DAY_US

_DAMAGED = "starts like a Gantner UDBF file, but its header is damaged. Copy it again, or export it as CSV."
_TYPES = dict(enumerate(["u1", "i1", "u1", "i2", "u2", "i4", "u4", "f4", "u1", "u2", "u4", "f8", "i8", "u8", "u8"], 1))
_INTEGERS = (2, 3, 4, 5, 6, 7, 13, 14)  # these carry a number of decimals; flags and bit sets do not
_STORED = (0, 2)  # the directions whose values the rows hold: input, and input and output
_DAYS_TO_1970 = 25_569  # from the end of 1899


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with path.open("rb") as file:
        fields = Fields(file, _DAMAGED)
        fields.order = ">" if fields.number("B") else "<"
        fields.skip(2)  # the version
        fields.text("H")
        has_checksum = bool(fields.number("B"))
        fields.skip(fields.number("H"))
        days_per_start, time_type, tick_s, start, rate_hz, count = fields.take("dHdddH")
        refuse_too_wide(count)
        variables = [variable for _ in range(count) if (variable := _variable(fields))]
        zero_days = start * days_per_start - _DAYS_TO_1970
        fields.require(variables and abs(zero_days) < 1e6 and (time_type in _TYPES or 0 < rate_hz < math.inf))
        fields.require(not time_type or (time_type in _TYPES and 0 < tick_s < 1e6))
        # At least eight stars lead up to a multiple of 16 bytes.
        fields.require(set(fields.bytes(8 + -(file.tell() + 8) % 16)) == {ord("*")})
        variables[:0] = [("timestamp", "", time_type, 0)] if time_type else []
        layout = np.dtype([(str(at), fields.order + _TYPES[variable[2]]) for at, variable in enumerate(variables)])
        data_at = file.tell()
        rows, rest = divmod(fields.size - data_at, layout.itemsize)
        if has_checksum and rest == 4 % layout.itemsize:
            rows = max(rows - 4 // layout.itemsize, 0)
        elif rest:
            hints.findings.note(f"the file is cut off after {rows} rows")
        scale = Scale("", tick_s * 1e6, origin_us=round(zero_days * DAY_US / 1000) * 1000)

        def column(block: np.ndarray, place: int) -> Column:
            values, (name, _, kind, decimals) = block[str(place)], variables[place]
            with np.errstate(all="ignore"):
                values = values.astype(np.float64)
                if time_type and not place:
                    return scale.times(values).view("M8[us]")
                if kind in _INTEGERS and decimals:
                    hints.findings.facts[f"remark {name}"] = f"{name!r} holds whole numbers with {decimals} decimals"
                    return values / 10.0 ** min(decimals, 300)
            return values

        def read(places: Sequence[int], _verbatim: Sequence[int]) -> Iterator[Batch]:
            most = max(limits.BLOCK_BYTES // layout.itemsize, 1)
            for first in range(0, rows, most):
                file.seek(data_at + first * layout.itemsize)
                data = fields.bytes(min(most, rows - first) * layout.itemsize)
                block = np.frombuffer(data, layout)
                numbers = np.arange(first + 1, first + len(block) + 1)
                if time_type and (blank := (block["0"] == 0) & (numbers > 1)).any():
                    hints.findings.count("row(s) of zeros, as a power cut leaves them, skipped", int(blank.sum()))
                    block, numbers = block[~blank], numbers[~blank]
                yield Batch([column(block, place) for place in places], numbers)

        yield Table(
            "Gantner UDBF",
            tuple(variable[0] for variable in variables),
            tuple(variable[1] for variable in variables),
            lambda place: "stamp" if time_type and not place else "number",
            read,
            clock=(0,) if time_type else (),
            start=None if time_type else str(np.datetime64(scale.origin_us, "us")),
            step_s=None if time_type else 1 / rate_hz,
        )


def _variable(fields: Fields) -> tuple[str, str, int, int] | None:
    """Name, unit, type and decimals; None for a variable that the rows do not hold."""
    name = fields.text("H").strip()
    direction, kind, _, decimals = fields.take("HHHH")
    unit = fields.text("H").strip()
    fields.skip(fields.number("H"))
    fields.require(kind in _TYPES or direction not in _STORED)
    return (name, unit, kind, decimals) if direction in _STORED else None
