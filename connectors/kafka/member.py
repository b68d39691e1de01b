"""One member of the consumer group, which outlasts broker restarts and rebalances."""

import logging
import threading
import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress

from kafka import ConsumerRebalanceListener, KafkaAdminClient, KafkaConsumer, TopicPartition, errors
from kafka.consumer.fetcher import ConsumerRecord
from kafka.structs import OffsetAndMetadata

from connectors.kafka.bookmarks import Bookmarks
from connectors.kafka.client import ANSWER_MS, REFUSALS, Outage, broken_connections, connect, refusal
from connectors.kafka.probe import Probe, name_missing_topics
from connectors.settings.kafka import KafkaSettings
from pipeline.errors import InputError

log = logging.getLogger(__name__)

_POLL_MS = 300
_PROBE_S = 0.5
_BEHIND_MESSAGES = 300


class _Deal(ConsumerRebalanceListener):
    """Holds new partitions still. It is called on the library's I/O thread, where nothing may block."""

    def __init__(self, consumer: KafkaConsumer | None = None) -> None:
        self._consumer = consumer
        self.settled = False
        self.fresh = False

    def on_partitions_revoked(self, revoked: Collection[TopicPartition]) -> None:
        self.settled = False

    def on_partitions_assigned(self, assigned: Collection[TopicPartition]) -> None:
        assert self._consumer is not None
        for each in self._consumer.assignment():
            self._consumer.pause(each)
            self._consumer.seek(each, 0)  # any place, or the library would look for one
        self.fresh = self.settled = True


class Member:
    def __init__(
        self,
        settings: KafkaSettings,
        topics: Sequence[str],
        bookmarks: Bookmarks,
        stop: threading.Event,
        patience_s: float,
    ) -> None:
        self._settings, self._topics, self._bookmarks, self._stop = settings, topics, bookmarks, stop
        self._consumer: KafkaConsumer | None = None
        self._deal = _Deal()
        self._outage = Outage(settings, patience_s)
        self._committed: dict[TopicPartition, int] = {}
        self._waiting: dict[TopicPartition, int] = {}  # messages, as of each partition's last fetch
        self._first_ends: dict[TopicPartition, int] | None = None
        self._epochs: dict[tuple[str, int], int] = {}  # of the leader that wrote each partition's last message
        self._broken = 0
        self._healthy_s = self._probed_s = 0.0
        self.answered_s = 0.0  # when the broker last gave messages or offsets, by the monotonic clock
        self.behind = False  # many more messages wait
        self.drained = False  # the broker has just said that none waits
        self.positions: dict[TopicPartition, int] = {}  # when drained

    @property
    def settled(self) -> bool:
        return self._deal.settled

    @property
    def _placed(self) -> bool:
        return self.settled and not self._deal.fresh

    @property
    def lag(self) -> int:
        """How many messages wait in this member's partitions."""
        return sum(self._waiting.values())

    @property
    def newly_dealt(self) -> bool:
        """True after each rebalance, until `resume` has placed the partitions. None is read before that."""
        return self._deal.fresh and self.settled

    def poll(self) -> list[ConsumerRecord]:
        self.behind = self.drained = False
        if not (consumer := self._consumer or self._join()):
            return []
        records: list[ConsumerRecord] = []
        with self._joining_again_on_fault():
            # The library drops a join that ends between two polls, so polls are long while one goes on.
            fetched = consumer.poll(_POLL_MS if self.settled else 5 * _POLL_MS)
            if not self._deal.fresh:
                self._take_stock(consumer, fetched)
                polled = [record for run in fetched.values() for record in run]
                if (polled or self.drained) and self._may_have_restarted(polled):
                    with self._probe() as probe:
                        if not self._bookmarks.still_hold(probe, consumer.assignment()):
                            raise errors.KafkaError("the broker's log has changed")
                records = polled
        self._watch()
        return records

    def resume(self) -> None:
        """Go to the store's own offset in each partition that was dealt to this member."""
        assert self._consumer is not None
        consumer, self._deal.fresh = self._consumer, False
        self._committed, self._waiting, self._epochs, self._first_ends = {}, {}, {}, None
        self._broken, partitions = broken_connections(), sorted(consumer.assignment())
        with self._joining_again_on_fault(), self._probe() as probe:
            if undealt := [topic for topic in self._topics if all(each.topic != topic for each in partitions)]:
                name_missing_topics(self._settings, undealt, self._stop, self._outage)
            for each in partitions:
                offset = self._bookmarks.resume(probe, each, consumer.committed(each, timeout_ms=ANSWER_MS))
                with suppress(KeyError, ValueError):  # it has been dealt anew meanwhile
                    consumer.seek(each, offset)
                    consumer.resume(each)
            self._healthy_s = time.monotonic()
            shares = {topic: [each.partition for each in partitions if each.topic == topic] for topic in self._topics}
            told = "; ".join(f"{topic} {', '.join(map(str, share)) or 'none'}" for topic, share in shares.items())
            log.info("Reading these partitions in group %s: %s.", self._settings.group, told)

    @contextmanager
    def _joining_again_on_fault(self) -> Iterator[None]:
        """A poll that failed may have moved past messages that it never gave, so all starts again from the store."""
        try:
            yield
        except REFUSALS as error:
            raise refusal(self._settings, error) from None
        except errors.InvalidSessionTimeoutError:
            raise InputError("kafka.session_timeout_s: the broker does not allow this time. Try 30.") from None
        except errors.KafkaError as error:
            self.close()
            if not self._stop.is_set():
                log.warning("Kafka: %s. Joining the group again.", error)
                self._stop.wait(2)

    def commit(self, offsets: Mapping[TopicPartition, int]) -> None:
        """Store the offsets, and tell the group. That is tried again with the next commit if it fails."""
        if not (self._consumer and self._placed):
            return
        self._bookmarks.advance(offsets)
        if self._outage.lasting:
            return
        mine = self._consumer.assignment()
        moved = {
            each: offset for each, offset in offsets.items() if each in mine and offset != self._committed.get(each)
        }
        try:
            self._consumer.commit({each: OffsetAndMetadata(offset) for each, offset in moved.items()}, ANSWER_MS)
        except REFUSALS as error:
            raise refusal(self._settings, error) from None
        except errors.KafkaError:
            return
        self._committed |= moved

    def has_read_backlog(self) -> bool:
        """Whether all has been read that was there when this was first asked."""
        if not (self._consumer and self._placed):
            return False
        with suppress(errors.KafkaError):
            if self._first_ends is None:
                self._first_ends = self._consumer.end_offsets(list(self._consumer.assignment()), ANSWER_MS)
            return _reached(self._consumer, self._first_ends) is not None
        return False

    def close(self) -> None:
        """Leaves the group, so that the others take over at once."""
        if self._consumer:
            with suppress(errors.KafkaError):
                self._consumer.close(autocommit=False, timeout_ms=2000)
        self._consumer, self._deal = None, _Deal()
        self.behind = self.drained = False

    def _join(self) -> KafkaConsumer | None:
        session_ms = round(self._settings.session_timeout_s * 1000)
        self._consumer = connect(
            KafkaConsumer,
            self._settings,
            self._stop,
            self._outage,
            group_id=self._settings.group,
            enable_auto_commit=False,
            auto_offset_reset="none",  # an offset that the broker no longer has must not pass in silence
            allow_auto_create_topics=False,
            isolation_level="read_committed",
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(session_ms // 6, 3000),
            fetch_min_bytes=2**16,
            fetch_max_wait_ms=200,
            fetch_max_bytes=2**24,
            metrics_enabled=False,
        )
        if self._consumer:
            self._deal = _Deal(self._consumer)
            self._consumer.subscribe(self._topics, listener=self._deal)
        self._healthy_s = time.monotonic()
        return self._consumer

    def _take_stock(self, consumer: KafkaConsumer, fetched: Mapping[TopicPartition, list[ConsumerRecord]]) -> None:
        now = time.monotonic()
        if fetched:
            self._healthy_s = self.answered_s = now
            self._outage.end()
            for each, run in fetched.items():
                self._waiting[each] = (consumer.highwater(each) or 0) - run[-1].offset - 1
            self.behind = sum(self._waiting.values()) > _BEHIND_MESSAGES
        elif self._placed and now - self._probed_s >= _PROBE_S:
            # A poll is as silent about a broker that is down as about an empty topic.
            self._probed_s = now
            try:
                ends = consumer.end_offsets(list(consumer.assignment()), ANSWER_MS)
            except (errors.KafkaTimeoutError, errors.RetriableError):
                self._outage.go_on()
                return
            self.answered_s = now
            self._outage.end()
            if (positions := _reached(consumer, ends)) is not None:
                self.drained, self.positions, self._healthy_s = True, positions, now
                self._waiting.clear()

    def _watch(self) -> None:
        """Start afresh where nothing moves for longer than any rebalance takes, whatever the cause."""
        if self._consumer and time.monotonic() - self._healthy_s > 2 * self._settings.session_timeout_s + 20:
            if not self._outage.lasting:
                log.warning("Kafka: group %s has made no progress. Joining it again.", self._settings.group)
            self.close()

    def _probe(self) -> "closing[Probe]":
        return closing(Probe(self._settings, self._stop, self._outage))

    def _may_have_restarted(self, records: Sequence[ConsumerRecord]) -> bool:
        """Whether a broker may have started anew since the last poll, and so may have given out offsets again."""
        epochs = {(record.topic, record.partition): record.leader_epoch for record in records}
        changed = any(self._epochs.get(partition, epoch) != epoch for partition, epoch in epochs.items())
        self._epochs |= epochs
        before, self._broken = self._broken, broken_connections()
        return changed or self._broken != before


def group_is_active(settings: KafkaSettings, patience_s: float) -> bool:
    admin = connect(KafkaAdminClient, settings, threading.Event(), Outage(settings, patience_s))
    assert admin is not None
    with closing(admin):
        try:
            return bool(admin.describe_groups([settings.group])[settings.group]["members"])
        except REFUSALS as error:
            raise refusal(settings, error) from None
        except errors.KafkaError:
            return False


def _reached(consumer: KafkaConsumer, ends: Mapping[TopicPartition, int]) -> dict[TopicPartition, int] | None:
    """The consumer's positions, if all are at the ends."""
    positions = {each: consumer.position(each, ANSWER_MS) for each in ends}
    there = all(position is not None and position >= ends[each] for each, position in positions.items())
    return positions if there else None
