import numpy as np
import pytest

from pipeline.simulation.spells import Spell, simulate_spell
from pipeline.simulation.tower import RATED_M_S
from tests.monopiles import LAND_TOML, structure_of


def moment_knm(deviation_m_s):
    spell = Spell(*(np.full(6, value) for value in (RATED_M_S, deviation_m_s, 270.0, 1.0, 0.0, 6.0)))
    return simulate_spell(structure_of(LAND_TOML), 2.0, spell, 4, np.random.default_rng(0))[0]


def test_a_steady_west_wind_bends_the_tower_east_by_the_thrust_times_its_lever():
    north, east = moment_knm(0.0)
    assert east == pytest.approx(700 * 80, rel=0.06)  # the weight and the tower's drag add a little
    assert north == pytest.approx(0, abs=1)


def test_the_sway_follows_the_turbulence():
    assert moment_knm(2.0).std(axis=1) == pytest.approx(2 * moment_knm(1.0).std(axis=1), rel=1e-3)
