import bz2
import gzip
import lzma
import re
import zipfile

import numpy as np
import pytest

from connectors.readers import limits, read_column
from connectors.readers.text import delimited
from pipeline.errors import InputError
from tests.connectors.readers.support import GAUGES, TIMES, VALUES, assert_clean, lines, read, scada, strain, write

CLEAN = lines()


def comma(number):
    return f"{number:.2f}".replace(".", ",")


SAVED = {
    "semicolons and decimal commas": lines(";", number=comma),
    "tabs and decimal commas": lines("\t", number=comma),
    "bars": lines("|"),
    "quoted decimal commas": lines(number=lambda number: f'"{comma(number)}"'),
    "quoted thousands": lines(number='"{:,.2f}"'.format),
    "german thousands": lines(";", number=lambda number: f"{number:,.2f}".translate(str.maketrans(",.", ".,"))),
    "french thousands": lines(";", number=lambda number: f"{number:,.2f}".translate(str.maketrans(",.-", "\u202f,−"))),
    "fortran": lines(number=lambda number: f"{number:+.8E}".replace("E", "D")),
    "one blank, also inside the stamp": lines(" "),
    "aligned": lines("   ", number="{:12.2f}".format, names=("G 090", "G 210", "G 330")),
    "blank after the comma": lines(", "),
    "all quoted": [",".join(f'"{cell}"' for cell in row.split(",")) for row in CLEAN],
    "other case and spaces": lines(names=(" g090", "G210 ", "\u00a0g_330")),
    "units in the names": lines(names=("G090 [µε]", "G210 (um/m)", "G330[microstrain]")),
    "title and units": ["Tower 1, March 2024", "", CLEAN[0], "UTC,µm/m,µm/m,µm/m", *CLEAN[1:]],
    "long preamble": ["Channel,G090,G210,G330", *(f"Setting {n},1,2,3" for n in range(300)), "", *CLEAN],
    "commented names": ["# made by a logger", "# " + CLEAN[0], *CLEAN[1:50], "# restarted, 3 times", *CLEAN[50:]],
    "sep line": ["sep=;", *lines(";")],
    "empty rows": [*CLEAN[:9], "", ",,,", "  ", *CLEAN[9:], "", ""],
    "joined files": [*CLEAN[:100], "\ufeff" + CLEAN[0], *CLEAN[100:]],
    "separator after each row": [CLEAN[0], *(row + "," for row in CLEAN[1:])],
    "index column": [f"{n - 1 if n else ''},{row}" for n, row in enumerate(CLEAN)],
    "remarks on some rows": [
        row + {0: ",remark", 3: ',"two\nlines"', 70: ',6" pipe'}.get(n, "") for n, row in enumerate(CLEAN)
    ],
    "rows numbered by R": [CLEAN[0], *(f'"{n}",{row}' for n, row in enumerate(CLEAN[1:], 1))],
    "each line in quotes": [f'"{row}"' for row in CLEAN],
    "stray quote": [row + {0: ",remark", 70: ',"oops'}.get(n, ",ok") for n, row in enumerate(CLEAN)],
    "newest first": [CLEAN[0], *CLEAN[:0:-1]],
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_clean_result(tmp_path, any_chunks, way):
    path = write(tmp_path, SAVED[way])
    result = read(path)
    assert_clean(result)
    assert result.notes == ""
    np.testing.assert_array_equal(read_column(path, "g210"), VALUES[1])


@pytest.mark.parametrize("end", ["\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Süd") for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman")),
        ("cp1251", "Датчик"),
        ("shift_jis", "ひずみ"),
    ],
)
def test_any_encoding_and_line_end(tmp_path, any_chunks, encoding, name, end):
    names = (name, *GAUGES[1:])
    assert_clean(read(write(tmp_path, lines(names=names), encoding=encoding, end=end), strain(names)))


def test_a_clean_file_is_never_split_line_by_line(tmp_path, monkeypatch):
    monkeypatch.delattr(delimited._Text, "_by_line")
    assert_clean(read(write(tmp_path, CLEAN)))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_compression_is_known_by_content(tmp_path, any_chunks, pack):
    path = write(tmp_path, CLEAN)
    path.write_bytes(pack(path.read_bytes()))
    assert_clean(read(path))


def zipped(folder, members):
    with zipfile.ZipFile(folder / "data.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in members.items():
            archive.writestr(name, "\n".join(rows))
    return folder / "data.zip"


def test_a_zip_gives_all_its_tables_and_names_what_else_it_holds(tmp_path):
    members = {"b.csv": CLEAN[:1] + CLEAN[90:], "a.csv": CLEAN[:90], "__MACOSX/._a.csv": ["x"], "readme.txt": ["Hi"]}
    result = read(zipped(tmp_path, members))
    assert_clean(result)
    assert "1 part skipped (readme.txt" in result.notes


def test_a_zip_of_several_turbines_needs_member(tmp_path):
    path = zipped(tmp_path, {"T01.csv": CLEAN, "T02.csv": lines(names=GAUGES[::-1])})
    with pytest.raises(InputError, match=r"T02\.csv: it gives other values than T01\.csv.*member"):
        read(path)
    assert_clean(read(path, strain(member="{turbine}*")))


@pytest.mark.parametrize("cell", ["", "NAN", '"NAN"', "MM", "inf", "-999", "9999.0", "#N/A", "9.9e37", "ERR", "1.2.3"])
def test_a_missing_value_costs_one_sample(tmp_path, cell):
    stamp, _, *others = CLEAN[50].split(",")
    result = read(write(tmp_path, [*CLEAN[:50], ",".join([stamp, cell, *others]), *CLEAN[51:]]))
    expected = VALUES.copy()
    expected[0, 49] = np.nan
    np.testing.assert_array_equal(result.values, expected)
    assert (f"line 51: '{cell}'" in result.notes) == (cell in ("ERR", "1.2.3"))


@pytest.mark.parametrize("tail", [b"", b"\0" * 3000])
@pytest.mark.parametrize("lost", [2, 5, 12, 30])
def test_a_cut_off_line_gives_no_false_value(tmp_path, any_chunks, lost, tail):
    path = write(tmp_path, CLEAN)
    path.write_bytes(path.read_bytes()[:-lost] + tail)
    result = read(path)
    np.testing.assert_array_equal(result.values[:, :199], VALUES[:, :199])
    assert len(result.time) == 199 or np.isnan(result.values[2, 199])
    assert "zero bytes" in result.notes if tail else "last line (201) is cut off" in result.notes


def test_a_whole_last_line_needs_no_line_end(tmp_path):
    (tmp_path / "data.csv").write_text("\n".join(CLEAN))
    assert_clean(read(tmp_path / "data.csv"))


def test_a_cut_off_gzip_gives_what_it_has(tmp_path):
    path = write(tmp_path, CLEAN)
    path.write_bytes(gzip.compress(path.read_bytes())[:-500])
    result = read(path)
    assert 100 < len(result.time) < 200 and "compressed data is cut off" in result.notes
    np.testing.assert_array_equal(result.values, VALUES[:, : len(result.time)])


def test_rows_whose_cells_slipped_and_totals_are_left_out_and_named(tmp_path, any_chunks):
    stamp, _, *others = CLEAN[60].split(",")
    path = write(tmp_path, [*CLEAN[:60], ",".join([stamp, *others]), *CLEAN[61:], "Total,1,2,3"])
    result = read(path)
    np.testing.assert_array_equal(result.time, np.delete(TIMES, 59))
    assert "too many cells left out (line 61)" in result.notes and "(line 202: 'Total')" in result.notes
    notes = []
    np.testing.assert_array_equal(read_column(path, "G090", notes), np.delete(VALUES[0], 59))
    assert "; ".join(notes) == result.notes


def test_unreadable_stamps_at_the_top_are_named_too(tmp_path):
    result = read(write(tmp_path, [CLEAN[0], *["####,1,2,3", "no fix,1,2,3"] * 3, *CLEAN[1:]]))
    assert_clean(result)
    assert "6 rows without a readable stamp" in result.notes


def test_thousands_or_decimals_are_never_guessed(tmp_path):
    path = write(tmp_path, ["timestamp;G090", "2024-01-01 00:00:00;1.234", "2024-01-01 00:00:01;987"])
    with pytest.raises(InputError, match=r"'1\.234' may have a decimal mark.*decimal ="):
        read(path, strain(["G090"]))
    assert read(path, strain(["G090"], decimal=",")).values.tolist() == [[1234, 987]]
    assert read(path, strain(["G090"], decimal=".")).values.tolist() == [[1.234, 987]]


def test_an_absent_column_is_missing_and_named(tmp_path):
    result = read(write(tmp_path, CLEAN), strain(["G330", "G000", "G090"]))
    np.testing.assert_array_equal(result.values, [VALUES[2], np.full(200, np.nan), VALUES[0]])
    assert result.notes == "no column 'G000'"


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "is empty"),
        (lines(names=("G091", "B", "C")), "no column 'G090'.*Did you mean 'G091'"),
        (lines(names=("G090", "G090", "G330")), "could be column 2 .* or column 3"),
        (["when" + CLEAN[0][9:], *CLEAN[1:]], "no time column 'timestamp'"),
        (lines(number=comma), "line 2 has 7 cells under 4 names"),
        (lines(number="{:.2f} µε".format), "line 2: .* in column 'G090' is not a number"),
        (lines(stamp=lambda at: f"{at:%M:%S.%f}"[:-5]), "time"),
        (lines(stamp=lambda at: f"{at:%H:%M:%S.%f}"), "time of day without a date"),
        ([*CLEAN[:100], *lines(names=GAUGES[::-1])], "line 101 starts a table with other columns"),
        ([CLEAN[0], "s,MPa,MPa,MPa", *CLEAN[1:]], "declared in 'MPa', but the settings say unit = \"microstrain\""),
        (['{"timestamp": 1, "G090": 2}'], "JSON"),
        (["x" * (3 << 20)], "longer than the limit of 1 MB"),
        ([",".join(["1"] * 10_001)] * 2, "10001 columns, and the limit is 10000"),
        (["timestamp,G090", *(f"1704067200.{n:06},{n}" for n in range(50))], "limit is 20000 Hz"),
    ],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, rows, message):
    with pytest.raises(InputError, match=rf"data\.csv: .*{message}"):
        read(write(tmp_path, rows))


def test_a_wrong_label_can_be_overruled(tmp_path):
    assert_clean(read(write(tmp_path, [CLEAN[0], "s,mV/V,mV/V,mV/V", *CLEAN[1:]]), strain(ignore_file_units=True)))


def test_a_packing_bomb_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PACKING_RATIO_FROM_BYTES", 1 << 20)
    (tmp_path / "data.gz").write_bytes(gzip.compress(CLEAN[0].encode() + b"\n" * (8 << 20)))
    with pytest.raises(InputError, match="more than 500 times its size"):
        read(tmp_path / "data.gz")


def test_conditions_lose_their_fills_and_take_our_units(tmp_path):
    rows = ["timestamp,ws [km/h],dir,P (MW)", "2024-01-01 00:00,108,99,2.5", "2024-01-01 00:10,99.0,999,-999"]
    result = read(write(tmp_path, rows), scada(wind_direction="dir", power="P"))
    np.testing.assert_allclose(result.values, [[30, np.nan], [99, np.nan], [2500, np.nan]])
    assert "converted from km/h to m/s" in result.notes and "1 row without wind speed" in result.notes


def test_the_settings_replace_the_usual_codes(tmp_path):
    path = write(tmp_path, ["timestamp,G090", "1704067200,-999", "1704067201,-7999"])
    np.testing.assert_array_equal(read(path, strain(["G090"], missing_values=[-7999])).values, [[-999, np.nan]])


def test_one_file_may_hold_all_turbines(tmp_path, any_chunks):
    ids = ("T01", "T010", "7")
    rows = [f"{1704067200 + 600 * n},{name},{at + n / 100}" for n in range(60) for at, name in enumerate(ids)]
    path = write(tmp_path, ["timestamp,Turbine,ws", *rows])
    np.testing.assert_allclose(read(path, scada(id_column="turbine")).values[0], np.arange(60) / 100)
    np.testing.assert_allclose(
        read(path, scada(id_column="turbine", id_value="007")).values[0], 2 + np.arange(60) / 100
    )
    with pytest.raises(InputError, match="no row has 'T9' in column 'Turbine', which holds T01, T010, 7"):
        read(path, scada(id_column="turbine", id_value="T9"))
    with pytest.raises(InputError, match='Set id_column = "Turbine"'):
        read(path, scada())
    with pytest.raises(InputError, match="set id_column"):
        read(write(tmp_path, ["timestamp,which,ws", *rows]), scada())


@pytest.mark.parametrize(
    ("rows", "name", "expected"),
    [
        (["load", "1,5", "-2,25", "3"], "load", [1.5, -2.25, 3]),
        (["load", "NaN", "1", "", "2"], "load", [np.nan, 1, np.nan, 2]),
        (["1 5", "2 7", "3 6"], "2", [5, 7, 6]),
        (["time,x", "0.2,3", "0.1,2", "0,1"], "x", [1, 2, 3]),
        (["time,x", "0,1", "1,2", "2,3", "0,4", "1,5", "2,6"], "x", [1, 2, 3, 4, 5, 6]),
        (["time,x", "0,1", "1,2", "2,3", "1,2", "2,3", "3,4"], "x", [1, 2, 3, 4]),
    ],
)
def test_a_column_needs_no_settings(tmp_path, rows, name, expected):
    np.testing.assert_array_equal(read_column(write(tmp_path, rows), name), expected)


@pytest.mark.parametrize(
    ("name", "m_s"), [("ws_kmh", 10), ("Wind speed, mph", 16.09344), ("ws [km h-1]", 10), ("ws_W", 36)]
)
def test_a_unit_at_the_end_of_a_name_counts(tmp_path, name, m_s):
    path = write(tmp_path, [f"timestamp;{name}", "2024-04-03 10:00;36"])
    assert read(path, scada(wind_speed=name)).values[0, 0] == pytest.approx(m_s)
    assert read(path, scada(wind_speed=name, ignore_file_units=True)).values[0, 0] == 36


@pytest.mark.parametrize(("unit", "value"), [("°C", 10), ("°F", 50), ("K", 283.15)])
def test_a_temperature_is_read_in_celsius(tmp_path, unit, value):
    path = write(tmp_path, [f"timestamp,G,T [{unit}]", f"2024-04-03 10:00,7,{value}"])
    assert read(path, strain(["G", "T"])).values[:, 0] == pytest.approx([7, 10])


def test_a_decimal_mark_that_the_numbers_contradict_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'does not fit decimal = ","'):
        read(write(tmp_path, lines(number="{:.3f}".format)), strain(decimal=","))


def test_points_that_may_all_mark_thousands_are_named(tmp_path):
    path = write(tmp_path, lines(";", number=lambda value: f"{5 + value / 1000:.3f}"))
    assert "set decimal" in read(path).notes and read(path, strain(decimal=".")).notes == ""
    path.write_text(re.sub(r";\d\.\d{3}", ";5.5", path.read_text(), count=1))
    assert read(path).notes == ""


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        (["Setting: none"] * 1100 + lines(), {}, "first 1000 lines, which is the limit"),
        ([lines()[0], *lines(" ")[1:]], {}, "separator"),
        (lines(), {"separator": ";"}, "each row is one cell"),
    ],
)
def test_a_table_that_is_not_understood_names_the_cause(tmp_path, rows, settings, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path, rows), strain(**settings))


def test_an_index_without_a_name_is_the_time(tmp_path):
    assert_clean(read(write(tmp_path, [",G090,G210,G330", *lines()[1:]])))
