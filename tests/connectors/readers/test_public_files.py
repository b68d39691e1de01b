"""Each public file, as it stands. The expected values are from the files' own descriptions, or from other readers."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from nptdms import TdmsFile

from connectors.readers import Request, read_column, read_frame
from connectors.settings.sources import MetoceanSource
from pipeline.errors import InputError
from tests.connectors.readers.support import WINDOW, read, scada, strain, us


def test_the_tower_record(shared_data):
    path = shared_data / "tower/tower_50Hz.csv"
    result, frame = read(path, strain(["TB_ForeAft"], unit="kNm", time="time")), pd.read_csv(path)
    np.testing.assert_allclose(result.values[0], frame.TB_ForeAft, rtol=1e-12)
    np.testing.assert_allclose(result.time, frame.time * 1e6, rtol=0, atol=1)


def test_la_haute_borne(shared_data):
    result = read(shared_data / "scada/la-haute-borne_R80711.csv.gz", scada(time="Date_time", wind_speed="Ws_avg"))
    assert len(result.time) == 105_120 and result.time[0] == us(datetime(2014, 1, 1))
    assert "475 rows without wind speed" in result.notes and "12 repeated stamps" in result.notes


def test_the_buoy(shared_data):
    path = shared_data / "metocean/46097h201908qc.txt"
    result = read(path, Request(MetoceanSource(wave_height="WVHT"), ("WVHT",), "T01", *WINDOW))
    heights = np.loadtxt(path)[:, 8]
    np.testing.assert_array_equal(result.values[0], np.where(heights == 99, np.nan, heights))
    np.testing.assert_array_equal(read_column(path, "WVHT"), result.values[0])
    assert result.time[1] == us(datetime(2019, 8, 1, 0, 10))


def test_the_interrogator_loses_no_row(shared_data):
    paths = sorted(shared_data.glob("loggers/202209*.gz"))
    results = [read(path, strain(["T-B-S"], time=["Date", "Time"], timezone=None)) for path in paths]
    for path, result in zip(paths, results, strict=True):
        np.testing.assert_array_equal(result.values[0], pd.read_csv(path, sep="\t", usecols=["T-B-S"])["T-B-S"])
    steps = np.diff(np.concatenate([result.time for result in results]))
    assert 47_000 < steps.min() <= steps.max() < 150_000


def test_the_tdms_file(shared_data):
    path, name = shared_data / "loggers/good_tdms_1.tdms", "TW_ACC_LAT69_031deg_X"
    result, channel = read(path, strain([name])), TdmsFile.read(path)["acceleration"][name]
    np.testing.assert_array_equal(result.values[0], channel[:])
    assert np.abs(result.time - channel.time_track(True, "us").astype(np.int64)).max() <= 1
    assert "declared in 'g'" in result.notes


def test_the_campbell_file_proves_its_date_order(shared_data):
    result = read(
        shared_data / "loggers/campbell_scientific_demo_data1.csv", scada(wind_speed="Spd80mN", timezone=None)
    )
    assert result.time[[0, -1]].tolist() == [us(datetime(2016, 1, 9, 15, 30)), us(datetime(2016, 1, 10, 23, 50))]
    assert result.values[0, 0] == 8.37 and result.notes == ""


@pytest.mark.parametrize(("name", "wind"), [("Test1.outb", 8), ("Test2.outb", 12), ("Test3.outb", 18)])
def test_openfast_binary_output_has_its_nominal_wind(shared_data, name, wind):
    assert read_column(shared_data / "simulated" / name, "WindVxi").mean() == pytest.approx(wind, rel=0.01)


@pytest.mark.parametrize(
    ("name", "column", "unit"), [("DLC2.3_1.out", "TwrBsMyt", "kNm"), ("5MW*", "-ReactMYss", "Nm")]
)
def test_a_minute_of_openfast(shared_data, name, column, unit):
    result = read(
        next(shared_data.glob(f"simulated/{name}")), strain([column], unit=unit, time=None, start="2024-01-01")
    )
    assert result.time[-1] - result.time[0] == 60_000_000 and np.isfinite(result.values).all() and result.notes == ""


@pytest.mark.parametrize(
    ("name", "column", "rows", "firsts"),
    [
        ("gantner_udbf.dat", "WEA10_ACC_Y", 15_000, [4.914855]),
        ("gantner_udbf.dat", "WEA10_ACC_Z", 15_000, [5.003258]),
        ("catman.bin", "poti5k", 100, [0.6104955]),
        ("imc.raw", "ACC_long", 6000, [0.010029276, 0.015780726]),
        ("waves.nc", "wave_hs", 743, [0.9396]),
        ("waves.nc", "wave_tp", 743, [9.0909]),
        ("tables_v7.mat", "table_numeric.Var1", 3, [1.1, 2.2, 3.3]),
        ("three_time_columns.lvm", "ax", 4, [-0.008807, -0.025979]),
        ("no_time.lvm", "F", 16_384, [0.052530]),
    ],
)
def test_files_as_their_own_programs_wrote_them(shared_data, name, column, rows, firsts):
    if name.endswith(".mat"):
        pytest.importorskip("matio")
    values = read_column(shared_data / "formats" / name, column)
    assert len(values) == rows and values[: len(firsts)] == pytest.approx(firsts, rel=5e-5)


@pytest.mark.parametrize(
    ("name", "first", "step_s"),
    [
        ("gantner_udbf.dat", "2015-12-10 12:10", 0.04),
        ("imc.raw", "2019-05-08 18:00:00.01", 0.005),  # its trigger at 17:53:04, and 416.01 s
        ("waves.nc", "2018-01-01 00:40", 3600),
        ("three_time_columns.lvm", "2016-12-12 09:54:07.483999", 0.00025),
        ("no_time.lvm", "2013-08-30 09:18:17.725441", 0.000977),
    ],
)
def test_their_times(shared_data, name, first, step_s):
    frame = read_frame(shared_data / "formats" / name, timezone="UTC")
    index = frame.iloc[:, 0].dropna().index
    assert index[0] == pd.Timestamp(first, tz="UTC") and (index[1] - index[0]).total_seconds() == step_s


def test_catmans_dead_channels_hold_no_values(shared_data):
    assert read_frame(shared_data / "formats/catman.bin").isna().all().sum() == 2


def test_matlab_struct_arrays_and_grids(shared_data):
    heave = read_column(shared_data / "formats/workspace.mat", "output.bodies(1).position(:,3)")
    assert (len(heave), np.ptp(heave)) == (4001, pytest.approx(1.9613121))
    with pytest.raises(InputError, match=r"holds no series.*'Hsig'.*grids"):
        read_column(shared_data / "formats/SWANOUT.MAT", "Hsig")
