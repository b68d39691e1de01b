"""The steps that turn some days of samples into rows. They run on any worker, and leave their files in staging."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pyarrow as pa

from connectors.archive.parts import Archive, Part, UnreadableError
from connectors.settings.farm import Turbine
from connectors.store.columns import array, in_time_order, rows_where, same_rows
from connectors.store.conditions import condition_rows
from connectors.store.records import fault_rows, read_records, record_rows, stored_rings
from connectors.store.skeletons import skeleton_rows
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, RECORDS, SKELETONS, TABLES, Table
from connectors.store.transaction import Move, Staging
from flows.replay.modes import ModeFinder
from pipeline.counting import Record, RingCounter
from pipeline.fatigue.skeleton import concatenate
from pipeline.signals.conditions import QUANTITIES, look_up, record_means
from pipeline.signals.record import Resolved
from pipeline.signals.samples import Samples
from pipeline.signals.summary import DEVIATIONS, FIRSTS, LASTS
from pipeline.spans import FOREVER, Span, days, holds, of_records, touches, union, widened, within
from pipeline.units import DAY_US, RECORD_US, floor

FEW_ROWS = 12
_ROUNDING_MPA = 0.1
SAME_COVERAGE = 0.002  # about a second, which cleaning may take from one count and not from another

# A record's start and samples, and by ring its counter and, where that is known already, its resolved stress.
Due = tuple[int, Samples, dict[str, RingCounter], dict[str, Resolved]]


@dataclass(frozen=True)
class Job:
    """Records to work out again, within one month. No two jobs share a day."""

    store: TurbineStore
    turbine: Turbine
    archive: Archive
    parts: list[Part]
    spans: list[Span]
    kept: list[Span]  # records whose raw samples are partly gone, so that what is stored must not be dropped
    staging: Staging
    contested: list[Span]  # those of the kept records that only their own samples may replace


@dataclass
class Outcome:
    moves: list[Move] = field(default_factory=list)  # whole files of days that changed
    changed_from_us: int = FOREVER  # no skeleton before this has changed
    # Rows for the month's files, by key: a few as they are, more as the name of a staged file.
    rows: list[tuple[Table, str | None, pa.Table | str]] = field(default_factory=list)
    kept: list[Span] = field(default_factory=list)  # records that still rest on samples that are gone
    passed_over: list[Span] = field(default_factory=list)  # those of them for which there are samples at hand
    open_gaps: list[int] = field(default_factory=list)  # and the starts of those that such samples might complete
    differing: list[int] = field(default_factory=list)  # and of the contested ones whose samples are not these
    two_runs: list[int] = field(default_factory=list)  # the starts of records in which runs of samples overlapped
    notes: dict[str, list[str]] = field(default_factory=dict)  # by file
    unreadable: dict[str, str] = field(default_factory=dict)  # by file; the job must then be run again without it


def run_job(job: Job) -> Outcome:
    outcome = Outcome()
    try:
        (_count_strain if job.archive.kind == "strain" else _average_conditions)(job, outcome)
    except UnreadableError as error:
        return Outcome(unreadable={error.args[0]: error.args[1]})
    outcome.kept, outcome.passed_over = union(outcome.kept), union(outcome.passed_over)
    outcome.notes = {file: notes for file, notes in outcome.notes.items() if notes}
    return outcome


def _count_strain(job: Job, outcome: Outcome) -> None:
    turbine = job.turbine
    assert turbine.strain is not None
    gate, size = turbine.counting.gate_mpa, int(turbine.counting.record_kb * 1000)
    counters = {
        spot.id: RingCounter(spot.build(turbine.strain.unit), gate, size, turbine.counting_digest(spot))
        for spot in turbine.spots
    }
    channels = {spot.id: [turbine.strain_columns.index(name) for name in spot.columns] for spot in turbine.spots}
    rows: dict[tuple[Table, str], list[pa.Table]] = {
        (table, ring): [] for table in (RECORDS, FAULTS) for ring in counters
    }
    measured, modes = {spot.id for spot in turbine.measured_spots}, ModeFinder(turbine)
    # A ring that has left the farm file may come back, and then needs to know which of its samples are gone.
    departed = set(stored_rings(job.store, *job.spans[0])) - counters.keys() if job.kept else set()
    for day, series in _by_day(job, _due(job, counters, outcome)):
        stored = {ring: _kept_records(job, ring, day) for ring in (*counters, *departed)}
        counted: dict[str, dict[int, Record]] = {ring: dict(stored[ring]) for ring in counters}
        for start, samples, own_counters, resolved in series:
            contested = touches(job.contested, start, start + RECORD_US)
            for ring, counter in own_counters.items():
                own = samples.channels(channels[ring])
                if start in stored[ring]:
                    compare = contested and ring in measured  # a computed ring also rests on the neighbours
                    counted[ring][start] = _count_over(stored[ring], counter, start, own, compare, outcome)
                else:
                    counted[ring][start] = counter.count(start, own, resolved.get(ring))
                counted[ring][start] = modes.added(counted[ring][start], ring, own, samples)
            for ring in departed:
                if start in stored[ring] and not contested and _covers(samples, stored[ring][start]):
                    del stored[ring][start]
        outcome.kept += of_records(start for kept in stored.values() for start in kept)
        for ring in counters:
            records = [counted[ring][start] for start in sorted(counted[ring])]
            _stage_skeletons(job, ring, day, records, outcome)
            rows[RECORDS, ring].append(record_rows(turbine.id, ring, records))
            rows[FAULTS, ring].append(fault_rows(turbine.id, ring, records))
    for (table, ring), parts in rows.items():
        _stage_rows(job, table, ring, parts, outcome)


def _due(job: Job, counters: dict[str, RingCounter], outcome: Outcome) -> Iterator[Due]:
    spans = widened(job.spans, job.turbine.reach_us)
    records = job.archive.periods(job.parts, spans, RECORD_US, outcome.notes, outcome.two_runs)
    if not job.turbine.computed_spots:
        return ((start, samples, counters, {}) for start, samples in records)
    from flows.replay.computed import with_computed_rings  # a farm without them need not wait for scipy

    return with_computed_rings(job.turbine, counters, records, job.spans)


def _by_day(job: Job, records: Iterator[Due]) -> Iterator[tuple[int, Iterator[Due]]]:
    """Each day of the job with its records; also the days that no longer have any."""
    empty = set(days(job.spans))
    for day, series in groupby(records, lambda record: floor(record[0], DAY_US)):
        empty.remove(day)
        yield day, series
    yield from ((day, iter(())) for day in sorted(empty))


def _kept_records(job: Job, ring: str, day_us: int) -> dict[int, Record]:
    kept = within(job.kept, day_us, day_us + DAY_US)
    if not kept:
        return {}
    records = read_records(job.store, ring, day_us)
    return {start: record for start, record in records.items() if touches(kept, start, start + RECORD_US)}


def _count_over(
    kept: dict[int, Record], counter: RingCounter, start_us: int, samples: Samples, compare: bool, outcome: Outcome
) -> Record:
    """A record that is stored from samples that are gone. It leaves `kept` if those at hand take their place."""
    stored = kept[start_us]
    if outcome.differing[-1:] == [start_us]:
        return stored
    if _covers(samples, stored):
        if compare and not _are_the_same(stored, counter.resolve(start_us, _own_time(samples, stored))):
            outcome.differing.append(start_us)
            return stored
        record = counter.count(start_us, samples)
        # The same stamps may come again with fewer channels.
        if record.coverage >= stored.coverage - SAME_COVERAGE and not _lost_its_accelerometer(stored, record):
            del kept[start_us]
            return record
    if len(samples.between(stored.first_us, stored.last_us + 1)):
        outcome.passed_over.append((start_us, start_us + RECORD_US))
        if stored.coverage + SAME_COVERAGE < (stored.last_us - stored.first_us) / RECORD_US:
            outcome.open_gaps.append(start_us)
    return counter.complete(stored, samples)


def _covers(samples: Samples, stored: Record) -> bool:
    """Whether the samples at hand are all that the stored record was counted from, as when a file was renamed."""
    return len(_own_time(samples, stored)) >= stored.samples


def _lost_its_accelerometer(stored: Record, again: Record) -> bool:
    had_one = not {"ring_alone", "scaled"} & set(stored.flags)
    return had_one and "ring_alone" in again.flags and again.settings == stored.settings


def _own_time(samples: Samples, stored: Record) -> Samples:
    slack = (stored.last_us - stored.first_us) // (2 * stored.samples)
    return samples.between(stored.first_us - slack, stored.last_us + slack + 1)


def _are_the_same(stored: Record, again: Resolved) -> bool:
    """Whether the stresses start or end alike, but for rounding. Where either side has none, nothing says otherwise."""
    if not stored.coverage or not again.coverage:
        return True
    margin = 0.01 * max(stored.values[name] for name in DEVIATIONS) + _ROUNDING_MPA
    return any(all(abs(stored.values[name] - again.summary[name]) <= margin for name in end) for end in (FIRSTS, LASTS))


def _stage_skeletons(job: Job, ring: str, day_us: int, records: list[Record], outcome: Outcome) -> None:
    usable = {record.start_us: record.skeletons for record in records if record.skeletons is not None}
    parts = []
    if usable:
        parts.append(skeleton_rows(job.turbine.id, ring, np.array(list(usable)), concatenate(list(usable.values()))))
    rows = with_new_rows(job.store.read_file(SKELETONS, ring, day_us), job.spans, parts)
    if rows is not None:
        outcome.moves.append(job.staging.write(SKELETONS, SKELETONS.file_name(ring, day_us), rows))
        outcome.changed_from_us = min(outcome.changed_from_us, within(job.spans, day_us, FOREVER)[0][0])


def with_new_rows(stored: pa.Table | None, spans: list[Span], new: list[pa.Table]) -> pa.Table | None:
    """A file's rows with those in the spans replaced; None where that changes nothing."""
    if stored is None:
        return in_time_order(new) if new else None
    rows = in_time_order([rows_where(stored, ~holds(spans, array(stored, "start"))), *new])
    return None if same_rows(rows, stored) else rows


def _stage_rows(job: Job, table: Table, key: str | None, parts: list[pa.Table], outcome: Outcome) -> None:
    if any(parts):
        rows = pa.concat_tables(parts)
        if len(rows) > FEW_ROWS:  # a flow holds its tasks' results until it ends
            rows, _ = job.staging.write(table, f"{job.spans[0][0]}.{table.prefix(key)}rows", rows)
        outcome.rows.append((table, key, rows))


def _average_conditions(job: Job, outcome: Outcome) -> None:
    table, source = TABLES[job.archive.kind], getattr(job.turbine, job.archive.kind)
    names = [QUANTITIES[quantity] for quantity in source.columns]
    found = [
        record_means(samples, names) for _, samples in job.archive.periods(job.parts, job.spans, DAY_US, outcome.notes)
    ]
    start, counts = (np.concatenate([np.empty(0, np.int64), *(day[index] for day in found)]) for index in (0, 1))
    means = {name: np.concatenate([np.empty(0), *(day[2][name] for day in found)]) for name in names}
    parts, fresh = [], holds(job.spans, start)
    if job.kept and (stored := job.store.read_file(table, None, job.spans[0][0])):
        old = array(stored, "start")
        covered = look_up(start, counts.astype(float), old) >= array(stored, "samples")
        differing = np.zeros(len(old), bool)
        for name in names:
            before, now = array(stored, name), look_up(start, means[name], old)
            covered &= np.isnan(before) | ~np.isnan(now)
            differing |= np.abs(now - before) > 0.01 * np.abs(before) + 0.05  # more than rounding
        # More samples have another mean.
        differing &= holds(job.contested, old) & (look_up(start, counts.astype(float), old) == array(stored, "samples"))
        keep = holds(job.kept, old) & (~covered | differing)
        outcome.differing += old[differing].tolist()
        parts.append(rows_where(stored, keep))
        outcome.kept += of_records(old[keep].tolist())
        outcome.passed_over += of_records(old[keep & np.isin(old, start)].tolist())
        fresh &= ~np.isin(start, old[keep])
    parts.append(rows_where(condition_rows(job.turbine.id, start, counts, means, source.stamp), fresh))
    _stage_rows(job, table, None, parts, outcome)
