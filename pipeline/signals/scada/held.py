"""Finds the records in which a SCADA signal stands still, or holds a zero in place of a missing value."""

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.units import RECORDS_PER_DAY

USUAL_RUNS = 24  # a value that is repeated for so many of the signal's usual runs is held
LONGEST_CALM = RECORDS_PER_DAY // 2  # of exact zeros
BESIDE_A_CALM_M_S = 3.0
STEADIEST_DAY_M_S = 0.15  # the standard deviation of its records; less is the noise of a dead signal


def held(values: Floats, fewest: int = 0) -> Bools:
    """Marks the runs of one value that are too long for this signal, and at least `fewest` records long.

    Rounded and slow signals repeat their values by themselves, so the limit follows the length of their usual run.
    """
    known = np.flatnonzero(np.isfinite(values))
    _, lengths = _runs(values[known])
    usual = lengths[lengths < RECORDS_PER_DAY]
    marks = np.zeros(len(values), bool)
    marks[known] = np.repeat(lengths >= max(USUAL_RUNS * (usual.mean() if len(usual) > 2 else 6), fewest), lengths)
    return marks


def held_wind(wind_m_s: Floats) -> Bools:
    """Marks a held wind speed, and its zeros unless they are a calm: short, and with light wind on both sides."""
    known = np.flatnonzero(np.isfinite(wind_m_s))
    marks, wind = held(wind_m_s), wind_m_s[known]
    firsts, lengths = _runs(wind)
    beside = np.pad(wind[firsts], 1)
    false = (np.maximum(beside[:-2], beside[2:]) > BESIDE_A_CALM_M_S) | (lengths > LONGEST_CALM)
    marks[known] = np.where(wind == 0, np.repeat(false, lengths), marks[known])
    days = known[: len(known) // RECORDS_PER_DAY * RECORDS_PER_DAY].reshape(-1, RECORDS_PER_DAY)
    marks[days[wind_m_s[days].std(axis=1) < STEADIEST_DAY_M_S]] = True
    return marks


def _runs(values: Floats) -> tuple[Ints, Ints]:
    """The first index and the length of each run of equal values."""
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    return firsts, np.diff(firsts, append=len(values))
