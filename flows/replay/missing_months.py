"""Records on which a turbine's ledger and its tables disagree. Working them out again settles it."""

from connectors.settings.farm import Turbine
from connectors.store.columns import array
from connectors.store.integrity import months_key, stored_months
from connectors.store.records import record_spans
from connectors.store.state import State
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, Table
from pipeline.spans import Span, of_records, overlap, union, without
from pipeline.units import RECORD_US

Tables = list[tuple[Table, str | None]]


def deleted_months(
    store: TurbineStore, state: State, tables: Tables, held: list[Span]
) -> tuple[list[Span], list[Span]]:
    """The records to count again because a month's file has been deleted, and the months whose records are gone.

    The state's list of months is put right. Format 1 has none, so any month without a file is then looked at once.
    """
    again, gone = [], []
    for table, key in tables:
        stored, expected = stored_months(store.names(table, key), table), state.months.get(months_key(table, key))
        state.months[months_key(table, key)] = stored
        if expected is not None:
            again += overlap(held, deleted := without(expected, stored))
            gone += deleted if table is not FAULTS else []
        elif table is not FAULTS:
            again += without(held, stored)
    return union(again), union(gone)


def still_lacking(store: TurbineStore, tables: Tables, lost: list[Span]) -> list[Span]:
    """Those of the lost records that have not come back, with their files or from a backup."""
    lacking = []
    for table, key in tables if lost else ():
        if table is not FAULTS:
            rows = store.read(table, [], key, lost[0][0], lost[-1][1])
            lacking += without(lost, of_records(array(rows, "start").tolist()) if rows else [])
    return union(lacking)


def left_by_returning_rings(store: TurbineStore, turbine: Turbine, accounted: list[Span]) -> list[Span]:
    """A ring that was out of the farm file has missed what became of the files: its records may rest on none.

    Its last record is worked out in any case, since the end of the data may be its own.
    """
    stored = union(span for spot in turbine.spots for span in record_spans(store, spot.id))
    return [*without(stored, union(accounted)), *((end - RECORD_US, end) for _, end in stored[-1:])]
