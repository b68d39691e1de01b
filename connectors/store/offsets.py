"""How far each Kafka partition has been landed, and which of its messages were lost.

These files are part of the store, so a backup that is restored takes the stream back with it.
"""

import json
import logging
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from connectors.store.files import sync, write_text
from connectors.store.names import safe_name
from pipeline.units import RECORD_US

log = logging.getLogger(__name__)

FOLDER = "_kafka"
_JITTER_US = 100_000


class Mark(NamedTuple):
    """A landed message. Where the broker still has it at that offset, it has not reused any offset before."""

    offset: int
    checksum: int


@dataclass
class Gap:
    """One turbine's time between its last sample before a loss and its first one after. None is not known."""

    from_us: int | None
    step_us: int = 0  # between its samples
    to_us: int | None = None
    continued: bool = False  # samples have come since, and joined on


@dataclass
class Loss:
    """Messages that the broker no longer had when their turn came."""

    found_us: int
    messages: int | None  # None where there may have been none, so that only a gap in the data tells
    followed: bool  # later messages were waiting already
    watch: int  # for how many more messages a jump in time is put down to it
    gaps: dict[str, Gap] = field(default_factory=dict)  # by turbine


@dataclass
class Bookmark:
    topic: str
    partition: int
    kind: str
    offset: int = 0  # every message before it is in the store, or in a loss
    marks: list[Mark] = field(default_factory=list)  # the oldest first
    newest: dict[str, tuple[int, int]] = field(default_factory=dict)  # by turbine: its last sample's time and step
    losses: list[Loss] = field(default_factory=list)


def widest_step_us(kind: str, step_us: int) -> int:
    """The longest time between two samples that is no gap."""
    return (step_us if kind == "strain" else max(step_us, RECORD_US)) * 3 // 2 + _JITTER_US


def read_bookmark(store: Path, topic: str, partition: int) -> Bookmark | None:
    """A partition's bookmark with its open losses; None if the store has none that can be read."""
    return _read(_path(store, topic, partition))


def read_bookmarks(store: Path) -> list[Bookmark]:
    return [bookmark for path in sorted((store / FOLDER).glob("*.json")) if (bookmark := _read(path))]


def write_bookmark(store: Path, bookmark: Bookmark) -> None:
    _write(_path(store, bookmark.topic, bookmark.partition), json.dumps(asdict(bookmark)))


def close_loss(store: Path, bookmark: Bookmark, loss: Loss) -> None:
    """End a loss for good. That is a file of its own, since the bookmark belongs to a stream that may be running."""
    _write(_closed(_path(store, bookmark.topic, bookmark.partition), loss), "")


def _read(path: Path) -> Bookmark | None:
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        stored["marks"] = [Mark(*mark) for mark in stored["marks"]]
        stored["newest"] = {turbine: (time, step) for turbine, (time, step) in stored["newest"].items()}
        losses = [
            Loss(**loss | {"gaps": {turbine: Gap(**gap) for turbine, gap in loss["gaps"].items()}})
            for loss in stored["losses"]
        ]
        return Bookmark(**stored | {"losses": [loss for loss in losses if not _closed(path, loss).exists()]})
    except FileNotFoundError:
        return None
    except (ValueError, TypeError, KeyError, AttributeError):
        log.warning("%s is damaged. The stream reads that partition again from its start.", path)
        return None


def _write(path: Path, text: str) -> None:
    if not path.parent.is_dir():
        path.parent.mkdir(parents=True, exist_ok=True)
        sync(path.parent.parent)
    write_text(path, text)


def _path(store: Path, topic: str, partition: int) -> Path:
    return store / FOLDER / f"{safe_name(topic)}.{partition}.json"


def _closed(bookmark: Path, loss: Loss) -> Path:
    return bookmark.with_suffix(f".{loss.found_us}.closed")
