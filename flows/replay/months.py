"""Works out records on the workers, a month at a time, and writes each month's rows."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby

import pyarrow as pa

from connectors.archive.parts import Archive, Part
from connectors.settings.farm import Turbine
from connectors.store.columns import array
from connectors.store.day_files import Rewrite
from connectors.store.files import read_parquet
from connectors.store.integrity import note_month
from connectors.store.state import State
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, RECORDS, TABLES, Table, month_span
from connectors.store.transaction import Transaction
from flows.replay.count import Job, Outcome, run_job, with_new_rows
from flows.replay.plan import Plan
from flows.running.progress import Share
from flows.running.workers import Pending, Workers
from pipeline.spans import Span, days, overlap, widened, within
from pipeline.units import DAY_US, RECORD_US, floor

DAYS_PER_JOB = 8


@dataclass
class Month:
    spans: list[Span]
    transaction: Transaction
    jobs: list[Pending[Outcome]]
    outcomes: list[Outcome] = field(default_factory=list)

    @property
    def unreadable(self) -> dict[str, str]:
        """The files that failed while they were counted, each with its problem."""
        return {file: problem for outcome in self.outcomes for file, problem in outcome.unreadable.items()}


def month_tables(turbine: Turbine, kind: str) -> list[tuple[Table, str | None]]:
    """The tables in which a kind of data has a file for each month, each with its key."""
    if kind == "strain":
        return [(table, spot.id) for table in (RECORDS, FAULTS) for spot in turbine.spots]
    return [(TABLES[kind], None)]


@dataclass(frozen=True)
class Months:
    """The months of one kind of a turbine's data. The caller holds the turbine's lock."""

    store: TurbineStore
    turbine: Turbine
    archive: Archive
    workers: Workers
    by_day: bool = False  # see `day_files`

    @property
    def reach_us(self) -> int:
        return self.turbine.reach_us if self.archive.kind == "strain" else 0

    def count(self, plan: Plan, due: list[Span], parts: Iterable[Part], share: Share) -> Iterator[Month]:
        """Each month of the work with its outcomes, in time order. One in which a file failed is the last."""
        total = sum(end - start for start, end in due)
        months, running = self._start(plan, due, parts), deque[Month]()
        while True:
            # The next month is started before this one is waited for, so that no worker runs dry at its end.
            while sum(len(month.jobs) for month in list(running)[1:]) < self.workers.count:
                if (month := next(months, None)) is None:
                    break
                running.append(month)
            if not running:
                return
            month = running.popleft()
            for job in month.jobs:
                month.outcomes.append(job.result())
                share.advance(sum(end - start for start, end in month.spans) / total / len(month.jobs))
            if month.unreadable:
                for job in (job for later in running for job in later.jobs):
                    job.result()
                yield month
                return
            yield month

    def _start(self, plan: Plan, due: list[Span], parts: Iterable[Part]) -> Iterator[Month]:
        kind, all_days = self.archive.kind, days(due)
        by_day: dict[int, list[Part]] = {day: [] for day in all_days}
        for part in parts:
            for day in days(overlap(due, widened([part.span], self.reach_us))):
                by_day[day].append(part)
        size = min(max(len(all_days) // (6 * self.workers.count), 1), DAYS_PER_JOB) if kind == "strain" else 31
        for month, group in groupby(all_days, month_span):
            month_days, transaction, jobs = list(group), self.store.begin(), []
            for first in range(0, len(month_days), size):
                own = month_days[first : first + size]
                spans = within(due, own[0], own[-1] + DAY_US)
                needed = list({part for day in own for part in by_day[day]})
                kept, contested = overlap(plan.kept, spans), overlap(plan.contested, spans)
                job = Job(self.store, self.turbine, self.archive, needed, spans, kept, transaction.staging, contested)
                jobs.append(self.workers.submit(f"count {self.turbine.id} {kind}", partial(run_job, job)))
            yield Month(within(due, *month), transaction, jobs)

    def write(self, month: Month, state: State) -> None:
        """Stage a month's files, and note in the state what follows from them."""
        transaction, start = month.transaction, month.spans[0][0]
        for outcome in month.outcomes:
            transaction.add(outcome.moves)
            state.outdate_welds(outcome.changed_from_us)
        end_us = 0
        for table, key in month_tables(self.turbine, self.archive.kind):
            found = [rows for outcome in month.outcomes for *place, rows in outcome.rows if place == [table, key]]
            new = [read_parquet(transaction.staging.folder / one) if isinstance(one, str) else one for one in found]
            own_end_us, changed = self._rewrite(month, table, key, new)
            note_month(state, table, key, start, has_rows=own_end_us > 0)
            end_us = max(end_us, own_end_us)
            if changed and table is RECORDS:
                state.outdate_welds(start)
        self._note_end(state, month_span(start), end_us)

    def _rewrite(self, month: Month, table: Table, key: str | None, new: list[pa.Table]) -> tuple[int, bool]:
        """Put new rows into a month's file. Gives the end of its last record (0 if none), and whether it changed."""
        start = month.spans[0][0]
        stored = Rewrite.of(self.store, table, key, start, self.by_day)
        rows = with_new_rows(stored.rows, month.spans, new)
        if rows is not None:
            month.transaction.add(stored.stage(month.transaction.staging, rows))
        end_us = _end(stored.rows if rows is None else rows)
        if not end_us and stored.days is not None:
            end_us = _end(self.store.read(table, [], key, month_span(start)[0], floor(start, DAY_US)))
        return end_us, rows is not None

    def _note_end(self, state: State, month: Span, end_us: int) -> None:
        """Follow the end of the data, given that of a month which has been worked out anew (0 if it is empty)."""
        kind = self.archive.kind
        if state.ends_us.get(kind, 0) > month[1]:
            return
        state.ends_us[kind] = end_us or stored_end(self.store, month_tables(self.turbine, kind), month[0])
        if not state.ends_us[kind]:
            del state.ends_us[kind]


def stored_end(store: TurbineStore, tables: list[tuple[Table, str | None]], before_us: int) -> int:
    """The end of the last record in the months before that time, or 0 if there is none."""
    last = (store.files(table, key, end_us=before_us)[-1:] for table, key in tables)
    return max((_end(read_parquet(path, ["start"])) for paths in last for path in paths), default=0)


def _end(rows: pa.Table | None) -> int:
    return int(array(rows, "start")[-1]) + RECORD_US if rows else 0
