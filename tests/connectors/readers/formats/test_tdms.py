import struct
from datetime import timedelta

import numpy as np
import pytest

from connectors.readers import read_column
from pipeline.errors import InputError
from tests.connectors.readers.loggers import TEN, WAVE, tdms, waveform
from tests.connectors.readers.support import assert_series, gauge, us

STAMPS = np.datetime64(TEN, "us") + np.arange(600) * np.timedelta64(200, "ms")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "log.tdms"


@pytest.mark.parametrize(
    ("second", "begins_s", "step_s"),
    [
        (waveform(TEN + timedelta(hours=4)), 14_400, 0.2),
        (waveform(TEN + timedelta(hours=4), 0.5), 14_400, 0.5),
        (waveform(step=0.5), 120, 0.5),
        (waveform(wf_start_offset=900.0), 900, 0.2),
        (waveform(TEN + timedelta(seconds=119.7)), 120, 0.2),
        (waveform(), 120, 0.2),
        ({}, 120, 0.2),
    ],
    ids=["restart", "restart at another rate", "another rate", "offset", "jitter", "the same again", "nothing"],
)
def test_each_segment_has_its_own_start_and_rate(path, any_chunks, second, begins_s, step_s):
    first = [("a/other", WAVE[:7], {}), ("a/SG1", WAVE[:300], waveform(wf_start_offset=0.0))]
    tdms(path, first, [("a/SG1", WAVE[300:], {})], [("a/SG1", WAVE, second)], [("a/SG1", WAVE[:50], {})])
    seconds = np.append(np.arange(600) * 0.2, begins_s + np.arange(650) * step_s)
    result = gauge(path)
    np.testing.assert_array_equal(result.time, us(TEN) + np.rint(seconds * 1e6))
    np.testing.assert_array_equal(result.values[0], np.concatenate([WAVE, WAVE, WAVE[:50]]))
    assert result.notes == ""


def test_an_index_that_is_older_than_the_data_is_not_used(path):
    tdms(path, [("a/SG1", WAVE[:100], waveform())], index_file=True)
    tdms(path, [("a/SG1", WAVE[100:], {})], mode="a")
    assert path.with_suffix(".tdms_index").exists()
    assert_series(gauge(path), WAVE, TEN)


@pytest.mark.parametrize(("unit", "step"), [("ms", 200.0), ("µs", 2e5), ("min", 0.2 / 60), ("s", 0.2), ("", 0.2)])
def test_the_step_is_in_the_unit_that_the_file_gives(path, unit, step):
    assert_series(gauge(tdms(path, [("a/SG1", WAVE, waveform(step=step, wf_xunit_string=unit))])), WAVE, TEN)


def test_a_spectrum_has_no_time(path):
    with pytest.raises(InputError, match="time column is not evident"):
        gauge(tdms(path, [("a/SG1", WAVE, waveform(wf_xunit_string="Hz"))]))


@pytest.mark.parametrize("times", [STAMPS, np.arange(600) * 0.2], ids=["stamps", "seconds"])
@pytest.mark.parametrize("own", [waveform(step=1.0), {}], ids=["as a waveform", "bare"])
def test_a_channel_of_times_beats_the_step_that_labview_writes_by_default(path, times, own):
    assert_series(gauge(tdms(path, [("a/Time", times, own), ("a/SG1", WAVE, waveform(step=1.0))])), WAVE, TEN)


def test_two_times_that_disagree_need_a_choice(path):
    tdms(path, [("a/Time", STAMPS, {}), ("a/SG1", WAVE, waveform(step=0.5))])
    with pytest.raises(InputError, match=r'give different times.*time = "a/Time" or time = "waveform time"'):
        gauge(path)
    assert_series(gauge(path, time="a/Time"), WAVE, TEN)
    assert_series(gauge(path, time="waveform time"), WAVE, TEN, 0.5)


def test_each_group_goes_by_its_own_channel_of_times(path):
    later = STAMPS + np.timedelta64(1, "h")
    tdms(path, [("a/Time", STAMPS, {}), ("a/SG0", WAVE, {}), ("b/Time", later, {}), ("b/SG1", WAVE, {})])
    assert_series(gauge(path), WAVE, TEN + timedelta(hours=1))


def scale(kind, slope=0.5):
    numbers = {"Linear_Slope": slope, "Linear_Y_Intercept": 10.0, "Scale_Type": kind}
    own = {f"NI_Scale[0]_{name}": value for name, value in numbers.items()}
    return waveform(NI_Scaling_Status="unscaled", NI_Number_Of_Scales=1, **own)


def test_raw_counts_are_scaled_or_refused(path):
    counts = np.arange(600, dtype=np.int16)
    tdms(path, [("a/SG1", counts, scale("Linear")), ("a/SG2", counts, scale("Reciprocal"))])
    assert_series(gauge(path), 10 + counts / 2, TEN)
    with pytest.raises(InputError, match=r"raw counts.*'Reciprocal'"):
        read_column(path, "SG2")
    tdms(path, [("a/SG1", counts, scale("Linear"))], [("a/SG1", counts, scale("Linear", slope=2.0))])
    with pytest.raises(InputError, match="changes its scale or unit at sample 601"):
        gauge(path)


@pytest.mark.parametrize("tail", [bytes(4096), b"\xff" * 90, b"TDSm\x0e" + bytes(500), b"TDS"])
def test_a_damaged_tail_loses_nothing_before_it(path, tail):
    tdms(path, [("a/SG1", WAVE[:300], waveform())], [("a/SG1", WAVE[300:], {})])
    path.write_bytes(path.read_bytes() + tail)
    result = gauge(path)
    assert_series(result, WAVE, TEN)
    assert result.notes == f"its last {len(tail):,} bytes are damaged, and were left out"


def test_big_endian_segments_with_several_chunks_and_no_metadata(path):
    def text(words):
        return struct.pack(">I", len(words)) + words

    def segment(values, start_s=None):
        metadata = b""
        if start_s is not None:
            metadata = struct.pack(">I", 1) + text(b"/'a'/'SG1'") + struct.pack(">IIIQI", 20, 10, 1, 100, 2)
            metadata += text(b"wf_increment") + struct.pack(">Id", 10, 0.2)
            metadata += text(b"wf_start_time") + struct.pack(
                ">IqQ", 0x44, us(TEN) // 10**6 + 2_082_844_800 + start_s, 0
            )
        data, contents = values.astype(">f8").tobytes(), 0x48 | (6 if metadata else 0)
        lengths = struct.pack(">IQQ", 4713, len(metadata + data), len(metadata))
        return b"TDSm" + struct.pack("<I", contents) + lengths + metadata + data

    path.write_bytes(segment(WAVE[:300], 0) + segment(WAVE[300:500]) + segment(WAVE[500:], 3600))
    assert (gauge(path).time[[499, 500]] - us(TEN)).tolist() == [99_800_000, 3_600_000_000]
