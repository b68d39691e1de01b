"""Gantner, catman and imc; and the formats that are only recognised."""

import gzip
import sys

import h5py
import numpy as np
import pytest

from connectors.readers import read_column
from pipeline.errors import InputError
from tests.connectors.readers.loggers import TEN, WAVE, catman, imc, udbf
from tests.connectors.readers.support import assert_series, gauge

SECONDS = np.arange(600) * 0.2


@pytest.mark.parametrize("layout", [{}, {"order": ">"}, {"stamped": False}, {"checksum": True}], ids=str)
def test_gantner(tmp_path, any_chunks, layout):
    path = udbf(tmp_path / "log.dat", **layout)
    assert_series(result := gauge(path, timezone="UTC"), WAVE, TEN)
    assert_series(gauge(path, "SG2", timezone="+01:00"), -WAVE, TEN.replace(hour=9))
    assert result.notes == ""
    with pytest.raises(InputError, match="Set timezone"):
        gauge(path)


def test_gantner_after_a_power_cut(tmp_path):
    path = udbf(tmp_path / "log.dat")
    path.write_bytes(path.read_bytes() + bytes(1000))
    notes = []
    np.testing.assert_allclose(read_column(path, "SG1", notes), WAVE, atol=1e-4)
    assert "cut off" in notes[0] and notes[1].startswith("62 rows of zeros")


@pytest.mark.parametrize("size", [8, 4, 2])
def test_catman_in_each_precision_and_at_two_rates(tmp_path, any_chunks, size):
    slow = [("Time  2 - slow", "s", SECONDS[::5], 1000, 8), ("SG2", "µm/m", WAVE[::5], 1000, size)]
    fast = [("Time  1 - default sample rate", "s", SECONDS, 200, 8), ("SG1", "µm/m", WAVE, 200, size)]
    path = catman(tmp_path / "run.bin", slow + fast)
    assert_series(gauge(path, timezone="UTC"), WAVE, TEN, tolerance=0.004)
    assert_series(gauge(path, "SG2", timezone="UTC"), WAVE[::5], TEN, 1, tolerance=0.004)


def test_catman_with_a_pause_that_only_its_time_channel_shows(tmp_path):
    paused = SECONDS + 600 * (SECONDS > 60)
    path = catman(tmp_path / "run.bin", [("Time", "s", paused, 200, 8), ("SG1", "µm/m", WAVE, 200, 8)])
    with pytest.raises(InputError, match="give different times"):
        gauge(path, timezone="UTC")
    assert np.ptp(gauge(path, timezone="UTC", time="Time").time) == 719_800_000


def test_imc_counts_from_its_trigger(tmp_path, any_chunks):
    assert_series(gauge(imc(tmp_path / "SG1.raw"), timezone="UTC"), WAVE, TEN)


@pytest.mark.parametrize(
    ("module", "content", "extra"), [("imctermite", b"|CF,2,1,1;", "imc"), ("netCDF4", b"CDF\1", "netcdf")]
)
def test_a_missing_extra_is_named(tmp_path, monkeypatch, module, content, extra):
    monkeypatch.setitem(sys.modules, module, None)
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=rf'pip install "beachmark\[{extra}\]"'):
        read_column(tmp_path / "file", "SG1")


STATIONS = b"  0.0000000e+00   5.0000000e+06\n  0.0000000e+00   2.5000000e+06\n" * 50


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("run.$25", STATIONS, "Bladed"),
        ("run.$25.gz", gzip.compress(STATIONS, mtime=0), "Bladed"),
        ("header", b"FILE\trun.$25\r\nACCESS\tS\r\n", "Bladed"),
        ("a.dat", b"MULTI_STREAM_FILE_VER02105" + bytes(99), "Dewesoft"),
        ("a.dxz", b"PK\3\4", "Dewesoft"),
        ("a.mf4", b"MDF     4.10    " + bytes(99), "MDF"),
        ("b.mf4", b"UnFinMF 4.10    " + bytes(99), "MDF"),
        ("a.dat", b'"TOB3","mast","CR1000"\r\n', "Campbell"),
        ("run.sel", b"-" * 120 + b"\n  Version ID : HAWC2MB 12.8\n", "HAWC2"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_format_that_is_not_read_is_named_with_what_to_export(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=rf"{words}.*(Export|Convert)"):
        read_column(tmp_path / name, "2")


def test_hawc2_is_known_by_the_file_beside_it_or_by_its_attribute(tmp_path):
    (tmp_path / "run.sel").write_text("  Version ID : HAWC2MB 12.8\n")
    (tmp_path / "run.dat").write_bytes(np.arange(1, 500, dtype="<i2").tobytes())
    with h5py.File(tmp_path / "run.hdf5", "w") as file:
        file.attrs["type"], file["block0000/data"] = "General time series data format", np.ones((99, 2), np.uint16)
    for name in ("run.dat", "run.hdf5"):
        with pytest.raises(InputError, match="HAWC2 results"):
            read_column(tmp_path / name, "2")
    (tmp_path / "run.dat").write_bytes(STATIONS)
    assert read_column(tmp_path / "run.dat", "2")[:2].tolist() == [5e6, 2.5e6]
