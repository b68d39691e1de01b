import threading

from connectors.kafka import consumer, landing
from pipeline.units import RECORD_US
from tests.connectors.kafka.records import START_US, live_farm, record, strain


def test_a_backlog_is_landed_and_committed_as_it_is_read_but_counted_once(tmp_path, monkeypatch):
    stop, pulse, told, commits, rests = threading.Event(), consumer.Pulse(), [], [], []
    resting = pulse.resting
    polls = [[record(strain(30 * at, 30), offset=at) for at in range(first, first + 20)] for first in (0, 20, 40)]

    class Backlog:
        drained = newly_dealt = False
        lag = answered_s = 0

        def __init__(self, *settings):
            self.commit = lambda offsets: commits.extend(offsets.values())
            self.close = lambda: False

        def poll(self):
            rests.append(resting.is_set())
            self.behind = len(polls) > 1
            if not self.behind:
                stop.set()
            return polls.pop(0)

    monkeypatch.setattr(consumer, "Member", Backlog)
    monkeypatch.setattr(consumer, "_CATCH_UP_S", float("inf"))
    monkeypatch.setattr(landing, "HELD_BYTES", 1)
    consumer.consume(live_farm(tmp_path), stop, told.append, pulse=pulse)
    assert sorted(set(commits)) == [20, 40, 60]
    assert [counting for counting in told if counting] == [{"T01": START_US + 3 * RECORD_US}]
    assert [*rests, resting.is_set()] == [False, False, False, True]
