"""Dense dropouts in simulated gauges. The truth is the same signal before it was spoilt."""

import numpy as np
import pytest

from pipeline.signals.column import clean_column
from tests.pipeline.signals.rig import FOUR, THREE, damage, direct_gauge, gauge_ring, resolve

MPA = 0.21  # for each microstrain


def sway(rate_hz, seed, angles=(0,), amplitude=13.0, noise=0.15, minutes=10):
    rng, seconds = np.random.default_rng(seed), np.arange(round(60 * minutes * rate_hz)) / rate_hz
    north = amplitude * np.sin(2 * np.pi * 0.29 * seconds) * (1 + 0.3 * np.sin(seconds / 17))
    east = amplitude / 2 * np.sin(2 * np.pi * 0.31 * seconds + 1)
    bending = np.outer(np.cos(np.radians(angles)), north) + np.outer(np.sin(np.radians(angles)), east)
    return 70 + bending + rng.normal(0, noise, bending.shape)


def spoilt(series, levels, share, run=1, span=(0.0, 1.0), held=False, seed=0):
    """A share of the span falls, in runs of about so many samples, to levels that are offsets or `held` values."""
    rng, count = np.random.default_rng(seed), len(series)
    runs = np.repeat(np.arange(count), rng.geometric(1 / run, count))[:count]
    false = (
        (rng.random(count) < share)[runs] & (np.arange(count) > span[0] * count) & (np.arange(count) < span[1] * count)
    )
    level = rng.choice(levels, count)[runs]
    return np.where(false, level if held else series + level, series)


FAULTS = {
    "two levels": {"levels": [-1170, -2400], "share": 1 / 3},
    "both sides": {"levels": [-900, 400, 1500], "share": 0.4},
    "a near and a far level": {"levels": [-150, -4000], "share": 0.3, "run": 3},
    "forty levels": {"levels": np.linspace(-3000, 3000, 40), "share": 0.45},
    "anywhere": {"levels": np.linspace(-2000, 2000, 5000), "share": 0.5, "span": (0.3, 0.6)},
    "most of the time": {"levels": [-1170, -2400, 800], "share": 0.7},
    "most of a stretch": {"levels": [-1170, 600], "share": 0.8, "run": 2, "span": (0.5, 0.7)},
    "held values": {"levels": [0, -1100, -3000], "share": 0.35, "run": 2, "held": True},
    "half on one level": {"levels": [700], "share": 0.5, "run": 2},
    "a level close by": {"levels": [-60], "share": 0.3},
    "long stays": {"levels": [-500, -1200], "share": 0.3, "run": 120},
}
MENDED = ("two levels", "both sides", "long stays")  # the others may leave a gap
NEED_TIMES = ("long stays", "a level close by")


@pytest.mark.parametrize(("rate_hz", "noise"), [(5, 0.15), (25, 1.0)])
@pytest.mark.parametrize("fault", FAULTS)
def test_no_false_level_is_counted_in_a_lone_gauge_by_the_replay_or_by_count(fault, rate_hz, noise):
    (sound,) = sway(rate_hz, seed=1, noise=noise, minutes=50 / rate_hz)
    series = spoilt(sound, **FAULTS[fault])
    record = resolve(series, direct_gauge(), rate_hz)
    assert record.coverage <= np.mean(series == sound) + 0.01
    counted = [record.stress[0] / MPA, clean_column(series, 1 / rate_hz)[0]]
    for kept in counted + [clean_column(series)[0]] * (fault not in NEED_TIMES):
        assert len(kept) == 0 or np.ptp(kept) < 1.3 * np.ptp(sound)
        assert fault not in MENDED or len(kept) == pytest.approx(np.sum(series == sound), rel=0.01)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_ring_with_a_spare_gauge_blames_that_gauge_alone_and_keeps_its_damage(fault):
    sound = sway(5, seed=2, angles=FOUR)
    readings = np.vstack([spoilt(sound[0], **FAULTS[fault], seed=3), sound[1:]])
    record = resolve(readings, gauge_ring(FOUR), 5)
    assert {gauge for gauge, *_ in record.faults} == {"G0"} and record.coverage > 0.99
    np.testing.assert_allclose(damage(record.stress), damage(resolve(sound, gauge_ring(FOUR), 5).stress), rtol=0.1)


@pytest.mark.parametrize("angles", [THREE, FOUR])
def test_dropouts_in_all_gauges_at_once_are_no_load(angles):
    sound = sway(5, seed=4, angles=angles)
    record = resolve([spoilt(series, [-1170, -2400], 1 / 3) for series in sound], gauge_ring(angles), 5)
    assert record.coverage < 0.7 and np.ptp(record.stress, axis=1).max() < 1.1 * MPA * np.ptp(sound)


@pytest.mark.parametrize(("period", "false"), [(3, 1), (10, 3), (7, 2)])
def test_dropouts_that_come_like_clockwork_are_removed(period, false):
    (sound,) = sway(20, seed=5)
    kept = resolve(sound - 1170 * (np.arange(len(sound)) % period < false), direct_gauge()).stress[0] / MPA
    assert np.ptp(kept) == pytest.approx(np.ptp(sound), rel=0.02)


@pytest.mark.parametrize("shape", ["square", "square with a ripple", "blocks", "sawtooth", "blows"])
def test_a_test_rigs_sharp_loads_stay(shape):
    rng, rows = np.random.default_rng(6), np.arange(6000)
    series = (
        rng.normal(0, 0.1, len(rows))
        + {
            "square": 300.0 * (rows // 15 % 2),
            "square with a ripple": 300.0 * (rows // 50 % 2) + 5 * np.sin(rows / 3),
            "blocks": np.repeat(rng.choice([0.0, 200, 500], 200), rng.integers(50, 200, 200))[: len(rows)],
            "sawtooth": 4.0 * (rows % 70),
            "blows": 300 * np.exp(-(rows % 300) / 40) * np.cos(rows % 300 * 0.9),
        }[shape]
    )
    assert len(resolve(series, direct_gauge()).stress[0]) == len(clean_column(series, 0.05)[0]) == len(series)


def test_count_takes_out_a_step_and_a_stuck_level_as_the_replay_does():
    (sound,) = sway(20, seed=7, minutes=30)
    series = sound + 400 * (np.arange(len(sound)) > 15_000)
    series[3000:3200] = -800
    kept, faults = clean_column(series, 0.05)
    assert faults == {"flat": 200, "step": 1} and np.ptp(kept) == pytest.approx(np.ptp(sound), rel=0.03)
