"""From rows in the order of the file to samples in the order of time, less those with a wild stamp."""

from collections.abc import Iterable, Iterator

import numpy as np

from connectors.readers.findings import Findings
from connectors.readers.times.dates import HOUR_US
from connectors.readers.times.zones import Rows
from connectors.settings.sources import MAX_RATE_HZ
from pipeline.arrays import Ints
from pipeline.errors import InputError
from pipeline.signals.runs import cut_at_steps_back, separate_runs
from pipeline.signals.samples import Samples, merge
from pipeline.units import RECORD_US, SECOND_US, iso

# A stamp is lone if it lies an hour and a thousand usual steps from all others but one.
_LONE_STEPS = 1000
_LONE_STAMPS = 2
_NEIGHBOURS = 5000
NEAR_US = 60 * SECOND_US  # a slow series' stamp closer than this to a record's edge is meant to be on it


def describe_time(time_us: int) -> str:
    try:
        return iso(time_us)
    except (OverflowError, ValueError):
        return "a time outside the calendar"


def within(rows: Rows, earliest_us: int, latest_us: int, findings: Findings) -> Rows:
    time = rows.time_us
    if not len(time) or earliest_us <= time.min() <= time.max() <= latest_us:
        return rows
    inside = (time >= earliest_us) & (time <= latest_us)
    findings.count("row(s) with an impossible date set aside", int((~inside).sum()), describe_time(time[~inside][0]))
    return rows[inside]


def without_lone_stamps(chunks: Iterable[Rows], findings: Findings) -> Iterator[Rows]:
    before: Ints = np.empty(0, np.int64)
    held: Rows | None = None
    for rows in chunks:
        if held is not None:
            yield _without_lone(held, np.concatenate([before, rows.time_us[:_NEIGHBOURS]]), findings)
            before = held.time_us[-_NEIGHBOURS:]
        held = rows
    if held is not None:
        yield _without_lone(held, before, findings)


def _without_lone(rows: Rows, neighbours: Ints, findings: Findings) -> Rows:
    time = rows.time_us
    if len(time) > _LONE_STAMPS and time[0] != time[-1] and np.abs(np.diff(time)).max() < HOUR_US:
        return rows
    stamps = np.unique(np.concatenate([time, neighbours]))
    if len(stamps) <= 2 * _LONE_STAMPS:
        return rows
    steps = np.diff(stamps)
    cluster = np.cumsum(np.append(0, steps > max(HOUR_US, _LONE_STEPS * float(np.median(steps)))))
    lone = np.isin(time, stamps[np.bincount(cluster)[cluster] <= _LONE_STAMPS])
    if not lone.any():
        return rows
    findings.count("row(s) with a stamp far from all others set aside", int(lone.sum()), iso(time[lone][0]))
    return rows[~lone]


def on_record_edges(rows: Rows, findings: Findings) -> Rows:
    """A ten-minute mean stamped 09:59:58, by a slow clock or a spreadsheet's rounding, would miss its record."""
    time = rows.time_us
    off = (time + RECORD_US // 2) % RECORD_US - RECORD_US // 2
    near = (off != 0) & (np.abs(off) < NEAR_US)
    if not near.any() or len(stamps := np.unique(time)) < 2 or np.median(np.diff(stamps)) < 0.4 * RECORD_US:
        return rows
    findings.facts["stamps"] = "those within a minute of a full ten minutes are moved onto it"
    return Rows(time - off * near, rows.values)


def is_plain(time: Ints) -> bool:
    """Whether the stamps rise at a possible rate and without a long gap, so that nothing needs doing."""
    if len(time) < 3:
        return False
    steps = time[1:] - time[:-1]
    return bool(steps.min() >= SECOND_US // MAX_RATE_HZ and steps.max() < HOUR_US)


def in_time_order(rows: Rows, is_strain: bool, findings: Findings) -> list[Samples]:
    """The rows as one series, or as several where the clock of the strain steps back into time that it has covered.

    Strain keeps each stamp once in a series. Conditions keep their repeats, which are averaged later.
    """
    time, values = rows.time_us, rows.values
    if is_plain(time):
        return [Samples(time, np.ascontiguousarray(values))]
    runs = []
    if (time[1:] < time[:-1]).any():
        findings.facts["order"] = "rows are not in time order, and are sorted"
        if is_strain:
            _note_small_steps_back(time, findings)
            runs = separate_runs(cut_at_steps_back(Samples(time, values)))
        order = np.argsort(time, kind="stable")
        time, values = time[order], values[:, order]
    steps = np.diff(time)
    repeats = np.flatnonzero(steps == 0)
    step_us = float(np.median(steps[steps > 0])) if len(repeats) < len(steps) else np.inf
    if len(steps) > 10 and step_us < SECOND_US // MAX_RATE_HZ:
        raise InputError(
            f"the stamps give {SECOND_US / step_us:.0f} Hz, and the limit is {MAX_RATE_HZ} Hz. Check the time "
            "column, or export the data at a lower rate."
        )
    samples = Samples(time, np.ascontiguousarray(values))
    if not len(repeats):
        return runs or [samples]
    conflicts = (np.abs(values[:, repeats] - values[:, repeats + 1]) > 0).any(axis=0).sum()
    if conflicts > max(0.4 * len(time), 6) and (is_strain or step_us >= 300 * SECOND_US):
        raise InputError(
            f"most stamps, such as {iso(time[repeats[0]])}, stand in several rows with different values. If the file "
            "holds several turbines, set id_column to the column that names them. Otherwise check time and timezone."
        )
    if len(runs) < 2:
        findings.count("repeated stamp(s)", len(repeats), iso(time[repeats[0]]))
    return runs or [merge([samples]) if is_strain else samples]


def _note_small_steps_back(time: Ints, findings: Findings) -> None:
    """Here the stamps may be wrong and the rows right, and sorting then makes cycles that never were."""
    steps = np.diff(time)
    back = np.flatnonzero(steps < 0)
    if 2 < len(back) < 0.4 * len(steps) and np.median(steps[back]) > -SECOND_US:
        fault = "stamp(s) a fraction of a second before the row above; sorted by stamp, so check the logger's clock"
        findings.count(fault, len(back), iso(time[back[0]]))


def contradict(one: Samples, other: Samples) -> bool:
    """Whether two series give other values for most of the same times, as two turbines or two runs would."""
    _, here, there = np.intersect1d(one.time_us, other.time_us, return_indices=True)
    gaps = np.abs(one.values[:, here] - other.values[:, there])
    return bool((gaps > 1e-4 * np.abs(one.values[:, here])).any(axis=0).sum() > max(len(here) / 2, 2))
