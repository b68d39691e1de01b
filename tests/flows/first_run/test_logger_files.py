"""Loggers' own files through init, check, replay and count."""

import re
import tomllib
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from tests.connectors.readers.formats.test_arrays import era5
from tests.connectors.readers.loggers import TEN, WAVE, tdms, waveform
from tests.connectors.readers.support import write
from tests.pipeline.signals.test_dropouts import spoilt, sway

FARM = """
[[turbines]]
id = "T01"
commissioned = 2015-06-01
[turbines.strain]
unit = "microstrain"
{}
[[turbines.welds]]
id = "W1"
curve = "DNV-D-air"
wall_mm = 25
gauge = "SG1"
"""


def drafted(run, folder, *files):
    told = run("init", folder / "farm", "--force", "--from", *files).out
    return told, tomllib.loads((folder / "farm" / "farm.toml").read_text())["turbines"][0]


def test_files_with_their_start_in_their_names_are_drafted_checked_and_replayed(tmp_path, run):
    for at in (TEN, TEN + timedelta(minutes=10)):
        tdms(tmp_path / f"T01_{at:%Y%m%d_%H%M%S}.tdms", [("a/SG1", sway(5, seed=1)[0], waveform(None))])
    assert drafted(run, tmp_path, tmp_path / "*.tdms")[1]["strain"] == {
        "files": "../T01_*.tdms",
        "start_from_name": "%Y%m%d_%H%M%S",
        "timezone": "FILL IN",
        "unit": "FILL IN",
    }
    write(tmp_path, ["time,ws [km/h]", "2024-03-14T10:00Z,30", "2024-03-14T10:10Z,31"], "scada.csv")
    sources = (
        'files = "*.tdms"\nstart_from_name = "%Y%m%d_%H%M%S"\n[turbines.scada]\nfiles = "*.csv"\nwind_speed = "ws"'
    )
    farm = write(tmp_path, [FARM.format(sources)], "farm.toml")
    assert "since 2024-03-14T10:00:00Z, by the file's name" in run("check", farm).out
    run("replay", farm, "--no-prefect")
    records = pd.concat(map(pd.read_parquet, (tmp_path / "store" / "records").rglob("*.parquet")))
    assert records.coverage.tolist() == [1, 1]
    assert "file_remark" not in run("status", farm, "--json").out  # a converted unit is no doubt


def test_a_record_whose_rate_changes_is_covered(tmp_path, run):
    halves = [(sway(rate_hz, seed=1, minutes=5)[0], waveform(step=1 / rate_hz)) for rate_hz in (10, 2)]
    tdms(tmp_path / "a.tdms", *([("a/SG1", *half)] for half in halves))
    assert "100% covered" in run("check", write(tmp_path, [FARM.format('files = "a.tdms"')], "farm.toml")).out


@pytest.mark.parametrize(
    ("name", "rows", "asked", "words"),
    [
        ("a.csv", ["SG1", *map(str, WAVE)], {"start", "rate_hz"}, "taken as strain"),
        ("a.csv", ["time,SG1", *(f"run{row},1.5" for row in range(50))], {"time", "timezone"}, "times were not read"),
        ("a.csv", ["t,SG1", *(f"{row % 99},{row}" for row in range(198))], {"time", "timezone"}, "starts again"),
        ("a.mf4", ["MDF     4.10"], {"time", "timezone"}, "not read: an ASAM MDF file"),
        ("a.csv", [], {"time", "timezone"}, "not read: the file is empty"),
    ],
    ids=["no time", "strange time", "two runs", "foreign", "empty"],
)
def test_init_writes_a_farm_file_whatever_the_sample(tmp_path, run, name, rows, asked, words):
    told, turbine = drafted(run, tmp_path, write(tmp_path, rows, name))
    assert {key for key, value in turbine["strain"].items() if value == "FILL IN"} == {"unit", *asked}
    assert words in told and turbine["strain"]["files"] == f"../{name}"


def test_init_asks_for_the_point_of_a_grid_and_check_shows_it(tmp_path, run):
    metocean = drafted(run, tmp_path, era5(tmp_path / "era5.nc"))[1]["metocean"]
    assert metocean == {"files": "../era5.nc", "point": "FILL IN", "wave_height": "swh"}
    tdms(tmp_path / "a.tdms", [("a/SG1", WAVE, waveform())])
    waves = '[turbines.metocean]\nfiles = "era5.nc"\nwave_height = "swh"\npoint = { latitude = 54, longitude = -6.5 }'
    shown = run("check", write(tmp_path, [FARM.format(f'files = "a.tdms"\n{waves}')], "farm.toml")).out
    assert "latitude 54, longitude 353.5, 0.0 km" in shown and re.search(r"swh \(m\) +m +1 +1.575 +2.15", shown)


def test_count_leaves_out_dense_dropouts_or_says_that_it_cannot(tmp_path, run):
    (sound,) = sway(5, seed=1)

    def count(share, code):
        series = spoilt(sound, [-1170, -2400], share)
        path = write(tmp_path, ["t,G", *(f"{row / 5},{value}" for row, value in enumerate(series))])
        return run("count", path, "--column", "G", "--json", code=code)

    assert count(1 / 3, 0).json["largest_range"] == pytest.approx(np.ptp(sound), rel=0.02)
    assert "so full of dropouts" in count(0.7, 2).err
