import shutil

import pytest
import rainflow

from connectors.settings.farm import load_farm
from connectors.store.history import read_history
from connectors.store.store import Store
from flows.replay.turbine import update_turbine
from flows.studies.kinds import run_study
from pipeline.errors import InputError
from tests.examples.test_examples import EXAMPLES
from tests.farms import at_angle, one_pass_damage, ring_stress, save, strain_frame, write_farm
from tests.flows.studies.cases import C, cubes_to_grow

HOURS = 4
YEARS = HOURS / 24 / 365.25
TABLE = f"""
crack.geometry = {{ kind = "table", depth_mm = [0.1, 25], y = [1.12, 1.12] }}
crack.law = {{ kind = "paris", C = {C}, m = 3 }}
crack.failure = "depth"
"""


@pytest.fixture(scope="module")
def replayed(tmp_path_factory):
    """A farm whose weld has a table of Y, its history, and the stress at its hot spot."""
    folder, stress = tmp_path_factory.mktemp("farm"), ring_stress(HOURS * 3600)
    save(strain_frame(stress), folder, "strain.parquet")
    farm = load_farm(write_farm(folder, weld=TABLE))
    update_turbine(farm, farm.turbines[0])
    history = read_history(Store(farm.store).turbine("T01"), "W1")
    return farm.path, history, at_angle(stress, history.hot_spot_deg)


def cubes(signal):
    return sum(cycles * (1.2 * span) ** 3 for span, cycles in rainflow.count_cycles(signal))


def test_a_welds_own_table_of_y_is_tracked(replayed):
    _, history, signal = replayed
    assert cubes_to_grow(0.15, history.days.depth_mm[-1]) == pytest.approx(cubes(signal), rel=0.01)


def test_a_changed_file_of_y_outdates_the_tracked_crack(tmp_path):
    def digest(last_y):
        (tmp_path / "y.csv").write_text(f"a,Y\n0.1,2\n25,{last_y}\n")
        farm = write_farm(tmp_path, weld='crack.geometry = { kind = "table", file = "y.csv", depth_mm = "a", y = "Y" }')
        return load_farm(farm).turbines[0].welds[0].tracking_digest()

    assert digest(1.1) == digest(1.10) != digest(1.2)


def test_a_crack_under_the_measured_load_takes_the_welds_settings(replayed, run):
    farm, _, signal = replayed
    values = run("study", shutil.copy(EXAMPLES / "beside-a-farm" / "weld-crack.toml", farm.parent), "--json").json
    assert values["years"] == pytest.approx(YEARS * cubes_to_grow(3, 25) / cubes(signal), rel=0.01)
    assert any("0.167 days of strain" in warning for warning in values["warnings"])


def test_the_default_weld_crack_runs_under_the_measured_load(replayed, run):
    farm = replayed[0].with_name("plain.toml")
    farm.write_text(replayed[0].read_text().replace(TABLE, ""))
    lives = [
        run_study({"study": "crack", "crack": {"depth_mm": depth}, "load": [{"farm": str(farm)}]}) for depth in (1, 5)
    ]
    assert "girth-weld" in lives[0].title
    assert 0 < lives[1].values["years"] < lives[0].values["years"]


def test_damage_under_the_measured_load_is_that_of_an_independent_count(replayed):
    farm, _, signal = replayed
    values = run_study({"study": "damage", "load": [{"farm": str(farm), "scale": 1.1}]}).values
    assert values["years"]["miner"] == pytest.approx(YEARS / one_pass_damage(signal, 1.2 * 1.1), rel=0.01)


def test_a_weld_that_is_not_there_or_not_replayed_is_refused(replayed, tmp_path):
    with pytest.raises(InputError, match="Did you mean 'W1'"):
        run_study({"study": "damage", "load": [{"farm": str(replayed[0]), "weld": "W11"}]})
    with pytest.raises(InputError, match="beachmark replay"):
        run_study({"study": "damage", "load": [{"farm": str(write_farm(tmp_path))}]})
    assert not (tmp_path / "store").exists()


def test_a_crack_path_takes_the_measured_load_and_its_table_serves_the_weld(replayed, tmp_path):
    farm, _, signal = replayed
    plate = {"outline_mm": [[-900, -900], [900, -900], [900, 900], [-900, 900]]}
    crack = {"path_mm": [[-30, 0], [30, 0]], "final_length_mm": 70, "step_mm": 5}
    result = run_study({"study": "crack-path", "plate": plate, "crack": crack, "load": [{"farm": str(farm)}]})
    assert result.values["years"] == pytest.approx(YEARS * cubes_to_grow(30, 35, y=1) / cubes(signal), rel=0.01)

    pasted = "".join(f"crack.{line}\n" for line in result.notes[0].splitlines()[2:])
    weld = load_farm(write_farm(tmp_path, weld=pasted)).turbines[0].welds[0]
    model = weld.crack_model(weld.curve_at(0))
    assert (model.geometry.name, model.depth_mm, model.final_depth_mm) == ("table", 30, pytest.approx(35, abs=0.01))


def test_a_damage_study_takes_the_computed_scf_of_the_curve_and_not_the_cracks(replayed):
    def years(scf):
        farm = replayed[0].with_name("joint.toml")
        farm.write_text(replayed[0].read_text().replace("scf = 1.2", f"scf = {scf}"))
        return run_study({"study": "damage", "load": [{"farm": str(farm)}]}).values["years"]["miner"]

    assert years("{ misalignment_mm = 3.75 }") == pytest.approx(years(1 + 3 * (3.75 / 25 - 0.05)))
