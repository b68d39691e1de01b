"""What the log says where the store cannot be what a fresh replay of the present files would make it."""

import re
from dataclasses import replace
from datetime import datetime

from connectors.store.ledger import Entry
from pipeline.spans import Span, describe, touches, union
from pipeline.units import iso, to_us

REMOVED_UNCOUNTED = "had still to be counted when its files were removed. Put them back, and replay"
LOST = "is missing from the store, and its files are gone. Restore the store from a backup, or put those files back"
REUSED = (
    "now holds another time; what it held before is kept. If these are the same samples with a corrected clock, "
    "they now count twice: replay into a new store"
)
UNCHANGED = (
    "rests partly on files that are gone, so it stays as it was counted, whatever the other files now hold. "
    "To count it anew, put those files back, and replay"
)
WITHDRAWN = "is no longer in the files that held it, and is taken out. To keep it, save it under another name"

_GAP = "the record of {} has a gap that cannot be filled, since its first file is gone. Put that back, and replay"
_GAP_TIME = re.compile(re.escape(_GAP).replace(re.escape("{}"), r"(\S+)"))


def of_records(spans: list[Span], text: str) -> list[str]:
    """A sentence on these records, or none if there are none."""
    return [f"the data of {describe(spans)} {text}"] if spans else []


def with_gap_notes(entry: Entry, held: list[Span], redone: list[Span], gaps: list[int]) -> Entry:
    """A file's entry, with a note for each record among those `redone` whose gap the file could not fill."""

    def outdated(note: str) -> bool:
        found = _GAP_TIME.fullmatch(note)
        return found is not None and touches(redone, start := to_us(datetime.fromisoformat(found[1])), start + 1)

    notes, held = [note for note in entry.notes.splitlines() if not outdated(note)], union(held)
    notes += [_GAP.format(iso(start)) for start in gaps if touches(held, start, start + 1)]
    return replace(entry, notes="").with_notes(notes)
