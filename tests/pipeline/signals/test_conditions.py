import numpy as np
import pytest

from pipeline.signals.conditions import hold, record_means
from pipeline.signals.samples import Samples
from pipeline.units import RECORD_US, SECOND_US


def test_seconds_are_averaged_onto_records_and_directions_as_vectors():
    wind = np.repeat([8.0, np.nan, 10.0, np.nan], [200, 200, 200, 600])
    samples = Samples(np.arange(1200) * SECOND_US, np.array([wind, np.tile([359.0, 1.0], 600)]))
    start, counts, means = record_means(samples, ["wind_speed_m_s", "yaw_deg"])
    assert (start.tolist(), counts.tolist()) == ([0, RECORD_US], [600, 600])
    assert means["wind_speed_m_s"] == pytest.approx([9, np.nan], nan_ok=True)
    assert means["yaw_deg"].tolist() == [0, 0]


@pytest.mark.parametrize(("backward", "first"), [(False, 0), (True, -5)])
def test_hourly_values_are_held_for_their_hour_but_not_over_a_gap(backward, first):
    hours = np.array([0, 1, 2, 3, 7, 8, 9])
    start, values = hold(hours * 6 * RECORD_US, hours.astype(float), backward)
    assert (start // RECORD_US).tolist() == [first + 6 * hour + step for hour in hours for step in range(6)]
    assert values.tolist() == np.repeat(hours, 6).tolist()


def test_a_gap_in_ten_minute_values_stays_a_gap():
    records = np.array([0, 1, 2, 3, 4, 10, 11, 12, 13])
    assert hold(records * RECORD_US, np.ones(9))[0].tolist() == (records * RECORD_US).tolist()


def test_the_scatter_of_minutes_pools_to_that_of_their_seconds():
    generator = np.random.default_rng(1)
    wind = 8 + np.cumsum(generator.normal(0, 0.2, 1200)).reshape(20, 60)
    sway = generator.normal(0, np.linspace(0.01, 0.2, 20)[:, None], (20, 60))
    minutes = np.array([wind.mean(axis=1), wind.std(axis=1), np.sqrt((sway**2).mean(axis=1))])
    names = ["wind_speed_m_s", "wind_speed_sd_m_s", "nacelle_acceleration_m_s2"]
    _, _, means = record_means(Samples(np.arange(20) * 60 * SECOND_US, minutes), names)
    assert means["wind_speed_sd_m_s"] == pytest.approx(wind.reshape(2, -1).std(axis=1))
    assert means["nacelle_acceleration_m_s2"] == pytest.approx(np.sqrt((sway.reshape(2, -1) ** 2).mean(axis=1)))


def test_a_deviation_of_ten_minutes_stays_as_it_is_also_without_its_mean():
    rows = np.array([[np.nan, 900.0, 800.0], [120.0, 80.0, np.nan], [np.nan, 10.0, 20.0]])
    _, _, means = record_means(Samples(np.arange(3) * RECORD_US, rows), ["power_kw", "power_sd_kw", "yaw_deg"])
    assert means["power_sd_kw"] == pytest.approx([120, 80, np.nan], nan_ok=True)
    assert means["yaw_deg"] == pytest.approx([np.nan, 10, 20], nan_ok=True)
