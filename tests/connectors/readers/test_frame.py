from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from connectors.readers import read_frame
from pipeline.errors import InputError
from tests.connectors.readers.loggers import TEN, WAVE, tdms, udbf, waveform
from tests.connectors.readers.support import write

UTC_TEN = pd.Timestamp(TEN, tz="UTC")


def test_all_columns_come_in_time_order_with_their_units_and_notes(tmp_path):
    rows = ["14.03.2024 11:10;007;-999;stop", "14.03.2024 11:00;007;8,5;run", "total;;9;"]
    path = write(tmp_path, ["Zeit;Turbine;Wind [km/h];State", *rows])
    frame = read_frame(str(path), timezone="Europe/Berlin")
    assert frame.index.tolist() == [UTC_TEN, UTC_TEN + timedelta(minutes=10)]
    np.testing.assert_equal(
        frame.to_dict("list"), {"Turbine": ["007"] * 2, "Wind [km/h]": [8.5, np.nan], "State": ["run", "stop"]}
    )
    assert frame.attrs["units"]["Wind [km/h]"] == "km/h" and "1 row without a readable stamp" in frame.attrs["notes"][0]
    assert read_frame(path).index[0] == pd.Timestamp("2024-03-14 11:00")


def test_the_index_is_the_files_own_time_until_the_settings_date_it(tmp_path):
    elapsed = write(tmp_path, ["t,SG1", "5.0,1", "5.5,2"])
    assert (read_frame(elapsed).index.name, read_frame(elapsed).index.tolist()) == ("time_s", [5, 5.5])
    assert read_frame(elapsed, start=TEN).index[1] == UTC_TEN + timedelta(seconds=5.5)
    bare = write(tmp_path, ["SG1", "1", "2"])
    assert read_frame(bare).index.tolist() == [0, 1] and read_frame(bare, rate_hz=4).index.tolist() == [0, 0.25]
    assert read_frame(udbf(tmp_path / "a", stamped=False)).index[0] == pd.Timestamp(TEN)


def test_channels_at_two_rates_share_one_index_and_runs_follow_each_other(tmp_path):
    channels = [("a/SG1", WAVE, waveform(unit_string="um/m")), ("a/Temp", WAVE[::5], waveform(step=1.0))]
    frame = read_frame(tdms(tmp_path / "a.tdms", channels))
    np.testing.assert_array_equal(frame["a/SG1"], WAVE)
    pd.testing.assert_index_equal(frame["a/Temp"].dropna().index, frame.index[::5])
    assert frame.index[0] == UTC_TEN and frame.attrs["units"] == {"a/SG1": "um/m", "a/Temp": ""}
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for day in (15, 14):
            pd.DataFrame({"time": [TEN.replace(day=day)], "ws": [day]}).to_excel(book, sheet_name=str(day), index=False)
    assert read_frame(tmp_path / "a.xlsx").ws.tolist() == [14, 15]


def test_whole_second_stamps_are_spread(tmp_path):
    rows = [f"{1_710_410_400 + row // 5},{value}" for row, value in enumerate(WAVE)]
    assert set(np.diff(read_frame(write(tmp_path, ["time,SG1", *rows])).index)) == {timedelta(seconds=0.2)}


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"time_zone": "UTC"}, "Did you mean"), ({"timezone": "Berlin"}, "not a time zone"), ({}, "date_order")],
)
def test_what_is_wrong_or_open_is_refused(tmp_path, settings, words):
    with pytest.raises(InputError, match=words):
        read_frame(write(tmp_path, ["time,ws", "03/04/2024 10:00,8"]), **settings)
