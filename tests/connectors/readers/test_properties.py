"""Whatever the bytes, reading ends in a result or in a refusal that names the file."""

import gzip
from datetime import datetime, timedelta, timezone

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.readers import index_parts, read_column, read_part
from connectors.readers.survey import survey
from connectors.readers.text.numbers import read_numbers
from connectors.readers.times.dates import spell_out
from pipeline.errors import InputError
from tests.connectors.readers.support import START, TIMES, VALUES, lines, read, scada, strain, us
from tests.connectors.readers.test_formats import UTC_US, WAVEFORM, outb, parquet, tdms, workbook

REQUESTS = [
    strain(["G090", "My"], unit="kNm", start=START, timezone="Europe/Berlin"),
    scada(wind_speed="G210", time=None),
]
CELLS = st.sampled_from(
    [
        "timestamp",
        "G090",
        "G210",
        "Date",
        "Time",
        "turbine",
        "",
        " ",
        '"',
        "#",
        "1",
        "-2.5",
        "1,234",
        "1e999",
        "NaN",
        "\0",
        "2024-10-27 02:30:00",
        "2024-01-01T00:00:00Z",
        "03/04/2024",
        "31.02.2024 25:61",
        "12:30:00",
        "0001-01-01 00:00",
        "45000.5",
        "1704067200",
        "9" * 25,
        "20240101",
        "µε",
        "\r",
        "٣",
        "1 Jan 24",
        "YY",
        "sep=",
        "9999-12-31 23:59-12:00",
    ]
) | st.text(max_size=4)
LIBRARY_STARTS = (b"PK", b"PAR1", b"TDSm", b"MATLAB", b"\xd0\xcf")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any")


def by_parts(path):
    return [read_part(path, REQUESTS[0], part.index, []) for part in index_parts(path, REQUESTS[0]) or ()]


def ends_well(path, content):
    path.write_bytes(content)
    readings = [lambda path, request=request: read(path, request) for request in REQUESTS]
    for reading in (*readings, by_parts, survey, lambda path: read_column(path, "G090")):
        try:
            reading(path)
        except InputError as error:
            assert str(error).startswith(f"{path}: ")
            # Only a library's failure is reported as damage.
            assert content.startswith(LIBRARY_STARTS) or not error.__cause__


@given(st.lists(st.lists(CELLS, max_size=4), max_size=8), st.sampled_from(",;\t "), st.booleans())
def test_any_grid_of_cells(folder, rows, separator, named):
    rows = [["timestamp", "G090", "G210"]] * named + rows
    ends_well(folder / "grid", "\n".join(separator.join(row) for row in rows).encode())


EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 30), st.binary(max_size=4) | CELLS.map(str.encode)), max_size=4
)


def edited(content, edits):
    for share, removed, added in edits:
        at = int(share * len(content))
        content = content[:at] + added + content[at + removed :]
    return content


@given(st.sampled_from(["csv", "day first", "gzip", "outb"]), EDITS)
def test_any_damage_to_a_file_of_our_own_parsers(folder, kind, edits):
    rows = lines(";", lambda at: f"{at:%d/%m/%Y %H:%M:%S}") if kind == "day first" else lines()
    text = "\n".join(rows[:60]).encode()
    content = {"gzip": gzip.compress(text, mtime=0), "outb": outb(folder, 1).read_bytes()}.get(kind, text)
    ends_well(folder / "damaged", edited(content, edits))


@pytest.mark.parametrize("share", [0.01, 0.3, 0.6, 0.99])
def test_a_library_format_that_is_cut_off(folder, share):
    for path in (
        parquet(folder, pa.array(TIMES, UTC_US)),
        tdms(folder, [(("a", "G090"), VALUES[0], WAVEFORM | {"unit_string": "kNm"})], segments=4),
        workbook(folder, data=[["timestamp", "G090"], [START, 1]]),
    ):
        ends_well(path, path.read_bytes()[: int(share * path.stat().st_size)])


@given(st.lists(st.tuples(st.datetimes(datetime(1900, 1, 1), datetime(2200, 1, 1)), st.integers(-48, 56)), min_size=1))
def test_stamps_agree_with_the_standard_library(pairs):
    moments = [moment.replace(tzinfo=timezone(timedelta(minutes=15 * quarters))) for moment, quarters in pairs]
    times = spell_out(pa.array([moment.isoformat() for moment in moments])).times(None)
    np.testing.assert_allclose(times, [us(moment) for moment in moments], rtol=0, atol=1)


@given(st.lists(st.integers(-(10**12), 10**12), min_size=1), st.sampled_from([",.", ".,", " ,", "'."]))
def test_grouped_numbers_come_back(cents, marks):
    cells = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
    out = np.empty(len(cells))
    read_numbers(pa.array(cells), out)
    assert out.tolist() == [cent / 100 for cent in cents]
