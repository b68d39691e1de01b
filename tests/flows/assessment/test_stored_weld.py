"""A fleet from its files: two gauged turbines, of which T02 sways a quarter more, and turbines that are like them."""

import math

import numpy as np
import pandas as pd
import pytest

from connectors.settings.farm import load_farm
from connectors.store.assessments import read_assessment
from flows.assessment import farm as assessment
from flows.assessment.publish import publish
from flows.replay.turbine import update_turbine
from pipeline.errors import InputError
from tests.farms import START, at_angle, one_pass_damage, ring_stress, save, scada_frame, strain_frame, write_farm

RECORDS, SCADA_RECORDS = 200, 1500
STRESS = 0.5 * ring_stress(RECORDS * 60)  # stamped ten times slower
LIKE = {"calm": '"T01"', "both": '["T01", "T02", "T03"]', "reversed": '["T03", "T02", "T01"]'}


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    """The strain is measured in a north wind, and the wind was from the east before. T03 has no strain yet."""
    folder, first = tmp_path_factory.mktemp("fleet"), START - pd.Timedelta(minutes=10 * (SCADA_RECORDS - RECORDS))
    scada = scada_frame(SCADA_RECORDS, first)
    scada["wd"] = (
        np.where(scada["timestamp"] < START, 90, 0) + np.random.default_rng(0).normal(0, 3, len(scada))
    ) % 360
    for turbine, sway in (("T01", 1), ("T02", 1.25)):
        save(strain_frame(sway * STRESS, rate_hz=0.2), folder, "a.parquet", turbine=turbine)
        save(scada, folder, "a.parquet", "scada", turbine)
    path = write_farm(folder, ("T01", "T02", "T03"), scf=1)
    text = path.read_text().replace('wind_speed = "ws"', 'wind_speed = "ws", wind_direction = "wd"')
    borrowers = "".join(f'[[turbines]]\nid = "{name}"\nlike = {like}\nscada = false\n' for name, like in LIKE.items())
    path.write_text(text.replace("[[turbines]]", borrowers + "[[turbines]]", 1))
    farm = load_farm(path)
    for turbine in farm.turbines:
        update_turbine(farm, turbine)
    assessment.assess_farm(farm)
    return farm


def weld_of(farm, turbine):
    return read_assessment(farm.store, turbine).welds[0]


def test_the_angle_that_the_usual_wind_loads_governs_and_the_hot_spot_stays_the_measured_one(farm):
    summary = weld_of(farm, "T01").summary
    assert summary.damage.measured == pytest.approx(max(summary.measured_by_angle.values()))
    assert (summary.governing_angle_deg - summary.hot_spot_deg) % 180 == pytest.approx(90, abs=10)
    assert summary.damage.measured == pytest.approx(one_pass_damage(at_angle(STRESS, summary.hot_spot_deg), 1), 0.01)


def test_the_worst_of_several_lenders_governs_in_any_order(farm):
    calm, both, other = (weld_of(farm, name).summary for name in LIKE)
    assert both.damage == other.damage
    assert both.equivalent_range_mpa == pytest.approx(1.25 * calm.equivalent_range_mpa, rel=0.04)  # held to the damage
    assert both.extrapolated == "from the strain of turbine T02"
    assert "turbine T03 has no usable strain to lend" in both.warnings


def test_the_fleets_own_error_is_shown_and_sets_the_uncertainty_of_a_borrowed_stress(farm):
    cov = math.sqrt(math.expm1(math.log(1.25) ** 2))
    assert f"coefficient of variation {cov:.2g} on" in weld_of(farm, "calm").detail.assumptions["Extrapolation"]
    fleet = pd.read_csv(publish(farm).parent / "fleet.csv", index_col="turbine")
    assert fleet["equivalent_range_mpa"].is_monotonic_decreasing
    assert fleet["leave_one_out_error"].dropna().to_dict() == pytest.approx({"T01": 0.25, "T02": -0.2}, abs=0.005)


def test_a_run_reads_each_turbines_end_once_and_with_nothing_new_writes_nothing(farm, monkeypatch):
    read, real = [], assessment.data_ends
    monkeypatch.setattr(assessment, "data_ends", lambda store, turbine: read.append(turbine.id) or real(store, turbine))
    assert not assessment.assess_farm(farm)
    assert sorted(read) == sorted(turbine.id for turbine in farm.turbines)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("like = []", "name one turbine with gauges"),
        ('like = ["T01", 2]', "name one turbine with gauges"),
        ('like = ["T01", "T9"]', "'T9', which is no turbine with gauges"),
        ("changes = [{ date = 2005-03-01 }]", "before commissioning"),
        ('changes = [{ note = "new controller" }]', "date"),
    ],
)
def test_a_wrong_like_or_change_is_refused(tmp_path, keys, words):
    path = write_farm(tmp_path, ("T01", "T02"))
    path.write_text(f"{path.read_text()}{keys}\n")
    with pytest.raises(InputError, match=words):
        load_farm(path)
