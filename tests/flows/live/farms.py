"""One simulated farm twice: with archive files, and with none but live data."""

import re
import uuid
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
from kafka import KafkaAdminClient, KafkaConsumer, KafkaProducer, TopicPartition

from connectors.settings.farm import load_farm
from flows.live.send import Sending, archive_messages
from tests.broker import beachmark
from tests.farms import ring_stress, save, scada_frame, strain_frame, write_farm
from tests.stores import update

TABLES = ("records", "faults", "skeletons", "scada", "damage", "days")
TURBINES = ("T01", "T02", "T03", "T04")


def read_table(store, name):
    files = sorted((store / name).glob("*/*.parquet"))
    return pd.concat(map(pd.read_parquet, files), ignore_index=True) if files else pd.DataFrame()


class LiveFarm:
    def __init__(self, folder: Path, address):
        self.folder, self.address, self.group = folder, address, uuid.uuid4().hex
        self.topics = {kind: f"{self.group}-{kind}" for kind in ("strain", "scada")}
        self.archive, self.file = folder / "archive" / "farm.toml", folder / "live" / "farm.toml"
        self.store = self.file.with_name("store")
        self.processes = []

    def write(self, turbines=TURBINES[:1], hours=2.5, kafka="", session_s=60):
        """The second turbine's stamps jitter, the third has gaps, and the fourth has missing-value codes.

        A short session lets a busy machine drop a consumer from its group, which then reads some messages again.
        """
        table = f"""
            [kafka]
            bootstrap = "{self.address}"
            group = "{self.group}"
            topics = {{ strain = "{self.topics["strain"]}", scada = "{self.topics["scada"]}" }}
            session_timeout_s = {session_s}
            {kafka}
        """
        for file in (self.archive, self.file):
            write_farm(file.parent, turbines, top=table)
        self.file.write_text(re.sub(r'files = "[^"]*", ', "", self.file.read_text()))
        for index, turbine in enumerate(turbines):
            frame, rng = strain_frame(ring_stress(hours * 3600, seed=index)), np.random.default_rng(index)
            if index == 1:
                frame["timestamp"] += pd.to_timedelta(rng.integers(0, 20_000, len(frame)), unit="us")
            if index == 2:
                frame = frame.drop([*range(1000, 1033), *range(2000, 5000)])
            if index == 3:
                frame.loc[rng.choice(len(frame), 20), "G210"] = -999
            save(frame, self.archive.parent, "all.parquet", turbine=turbine)
            save(scada_frame(round(hours * 6), seed=index), self.archive.parent, "all.csv", "scada", turbine)
        return self

    def messages(self, **sending):
        return list(archive_messages(load_farm(self.archive), Sending(**sending)))

    def create_topics(self):
        """A topic that appears while a consumer runs sets off a rebalance, at a moment that no test can foresee."""
        with closing(KafkaProducer(bootstrap_servers=self.address)) as producer:
            for topic in self.topics.values():
                producer.partitions_for(topic)

    def admin(self):
        return closing(KafkaAdminClient(bootstrap_servers=self.address))

    def delete_messages(self):
        """What retention does: the log's start moves to its end."""
        with self.admin() as admin, closing(KafkaConsumer(bootstrap_servers=self.address)) as look:
            admin.delete_records(look.end_offsets([TopicPartition(self.topics["strain"], index) for index in range(4)]))

    def produce(self, messages, **options):
        """Takes (topic, key, payload), or messages of the reference gateway."""
        with closing(KafkaProducer(bootstrap_servers=self.address, linger_ms=20, **options)) as producer:
            triples = [each if len(each) == 3 else (each.topic, each.turbine, each.payload) for each in messages]
            for receipt in [producer.send(topic, payload, key and key.encode()) for topic, key, payload in triples]:
                receipt.get()

    def uncommitted(self):
        with closing(
            KafkaConsumer(bootstrap_servers=self.address, group_id=self.group, enable_auto_commit=False)
        ) as look:
            partitions = [TopicPartition(topic, index) for topic in self.topics.values() for index in range(4)]
            return sum(end - (look.committed(each) or 0) for each, end in look.end_offsets(partitions).items())

    def start(self, *options, command="stream", env=None):
        log = self.folder / f"{command}-{len(self.processes)}.log"
        self.processes.append(beachmark(log, command, self.file, *options, env=env))
        return self.processes[-1]

    def records(self):
        return len(read_table(self.store, "damage"))

    def replay(self):
        """Also compiles the kernels, for which one consumer would hold a turbine longer than another waits."""
        return update(self.archive)

    def assert_equals_replay(self):
        expected = self.replay()
        assert len(read_table(expected, "damage"))
        for name in TABLES:
            ours, replayed = read_table(self.store, name), read_table(expected, name)
            pd.testing.assert_frame_equal(ours, replayed, check_exact=True, obj=name)
