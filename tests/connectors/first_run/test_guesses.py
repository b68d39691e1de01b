from types import SimpleNamespace

import pytest

from connectors.first_run.guesses import columns_for


@pytest.mark.parametrize(
    "names",
    [
        ("Ws_avg", "Ws_std", "P_avg", "P_std", "Nacelle_acc_rms"),
        ("uWind_80m_mean", "uWind_80m_std", "ActivePower_mean", "ActivePower_std", "TowerAccX"),
        ("Wind speed (m/s)", "Wind speed, Standard deviation (m/s)", "Power (kW)", "Power StdDev", "Tower vibration"),
        ("wind_speed", "wind_speed_sd", "power", "power_sd", "nacelle_acceleration"),
    ],
)
def test_means_and_deviations_are_told_apart_by_their_names(names):
    sample = SimpleNamespace(units=dict.fromkeys((*names, "Ws_max", "Wa_std", "Nacelle_acc_max"), ""))
    quantities = ("wind_speed", "wind_speed_sd", "power", "power_sd", "nacelle_acceleration")
    assert [columns_for(quantity, sample) for quantity in quantities] == [[name] for name in names]
