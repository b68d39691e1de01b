"""Keeps the store's own offsets: where to go on in each partition, and what the broker has lost meanwhile."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Collection, Mapping
from typing import NamedTuple

from kafka import TopicPartition
from kafka.consumer.fetcher import ConsumerRecord

from connectors.kafka.admission import Admitted
from connectors.kafka.probe import Probe, mark_of
from connectors.settings.farm import Farm
from connectors.settings.kafka import KINDS
from connectors.settings.live import kafka_settings
from connectors.store.offsets import Bookmark, Gap, Loss, Mark, read_bookmark, widest_step_us, write_bookmark
from connectors.store.store import Store
from pipeline.errors import InputError

log = logging.getLogger(__name__)

_WATCH_MESSAGES = 1000  # after a loss of unknown size: enough for each turbine of a partition to be heard


class _Read(NamedTuple):
    """A message that is not known to be landed yet. One that holds no usable sample has no turbine."""

    mark: Mark
    turbine: str = ""
    first_us: int = 0
    last_us: int = 0
    samples: int = 0


class Bookmarks:
    def __init__(self, farm: Farm) -> None:
        self._farm, self._store = farm, Store(farm.store)
        self._kinds = {kafka_settings(farm).topic(kind): kind for kind in KINDS}
        self._open: dict[TopicPartition, Bookmark] = {}
        self._read: dict[TopicPartition, deque[_Read]] = defaultdict(deque)
        self._last: dict[TopicPartition, Mark] = {}
        # From before anything lands, for the turbines of which a bookmark knows nothing.
        self._ends_us = {turbine.id: self._stored_ends(turbine.id) for turbine in farm.turbines}

    def note(self, record: ConsumerRecord, admitted: Admitted | None) -> None:
        """Remember a message that has been read."""
        partition, read = TopicPartition(record.topic, record.partition), _Read(mark_of(record))
        if admitted:
            time_us = admitted.samples.time_us
            read = _Read(read.mark, admitted.turbine, int(time_us[0]), int(time_us[-1]), len(time_us))
        self._read[partition].append(read)
        self._last[partition] = read.mark

    def advance(self, landed: Mapping[TopicPartition, int]) -> None:
        """Store that every message before these offsets is on the disk."""
        for partition, offset in landed.items():
            if self._take_up(partition, offset):
                write_bookmark(self._farm.store, self._open[partition])

    def hand_over(self, landed: Mapping[TopicPartition, int]) -> None:
        """As `advance`, when the partitions have been dealt anew and another consumer may have moved on."""
        for partition, offset in landed.items():
            if self._take_up(partition, offset):
                stored = read_bookmark(self._farm.store, *partition)
                if stored is None or stored.offset < offset:
                    write_bookmark(self._farm.store, self._open[partition])
        self._open, self._read, self._last = {}, defaultdict(deque), {}

    def still_hold(self, probe: Probe, partitions: Collection[TopicPartition]) -> bool:
        """Whether the broker still has the last message that was read in each partition."""
        marks = ((each, self._last[each]) for each in partitions if each in self._last)
        return not any(probe.has_replaced(each, mark, probe.offsets(each)) for each, mark in marks)

    def resume(self, probe: Probe, partition: TopicPartition, committed: int | None) -> int:
        """The offset from which to read. The group's offset can only set it back, so a new group reads all again."""
        held, bookmark = probe.offsets(partition), read_bookmark(self._farm.store, *partition)
        if bookmark is None:
            bookmark = self._first_bookmark(partition, held, committed)
        else:
            landed = bookmark.offset
            self._step_back(probe, bookmark, held)
            if bookmark.offset < held.start:
                _open_loss(bookmark, held, held.start - bookmark.offset)
            elif committed is not None and landed < committed <= held.stop:
                _say(bookmark, f"the store is {committed - landed} messages behind its group, and reads them")
        bookmark.offset = max(bookmark.offset, held.start)
        write_bookmark(self._farm.store, bookmark)
        self._open[partition] = bookmark
        if bookmark.marks:
            self._last[partition] = bookmark.marks[-1]
        return max(min(bookmark.offset, committed or 0), held.start)

    def _first_bookmark(self, partition: TopicPartition, held: range, committed: int | None) -> Bookmark:
        """A store without offsets may be new, or a backup, so what its group has read proves nothing."""
        bookmark = Bookmark(partition.topic, partition.partition, self._kinds[partition.topic])
        has_data = any(bookmark.kind in ends_us for ends_us in self._ends_us.values())
        if committed:
            _say(bookmark, "the store has no offset, though its group has one. All that the broker holds is read again")
        if held.start and committed is not None and (committed < held.start or not has_data):
            _open_loss(bookmark, held, held.start - committed * has_data)
        elif held.start and has_data:
            _open_loss(bookmark, held, None)
        return bookmark

    def _step_back(self, probe: Probe, bookmark: Bookmark, held: range) -> None:
        """Go back to the newest landed message that the broker has not lost from its log's end."""
        partition, marks = TopicPartition(bookmark.topic, bookmark.partition), list(bookmark.marks)
        while marks and probe.has_replaced(partition, marks[-1], held):
            marks.pop()
        if marks != bookmark.marks or bookmark.offset > held.stop:
            bookmark.marks, bookmark.offset = marks, max(marks[-1].offset + 1 if marks else 0, held.start)
            _say(bookmark, f"the broker has lost the end of its log. Reading again from offset {bookmark.offset}")
            _open_loss(bookmark, held, None)

    def _take_up(self, partition: TopicPartition, offset: int) -> bool:
        """Move a bookmark on to that offset, in memory. False if it is there already."""
        if (bookmark := self._open.get(partition)) is None:
            return False
        waiting, marks = self._read[partition], []
        while waiting and waiting[0].mark.offset < offset:
            if (read := waiting.popleft()).mark.offset >= bookmark.offset:
                marks.append(read.mark)
                if read.turbine:
                    self._follow(bookmark, read)
        if offset <= bookmark.offset:
            return False
        bookmark.offset, bookmark.marks = offset, _thinned([*bookmark.marks, *marks], offset)
        return True

    def _follow(self, bookmark: Bookmark, read: _Read) -> None:
        """Note where a turbine's data has come to, and where it goes on after a loss."""
        newest_us, step_us = bookmark.newest.get(read.turbine, (None, 0))
        if read.samples > 1:
            step_us = (read.last_us - read.first_us) // (read.samples - 1)
        elif newest_us is not None and read.last_us > newest_us:
            step_us = min(read.last_us - newest_us, 2 * step_us or read.last_us)  # one gap is not the usual step
        for loss in bookmark.losses:
            end_us = self._ends_us[read.turbine].get(bookmark.kind)
            if loss.watch and read.turbine not in loss.gaps and (loss.messages or end_us):
                loss.gaps[read.turbine] = Gap(end_us and end_us - 1, step_us)
            if gap := loss.gaps.get(read.turbine):
                _narrow(gap, read, bookmark.kind, watching=bool(loss.messages and loss.watch))
            loss.watch = max(loss.watch - 1, 0)
        # One message from a clock that ran ahead must not hide a later gap.
        if newest_us is None or read.last_us > newest_us or newest_us > time.time_ns() // 1000:
            bookmark.newest[read.turbine] = read.last_us, step_us

    def _stored_ends(self, turbine_id: str) -> dict[str, int]:
        try:
            return self._store.turbine(turbine_id).state().ends_us
        except InputError:  # counting reports it, and the turbine's messages still land
            return {}


def _narrow(gap: Gap, read: _Read, kind: str, watching: bool) -> None:
    """A gap ends at the first jump in time. Samples that join on may be the lost ones, sent again."""
    if gap.to_us is not None or (gap.continued and not watching):
        return
    if gap.from_us is None or read.first_us - gap.from_us > widest_step_us(kind, gap.step_us):
        gap.to_us = read.first_us
    elif read.last_us > gap.from_us:
        gap.from_us, gap.continued = read.last_us, True


def _open_loss(bookmark: Bookmark, held: range, messages: int | None) -> None:
    gaps = {turbine: Gap(*newest) for turbine, newest in bookmark.newest.items()}
    watch = messages + 1 if messages else _WATCH_MESSAGES
    bookmark.losses.append(Loss(time.time_ns() // 1000, messages, bool(held), watch, gaps))
    if messages:
        _say(bookmark, f"the broker deleted {messages} messages before they were stored")


def _thinned(marks: list[Mark], offset: int) -> list[Mark]:
    """The newest mark, and the oldest in each doubling of age: a cut log is then read again from near its cut."""
    oldest = {(offset - mark.offset).bit_length(): mark for mark in reversed(marks)}
    return sorted({*oldest.values(), *marks[-1:]})


def _say(bookmark: Bookmark, text: str) -> None:
    log.warning("Topic %s, partition %d: %s.", bookmark.topic, bookmark.partition, text)
