"""The guide's walks, followed block by block as they stand in its pages.

A `toml` block says in its first line which file it is, or is added to. A `text` block is the start of some lines that
the commands before it print.
"""

import re
import shlex
import shutil
from datetime import date
from pathlib import Path

import pytest

import beachmark
from connectors.demo.files import write_demo
from tests.webhook import webhook
from tests.wheel import ROOT

GUIDE = ROOT / "docs" / "guide"
FARM = "north-bank/farm.toml"


class Reader:
    """Does what a page says, in the working folder. Its notices and messages go to the test's own servers."""

    def __init__(self, run, capsys, monkeypatch):
        self.run, self.capsys, self.monkeypatch = run, capsys, monkeypatch
        self.printed, self.seabed = "", []  # that weld's summary after each replay
        self.webhook = self.broker = None

    def follow(self, page):
        text = (GUIDE / page).read_text(encoding="utf-8")
        for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            {"sh": self.type, "toml": self.write, "python": self.execute, "text": self.compare}[language](block)
        return self

    def type(self, block):
        self.printed = ""
        for line in block.splitlines():
            match shlex.split(line, comments=True):
                case ["beachmark", "demo", folder, "--end", end, "--no-prefect"]:
                    write_demo(Path(folder), date.fromisoformat(end))  # the walks use only its files
                case ["beachmark", command, *arguments]:
                    assert self.broker or command not in ("send", "stream")
                    self.printed += self.run(command, *arguments, code=int("exits with 1" in line)).out
                    if command == "replay":
                        self.seabed.append(beachmark.open_farm(FARM).weld("T01", "Seabed").summary())
                case ["export", setting] if setting.startswith("BEACHMARK_NOTIFY="):
                    self.monkeypatch.setenv("BEACHMARK_NOTIFY", self.webhook.address)
                case ["deploy/kafka/run", "--port", _, "--data", _]:
                    assert self.broker
                case _:
                    pytest.fail(f"the test cannot follow: {line}")

    def write(self, block):
        adding, name = re.match(r"# (Add to the end of )?(\S+)\n", block).groups()
        with Path(name).open("a" if adding else "w", encoding="utf-8") as file:
            file.write(block)

    def execute(self, block):
        self.capsys.readouterr()
        exec(block, {})
        self.printed = self.capsys.readouterr().out

    def compare(self, block):
        lines = [line.split() for line in self.printed.splitlines()]
        for shown in filter(None, map(str.split, block.splitlines())):
            found = any(len(line) >= len(shown) and all(map(alike, shown, line)) for line in lines)
            assert found, f"{' '.join(shown)!r} is not in:\n{self.printed}"


def alike(shown, printed):
    """The page's figures need not be written again for each small change of a method."""
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d", shown):
            return abs((date.fromisoformat(shown) - date.fromisoformat(printed)).days) < 183
        return float(shown) == pytest.approx(float(printed), rel=0.1)
    except ValueError:
        return shown == printed


@pytest.fixture(scope="module")
def set_up(tmp_path_factory):
    return tmp_path_factory.mktemp("guide") / "after-the-first-walk"


@pytest.fixture
def reader(set_up, tmp_path, run, capsys, monkeypatch):
    """Has followed the first walk, which is done once and then copied."""
    monkeypatch.chdir(tmp_path)
    if set_up.exists():
        shutil.copytree(set_up, tmp_path, dirs_exist_ok=True)
    else:
        Reader(run, capsys, monkeypatch).follow("monopile.md")
        shutil.copytree(tmp_path, set_up)
    return Reader(run, capsys, monkeypatch)


def life(summary):
    return summary["remaining_life_years"]["reliability"]


def test_the_monopile_is_governed_by_its_seabed_weld_and_raises_no_warning(reader):
    farm = beachmark.open_farm(FARM)
    tower, seabed = (farm.weld("T01", weld).summary() for weld in ("Tower", "Seabed"))
    assert seabed["computed"] and 0 < life(seabed) < life(tower)
    assert "warning" not in set(farm.alerts()["level"])


def test_a_clean_inspection_earns_time_and_a_crack_takes_it_until_it_is_repaired(reader):
    before = beachmark.open_farm(FARM).weld("T01", "Seabed").summary()
    clean, cracked, repaired = reader.follow("inspection.md").seabed
    assert life(cracked) < life(before) < life(clean) and life(cracked) < life(repaired) < life(clean)
    assert [each["governing"]["place"] for each in (clean, cracked, repaired)] == ["weld", "found_crack", "repair"]


def test_the_extension_is_within_the_design_load_and_needs_inspections(reader):
    weld = reader.follow("life-extension.md").seabed[-1]
    wanted_years = weld["design_life_years"] + 10 - weld["age_years"]
    assert life(weld) < wanted_years < weld["design"]["life_years"]
    assert weld["inspection_plan"] and "inspection_plan" not in {alert["code"] for alert in weld["alerts"]}


@pytest.mark.kafka
def test_going_live_changes_no_life_and_tells_of_silence_once(reader, broker, monkeypatch):
    before = beachmark.open_farm(FARM).status()["life_years"]
    monkeypatch.setenv("BEACHMARK_KAFKA_BOOTSTRAP", broker.address)
    with webhook() as server:
        reader.broker, reader.webhook = broker, server
        reader.follow("live.md")
    assert list(Path("north-bank/store/raw_strain/T01").glob("*.parquet"))
    assert beachmark.open_farm(FARM).status()["life_years"].tolist() == pytest.approx(before.tolist())
    assert [title for title in server.titles() if "stale_data" in title] == ["alarm stale_data at T01"]
