from io import StringIO

import numpy as np
import pandas as pd
import pytest

from tests.farms import START, ring_stress, save, strain_frame, write_farm


def test_minute_rows_of_turbulence_reach_the_store_and_the_export_in_their_units(tmp_path, run):
    farm = write_farm(tmp_path)
    columns = 'wind_speed = "ws", wind_speed_sd = "sd", power = "p", power_sd = "psd", nacelle_acceleration = "acc"'
    farm.write_text(farm.read_text().replace('wind_speed = "ws"', columns))
    frame = pd.DataFrame({"timestamp": pd.date_range(START, periods=20, freq="min"), "ws": np.tile([7.0, 13.0], 10)})
    frame = frame.assign(**{"sd [km/h]": 14.4, "p [MW]": 2.0, "psd [MW]": 0.1, "acc [mg]": np.tile([-10, 10], 10)})
    frame.loc[10:, "psd [MW]"] = -999
    save(frame, tmp_path, "minutes.csv", "scada")
    save(strain_frame(ring_stress(600)), tmp_path, "strain.parquet")
    run("replay", farm, "--no-prefect")
    exported = pd.read_csv(StringIO(run("export", farm, "scada").out))
    for table in (pd.read_parquet(tmp_path / "store" / "scada"), exported):
        assert table.wind_speed_sd_m_s.tolist() == pytest.approx([5, 5])  # 4 within the minutes, 3 between them
        assert table.power_sd_kw.tolist() == pytest.approx([100, np.nan], nan_ok=True)
        assert table.nacelle_acceleration_m_s2.tolist() == pytest.approx([0.0980665] * 2)
