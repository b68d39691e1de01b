import pytest

from connectors.settings.farm import load_farm
from pipeline.errors import InputError
from pipeline.signals.ring import section_modulus_mm3
from tests.monopiles import OC3_TOML, farm_text

LIKE = '[[turbines]]\nid = "T02"\ncommissioned = 2015-06-01\nlike = "T01"\n[[turbines.welds]]\ncurve = "DNV-D-air"\n'


def turbine_of(folder, text):
    (folder / "farm.toml").write_text(text)
    return load_farm(folder).turbines[0]


def test_a_weld_takes_the_weaker_can_at_a_joint_and_may_have_a_wall_of_its_own(tmp_path):
    turbine = turbine_of(tmp_path, farm_text(welds=(10, -20, -20), rest="wall_mm = 45"))
    assert [weld.wall_mm for weld in turbine.welds] == [27, 60, 45]
    assert [spot.id for spot in turbine.spots] == ["TP", "at 10 m", "at -20 m"]
    thinner = section_modulus_mm3(6000, 60) / section_modulus_mm3(6000, 45)
    assert [weld.stress_factor for weld in turbine.welds] == pytest.approx([1, 1, thinner])


def test_a_rings_elevation_does_not_outdate_its_records(tmp_path):
    text = farm_text(welds=(), accelerometer=None, rest='[[turbines.welds]]\nid = "W"\ncurve = "DNV-D-air"')
    placed, plain = (turbine_of(tmp_path, each) for each in (text, text.replace("elevation_m = 16.0\n", "")))
    assert placed.counting_digest(placed.rings[0]) == plain.counting_digest(plain.rings[0])
    assert placed.reach_us == 0


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (f"[turbines.structure]\n{OC3_TOML}", "", "add \\[turbines.structure\\]"),
        ("elevation_m = -20", "elevation_m = -60", "off the structure, which runs from -56 to 87.6"),
        ("elevation_m = -20", "elevation_m = -20\nmoment_factor = 1.4", "takes the place of moment_factor"),
        ("elevation_m = 16.0\nouter", "outer", "add elevation_m to a ring"),
        ("elevation_m = 16.0\nunit", "unit", "accelerometers\\[1\\]: add its elevation_m"),
        ("to_m = 10,", "to_m = 8,", "one ends at 8 m and the next starts at 10"),
        ("wall_mm = 60", "wall_mm = 0.06", "in millimetres"),
        ("[27, 19]", "[27, 23, 19]", "one number, or two"),
        ("to_m = 36", "to_m = 30", "down to its toe"),
        ("from_m = 0, to_m = 5", "from_m = -25, to_m = -20", "depths below the seabed"),
        ("seabed_m = -20", "", "soil needs seabed_m"),
        ("seabed_m = -20", "seabed_m = 20", "seabed_m: should be less than"),
        ("hub_m = 90", "hub_m = 70", "hub_m must lie at or a little above"),
        ("ay = 340", "ay = 250", "two level channels across each other"),
        ("ax = 70", "G1 = 70", "belongs to another sensor"),
        ('curve = "DNV-D-free"\n', f'curve = "DNV-D-free"\n{LIKE}id = "X"\nelevation_m = -9', "a weld of that id"),
    ],
)
def test_a_slip_is_named_with_its_remedy(tmp_path, old, new, words):
    assert old in farm_text()
    with pytest.raises(InputError, match=words):
        turbine_of(tmp_path, farm_text().replace(old, new))
