import math
import tomllib

import numpy as np
import pytest
from scipy.stats import gmean

from flows.studies.kinds import run_study
from pipeline.errors import InputError
from tests.examples.test_examples import EXAMPLES
from tests.published import chimneys

PIRNA = tomllib.loads((EXAMPLES / "vortex.toml").read_text())
TOWER = tomllib.loads((EXAMPLES / "vortex-tower.toml").read_text())
TUBE = {"from_m": 0, "to_m": 80, "outer_diameter_mm": 2000, "wall_mm": 20}
FARM = """
[[turbines]]
id = "T01"
commissioned = 2020-01-01
strain = { files = "*.csv", time = "time", unit = "kNm" }
rings = [{ id = "R", elevation_m = 2, outer_diameter_mm = 5951.4, wall_mm = 34.863, moments = { x = 0, y = 90 } }]
welds = [
  { id = "gauged", ring = "R", curve = "DNV-D-air", scf = 1.2 },
  { id = "computed", elevation_m = 2, curve = "DNV-D-air", scf = 1.2 },
]
[turbines.structure]
"""


def test_the_chimney_at_pirna_has_the_values_of_a_separate_calculation():
    values = run_study(PIRNA).values
    assert (values["critical_wind_m_s"], values["scruton"]) == pytest.approx((8.91, 1.63), abs=0.005)
    assert values["amplitude_over_diameter"] == pytest.approx({"method_1": 0.2950, "method_2": 0.5279}, abs=1e-4)
    assert values["cycles_per_year"]["method_1"] == pytest.approx(2 * 3.2e7 * 0.802 * 0.3 / math.e)


@pytest.mark.parametrize("log_decrement", [0.012, 0.07, 0.125, 0.4])
def test_the_coupled_history_has_the_deviation_of_method_2(log_decrement):
    found = run_study(PIRNA | {"log_decrement": log_decrement}).values["deviation_over_diameter"]
    assert found["history"] == pytest.approx(found["method_2"], rel=0.03)


def test_measured_chimneys_scatter_about_method_1_and_under_method_2(shared_data):
    first, second = chimneys.predicted_over_measured(shared_data)
    assert (gmean(first), gmean(second)) == pytest.approx((1.03, 2.53), abs=0.01)
    assert (len(first), (first < 1).sum(), (second < 1).sum()) == (24, 11, 1)
    assert np.exp(np.log([first, second]).std(axis=1)) == pytest.approx([2.3, 2.3], abs=0.3)


def test_a_plain_tube_has_the_mode_and_the_stress_of_a_cantilever():
    structure = {"hub_m": 81, "top_mass_t": 10, "cans": [TUBE]}
    values = run_study(TOWER | {"structure": structure, "weld": TOWER["weld"] | {"elevation_m": 0}}).values
    assert values["mass_kg_m"] == pytest.approx(7850 * math.pi * 1.98 * 0.02, rel=1e-3)
    curvature = 1.8751**2 / 80**2  # at the foot, for each metre at the top; the tube's weight changes it a little
    for method, swing in values["amplitude_over_diameter"].items():
        assert values["stress_range_mpa"][method] == pytest.approx(2 * 210e3 * curvature * 2 * swing, rel=0.02)
    life = 10**12.164 / (1.2 * values["stress_range_mpa"]["method_2"]) ** 3
    assert values["damage_per_year"]["method_2"] == pytest.approx(values["cycles_per_year"]["method_2"] / life)
    # So little damping gives nearly a sine, whose amplitude is root 2 deviations.
    sine = 2**0.5 * values["deviation_over_diameter"]["method_2"] / values["amplitude_over_diameter"]["method_2"]
    assert values["damage_per_year"]["history"] == pytest.approx(
        values["damage_per_year"]["method_2"] * sine**3, rel=0.05
    )


def test_a_tower_is_at_risk_until_its_nacelle_is_on():
    point_mass = {"top_mass_m": 87.6, "top_inertia_kg_m2": 0}
    bare, whole = run_study(TOWER), run_study(TOWER | {"nacelle": True, "structure": TOWER["structure"] | point_mass})
    assert (bare.values["scruton"], whole.values["scruton"]) == pytest.approx((3.9, 28), rel=0.05)
    assert min(bare.values["damage_per_year"].values()) > 1 > 1e-2 > max(whole.values["damage_per_year"].values())
    assert ("Add damping" in bare.warnings[0], whole.warnings) == (True, ())


@pytest.mark.parametrize("weld", ["gauged", "computed"])
def test_a_farms_turbine_gives_the_same_as_its_structure_in_the_case(tmp_path, weld):
    structure = (EXAMPLES / "vortex-tower.toml").read_text().partition("[structure]")[2].partition("[weld]")[0]
    (tmp_path / "farm.toml").write_text(FARM + structure)
    case = TOWER | {"structure": None, "farm": str(tmp_path / "farm.toml"), "weld": weld}
    expected = run_study(TOWER).values["damage_per_year"]
    assert run_study(case).values["damage_per_year"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (PIRNA | {"mass_kg_m": None}, "add mass_kg_m"),
        (PIRNA | {"mass_kg_m": 0.34}, "give it in kg"),
        (PIRNA | {"diameter_m": 2000}, "diameter_m"),
        (PIRNA | {"nacelle": False}, r"need a \[structure\] or a farm"),
        (TOWER | {"height_m": 60}, "give one of three"),
        (TOWER | {"weld": "W1"}, "needs its farm file"),
        (TOWER | {"weld": {"curve": "DNV-D-air"}}, "give its elevation_m"),
        (TOWER | {"weld": {"curve": "DNV-D-air", "elevation_m": 200}}, "200"),
    ],
)
def test_bad_input_is_refused_with_its_remedy(case, message):
    with pytest.raises(InputError, match=message):
        run_study(case)
