import numpy as np
import pandas as pd
import pytest
from nptdms import TdmsFile
from scipy.signal import cont2discrete, lfilter

from pipeline.frequency.record_mode import record_mode
from pipeline.signals.samples import Samples
from tests.farms import at_angle
from tests.pipeline.signals.rig import THREE, direct_gauge, gauge_ring, moment_ring, stamped


def oscillator(frequency_hz, damping, rate_hz, seed):
    """Ten minutes of unit variance, driven by white noise."""
    omega = 2 * np.pi * frequency_hz
    top, bottom, _ = cont2discrete(([1], [1, 2 * damping * omega, omega**2]), 1 / rate_hz)
    sway = lfilter(top[0], bottom, np.random.default_rng(seed).normal(size=round(900 * rate_hz)))[
        -round(600 * rate_hz) :
    ]
    return sway / sway.std()


def tower(frequency_hz=0.3, damping=0.015, rate_hz=10, seed=0, yaw_deg=50):
    """Gauges on a tower whose fore-aft mode is 4 % higher and well damped, with gusts and the rotor's 1P and 3P."""
    time = np.arange(round(600 * rate_hz)) / rate_hz
    along = (
        30
        + 12 * oscillator(0.02, 0.9, rate_hz, seed + 100)
        + 5 * oscillator(1.04 * frequency_hz, 0.07, rate_hz, seed + 200)
    )
    across = 2 * oscillator(frequency_hz, damping, rate_hz, seed) + 2 * np.sin(2 * np.pi * 0.66 * frequency_hz * time)
    across += 3 * np.sin(2 * np.pi * 1.98 * frequency_hz * time) * (rate_hz > 5 * frequency_hz)
    cos, sin = np.cos(np.radians(yaw_deg)), np.sin(np.radians(yaw_deg))
    stress = np.array([0 * time, along * cos - across * sin, along * sin + across * cos])
    return np.array([at_angle(stress, angle) for angle in THREE])


RING = gauge_ring(unit="MPa")


@pytest.mark.parametrize(
    ("frequency_hz", "damping", "rate_hz"),
    [(0.2, 0.015, 2), (0.3, 0.01, 50), (0.3, 0.03, 1), (0.45, 0.02, 6.25), (0.9, 0.02, 20)],
)
def test_the_side_to_side_mode_is_found_beside_the_fore_aft_one_and_the_harmonics(frequency_hz, damping, rate_hz):
    towers = (tower(frequency_hz, damping, rate_hz, seed, yaw_deg=37 * seed) for seed in range(20))
    frequencies, dampings = np.array([record_mode(stamped(values, rate_hz), RING) for values in towers]).T
    assert frequencies == pytest.approx(frequency_hz, rel=0.025)
    assert np.median(frequencies) == pytest.approx(frequency_hz, rel=0.005)
    assert np.median(dampings) == pytest.approx(damping, rel=0.3)


def test_faults_holes_and_jitter_hardly_move_it():
    samples, random = stamped(tower(rate_hz=20), 20), np.random.default_rng(0)
    sound = record_mode(samples, RING).frequency_hz
    values = samples.values * [[1], [0.7], [1]] + [[300], [0], [-50]]
    values[0, random.integers(12_000, size=9)], values[1, 7000:] = 9999, values[1, 7000:] + 200
    values[2, random.integers(12_000, size=300)], values[2, 900] = np.nan, np.inf
    kept = (random.random(12_000) > 0.05) & (np.abs(np.arange(12_000) - 4000) > 500)
    spoilt = Samples((samples.time_us + random.integers(9000, size=12_000))[kept], values[:, kept])
    assert record_mode(spoilt, RING).frequency_hz == pytest.approx(sound, rel=0.007)


def test_it_does_not_depend_on_how_the_samples_lie_in_memory():
    samples = stamped(tower(), 10)
    within = Samples(samples.time_us, np.asfortranarray(samples.values))
    shifted = Samples(samples.time_us, np.pad(samples.values, ((0, 0), (3, 4)))[:, 3:-4])
    assert record_mode(samples, RING) == record_mode(within, RING) == record_mode(shifted, RING)


def test_what_has_no_mode_gives_none():
    noise = np.random.default_rng(0).normal(size=(40, 3, 3000))
    found = [record_mode(stamped(values, 5), RING).frequency_hz for values in (*noise, *noise.cumsum(axis=2))]
    assert np.isfinite(found).mean() < 0.08
    for values in (np.zeros((3, 6000)), np.full((3, 6000), np.nan), tower()[:, :2000], tower()[:, :1]):
        assert np.isnan(record_mode(stamped(values, 10), RING)).all()
    assert np.isnan(record_mode(stamped(tower()[:1], 10), direct_gauge())).all()


def test_the_measured_land_tower_sways_at_0_351_hz(shared_data):
    table = pd.read_csv(shared_data / "tower" / "tower_50Hz.csv")
    samples = Samples(np.round(table.time * 1e6).to_numpy(np.int64), table[["TB_ForeAft", "TB_SideSide"]].to_numpy().T)
    assert record_mode(samples, moment_ring()).frequency_hz == pytest.approx(0.351, rel=0.005)


@pytest.mark.parametrize("first", [0, 2, 4, 6])
def test_the_measured_offshore_tower_sways_at_0_375_hz_and_not_with_its_rotor(shared_data, first):
    groups = TdmsFile.read(shared_data / "loggers" / "good_tdms_1.tdms").groups()
    values = [channel[:] for group in groups for channel in group.channels()][first : first + 2]
    mode = record_mode(stamped(values, 30), moment_ring(), accelerations=True)
    assert mode.frequency_hz == pytest.approx(0.375, rel=0.01)
