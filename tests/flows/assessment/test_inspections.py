import io
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

from connectors.settings.farm import load_farm
from flows.assessment.inspections import weld_outlook
from pipeline.units import to_us
from tests.farms import ring_stress, save, strain_frame, write_farm
from tests.pipeline.reliability.inspection.cracks import weibull

TARGET = 5e-4
AS_OF_US, AGE = to_us(date(2025, 6, 1)), 10.0
YEARS = np.arange(1.0, 111)
NOTHING = "inspections = [{ date = 2025-05-01, found = false }]\n"


def assess(folder, weld="", scale_mpa=4.5, median_life=300.0):
    """With a lognormal S-N life of about the size that the spectrum gives."""
    turbine = load_farm(write_farm(folder, weld=weld)).turbines[0]
    cumulative = ndtr(np.log(YEARS / median_life))
    annual = np.diff(cumulative, prepend=0) / (1 - np.append(0, cumulative[:-1]))
    sn_life = min(np.interp(TARGET, np.maximum.accumulate(annual), YEARS) - AGE, 100)
    return sn_life, weld_outlook(turbine, turbine.welds[0], weibull(scale_mpa), cumulative, TARGET, AS_OF_US, sn_life)


def test_a_weld_that_keeps_its_target_to_the_end_samples_nothing(tmp_path):
    sn_life, outlook = assess(tmp_path, median_life=500)
    assert (outlook.status, outlook.samples, outlook.planned_years) == ("not-needed", 0, ())
    assert outlook.next_inspection_year == pytest.approx(AGE + sn_life, abs=0.01)


def test_an_extension_is_planned_from_the_date_that_the_sn_model_gives(tmp_path):
    sn_life, outlook = assess(tmp_path, "inspection_plan = { extension_years = 25 }")
    assert outlook.planned_years[0] == pytest.approx(AGE + sn_life, abs=0.01)
    assert 25 < outlook.planned_years[-1] < 50
    assert np.interp(AGE + sn_life, outlook.years, outlook.annual_pf) == pytest.approx(TARGET, rel=0.05)
    assert outlook.planned_annual_pf.max() < 1.05 * TARGET


def test_a_better_method_that_finds_nothing_earns_more_life(tmp_path):
    sn_life, poor = assess(tmp_path, NOTHING)
    _, good = assess(tmp_path, NOTHING.replace("false", 'false, pod = "good"'))
    assert sn_life + 1 < poor.remaining_life_years < good.remaining_life_years - 1


def test_a_method_that_sees_nothing_earns_nothing_in_any_year(tmp_path):
    blind = NOTHING.replace("false", 'false, pod = { kind = "exponential", mean_length_mm = 1e9 }')
    sn_life, outlook = assess(tmp_path, blind, scale_mpa=3.0)
    cumulative = ndtr(np.log(YEARS / 300))
    annual = np.diff(cumulative) / (1 - cumulative[:-1])
    assert outlook.remaining_life_years == pytest.approx(sn_life, abs=0.5)
    assert (outlook.annual_pf[20:110] > 0.99 * annual[19:]).all()


@pytest.mark.parametrize("seed", [0, 2])
def test_a_crack_in_a_lightly_loaded_weld_is_not_explained_away(tmp_path, seed):
    weld = f"inspections = [{{ date = 2025-05-01, depth_mm = 6, sd_mm = 2 }}]\ninspection_plan = {{ seed = {seed} }}"
    sn_life, outlook = assess(tmp_path, weld, scale_mpa=1.5, median_life=50_000)
    assert sn_life == 100
    assert outlook.remaining_life_years < 3
    assert outlook.effective_samples > 100
    assert any("a chance under 1 in" in warning for warning in outlook.warnings)


def test_an_uncalibrated_crack_that_lengthens_the_life_says_so(tmp_path):
    sn_life, outlook = assess(tmp_path, NOTHING + "inspection_plan = { calibrate = false }", scale_mpa=2)
    assert any(f"the S-N curve gives {sn_life:.1f} years" in warning for warning in outlook.warnings)


def test_a_crack_without_a_size_shortens_even_a_long_life(tmp_path):
    _, outlook = assess(tmp_path, NOTHING.replace("false", "true"), scale_mpa=1.5, median_life=50_000)
    assert outlook.remaining_life_years < 10
    assert any("has no size" in warning for warning in outlook.warnings)


def test_corrosion_raises_the_probability_from_its_date_and_not_before(tmp_path):
    settings = NOTHING + "inspection_plan = { calibrate = false }\n"
    protected, corroding = (assess(tmp_path, settings + more)[1] for more in ("", "corrosion = { from = 2030-06-01 }"))
    assert corroding.annual_pf[11:15] == pytest.approx(protected.annual_pf[11:15], rel=0.2)
    assert corroding.annual_pf[19] > 10 * protected.annual_pf[19]


def test_an_inspection_after_the_assessment_is_left_out_and_named(tmp_path):
    _, outlook = assess(tmp_path, "inspections = [{ date = 2026-01-01, depth_mm = 5 }]", median_life=500)
    assert outlook.remaining_life_years is None
    assert "2026-01-01" in outlook.warnings[0]


def test_inspections_in_the_farm_file_move_the_headline_life(tmp_path, run):
    results = {"nothing": "found = false", "sized": "depth_mm = 3", "repaired": 'depth_mm = 3, repair = "normal"'}
    welds = "".join(
        f'[[defaults.welds]]\nid = "{name}"\nring = "TP"\ncurve = "DNV-D-air"\nscf = 0.6\n'
        f"inspections = [{{ date = 2024-01-15, {keys} }}]\n"
        for name, keys in results.items()
    )
    farm = write_farm(tmp_path, scf=0.6, weld=welds)
    save(strain_frame(ring_stress(3 * 3600)), tmp_path, "strain.parquet")
    run("replay", farm, "--no-prefect")
    status = {weld["weld"]: weld for weld in run("status", farm, "--json").json["welds"]}
    life = {name: weld["remaining_life_years"]["reliability"] for name, weld in status.items()}
    assert life["sized"] < life["repaired"] <= life["nothing"]
    assert life["sized"] < life["W1"] < life["nothing"]
    assert {name for name, weld in status.items() if weld["reliability"]["model"] == "inspections"} == set(results)
    assert "2024-02-01" <= status["sized"]["next_inspection"] < "2025-02-01"
    rows = pd.read_csv(io.StringIO(run("export", farm, "assessments").out), index_col="weld")
    assert rows.governing_place.to_dict() == {name: weld["governing"]["place"] for name, weld in status.items()}
    assert (rows.governing_place["W1"], rows.governing_place["sized"]) == ("weld", "found_crack")
