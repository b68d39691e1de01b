"""Questions about the broker's log, asked outside the group so that they move no consumer."""

import logging
import threading
import time
import zlib
from collections.abc import Sequence
from contextlib import closing
from difflib import get_close_matches

from kafka import KafkaAdminClient, KafkaConsumer, TopicPartition, errors
from kafka.consumer.fetcher import ConsumerRecord

from connectors.kafka.client import ANSWER_MS, Outage, connect
from connectors.settings.kafka import KafkaSettings
from connectors.store.offsets import Mark

log = logging.getLogger(__name__)

_FETCH_S = 30


def name_missing_topics(settings: KafkaSettings, topics: Sequence[str], stop: threading.Event, outage: Outage) -> None:
    """Warn of each of these topics that the broker does not have."""
    if (admin := connect(KafkaAdminClient, settings, stop, outage)) is None:
        return
    with closing(admin):
        present = admin.list_topics()
    for topic in (topic for topic in topics if topic not in present):
        hint = "".join(f" Did you mean {name!r}?" for name in get_close_matches(topic, present, 1))
        log.warning(
            "The broker has no topic %r.%s Check kafka.topics; it is read once a gateway has made it.", topic, hint
        )


def mark_of(record: ConsumerRecord) -> Mark:
    """The message's offset, with a checksum of its time, key and value."""
    label = b"%d %b" % (record.timestamp or 0, record.key or b"")
    return Mark(record.offset, zlib.crc32(record.value or b"", zlib.crc32(label)))


class Probe:
    """A consumer without a group. Its methods raise KafkaError where the broker does not answer."""

    def __init__(self, settings: KafkaSettings, stop: threading.Event, outage: Outage) -> None:
        options = {"auto_offset_reset": "none", "allow_auto_create_topics": False, "metrics_enabled": False}
        consumer = connect(KafkaConsumer, settings, stop, outage, fetch_max_wait_ms=10, **options)
        if consumer is None:
            raise errors.KafkaConnectionError("stopped")
        self._consumer = consumer

    def close(self) -> None:
        self._consumer.close(autocommit=False, timeout_ms=2000)

    def offsets(self, partition: TopicPartition) -> range:
        """The offsets that the broker holds."""
        first = self._consumer.beginning_offsets([partition], ANSWER_MS)[partition]
        return range(first, self._consumer.end_offsets([partition], ANSWER_MS)[partition])

    def has_replaced(self, partition: TopicPartition, mark: Mark, held: range) -> bool:
        """Whether the broker has lost that message from its log's end. Of one that has expired, nothing can be told."""
        if mark.offset not in held:
            return mark.offset >= held.stop
        self._consumer.assign([partition])
        self._consumer.seek(partition, mark.offset)
        deadline_s = time.monotonic() + _FETCH_S
        while time.monotonic() < deadline_s:
            if records := self._consumer.poll(100, max_records=1).get(partition):
                return mark_of(records[0]) != mark
            if (self._consumer.position(partition, ANSWER_MS) or 0) > mark.offset:  # a transaction's marker is there
                return True
        raise errors.KafkaTimeoutError(f"no answer for topic {partition.topic}")
