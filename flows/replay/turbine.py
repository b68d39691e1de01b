"""Brings a turbine up to date with its files, and takes landed files out of its ledger."""

from collections.abc import Sequence
from pathlib import Path

from connectors.archive.parts import LANDED
from connectors.settings.farm import Farm, Turbine
from connectors.store.conditions import follow_sources
from connectors.store.ledger import Entry, ledger_rows, to_ledgers, write_ledger
from connectors.store.store import Store
from flows.replay.accumulate import accumulate
from flows.replay.formerly import follow_former_ids
from flows.replay.intake import Intake, stored_plan
from flows.replay.missing_history import note_earlier_turbines, note_missing_history
from flows.replay.plan import keep_for_good
from flows.replay.scaled import fill_from_rings
from flows.running.progress import Share
from flows.running.workers import Workers
from pipeline.spans import touches

SHARES = {"scada": 0.02, "metocean": 0.01, "strain": 0.85}  # of a turbine's progress; the rest is accumulation


def update_turbine(
    farm: Farm,
    turbine: Turbine,
    until_us: int | None = None,
    workers: Workers | None = None,
    share: Share | None = None,
    cores: int = 1,
    by_day: bool = False,
) -> None:
    """Take in whatever is new or changed.

    `until_us` is for live data. Strain records from then on are left for a later call, and so are the files of a
    large archive, unless they share a record with what has landed. `by_day` leaves a month's files alone where it can,
    and writes day files.
    """
    workers, share = workers or Workers(), share or Share()
    store = Store(farm.store).turbine(turbine.id)
    with store.writing():
        note_earlier_turbines(farm, store)
        if until_us is None:
            follow_former_ids(store, turbine)
        follow_sources(store, turbine.sources)
        for kind in turbine.sources:
            Intake(farm, turbine, kind, workers, until_us, by_day).run(share.part(SHARES[kind]))
        fill_from_rings(store, turbine)
        if until_us is None:
            note_missing_history(farm, store, turbine)
        accumulate(store, turbine, workers, share.part(1 - sum(SHARES.values())), cores, by_day)
    share.finish()


def replace_landed(farm: Farm, turbine: Turbine, kind: str, old: Sequence[Path], new: Path | None) -> None:
    """Delete landed files, with no recount: either `new` holds all their samples, or their retention has ended.

    Without `new`, files that are not fully counted yet stay.
    """
    store = Store(farm.store).turbine(turbine.id)
    with store.writing():
        state = store.state()
        plan = stored_plan(state, kind, *to_ledgers(ledger_rows(store, kind)))
        ledger = plan.ledger
        entries = {path: ledger.get(LANDED + path.name) for path in old if path != new}
        counted = {path: entry for path, entry in entries.items() if entry and not entry.problem}
        if new is None:
            counted = {path: entry for path, entry in counted.items() if not touches(plan.todo, *entry.span)}
            plan = keep_for_good(plan, [entry.span for entry in counted.values()])
            state.kept[kind] = plan.kept
        elif len(counted) == len(entries) and len(stamps := {entry.stamp for entry in counted.values()}) == 1:
            spans = [ledger[name].span for path in (*old, new) if (name := LANDED + path.name) in ledger]
            notes = [note for entry in counted.values() for note in entry.notes.splitlines()]
            whole = Entry(stamps.pop(), (min(spans)[0], max(end for _, end in spans)))
            ledger[LANDED + new.name] = whole.with_notes(notes)
        with store.transaction(state) as transaction:
            for path in counted if new is None else entries:
                ledger.pop(LANDED + path.name, None)
                transaction.remove(path)
            write_ledger(transaction, turbine.id, kind, ledger, plan.removed)
