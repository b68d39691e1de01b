"""MATLAB, HDF5 and netCDF."""

from datetime import datetime

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from connectors.readers import Request, read_column
from connectors.readers.formats import matlab
from connectors.readers.times.since import counted_since
from connectors.settings.sources import MetoceanSource
from pipeline.errors import InputError
from tests.connectors.readers.loggers import TEN, WAVE
from tests.connectors.readers.support import WINDOW, assert_series, gauge, read, us

SECONDS = np.arange(600) * 0.2
STAMPS = np.datetime64(TEN, "ns") + np.arange(600) * np.timedelta64(200, "ms")


def structs(**fields):
    return np.array(list(zip(*fields.values(), strict=True)), [(name, object) for name in fields])


LAYOUTS = {
    "version 4": ({"SG1": WAVE, "t": SECONDS}, ["SG1"]),
    "a rate and no time": ({"SG1": WAVE, "fs": 5.0}, ["SG1"]),
    "Simulink": (
        {"out": {"time": SECONDS, "signals": structs(label=["SG0", "SG1"], values=[-WAVE, WAVE])}},
        ["SG1", "out.signals(2).values", "signals(2)/values"],
    ),
    "a time in each struct": (
        {"runs": structs(time=[SECONDS + 99, SECONDS], position=[np.ones((600, 2)), np.column_stack([-WAVE, WAVE])])},
        ["runs(2).position(:,2)", "runs(2)/position_2"],
    ),
    "a struct for each row": ({"log": structs(t=SECONDS, SG1=WAVE)}, ["SG1"]),
    "cells": ({"t": SECONDS, "g": np.array([-WAVE, WAVE, "text"], object)}, ["g{2}"]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_matlab_layouts(tmp_path, layout):
    variables, names = LAYOUTS[layout]
    savemat(tmp_path / "run.mat", variables, format="4" if layout == "version 4" else "5")
    for name in names:
        assert_series(gauge(tmp_path / "run.mat", name, start=TEN), WAVE, TEN)


def save_to_mat(*arguments, **options):
    pytest.importorskip("matio").save_to_mat(*arguments, **options)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize("layout", ["table", "timetable", "datetimes", "a start"])
def test_matlab_objects(tmp_path, layout, version):
    variables = {
        "table": {"log": pd.DataFrame({"when": STAMPS, "SG1": WAVE})},
        "timetable": {"log": pd.DataFrame({"SG1": WAVE}, pd.DatetimeIndex(STAMPS))},
        "datetimes": {"t": STAMPS[:, None], "SG1": WAVE[:, None]},
        "a start": {"t": SECONDS[:, None], "SG1": WAVE[:, None], "started": STAMPS[:1, None]},
    }[layout]
    save_to_mat(str(tmp_path / "run.mat"), variables, version=version)
    assert_series(gauge(tmp_path / "run.mat", timezone="UTC"), WAVE, TEN)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_without_the_extra_vectors_are_read_and_objects_named(tmp_path, monkeypatch, version):
    variables = {"SG1": WAVE[:, None], "log": pd.DataFrame({"SG2": WAVE})}
    save_to_mat(str(tmp_path / "run.mat"), variables, version=version)
    monkeypatch.setattr(matlab, "find_spec", lambda _: None)
    np.testing.assert_array_equal(read_column(tmp_path / "run.mat", "SG1"), WAVE)
    with pytest.raises(InputError, match=r"Left out: 'log'.*beachmark\[matlab\]"):
        read_column(tmp_path / "run.mat", "SG2")


@pytest.mark.parametrize("layout", ["attributes", "since", "records", "text", "packed"])
def test_hdf5_layouts(tmp_path, any_chunks, layout):
    with h5py.File(tmp_path / "log.h5", "w") as file:
        tower = file.create_group("tower")
        if layout == "records":
            tower["log"] = np.rec.fromarrays([us(TEN) / 1e6 + SECONDS, WAVE], names="time,SG1")
        elif layout == "packed":
            tower["SG1"] = np.rint((WAVE - 300) * 100).astype(np.int16)
            tower["SG1"].attrs.update(scale_factor=0.01, add_offset=300.0, units="microstrain")
        else:
            tower["SG1"] = WAVE
        if layout == "since":
            tower["t"], file["other/t"], file["other/SG2"] = 200 * np.arange(600), SECONDS, WAVE
            tower["t"].attrs["units"] = "milliseconds since 2024-03-14 11:00:00 +01:00"
        elif layout == "text":
            file["stamp"] = [f"{stamp}Z" for stamp in STAMPS]
        elif layout != "records":
            file.attrs.update(start_time="2024-03-14T10:00:00Z", sample_rate=5)
    assert_series(gauge(tmp_path / "log.h5"), WAVE, TEN)


HEIGHTS = 1 + np.arange(24) / 20
MIDNIGHT = datetime(2024, 3, 14)


def era5(path, file_format="NETCDF4", versions=False):
    """Packed as ERA5 is. The height at 54 N, 353.5 E is HEIGHTS; one point is land, and the others 5 m."""
    with netCDF4.Dataset(path, "w", format=file_format) as file:
        axes = {"time": netCDF4.date2num(MIDNIGHT, "hours since 1900-01-01") + np.arange(24)}
        axes |= ({"expver": [1, 5]} if versions else {}) | {"latitude": [54.5, 54], "longitude": [353, 353.5, 354]}
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "i4" if name == "time" else "f4", [name])[:] = values
        file["time"].units = "hours since 1900-01-01 00:00:00.0"
        heights = np.ma.array(np.full([len(values) for values in axes.values()], 5.0))
        heights[..., 1, 1], heights[..., 0, 0] = HEIGHTS[:, None] if versions else HEIGHTS, np.ma.masked
        if versions:
            heights[:10, 1] = heights[10:, 0] = np.ma.masked
        swh = file.createVariable("swh", "i2", list(axes), fill_value=-32767)
        swh.setncatts({"scale_factor": 0.001, "add_offset": 3.0, "units": "m"})
        swh[:] = heights
    return path


def waves(path, **settings):
    return read(path, Request(MetoceanSource(wave_height="swh", **settings), ("swh",), "T01", *WINDOW))


@pytest.mark.parametrize("layout", [{}, {"file_format": "NETCDF3_64BIT_OFFSET"}, {"versions": True}], ids=str)
def test_a_grid_gives_the_series_of_the_nearest_point(tmp_path, layout):
    result = waves(era5(tmp_path / "era5.nc", **layout), point={"latitude": 54.1, "longitude": -6.6})
    assert_series(result, HEIGHTS, MIDNIGHT, 3600)
    assert result.notes == ""


def test_a_grid_is_never_read_at_a_point_that_nobody_chose(tmp_path):
    path = era5(tmp_path / "era5.nc")
    for reading in (lambda: waves(path), lambda: read_column(path, "swh")):
        with pytest.raises(InputError, match=r"point = \{ latitude = 54.25, longitude = 353.5 \}"):
            reading()
    with pytest.raises(InputError, match=r"nearest data are at latitude 54, longitude 354, 82\d\.\d km"):
        waves(path, point={"latitude": 54, "longitude": 6.6})
    assert "may be on land" in waves(path, point={"lat": 54.5, "lon": -7}).notes


@pytest.mark.parametrize("calendar", ["standard", "proleptic_gregorian"])
@pytest.mark.parametrize(
    "units", ["days since 1-1-1", "hours since 1500-02-20 6:30", "seconds since 1970-01-01T00:00:00Z"]
)
def test_times_since_a_date_agree_with_the_netcdf_library(units, calendar):
    numbers = np.array([netCDF4.date2num(TEN, units, calendar)], float)
    assert counted_since(units, calendar).stamps(numbers)[0] == np.datetime64(TEN)
