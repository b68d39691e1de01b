"""Takes a turbine's damaged files out of the store, and lists the work that makes them again.

Each file is one transaction, after which the tables belong together. One that cannot be made again stays as it is, so
that a backup can still replace it, unless its loss is accepted. A copy of what is taken out goes to `_damaged`.
"""

import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from connectors.archive.parts import LANDED
from connectors.settings.farm import Farm, Turbine
from connectors.store.assessments import ASSESSMENTS, LATEST
from connectors.store.columns import array, rows_where
from connectors.store.files import parquet_names, read_parquet
from connectors.store.frequency import FREQUENCY
from connectors.store.integrity import COUNTED
from connectors.store.ledger import FILES, ledger_rows, to_ledgers
from connectors.store.refusals import DamagedError
from connectors.store.state import State
from connectors.store.store import Store, TurbineStore, turbine_lock
from connectors.store.tables import DAMAGE, DAYS, FAULTS, RECORDS, SKELETONS, TABLES, Table, is_day_file, month_name
from connectors.store.transaction import Transaction, day_files, finish_commit
from flows.replay.intake import Intake
from flows.replay.plan import spans_of
from flows.running.workers import Workers
from pipeline.spans import FOREVER, Span, describe, holds, overlap, union
from pipeline.units import DAY_US, RECORD_US

SET_ASIDE = "_damaged"

MADE_AGAIN = "made again"
GIVEN_UP = f"given up; what is left of it is in {SET_ASIDE}"
NO_SOURCE = "nothing at hand can make it again"
_DAILY_RESULTS = "made again from the present day on; its earlier days are lost, and `assess --as-of` makes any anew"

_NO_ROWS = pa.table({})


class Outcome(NamedTuple):
    """Whether a file was taken out, and what became of it or why it stays."""

    done: bool
    text: str


def take_out(farm: Farm, turbine: Turbine, places: list[str], accept_loss: bool) -> dict[str, Outcome]:
    """Take out the turbine's files at these places, as far as they can be made again."""
    store = Store(farm.store).turbine(turbine.id)

    @cache
    def beyond_recount(kind: str) -> list[Span]:
        landed = [LANDED + Path(place).name for place in places if place.startswith(f"raw_{kind}/")]
        return (
            Intake(farm, turbine, kind, Workers()).beyond_recount(landed) if kind in turbine.sources else [(0, FOREVER)]
        )

    with turbine_lock(store.work, store.id):
        outcomes = dict.fromkeys(_mend_commit_point(store, places), Outcome(True, MADE_AGAIN))
        for place in sorted(set(places) - outcomes.keys()):  # so faults, then records, then skeletons
            state, transaction = store.state(), store.begin()
            try:
                outcomes[place] = _stage(store, turbine, place, transaction, state, beyond_recount, accept_loss)
            except DamagedError as error:
                outcomes[place] = Outcome(False, f"{error.path.name} must be repaired first")
            if outcomes[place].done:
                copy_aside(store.root, place)
                transaction.remove(store.work / "assessed")
                transaction.commit(state)
    return outcomes


def copy_aside(root: Path, place: str) -> None:
    (root / SET_ASIDE / place).parent.mkdir(parents=True, exist_ok=True)
    with suppress(OSError):  # it is missing, or the disk cannot read it
        shutil.copyfile(root / place, root / SET_ASIDE / place)


def _mend_commit_point(store: TurbineStore, places: list[str]) -> list[str]:
    """Remove a damaged journal or ledger, and make a state anew. Nobody then knows what was left to do, so all is."""
    own = [place for place in places if place.startswith(("_state/", f"{FILES}/"))]
    for place in own:
        copy_aside(store.root, place)
        (store.root / place).unlink(missing_ok=True)
    finish_commit(store.root, store.work)
    if any(place.startswith("_state/") for place in own):
        state = State()
        for kind in COUNTED:
            ledger, removed = to_ledgers(ledger_rows(store, kind))
            state.todo[kind], state.kept[kind] = spans_of(ledger.values()), spans_of(removed.values())
            _end_before(store, state, kind, FOREVER)
        (store.work / "assessed").unlink(missing_ok=True)
        store.begin().commit(state)
    return own


def _stage(
    store: TurbineStore,
    turbine: Turbine,
    place: str,
    transaction: Transaction,
    state: State,
    beyond_recount: Callable[[str], list[Span]],
    accept_loss: bool,
) -> Outcome:
    folder, _, name = place.split("/")
    if folder in (DAMAGE.name, DAYS.name):
        for table in (DAMAGE, DAYS):
            transaction.write(table, month_name(name), _NO_ROWS)
        for weld in (weld for weld in state.welds if name.startswith(DAMAGE.prefix(weld))):
            state.stale_from_us[weld] = min(DAMAGE.span(name)[0], state.stale_from_us.get(weld, FOREVER))
        return Outcome(True, MADE_AGAIN)
    if folder not in TABLES:
        transaction.remove(store.root / place)
        results = {LATEST: MADE_AGAIN, FREQUENCY: MADE_AGAIN, ASSESSMENTS.name: _DAILY_RESULTS}
        return Outcome(folder in results or accept_loss, results.get(folder, GIVEN_UP if accept_loss else NO_SOURCE))
    table, kind = TABLES[folder], folder if folder in COUNTED else "strain"
    span, prefix = _span(table, name), name.partition(".")[0] + "." if table.key else ""
    in_use = not table.key or prefix in ["*.", *(table.prefix(spot.id) for spot in turbine.spots)]
    lost = overlap(beyond_recount(kind), [span]) if in_use else [span]
    if lost and not accept_loss:
        return Outcome(False, f"the raw files of {describe(lost)} are gone" if in_use else NO_SOURCE)
    for each in (RECORDS, FAULTS, SKELETONS) if table in (RECORDS, SKELETONS) else (table,):
        _clear(store, transaction, state, each, prefix, span, damaged=name if each is table else "")
    state.todo[kind] = union([*state.todo.get(kind, []), span])
    if table is not FAULTS:
        state.lost[kind] = union(state.lost.get(kind, []) + lost * in_use)
        state.outdate_welds(span[0] if kind == "strain" else FOREVER)
        month = COUNTED[kind].span(name[: -len("-01.parquet")] + ".parquet" if table is SKELETONS else name)
        if month[0] < state.ends_us.get(kind, 0) <= month[1]:
            _end_before(store, state, kind, month[0])
    return Outcome(True, f"made again but for {describe(lost)}, which is lost" if lost else MADE_AGAIN)


def _span(table: Table, name: str) -> Span:
    """The time of a file's rows."""
    start_us, end_us = table.span(name)
    if not is_day_file(name):
        return start_us, end_us
    day_us = start_us + (int(name[-len("01.parquet") :][:2]) - 1) * DAY_US
    return day_us, day_us + DAY_US


def _clear(
    store: TurbineStore, transaction: Transaction, state: State, table: Table, prefix: str, span: Span, damaged: str
) -> None:
    """Stage the removal of a table's rows in a day or a month, without reading the damaged file."""
    if table is SKELETONS:
        for day_us in range(*span, DAY_US):
            transaction.write(table, prefix + table.file_name(None, day_us), _NO_ROWS)
        return
    month = store.folder(table) / (prefix + table.file_name(None, span[0]))
    others = [path for path in (month, *day_files(month)) if path.name != damaged and path.exists()]
    rows = pa.concat_tables(map(read_parquet, others)) if others and span != table.span(month.name) else _NO_ROWS
    rows = rows and rows_where(rows, ~holds([span], array(rows, "start")))
    transaction.write(table, month.name, rows)
    state.months.pop(f"{table.name}/{prefix}", None)


def _end_before(store: TurbineStore, state: State, kind: str, month_us: int) -> None:
    """Put the end of the data at that of the last earlier month with a file, until working that out makes it exact."""
    months = map(COUNTED[kind].span, parquet_names(store.folder(COUNTED[kind])))
    state.ends_us.pop(kind, None)
    if end_us := max((end for _, end in months if end <= month_us), default=0):
        state.ends_us[kind] = end_us
        state.todo[kind] = union([*state.todo.get(kind, []), (end_us - RECORD_US, end_us)])
