import shutil
from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.farms import START, at_angle, save
from tests.monopiles import OC3_TOML, PARKED, PRODUCING, power_sum, simulate, write_monopile_farm
from tests.stores import TRACKED, assert_same_tables, measured, table, update

FIRST = START + pd.Timedelta(minutes=100)  # two records before the end of a month
TABLES = [name for name in TRACKED if name not in ("scada", "metocean")]
RECORD = 6000  # samples


@cache
def _simulated():
    return simulate([PRODUCING, PRODUCING, PARKED, PARKED, PRODUCING], start=FIRST)


def logged():
    return _simulated()[0].copy()


def over_the_truth(store, weld="W0"):
    """The stress that the worst angle's damage stands for, over the true one. The curve has one slope, of 3."""
    miner = measured(store, weld)
    true = power_sum(at_angle(_simulated()[1][-20], miner.idxmax()) * (60 / 25) ** 0.2, 3) / 10**11.687
    return (miner.max() / true) ** (1 / 3)


def replayed(folder, frame, **settings):
    save(frame, folder, "all.parquet")
    return update(write_monopile_farm(folder, **settings))


def status(run, folder):
    run("replay", folder / "farm.toml", "--no-prefect", "--workers", 1)
    return run("status", folder / "farm.toml", "--json").json


def alerts(status, code):
    return [alert["text"] for alert in status["alerts"] if alert["code"] == code]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return replayed(tmp_path_factory.mktemp("whole"), logged())


def test_a_weld_at_the_seabed_takes_the_true_damage(whole):
    assert over_the_truth(whole) == pytest.approx(1, abs=0.02)
    assert len(measured(whole, "W0")) == 36
    assert set(table(whole, "records")["flags"]) == {""}


@pytest.mark.parametrize("order", [(0, 1, 2, 3, 4), (3, 0, 4, 2, 1)])
def test_files_in_any_cut_and_order_give_one_result(whole, tmp_path, order):
    frame, cuts = logged(), (0, RECORD, RECORD + 130, 2 * RECORD, 3 * RECORD - 7, 4 * RECORD)
    farm = write_monopile_farm(tmp_path)
    for piece in order:
        save(frame[cuts[piece] : cuts[piece + 1]], tmp_path, f"{piece}.parquet")
        update(farm)
    assert_same_tables(whole, tmp_path / "store", TABLES)


def test_an_accelerometer_in_files_of_its_own_may_come_late(whole, tmp_path):
    frame, farm = logged(), write_monopile_farm(tmp_path)
    save(frame.drop(columns=["ax", "ay"]), tmp_path, "gauges.parquet")
    assert set(table(update(farm), "records")["flags"]) == {"", "ring_alone"}
    save(frame[["timestamp", "ax", "ay"]], tmp_path, "accelerometer.parquet")
    assert_same_tables(whole, update(farm), TABLES)


@pytest.mark.parametrize("at", [2 * RECORD, RECORD + 2500])
def test_a_gauge_that_steps_makes_no_cycle_at_the_seabed(whole, tmp_path, at):
    frame = logged()
    frame.loc[at:, "G2"] += 150
    assert over_the_truth(replayed(tmp_path, frame)) == pytest.approx(over_the_truth(whole), abs=0.01)


def test_a_weld_placed_after_the_files_are_gone_loses_nothing_and_says_so(whole, tmp_path, run):
    frame, plain = logged(), '[[turbines.welds]]\nid = "W0"\ncurve = "DNV-D-free"\nmoment_factor = 0.6'
    first = save(frame[: RECORD + 2500], tmp_path, "first.parquet")
    save(frame[RECORD + 2500 :], tmp_path, "second.parquet")
    write_monopile_farm(tmp_path, welds=(), rest=plain)
    assert "misses the waves" in alerts(status(run, tmp_path), "lever_arm")[0]

    shutil.move(first, tmp_path)
    farm = write_monopile_farm(tmp_path)
    found = status(run, tmp_path)
    assert found["welds"][0]["records"] == 4 and not alerts(found, "lever_arm")
    assert "2 records from 2024-01-31T23:40:00Z" in alerts(found, "earlier_settings")[0]
    assert 1 < over_the_truth(tmp_path / "store") < 1.4

    shutil.move(tmp_path / first.name, first)
    assert_same_tables(whole, update(farm), TABLES)


def test_a_structure_changed_after_the_files_are_gone_keeps_its_records_and_says_so(whole, tmp_path, run):
    store = replayed(tmp_path, logged())
    shutil.rmtree(tmp_path / "data")
    write_monopile_farm(tmp_path, structure=OC3_TOML.replace("350", "380"))
    assert "4 records" in alerts(status(run, tmp_path), "earlier_settings")[0]
    assert_same_tables(whole, store, TABLES)


def test_the_weld_is_labelled_and_a_wrong_accelerometer_costs_life(tmp_path, run):
    found = {}
    for name, factor in (("sound", 1), ("weak", 1 / 9.81), ("dead", np.nan)):
        frame = logged()
        frame[["ax", "ay"]] *= factor
        save(frame, tmp_path / name, "all.parquet")
        write_monopile_farm(tmp_path / name, rest="scf = 0.3")
        found[name] = status(run, tmp_path / name)
    [weld] = found["sound"]["welds"]
    assert weld["computed"] and weld["extrapolated"].startswith("computed at -20 m")
    assert "computed" in run("status", tmp_path / "sound" / "farm.toml").out
    assert "Damage along the height" in next((tmp_path / "sound" / "dashboard").glob("*/T01/index.html")).read_text()
    assert not alerts(found["sound"], "accelerometer")
    assert "ax reads too little and ay reads too little" in alerts(found["weak"], "accelerometer")[0]
    assert "has given nothing of use" in alerts(found["dead"], "accelerometer")[0]
    sound, weak, dead = (each["welds"][0]["reliability"]["annual_pf"] for each in found.values())
    assert weak == dead > 2 * sound


def test_a_like_turbine_borrows_the_computed_stress_and_pays_for_deeper_water(tmp_path, run):
    deeper = OC3_TOML.replace("-20", "-28").replace("-56", "-64")
    like = '[[turbines]]\nid = "{}"\ncommissioned = 2015-06-01\nlike = "T01"\n{}\n'
    weld = '[[turbines.welds]]\nid = "W0"\nelevation_m = {}\ncurve = "DNV-D-free"\n'
    rest = like.format("T02", weld.format(-20)) + like.format(
        "T03", f"[turbines.structure]\n{deeper}{weld.format(-28)}"
    )
    save(logged(), tmp_path, "all.parquet")
    write_monopile_farm(tmp_path, rest=rest)
    welds = {weld["turbine"]: weld for weld in status(run, tmp_path)["welds"]}
    own, same, deep = (welds[name]["damage"]["total"] for name in ("T01", "T02", "T03"))
    assert all(weld["computed"] for weld in welds.values())
    assert same == pytest.approx(own, rel=0.05)
    assert (118 / 110) ** 3 < deep / same < 1.8**3  # the longer lever arm, and more of the waves


def test_check_draws_the_structure_and_shows_a_wrong_sign(tmp_path, run):
    frame = logged()
    frame["ay"] *= -1
    save(frame, tmp_path, "all.parquet")
    out = run("check", write_monopile_farm(tmp_path)).out
    assert "first 0.241 Hz by the model; measured 0.2" in out and "ay has the wrong sign" in out
    assert (tmp_path / "check" / "T01.structure.png").stat().st_size > 10_000
