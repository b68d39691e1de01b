"""How uncertain a computed stress is, and what a plain factor would have to be to do without the filter."""

import math
from functools import lru_cache

import numpy as np

from pipeline.structure.shape import Structure
from pipeline.structure.wiener import Sensor, trial_ranges, trial_ratios

GAIN_COV = 0.03  # of an accelerometer's gain, after the check against the ring
SOIL_FACTOR = 2.0  # by which the soil's stiffness may be wrong, as one standard deviation
# For the loads that the model leaves out, such as drag and steep waves: this, times the distance from the nearest ring
# over the structure's length. It brings a 5 MW turbine's seabed to a little under 10 % in all.
DISTANCE_COV = 0.25


@lru_cache(maxsize=256)
def model_cov(structure: Structure, sensors: tuple[Sensor, ...], elevation_m: float) -> float:
    """Give the coefficient of variation of the stress that these sensors give at an elevation."""
    logs = np.log(trial_ratios(structure, sensors, elevation_m))
    rings = tuple(sensor for sensor in sensors if sensor.is_ring)
    softer, stiffer = (
        np.log(trial_ratios(structure, rings, elevation_m, structure.with_soil_times(factor))).mean()
        for factor in (1 / SOIL_FACTOR, SOIL_FACTOR)
    )
    gains = [1 + GAIN_COV * (not sensor.is_ring) for sensor in sensors]
    by_gain = np.log(trial_ratios(structure, sensors, elevation_m, gains=gains)) - logs
    distance = min(abs(ring.elevation_m - elevation_m) for ring in rings) / (structure.top_m - structure.foot_m)
    return math.hypot(np.ptp(logs) / 2, (stiffer - softer) / 2, np.abs(by_gain).max(), DISTANCE_COV * distance)


def safe_factor(known: Structure, known_m: float, wanted: Structure, wanted_m: float) -> float:
    """Give the most that the moment's range at one place is of that at another, over all trials."""
    return float((trial_ranges(wanted, wanted_m) / trial_ranges(known, known_m)).max())
