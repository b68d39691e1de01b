"""What a source's files, taken together, say of the order of day and month.

The reader judges each file alone. `init` and `check` look further, so that the setting is made before a replay.
"""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from connectors.readers import Request
from connectors.readers.findings import Findings
from connectors.readers.reading import hints_for, naming, usable_tables
from connectors.readers.times.clock import Clock
from connectors.readers.times.date_order import DateOrder, OpenOrderError
from connectors.readers.times.time_columns import find_time
from pipeline.errors import InputError

_MOST_FILES = 17  # a prime, so that the picks from whole months do not all fall on one day of the month


@dataclass(frozen=True)
class FolderDates:
    shown: dict[str, Path]  # each order that a file shows, with the first such file
    assumed: dict[str, Path]  # likewise
    undecided: Path | None  # a file that is refused without the setting

    def problem(self, declared: str | None) -> str:
        """Why the setting must be made or mended, if it must."""
        evidence = ", and ".join(f"{path.name} shows {order}" for order, path in self.shown.items())
        if len(self.shown) > 1:
            doubtful = self.undecided or next(iter(self.assumed.values()), None)
            remedy = "Export the files again in one spelling, best with dates as 2024-04-03."
            return f"{evidence}, so nothing tells how to read {doubtful.name}. {remedy}" if doubtful else ""
        remedy = "Set " + " or ".join(f'date_order = "{order}"' for order in self.shown or ("day-first", "month-first"))
        if declared:
            return f"it is {declared}, but {evidence}. {remedy}." if self.shown.keys() - {declared} else ""
        misread = (path for order, path in self.assumed.items() if self.shown and order not in self.shown)
        if doubtful := self.undecided or next(misread, None):
            return (
                f"the dates of {doubtful.name} can be read in more than one way{evidence and '; '}{evidence}. {remedy}."
            )
        return ""


def folder_dates(paths: Sequence[Path], request: Request) -> FolderDates:
    """From the first rows of some files, spread over all, read as if `date_order` were not set."""
    request = replace(request, source=request.source.model_copy(update={"date_order": None}))
    picks = dict.fromkeys(paths[number * (len(paths) - 1) // _MOST_FILES] for number in range(_MOST_FILES + 1))
    found: dict[str, dict[str, Path]] = {"shown": {}, "assumed": {}, "open": {}, "idle": {}}
    for path in picks:
        order = _order_of(path, request, batches=1)
        if order and order.basis in ("open", "assumed") and not found[order.basis]:
            order = _order_of(path, request, batches=None)  # its later rows may yet decide
        if order:
            found[order.basis].setdefault(order.name, path)
    return FolderDates(found["shown"], found["assumed"], found["open"].get(""))


def _order_of(path: Path, request: Request, batches: int | None) -> DateOrder | None:
    """None where the file needs none, or cannot be read."""
    findings = Findings()
    try:
        with naming(path), closing(usable_tables(path, request.columns, hints_for(request, findings))) as tables:
            whole, _ = next(tables)
            table = replace(whole, read=lambda *columns: islice(whole.read(*columns), batches))
            clock = Clock(table, find_time(table, request.source), request.source, path, findings)
            try:
                for batch in islice(table.read(clock.places or [0], ()), 1):
                    clock.read(batch.columns[: len(clock.places)], len(batch.rows))
            except OpenOrderError:
                return DateOrder("", "open")
            return clock.date_order
    except InputError:
        return None
