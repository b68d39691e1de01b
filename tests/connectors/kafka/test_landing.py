import pandas as pd
import pytest
from kafka import TopicPartition

from connectors.kafka.admission import Admission
from connectors.kafka.landing import Landing
from connectors.settings.farm import load_farm
from connectors.store.dead_letters import dead_letter_warnings, read_dead_letters
from connectors.store.raw import landed_files, read_landed
from pipeline.units import RECORD_US
from tests.connectors.kafka.records import NOW_US, START_US, live_farm, record, strain

FIRST = TopicPartition("strain", 0)


@pytest.fixture
def farm(tmp_path):
    return live_farm(tmp_path)


@pytest.fixture
def landing(farm):
    return Landing(farm.store, Admission(farm), within_s=1000)


def test_a_record_lands_as_one_file_with_its_last_message(farm, landing):
    for second in range(0, 600, 10):
        assert landing.land_due(second) == {}
        landing.add(record(strain(second), offset=second // 10), second, NOW_US)
    assert landing.safe_offsets() == {FIRST: 0}
    assert landing.land_due(600) == {"T01": START_US + RECORD_US}
    assert landing.safe_offsets() == {FIRST: 60}
    [path] = landed_files(farm.store, "T01", "strain")
    for engine in ("pyarrow", "fastparquet"):
        rows = pd.read_parquet(path, engine=engine)
        assert rows["G210"].tolist() == list(range(600))
        assert rows["time"].iloc[-1] == pd.Timestamp("2024-01-31T22:09:59Z")


def test_no_offset_is_safe_past_another_turbines_unwritten_message(landing):
    for offset, (key, second) in enumerate([("T01", 580), ("T02", 0), ("T01", 590)], 7):
        landing.add(record(strain(second), key, offset=offset), 0, NOW_US)
    assert list(landing.land_due(0)) == ["T01"]
    assert landing.safe_offsets() == {FIRST: 8}
    landing.land_all()
    assert landing.safe_offsets() == {FIRST: 10}


def test_what_was_read_before_a_rebalance_is_committed_with_no_further_message(landing):
    landing.add(record(strain(), offset=4), 0, NOW_US)
    landing.land_all()
    landing.forget_offsets()
    landing.read_up_to({FIRST: 5})
    assert landing.safe_offsets() == {FIRST: 5}
    landing.add(record(strain(10), offset=5), 0, NOW_US)
    landing.read_up_to({FIRST: 6})
    assert landing.safe_offsets() == {FIRST: 5}


def test_a_turbine_that_falls_quiet_has_its_last_record_counted(landing):
    landing.add(record(strain()), 0, NOW_US)
    assert landing.land_due(20) == {}
    assert landing.land_due(30) == {"T01": None}


def test_a_late_message_lands_soon_and_holds_back_no_finished_record(landing):
    landing.add(record(strain(1190)), 0, NOW_US)
    landing.land_due(0)
    landing.add(record(strain(20), offset=1), 1, NOW_US)
    assert landing.land_due(6) == {"T01": START_US + 2 * RECORD_US}


def test_files_span_neither_a_midnight_nor_untouched_records(farm, landing):
    for second in (0, 3000, 7195):
        landing.add(record(strain(second)), 0, NOW_US)
    landing.land_all()
    starts = [path.name[:17] for path in landed_files(farm.store, "T01", "strain")]
    assert starts == ["2024-01-31T220000", "2024-01-31T225000", "2024-01-31T235955", "2024-02-01T000000"]


def test_channels_named_as_the_tables_own_columns_stay_apart(farm, landing):
    channels = {"G090": [1], "time": [2], "time_": [3], "turbine": [4]}
    landing.add(record(strain(channels=channels)), 0, NOW_US)
    landing.land_all()
    [path] = landed_files(farm.store, "T01", "strain")
    assert read_landed(path, 0, list(channels)).values.tolist() == list(channels.values())


def test_a_dead_letter_holds_its_offset_until_written_and_is_kept_once(farm, landing):
    landing.add(record(b"\xff", b"../\x1b", offset=3), 0, NOW_US)
    assert landing.safe_offsets() == {FIRST: 3}
    landing.land_all()
    for offset in (3, 4):
        landing.add(record(b"\xff", b"../\x1b", offset=offset), 0, NOW_US)
    landing.land_all()
    assert landing.safe_offsets() == {FIRST: 5}
    letters = read_dead_letters(farm.store).to_pydict()
    assert (letters["offset"], letters["payload"]) == ([3, 4], ["\\xff"] * 2)
    assert dead_letter_warnings(farm.store)["../\\x1b"].startswith("2 Kafka messages")


@pytest.mark.parametrize("seconds", [10, 100], ids=["between messages", "within one"])
def test_a_clock_that_steps_back_lands_as_a_run_of_its_own(farm, landing, seconds):
    stamps = [START_US / 1e6 + second - 20.3 * (second >= 60) for second in range(100)]
    for offset, first in enumerate(range(0, 100, seconds)):
        body = {"time": stamps[first : first + seconds], "channels": strain(first, seconds)["channels"]}
        landing.add(record(body, offset=offset), 0, NOW_US)
    landing.land_all()
    runs = [read_landed(path, 0, ["G090"]).values[0].tolist() for path in landed_files(farm.store, "T01", "strain")]
    assert runs == [list(range(60)), list(range(60, 100))]


def test_a_message_that_names_an_earlier_id_lands_under_the_present_one(farm):
    farm.path.write_text(farm.path.read_text() + 'formerly = ["T9"]\n')
    landing = Landing(farm.store, Admission(load_farm(farm.path)), within_s=1000)
    landing.add(record(strain(), "T9"), 0, NOW_US)
    landing.land_all()
    assert len(landed_files(farm.store, "T02", "strain")) == 1
