"""Simulated towers whose true damage is the sum over their own cycles."""

from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.simulated_years import simulate_tower, simulate_wind
from flows.assessment.load import Strain, at_worst_angle, weld_life
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_DAY, to_datetime
from tests.assessing import START_US, starts, turbine_of

TURBINE = turbine_of()
WELD = TURBINE.welds[0]


def wind_of(days, seed=0, **changed):
    wind = simulate_wind(starts(days * RECORDS_PER_DAY), seed)
    return replace(wind, **{name: change(getattr(wind, name)) for name, change in changed.items()})


def tower_of(days, seed=0, **changed):
    return simulate_tower(wind_of(days, seed, **changed), seed)


def scada_of(tower, noise=0.1):
    return replace(tower.conditions, wind_speed_sd_m_s=tower.logged_turbulence(0, noise))


def between(first_day, last_day):
    return slice(first_day * RECORDS_PER_DAY, last_day * RECORDS_PER_DAY)


def day_of(tower):
    return (tower.conditions.start_us - START_US) // DAY_US


def declaring(*days, **keys):
    return turbine_of(changes=[{"date": to_datetime(START_US + day * DAY_US)} for day in days], **keys)


def strain_from(tower, measured=slice(None), scada=None, turbine=TURBINE):
    return Strain(turbine, WELD, tower.cycles(chosen=measured).history(WELD), scada or tower.conditions)


def ring_from(tower, measured, scada):
    read = partial(tower.ring_history, WELD, measured)
    return at_worst_angle(Strain(TURBINE, WELD, read(), scada), WELD, end_of(scada), read)


def end_of(conditions):
    return int(conditions.start_us[-1]) + RECORD_US


def life_from(strain, turbine=None, conditions=None):
    conditions = conditions or strain.conditions
    return weld_life(turbine or strain.turbine, WELD, strain, conditions, end_of(conditions))


def damage_so_far(life):
    return np.interp(life.age_years, life.years, life.miner)


def true_damage(tower, turn_deg=0, chosen=slice(None)):
    return tower.cycles(turn_deg, chosen).damage(WELD).sum()
