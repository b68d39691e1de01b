"""Takes a turbine's new, changed and late files of one kind into the store, and redoes only what they touch.

It reads the files that are due, has `plan_intake` say what follows, and works the plan off a month at a time. Each
month is committed with the ledger and the rest of the plan, so a kill loses little.
"""

import logging
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from connectors.archive.parts import Indexed, Part
from connectors.settings.farm import Farm, Turbine
from connectors.store.ledger import NO_SPAN, Entry, Ledger, write_ledger
from connectors.store.state import State
from connectors.store.store import Store
from connectors.store.transaction import Transaction
from flows.replay import file_warnings
from flows.replay.file_versions import is_untouched
from flows.replay.listing import Listing
from flows.replay.missing_months import deleted_months, left_by_returning_rings, still_lacking
from flows.replay.months import Month, Months, month_tables
from flows.replay.plan import Plan, after_counting, contest, keep_for_good, plan_intake, with_neighbours, with_work
from flows.running.progress import Share
from flows.running.workers import Workers
from pipeline.spans import FOREVER, Span, of_records, overlap, touches, union, widened, within, without
from pipeline.units import RECORD_US, floor

log = logging.getLogger(__name__)

WAVE_BYTES = 2**31  # of files that are unpacked to scratch before any is counted
WAVE_FILES = 20_000


def stored_plan(state: State, kind: str, ledger: Ledger, removed: Ledger) -> Plan:
    todo = union([*state.todo.get(kind, []), *state.ahead.get(kind, [])])
    return Plan(ledger, removed, todo, state.kept.get(kind, []), state.contested.get(kind, []))


class Intake:
    """One run over one kind of a turbine's files. The caller holds the turbine's lock."""

    def __init__(
        self,
        farm: Farm,
        turbine: Turbine,
        kind: str,
        workers: Workers,
        until_us: int | None = None,
        by_day: bool = False,
    ) -> None:
        self.turbine, self.kind, self.workers, self.live = turbine, kind, workers, until_us is not None
        self.store = Store(farm.store).turbine(turbine.id)
        self.state, self.listing = self.store.state(), Listing(farm, turbine, kind, self.live)
        self.months = Months(self.store, turbine, self.listing.archive, workers, by_day)
        # Records that have not begun wait for their time. A forecast of waves dates nothing, and need not.
        self.ahead_us = FOREVER if kind == "metocean" else floor(time.time_ns() // 1000, RECORD_US) + RECORD_US
        self.until_us = self.ahead_us
        if until_us is not None and kind == "strain":
            self.until_us = min(floor(until_us, RECORD_US), self.ahead_us)
        if self.listing.left_out:
            self.listing.reach(widened(union(self._work_ahead()), 2 * self.months.reach_us))
        self.parts: dict[str, list[Part]] = {}
        self._stored = self.listing.ledger, self.listing.removed

    def run(self, share: Share) -> None:
        plan = self._against_tables(self._first_plan())
        sizes = {file: self.listing.sizes.get(file, 1) for file in self.listing.due()}
        for wave in _waves(sizes):
            part = share.part(sum(sizes[file] for file in wave) / max(sum(sizes.values()), 1))
            unpacking = 0.0 if all(file.endswith(".parquet") for file in wave) else 0.7
            plan = self._planned(plan, [], self._read(wave, part.part(unpacking)))
            plan = self._work_off(with_neighbours(plan, self.until_us, self.months.reach_us), part.part(1 - unpacking))
            self._drop_scratch()
        if not self.live and (lost := self.state.lost.get(self.kind)):
            lost = without(lost, without(plan.held, plan.kept))
            self.state.lost[self.kind] = still_lacking(self.store, month_tables(self.turbine, self.kind), lost)
        self._note(plan)
        if (plan.ledger, plan.removed) != self._stored or self.state != self.store.state():
            self._commit(plan, self.store.begin())
        share.finish()

    def beyond_recount(self, unusable: list[str]) -> list[Span]:
        """The records that the files at hand, less the unusable ones, could not give again. Nothing is changed."""
        plan = stored_plan(self.state, self.kind, self.listing.ledger, self.listing.removed)
        plan = plan_intake(plan, {*self.listing.missing(), *unusable} & plan.ledger.keys(), {})[0]
        for wave in _waves({file: self.listing.sizes.get(file, 1) for file in self.listing.due()}):
            plan = plan_intake(plan, [], self._read(wave, Share()))[0]
            self._drop_scratch()
        unlisted = [] if self.listing.ledger else [(0, self.state.ends_us.get(self.kind, 0))]
        return union(plan.kept + without(union(unlisted), plan.held))

    def _work_ahead(self) -> list[Span]:
        due, ledger = self.listing.due(), self.listing.ledger
        new = [part.span for found in self.listing.archive.read(due, self.store.scratch) for part in found.parts]
        waiting = within(stored_plan(self.state, self.kind, {}, {}).todo, -FOREVER, self.ahead_us)
        return [*waiting, *(ledger[file].span for file in due if file in ledger), *new]

    def _first_plan(self) -> Plan:
        """The stored plan, less the files that are missing. Without a ledger, any record may rest on such a file."""
        listing, end_us = self.listing, self.state.ends_us.get(self.kind)
        plan = stored_plan(self.state, self.kind, listing.ledger, listing.removed)
        if end_us and not (listing.ledger or listing.removed or listing.left_out):
            plan = keep_for_good(plan, [(0, end_us)])
        return self._planned(plan, listing.missing(), {})

    def _against_tables(self, plan: Plan) -> Plan:
        """Add to the work those records on which the ledger and the tables disagree."""
        if not self.live:
            again, deleted = deleted_months(self.store, self.state, month_tables(self.turbine, self.kind), plan.held)
            if lost := without(overlap(plan.kept, deleted), again):
                self._tell(file_warnings.of_records(lost, file_warnings.LOST))
                self.state.lost[self.kind] = union(self.state.lost.get(self.kind, []) + lost)
            plan = with_work(plan, again)
        if self.kind == "strain" and not self.listing.left_out and self.listing.settings_changed():
            plan = with_work(plan, left_by_returning_rings(self.store, self.turbine, plan.held + plan.kept))
        return plan

    def _planned(self, plan: Plan, missing: list[str], read: Ledger) -> Plan:
        plan, warnings = plan_intake(plan, missing, read)
        self._tell(warnings)
        return plan

    def _read(self, files: list[str], share: Share) -> Ledger:
        """Index the files on the workers, and hold their parts ready for counting."""
        size = max(1, min(len(files) // (4 * self.workers.count), 500), min(len(files) // self.workers.count, 16))
        batches = [files[first : first + size] for first in range(0, len(files), size)]
        steps = [partial(self.listing.archive.read, batch, self.store.scratch / "unpacked") for batch in batches]
        pending = [self.workers.submit(f"read {self.turbine.id} {self.kind}", step) for step in steps]
        found: dict[str, Indexed] = {}
        for batch, step in zip(batches, pending, strict=True):
            found.update(zip(batch, step.result(), strict=True))
            share.advance(len(batch) / len(files))
        self.parts |= {file: indexed.parts for file, indexed in found.items()}
        return {file: self.listing.entry(file, indexed) for file, indexed in found.items()}

    def _work_off(self, plan: Plan, share: Share) -> Plan:
        """Work out the records that are due. If a file fails on the way, the rest is redone without it."""
        due = within(plan.todo, -FOREVER, self.until_us)
        plan = self._with_neighbour_files(plan, widened(due, self.months.reach_us))
        while due:
            parts = [part for file, parts in self.parts.items() if not plan.ledger[file].problem for part in parts]
            for month in self.months.count(plan, due, parts, share):
                if month.unreadable:
                    failed = {file: _failed(plan.ledger[file], problem) for file, problem in month.unreadable.items()}
                    self._commit(plan := self._planned(plan, [], failed), self.store.begin())
                else:
                    self.months.write(month, self.state)
                    self._commit(plan := self._after(plan, month), month.transaction)
            due = overlap(plan.todo, due)
        return plan

    def _with_neighbour_files(self, plan: Plan, spans: list[Span]) -> Plan:
        """Read the other files that have a share in these records. One that fails is tried again next time."""
        files = [file for file, entry in plan.ledger.items() if file not in self.parts and touches(spans, *entry.span)]
        read = self._read(files, Share())
        # Those of a later wave may have moved in time already.
        moved = [new.span for file, new in read.items() if not _is_as_before(plan.ledger[file], new)]
        failed = {file: entry for file, entry in read.items() if entry.problem}
        return self._planned(contest(plan, moved), [], failed)

    def _after(self, plan: Plan, month: Month) -> Plan:
        """The plan after a month, with what its jobs have found."""
        outcomes, ledger = month.outcomes, dict(plan.ledger)
        for file, notes in (item for outcome in outcomes for item in outcome.notes.items()):
            ledger[file] = ledger[file].with_notes(notes)
        gaps = sorted({start for outcome in outcomes for start in outcome.open_gaps})
        for file, parts in self.parts.items():
            if gaps or ledger[file].notes:
                ledger[file] = file_warnings.with_gap_notes(ledger[file], [p.span for p in parts], month.spans, gaps)
        kept = union(span for outcome in outcomes for span in outcome.kept)
        passed_over = union(span for outcome in outcomes for span in outcome.passed_over)
        rolling = union(ledger[file].span for file in self.parts if ledger[file].rolling) if passed_over else []
        unused = without(overlap(passed_over, plan.contested), rolling)
        differing = of_records(start for outcome in outcomes for start in outcome.differing)
        self._tell(file_warnings.of_records(union(unused + differing), file_warnings.UNCHANGED))
        two_runs = overlap(month.spans, of_records(start for outcome in outcomes for start in outcome.two_runs))
        earlier = without(self.state.two_runs.get(self.kind, []), without(month.spans, kept))
        self.state.two_runs[self.kind] = union(earlier + two_runs)
        return after_counting(replace(plan, ledger=ledger), month.spans, kept, differing)

    def _note(self, plan: Plan) -> None:
        """Put the plan's spans into the state."""
        ahead = within(plan.todo, self.ahead_us, FOREVER)
        self.state.todo[self.kind] = within(plan.todo, -FOREVER, self.ahead_us)
        self.state.ahead[self.kind] = self._at_hand(plan, ahead)
        self.state.kept[self.kind], self.state.contested[self.kind] = plan.kept, self._at_hand(plan, plan.contested)

    def _at_hand(self, plan: Plan, spans: list[Span]) -> list[Span]:
        """Those of the records that a file still holds, as far as the listing knows."""
        return overlap(spans, plan.held) if spans and not self.listing.left_out else spans

    def _commit(self, plan: Plan, transaction: Transaction) -> None:
        if (plan.ledger, plan.removed) != self._stored:
            write_ledger(transaction, self.turbine.id, self.kind, plan.ledger, plan.removed, self.listing.left_out)
            self._stored = plan.ledger, plan.removed
        self._note(plan)
        self.state.revision += bool(transaction.moves)
        transaction.commit(self.state)

    def _tell(self, warnings: list[str]) -> None:
        for warning in warnings:
            log.warning("%s %s: %s.", self.turbine.id, self.kind, warning.removesuffix("."))

    def _drop_scratch(self) -> None:
        for scratch in {part.scratch for parts in self.parts.values() for part in parts} - {""}:
            Path(scratch).unlink(missing_ok=True)
        self.parts.clear()


def _failed(entry: Entry, problem: str) -> Entry:
    return replace(entry, span=NO_SPAN, problem=problem, first_us=0, last_us=0, content="")


def _is_as_before(old: Entry, new: Entry) -> bool:
    return old.span == new.span and is_untouched(old, new)


def _waves(sizes: dict[str, int]) -> Iterator[list[str]]:
    """The files in groups that fit the scratch space. There is always one, since work may be left from before."""
    wave: list[str] = []
    weight = 0.0
    for file, size in sizes.items():
        if weight >= WAVE_BYTES or len(wave) >= WAVE_FILES:
            yield wave
            wave, weight = [], 0.0
        wave.append(file)
        # Parquet is nearly always read in place; what is packed grows.
        weight += size * {".parquet": 0.1, ".gz": 3.0, ".zip": 3.0}.get(Path(file).suffix, 1.0)
    yield wave
