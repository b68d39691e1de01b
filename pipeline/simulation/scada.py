"""Simulated SCADA with the scatter of a real one, and the statistics of the strain that goes with it."""

import numpy as np
from scipy.signal import lfilter

from pipeline.signals.conditions import Conditions
from pipeline.signals.scada.clock import Activity
from pipeline.simulation.tower import CUT_IN_M_S, CUT_OUT_M_S, DEFAULT_TOWER, RATED_M_S
from pipeline.simulation.weather import simulate_weather
from pipeline.units import RECORDS_PER_DAY


def simulate_scada(records: int, seed: int = 0) -> Conditions:
    """Power follows the air's density. The anemometer errs by 3 % from record to record, and by 1 % for days."""
    weather, random = simulate_weather(records, seed), np.random.default_rng([seed, 5])
    wind, memory = weather.wind_speed_m_s, np.exp(-1 / RECORDS_PER_DAY)
    density = 288 / (273 + weather.temperature_c)
    share = np.tanh((density * (wind / RATED_M_S) ** 3) ** 3) ** (1 / 3) * (wind > CUT_IN_M_S) * (wind < CUT_OUT_M_S)
    error = 0.03 * random.normal(size=records)
    error += 0.01 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=records))
    direction, unknown = weather.wind_direction_deg % 360, np.full(records, np.nan)
    deviation = 0.12 * (0.75 * wind + 3.75) * random.lognormal(0, 0.2, records)
    power = share * DEFAULT_TOWER.rated_power_kw
    return Conditions(weather.start_us, wind * (1 + error), direction, unknown, power, unknown, unknown, deviation)


def simulate_activity(scada: Conditions, seed: int = 0) -> Activity:
    """Gives each record's thrust and sway in MPa, with a scatter of their own that SCADA does not explain."""
    random, speed = np.random.default_rng([seed, 6]), scada.wind_speed_m_s / RATED_M_S
    thrust = 45 * np.minimum(speed**2, 1 / speed.clip(min=0.1)) * (scada.power_kw > 0)
    scatter = random.lognormal(0, [[0.08], [0.25]], (2, len(speed)))
    return Activity(scada.start_us, thrust * scatter[0], 4 * scada.wind_speed_sd_m_s * scatter[1])
