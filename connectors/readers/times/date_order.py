"""Which of a date's numbers is the day, where its spelling leaves that open."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa

from connectors.readers.times.dates import HOUR_US, NO_TIME, ORDERS, spell_out
from pipeline.errors import InputError
from pipeline.units import DAY_US


@dataclass(frozen=True)
class DateOrder:
    """`assumed` where the dates fit a rare order too; `idle` where they are like 04/04/2024; `open` has no name."""

    name: str
    basis: Literal["shown", "set", "assumed", "idle", "open"]
    note: str = ""

    def __str__(self) -> str:
        reason = {"shown": "as the file shows", "set": "as date_order says", "assumed": "assumed"}.get(self.basis)
        return f"{self.name}, {reason}" if reason else "the same day-first and month-first"


class OpenOrderError(InputError):
    """Only the setting can decide."""


class _Evidence:
    """What speaks for and against each order, over a file's batches."""

    def __init__(self) -> None:
        self.impossible, self.midnights = dict.fromkeys(ORDERS, 0), dict.fromkeys(ORDERS, 0)
        self.marks: set[str] = set()
        self.orders: set[str] = set()
        self.example, self.rows, self.differ = "", 0, False
        self._last = {order: np.empty(0, np.int64) for order in ORDERS}

    def add(self, cells: pa.StringArray) -> None:
        spelled = spell_out(cells)
        if not spelled.open.any():
            return
        self.marks |= spelled.marks
        self.orders |= spelled.orders
        readings = {order: spelled.times(order)[spelled.open] for order in ORDERS}
        real = np.any([readings[order] != NO_TIME for order in spelled.orders], axis=0)
        self.example = self.example or cells[int(spelled.open.argmax())].as_py()
        self.rows += int(real.sum())
        self.differ |= bool((readings["day-first"] != readings["month-first"]).any())
        for order, times in readings.items():
            self.impossible[order] += int((times[real] == NO_TIME).sum())
            times = np.concatenate([self._last[order], times[times != NO_TIME]])
            passed = (np.diff(times // DAY_US) != 0) & (np.abs(np.diff(times)) <= 6 * HOUR_US)
            self.midnights[order] += int(passed.sum())
            self._last[order] = times[-1:]

    def fitting(self, declared: str | None) -> list[str]:
        fewest = min(self.impossible[order] for order in self.orders)
        # A stray row or two do not overrule the settings.
        stray = {declared: min(2, self.rows // 100)}
        left = [name for name in ORDERS if name in self.orders and self.impossible[name] <= fewest + stray.get(name, 0)]
        return [order for order in left if self.midnights[order] == max(self.midnights[other] for other in left)]


def decide_order(columns: Iterable[pa.StringArray], declared: str | None) -> DateOrder:
    """The order that the whole file shows, else the declared one, else the only usual one for its spelling.

    A file shows an order by a day above 12, or by running through a midnight, which another order would turn into
    a gap of a month or a year. No other file is asked, so that the reading cannot depend on which have arrived.
    """
    evidence = _Evidence()
    for cells in columns:
        evidence.add(cells)
    if declared == "month-first" and declared not in evidence.orders:
        declared = "day-first"  # the month is named, and the setting says only that the year is last
    left, example, marks = evidence.fitting(declared), evidence.example, evidence.marks
    if min(evidence.impossible[order] for order in left) > evidence.rows / 100:
        raise InputError(
            f"some dates, such as those from {example!r} on, have the day first and others the month. A spreadsheet "
            "may have changed them. Export the file again, best with dates as 2024-04-03."
        )
    if declared in left:
        return DateOrder(declared, "shown" if len(left) == 1 else "set")
    # Few loggers write the year first with two digits, unless with hyphens.
    usual = left if len(left) == 1 or "-" in marks else [order for order in left if order != "year-first"]
    if len(usual) > 1 and ("year-first" in usual or (evidence.differ and marks != {"."})):
        choices = " or ".join(f'date_order = "{order}"' for order in left)
        raise OpenOrderError(
            f"the date {example!r} can be read in more than one way, and no other row of the file decides. Set "
            f"{choices} beside its `files` in the farm file."
        )
    order = usual[0]
    if len(left) == 1:
        return DateOrder(order, "shown", _warning(order, declared, marks))
    if len(usual) > 1 and not evidence.differ and "year-first" not in left:
        return DateOrder(order, "idle")
    if declared:
        return DateOrder(order, "assumed", _warning(order, declared, marks))
    note = f"dates such as {example!r} were taken as {order}, which the file does not prove; set date_order to be sure"
    return DateOrder(order, "idle" if len(usual) > 1 and not evidence.differ else "assumed", note)


def _warning(order: str, declared: str | None, marks: set[str]) -> str:
    """Where this file casts doubt on the reading of the files beside it."""
    if declared:
        return (
            f"its dates are {order}, and were read so, but date_order says {declared}. Files whose dates fit both "
            "are read by the setting, and may be on wrong days: mend date_order"
        )
    if (marks == {"."} and order == "month-first") or (order == "year-first" and "-" not in marks):
        return f'its dates are {order}. Files that do not show it may be on wrong days: set date_order = "{order}"'
    return ""
