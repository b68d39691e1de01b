"""Stages the rows of a turbine, ring or weld under another id, joined with any that this id has already."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pyarrow as pa

from connectors.store.assessments import ASSESSMENTS
from connectors.store.columns import array, in_time_order, numbers, repeated, rows_where, texts
from connectors.store.files import open_parquet, parquet_writer, read_parquet, sync
from connectors.store.raw import landed_files, raw_folder
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, RECORDS, SKELETONS, Table
from connectors.store.transaction import Transaction
from pipeline.signals.conditions import look_up
from pipeline.units import DAY_US

Place = tuple[TurbineStore, str | None]  # a turbine, and a ring if the table has one


def move_records(transaction: Transaction, table: Table, old: Place, new: Place, settings: Mapping[str, str]) -> None:
    """Move `records` with their faults and skeletons, or a table of conditions. Of two records, the fuller stays.

    `settings` gives the new id's digest of settings for the old id's.
    """
    (source, old_key), (target, key) = old, new
    measure = "coverage" if table is RECORDS else "samples"
    for path in source.files(table, old_key):
        month, rows = table.span(path.name), read_parquet(path, ["start", measure])
        taken = array(rows, "start")
        if there := target.read(table, [measure], key, *month):
            fuller = look_up(array(there, "start"), array(there, measure).astype(float), taken) > array(rows, measure)
            taken = taken[~fuller]
        for each in (RECORDS, FAULTS, SKELETONS) if table is RECORDS else (table,):
            files = source.files(each, old_key, *month) + target.files(each, key, *month)
            for start_us in sorted({each.span(file.name)[0] for file in files}):
                parts = []
                if own := target.read_file(each, key, start_us):
                    parts.append(rows_where(own, ~np.isin(array(own, "start"), taken)))
                if moved := source.read_file(each, old_key, start_us):
                    moved = rows_where(moved, np.isin(array(moved, "start"), taken))
                    moved = _labelled(_labelled(moved, "turbine", target.id), "ring", key)
                    parts.append(_translated(moved, "settings", settings))
                    transaction.remove(source.folder(each) / each.file_name(old_key, start_us))
                transaction.write(each, each.file_name(key, start_us), in_time_order(parts))


def move_assessments(transaction: Transaction, old: TurbineStore, new: TurbineStore, welds: Mapping[str, str]) -> None:
    """Move a turbine's daily results, and give `welds` their new ids. A day that both ids have stays the new one's."""
    for path in old.files(ASSESSMENTS):
        if old == new and not welds.keys() & set(read_parquet(path, ["weld"])["weld"].to_pylist()):
            continue
        rows, own = read_parquet(path), new.folder(ASSESSMENTS) / path.name
        if old != new:
            transaction.remove(path)
            rows = pa.concat_tables([rows, read_parquet(own)]) if own.exists() else rows
        was_renamed = [weld in welds for weld in rows["weld"].to_pylist()]
        rows = _translated(_labelled(rows, "turbine", new.id), "weld", welds)
        places = list(zip((array(rows, "as_of") // DAY_US).tolist(), rows["weld"].to_pylist(), strict=True))
        last = {places[row]: row for row in sorted(range(len(rows)), key=lambda row: not was_renamed[row])}
        order = sorted(last.values(), key=lambda row: (places[row][0], row))
        transaction.write(ASSESSMENTS, path.name, rows.take(numbers(order, np.int64)))


def move_landed(transaction: Transaction, old: TurbineStore, new: TurbineStore, kind: str) -> None:
    """Move live data, a row group at a time. A file's name does not depend on the turbine."""
    for path in landed_files(old.root, old.id, kind):
        staged = f"raw_{kind}.{path.name}.staged"
        _copy_for_turbine(path, transaction.staging.folder / staged, new.id)
        transaction.add([(staged, (raw_folder(new.root, new.id, kind) / path.name).relative_to(new.root).as_posix())])
        transaction.remove(path)


def _copy_for_turbine(path: Path, copy: Path, turbine_id: str) -> None:
    with open_parquet(path) as file, parquet_writer(copy, file.schema_arrow.remove_metadata()) as writer:
        for group in range(file.num_row_groups):
            rows = file.read_row_group(group, use_threads=False).replace_schema_metadata()
            writer.write_table(_labelled(rows, "turbine", turbine_id), row_group_size=len(rows))
    sync(copy)


def _labelled(rows: pa.Table, column: str, text: str | None) -> pa.Table:
    return rows if text is None else rows.set_column(rows.column_names.index(column), column, repeated(text, len(rows)))


def _translated(rows: pa.Table, column: str, new_texts: Mapping[str, str]) -> pa.Table:
    if not new_texts or column not in rows.column_names:
        return rows
    translated = texts(new_texts.get(text, text) for text in rows[column].to_pylist())
    return rows.set_column(rows.column_names.index(column), column, translated)
