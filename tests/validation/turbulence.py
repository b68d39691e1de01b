"""What turbulence adds to the wind speed on a measured tower: MHKiT's 331 ten-minute statistics of a 1.5 MW turbine."""

import numpy as np
import pandas as pd

from benchmarks.backtest import PUBLIC_DATA
from benchmarks.simulated_years import conditions_of
from tests.assessing import CYCLES, life_of, starts, strain_of, turbine_of

STATISTICS = PUBLIC_DATA / "tower" / "statistics_10min.csv"
BLOCKS = 5
WIND = {"wind_speed_m_s": "uWind_80m_mean"}
TURBULENCE = WIND | {"wind_speed_sd_m_s": "uWind_80m_std"}
POWER = TURBULENCE | {"power_kw": "ActivePower_mean", "power_sd_kw": "ActivePower_std"}


def predictions(columns):
    """Each record's deviation of the fore-aft moment, as measured and as the other blocks of time predict it."""
    table = pd.read_csv(STATISTICS)
    start_us, measured = starts(len(table)), table["TB_ForeAft_std"].to_numpy() / 100
    scada = conditions_of(start_us, **{name: table[column].to_numpy() for name, column in columns.items()})
    block, predicted = np.arange(len(table)) * BLOCKS // len(table), np.empty(len(table))
    for left_out in range(BLOCKS):
        learnt = block != left_out
        life = life_of(strain_of(turbine_of(), start_us[learnt], measured[learnt], scada), start_us[-1] + 600_000_000)
        of_bin = (life.bins.at_hot_spot.range_sum(4, 0, np.inf) / CYCLES) ** 0.25
        found = of_bin[life.bins.of_cell[life.site.weather.cells]] * np.exp(life.site.log_factors(0))
        predicted[~learnt] = found[~learnt]
    return measured, predicted


def median_error(columns):
    measured, predicted = predictions(columns)
    return np.median(np.abs(predicted / measured - 1))


def turbulence():
    yield "Inputs", "Median error", "Cut by", "Sum of the fourth powers, over the measured"
    for label, columns in (
        ("Wind speed", WIND),
        ("And its deviation", TURBULENCE),
        ("And the power's mean and deviation", POWER),
    ):
        measured, predicted = predictions(columns)
        error, sums = median_error(columns), (predicted**4).sum() / (measured**4).sum()
        yield label, f"{100 * error:.0f} %", f"{100 * (1 - error / median_error(WIND)):.0f} %", f"{sums:.2f}"
