"""Gathering messages into few files, and knowing which offsets are safe to commit."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from kafka import TopicPartition
from kafka.consumer.fetcher import ConsumerRecord

from connectors.kafka.admission import Admission, Admitted
from connectors.store.dead_letters import KEPT_BYTES, DeadLetter, write_dead_letters
from connectors.store.raw import land
from pipeline.signals.runs import runs_of_messages
from pipeline.signals.samples import Samples, merge
from pipeline.spans import FOREVER
from pipeline.units import DAY_US, RECORD_US, SECOND_US, floor

log = logging.getLogger(__name__)

HELD_BYTES = 64 * 2**20
LATE_S = 5.0  # late messages tend to come in runs, and each landing of them recomputes
QUIET_S = 15.0
_BYTES_PER_MESSAGE = 1000  # Python's own objects, which outweigh a message of one sample
_REMIND_S = 60
_WRITERS = 4  # all turbines end a record at once, and each file waits for the disk

Counting = dict[str, int | None]  # by turbine, the start of the record that is still being filled; None: count all


def add_counting(pending: Counting, more: Counting) -> None:
    for turbine, until_us in more.items():
        earlier = pending.get(turbine, 0)
        pending[turbine] = None if until_us is None or earlier is None else max(until_us, earlier)


@dataclass
class _Held:
    """What waits to be written, and the first offset of it in each partition."""

    due_s: float
    offsets: dict[TopicPartition, int] = field(default_factory=dict)
    size: int = 0

    def note(self, record: ConsumerRecord, size: int) -> None:
        partition = TopicPartition(record.topic, record.partition)
        self.offsets[partition] = min(self.offsets.get(partition, record.offset), record.offset)
        self.size += size + _BYTES_PER_MESSAGE


@dataclass
class _Batch(_Held):
    pieces: dict[tuple[str, ...], list[Samples]] = field(default_factory=lambda: defaultdict(list))
    first_us: int = FOREVER
    filling_us: int = 0


@dataclass
class _Letters(_Held):
    letters: list[DeadLetter] = field(default_factory=list)


class Landing:
    """Holds a turbine's samples until its record ends, it falls quiet, or time or memory runs out.

    Times named `_s` are of a clock that never steps, and `now_us` is the wall clock.
    """

    def __init__(self, store: Path, admission: Admission, within_s: float) -> None:
        self._store, self._admission, self._within_s = store, admission, within_s
        self._batches: dict[tuple[str, str], _Batch] = {}
        self._letters: _Letters | None = None
        self._filling_us: dict[tuple[str, str], int] = {}
        self._quiet_s: dict[str, float] = {}
        self._next: dict[TopicPartition, int] = {}
        self._remind_s = -np.inf
        self.messages = self.dead_letters = 0

    @property
    def full(self) -> bool:
        return sum(held.size for held in self._held()) >= HELD_BYTES

    def add(self, record: ConsumerRecord, now_s: float, now_us: int) -> Admitted | None:
        """Take a message in, and give what could be used of it."""
        verdict = self._admission.judge(record, now_us)
        if verdict.admitted:
            self._hold(record, verdict.admitted, now_s)
        if verdict.reason:
            self._set_aside(record, verdict.turbine, verdict.reason, now_s, now_us)
        self._next[TopicPartition(record.topic, record.partition)] = record.offset + 1
        self.messages += 1
        return verdict.admitted

    def land_due(self, now_s: float) -> Counting:
        quiet = {turbine for turbine, quiet_s in self._quiet_s.items() if quiet_s <= now_s}
        counting: Counting = {}
        due = {key: batch for key, batch in self._batches.items() if batch.due_s <= now_s or key[0] in quiet}
        with ThreadPoolExecutor(_WRITERS) as writers:
            list(writers.map(self._write, due, due.values()))
        for (turbine, kind), batch in due.items():
            before_us = self._filling_us.get((turbine, "strain"), 0)
            # Not the newest ever seen: one message from a clock that ran ahead would make all that follow look late.
            self._filling_us[turbine, kind] = self._batches.pop((turbine, kind)).filling_us
            filling_us = max(before_us, self._filling_us.get((turbine, "strain"), 0), counting.get(turbine) or 0)
            if kind != "strain" or batch.first_us < filling_us:  # else no record is over yet
                counting[turbine] = filling_us if turbine in self._quiet_s and filling_us else None
        if self._letters and self._letters.due_s <= now_s:
            write_dead_letters(self._store, self._letters.letters)
            self._letters = None
        for turbine in quiet:
            del self._quiet_s[turbine]
        return counting | dict.fromkeys(quiet)

    def land_all(self) -> Counting:
        for held in self._held():
            held.due_s = -np.inf
        return self.land_due(-np.inf)

    def safe_offsets(self) -> dict[TopicPartition, int]:
        """In each partition, the offset before which everything is on the disk."""
        safe = dict(self._next)
        for held in self._held():
            for partition, offset in held.offsets.items():
                safe[partition] = min(safe[partition], offset)
        return safe

    def forget_offsets(self) -> None:
        """After `land_all`, when the partitions have been dealt anew and another consumer may have moved on."""
        self._next.clear()

    def read_up_to(self, positions: Mapping[TopicPartition, int]) -> None:
        """Every message before these offsets has been added, or was committed by another consumer.

        A partition that a rebalance leaves with us is not read again, so no message would renew its offset.
        """
        self._next |= positions

    def _held(self) -> list[_Held]:
        return [*self._batches.values(), *([self._letters] if self._letters else [])]

    def _hold(self, record: ConsumerRecord, admitted: Admitted, now_s: float) -> None:
        key, samples = (admitted.turbine, admitted.kind), admitted.samples
        batch = self._batches.get(key) or self._batches.setdefault(key, _Batch(now_s + self._within_s))
        batch.pieces[admitted.channels].extend(admitted.runs or [samples])
        batch.note(record, samples.time_us.nbytes + samples.values.nbytes)
        first_us, last_us = int(samples.time_us[0]), int(samples.time_us[-1])
        batch.first_us = min(batch.first_us, first_us)
        step_us = (last_us - first_us) / max(len(samples) - 1, 1)
        # The record of the next sample, with half a step's room for jitter.
        batch.filling_us = max(batch.filling_us, floor(last_us + round(1.5 * step_us), RECORD_US))
        before_us = self._filling_us.setdefault(key, floor(first_us, RECORD_US))
        if batch.filling_us > before_us:
            batch.due_s = now_s
        elif first_us < before_us:
            batch.due_s = min(batch.due_s, now_s + LATE_S)
        if admitted.kind == "strain":
            patience_s = max(QUIET_S, 2.5 * (last_us - first_us) / SECOND_US)
            self._quiet_s[admitted.turbine] = now_s + min(patience_s, max(self._within_s, QUIET_S))

    def _write(self, key: tuple[str, str], batch: _Batch) -> None:
        turbine, kind = key
        for channels, pieces in batch.pieces.items():
            series = runs_of_messages(pieces) if kind == "strain" else [merge(pieces)]
            for _, day in (day for samples in series for day in samples.split(DAY_US)):
                for run in _runs(day) if kind == "strain" else [day]:
                    land(self._store, turbine, kind, channels, run)

    def _set_aside(self, record: ConsumerRecord, turbine: str, reason: str, now_s: float, now_us: int) -> None:
        payload = record.value or b""
        place = (record.topic, record.partition, record.offset)
        self._letters = self._letters or _Letters(now_s + min(LATE_S, self._within_s))
        self._letters.letters.append(DeadLetter(turbine, *place, now_us, reason, len(payload), payload[:KEPT_BYTES]))
        self._letters.note(record, min(len(payload), KEPT_BYTES))
        self.dead_letters += 1
        if self.dead_letters <= 10 or now_s >= self._remind_s:
            log.warning("Dead letter %d (topic %s, partition %d, offset %d): %s.", self.dead_letters, *place, reason)
            self._remind_s = now_s + _REMIND_S


def _runs(samples: Samples) -> Iterator[Samples]:
    """Cut where a whole record is passed over, since every record within a file's span is counted anew."""
    cuts = np.flatnonzero(np.diff(samples.time_us // RECORD_US) > 1) + 1
    for time_us, values in zip(np.split(samples.time_us, cuts), np.split(samples.values, cuts, axis=1), strict=True):
        yield Samples(time_us, values)
