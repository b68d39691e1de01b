"""Whatever happens to simulated files over the years, the tables hold what a simple model says should be kept."""

import copy
import itertools
import os
import shutil
import tempfile
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from connectors.store import files, transaction
from tests.farms import at_angle, one_pass_damage, ring_stress, strain_frame
from tests.stores import measured, table, update

ZERO = pd.Timestamp("2024-01-31T22:30:00")  # the records lie on both sides of a month's end
RECORD = pd.Timedelta(minutes=10)
ROOM = 6  # records that each file has to itself, by the logger's clock
ZONES = {0: "UTC", 3: "+00:30", 6: "+01:00", -12: "-02:00"}  # by the records that they lie ahead
FARM = """
[[turbines]]
id = "T{turbine}"
formerly = {turbines}
commissioned = 2015-06-01
strain = {{ files = "{folder}/*", time = "timestamp", timezone = "{zone}", unit = "MPa" }}
scada = {{ files = "{folder}/*", time = "timestamp", timezone = "{zone}", wind_speed = "ws" }}
welds = [{{ id = "W{ring}", formerly = {welds}, curve = "DNV-D-air", scf = 1.2 }}]
[[turbines.rings]]
id = "R{ring}"
formerly = {rings}
outer_diameter_mm = 5200
wall_mm = 25
gauge_face = "outer"
gauges = {{ G090 = 90, G210 = 210, G330 = 330 }}
cleaning = {{ enabled = false }}
"""


@dataclass(frozen=True)
class File:
    name: str
    records: range  # by the logger's clock
    edition: int = 0


@cache
def samples(record, edition):
    stress = ring_stress(600, 1, seed=(record, edition))
    wind = np.random.default_rng((record, edition)).uniform(0, 2, 600) + record / 2 + edition
    return stress, strain_frame(stress, 1, ZERO + record * RECORD).assign(ws=wind)


@dataclass
class Model:
    """A file replaces what it gave before, but for what it has moved on from. Nothing else is ever replaced."""

    stored: dict = field(default_factory=dict)  # by true time: the samples, and the file that gave them
    seen: dict = field(default_factory=dict)
    blocked: set = field(default_factory=set)  # files whose time another's records hold
    zone: int = 0

    def replay(self, at_hand, zone):
        for time, ((record, edition), key) in list(self.stored.items()):
            if key in at_hand and record < at_hand[key].records.start:
                self.stored[time] = (record, edition), None
            elif key in at_hand:
                del self.stored[time]
        self.seen, self.blocked, self.zone = dict(at_hand), set(), zone
        for key, file in at_hand.items():
            for record in file.records:
                if self.stored.setdefault(record - zone, ((record, file.edition), key))[1] != key:
                    self.blocked.add(key)


class Killed(BaseException):
    pass


ANY = st.integers(0, 11)
KILL = st.none() | st.integers(0, 30)  # the rename of a file at which the replay dies


class YearsOfFiles(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.root, self.count = Path(tempfile.mkdtemp()), itertools.count(1)
        self.folder, self.zone, self.turbine, self.ring = "data", 0, 0, 0
        self.at_hand, self.away, self.model, self.backup = {}, {}, Model(), None
        (self.root / self.folder).mkdir()

    def teardown(self):
        shutil.rmtree(self.root)

    def path(self, file):
        return self.root / self.folder / file.name

    def write(self, key, file):
        frame = pd.concat([samples(record, file.edition)[1] for record in file.records])
        (frame.to_parquet if file.name.endswith("parquet") else frame.to_csv)(self.path(file), index=False)
        os.utime(self.path(file), (next(self.count),) * 2)
        self.at_hand[key] = file

    def pick(self, number):
        """A file that is counted in full. The user is told to mend the others."""
        keys = sorted(self.at_hand.keys() - self.model.blocked)
        return keys[number % len(keys)]

    def has_a_file(self):
        return self.at_hand.keys() - self.model.blocked

    @initialize()
    def start(self):
        for key in range(2):
            self.write(key, File(f"{key}.{('csv', 'parquet')[key]}", range(key * ROOM, key * ROOM + 3)))
        self.replay(None)
        self.back_up()

    @precondition(lambda self: len(self.at_hand) + len(self.away) < 4)
    @rule(kind=st.sampled_from(["csv", "parquet"]), kill=KILL)
    def add(self, kind, kill):
        key = len(self.at_hand) + len(self.away)
        self.write(key, File(f"{key}.{kind}", range(key * ROOM, key * ROOM + 2)))
        self.replay(kill)

    @precondition(has_a_file)
    @rule(number=ANY, kill=KILL)
    def remove(self, number, kill):
        key = self.pick(number)
        self.away[key] = self.at_hand.pop(key)
        self.path(self.away[key]).unlink()
        self.replay(kill)

    @precondition(lambda self: self.away)
    @rule(number=ANY, renamed=st.booleans(), kill=KILL)
    def bring_back(self, number, renamed, kill):
        key = sorted(self.away)[number % len(self.away)]
        file = self.away.pop(key)
        self.write(key, replace(file, name="r" * renamed + file.name))
        self.replay(kill)

    @precondition(has_a_file)
    @rule(number=ANY, by=st.integers(1, 3), kill=KILL)
    def roll(self, number, by, kill):
        file = self.at_hand[key := self.pick(number)]
        by = min(by, (key + 1) * ROOM - file.records.stop)
        self.write(key, replace(file, records=range(file.records.start + by, file.records.stop + by)))
        self.replay(kill)

    @precondition(has_a_file)
    @rule(number=ANY, shorter=st.booleans(), kill=KILL)
    def edit(self, number, shorter, kill):
        file = self.at_hand[key := self.pick(number)]
        self.write(key, File(file.name, file.records[: max(len(file.records) - shorter, 1)], file.edition + 1))
        self.replay(kill)

    @rule(zone=st.sampled_from(list(ZONES)), moved=st.booleans(), kill=KILL)
    def move_or_change_zone(self, zone, moved, kill):
        if moved:
            self.folder = (self.root / self.folder).rename(self.root / f"data{next(self.count)}").name
        self.zone = zone
        self.replay(kill)

    @rule(turbine=st.booleans(), ring=st.booleans(), forgotten=st.booleans(), kill=KILL)
    def rename(self, turbine, ring, forgotten, kill):
        self.turbine, self.ring = self.turbine + turbine, self.ring + (ring or not turbine)
        if forgotten and not self.model.blocked:
            update(self.farm_file(formerly=False))
        self.replay(kill)

    @precondition(lambda self: not self.model.blocked)
    @rule()
    def back_up(self):
        shutil.rmtree(self.root / "backup", ignore_errors=True)
        shutil.copytree(self.root / "store", self.root / "backup")
        self.backup = copy.deepcopy(self.model), self.folder, dict(self.at_hand | self.away)

    def can_tell_what_happened(self):
        """Nobody could, for a file whose samples have changed along with its name or its clock."""
        model, folder, then = self.backup
        return all(
            (old.records, old.edition) == (file.records, file.edition)
            or (
                (old.name, folder, model.zone, key in model.seen) == (file.name, self.folder, self.zone, True)
                and (old.edition == file.edition or old.records.start == file.records.start)
                and key in self.at_hand
            )
            for key, file in (self.at_hand | self.away).items()
            for old in [then.get(key, file)]
        )

    @precondition(can_tell_what_happened)
    @rule(kill=KILL)
    def restore(self, kill):
        shutil.rmtree(self.root / "store")
        shutil.copytree(self.root / "backup", self.root / "store")
        self.model = copy.deepcopy(self.backup[0])
        self.replay(kill)

    def farm_file(self, formerly=True):
        earlier = {"turbines": ("T", self.turbine), "rings": ("R", self.ring), "welds": ("W", self.ring)}
        ids = {key: [f"{letter}{old}" for old in range(now * formerly)] for key, (letter, now) in earlier.items()}
        text = FARM.format(turbine=self.turbine, ring=self.ring, folder=self.folder, zone=ZONES[self.zone], **ids)
        (self.root / "farm.toml").write_text(text)
        return self.root / "farm.toml"

    def replay(self, kill):
        farm, renames, rename = self.farm_file(), itertools.count(), files.replace_file

        def rename_or_die(*paths):
            if next(renames) == kill:
                raise Killed
            rename(*paths)

        with mock.patch.object(files, "sync"), mock.patch.object(transaction, "sync"):
            if kill is not None:
                with (
                    mock.patch.object(files, "replace_file", rename_or_die),
                    mock.patch.object(transaction, "replace_file", rename_or_die),
                    suppress(Killed),
                ):
                    update(farm)
            store = update(farm)
        self.model.replay(self.at_hand, self.zone)
        self.compare(store)

    def compare(self, store):
        times = sorted(self.model.stored)
        expected = [samples(*self.model.stored[time][0]) for time in times]
        records, scada = table(store, "records"), table(store, "scada")
        for rows in (records, scada):
            assert ((rows.start.dt.tz_localize(None) - ZERO) // RECORD).tolist() == times
            assert set(rows.turbine) <= {f"T{self.turbine}"}
        assert records.bending_0_mean_mpa.tolist() == pytest.approx([stress[1].mean() for stress, _ in expected])
        assert scada.wind_speed_m_s.tolist() == pytest.approx([frame.ws.mean() for _, frame in expected])
        if expected:
            whole = at_angle(np.hstack([stress for stress, _ in expected]), 30)
            assert measured(store, f"W{self.ring}")[30] == pytest.approx(one_pass_damage(whole), rel=1e-3)


TestYearsOfFiles = YearsOfFiles.TestCase
TestYearsOfFiles.settings = settings(
    max_examples=int(os.environ.get("BEACHMARK_HISTORIES", 5)),
    stateful_step_count=12,
    phases=[Phase.generate],
    suppress_health_check=list(HealthCheck),
)
