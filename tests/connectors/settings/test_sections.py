import pytest

from connectors.settings.farm import Farm

RING = {"id": "TP", "outer_diameter_mm": 5200, "wall_mm": 60, "gauges": {"A": 0, "B": 120, "C": 240}}


def modulus(diameter, wall):
    """A thin tube's second moment of area, pi r^3 t at mid-wall, over the outer radius; less the constants."""
    return (diameter - wall) ** 3 * wall / diameter


def welds_of(weld, like_weld=None, like_ring=None):
    def turbine(name, weld, ring, **keys):
        welds = [{"id": "W1", "curve": "DNV-D-air", **weld}]
        return {"id": name, "commissioned": "2020-01-01", "rings": [RING | ring], "welds": welds, **keys}

    turbines = [
        turbine("T1", weld, {}, strain={"unit": "MPa"}),
        turbine("T2", like_weld or {}, like_ring or {}, like="T1"),
    ]
    return [turbine.welds[0] for turbine in Farm.model_validate({"turbines": turbines}).turbines]


@pytest.mark.parametrize(("diameter", "wall"), [(5200, 50), (5200, 25), (4500, 60), (4000, 70)])
def test_a_weaker_section_raises_the_stress_by_the_moduli_on_a_weld_and_on_a_like_turbine(diameter, wall):
    section = {"outer_diameter_mm": diameter, "wall_mm": wall}
    expected = pytest.approx(modulus(5200, 60) / modulus(diameter, wall), rel=3e-4)
    assert welds_of(section)[0].stress_factor == expected
    assert welds_of({}, like_ring=section)[1].stress_factor == expected
    assert welds_of(section, section)[1].stress_factor == expected


@pytest.mark.parametrize("section", [{}, {"wall_mm": 80}, {"outer_diameter_mm": 7000, "wall_mm": 50}])
def test_a_stronger_section_earns_nothing(section):
    assert [weld.stress_factor for weld in welds_of(section, like_ring=section)] == [1, 1]


@pytest.mark.parametrize("factor", [1, 0.8, 1.4])
def test_a_stated_moment_factor_stands(factor):
    stated = {"wall_mm": 40, "moment_factor": factor}
    assert welds_of(stated)[0].stress_factor == welds_of({}, stated)[1].stress_factor == factor


def test_a_factor_that_both_turbines_state_does_not_hide_the_weaker_ring():
    stated = {"moment_factor": 1.4}
    factor = welds_of(stated, stated, {"wall_mm": 50})[1].stress_factor
    assert factor == pytest.approx(1.4 * modulus(5200, 60) / modulus(5200, 50), rel=3e-4)


def test_damage_that_was_stored_without_the_section_is_outdated():
    raised, as_stored = (welds_of({"wall_mm": 50, **more})[0] for more in ({}, {"moment_factor": 1}))
    assert raised.tracking_digest() != as_stored.tracking_digest()
