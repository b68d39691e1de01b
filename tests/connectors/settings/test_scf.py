import pytest

from connectors.settings.farm import load_farm
from flows.assessment.stress_facts import stress_facts
from pipeline.errors import InputError
from pipeline.fatigue.curves import named_curve
from tests.farms import at_angle, one_pass_damage, ring_stress, save, strain_frame, write_farm

CLASS_D = named_curve("DNV-D-air")


def weld_with(folder, scf, diameter=6000, wall=60, more="", curve="DNV-D-air"):
    section = f"outer_diameter_mm = {diameter}\nwall_mm = {wall}\nmoment_factor = 1\n{more}"
    return load_farm(write_farm(folder, scf=scf, curve=curve, weld=section)).turbines[0].welds[0]


@pytest.mark.parametrize(
    ("diameter", "wall", "joint", "for_crack", "for_curve"),
    [
        (6000, 60, "misalignment_mm = 4", 1.188, 1.047),
        (6000, 60, "thick_wall_mm = 80, misalignment_mm = 4", 1.481, 1.378),
        (4300, 25, "thick_wall_mm = 30, misalignment_mm = 3, taper_mm = 20", 1.535, 1.414),
    ],
)
def test_the_curve_and_the_crack_each_take_their_own_scf(tmp_path, diameter, wall, joint, for_crack, for_curve):
    weld = weld_with(tmp_path, f"{{ {joint} }}", diameter, wall, "weld_width_mm = 40")
    assert weld.stress_factor == pytest.approx(for_crack, abs=1e-3)
    assert weld.sn_factor(CLASS_D) == pytest.approx(for_curve * (min(14 + 0.66 * 40, wall) / 25) ** 0.2, abs=1e-3)
    assert weld.crack_model(CLASS_D).geometry.bending == pytest.approx(1 - 1 / for_crack, abs=1e-3)
    facts = stress_facts(weld, CLASS_D)
    assert facts["Factors on the stress"].startswith(f"SCF {for_curve},")
    assert facts["Source of the SCF"].startswith("computed")


def test_a_cracks_own_bending_stands(tmp_path):
    weld = weld_with(tmp_path, "{ thick_wall_mm = 80 }", more='crack.geometry = { kind = "plate", bending = 0 }')
    assert weld.crack_model(CLASS_D).geometry.bending == 0


def test_the_welds_width_lessens_the_size_effect_but_not_of_an_en_curve(tmp_path):
    plain, narrow = (weld_with(tmp_path, 1.2, wall=90, more=more) for more in ("", "weld_width_mm = 50"))
    assert [weld.sn_factor(CLASS_D) for weld in (plain, narrow)] == pytest.approx([1.2 * 3.6**0.2, 1.2 * 1.88**0.2])
    assert narrow.sn_factor(named_curve("EN-90")) == pytest.approx(1.2 * 3.6**0.2)
    assert plain.tracking_digest() != narrow.tracking_digest()


def test_a_2024_curve_corrodes_within_its_edition(tmp_path):
    weld = weld_with(tmp_path, 1, more="corrosion = { from = 2030-01-01 }", curve="DNV-2024-C1-cp")
    assert weld.curve_at(2**62).name_and_edition == "DNV-2024-C1-free (DNV-RP-C203, 2024)"


@pytest.mark.parametrize(
    ("scf", "message"),
    [
        ("{ thick_wall_mm = 121 }", "over twice the weld's wall"),
        ("{ thick_wall_mm = 50 }", "give the thinner can's as the weld's wall_mm"),
        ("{ misalignment_mm = 40 }", "over half the wall"),
        ("{ misalignment_mm = -1 }", r"scf\.misalignment_mm"),
        ("{ taper = 80 }", "Did you mean 'taper_mm'"),
        ("0", r"scf: should be greater than 0"),
    ],
)
def test_a_joint_outside_the_formula_is_refused(tmp_path, scf, message):
    with pytest.raises(InputError, match=message):
        weld_with(tmp_path, scf)


def test_a_replay_counts_with_the_computed_scf_and_the_dashboard_names_it(tmp_path, run):
    stress = ring_stress(1800)
    save(strain_frame(stress), tmp_path, "strain.parquet")
    farm = write_farm(tmp_path, scf="{ misalignment_mm = 3.75 }")
    run("replay", farm, "--no-prefect")
    damage = run("status", farm, "--json").json["welds"][0]["measured_by_angle"]["0"]
    assert damage == pytest.approx(one_pass_damage(at_angle(stress, 0), 1 + 3 * (3.75 / 25 - 0.05)), rel=1e-3)
    pages = "".join(page.read_text(encoding="utf-8") for page in (tmp_path / "dashboard").rglob("*.html"))
    assert "SCF 1.3," in pages
    assert "computed for a girth weld" in pages
