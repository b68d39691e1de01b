"""Several simulated files as one source."""

import numpy as np
import pandas as pd
import pytest

from connectors.archive.parts import Archive
from connectors.settings.farm import load_farm
from pipeline.units import DAY_US
from tests.farms import START, ring_stress, save, scada_frame, strain_frame, write_farm


def joined(folder, kind):
    farm = load_farm(write_farm(folder))
    archive, notes, two_runs = Archive.of(farm, farm.turbines[0], kind), {}, []
    parts = [part for file in archive.files() for part in archive.index(file, folder / "scratch", [])]
    spans = sorted(part.span for part in parts)
    days = archive.periods(parts, [(spans[0][0], spans[-1][1])], DAY_US, notes, two_runs)
    return np.concatenate([samples.time_us for _, samples in days]), [file for file in notes if notes[file]] + two_runs


@pytest.mark.parametrize(
    ("second", "found"),
    [
        (lambda stress: ring_stress(60, seed=1), 1),
        (lambda stress: stress.round(1), 0),
        (lambda stress: stress * (np.arange(120) < 20), 0),
    ],
    ids=["another turbine", "a rounded copy", "a tail of zeros"],
)
def test_files_that_disagree_on_the_same_times_are_two_runs(tmp_path, second, found):
    save(strain_frame(ring_stress(60)), tmp_path, "a.csv")
    save(strain_frame(second(ring_stress(60))), tmp_path, "b.parquet")
    assert len(joined(tmp_path, "strain")[1]) == found


def test_scada_files_that_disagree_on_the_same_times_are_named(tmp_path):
    for seed in range(2):
        save(scada_frame(40, START.floor("D"), seed), tmp_path, f"{seed}.csv", "scada")
    assert joined(tmp_path, "scada")[1] == ["data/T01/scada/0.csv", "data/T01/scada/1.csv"]


def test_a_store_on_another_drive_of_windows_stops_no_listing(tmp_path, monkeypatch):
    def across_drives(*paths):
        raise ValueError("path is on mount 'D:', start on mount 'C:'")

    save(strain_frame(ring_stress(60)), tmp_path, "a.csv")
    farm = load_farm(write_farm(tmp_path))
    with monkeypatch.context() as patch:
        patch.setattr("os.path.relpath", across_drives)
        files = Archive.of(farm, farm.turbines[0], "strain").files()
    assert list(files) == ["data/T01/strain/a.csv"]


@pytest.mark.parametrize("name", ["a.csv", "a.parquet"])
@pytest.mark.parametrize("step_s", [1, 600])
def test_ten_minute_stamps_that_jitter_find_their_records_and_faster_ones_stay(tmp_path, name, step_s):
    true = START.timestamp() + step_s * np.arange(12)
    stamps = true + (np.tile([2, -3], 6) if step_s == 600 else 0)
    save(scada_frame(12).assign(timestamp=pd.to_datetime(stamps, unit="s", utc=True)), tmp_path, name, "scada")
    np.testing.assert_array_equal(joined(tmp_path, "scada")[0], true * 1e6)
