"""`formerly`: brings what the store holds under a turbine's, ring's or weld's earlier id to its present one.

Each move is one transaction. If both ids have data, as after a replay that lacked `formerly`, the two are joined and
the files at hand are read again.
"""

import logging
from contextlib import suppress
from dataclasses import replace

from connectors.settings.farm import Turbine
from connectors.store.assessments import LATEST
from connectors.store.day_files import fold_days
from connectors.store.files import parquet_names
from connectors.store.frequency import FREQUENCY
from connectors.store.integrity import COUNTED, months_key
from connectors.store.ledger import FILES, Ledger, ledger_rows, to_ledgers, write_ledger
from connectors.store.raw import landed_files
from connectors.store.records import stored_rings
from connectors.store.renaming import move_assessments, move_landed, move_records
from connectors.store.state import State
from connectors.store.store import TurbineStore
from connectors.store.tables import DAMAGE, DAYS, FAULTS, RECORDS
from connectors.store.transaction import Transaction
from flows.replay.intake import stored_plan
from flows.replay.plan import Plan, joined, keep_for_good
from pipeline.spans import FOREVER, union

log = logging.getLogger(__name__)


def follow_former_ids(store: TurbineStore, turbine: Turbine) -> None:
    """Take over whatever still stands under an id in a `formerly`. The caller holds the turbine's lock."""
    for old in map(store.store.turbine, turbine.formerly):
        if old.has_state() or any(landed_files(old.root, old.id, kind) for kind in COUNTED):
            with old.writing():
                _take_over_turbine(old, store)
            for folder in store.root.glob(f"[!_]*/{old.work.name}"):
                with suppress(OSError):
                    folder.rmdir()
    earlier_ids = {ring.id: ring.formerly for ring in turbine.rings}
    earlier_ids |= {weld.id: weld.formerly for weld in turbine.welds if weld.is_direct}
    for spot in turbine.measured_spots:
        for old_id in (old_id for old_id in earlier_ids[spot.id] if store.names(RECORDS, old_id)):
            digests = {turbine.counting_digest(spot.model_copy(update={"id": old_id})): turbine.counting_digest(spot)}
            _take_over_ring(store, old_id, spot.id, digests)
    if welds := {old_id: weld.id for weld in turbine.welds for old_id in weld.formerly}:
        _take_over_welds(store, welds)


def _take_over_turbine(old: TurbineStore, new: TurbineStore) -> None:
    log.info("Moving the history of turbine %s to %s.", old.id, new.id)
    fold_days(old)
    fold_days(new)
    state, earlier = new.state(), old.state()
    with new.transaction(state) as transaction:
        for kind, table in COUNTED.items():
            for ring in stored_rings(old) if table is RECORDS else [None]:
                move_records(transaction, table, (old, ring), (new, ring), {})
            move_landed(transaction, old, new, kind)
            _join_ledgers(transaction, _plan(old, earlier, kind), _plan(new, state, kind), new, state, kind)
            for name in ("lost", "two_runs"):
                getattr(state, name)[kind] = union(
                    [*getattr(state, name).get(kind, []), *getattr(earlier, name).get(kind, [])]
                )
        move_assessments(transaction, old, new, {})
        # The welds are accumulated and assessed anew.
        for folder in map(old.folder, (DAMAGE.name, DAYS.name, LATEST, FREQUENCY, FILES)):
            for name in parquet_names(folder):
                transaction.remove(folder / name)
        transaction.remove(old.work / "state.json")
        for kind, end_us in earlier.ends_us.items():
            state.ends_us[kind] = max(end_us, state.ends_us.get(kind, 0))
        state.months = {key: union(spans + state.months.get(key, [])) for key, spans in earlier.months.items()}
        _outdate(state)


def _plan(store: TurbineStore, state: State, kind: str) -> Plan:
    plan = stored_plan(state, kind, *to_ledgers(ledger_rows(store, kind)))
    has_lost_its_ledger = kind in state.ends_us and not (plan.ledger or plan.removed)
    return keep_for_good(plan, [(0, state.ends_us[kind])]) if has_lost_its_ledger else plan


def _join_ledgers(transaction: Transaction, old: Plan, new: Plan, store: TurbineStore, state: State, kind: str) -> None:
    plan = old
    if new.ledger or new.removed:
        plan = joined(old, new)
        plan = replace(plan, ledger=_due_again(plan.ledger))
    write_ledger(transaction, store.id, kind, plan.ledger, plan.removed)
    state.todo[kind], state.kept[kind], state.contested[kind] = plan.todo, plan.kept, plan.contested


def _take_over_ring(store: TurbineStore, old_id: str, new_id: str, digests: dict[str, str]) -> None:
    log.info("%s: moving the records of %s to %s.", store.id, old_id, new_id)
    fold_days(store)
    state, (ledger, removed) = store.state(), to_ledgers(ledger_rows(store, "strain"))
    with store.transaction(state) as transaction:
        move_records(transaction, RECORDS, (store, old_id), (store, new_id), digests)
        write_ledger(transaction, store.id, "strain", _due_again(ledger), removed)
        for key in (months_key(table, ring) for table in (RECORDS, FAULTS) for ring in (old_id, new_id)):
            state.months.pop(key, None)
        _outdate(state)


def _take_over_welds(store: TurbineStore, welds: dict[str, str]) -> None:
    """The daily results get the new id. The damage is accumulated anew under it."""
    state, transaction = store.state(), store.begin()
    move_assessments(transaction, store, store, welds)
    for old_id in welds:
        for path in store.files(DAMAGE, old_id) + store.files(DAYS, old_id):
            transaction.remove(path)
        state.welds.pop(old_id, None)
        state.stale_from_us.pop(old_id, None)
    transaction.commit(state if transaction.moves else None)


def _due_again(ledger: Ledger) -> Ledger:
    """The ledger as if every file had been read by other settings."""
    return {file: replace(entry, stamp=f"{entry.stamp}-") for file, entry in ledger.items()}


def _outdate(state: State) -> None:
    state.revision += 1
    state.outdate_welds(-FOREVER)
