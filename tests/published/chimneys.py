"""Vortex amplitudes measured on 24 chimneys, from the public measurements."""

import numpy as np
import pandas as pd

from pipeline.vortex.shedding import Cylinder, method_1_amplitude, method_2_amplitude


def predicted_over_measured(folder):
    """A row for each of the two methods."""
    table = pd.read_csv(folder / "chimneys.csv")
    rows = table[["height_m", "diameter_m", "frequency_hz", "mass_kg_m", "log_decrement"]].to_numpy()
    found = [[method(Cylinder(*row)) for row in rows] for method in (method_1_amplitude, method_2_amplitude)]
    return np.array(found) / table["measured_y_over_d"].to_numpy()
