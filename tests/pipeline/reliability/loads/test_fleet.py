import math
from dataclasses import replace

import pytest

from pipeline.reliability.loads.detail import equivalent_range_mpa, load_signature
from pipeline.reliability.loads.fleet import Agreement, agreements, leave_one_out
from pipeline.reliability.loads.results import LoadSignature
from pipeline.units import RECORDS_PER_YEAR
from tests.assessing import CYCLES, life_of, starts, strain_of, turbine_of
from tests.pipeline.reliability.loads import towers


def signature(load, ring="TP", records=500):
    return LoadSignature(ring, "36 angles", [records], [math.log(load)], [[None]], [[0.0]])


def test_each_turbine_is_predicted_from_the_others_of_its_kind():
    given = [("A", signature(10)), ("B", signature(10)), ("C", signature(12)), ("D", signature(50, "Top")), ("E", None)]
    found = leave_one_out([*given, ("F", signature(99, records=20))])
    errors = {turbine: each.error for (turbine, _), each in found.items()}
    assert errors == pytest.approx({"A": 1.2**0.5 - 1, "B": 1.2**0.5 - 1, "C": 1 / 1.2 - 1})
    assert agreements(found) == {"TP": Agreement(3, pytest.approx(math.log(1.2) * math.sqrt(4 / 6)))}


def test_the_error_sets_the_uncertainty_but_few_turbines_that_agree_earn_little():
    assert Agreement(2, 0.25).cov(0.1) == pytest.approx(0.254, abs=1e-3)
    assert [Agreement(count, 0).cov(0.1) for count in (2, 16)] == pytest.approx([0.1 / math.sqrt(2), 0.025])


def test_a_prediction_allows_for_turbulence_and_section_and_not_for_a_livelier_tower():
    def signature_of(tower, modulus=1.0):
        scada = towers.scada_of(tower)
        return load_signature(towers.life_from(towers.strain_from(tower, scada=scada)), scada, "TP", modulus)

    def error(*other):
        return leave_one_out([("A", signature_of(tower)), ("B", signature_of(*other))])["B", "TP"].error

    tower = towers.tower_of(40)
    assert error(replace(tower, turbulence=1.3 * tower.turbulence)) == pytest.approx(0, abs=0.04)
    assert error(replace(tower, sway=1.3)) == pytest.approx(1 / 1.3 - 1, abs=0.03)
    assert error(replace(tower, sway=1.3), 1 / 1.3) == pytest.approx(0, abs=0.04)


def test_the_equivalent_range_is_that_of_ten_million_cycles_a_year():
    found = equivalent_range_mpa(life_of(strain_of(turbine_of(), starts(144), 20)))
    assert found == pytest.approx(20 * (CYCLES * RECORDS_PER_YEAR / 1e7) ** 0.25, rel=1e-3)
