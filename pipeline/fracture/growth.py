"""One crack under one load, from start to end, with its path."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pipeline.arrays import Bools, Floats
from pipeline.fatigue.events import Events
from pipeline.fracture import layout
from pipeline.fracture.failure import CRITERIA
from pipeline.fracture.integrator import NO_TRACE, apply_events
from pipeline.fracture.life import fad_point, range_notes
from pipeline.fracture.model import CrackModel

_EDGES = slice(layout.EDGE, layout.EDGE + 2)
_TRACE_ROWS = 20_000
_LEAP = 0.01  # the share of its size by which a crack may grow over skipped passes
_SMALLEST_LEAP = 1e-10


class Trace(NamedTuple):
    cycles: Floats
    depth_mm: Floats
    half_length_mm: Floats


@dataclass(frozen=True)
class Growth:
    cycles: float  # infinite for an arrested crack
    stopped: str  # final-depth, toughness, fad, end-of-load, arrested or max-cycles
    depth_mm: float
    half_length_mm: float
    trace: Trace
    notes: tuple[str, ...]
    fad_point: tuple[float, float]  # (L_r, K_r) at the end


def grow(
    model: CrackModel, events: Events, repeat: bool = False, max_cycles: float = math.inf, before: Events | None = None
) -> Growth:
    """Grow the model's flaw through `before` and then `events`, which with `repeat` come again until it stops."""
    run = _Run(model, max_cycles)
    if before is not None:
        run.apply(before)
    run.apply(events)
    if repeat:
        run.repeat(events)
    return run.result()


class _Run:
    def __init__(self, model: CrackModel, max_cycles: float) -> None:
        self.model, self.max_cycles = model, max_cycles
        self.crack = model.new_crack()
        self.peak_mpa = -math.inf
        self.trace = np.zeros((_TRACE_ROWS, 3))
        self.trace[0, 0], self.trace[1, 1:] = 1, _size(self.crack)

    @property
    def cycles(self) -> float:
        return float(self.trace[0, 1])

    @property
    def cycles_left(self) -> float:
        ended = self.crack[layout.FAILURE] or self.cycles >= self.max_cycles * (1 - 1e-12)
        return 0.0 if ended else self.max_cycles - self.cycles

    def apply(self, events: Events) -> None:
        if self.cycles_left and len(events.cycles):
            events = _first_cycles(events, self.cycles_left)
            self.peak_mpa = max(self.peak_mpa, float(events.high.max()))
            self._pass(self.crack, events, self.trace)

    def repeat(self, events: Events) -> None:
        per_pass = float(np.maximum(events.cycles, 0).sum())
        while self.cycles_left:
            trial = self.crack.copy()
            gain = self._pass(trial, events)
            if trial[layout.FAILURE]:
                self.apply(events)
                return
            if not gain.any():
                self.trace[0, 1] = self.max_cycles
                return
            # The load's own highest peak carries a zone along. That of an earlier overload stays, and is crossed.
            size, edge = _size(self.crack), self.crack[_EDGES]
            carried = trial[_EDGES] > edge
            way = np.where(carried | (edge <= size), size, np.clip(edge - size, _LEAP * size, size))
            self._skip(events, gain, carried, _LEAP / (gain / way).max(), per_pass)
            self.apply(events)

    def _skip(self, events: Events, gain: Floats, carried: Bools, passes: float, per_pass: float) -> None:
        """Skip up to so many passes, and fewer where failure is near."""
        allowed = self.cycles_left / per_pass - 1
        passes, fewest = np.floor(min(passes, allowed)), _SMALLEST_LEAP / (gain / _size(self.crack)).max()
        while passes >= max(fewest, 4):
            if self._leap(events, gain, carried, passes, per_pass):
                return
            passes //= 2
        if min(fewest, allowed) >= 4:  # single passes are lost in rounding, and would never get there
            passes = np.floor(min(fewest, allowed))
            self._land(_moved(self.crack, gain * passes, carried), passes * per_pass)

    def _leap(self, events: Events, gain: Floats, carried: Bools, passes: float, per_pass: float) -> bool:
        """Skip passes at the growth of the middle one, unless the crack would fail on the way."""
        middle = _moved(self.crack, gain * (passes - 1) / 2, carried)
        middle_gain = self._pass(middle, events)
        if middle[layout.FAILURE]:
            return False
        if not middle_gain.any():  # it arrests on the way
            self._land(middle, (passes + 1) // 2 * per_pass)
            return True
        end = _moved(self.crack, middle_gain * passes, carried)
        trial = end.copy()
        self._pass(trial, events)
        if not trial[layout.FAILURE]:
            self._land(end, passes * per_pass)
        return not trial[layout.FAILURE]

    def _land(self, crack: Floats, cycles: float) -> None:
        self.crack, row = crack, min(int(self.trace[0, 0]) + 1, _TRACE_ROWS - 1)
        self.trace[0, :2] = row, self.cycles + cycles
        self.trace[row] = self.cycles, *_size(crack)

    def _pass(self, crack: Floats, events: Events, trace: Floats = NO_TRACE) -> Floats:
        """Apply the events once, and give the growth in depth and half length."""
        before = crack[layout.BASE : layout.GAIN + 2].copy()
        apply_events(*self.model.tables, self.model.sequence_code, crack, *events, 1.0, trace)
        return (crack[layout.BASE : layout.GAIN + 2] - before).reshape(2, 2).sum(axis=0)

    def result(self) -> Growth:
        crack, cycles = self.crack, self.cycles
        rows = self.trace[1 : int(self.trace[0, 0]) + 1]
        trace = Trace(*(np.vstack([rows, (cycles, *_size(crack))]) if math.isfinite(cycles) else rows).T.copy())
        unbroken = "arrested" if math.isinf(cycles) else "end-of-load" if self.cycles_left else "max-cycles"
        depth, half_length = map(float, _size(crack))
        peak = crack[layout.FAILURE_STRESS] if crack[layout.FAILURE] else max(self.peak_mpa, 0.0)
        return Growth(
            cycles,
            CRITERIA[int(crack[layout.FAILURE])] or unbroken,
            depth,
            half_length,
            trace,
            range_notes(self.model, trace.depth_mm, trace.half_length_mm),
            fad_point(self.model, depth, half_length, peak),
        )


def _size(crack: Floats) -> Floats:
    return crack[layout.DEPTH : layout.DEPTH + 2]


def _moved(crack: Floats, gain: Floats, carried: Bools) -> Floats:
    """The crack after more passes of a repeated load."""
    moved = crack.copy()
    moved[layout.BASE : layout.BASE + 2] = moved[layout.DEPTH : layout.DEPTH + 2] = _size(crack) + gain
    moved[layout.GAIN : layout.GAIN + 2] = 0
    scale = np.where(carried, _size(moved) / _size(crack), 1)
    moved[_EDGES] *= scale
    for pair in (layout.OVERLOAD_K, layout.LOWEST_K):
        moved[pair : pair + 2] *= np.sqrt(scale)
    return moved


def _first_cycles(events: Events, limit: float) -> Events:
    """The events up to `limit` cycles, and none after an endless block."""
    totals = np.cumsum(np.maximum(events.cycles, 0))
    last = int(np.searchsorted(totals, limit))
    if last == len(totals):
        return events
    cycles = events.cycles[: last + 1].copy()
    cycles[last] = limit - (totals[last - 1] if last else 0.0)
    return Events(events.low[: last + 1], events.high[: last + 1], cycles)
