"""Runs of samples: what one logger wrote by one clock. Two that cover the same time must never be interleaved.

A clock that steps back, or a second copy by another clock, gives two. Sorted into one series, they would make a cycle
of every pair of samples. Pieces of files and messages are first joined into the runs that they were cut from, so
that neither their cutting nor their order decides which run serves.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.signals.overlaps import FEWEST, ROUNDING_US, Overlap, channels_held, hole_us, judge_overlap, usual_step_us
from pipeline.signals.samples import Samples, merge

_STEADY_ROWS = 8  # on each side of a clock's step; jittered or shuffled rows turn back more often


def one_run_at_a_time(pieces: Sequence[Samples]) -> tuple[Samples, bool]:
    """One series from pieces in time order, and whether two different runs overlapped in them.

    The run with the most values serves wherever it has samples, and the others in the time that it leaves. Of two
    equal ones, that which starts first serves.
    """
    if not _any_overlap(pieces):
        return merge(pieces), False
    serving: list[Samples] = []
    differed = False
    for run in _ranked_runs(pieces):
        for other in serving:
            if (overlap := judge_overlap(other, run)) is not Overlap.FITS:
                run = _apart_from(run, other, leave_a_hole=overlap is Overlap.DIFFERS)
                differed |= overlap is Overlap.DIFFERS
        serving += [run] * bool(len(run))
    return merge(serving), differed


def separate_runs(pieces: Sequence[Samples]) -> list[Samples]:
    """All samples of pieces in time order, in as few series as keep overlapping runs apart: nearly always one."""
    if not _any_overlap(pieces):
        return [merge(pieces)]
    series: list[list[Samples]] = []
    for run in _ranked_runs(pieces):
        fitting = (runs for runs in series if all(judge_overlap(other, run) is Overlap.FITS for other in runs))
        if (home := next(fitting, None)) is None:
            series.append(home := [])
        home.append(run)
    return list(map(merge, series))


def cut_at_steps_back(rows: Samples) -> list[Samples]:
    """Rows in the order in which they were written, cut where the clock steps back into time that others cover.

    Each piece is in time order, with each stamp once. Rows may run newest first.
    """
    time, values = rows.time_us, rows.values
    if np.sign(np.diff(time)).sum() < 0:
        time, values = time[::-1], values[:, ::-1]
    back = np.flatnonzero(time[1:] < time[:-1]) + 1
    steady = np.diff(back, prepend=-_STEADY_ROWS, append=len(time) + _STEADY_ROWS) >= _STEADY_ROWS
    firsts = np.append(0, back[steady[:-1] & steady[1:]])
    if not _spans_overlap(np.minimum.reduceat(time, firsts), np.maximum.reduceat(time, firsts)):
        firsts = firsts[:1]
    edges = pairwise([*firsts.tolist(), len(time)])
    return [merge([Samples(time[a:b].copy(), np.ascontiguousarray(values[:, a:b]))]) for a, b in edges]


def runs_of_messages(messages: Sequence[Samples]) -> list[Samples]:
    """`separate_runs` for messages as they came. Those too short to show a rate are taken as the rows of a file."""
    pieces = [message for message in messages if len(message) >= FEWEST]
    if short := [message for message in messages if len(message) < FEWEST]:
        rows = Samples(np.concatenate([one.time_us for one in short]), np.hstack([one.values for one in short]))
        pieces += cut_at_steps_back(rows)
    return separate_runs(pieces)


def _any_overlap(pieces: Sequence[Samples]) -> bool:
    if len(pieces) < 2:
        return False
    ends = np.array([(piece.time_us[0], piece.time_us[-1]) for piece in pieces if len(piece)]).reshape(-1, 2)
    return _spans_overlap(ends[:, 0], ends[:, 1])


def _spans_overlap(first_us: Ints, last_us: Ints) -> bool:
    order = np.argsort(first_us)
    return bool((first_us[order][1:] <= np.maximum.accumulate(last_us[order])[:-1]).any())


def _ranked_runs(pieces: Sequence[Samples]) -> list[Samples]:
    """The runs without a hole that the pieces make up, the one that is to serve first."""
    parts = _merged([part for piece in pieces for part in _between_holes(piece)], _is_exact_repeat)
    runs = _merged(_chains(parts), lambda run, later: judge_overlap(run, later) is Overlap.FITS)
    return sorted(runs, key=lambda run: (-np.count_nonzero(np.isfinite(run.values)), *_by_time(run)))


def _by_time(piece: Samples) -> tuple[int, bytes, int]:
    return int(piece.time_us[0]), np.nan_to_num(piece.values[:, :FEWEST].T).tobytes(), len(piece)


def _between_holes(piece: Samples) -> list[Samples]:
    time = piece.time_us
    cuts = np.flatnonzero(np.diff(time) > hole_us(usual_step_us(time))) + 1
    return [Samples(time[a:b], piece.values[:, a:b]) for a, b in pairwise([0, *cuts.tolist(), len(time)]) if a < b]


def _chains(pieces: list[Samples]) -> list[Samples]:
    """Join each piece to the one that goes on from it best: at the right time, and then with the likeliest values."""
    starts, held = np.array([piece.time_us[0] for piece in pieces]), list(map(channels_held, pieces))
    steps = [usual_step_us(piece.time_us) for piece in pieces]
    links = []
    for index, piece in enumerate(pieces):
        step, last_us = steps[index] or max(steps), int(piece.time_us[-1])
        jitter = 3 * np.median(np.abs(np.diff(piece.time_us) - step)) if len(piece) > 1 else 0.0
        expected = 2 * piece.values[:, -1] - piece.values[:, max(len(piece) - 2, 0)]
        for other in range(*np.searchsorted(starts, (last_us, last_us + hole_us(step)), "right")):
            if (held[index] & held[other]).any():
                late = abs(starts[other] - last_us - step)
                surprise = np.nansum(np.abs(pieces[other].values[:, 0] - expected))
                links.append((late > max(jitter, min(ROUNDING_US, step / 10)), late > step / 2, surprise, index, other))
    following: dict[int, int] = {}
    continued: set[int] = set()
    for *_, index, other in sorted(links):
        if index not in following and other not in continued:
            following[index] = other
            continued.add(other)
    chains = [[index] for index in range(len(pieces)) if index not in continued]
    for chain in chains:
        while chain[-1] in following:
            chain.append(following[chain[-1]])
    return [merge([pieces[index] for index in chain]) for chain in chains]


def _merged(pieces: list[Samples], go_together: Callable[[Samples, Samples], bool]) -> list[Samples]:
    """The pieces by their start, each merged into the first earlier one that shares a stamp and goes with it."""
    merged: list[Samples] = []
    reaching: list[int] = []
    for piece in sorted(pieces, key=_by_time):
        reaching = [index for index in reaching if merged[index].time_us[-1] >= piece.time_us[0]]
        for index in reaching:
            if np.isfinite(_differences(merged[index], piece)).any() and go_together(merged[index], piece):
                merged[index] = merge([merged[index], piece])
                break
        else:
            reaching.append(len(merged))
            merged.append(piece)
    return merged


def _differences(run: Samples, piece: Samples) -> Floats:
    """Of the values at the stamps that both have."""
    place = np.searchsorted(run.time_us, piece.time_us).clip(max=len(run) - 1)
    shared = run.time_us[place] == piece.time_us
    with np.errstate(invalid="ignore", over="ignore"):
        return run.values[:, place[shared]] - piece.values[:, shared]


def _is_exact_repeat(run: Samples, piece: Samples) -> bool:
    return not (np.abs(_differences(run, piece)) > 0).any()


def _apart_from(run: Samples, serving: Samples, leave_a_hole: bool) -> Samples:
    """The run without the time that another serves. After a hole, cleaning takes no jump for a gauge's fault."""
    step = usual_step_us(serving.time_us)
    margin = hole_us(step) if leave_a_hole else step / 2
    time = serving.time_us
    taken = np.searchsorted(time, run.time_us - margin) < np.searchsorted(time, run.time_us + margin, "right")
    values = np.where(channels_held(serving)[:, None] & taken, np.nan, run.values)
    left = ~taken | np.isfinite(values).any(axis=0)
    return Samples(run.time_us[left], np.ascontiguousarray(values[:, left]))
