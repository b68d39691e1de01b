"""Which of a turbine's files are new, changed or gone since the ledger was written."""

import pyarrow as pa

from connectors.archive.parts import LANDED, Archive, Indexed
from connectors.settings.farm import Farm, Turbine
from connectors.settings.model import digest
from connectors.store.columns import array, rows_where
from connectors.store.ledger import FOR_GOOD, GONE, NO_SPAN, Entry, ledger_rows, paths_starting, to_ledgers
from connectors.store.store import Store
from flows.replay.file_versions import size_and_date
from pipeline.spans import Span, touched, union, whole_records

MANY_FILES = 200  # looking at more would cost a live record more than its counting does

_CLOCK_KEYS = {"time", "timezone", "date_order", "time_format", "start", "starts", "start_from_name", "stamp"}


class Listing:
    """The files of one kind, beside their stored ledger. `live` leaves a large archive out until it is reached."""

    def __init__(self, farm: Farm, turbine: Turbine, kind: str, live: bool = False) -> None:
        self.archive = Archive.of(farm, turbine, kind)
        if kind == "strain":
            accelerometers = (each.digest() for each in turbine.accelerometers)  # the frequency may come from them
            self.settings = digest(*map(turbine.counting_digest, turbine.spots), *accelerometers)
        else:
            self.settings = self.archive.request.source.digest(exclude={"files"})
        self.clock = self.archive.request.source.digest(include=_CLOCK_KEYS)
        rows = ledger_rows(Store(farm.store).turbine(turbine.id), kind)
        self.left_out: pa.Table | None = None  # the ledger's rows of the archive
        if live and rows and len(rows) > MANY_FILES:
            landed = paths_starting(rows, LANDED) | paths_starting(rows, GONE + FOR_GOOD)
            if len(archived := rows_where(rows, ~landed)) > MANY_FILES:
                rows, self.left_out = rows_where(rows, landed), archived
        self.ledger, self.removed = to_ledgers(rows)
        self._look()

    def _look(self) -> None:
        files = {} if self.left_out else self.archive.files()
        self.sizes = {file: status.st_size for file, status in files.items()}
        self.stamps = {file: f"{status.st_size} {status.st_mtime_ns} {self.settings}" for file, status in files.items()}
        self.stamps |= dict.fromkeys(self.archive.landed(), self.settings)

    def reach(self, spans: list[Span]) -> None:
        """Take in the archive after all, if it has a share in these records."""
        if self.left_out and touched(union(spans), array(self.left_out, "start"), array(self.left_out, "end")).any():
            ledger, removed = to_ledgers(self.left_out)
            self.ledger, self.removed, self.left_out = ledger | self.ledger, removed | self.removed, None
            self._look()

    def missing(self) -> list[str]:
        return [file for file in self.ledger if file not in self.stamps]

    def due(self) -> list[str]:
        """Files that were rewritten come first, since they may no longer hold their share of a neighbour's record."""
        due = [file for file in self.stamps if file not in self.ledger or self._is_due(file)]
        return sorted(due, key=lambda file: not self._rewritten(file))

    def settings_changed(self) -> bool:
        return not all(entry.stamp.endswith(self.settings) for entry in self.ledger.values())

    def entry(self, file: str, found: Indexed) -> Entry:
        """The ledger's entry for a file that has just been read."""
        first_us = min((part.first_us for part in found.parts), default=0)
        last_us = max((part.last_us for part in found.parts), default=0)
        span, rows = whole_records(first_us, last_us) if found.parts else NO_SPAN, sum(p.rows for p in found.parts)
        # Notes may tell of stamps that another date of commissioning would let in, so that date then counts too.
        stamp = self._with_window(file) if found.notes or self._too_early(file, span) else self.stamps[file]
        entry = Entry(stamp, span, rows, found.problem, "", first_us, last_us, found.content, clock=self.clock)
        return entry.with_notes(found.notes)

    def _rewritten(self, file: str) -> bool:
        """Whether the file itself has changed, whatever the settings have done."""
        return file in self.ledger and size_and_date(self.ledger[file].stamp) != size_and_date(self.stamps[file])

    def _is_due(self, file: str) -> bool:
        entry = self.ledger[file]
        # A file that gave nothing is tried again each time: what stood in its way may have passed.
        if not entry.rows and (entry.problem or (entry.notes and not entry.span[1])):
            return True
        # Format 1 has no digests. What it counted is counted again, since its readers and its cleaning had faults.
        if entry.span[1] and not entry.content and not file.startswith(LANDED):
            return True
        if entry.stamp == self.stamps[file]:
            return self._too_early(file, entry.span)
        return entry.stamp != self._with_window(file)

    def _too_early(self, file: str, span: Span) -> bool:
        return span[0] < min(span[1], self.archive.request.earliest_us) and not file.startswith(LANDED)

    def _with_window(self, file: str) -> str:
        return f"{self.archive.request.earliest_us} {self.stamps[file]}"


def archive_has_changed(farm: Farm, turbine: Turbine) -> bool:
    """Whether any archive file of the turbine is new, changed or gone. This needs no lock."""
    listings = (Listing(farm, turbine, kind) for kind, source in turbine.sources.items() if source.patterns)
    return any(not file.startswith(LANDED) for listing in listings for file in (*listing.missing(), *listing.due()))
