"""Strain whose stamps are coarser than its sampling: the rows of each stamp are spread over its tick."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from connectors.readers import limits
from connectors.readers.findings import Findings
from connectors.readers.times.zones import Rows
from pipeline.arrays import Floats, Ints
from pipeline.errors import InputError
from pipeline.units import SECOND_US, iso

_ENOUGH_TICKS = 64
_MINUTE_US = 60 * SECOND_US
ROUNDED = (
    "its stamps, such as {}, have lost their last digits, as when a spreadsheet rounded them, so nothing tells when "
    "the rows were measured. Use the file that it was made from."
)


@dataclass(frozen=True)
class _Pace:
    tick_us: int
    usual: float  # rows in a tick
    most: float  # a logger whose clock is not the sampler's has a row more now and then
    newest_first: bool
    backwards_within: bool


def spread_repeats(chunks: Iterable[Rows], rate_hz: float | None, findings: Findings) -> Iterator[Rows]:
    """Gives each row a stamp of its own. Rows that only repeat one another are left as they are."""
    held: Rows | None = None
    pace: _Pace | None = None
    previous_us: int | None = None
    for rows in chunks:
        if held is None:
            held = rows
            continue
        if pace is None and held.time_us[-1] != rows.time_us[0] and _all_differ(held.time_us):
            yield held
            held, previous_us = rows, int(held.time_us[-1])
            continue
        # The last stamp's rows may go on in the next chunk.
        held += rows
        firsts = _firsts(held.time_us)
        _refuse_stopped_clock(len(held) - int(firsts[-1]), int(held.time_us[-1]))
        if len(firsts) > _ENOUGH_TICKS or (len(firsts) > 3 and len(held) > limits.ROWS_PER_STAMP):
            done, held = held[: firsts[-1]], held[firsts[-1] :]
            pace = pace or _find_pace(done, rate_hz, findings)
            yield _spread(done, pace, previous_us, int(held.time_us[0])) if pace else done
            previous_us = int(done.time_us[-1])
    if held is not None:
        pace = pace or _find_pace(held, rate_hz, findings)
        yield _spread(held, pace, previous_us, None) if pace else held


def usual_step_s(time_us: Ints, several_turbines: bool = False) -> float:
    """The seconds from row to row, outside gaps. Rows that share a stamp share its tick, if they are one turbine's."""
    stamps, counts = np.unique(time_us, return_counts=True)
    steps = np.diff(stamps) if len(stamps) > 1 else np.array([SECOND_US])
    tick_us = steps[steps < 1.5 * np.median(steps)].mean()
    return float(tick_us / (1 if several_turbines else np.median(counts)) / SECOND_US)


def _all_differ(time: Ints) -> bool:
    return bool((time[1:] != time[:-1]).all())


def _firsts(time: Ints) -> Ints:
    return np.flatnonzero(np.diff(time, prepend=time[0] - 1))


def _refuse_stopped_clock(rows: int, time_us: int) -> None:
    if rows > limits.ROWS_PER_STAMP:
        raise InputError(
            f"more than the limit of {limits.ROWS_PER_STAMP} rows have the stamp {iso(time_us)}. Set time to a column "
            "that holds the time of day too."
        )


def _find_pace(rows: Rows, rate_hz: float | None, findings: Findings) -> _Pace | None:
    time = rows.time_us
    if _all_differ(time):
        return None
    firsts = _firsts(time)
    counts, steps = np.diff(firsts, append=len(time)), np.diff(time[firsts])
    values = np.nan_to_num(rows.values)
    differing = ((values[:, 1:] != values[:, :-1]).any(axis=0) & (time[1:] == time[:-1])).sum()
    tick = int(np.sort(np.abs(steps))[(len(steps) - 1) // 2]) if len(steps) else SECOND_US
    inner = counts[1:-1] if len(counts) > 2 else counts.max(keepdims=True)
    usual = float(np.median(inner))
    # A gauge at rest repeats its value too, but no logger writes each row five times.
    if not differing and usual < 5 and not (rate_hz and rate_hz * tick > 1.5 * SECOND_US):
        return None
    _refuse_rounded(int(time[0]), tick if len(steps) else None)
    if rate_hz is None and (not len(steps) or tick > (60 if len(steps) > 1 else 1) * SECOND_US):
        raise InputError(
            f"{counts.max()} rows share the stamp {iso(time[firsts[counts.argmax()]])}. Set rate_hz to the sampling "
            "rate, or id_column if the rows are of several turbines, or time to a finer column. If a "
            "spreadsheet rounded the stamps, as to 1.71E+09, use the file that it was made from."
        )
    if rate_hz and len(counts) <= 2:
        tick = tick if len(steps) else max(tick, round(len(time) / rate_hz * SECOND_US))
        usual = rate_hz * tick / SECOND_US
    elif rate_hz and abs(usual - rate_hz * tick / SECOND_US) > max(1, 0.2 * usual):
        findings.note(
            f"the stamps give {usual * SECOND_US / tick:.4g} Hz, and were followed, but rate_hz is {rate_hz:g}"
        )
    if usual > 1:
        findings.facts["stamps"] = f"{usual:g} rows share each stamp, and are spread over its {tick / SECOND_US:g} s"
    else:
        findings.note(f"rows that share a stamp were kept in their order (first: {iso(time[firsts[counts.argmax()]])})")
    newest_first = np.sign(steps).sum() < 0
    most = max(usual, float(inner[inner <= 1.25 * usual + 1].max(initial=0)))
    return _Pace(tick, usual, most, newest_first, newest_first and _runs_backwards(values, firsts))


def _refuse_rounded(time_us: int, tick_us: int | None) -> None:
    """A logger's coarse clock ticks in seconds or whole minutes. Digits that were cut off leave other steps."""
    if tick_us is None:
        is_rounded = time_us % _MINUTE_US != 0 and any(time_us % (cut * SECOND_US) == 0 for cut in (1000, 864))
    else:
        is_rounded = tick_us % _MINUTE_US != 0 and any(tick_us % (cut * SECOND_US) == 0 for cut in (100, 432))
    if is_rounded:
        raise InputError(ROUNDED.format(iso(time_us)))


def _runs_backwards(values: Floats, firsts: Ints) -> bool:
    """Whether a newest-first file was reversed whole, or sorted by stamp so that each stamp's rows still run forwards.

    The signal tells: it is smoother across the ticks in its true order.
    """
    lasts = np.append(firsts[1:], values.shape[1]) - 1
    if_reversed = np.abs(values[:, lasts[:-1]] - values[:, firsts[1:]]).sum()
    if_sorted = np.abs(values[:, firsts[:-1]] - values[:, lasts[1:]]).sum()
    return bool(if_sorted >= 0.7 * if_reversed)


def _spread(rows: Rows, pace: _Pace, previous_us: int | None, next_us: int | None) -> Rows:
    """A full tick is filled evenly. One that a file's start or a gap cuts into is filled from its end, and one that
    they cut short from its start, so that the pieces of a tick in two files join up."""
    firsts = _firsts(rows.time_us)
    counts, stamps = np.diff(firsts, append=len(rows)), rows.time_us[firsts]
    gaps = np.diff([np.nan if previous_us is None else previous_us, *stamps, np.nan if next_us is None else next_us])
    since, until = (-gaps[1:], -gaps[:-1]) if pace.newest_first else (gaps[:-1], gaps[1:])
    follows, followed = ((gap > 0) & (gap < 1.5 * pace.tick_us) for gap in (since, until))
    span = np.where(followed, np.minimum(until, pace.tick_us), pace.tick_us)
    if pace.tick_us <= SECOND_US:
        span = np.minimum(span, np.where(followed, span, SECOND_US - stamps % SECOND_US))
    partial = np.where(follows, ~followed & (counts < pace.usual), counts < pace.most)
    slots = np.where(partial, pace.most, counts)
    skipped = np.where(partial & followed, slots - counts, 0)
    rank = np.arange(len(rows)) - np.repeat(firsts, counts)
    if pace.backwards_within:
        rank = np.repeat(counts, counts) - 1 - rank
    offset = (rank + np.repeat(skipped, counts)) * np.repeat(span, counts) / np.repeat(slots, counts)
    return Rows(rows.time_us + np.rint(offset).astype(np.int64), rows.values)
