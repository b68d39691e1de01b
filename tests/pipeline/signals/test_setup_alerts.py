import re

import numpy as np
import pandas as pd
import pytest

from pipeline.counting import RingCounter
from pipeline.signals.false_zero import false_zero
from pipeline.signals.gauge_gain import record_gain_errors
from pipeline.signals.setup_alerts import sensor_alerts
from pipeline.signals.summary import DEVIATIONS, MEANS
from pipeline.simulation.gauges import simulate_gauges
from pipeline.simulation.weather import START_US
from pipeline.units import RECORD_US
from tests.farms import at_angle, ring_stress
from tests.pipeline.signals.rig import FOUR, SIX, THREE, damage, direct_gauge, gauge_ring, moment_ring, stamped


def alerts_of(samples, ring):
    counter = RingCounter(ring, 0.5, 36_000, "")
    records = [counter.count(start, part) for start, part in samples.split(RECORD_US)]
    values = pd.DataFrame([record.values | {"samples": record.samples} for record in records])
    start, coverage = np.array([r.start_us for r in records]), np.array([r.coverage for r in records])
    columns = {name: column.to_numpy() for name, column in values.items()}
    found = sensor_alerts(start, coverage, [" ".join(record.flags) for record in records], columns, ring)
    return {alert.code: alert.text for alert in found}


def read(stress, angles=THREE):
    return np.array([at_angle(stress, angle) for angle in angles])


def outer(angles=THREE, **keys):
    return gauge_ring(angles, "MPa", gauge_face="outer", **keys)


@pytest.mark.parametrize(("rate_hz", "angles"), [(4, THREE), (10, FOUR), (20, SIX)])
def test_a_simulated_tower_with_gains_a_few_per_cent_apart_raises_nothing(rate_hz, angles):
    samples = simulate_gauges(12, rate_hz, rate_hz, angles)
    samples.values[:] *= np.array([1.03, 0.98, 1.0, 0.97, 1.02, 1.0])[: len(angles), None]
    assert alerts_of(samples, gauge_ring(angles)) == {}


def test_the_measured_tower_raises_nothing(shared_data):
    table = pd.read_csv(shared_data / "tower" / "tower_50Hz.csv")
    ring = moment_ring(outer_diameter_mm=4200, wall_mm=25)
    assert alerts_of(stamped(table[["TB_ForeAft", "TB_SideSide"]].to_numpy().T, 50), ring) == {}


@pytest.mark.parametrize("axial", [True, False])
@pytest.mark.parametrize(
    ("angles", "gauge", "gain"), [(THREE, 0, 0.75), (THREE, 1, 1.12), (THREE, 2, -1), ((0, 72, 144, 216, 288), 3, 0.88)]
)
def test_a_wrong_gain_is_named_with_its_gauge(angles, gauge, gain, axial):
    values = read(ring_stress(600 * 16, 4), angles)
    values[gauge] *= gain
    values += 2 * np.sin(np.arange(values.shape[1]) / 4 / 86_400 * 2 * np.pi)  # the day's warmth
    samples, ring = stamped(values, 4), outer(angles, axial=axial)
    text = alerts_of(samples, ring)["gauge_gain"]
    assert float(re.search(rf"gauge G{gauge} reads (\S+) times", text)[1]) == pytest.approx(gain, abs=0.015)
    (error,) = record_gain_errors(START_US, samples.between(START_US, START_US + RECORD_US), ring)
    assert (error.gauge, error.gain) == (gauge, pytest.approx(gain, abs=0.015))


def test_opposite_gauges_of_four_are_both_named():
    values = read(ring_stress(600 * 48, 4), FOUR) * [[1], [0.88], [1], [1]]
    text = alerts_of(stamped(values, 4), outer(FOUR))["gauge_gain"]
    assert re.search(r"gauge G1 reads 0\.8[789], or gauge G3 reads 1\.1\d", text)


def test_a_gain_that_changes_is_dated_to_the_week():
    values = read(ring_stress(120 * 144 * 14, 2))
    values[0, values.shape[1] // 2 :] *= 0.85
    text = alerts_of(stamped(values, 0.4), outer())["gauge_gain"]
    assert "from 2024-01-08T00:00:00Z" in text and "G0 reads 0.85" in text


@pytest.mark.parametrize("means", [False, True])
@pytest.mark.parametrize("every", [16, 12, 8])
def test_the_loss_of_a_slow_logger_is_that_of_an_independent_count(every, means):
    stress = ring_stress(7200, 12)
    stress[1:] -= [np.convolve(row, np.ones(481) / 481, "same") for row in stress[1:]]  # the sway alone
    slow = stress.reshape(3, -1, every).mean(axis=2) if means else stress[:, ::every]
    text = alerts_of(stamped(read(slow), 12 / every), outer())["slow_sampling"]
    said = int(re.findall(r"(\d+)%", text)[means]) / 100
    assert said == pytest.approx(1 - damage(slow, [0])[0] / damage(stress, [0])[0], abs=0.08)


@pytest.mark.parametrize(("rate_hz", "stretch"), [(2.5, 1), (4, 20), (50, 1)])
def test_ten_samples_to_a_sway_are_enough_at_any_rate(rate_hz, stretch):
    assert alerts_of(stamped(read(ring_stress(1800, rate_hz)), rate_hz / stretch), outer()) == {}


def test_a_slow_spell_is_not_hidden_by_fast_logging_in_stronger_wind():
    fast, slow = stamped(read(3 * ring_stress(1800, 10)), 10), stamped(read(ring_stress(1800, 1)), 1)
    both = type(fast)(np.append(fast.time_us, slow.time_us + 6 * RECORD_US), np.hstack([fast.values, slow.values]))
    assert "logged at 1 Hz from 2024-01-01T01:00:00Z" in alerts_of(both, outer())["slow_sampling"]


def statistics(wind, turbulence=0.1, seed=0):
    """Records of a turbine whose thrust peaks at rated wind, with its overhang and its dead weight."""
    turn = np.radians(240 + 40 * np.sin(np.arange(len(wind)) / 90 + seed))
    bending = 90 * np.minimum(wind / 11, 11 / wind) ** 2 - 8
    means = np.full(len(wind), -15.0), bending * np.cos(turn), bending * np.sin(turn)
    spread = 0.5 * turbulence * 90 * (wind + 2) / 13
    return dict(zip((*MEANS, *DEVIATIONS), (*means, 0 * spread, spread, spread / 2), strict=True))


def windy(records, seed):
    return 9 * np.hypot(*np.sin(np.arange(records) / np.array([[61], [97]]) + seed)) + 0.5


@pytest.mark.parametrize("wind", [np.full(1, 11.0), np.linspace(11, 25, 144), windy(1500, 0), windy(30_000, 1)])
@pytest.mark.parametrize("turbulence", [0.05, 0.15])
def test_thrust_overhang_and_dead_weight_are_no_false_zero(wind, turbulence):
    assert false_zero(statistics(wind, turbulence), outer()) is None


@pytest.mark.parametrize("offsets", [(-130, -60, -170), (60, 60, 60), (-45, -45, -45), (50, -50, 0)])
def test_a_false_zero_is_estimated_within_its_doubt(offsets):
    summary, ring = statistics(windy(1500, 2)), outer()
    for key, shift in zip(MEANS, ring.whole.weights @ offsets, strict=True):
        summary[key] = summary[key] + shift
    zero = false_zero(summary, ring)
    error = zero.at(np.array(THREE)) - offsets
    assert zero.doubt_mpa < 45 and (error < zero.doubt_mpa).all() and (error > -15 - zero.doubt_mpa).all()


def test_only_the_time_before_the_offsets_were_declared_is_not_zeroed():
    samples = stamped(read(ring_stress(3600, 4)) - 120, 4)
    declared = [{"gauge": f"G{index}", "offset": -120} for index in range(3)]
    assert alerts_of(samples, outer(calibrations=declared)) == {}
    late = outer(calibrations=[entry | {"from": "2024-01-01T00:30:00Z"} for entry in declared])
    assert re.search(r"from 2024-01-01T00:00:00Z.* -120 MPa of axial", alerts_of(samples, late)["not_zeroed"])


def test_a_gauge_at_a_weld_may_stand_under_load_but_not_under_any():
    signal = ring_stress(1800, 4)[1] / 4
    assert "not_zeroed" not in alerts_of(stamped(signal + 80, 4), direct_gauge("MPa"))
    assert "not_zeroed" in alerts_of(stamped(signal - 200, 4), direct_gauge("MPa"))
