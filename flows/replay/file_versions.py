"""What a file, as it is read now, means for what an earlier version of it has given."""

from pathlib import PurePath

from connectors.archive.file_content import BYTES, VALUES
from connectors.store.ledger import NO_SPAN, Entry, Ledger
from pipeline.spans import Span
from pipeline.units import RECORD_US, floor


def found_again(earlier: list[tuple[str, Entry]], read: Ledger) -> dict[tuple[str, Entry], Entry]:
    """The earlier entries whose samples one of the files that were read holds, under any name, each with that file.

    That is a file with the same bytes, or one that starts with the same values. Under another name it must also be no
    shorter, since it could be a mere piece, and start at the same time, unless the settings have moved it.
    """
    by_digest: dict[str, list[str]] = {}
    for file, entry in read.items() if earlier else ():
        for digest in (*entry.content.split(), _by_name_and_date(file, entry)):
            by_digest.setdefault(digest, []).append(file)
    alike = {
        (file, old): [
            name
            for digest in old.content.split() or [_by_name_and_date(file, old)]
            for name in by_digest.get(digest, ())
        ]
        for file, old in earlier
    }
    own = {file: old for (file, old), names in alike.items() if file in names}

    def holds(name: str, old: Entry) -> bool:
        then = own.get(name, read[name])
        moved = name not in own and then.clock != old.clock
        return (read[name].rows >= old.rows or is_untouched(old, read[name])) and (moved or then.span[0] == old.span[0])

    return {
        (file, old): read[name]
        for (file, old), names in alike.items()
        if (name := file if file in names else next((name for name in names if holds(name, old)), None))
    }


def is_untouched(old: Entry, new: Entry) -> bool:
    """Whether the file is the same to the byte, whatever the settings have done."""
    return _digest(old, BYTES) in new.content.split() or size_and_date(old.stamp) == size_and_date(new.stamp)


def size_and_date(stamp: str) -> list[str]:
    return stamp.split()[-3:-1]


def moves_on(old: Entry, new: Entry) -> bool:
    """Whether a file that was written over starts later and ends later, as an export of the last hours does."""
    (old_first, old_last), (new_first, new_last) = old.extent, new.extent
    # Format 1 has not noted the first sample, so only a later record shows a later start.
    return (new_first > old_first if old.first_us else new.span[0] > old.span[0]) and new_last > old_last


def left_behind(old: Entry, new: Entry) -> Span:
    """The records that stay when other samples are written over a file. The new ones replace the rest."""
    if not new.span[1]:
        return old.span if old.rolling else NO_SPAN
    if _holds_a_later_time(new, old) or (_other_clock_possible(old, new) and new.extent[0] != old.extent[0]):
        return old.span
    if moves_on(old, new) or (old.rolling and new.extent[0] > old.extent[0]):
        return old.span[0], min(old.span[1], floor(new.extent[0] - 1, RECORD_US) + RECORD_US)
    return NO_SPAN


def may_count_twice(old: Entry, new: Entry) -> bool:
    """Whether what a file has left behind could be its present samples, at other times."""
    known_to_differ = _digest(old, VALUES) and _digest(new, VALUES)
    return bool(new.span[1]) and (_other_clock_possible(old, new) or not (known_to_differ or old.rolling))


def _other_clock_possible(old: Entry, new: Entry) -> bool:
    """Whether the samples and the settings of the clock are both new, so that the times cannot be compared."""
    other_samples = old.rolling or bool(_digest(old, VALUES) and _digest(new, VALUES))
    return other_samples and old.clock not in ("", new.clock)


def _holds_a_later_time(earlier: Entry, later: Entry) -> bool:
    return later.span[0] >= max(earlier.span[1] - RECORD_US, earlier.span[0] + RECORD_US)


def _digest(entry: Entry, kind: str) -> str:
    return next((digest for digest in entry.content.split() if digest.startswith(kind)), "")


def _by_name_and_date(file: str, entry: Entry) -> str:
    """All that format 1 knows of a file's content. It outlasts the move of a folder."""
    return " ".join(["", PurePath(file).name, *size_and_date(entry.stamp)])
