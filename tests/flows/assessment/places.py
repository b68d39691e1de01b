"""A weld on a ring, nine years old, with ten days of simulated strain."""

from functools import cache

from scipy.optimize import brentq

from benchmarks.simulated_years import Cycles, simulate_cycles, simulate_wind
from flows.assessment.load import Strain
from flows.assessment.weld import assess_weld
from pipeline.units import YEAR_US, to_datetime
from tests.assessing import START_US, starts, turbine_of

RING = {"id": "TP", "outer_diameter_mm": 5200, "wall_mm": 60, "gauges": {"A": 0, "B": 120, "C": 240}}
AGE = 9


@cache
def _loads():
    wind = simulate_wind(starts(1440), seed=1)
    return wind, simulate_cycles(wind, seed=1)


def inspection(years_ago=0.1, **result):
    return {"date": to_datetime(START_US - round(years_ago * YEAR_US)), **result}


def _turbine(design_life_years=10, **weld):
    """With the default design life there is hardly a plan to make, which is most of the work."""
    weld = {"gauge": None, "wall_mm": None, "scf": 0.8, "inspection_plan": {"samples": 1024}, **weld}
    return turbine_of(START_US - AGE * YEAR_US, weld, rings=[RING], design_life_years=design_life_years)


def _cycles(stress):
    cycles = _loads()[1]
    return Cycles(cycles.start_us, cycles.ranges_mpa * stress, cycles.counts)


def stress_for_miner_life(years, **weld):
    """The factor on the stress at which the ten days, repeated, give a Miner's sum of 1 in so many years."""
    [weld] = _turbine(**weld).welds
    return brentq(lambda stress: _cycles(stress).damage(weld).sum() * 36.5 * years - 1, 0.1, 10)


def assessed(stress=1.0, zero=None, **keys):
    turbine, wind = _turbine(**keys), _loads()[0]
    [weld] = turbine.welds
    history = _cycles(stress).history(weld)
    return assess_weld(turbine, weld, Strain(turbine, weld, history, wind), wind, history.end_us, zero)


def summary(**keys):
    return assessed(**keys).summary


def life(**keys):
    return summary(**keys).remaining_life_years.reliability
