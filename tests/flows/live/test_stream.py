import json
import shutil

import pandas as pd
import pytest

from tests.broker import PASSWORD, free_port, wait_until
from tests.farms import START, at_angle, one_pass_damage, ring_stress
from tests.flows.live.farms import TURBINES, LiveFarm, read_table

pytestmark = pytest.mark.kafka

DRAIN = ("--no-prefect", "--until-idle", 0)


@pytest.mark.parametrize("encoding", ["arrow", "json"])
def test_what_is_sent_and_streamed_equals_a_replay(live, run, encoding):
    live.write(TURBINES if encoding == "arrow" else TURBINES[:2])
    assert "Sent" in run("send", live.archive, "--encoding", encoding, "--message-seconds", 70).out
    assert "T01" in run("stream", live.file, "--no-prefect", "--until-idle", 0.5).out

    live.assert_equals_replay()
    status = run("status", live.file, "--json").json
    weld = status["welds"][0]
    expected = one_pass_damage(at_angle(ring_stress(2.5 * 3600), weld["hot_spot_deg"]))
    assert weld["damage"]["measured"] == pytest.approx(expected, rel=0.01)
    assert status["turbines"][0]["newest_data"] == "2024-02-01T00:30:00Z"
    assert any("stale" in warning for warning in weld["warnings"])
    assert (live.file.parent / "dashboard" / "index.html").exists()


def test_a_replayed_history_goes_on_live_and_scada_may_come_later(live, run):
    live.write()
    shutil.copy(live.archive, live.file)
    history = pd.read_parquet(live.archive.parent / "data/T01/strain/all.parquet")
    (live.file.parent / "data/T01/strain").mkdir(parents=True)
    history[: 2 * 3900].to_csv(live.file.parent / "data/T01/strain/history.csv", index=False)  # ends within a record
    run("replay", live.file, "--no-prefect")

    messages = live.messages(message_s=60)
    handover_us = (START + pd.Timedelta(minutes=62)).value // 1000
    live.produce([each for each in messages if each.topic == live.topics["strain"] and each.end_us > handover_us])
    run("stream", live.file, *DRAIN)
    live.produce([each for each in messages if each.topic == live.topics["scada"]])
    run("stream", live.file, *DRAIN)
    live.assert_equals_replay()


def test_unusable_messages_are_named_and_the_stream_goes_on(live, run):
    messages, topic = live.write(hours=0.5).messages(message_s=60), live.topics["strain"]
    stranger = {"start": "2024-01-01T00:00:00Z", "rate_hz": 2, "channels": {"G090": [1]}}
    bad = [(topic, "T01", b"\x00\x1b[2J"), (topic, "T01", None), (topic, "T1", json.dumps(stranger).encode())]
    live.produce(messages[:10] + bad + messages[10:])
    assert "Dead letters among them: 3" in run("stream", live.file, *DRAIN).err

    live.assert_equals_replay()
    reasons = sorted(read_table(live.store, "dead_letters")["reason"])
    assert [reason[:20] for reason in reasons] == ["it is empty", "it is not valid JSON", "the farm has no turb"]
    status = run("status", live.file, "--json").json
    assert any("2 Kafka messages" in warning for warning in status["welds"][0]["warnings"])
    assert any("Did you mean 'T01'" in warning for warning in status["warnings"])


def test_every_compression_that_kafka_offers_is_read(live, run):
    messages = live.write(hours=0.5).messages(message_s=60, encoding="json")
    for index, compression in enumerate(("gzip", "snappy", "lz4", "zstd")):
        live.produce(messages[index::4], compression_type=compression)
    run("stream", live.file, *DRAIN)
    live.assert_equals_replay()


def test_a_paced_send_interleaves_the_turbines_by_time(live, run, monkeypatch):
    messages = live.write(TURBINES[:2], hours=0.5).messages(speed=1)
    assert [each.end_us for each in messages] == sorted(each.end_us for each in messages)
    pauses = []
    with monkeypatch.context() as patch:
        patch.setattr("flows.live.send.sleep", pauses.append)
        patch.setattr("flows.live.send.monotonic", lambda: sum(pauses))
        run("send", live.archive, "--speed", 60, "--turbine", "T01", "--from", "2024-01-31T22:10Z")
    assert sum(pauses) == pytest.approx(20 * 60 / 60, abs=0.01)


def test_a_changed_farm_file_is_taken_up_and_sigterm_lands_a_record_that_is_not_over(live):
    messages = live.write(hours=0.25).messages(message_s=60)
    live.create_topics()
    consumer = live.start("--no-prefect")
    consumer.says("Reading these partitions")
    text = live.file.read_text()
    live.file.write_text(text + "\nscff = 2")
    consumer.says("the earlier settings stay")
    for file in (live.file, live.archive):
        file.write_text((text if file == live.file else file.read_text()).replace("scf = 1.2", "scf = 2.0"))
    consumer.says("going on with the new settings")
    live.produce(messages + [(topic, "T01", b"all before this has been read") for topic in live.topics.values()])
    wait_until(live.records, "the first record", 0.2)
    consumer.says("Dead letter 2")
    assert consumer.terminate() == 0
    assert live.uncommitted() == 0
    assert live.start(*DRAIN).wait() == 0
    live.assert_equals_replay()


def test_a_broker_that_is_down_is_waited_for_until_sigterm(tmp_path):
    farm = LiveFarm(tmp_path, f"127.0.0.1:{free_port()}").write(hours=0.2)
    with farm.start("--no-prefect", "--until-idle", 0.1) as consumer:
        consumer.says(f"The Kafka broker at {farm.address} does not answer")
        assert consumer.terminate() == 0


@pytest.fixture
def secure(live, broker, monkeypatch):
    live.address = broker.secure_address
    live.write(
        hours=0.5,
        kafka=f"""
        sasl = {{ mechanism = "PLAIN" }}
        [kafka.tls]
        ca_file = "{broker.folder}/own.crt"
        certificate_file = "{broker.folder}/both.pem"
        """,
    )
    monkeypatch.setenv("BEACHMARK_KAFKA_USERNAME", "farm")
    monkeypatch.setenv("BEACHMARK_KAFKA_PASSWORD", PASSWORD)
    return live


def test_tls_and_sasl_work_and_the_password_is_written_nowhere(secure, run):
    outcomes = [run("send", secure.archive), run("stream", secure.file, *DRAIN)]
    secure.assert_equals_replay()
    assert not any(PASSWORD in each.out + each.err for each in outcomes)
    assert not [path for path in secure.folder.rglob("*") if path.is_file() and PASSWORD.encode() in path.read_bytes()]


def test_a_wrong_or_missing_password_is_told_at_once(secure, run, monkeypatch):
    monkeypatch.setenv("BEACHMARK_KAFKA_PASSWORD", "not-the-one")
    refused = run("stream", secure.file, *DRAIN, code=2).err
    assert "password" in refused
    assert "not-the-one" not in refused
    monkeypatch.delenv("BEACHMARK_KAFKA_PASSWORD")
    assert "BEACHMARK_KAFKA_PASSWORD is not set" in run("send", secure.archive, code=2).err


def test_a_broker_whose_certificate_is_not_trusted_is_refused(secure, run):
    secure.file.write_text(secure.file.read_text().replace("own.crt", "other.crt"))
    assert "certificate is not trusted" in run("stream", secure.file, *DRAIN, code=2).err
