"""Two runs of simulated samples are never interleaved, and one run in any pieces loses nothing."""

from itertools import pairwise

import numpy as np
import pytest

from pipeline.signals.runs import cut_at_steps_back, one_run_at_a_time, runs_of_messages, separate_runs
from pipeline.signals.samples import Samples, merge


def logged(start_s, seconds, rate_hz=25, late_s=0.0, jitter=0.0, seed=0):
    """A swaying tower. Its first channel is the true time, which tells each sample's run and order."""
    rng, time = np.random.default_rng(seed), start_s + np.arange(round(seconds * rate_hz)) / rate_hz
    sway = [60 * np.sin(1.7 * time + phase) * (1 + 0.5 * np.sin(time / 31)) for phase in (0, 1)]
    stamps = time + late_s + rng.uniform(-jitter, jitter, len(time)) / rate_hz
    return Samples(
        np.rint(stamps * 1e6).astype(np.int64), np.array([time, *(sway + rng.normal(0, 0.5, (2, len(time))))])
    )


def rows(samples, which):
    return Samples(samples.time_us[which], samples.values[:, which])


def cut(samples, rng, pieces):
    edges = np.unique([0, len(samples), *rng.integers(0, len(samples), pieces)])
    return [rows(samples, slice(*edge)) for edge in pairwise(edges)]


def shuffled(pieces, rng):
    return [pieces[index] for index in rng.permutation(len(pieces))]


def assert_equal(one, other):
    np.testing.assert_array_equal(one.time_us, other.time_us)
    np.testing.assert_array_equal(one.values, other.values)


@pytest.mark.parametrize("rate_hz", [1, 5, 25, 100])
@pytest.mark.parametrize("late_s", [0.013, 0.02, 0.5, 1, 1.013, -1.013, 30, -7.7])
def test_a_copy_by_another_clock_serves_only_where_the_first_has_nothing(rate_hz, late_s):
    first, second = logged(100, 60, rate_hz), logged(100, 60, rate_hz, late_s)
    series, overlapped = one_run_at_a_time([first, second])
    lateness = np.round(series.time_us / 1e6 - series.values[0], 4)
    assert overlapped
    assert np.count_nonzero(np.diff(lateness)) <= 1
    assert len(series) >= len(first)


@pytest.mark.parametrize("jitter", [0, 0.2])
@pytest.mark.parametrize("back_s", [0.5, 1, 21.013, 30])
def test_neither_cutting_nor_order_changes_what_a_clock_that_steps_back_gives(back_s, jitter):
    runs = [logged(100, 60, jitter=jitter), logged(160, 40, late_s=-back_s, jitter=jitter, seed=1)]
    whole, overlapped = one_run_at_a_time(runs)
    assert overlapped
    assert (np.diff(whole.values[0]) > 0).all()
    assert_equal(rows(whole, slice(len(runs[0]))), runs[0])
    rng, messages = np.random.default_rng(0), [piece for run in runs for _, piece in run.split(1_000_000)]
    for pieces in (messages, messages + messages[::3], [piece for run in runs for piece in cut(run, rng, 9)]):
        assert_equal(one_run_at_a_time(shuffled(pieces, rng))[0], whole)
    landed = [run for batch in (messages[:70], messages[70:]) for run in separate_runs(batch)]
    assert_equal(one_run_at_a_time(landed)[0], whole)


@pytest.mark.parametrize("direction", [1, -1], ids=["oldest first", "newest first"])
def test_rows_are_cut_where_the_clock_steps_back(direction):
    runs = [logged(100, 60), logged(160, 40, late_s=-21.013)]
    both = Samples(np.concatenate([run.time_us for run in runs]), np.hstack([run.values for run in runs]))
    for piece, run in zip(cut_at_steps_back(rows(both, slice(None, None, direction))), runs, strict=True):
        assert_equal(piece, run)


def test_messages_of_one_sample_are_kept_apart_too():
    runs = [logged(100, 20), logged(120, 10, late_s=-5.013)]
    messages = [rows(run, slice(row, row + 1)) for run in runs for row in range(len(run))]
    for series, run in zip(runs_of_messages(messages), runs, strict=True):
        assert_equal(series, run)


@pytest.mark.parametrize("jitter", [0, 0.4, 0.8, 3])
@pytest.mark.parametrize("seed", range(3))
def test_one_run_in_any_pieces_repeats_and_order_is_whole_and_raises_no_suspicion(jitter, seed):
    run, rng = logged(100, 30, jitter=jitter, seed=seed), np.random.default_rng(seed)
    share = rng.integers(0, 2 + 3 * seed, len(run))
    for parts in (
        [run],
        [rows(run, rng.permutation(len(run)))],
        cut(run, rng, 20) + cut(run, rng, 5)[1::2],
        [rows(run, share == part) for part in np.unique(share)],
        [run, rows(run, slice(None, None, 5))],
    ):
        series, overlapped = one_run_at_a_time([piece for part in parts for piece in cut_at_steps_back(part)])
        assert not overlapped
        assert_equal(series, merge([run]))


def test_gauges_with_their_own_files_rates_and_instants_are_no_rivals():
    fast, slow = logged(100, 60), logged(100, 60, 10, late_s=0.013)
    fast.values[2], slow.values[:2] = np.nan, np.nan
    series, overlapped = one_run_at_a_time([fast, slow])
    assert (len(series), overlapped) == (len(fast) + len(slow), False)


def test_a_copy_with_rounded_stamps_counts_once_and_raises_no_suspicion():
    run = logged(100, 60, 30)
    series, overlapped = one_run_at_a_time([run, Samples(run.time_us.round(-3), run.values.round(2))])
    assert (len(series), overlapped) == (len(run), False)
