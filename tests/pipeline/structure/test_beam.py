from dataclasses import replace

import numpy as np
import pytest

from pipeline.errors import InputError
from pipeline.structure.beam import beam_of, first_frequency_hz, scour_for_fall
from pipeline.structure.shape import Can, SoilLayer, Structure
from tests.monopiles import OC3


def tube(length_m, diameter_mm, wall_mm, **others):
    """A uniform tube with no top mass, its bending stiffness and its mass for each metre."""
    can = Can(0, length_m, (diameter_mm,) * 2, (wall_mm,) * 2)
    outer, inner = diameter_mm / 1000, (diameter_mm - 2 * wall_mm) / 1000
    rigidity, mass = 210e9 * np.pi * (outer**4 - inner**4) / 64, 7850 * np.pi * (outer**2 - inner**2) / 4
    return Structure((can,), length_m, 0, length_m, **others), rigidity, mass


def test_a_slender_cantilever_has_the_frequencies_of_the_closed_form():
    structure, rigidity, mass = tube(100, 300, 10)
    unit_hz = np.sqrt(rigidity / mass) / 100**2 / (2 * np.pi)
    assert beam_of(structure, 0.0).frequencies_hz[:3] / unit_hz == pytest.approx([3.51602, 22.0345, 61.6972], rel=1e-3)
    for loaded in (replace(structure, top_mass_t=mass / 10), replace(structure, point_masses_t=((100, mass / 10),))):
        assert beam_of(loaded, 0.0).frequencies_hz[0] / unit_hz == pytest.approx(1.557298, rel=1e-3)


def test_a_stocky_cantilever_deflects_by_bending_and_by_shear():
    structure, rigidity, mass = tube(12, 6000, 60)
    shear_stiffness = 0.53 * 210e9 / 2.6 * mass / 7850
    beam = beam_of(structure, 0.0)
    assert beam.static.deflection[-1, -2] == pytest.approx(12**3 / (3 * rigidity) + 12 / shear_stiffness, rel=1e-3)
    assert beam.at(beam.static.moment, 4.03)[-2:] == pytest.approx([12 - 4.03, 1], rel=1e-6)


def test_a_long_pile_on_springs_bends_as_hetenyi_has_it():
    structure, rigidity, _ = tube(100, 300, 10)
    wave_number = 0.08
    soil = SoilLayer(0, 100, (4 * rigidity * wave_number**4 / 1e6,) * 2)
    buried = replace(structure, cans=(replace(structure.cans[0], from_m=-100, to_m=0),), hub_m=0, top_mass_m=0)
    beam = beam_of(replace(buried, seabed_m=0, soil=(soil,)), 0.0)
    assert beam.static.deflection[-1, -2] == pytest.approx(2 * wave_number / (1e6 * soil.stiffness_mn_m2[0]), rel=1e-3)
    assert beam.static.moment[:, -2].max() == pytest.approx(0.3224 / wave_number, rel=1e-3)


def test_a_column_falls_over_at_the_length_that_greenhill_found():
    _, rigidity, mass = tube(1, 300, 10)
    longest_m = (7.8373 * rigidity / (mass * 9.80665)) ** (1 / 3)
    assert first_frequency_hz(tube(0.999 * longest_m, 300, 10)[0]) > 0
    with pytest.raises(InputError, match="does not stand up"):
        beam_of(tube(1.001 * longest_m, 300, 10)[0])


def test_the_oc3_monopile_has_the_frequencies_of_openfast():
    clamped = first_frequency_hz(replace(OC3, soil=()))
    assert clamped == pytest.approx(0.2755, rel=0.02) and clamped == pytest.approx(0.2778, rel=0.02)
    assert first_frequency_hz(OC3) == pytest.approx(0.243, rel=0.02)


def test_scour_is_found_from_the_fall_that_it_causes():
    fall = 1 - first_frequency_hz(OC3, scour_m=6) / first_frequency_hz(OC3)
    assert fall == pytest.approx(0.045, abs=0.004)
    assert scour_for_fall(OC3, fall) == pytest.approx(6, abs=0.05)
    assert scour_for_fall(OC3, -0.01) is None and scour_for_fall(OC3, 0.9) is None
    assert scour_for_fall(tube(50, 4000, 30)[0], 0.02) is None
