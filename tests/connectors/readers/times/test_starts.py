"""Time that is not in a column of dates: elapsed, by a rate, in a name or a header, or beside each channel."""

import zipfile
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from connectors.readers import index_parts, read_column
from pipeline.errors import InputError
from tests.connectors.readers.loggers import TEN, WAVE, tdms, waveform
from tests.connectors.readers.support import assert_series, gauge, read, scada, strain, us, write

ROWS = [f"{row / 5:.1f},{value}" for row, value in enumerate(WAVE)]
BARE = ["SG1", *map(str, WAVE)]


@pytest.mark.parametrize(
    ("name", "spelling", "zone"),
    [
        ("T01_20240314_100000.csv", "%Y%m%d_%H%M%S", None),
        ("12345678_999999_2024-03-14 11h00 (2).csv", "%Y-%m-%d %Hh%M", "Europe/Berlin"),
        ("a_99999999_999999_20240314_100000Z.csv", "%Y%m%d_%H%M%SZ", "Asia/Tokyo"),
        ("14Mar24_1200+0200.csv", "%d%b%y_%H%M%z", "Asia/Tokyo"),
    ],
)
def test_a_start_in_the_name_is_in_the_sources_zone(tmp_path, name, spelling, zone):
    assert_series(gauge(write(tmp_path, ["t,SG1", *ROWS], name), start_from_name=spelling, timezone=zone), WAVE, TEN)


def test_a_name_tells_when_the_file_began_even_if_its_time_runs_on_from_the_last_file(tmp_path):
    rows = [f"{600 + row / 5:.1f},{value}" for row, value in enumerate(WAVE)]
    with zipfile.ZipFile(tmp_path / "march.zip", "w") as archive:
        archive.writestr("T01_202403141000.csv", "\n".join(["t,SG1", *rows, ""]))
    assert_series(gauge(tmp_path / "march.zip", start_from_name="%Y%m%d%H%M"), WAVE, TEN)


def test_a_name_without_a_start_or_in_the_repeated_hour_is_refused(tmp_path):
    settings = {"start_from_name": "%Y%m%d_%H%M", "timezone": "Europe/Berlin"}
    with pytest.raises(InputError, match="name holds nothing like '%Y%m%d_%H%M'"):
        gauge(write(tmp_path, ["t,SG1", *ROWS]), **settings)
    with pytest.raises(InputError, match="hour that Europe/Berlin repeats"):
        gauge(write(tmp_path, ["t,SG1", *ROWS], "20241027_0210.csv"), **settings)
    for spelling in ("%H%M%S", "%Y%m%d%Q", "%Y%m%d-%d", "yyyymmdd"):
        with pytest.raises(ValidationError, match="spells no date"):
            strain(start_from_name=spelling)


@pytest.mark.parametrize(
    "header",
    [
        ["Start time: 2024-03-14 11:00:00", "Sample rate: 5 Hz", "End time: 2024-03-14 11:02:00"],
        ["# T0 =14.03.2024 11:00:00", "# dt =200 ms"],
        ["Date\t2024/03/14", "Time\t11:00:00,0", "Delta_X\t0,2"],
        ['"Start","2024-03-14T10:00:00Z"', "Sampling frequency [kHz],0.005"],
    ],
)
def test_a_header_gives_the_start_and_the_rate(tmp_path, header):
    assert_series(gauge(write(tmp_path, [*header, "t,SG1", *ROWS]), timezone="+01:00"), WAVE, TEN)
    assert_series(gauge(write(tmp_path, [*header, *BARE]), timezone="+01:00"), WAVE, TEN)
    assert_series(gauge(tmp_path / "data.csv", start=datetime(2020, 1, 1)), WAVE, datetime(2020, 1, 1))


def test_a_tdms_file_without_a_dated_waveform_starts_by_its_own_properties(tmp_path):
    path = tdms(tmp_path / "a.tdms", [("a/SG1", WAVE, waveform(None))], root={"datetime": np.datetime64(TEN, "us")})
    assert_series(gauge(path), WAVE, TEN)


def test_no_time_column_needs_a_rate_and_a_start(tmp_path, any_chunks):
    path = write(tmp_path, BARE)
    assert_series(gauge(path, start=TEN, rate_hz=5), WAVE, TEN)
    with pytest.raises(InputError, match="set rate_hz and start"):
        gauge(path, start=TEN)
    with pytest.raises(InputError, match="nothing tells when it began: set start"):
        gauge(path, rate_hz=5)


def clock(seconds):
    return f"{int(seconds // 3600):02}:{int(seconds // 60 % 60):02}:{seconds % 60:06.3f}"


CLOCKS = {
    "elapsed": (clock, TEN),
    "elapsed for days": (lambda seconds: clock(seconds + 99.99 * 3600), TEN - timedelta(hours=99.99)),
    "as pandas writes it": (lambda seconds: f"0 days {clock(seconds)}", TEN),
    "minutes that wrap": (lambda seconds: clock(seconds + 3540)[3:-2], TEN - timedelta(minutes=59)),
    "time of day": (lambda seconds: clock(seconds + 36_000), TEN),
    "time of day on a bare date": (lambda seconds: clock(seconds + 36_000), TEN.date()),
}


@pytest.mark.parametrize("spelling", CLOCKS)
def test_a_clock_without_a_date_counts_from_the_start(tmp_path, any_chunks, spelling):
    spell, start = CLOCKS[spelling]
    path = write(tmp_path, ["Time,SG1", *(f"{spell(row / 5)},{value}" for row, value in enumerate(WAVE))])
    assert_series(gauge(path, start=start), WAVE, TEN)
    with pytest.raises(InputError, match="time of day without a date"):
        gauge(path)


def test_a_time_of_day_runs_through_midnight(tmp_path, any_chunks):
    rows = [f"{clock((86_340 + row / 5) % 86_400)},{value}" for row, value in enumerate(WAVE)]
    start = datetime(2024, 3, 14, 23, 59)
    assert_series(gauge(write(tmp_path, ["Time,SG1", *rows]), start=start), WAVE, start)


def test_elapsed_time_that_starts_again_is_named_unless_the_rows_only_repeat(tmp_path, any_chunks):
    second = [f"{row / 5:.1f},{-value}" for row, value in enumerate(WAVE)]
    with pytest.raises(InputError, match="time starts again at row 601"):
        gauge(write(tmp_path, ["t,SG1", *ROWS, *second]), start=TEN)
    np.testing.assert_array_equal(read_column(tmp_path / "data.csv", "SG1"), np.append(WAVE, -WAVE))
    for rows in (ROWS + ROWS, ROWS[::-1], ROWS[300:] + ROWS[:300]):
        assert len(np.unique(gauge(write(tmp_path, ["t,SG1", *rows]), start=TEN).time)) == 600


@pytest.mark.parametrize(
    "names", ["Time [s];Temp;Time [s];SG1", "Time 1 - slow;Temp;Time 2 - fast;SG1", "time_Temp;Temp;time_SG1;SG1"]
)
@pytest.mark.parametrize("time", [None, "Time"])
def test_each_channel_goes_by_the_time_column_before_it(tmp_path, names, time):
    rows = [f"{f'{row};12.5' if row < 120 else ';'};{row / 5};{value}" for row, value in enumerate(WAVE)]
    path = write(tmp_path, [names, *rows])
    assert_series(result := gauge(path, time=time, start=TEN), WAVE, TEN)
    assert_series(gauge(path, "Temp", time=time, start=TEN), [12.5] * 120, TEN, 1)
    assert result.notes == ""


def test_parquet_with_a_time_for_each_channel_is_not_read_in_place(tmp_path):
    seconds = us(TEN) / 1e6 + np.arange(600) / 5
    pd.DataFrame({"Time": seconds + 99, "SG0": WAVE, "Time.1": seconds, "SG1": WAVE}).to_parquet(tmp_path / "a")
    assert index_parts(tmp_path / "a", strain(["SG1"], time="Time")) is None
    assert_series(gauge(tmp_path / "a", time="Time"), WAVE, TEN)


HOURS = [datetime(2024, 3, 14) + timedelta(hours=hour) for hour in range(30)]


def winds(folder, names, spelling, stamps=HOURS, **settings):
    rows = [f"{stamp.strftime(spelling)},8" for stamp in stamps]
    return read(write(folder, [f"{names},ws", *rows]), scada(**{"time": None} | settings))


@pytest.mark.parametrize(
    ("names", "spelling", "settings"),
    [
        ("Date,Time,AM/PM", "%m/%d/%Y,%I:%M:%S,%p", {}),
        ("Date,Time,", "%m/%d/%Y,%I:%M,%p", {"time": ["Date", "Time"]}),
        ("Date,Time,half", "%m/%d/%Y,%I:%M,%p", {"time": ["Date", "Time", "half"]}),
        ("timestamp,x,AMPM", "%Y-%m-%d %I:%M:%S,1,%p", {}),
        ("timestamp,half", "%Y-%m-%d %H:%M:%S,%p", {}),
        ("timestamp,half", "%Y/%j %I:%M,%p", {"time": "timestamp", "time_format": "%Y/%j %I:%M"}),
        ("timestamp,half", "%Y/%j %I:%M,%p", {"time": ["timestamp", "half"], "time_format": "%Y/%j %I:%M %p"}),
        ("Year,Month,Day,Hour,half", "%Y,%m,%d,%I,%p", {}),
        ("time (YYYY-MM-DD-HH)", "%Y-%m-%d-%H", {}),
        ("time", "%d.%m.%Y %H", {}),
    ],
)
def test_a_column_of_am_and_pm_and_stamps_to_the_hour(tmp_path, names, spelling, settings):
    assert winds(tmp_path, names, spelling, **settings).time.tolist() == [*map(us, HOURS)]


def test_a_named_month_between_two_short_numbers_is_not_guessed_in_silence(tmp_path):
    for spelling in ("%y-%b-%d %H:%M", "%d-%b-%y %H:%M"):
        assert winds(tmp_path, "time", spelling).time.tolist() == [*map(us, HOURS)]
    one_day = {"folder": tmp_path, "names": "time", "spelling": "%y-%b-%d %H:%M", "stamps": HOURS[:5]}
    assert "set date_order" in winds(**one_day).notes
    assert winds(**one_day, date_order="year-first").time[0] == us(HOURS[0])
    by_setting = winds(**one_day, date_order="month-first")
    assert (by_setting.time[0], by_setting.notes) == (us(datetime(2014, 3, 24)), "")


@pytest.mark.parametrize(
    "spell",
    [
        lambda seconds: f"{seconds:.2E}",
        lambda seconds: f"{seconds:.5E}",
        lambda seconds: f"{round(seconds, -2):.0f}",
        lambda seconds: f"{round(seconds + 2000, -3):.0f}",
        lambda seconds: f"{seconds / 86_400 + 25_569:.2f}",
    ],
)
def test_stamps_that_a_spreadsheet_rounded_are_refused_even_with_a_rate(tmp_path, spell):
    rows = [f"{spell(us(TEN) / 1e6 + row / 5)},{value}" for row, value in enumerate(WAVE)]
    with pytest.raises(InputError, match="lost their last digits"):
        gauge(write(tmp_path, ["time,SG1", *rows]), rate_hz=5, timezone="UTC")
