"""`verify` finds any changed byte of a simulated store, makes again what it can, and names the rest."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from connectors.settings.farm import load_farm
from connectors.store import files
from connectors.store.verification import fault_of
from flows.assessment.farm import assess_farm
from flows.assessment.status import read_status
from flows.verify import repair
from flows.verify.job import verify_job
from pipeline.errors import InputError
from tests.farms import ring_stress, save, scada_frame, strain_frame, write_farm
from tests.flows.replay.test_gone_files import land_strain
from tests.stores import assert_same_tables, snapshot, table, update

STARTS = [pd.Timestamp(f"2024-{day}T00:00Z") for day in ("01-15", "02-15", "02-16")]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    folder = tmp_path_factory.mktemp("whole")
    for seed, start in enumerate(STARTS):
        strain = strain_frame(ring_stress(600, seed=seed), start=start)
        strain.loc[100, "G090"] = np.nan
        save(strain, folder, f"{seed}.parquet") if seed else land_strain(folder, strain)
        save(scada_frame(2, start, seed), folder, f"{seed}.parquet", "scada")
    update(write_farm(folder))
    assess_farm(load_farm(folder))
    return folder / "store"


@pytest.fixture
def farm(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(repair, "publish", lambda farm: None)
    monkeypatch.setattr(repair, "assess_turbine", lambda farm, turbine: None)
    return load_farm(shutil.copytree(whole.parent, tmp_path / "farm"))


def flip(path, place=0.5):
    content = bytearray(path.read_bytes())
    content[int(place * len(content))] ^= 0x01
    path.write_bytes(content)


def codes(farm):
    return {alert.code for alert in read_status(farm).alerts}


def test_a_sound_store_of_either_format_is_only_read(farm, tmp_path, run):
    earlier = shutil.copytree(Path(__file__).parents[2] / "format_1", tmp_path / "earlier")
    for folder in (farm.folder, earlier):
        before = snapshot(folder)
        assert "are sound" in run("verify", folder / "farm.toml").out
        assert snapshot(folder) == before


@pytest.mark.parametrize("place", ["files/T01/scada.parquet", "damage/T01/W1.2024-01.parquet"])
def test_any_changed_bit_is_found_also_in_the_footer(farm, place):
    path = farm.store / place
    size = path.stat().st_size
    for byte in [*range(0, size, size // 100), *range(size - 120, size)]:
        flip(path, (byte + 0.5) / size)
        assert "is damaged" in fault_of(path)
        flip(path, (byte + 0.5) / size)
    assert fault_of(path) == ""


@pytest.mark.parametrize(
    ("harm", "patterns"),
    [
        (flip, ["skeletons/*/*-02-15.*", "scada/*/*-01.*", "beachmark.json"]),
        (flip, ["records/*/*-02.*", "faults/*/*-01.*", "files/*/scada.*"]),
        (flip, ["_state/*/state.json", "days/*/*-01.*"]),
        (flip, ["[ds]*/*/*", "faults/*/*", "records/*/*", "_state/*/state.json"]),
        (Path.unlink, ["skeletons/*/*-01-15.*", "damage/*/*-02.*", "scada/*/*-02.*"]),
        (Path.unlink, ["records/*/*-02.*", "_state/*/state.json"]),
    ],
)
def test_what_the_raw_files_can_give_again_is_made_again(farm, whole, harm, patterns):
    paths = [path for pattern in patterns for path in farm.store.glob(pattern)]
    for path in paths:
        harm(path, 0.1) if path.name == "beachmark.json" else harm(path)
    assert set(verify_job(farm).damaged) == {path.relative_to(farm.store).as_posix() for path in paths}
    assert verify_job(farm, repair=True).damaged == {}
    assert_same_tables(farm.store, whole)
    assert not codes(farm) & {"store_damaged", "history_missing"}


def test_the_command_exits_with_1_and_status_has_the_alarm_until_the_repair(whole, tmp_path, run):
    farm = load_farm(shutil.copytree(whole.parent, tmp_path / "farm"))
    for place in ("latest/T01/latest.parquet", "assessments/T01/2024.parquet"):
        flip(farm.store / place)
    assert "latest/T01/latest.parquet: is damaged" in run("verify", farm.path, code=1).out
    assert "store_damaged" in codes(farm)
    assert "earlier days are lost" in run("verify", farm.path, "--repair").out
    assert not codes(farm) & {"store_damaged", "no_result"}


@pytest.mark.parametrize("place", ["skeletons/T01/TP.2024-02-15.parquet", "records/T01/TP.2024-02.parquet"])
def test_what_cannot_be_made_again_stays_until_its_loss_is_accepted(farm, whole, place):
    gone = (farm.folder / "data/T01/strain/1.parquet").rename(farm.folder / "away")
    flip(farm.store / place)
    result = verify_job(farm, repair=True)
    assert "1 record from 2024-02-15T00:00:00Z to 2024-02-15T00:10:00Z are gone" in result.reasons[place]
    assert (list(result.damaged), "store_damaged" in codes(farm)) == ([place], True)
    assert verify_job(farm, repair=True, accept_loss=True).damaged == {}
    assert table(farm.store, "damage").start.tolist() == [STARTS[0], STARTS[2]]
    assert codes(farm) & {"store_damaged", "history_missing"} == {"history_missing"}
    gone.rename(farm.folder / "data/T01/strain/1.parquet")
    assert_same_tables(update(farm.path), whole)
    assert "history_missing" not in codes(farm)


def test_records_outlast_their_damaged_live_data(farm, whole):
    flip(next(farm.store.glob("raw_strain/*/*")))
    assert len(verify_job(farm, repair=True).damaged) == 1
    assert verify_job(farm, repair=True, accept_loss=True).damaged == {}
    assert_same_tables(farm.store, whole)


def test_damage_that_a_replay_meets_is_an_alarm_until_the_file_is_restored(farm, whole):
    place = "skeletons/T01/TP.2024-02-15.parquet"
    flip(farm.store / place)
    with pytest.raises(InputError, match="beachmark verify FARM --repair"):
        update(write_farm(farm.folder, scf=2))
    assert "store_damaged" in codes(farm)
    shutil.copy2(whole / place, farm.store / place)
    assert "store_damaged" not in codes(farm)


def test_an_empty_mount_is_said(farm, run):
    shutil.rmtree(farm.store)
    farm.store.mkdir()
    assert "check that its disk is mounted" in run("verify", farm.path, code=2).err
    assert "check that its disk is mounted" in run("replay", farm.path, "--no-prefect").err


@pytest.mark.parametrize(("refusals", "patience_s"), [(2, 5.0), (10**6, 0.1)])
def test_a_rename_over_a_file_that_windows_holds_open_is_tried_for_a_while(tmp_path, monkeypatch, refusals, patience_s):
    rename, left = Path.replace, iter(range(refusals))

    def held_open(*paths):
        if next(left, None) is not None:
            raise PermissionError(13, "Access is denied")
        return rename(*paths)

    monkeypatch.setattr(files, "OPEN_FILE_PATIENCE_S", patience_s)
    monkeypatch.setattr(Path, "replace", held_open)
    if refusals > 2:
        with pytest.raises(PermissionError):
            files.write_text(tmp_path / "a", "new")
    else:
        files.write_text(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["new"] * (refusals == 2)
