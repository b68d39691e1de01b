"""Restores, new groups, cut logs and retention end in a replay's tables, or in `messages_lost`."""

import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from connectors.kafka.consumer import Pulse, consume
from connectors.settings.farm import load_farm
from tests.broker import wait_until
from tests.connectors.kafka.records import START_US
from tests.flows.live.farms import LiveFarm
from tests.webhook import webhook

pytestmark = pytest.mark.kafka

DRAIN = ("--no-prefect", "--until-idle", 0)
GAP = "strain is missing from 2024-01-31T22:12:00Z to 2024-01-31T22:25:00Z"


def minutes(live, first, last):
    """The strain messages of these minutes of the data, one for each."""
    strain = [each for each in live.messages(message_s=60) if each.topic == live.topics["strain"]]
    return [each for each in strain if first <= (each.end_us - START_US) / 60e6 < last]


def with_history(live):
    """Twelve of the data's forty minutes have been sent, and all its SCADA."""
    scada = [each for each in live.write(hours=2 / 3).messages() if each.topic == live.topics["scada"]]
    live.produce(scada + minutes(live, 0, 12))
    return live


def losses(live, run):
    return [alert for alert in run("status", live.file, "--json").json["alerts"] if alert["code"] == "messages_lost"]


def running(live):
    stream = live.start("--no-prefect")
    stream.says("Reading these partitions")
    wait_until(lambda: live.uncommitted() == 0, "the commits", 0.5)
    return stream


@contextmanager
def frozen(stream):
    stream.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        stream.process.send_signal(signal.SIGCONT)


def test_a_restored_store_a_new_group_and_a_store_without_offsets_skip_nothing(live, run):
    backup = live.store.with_name("backup")
    run("stream", with_history(live).file, *DRAIN)
    shutil.copytree(live.store, backup)
    live.produce(minutes(live, 12, 25))
    assert "Messages read: 13." in run("stream", live.file, *DRAIN).err
    live.produce(minutes(live, 25, 40))

    def restored(read, without=()):
        shutil.rmtree(live.store)
        shutil.copytree(backup, live.store, ignore=shutil.ignore_patterns(*without))
        assert f"Messages read: {read}." in run("stream", live.file, *DRAIN).err
        live.assert_equals_replay()
        assert not losses(live, run)

    restored(28)
    restored(44, without=["_kafka"])
    live.file.write_text(live.file.read_text().replace('group = "', 'group = "new-'))
    restored(44)


def test_retention_that_overtakes_a_stopped_stream_is_an_alarm_until_the_gap_is_filled(live, run, monkeypatch):
    with webhook() as hook:
        monkeypatch.setenv("BEACHMARK_NOTIFY", hook.address)
        run("stream", with_history(live).file, *DRAIN)
        live.produce(minutes(live, 12, 25))
        live.delete_messages()
        live.produce(minutes(live, 25, 40))
        live.file.write_text(live.file.read_text().replace('group = "', 'group = "expired-'))
        run("stream", live.file, *DRAIN)
        [alarm] = losses(live, run)
        assert (alarm["turbine"], alarm["since"]) == ("T01", "2024-01-31T22:12:00Z")
        assert "deleted 13 messages" in alarm["text"]
        assert GAP in alarm["text"]

        live.produce(minutes(live, 12, 25))
        run("stream", live.file, *DRAIN)
        assert not losses(live, run)
        live.assert_equals_replay()
    told = [title for title in hook.titles() if "messages_lost" in title or "stale_data" in title]
    assert told == ["alarm stale_data at T01", "alarm messages_lost at T01", "cleared messages_lost at T01"]


def test_a_cut_log_and_retention_under_a_running_stream(live, broker, run, tmp_path):
    stopped = LiveFarm(tmp_path / "stopped", broker.address)
    farms = [with_history(live), with_history(stopped)]
    logs = [path for farm in farms for path in broker.folder.glob(f"data/topics/{farm.topics['strain']}-*/*.log")]
    sizes = {path: path.stat().st_size for path in logs}
    for farm in farms:
        farm.produce(minutes(farm, 12, 20))
    run("stream", stopped.file, *DRAIN)
    stream = running(live)

    with frozen(stream):
        broker.running.kill()
        for path, size in sizes.items():
            with path.open("r+b") as file:
                file.truncate(size)
        broker.start()
        live.produce(minutes(live, 20, 30))  # more than were cut, so the stream's offset exists again
    stopped.produce(minutes(stopped, 20, 40))
    assert "has lost the end of its log" in run("stream", stopped.file, *DRAIN).err
    stopped.assert_equals_replay()
    assert not losses(stopped, run)
    wait_until(lambda: live.records() == 3, "the messages under the reused offsets", 0.5)

    with frozen(stream):
        # The repeats are more than a fetch that is under way can still bring.
        live.produce(minutes(live, 0, 30) * 15 + minutes(live, 30, 35))
        live.delete_messages()
        live.produce(minutes(live, 35, 40))
    stream.says("before they were stored")
    wait_until(lambda: live.uncommitted() == 0, "the commits", 0.5)
    assert stream.terminate() == 0, stream.output
    [alarm] = losses(live, run)
    assert "from 2024-01-31T22:30:00Z to 2024-01-31T22:35:00Z" in alarm["text"]
    assert "Cleared: alarm messages_lost at T01" in run("stream", live.file, "--clear-lost").out
    assert not losses(live, run)


def test_a_misspelt_topic_is_named_and_not_made_but_read_once_it_is_there(live, run):
    topic = with_history(live).topics["strain"]
    live.file.write_text(live.file.read_text().replace(topic, f"{topic}n").replace("-scada", "-scaba"))
    assert f"no topic '{topic}n'. Did you mean '{topic}'?" in run("stream", live.file, *DRAIN).err
    with live.admin() as admin:
        assert f"{topic}n" not in admin.list_topics()

    stop, pulse = threading.Event(), Pulse()
    with ThreadPoolExecutor(1) as pool:
        began_s, reading = (
            pulse.answered_s,
            pool.submit(consume, load_farm(live.file), stop, lambda _: None, pulse=pulse),
        )
        try:
            wait_until(lambda: pulse.answered_s > began_s or reading.done(), "the join")
            live.produce([(f"{topic}n", each.turbine, each.payload) for each in minutes(live, 0, 3)])
            wait_until(lambda: pulse.messages >= 3 or reading.done(), "the new topic's messages")
        finally:
            stop.set()
    assert reading.result().messages >= 3
