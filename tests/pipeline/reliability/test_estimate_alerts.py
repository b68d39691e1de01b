import numpy as np
import pytest

from pipeline.reliability.estimate_alerts import data_cautions
from pipeline.units import RECORDS_PER_DAY
from tests.pipeline.reliability.loads import towers


@pytest.fixture(scope="module")
def tower():
    return towers.tower_of(366)


@pytest.mark.parametrize(
    ("days", "records_a_day", "is_short"),
    [(range(0, 366, 2), 24, False), (range(0, 183), 24, True), (range(0, 366, 12), 1, True)],
    ids=["spells all year", "as much in half a year", "a few records"],
)
def test_strain_is_short_unless_it_samples_the_whole_year_well(tower, days, records_a_day, is_short):
    measured = (np.array(days)[:, None] * RECORDS_PER_DAY + np.arange(records_a_day)).ravel()
    life = towers.life_from(towers.strain_from(tower, measured, towers.scada_of(tower)))
    assert ("short_data" in [alert.code for alert in data_cautions(life, towers.TURBINE.wind.build(), 1)]) == is_short
    if not is_short:
        assert towers.damage_so_far(life) == pytest.approx(towers.true_damage(tower), rel=0.2)
