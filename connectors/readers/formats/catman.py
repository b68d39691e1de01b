"""HBM catman's binary files (.bin): a header for each channel, and then the channels one after another."""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from connectors.readers.formats.binary import Fields
from connectors.readers.formats.channels import Axis, Channel, empty_table, tables_of
from connectors.readers.table import Column, Hints, Table, refuse_too_wide
from pipeline.units import DAY_US

_DAMAGED = "starts like a catman file, but its header is damaged. Copy it again, or export it as ASCII."
_PRECISIONS = ("<f8", "<f4", "<u2")  # the last spans 0 to 32767 between two doubles that stand before it
_PRECISION_AT = 140  # in a channel's extended header
_OVERFLOW = -1e6
_DAYS_TO_1970 = 25_569  # from the end of 1899


@dataclass(frozen=True)
class _Header:
    name: str
    unit: str
    length: int
    dtype: np.dtype
    start_days: float
    step_s: float


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with path.open("rb") as file:
        fields = Fields(file, _DAMAGED)
        _, position = fields.take("hi")
        for _ in range(33):  # a comment, and reserved texts
            fields.skip(fields.number("h"))
        count, _ = fields.take("hi")
        refuse_too_wide(count)
        fields.skip(4 * count + 4)
        headers = [_header(fields) for _ in range(count)]
        fields.require(position >= file.tell())
        zero_days = min((header.start_days for header in headers if header.start_days), default=0.0)
        channels = []
        for header in headers:
            position += 16 * (header.length > 0 and header.dtype.kind == "u")
            length = min(header.length, max(fields.size - position, 0) // header.dtype.itemsize)
            if length < header.length:
                hints.findings.count("channel(s) cut off with the file's end", 1, repr(header.name))
            if header.dtype.kind != "V":
                channels.append(_channel(fields, replace(header, length=length), position, zero_days))
            position += header.length * header.dtype.itemsize
        start = np.datetime64(round((zero_days - _DAYS_TO_1970) * DAY_US / 1000), "ms")
        yield from tables_of(channels, replace(empty_table("HBM catman"), start=str(start) if zero_days else None))


def _header(fields: Fields) -> _Header:
    _, length = fields.take("hi")
    name, unit, _ = (fields.text("h").strip() for _ in range(3))
    is_text, width, _ = fields.take("hhd")
    extended = fields.bytes(fields.number("i")).ljust(_PRECISION_AT + 1, b"\0")
    fields.skip(8 * fields.take("BBB")[2] + 2)  # the points of a linearisation, and the kind of thermocouple
    fields.skip(fields.number("h"))  # a formula
    fields.skip(fields.number("i"))  # the sensor's description
    fields.require(length >= 0 and extended[_PRECISION_AT] < len(_PRECISIONS) and (width > 0 or not is_text))
    start_days, step_ms = struct.unpack_from("<dd", extended)
    dtype = np.dtype(f"V{width}" if is_text else _PRECISIONS[extended[_PRECISION_AT]])
    return _Header(name, unit, length, dtype, start_days if _DAYS_TO_1970 < start_days < 1e6 else 0.0, step_ms / 1000)


def _channel(fields: Fields, header: _Header, position: int, zero_days: float) -> Channel:
    def cut(first: int, last: int) -> Column:
        fields.stream.seek(position + first * header.dtype.itemsize)
        with np.errstate(all="ignore"):
            values = np.frombuffer(fields.bytes((last - first) * header.dtype.itemsize), header.dtype).astype(float)
            if header.dtype.kind == "u":
                fields.stream.seek(position - 16)
                low, high = fields.take("dd")
                values = low + values * (high - low) / 32767
        return np.where(values == _OVERFLOW, np.nan, values)

    channel = Channel(header.name, header.unit, header.length, cut)
    if channel.is_time or not 0 < header.step_s < math.inf:
        return channel
    offset_s = round((header.start_days - zero_days) * 86_400, 3) if header.start_days else 0.0
    return replace(channel, axis=Axis(((0, offset_s, header.step_s),)))
