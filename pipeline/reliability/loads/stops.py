"""Long stops, which a life holds once and a forecast must not repeat."""

import numpy as np

from pipeline.arrays import Bools, Ints
from pipeline.reliability.cells import ANY_STATE, PARKED
from pipeline.units import DAY_US

ORDINARY_DAYS = 3  # so much of any stop recurs
_TRIAL_RUNS = 0.1  # a day with less production than this share is still a day of the stop


def in_long_stop(start_us: Ints, states: Ints) -> Bools:
    """Mark the parked records beyond the first days of a stop. Days without SCADA do not end one."""
    known = states != ANY_STATE
    day = start_us[known] // DAY_US
    day = np.cumsum(np.diff(day, prepend=day[:1]) > 0)
    stopped = np.bincount(day, states[known] != PARKED) < _TRIAL_RUNS * np.bincount(day)
    each = np.arange(len(stopped))
    days_stopped = each - np.maximum.accumulate(np.where(stopped, -1, each))
    marked = np.zeros(len(states), bool)
    marked[known] = (days_stopped > ORDINARY_DAYS)[day] & (states[known] == PARKED)
    return marked
