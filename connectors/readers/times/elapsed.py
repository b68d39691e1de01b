"""Time that counts from a start: written as a clock, or starting again within a file."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from connectors.readers.table import unpacked
from connectors.readers.times.zones import Rows
from pipeline.arrays import Floats
from pipeline.errors import InputError

DAY_S = 86_400
_READING = (
    r"(?i)^[\s\"']*(?:(?P<days>\d+)(?: days?,? |\.))?(?P<hours>\d+):(?P<minutes>[0-5]?\d)"
    r"(?::(?P<seconds>[0-6]?\d)(?:[.,:](?P<fraction>\d+))?|[.,](?P<short>\d+))?\s*(?:(?P<half>[ap])\.?m\.?)?[\s\"']*$"
)
_COMPARED_ROWS = 200


@dataclass
class Stopwatch:
    """Reads cells such as 00:10:00.200, 125:00:00, `1 days 02:00:00` or 59:59.8 as seconds that do not wrap round."""

    _last: float = np.nan

    def seconds(self, cells: pa.StringArray) -> Floats:
        import pyarrow.compute as pc

        parts = pc.extract_regex(cells, _READING)

        def number(part: str, before: str = "0") -> Floats:
            digits = pc.binary_join_element_wise(before, pc.struct_field(parts, part), "")
            return unpacked(digits.cast(pa.float64()), np.float64, np.nan)

        def holds(part: str, pattern: str) -> np.ndarray:
            return pc.match_substring_regex(parts.field(part), pattern).to_numpy(zero_copy_only=False).astype(bool)

        hours, minutes, in_minutes = number("hours"), number("minutes"), holds("short", r"\d")
        hours = np.where(holds("half", "."), hours % 12 + 12 * holds("half", "[pP]"), hours)
        seconds = number("days") * DAY_S + hours * 3600 + minutes * 60 + number("seconds") + number("fraction", "0.")
        seconds = np.where(in_minutes, hours * 60 + minutes + number("short", "0."), seconds)
        known = np.flatnonzero(np.isfinite(seconds))
        if len(known):
            period = 3600 if in_minutes.any() else DAY_S
            steps = np.diff(seconds[known], prepend=self._last % period)
            turns = np.cumsum((steps < -0.9 * period) & (steps >= -period))
            earlier = 0.0 if np.isnan(self._last) or seconds[known[0]] >= period else self._last // period
            seconds[known] += period * (turns + earlier)
            self._last = float(seconds[known[-1]])
        return seconds


@dataclass
class RestartCheck:
    """Refuses a second run in one file, whose time counts from the first one's zero again."""

    _head: Rows | None = field(default=None, init=False)
    _last_us: int = field(default=0, init=False)
    _rows: int = field(default=0, init=False)

    def look_at(self, rows: Rows) -> None:
        """Takes the rows in the order of the file."""
        time = rows.time_us
        if self._head is None:
            self._head = Rows(time[:_COMPARED_ROWS].copy(), rows.values[:, :_COMPARED_ROWS].copy())
            self._last_us = int(time[0])
        head, before = self._head, np.append(self._last_us, time[:-1])
        back = np.flatnonzero(time < before)
        rises = np.diff(head.time_us)
        if len(back) < max(0.1 * len(time), 2) and (rises > 0).any():  # not shuffled, nor newest first
            near_us = head.time_us[0] + 2 * np.median(rises[rises > 0])
            for first, last in zip(back, [*back[1:], len(time)], strict=False):
                run = rows[first : min(last, first + len(head))]
                is_repeat = np.array_equal(run.values, head.values[:, : len(run)], equal_nan=True)
                covers_head = time[first] <= near_us < min(before[first], time[last - 1])
                if (
                    covers_head
                    and last - first > 2
                    and not is_repeat
                    and np.diff(run.time_us).max() < 100 * rises.max()
                ):
                    raise InputError(
                        f"time starts again at row {self._rows + first + 1} of the data, so the file holds several "
                        "runs, and nothing tells when the later ones began. Save each run in a file of its own, or "
                        "export dates and times."
                    )
        self._last_us, self._rows = int(time[-1]), self._rows + len(time)
