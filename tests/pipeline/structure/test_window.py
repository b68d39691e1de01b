import tomllib
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from connectors.settings.farm import Farm
from flows.replay.computed import with_windows
from pipeline.signals.samples import Samples
from pipeline.simulation.monopile import State
from pipeline.spans import FOREVER
from pipeline.structure.cells import add_to_cells, with_cells_added
from pipeline.units import RECORD_US
from tests.monopiles import (
    LAND_TOML,
    LARGE_TOML,
    OC3,
    PARKED,
    PRODUCING,
    farm_text,
    gauge_readings,
    range_ratio,
    simulate,
    structure_of,
)

SWELL = State(6, 2.5, 8, 200, 290)


def computed(frame, elevation=-20, **settings):
    """The stress of all records in a row, and the readings of each."""
    [turbine] = Farm(**tomllib.loads(farm_text(welds=(elevation,), **settings))).turbines
    time_us = frame.timestamp.dt.as_unit("us").astype("int64").to_numpy()
    samples = Samples(time_us, np.ascontiguousarray(frame[list(turbine.strain_columns)].to_numpy().T))
    windows = [window for *_, window in with_windows(turbine, samples.split(RECORD_US), [(0, FOREVER)])]
    return np.hstack([window.stress(elevation) for window in windows]), [window.readings for window in windows]


@cache
def _sound(state, records):
    return simulate([state] * (records + 1), elevations=(-20, -30, 50), rate_hz=20)


def sound(state=PRODUCING, records=1):
    frame, true = _sound(state, records)
    return frame.copy(), true


def errors(stress, true):
    """The error at each sample, in standard deviations of the true stress, less any constant."""
    error = (stress - true)[1:]
    return np.linalg.norm(error - np.median(error, axis=1, keepdims=True), axis=0) / true.std(axis=1).max()


def test_cells_hold_the_means_of_a_line_and_give_it_back_at_any_stamps():
    time_us = np.cumsum(np.random.default_rng(0).integers(5_000, 400_000, 200))
    line, cells = np.outer([0, 2, -1], time_us / 1e6), np.zeros((3, 500))
    add_to_cells(time_us, line, 0, 10**6, cells)
    whole = cells[0] > 0.999
    assert cells[0].sum() == pytest.approx(np.ptp(time_us) / 1e5)
    assert cells[1, whole] == pytest.approx(2 * (np.flatnonzero(whole) + 0.5) / 10)
    inner = np.ascontiguousarray(line[:, 20:-20])
    assert with_cells_added(time_us[20:-20], inner, np.full(3, 2.0), 0, cells) == pytest.approx(3 * inner)


@pytest.mark.parametrize("state", [PRODUCING, PARKED, SWELL])
def test_the_stress_on_a_larger_pile_is_the_true_one(state):
    frame, true = simulate([state] * 2, structure_of(LARGE_TOML), (-35, -48), thrust_kn=2000)
    for elevation in (-35, -48):
        stress, _ = computed(frame, elevation, structure=LARGE_TOML)
        assert range_ratio(stress, true[elevation]) == pytest.approx(1, abs=0.03)
        assert stress[1:].mean(axis=1) == pytest.approx(true[elevation][1:].mean(axis=1), abs=0.1)


@pytest.mark.parametrize("elevation", [0, 45])
def test_on_land_a_ring_alone_is_enough(elevation):
    frame, true = simulate([PRODUCING] * 2, structure_of(LAND_TOML), (elevation,), thrust_kn=300)
    stress, _ = computed(frame, elevation, structure=LAND_TOML, accelerometer=None)
    assert 0.99 < range_ratio(stress, true[elevation]) < 1.06


@pytest.mark.parametrize("state", [PRODUCING, PARKED, SWELL])
@pytest.mark.parametrize("elevation", [-20, -30])
def test_in_water_a_ring_alone_is_on_the_safe_side(state, elevation):
    frame, true = sound(state)
    assert 0.99 < range_ratio(computed(frame, elevation, accelerometer=None)[0], true[elevation]) < 1.7


def test_nothing_shows_at_the_edge_between_two_records():
    frame, true = sound(records=2)
    error = errors(computed(frame)[0], true[-20])
    assert error[12_000 - 100 : 12_000 + 100].max() <= error[1000:11_000].max() < 0.15
    # The same samples five minutes later meet the edges elsewhere.
    later, _ = computed(frame.assign(timestamp=frame.timestamp + pd.Timedelta(minutes=5)))
    assert np.abs(later - computed(frame)[0])[1:].max() < 0.02


@pytest.mark.parametrize(("every_s", "hole_s"), [(300, 45), (100, 3), (40, 0.3)])
def test_a_gap_makes_no_false_cycle(every_s, hole_s):
    frame, true = sound(PARKED, 2)
    kept = (np.arange(len(frame)) / 20 + 2) % every_s >= hole_s
    stress, true = computed(frame[kept])[0], true[-20][:, kept]
    assert errors(stress, true).max() < 0.6
    assert range_ratio(stress, true, slope=5) == pytest.approx(1, abs=0.015)


@pytest.mark.parametrize("columns", [["G2"], ["ax"]])
def test_a_step_or_a_spike_in_a_sensor_sets_nothing_swinging(columns):
    frame, true = sound(records=2)
    size, limit = (60, 0.4) if columns == ["G2"] else (1, 1.0)  # the second is that of a ring alone
    frame.loc[12_000:, columns] += size
    frame.loc[5000, columns] += 3 * size
    stress, readings = computed(frame)
    assert readings[0].resolved[columns == ["ax"]].faults == ((columns[0], "spike", 1),)
    true = np.delete(true[-20], [5000] * (columns == ["G2"]), axis=1)
    assert max(errors(stress[:, part], true[:, part]).max() for part in (slice(-12_000), slice(-12_000, None))) < limit


@pytest.mark.parametrize(("rate_hz", "late_ms"), [(5, 0), (12.5, 13), (64, 7)])
def test_an_accelerometer_may_have_stamps_of_its_own(rate_hz, late_ms):
    frame, true = sound(PARKED)
    seconds = np.arange(late_ms / 1000, 599.9, 1 / rate_hz)
    fine = {name: signal.resample_poly(frame[name], 10, 1, padtype="line") for name in ("ax", "ay")}
    own = pd.DataFrame({name: np.interp(seconds, np.arange(120_000) / 200, row) for name, row in fine.items()})
    own["timestamp"] = frame.timestamp[0] + pd.to_timedelta((seconds * 1e6).round(), unit="us")
    both = frame.drop(columns=["ax", "ay"]).merge(own, how="outer", on="timestamp", sort=True)
    stress, [readings] = computed(both)
    assert readings.resolved[0].flags == ()
    assert range_ratio(stress, true[-20]) == pytest.approx(1, abs=0.03)


def test_what_an_accelerometer_reads_below_its_lowest_frequency_is_not_believed():
    frame, true = sound(SWELL)
    seconds = np.arange(len(frame)) / 20
    for name in ("ax", "ay"):
        frame[name] += 0.03 * np.sin(2 * np.pi * 0.065 * seconds)
    assert errors(computed(frame)[0], true[-20]).mean() > 0.4
    assert errors(computed(frame, accelerometer="above_hz = 0.09")[0], true[-20]).mean() < 0.25


@pytest.mark.parametrize("state", [PRODUCING, PARKED])
@pytest.mark.parametrize(
    ("matrix", "reason"),
    [
        (-np.eye(2), "reversed"),
        (np.diag([1, -1]), "reversed"),
        (np.eye(2) / 9.81, "low_gain"),
        (0.75 * np.eye(2), "low_gain"),
        (1.3 * np.eye(2), "high_gain"),
        (np.array([[0.8, -0.6], [0.6, 0.8]]), "turned"),
        (0.88 * np.eye(2), None),
        (1.1 * np.eye(2), None),
    ],
)
def test_a_wrong_accelerometer_is_mended_or_left_out(state, matrix, reason):
    frame, true = sound(state)
    frame[["ax", "ay"]] = frame[["ax", "ay"]].to_numpy() @ matrix.T
    stress, [readings] = computed(frame)
    assert {fault for _, fault in readings.agreements[1].faults} == {reason} - {None}
    assert 0.97 < range_ratio(stress, true[-20]) < (1.4 if reason else 1.05)


@pytest.mark.parametrize(("noise", "seconds"), [(2.0, 60), (0.3, 8), (0.5, 350)])
def test_a_burst_of_noise_in_an_accelerometer_makes_no_cycles(noise, seconds):
    frame, true = sound(PARKED)
    frame.loc[3010 : 3009 + 20 * seconds, "ay"] += np.random.default_rng(0).normal(0, noise, 20 * seconds)
    stress, _ = computed(frame)
    assert 0.98 < range_ratio(stress, true[-20]) < 1.15


def test_the_ring_carries_on_without_a_jump_when_the_accelerometer_dies():
    frame, _ = sound(PARKED, 2)
    whole, alone = computed(frame)[0], computed(frame, accelerometer=None)[0]
    frame.loc[7000:, ["ax", "ay"]] = np.nan
    stress, _ = computed(frame)
    assert max(np.abs(stress - whole)[:, :6000].max(), np.abs(stress - alone)[:, 7000:].max()) < 1e-6
    assert np.abs(np.diff(stress[:, 6000:7100])).max() <= np.abs(np.diff(alone[:, 6000:7100])).max() * 1.1


def test_a_second_ring_takes_over_from_one_that_fails():
    frame, true = sound(records=2)
    diameter, wall = OC3.section_mm(50)
    upper = f'[[turbines.rings]]\nid = "Up"\nelevation_m = 50\nouter_diameter_mm = {diameter}\nwall_mm = {wall}\n'
    upper += 'gauge_face = "outer"\ngauges = { U1 = 0, U2 = 120, U3 = 240 }'
    frame = frame.assign(**gauge_readings(true[50], {"U1": 0, "U2": 120, "U3": 240}, np.random.default_rng(2)))
    frame.loc[12_000:, "G1"] = np.nan
    stress, readings = computed(frame, rest=upper)
    assert [list(one.usable) for one in readings] == [[0, 1, 2], [1, 2]]
    assert range_ratio(stress[:, :12_000], true[-20][:, :12_000]) == pytest.approx(1, abs=0.03)
    assert 0.98 < range_ratio(stress[:, 12_000:], true[-20][:, 12_000:]) < 1.1
