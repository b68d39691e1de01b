"""The first frequency as the records of a simulated sound tower give it, with its tides and seasons."""

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.simulation.tower import DEFAULT_TOWER
from pipeline.simulation.weather import START_US, simulate_weather
from pipeline.units import DAY_US, RECORDS_PER_DAY, YEAR_US

TIDE = 0.008  # at springs, as a share of the frequency; neaps have half of it
PER_DEGREE = -0.0005  # over three times what the steel's stiffness gives


def simulate_true_frequency(days: int, seed: int = 0) -> tuple[Ints, Floats]:
    """Gives each record's start and frequency, from a random day of the year on. Storms raise the water for days."""
    first_us = START_US + int(np.random.default_rng([seed, 7]).integers(YEAR_US // DAY_US)) * DAY_US
    weather = simulate_weather(days * RECORDS_PER_DAY, seed, first_us)
    hours = (weather.start_us - START_US) / 3.6e9
    tide = 0.75 * np.cos(2 * np.pi * hours / 12.42) + 0.25 * np.cos(2 * np.pi * hours / 12)
    surge = 0.25 * (weather.wave_height_m - 1.5)
    shift = -TIDE * (tide + surge) + PER_DEGREE * (weather.temperature_c - 11)
    return weather.start_us, DEFAULT_TOWER.frequency_hz * (1 + shift)


def simulate_modes(days: int, seed: int = 0) -> tuple[Ints, Floats]:
    """Adds the errors of identification: a scatter of 0.6 %, a tenth of the records without a mode, a tenth wrong."""
    start_us, frequency = simulate_true_frequency(days, seed)
    random = np.random.default_rng([seed, 8])
    errors = random.choice([1, np.nan, 0.7, 2], len(frequency), p=[0.8, 0.1, 0.05, 0.05])
    return start_us, frequency * errors * random.normal(1, 0.006, len(frequency))
