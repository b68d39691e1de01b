"""Every way of counting gives the cycles of one pass of the `rainflow` package."""

import os
import subprocess
import sys
from collections import Counter
from itertools import groupby

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st
from numba.core.codegen import get_host_cpu_features

import beachmark
from pipeline.fatigue.curves import named_curve
from pipeline.fatigue.events import PEAK
from pipeline.fatigue.history import CLASSES
from pipeline.fatigue.joining import join_records
from pipeline.fatigue.miner import slopes
from pipeline.fatigue.sequence import history_events, residue_events
from pipeline.fatigue.skeleton import concatenate, count_record
from tests.farms import at_angle, one_pass_damage, ring_stress

# Few levels, so that plateaus and equal ranges are the rule.
levels = st.lists(st.integers(-6, 6), max_size=60)
walks = st.builds(
    lambda seed, size, spread: np.random.default_rng(seed).integers(-spread, spread + 1, size).cumsum().tolist(),
    st.integers(0, 2**32),
    st.integers(0, 900),
    st.integers(1, 5),
)


def one_pass(signal):
    distinct = [value for value, _ in groupby(signal)]
    if len(distinct) == 2:  # the package drops the only range of a signal of two points
        return {abs(distinct[1] - distinct[0]): 0.5}
    return dict(rainflow.count_cycles(distinct))


def tally(ranges, counts):
    found = Counter()
    for size, count in zip(ranges, counts, strict=True):
        if count > 0 and round(size):
            assert size == pytest.approx(round(size), abs=0.02)
            found[round(size)] += count
    return dict(found)


def axial(signal):
    return np.array([signal, np.zeros(len(signal)), np.zeros(len(signal))], dtype=float)


def through_records(signal, cuts, gate, row_bytes=10**6):
    """Ranges and counts of the joined skeletons, one record for each piece."""
    pieces = [piece for piece in np.split(np.array(signal, float), sorted(cuts)) if len(piece)]
    skeletons = concatenate([count_record(axial(piece), 1, gate, row_bytes)[0] for piece in pieces])
    curve, sums = slopes(named_curve("DNV-D-air")), (np.zeros(2), np.zeros((CLASSES, 2), np.float32))
    joined = join_records(skeletons, 0, np.zeros(len(pieces)), np.empty(0), curve, *sums)
    low, high, counts = np.concatenate([joined.events, residue_events(joined.residue)], axis=1)
    return (high - low)[counts > 0], counts[counts > 0]


def test_astm_e1049_example():
    cycles = beachmark.count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    assert tally(cycles.ranges, cycles.counts) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


def test_means_are_those_of_the_package():
    signal = np.random.default_rng(1).normal(size=500)
    cycles = beachmark.count_cycles(signal)
    expected = sum(size * mean * count for size, mean, count, _, _ in rainflow.extract_cycles(signal))
    assert np.sum(cycles.ranges * cycles.means * cycles.counts) == pytest.approx(expected)


@given(levels | walks)
def test_count_cycles_equals_one_pass(signal):
    cycles = beachmark.count_cycles(signal)
    assert tally(cycles.ranges, cycles.counts) == one_pass(signal)


@pytest.mark.parametrize("samples", [9, 2047, 2048, 2049, 2056, 4096, 7001])
@pytest.mark.parametrize("walk", [False, True])
def test_count_cycles_lists_them_in_the_order_of_the_plain_stack(samples, walk):
    random = np.random.default_rng(samples)
    signal = random.integers(-3, 4, samples) * random.choice([-1.0, 1.0], samples)  # with zeros of both signs
    signal = signal.cumsum() if walk else signal
    signal.flags.writeable = False
    (low, high, counts), cycles = history_events(signal), beachmark.count_cycles(signal)
    expected = np.array([high - low, (high + low) / 2, counts])[:, counts > 0]
    assert np.array_equal([cycles.ranges, cycles.means, cycles.counts], expected)
    assert tally(cycles.ranges, cycles.counts) == one_pass(signal.tolist())


@settings(max_examples=300)
@given((levels | walks).filter(len), st.lists(st.integers(0, 900) | st.integers(0, 12), max_size=12))
def test_any_cutting_into_records_gives_every_cycle(signal, cuts):
    assert tally(*through_records(signal, cuts, gate=0.0)) == one_pass(signal)


@settings(max_examples=300)
@given((levels | walks).filter(len), st.lists(st.integers(0, 900), max_size=6), st.sampled_from([1.5, 3.5, 7.5]))
def test_a_gate_keeps_the_larger_cycles_and_the_damage_of_the_smaller(signal, cuts, gate):
    ranges, counts = through_records(signal, cuts, gate)
    expected = one_pass(signal)
    large = ranges > gate
    assert tally(ranges[large], counts[large]) == {size: count for size, count in expected.items() if size > gate}
    for slope in (2, 3, 4, 5):
        total = sum(count * size**slope for size, count in expected.items())
        assert counts @ ranges**slope == pytest.approx(total, rel=2e-4)


@pytest.mark.parametrize("curve", ["DNV-D-air", "EN-71"])
def test_a_record_too_rich_for_its_room_fits_it_and_keeps_its_damage(curve):
    signal = np.random.default_rng(2).normal(0, 15, 30_000)
    skeletons, _ = count_record(axial(signal), 1, 3.0, 1000)
    assert skeletons.points.nbytes + skeletons.small.nbytes <= 1000
    ranges, counts = through_records(signal, [], 3.0, 1000)
    sizes, numbers = np.array(rainflow.count_cycles(signal)).T
    damage = named_curve(curve).damage
    assert counts @ damage(ranges) == pytest.approx(numbers @ damage(sizes), rel=2e-3)


def test_a_ring_down_too_long_for_its_room_stays_whole():
    signal = np.arange(3000, 0, -1) * (-1.0) ** np.arange(3000)
    skeletons, sums = count_record(axial(signal), 2, 3.0, 1000)
    assert skeletons.stress(1) == pytest.approx(signal, abs=0.05)
    assert sums[1, 0] == 2999 / 2


def test_an_overload_is_seen_before_its_cycle_closes():
    low, high, counts = history_events([0, 100, 20, 30, 20, 30, -10, 120])
    peak = np.flatnonzero((counts == PEAK) & (high == 100))[0]
    assert peak < np.flatnonzero((counts > 0) & (high - low == 10))[0] < np.flatnonzero((counts > 0) & (high == 100))[0]


@pytest.mark.parametrize(("angles", "samples"), [(8, 12_000), (5, 11_997), (2, 7), (2, 9)])
def test_ring_damage_and_skeletons_equal_one_pass_at_each_angle(angles, samples):
    stress = (3 * ring_stress(1200, rate_hz=10) + np.random.default_rng(3).normal(0, 1, (3, 12_000)))[
        :, :samples
    ].copy()
    signals = [at_angle(stress, angle) for angle in range(0, 360, 360 // angles)]
    expected = [one_pass_damage(signal, 1) for signal in signals]
    assert beachmark.ring_damage(stress, angles=angles) == pytest.approx(expected, rel=1e-11)
    skeletons, _ = count_record(stress, angles, 3.0, 10**6)
    for row, signal in enumerate(signals):
        ranges, counts = skeletons.rows(row, row + 1).small.T
        found = one_pass_damage(skeletons.stress(row), 1) + counts @ ranges**5 / 10**15.606
        assert (found, skeletons.stress(row)[-1]) == pytest.approx((expected[row], signal[-1]), rel=1e-3, abs=0)


def test_ring_damage_leaves_out_cycles_below_a_cut_off():
    signal = np.tile([0.0, 28.0, 0.0, 30.0], 500)  # category 71 has its cut-off at 28.7 MPa
    life = 5e6 * (71 * 0.4 ** (1 / 3) / 30) ** 5
    assert beachmark.ring_damage(axial([*signal, 0]), "EN-71", 1) == pytest.approx([500 / life])


@pytest.mark.parametrize("samples", [0, 1])
def test_next_to_no_samples_do_no_damage(samples):
    assert beachmark.ring_damage(np.ones((3, samples))).tolist() == [0] * 36
    assert len(beachmark.count_cycles(np.ones(samples)).ranges) == 0


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: beachmark.count_cycles([1, np.nan, 2]), "index 1"),
        (lambda: beachmark.count_cycles([[1, 2], [3, 4]]), "one series"),
        (lambda: beachmark.ring_damage(np.zeros((10, 3))), r"\(3, n\)"),
        (lambda: beachmark.ring_damage([[0, 1], [0, np.inf], [0, 1]]), r"\[1, 1\]"),
        (lambda: beachmark.ring_damage(np.zeros((3, 9)), "D-air"), "DNV-D-air"),
    ],
)
def test_bad_input_is_refused_with_its_place(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("index", [0, 7, 2047, 2048, 4095, 4096, 4100])
def test_a_sample_that_is_not_finite_is_found_wherever_it_is(index, value):
    signal = np.random.default_rng(index).normal(size=4101)
    signal[index] = value
    with pytest.raises(ValueError, match=f"at index {index};"):
        beachmark.count_cycles(signal)


@pytest.mark.parametrize("features", ["", "+avx2"])
def test_a_processor_with_fewer_vector_extensions_counts_the_same(features, tmp_path):
    if features and features not in get_host_cpu_features().split(","):
        pytest.skip("this processor has no AVX2")
    program = (
        "import beachmark, numpy as np;"
        "print(beachmark.ring_damage(np.random.default_rng(4).normal(0, 9, (3, 999)), angles=1)[0])"
    )
    environment = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    printed = subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, check=True).stdout
    stress = np.random.default_rng(4).normal(0, 9, (3, 999))
    assert float(printed) == pytest.approx(one_pass_damage(at_angle(stress, 0), 1), rel=1e-11)
