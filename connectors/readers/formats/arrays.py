"""Channels from the named arrays of a MATLAB or HDF5 file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from connectors.readers.formats.channels import Channel, empty_table, tables_of
from connectors.readers.table import Column, Hints, Table, refuse_too_wide
from connectors.readers.times.header_times import Entry, start_among, step_among
from pipeline.errors import InputError

_WIDEST_MATRIX = 16  # a wider one that is not four times as long is a grid, unless something times its rows


@dataclass
class Arrays:
    """Gathers a file's arrays. A matrix's columns are named matrix_1, matrix_2 and so on."""

    channels: list[Channel] = field(default_factory=list)
    scalars: list[Entry] = field(default_factory=list)
    left_out: dict[str, list[str]] = field(default_factory=dict)  # names, by what they are
    _grids: list[tuple[str, Any, str]] = field(default_factory=list)

    def add(self, name: str, array: Any, unit: str = "") -> None:
        """Takes anything with numpy's `shape`, `dtype` and slices, and reads no more of it than a single value."""
        long = [size for size in array.shape if size != 1]
        if 0 in long:
            return
        if not long:
            self.scalars.append((name, np.ravel(array[...])[0]))
        elif len(long) > 2 or array.dtype.kind not in "fiubUSOMm":
            self.leave_out(name, "neither vectors nor matrices of real numbers")
        elif len(long) == 2 and min(long) > max(_WIDEST_MATRIX, max(long) / 4):
            self._grids.append((name, array, unit))
        else:
            self._add_columns(name, array, unit, max(long))

    def leave_out(self, name: str, what: str) -> None:
        self.left_out.setdefault(what, []).append(name)

    def tables(self, description: str, hints: Hints, timezone: str | None = None) -> Iterator[Table]:
        """The longest series come first."""
        timed = {channel.length for channel in self.channels if channel.is_time}
        for name, array, unit in self._grids:
            if lengths := timed.intersection(array.shape):
                self._add_columns(name, array, unit, max(lengths))
            elif any(time.startswith(name.rpartition("/")[2]) for time in hints.source.time_columns):
                self._add_columns(name, array, unit, max(array.shape))
            else:
                self.leave_out(name, "grids")
        others = "; ".join(f"{_some(names)}: {what}" for what, names in self.left_out.items())
        if not self.channels:
            raise InputError(
                f"holds no series of numbers{others and ', only '}{others}. Save each series as a vector, with one "
                "of times."
            )
        if others:
            hints.findings.facts["left out"] = others
        utc = [(name, f"{value}Z") for name, value in self.scalars if timezone and isinstance(value, np.datetime64)]
        start, step_s = start_among([*utc, *self.scalars]), step_among(self.scalars)
        like = replace(empty_table(description), row_word="row", timezone=timezone, start=start, step_s=step_s)
        return tables_of(sorted(self.channels, key=lambda channel: -channel.length), like)

    def _add_columns(self, name: str, array: Any, unit: str, length: int) -> None:
        along = array.shape.index(length)
        across = next((axis for axis, size in enumerate(array.shape) if axis != along and size > 1), None)
        refuse_too_wide(width := 1 if across is None else array.shape[across])
        is_duration = array.dtype.kind == "m"
        for column in range(width):

            def cut(first: int, last: int, column: int = column) -> Column:
                where = {along: slice(first, last), across: column}
                values = array[tuple(where.get(axis, 0) for axis in range(len(array.shape)))]
                return values / np.timedelta64(1, "s") if is_duration else values

            own = name + (f"_{column + 1}" if width > 1 else "")
            holds = "f" if is_duration else array.dtype.kind
            self.channels.append(Channel(own, "s" if is_duration else unit, length, cut, holds))


def _some(names: Sequence[str]) -> str:
    return ", ".join(map(repr, names[:8])) + (", ..." if len(names) > 8 else "")
