"""The demo's files. Its story is tested with its pages, in dashboard/test_browser.py, which runs it once."""

import hashlib
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from connectors.demo import files
from connectors.demo.files import write_demo
from connectors.settings.farm import load_farm
from deploy import demo_live
from pipeline.errors import InputError
from pipeline.simulation import farm

END = date(2025, 3, 1)
EARLIER = "# Beachmark demo: five days of 2024\n"


@pytest.fixture(autouse=True)
def short(monkeypatch):
    """The demo's own code, on seven days with a tenth of the samples."""
    turbines = (farm.DemoTurbine("T01", 2), *map(farm.DemoTurbine, ("T02", "T03", "T04")))
    for name, value in {"RATE_HZ": 2, "DAYS": 7, "TURBINES": turbines}.items():
        monkeypatch.setattr(farm, name, value)


def data(folder):
    strain = pd.read_parquet(folder / "T01" / "strain")
    tables = (sorted((folder / name).glob("*.csv")) for name in ("T02/scada", "waves"))
    return strain, *(pd.concat(map(pd.read_csv, paths), ignore_index=True) for paths in tables)


def stamps(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*.*")}


def test_the_demo_is_labelled_and_a_second_call_writes_only_what_is_missing(tmp_path):
    path = write_demo(tmp_path, END)
    settings, (strain, *_) = load_farm(path), data(tmp_path / "simulated")
    assert "simulated" in settings.name
    assert list(strain) == ["timestamp", *settings.turbines[0].strain_columns]
    assert strain["timestamp"].iloc[-1] == pd.Timestamp("2025-02-28 23:59:59.5Z")
    [lost] = tmp_path.glob("simulated/T01/strain/*")
    content = lost.read_bytes()
    lost.unlink()
    path.write_text(path.read_text().replace("top_mass_t = 350", "top_mass_t = 500"))
    before = stamps(tmp_path)
    write_demo(tmp_path, END)
    assert stamps(tmp_path).items() >= before.items()
    assert lost.read_bytes() == content


def test_the_same_things_happen_whatever_the_date(tmp_path):
    for end in (END, date(2024, 8, 17)):
        write_demo(tmp_path / str(end.year), end)
    for one, other in zip(data(tmp_path / "2025/simulated"), data(tmp_path / "2024/simulated"), strict=True):
        assert one.drop(columns="timestamp").equals(other.drop(columns="timestamp"))


def test_later_days_join_on_whatever_the_runs_between(tmp_path):
    for name, later in (("once", [9]), ("often", [1, 2, 9])):
        path = write_demo(tmp_path / name, END)
        path.write_text(path.read_text() + "# mine\n")
        for days in later:
            write_demo(tmp_path / name, END + timedelta(days))
        assert path.read_text().endswith("# mine\n")
    once, often = data(tmp_path / "once/simulated"), data(tmp_path / "often/simulated")
    assert all(map(pd.DataFrame.equals, once, often))
    assert len(once[1]) == 16 * 144
    assert (np.diff(pd.to_datetime(once[1]["timestamp"])) == pd.Timedelta("10min")).all()


@pytest.mark.parametrize(("end", "words"), [(date(2025, 2, 28), "already runs to"), (date(2999, 1, 1), "Give a day")])
def test_an_end_that_cannot_be_is_refused(tmp_path, end, words):
    write_demo(tmp_path, END)
    before = stamps(tmp_path)
    with pytest.raises(InputError, match=words):
        write_demo(tmp_path, end)
    assert stamps(tmp_path) == before


@pytest.mark.parametrize(("edit", "old", "new"), [("", "earlier-demo", ""), ("# mine", "", "new")])
def test_the_demo_of_the_first_release_is_kept(tmp_path, monkeypatch, edit, old, new):
    monkeypatch.setattr(files, "_FIRST_RELEASE_SHA256", hashlib.sha256(EARLIER.encode()).hexdigest())
    for name, text in {"farm.toml": EARLIER + edit, "store": "counted", "thoughts.txt": "mine"}.items():
        (tmp_path / name).write_text(text)
    assert write_demo(tmp_path, END) == write_demo(tmp_path, END + timedelta(1)) == tmp_path / new / "farm.toml"
    assert [(tmp_path / old / name).read_text() for name in ("farm.toml", "store")] == [EARLIER + edit, "counted"]
    assert (tmp_path / "thoughts.txt").read_text() == "mine"


@pytest.mark.parametrize("own", ["farm.toml", "store", "dashboard", "simulated"])
def test_a_users_own_farm_is_left_alone(tmp_path, own):
    (tmp_path / own).write_text("mine")
    with pytest.raises(InputError, match="is not the demo's"):
        write_demo(tmp_path, END)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(own, "mine")]


def test_the_live_demos_history_is_the_demos_data_until_the_handover(tmp_path):
    gateway, monitor, handover = demo_live.prepare(tmp_path, 9092, END)
    assert handover == "2025-02-24T00:00:00Z"
    assert load_farm(monitor).turbines[0].welds == load_farm(gateway).turbines[0].welds
    for history, whole in zip(data(tmp_path / "history"), data(tmp_path / "gateway/simulated"), strict=True):
        assert history.equals(whole[pd.to_datetime(whole["timestamp"]) < handover])
