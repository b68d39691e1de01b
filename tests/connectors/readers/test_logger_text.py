"""The text exports of catman, LabVIEW and Campbell, and one large file on several threads."""

import numpy as np
import pyarrow as pa
import pytest

from connectors.readers import Request, limits, read_column
from connectors.settings.sources import ScadaSource
from tests.connectors.readers.loggers import TEN, WAVE
from tests.connectors.readers.support import WINDOW, assert_series, gauge, lines, read, write

CATMAN = ["HBM_CATMAN_DATAFILE_40", "", "CHANNELS: 2", "", "Time  1 - default sample rate\tSG1", "s\tµm/m"]
START, NUMBERS, WORDS = "T0 =14.03.2024 10:00:00\tT0 =14.03.2024 10:00:00", "0\t2,1", "Zero balance 0\tZero balance 12"
ROWS = [f"{row / 5:.2f}\t{value:.3f}\t".replace(".", ",") for row, value in enumerate(WAVE)]


@pytest.mark.parametrize(
    "settings",
    [
        [START, NUMBERS, WORDS, ""],
        [NUMBERS, NUMBERS, START],
        [START, NUMBERS, *[WORDS] * 25, "1\t1", WORDS],
        [START, NUMBERS, ""],
        [START, NUMBERS],
    ],
    ids=["between", "first", "in a long header", "before a blank line", "last"],
)
def test_numbers_among_the_loggers_settings_are_no_sample(tmp_path, settings):
    path = write(tmp_path, CATMAN + settings + ROWS, encoding="cp1252", end="\r\n")
    assert_series(gauge(path, timezone="UTC"), WAVE, TEN)
    np.testing.assert_array_equal(read_column(path, "SG1"), WAVE)


def test_first_rows_are_data_though_a_blank_line_a_comment_or_the_names_follow(tmp_path):
    for between in ("", "# paused", CATMAN[4]):
        path = write(tmp_path, [*CATMAN[4:], *ROWS[:2], between, *ROWS[2:]])
        np.testing.assert_array_equal(read_column(path, "SG1"), WAVE)


@pytest.mark.parametrize("timed", [True, False])
def test_labview_with_its_settings_before_each_segment(tmp_path, any_chunks, timed):
    end, rows = "***End_of_Header***\t", []
    for first in (0, 300):
        rows += ["\t", "Channels\t1\t", "Date\t2024/03/14\t", f"Time\t10:0{first // 300}:00,0\t", "Delta_X\t0.2\t", end]
        rows += [
            "X_Value\tSG1\tComment",
            *(f"{row / 5 if timed else ''}\t{WAVE[row]}" for row in range(first, first + 300)),
        ]
    path = write(tmp_path, ["LabVIEW Measurement\t", "Date\t2024/03/14", "Time\t09:59:51,3", end, *rows])
    assert_series(result := gauge(path, timezone="UTC"), WAVE, TEN)
    assert result.notes == ""


@pytest.mark.parametrize("code", [-1_000_000, -7999, 7999, -6999])
def test_an_overflow_code_is_missing_in_any_column(tmp_path, code):
    values = np.where(np.arange(600) // 20 == 15, code, WAVE)
    path = write(tmp_path, ["t,SG1,ws", *(f"{row * 600},{value},8" for row, value in enumerate(values))])
    power = Request(ScadaSource(wind_speed="ws", power="SG1", start=TEN), ("SG1",), "T01", *WINDOW)
    for result in (read_column(path, "SG1"), gauge(path, start=TEN).values[0], read(path, power).values[0]):
        np.testing.assert_array_equal(result, np.where(values == code, np.nan, WAVE))


def test_a_moment_that_reaches_an_overflow_code_keeps_its_peaks(tmp_path):
    moments = np.tile([0, 1e6, 0, -1e6], 50)
    np.testing.assert_array_equal(read_column(write(tmp_path, ["M", *map(str, moments)]), "M"), moments)


def test_any_number_of_threads_gives_the_same_samples_and_notes(tmp_path, monkeypatch):
    rows = lines()
    rows[60], rows[140:140] = rows[60] + ",9", ["# a comment", rows[0]]
    path = write(tmp_path, rows)
    path.write_bytes(path.read_bytes()[:-12])
    monkeypatch.setattr(limits, "BLOCK_BYTES", 500)
    results = []
    for cores in (1, 4):
        monkeypatch.setattr(pa, "cpu_count", lambda cores=cores: cores)
        results.append(read(path))
    np.testing.assert_equal(*map(vars, results))
    assert len(results[0].time) == 198 and "line 61" in results[0].notes and "last line (203)" in results[0].notes
