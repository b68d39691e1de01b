"""Simulated history follows a new id, or its absence is told for as long as it lasts."""

import shutil
import time

import pytest

from connectors.settings.farm import load_farm
from connectors.store.intake_alerts import intake_alerts
from connectors.store.store import Store
from flows.assessment.farm import assess_farm
from pipeline.errors import InputError
from pipeline.units import DAY_US
from tests.farms import START, ring_stress, save, scada_frame, strain_frame, write_farm
from tests.flows.replay.test_gone_files import edit, land_strain
from tests.stores import measured, table, update

STRAIN = strain_frame(ring_stress(3600))


def alerts(folder):
    farm = load_farm(folder)
    return intake_alerts(Store(farm.store).turbine(farm.turbines[0].id), time.time_ns() // 1000)


@pytest.fixture(scope="module")
def before(tmp_path_factory):
    """A removed file, one at hand and live data, each ending within a record; assessed on two days."""
    folder = tmp_path_factory.mktemp("before")
    gone = save(STRAIN[:2000], folder, "a.parquet")
    save(STRAIN[2000:5000], folder, "b.parquet")
    save(scada_frame(6), folder, "a.csv", "scada")
    land_strain(folder, STRAIN[5000:])
    update(write_farm(folder))
    gone.unlink()
    update(folder / "farm.toml")
    for day in (1, 2):
        assess_farm(load_farm(folder), START.value // 1000 + day * DAY_US)
    return folder / "store"


@pytest.mark.parametrize("forgotten", [False, True], ids=["at once", "after a replay without"])
def test_a_turbine_ring_and_weld_take_their_history_with_them(before, tmp_path, forgotten):
    folder = shutil.copytree(before.parent, tmp_path / "farm")
    (folder / "data/T01").rename(folder / "data/a 1")
    names = {"T01": "a 1", "TP": "LOW", "W1": "W9"}
    for old, new in names.items():
        edit(folder, f'"{old}"', f'"{new}"')
    if forgotten:
        for _ in range(2):
            update(folder / "farm.toml")
        [alert] = alerts(folder)
        assert alert.code == "history_missing"
        assert 'formerly = ["T01"]' in alert.text
    for old, new in names.items():
        edit(folder, f'id = "{new}"', f'id = "{new}"\nformerly = ["{old}"]')
    store = update(folder / "farm.toml")
    assert alerts(folder) == []
    assert measured(store, "W9").tolist() == pytest.approx(measured(before).tolist(), rel=1e-9)
    for name in ("records", "skeletons", "scada", "damage", "assessments", "raw_strain"):
        then, now = table(before, name), table(store, name)
        assert len(now) == len(then)
        for column in {"turbine", "ring", "weld"} & set(now.columns):
            assert now[column].tolist() == then[column].map(names).tolist()
    assert table(store, "records").settings.nunique() == 1
    assert not list(store.glob("[!_]*/T01"))


def test_a_new_id_for_a_ring_without_formerly_is_a_lasting_warning(before, tmp_path):
    folder = shutil.copytree(before.parent, tmp_path / "farm")
    for _ in range(2):
        update(edit(folder, '"TP"', '"LOW"'))
    assert [(alert.code, 'formerly = ["TP"]' in alert.text) for alert in alerts(folder)] == [("history_missing", True)]


def test_a_new_id_that_lacks_nothing_raises_no_suspicion(tmp_path):
    save(STRAIN[:1200], tmp_path, "a.parquet")
    update(write_farm(tmp_path))
    (tmp_path / "data/T01").rename(tmp_path / "data/A1")
    update(write_farm(tmp_path, ["A1"]))
    assert alerts(tmp_path) == []


@pytest.mark.parametrize(("first", "fault"), [("[]", "is in use"), ('["T09"]', "is also that of 'T01'")])
def test_an_earlier_id_that_could_be_anothers_is_refused(tmp_path, first, fault):
    write_farm(tmp_path, ["T01", "T02"])
    edit(tmp_path, 'id = "T01"', f'id = "T01"\nformerly = {first}')
    edit(tmp_path, 'id = "T02"', f'id = "T02"\nformerly = ["{"T01" if first == "[]" else "T09"}"]')
    with pytest.raises(InputError, match=fault):
        load_farm(tmp_path)
