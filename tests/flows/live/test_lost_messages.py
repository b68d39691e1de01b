"""Which time a loss is blamed for, with a broker's log that is a list."""

import pytest
from kafka import TopicPartition

from connectors.kafka.admission import Admission
from connectors.kafka.bookmarks import Bookmarks
from connectors.kafka.landing import Landing
from connectors.kafka.probe import mark_of
from flows.live import lost_messages
from flows.replay.turbine import update_turbine
from tests.connectors.kafka.records import NOW_US, START_US, live_farm, record
from tests.farms import GAUGES, at_angle, ring_stress

STRESS = ring_stress(3600)


class Log:
    """One partition, and the stream that reads it."""

    def __init__(self, folder, topic="strain"):
        self.farm, self.partition = live_farm(folder, turbines=("T01",)), TopicPartition(topic, 0)
        self.records, self.first, self.committed = [], 0, None

    def send(self, numbers):
        """Minutes of strain, or records of SCADA."""
        for number in numbers:
            stress = STRESS[:, 120 * number : 120 * (number + 1)]
            channels = {name: at_angle(stress, angle).tolist() for name, angle in GAUGES.items()}
            body = {"start": START_US / 1e6 + 60 * number, "rate_hz": 2, "channels": channels}
            if self.partition.topic == "scada":
                body = {"time": START_US / 1e6 + 600 * number, "values": {"ws": 5 + number}}
            self.records.append(record(body, topic=self.partition.topic, offset=len(self.records)))
        return self

    def lose(self, numbers):
        self.first = len(self.send(numbers).records)
        return self

    def offsets(self, partition):
        return range(self.first, len(self.records))

    def has_replaced(self, partition, mark, held):
        return mark.offset >= held.stop or (mark.offset in held and mark_of(self.records[mark.offset]) != mark)

    def stream(self):
        """Gives what each open alarm says is missing."""
        bookmarks, landing = Bookmarks(self.farm), Landing(self.farm.store, Admission(self.farm), 1)
        for each in self.records[bookmarks.resume(self, self.partition, self.committed) :]:
            bookmarks.note(each, landing.add(each, 0, NOW_US))
        landing.land_all()
        bookmarks.advance(landing.safe_offsets())
        self.committed, self.read = len(self.records), landing.messages
        update_turbine(self.farm, self.farm.turbines[0], by_day=True)
        lost_messages.close_filled_losses(self.farm)
        texts = [alarm.text for alarm in lost_messages.lost_message_alarms(self.farm)]
        spans = [text.partition("is missing ")[2].partition(".")[0] or "unknown" for text in texts]
        return [span.replace("2024-01-31T", "").replace(":00Z", "") for span in spans]


def test_a_gap_within_one_record_is_open_until_all_of_it_is_filled(tmp_path):
    log = Log(tmp_path)
    assert log.send(range(13)).stream() == []
    assert log.lose([13, 14]).send(range(15, 20)).stream() == ["from 22:13 to 22:15"]
    assert log.send([14, 13]).stream() == []


def test_a_loss_with_nothing_after_it_stays_open_where_only_part_is_sent_again(tmp_path):
    log = Log(tmp_path)
    log.send(range(10)).stream()
    assert log.lose(range(10, 30)).stream() == ["from 22:10 on"]
    assert log.send([*range(10, 20), *range(30, 40)]).stream() == ["from 22:20 to 22:30"]
    assert log.send(range(20, 30)).stream() == []


def test_lost_late_data_shows_no_gap_and_waits_for_the_user(tmp_path):
    log = Log(tmp_path)
    log.send(range(20, 30)).stream()
    assert log.lose(range(5)).send(range(30, 40)).stream() == ["unknown"]
    assert len(lost_messages.clear_losses(log.farm)) == 1
    assert log.stream() == []


def test_a_turbines_very_first_messages_may_be_the_lost_ones(tmp_path):
    log = Log(tmp_path)
    log.stream()
    assert log.lose(range(10)).send(range(10, 20)).stream() == ["before 22:10"]
    assert log.send(range(10)).stream() == []


@pytest.mark.parametrize(("unread", "expected"), [(0, []), (10, ["from 22:30 to 22:40"])])
def test_a_cut_log_is_read_again_from_near_its_cut_and_is_an_alarm_only_with_a_gap(tmp_path, unread, expected):
    log = Log(tmp_path)
    log.send(range(30)).stream()
    del log.records[27:]
    assert log.send(range(30 + unread, 50)).stream() == expected
    assert log.read <= 20 - unread + 8


@pytest.mark.parametrize(("unread", "expected"), [(0, []), (10, ["from 22:10 to 22:20"])])
def test_a_store_without_offsets_whose_group_has_expired_is_judged_by_its_data(tmp_path, unread, expected):
    log = Log(tmp_path)
    log.send(range(10)).stream()
    for path in (log.farm.store / "_kafka").iterdir():
        path.unlink()
    log.committed = None
    assert log.lose(range(10, 10 + unread)).send(range(10 + unread, 30)).stream() == expected


def test_one_lost_record_of_scada_is_found(tmp_path):
    log = Log(tmp_path, "scada")
    log.send(range(3)).stream()
    assert log.lose([3]).send([4, 5]).stream() == ["from 22:30 to 22:40"]
    assert log.send([3]).stream() == []
