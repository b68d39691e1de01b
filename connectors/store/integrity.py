"""Whether a turbine's tables still belong together, as far as the names of their files tell."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from connectors.store.files import parquet_names
from connectors.store.refusals import missing
from connectors.store.state import State
from connectors.store.tables import FAULTS, METOCEAN, RECORDS, SCADA, SKELETONS, TABLES, Table, month_name, month_span
from pipeline.spans import Span, union, without

COUNTED = {"strain": RECORDS, "scada": SCADA, "metocean": METOCEAN}


def months_key(table: Table, key: str | None) -> str:
    """Under which name the state lists the months of a table's key."""
    return f"{table.name}/{table.prefix(key)}"


def stored_months(names: Iterable[str], table: Table) -> list[Span]:
    return union(map(table.span, names))


def note_month(state: State, table: Table, key: str | None, time_us: int, has_rows: bool) -> None:
    """Keep the state's list of months up to date, where it has one."""
    if (months := state.months.get(months_key(table, key))) is not None:
        month = [month_span(time_us)]
        state.months[months_key(table, key)] = union(months + month) if has_rows else without(months, month)


def expected_files(state: State, table: Table) -> set[str]:
    """The names of a table's files, according to the state."""
    return {
        f"{key.partition('/')[2]}{month}.parquet"
        for key, spans in state.months.items()
        if TABLES.get(key.partition("/")[0]) is table
        for span in spans
        for month in np.arange(*np.array(span, "datetime64[us]").astype("datetime64[M]")).astype(str).tolist()
    }


def require_whole(root: Path, work: Path, state: State) -> None:
    """Refuse a turbine from whose tables something counted has been deleted. The caller holds its lock."""

    def names(table: Table) -> set[str]:
        return set(parquet_names(root / table.name / work.name))

    counted = {table: names(table) for table in COUNTED.values()}
    if not (work / "state.json").exists() and (any(counted.values()) or names(SKELETONS)):
        raise missing(work / "state.json")
    # The skeletons have a file for each day, too many to list each time.
    if not (expected := expected_files(state, RECORDS)) or expected - counted[RECORDS]:
        usable = {name[: -len("-01.parquet")] + ".parquet" for name in names(SKELETONS)}
        if lost := (usable | set(map(month_name, names(FAULTS)))) - counted[RECORDS]:
            raise missing(root / RECORDS.name / work.name / min(lost))
    for kind, end_us in state.ends_us.items():
        table = COUNTED[kind]
        last = table.file_name(None, end_us - 1)
        if not any(name.endswith(last) for name in counted[table]):
            raise missing(root / table.name / work.name / f"{'*.' if table.key else ''}{last}")
