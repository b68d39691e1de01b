"""The store's tables as rows of plain values, a file at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import fields
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from connectors.settings.farm import Farm, Turbine
from connectors.settings.model import named, suggestion
from connectors.store.columns import array, numbers, rows_where, texts
from connectors.store.conditions import read_conditions
from connectors.store.dead_letters import read_dead_letters
from connectors.store.files import TIME, parquet_names, read_parquet
from connectors.store.store import Store, TurbineStore
from connectors.store.tables import TABLES
from pipeline.errors import InputError
from pipeline.signals.conditions import Conditions
from pipeline.signals.summary import DEVIATIONS, MEANS, SUMMARY_COLUMNS
from pipeline.spans import FOREVER, Span
from pipeline.units import DAY_US

NAMES = (*TABLES, "frequency", "assessments", "files", "dead_letters")

# What only the next run needs.
_INTERNAL = {"checkpoint", "class_sums", "stamp", *SUMMARY_COLUMNS} - {*MEANS, *DEVIATIONS}
_FAULTS_HEADER = ("turbine", "ring", "start", "gauge", "reason", "samples")
_LEAST_HEADER = ("turbine", "start")


def table_rows(
    farm: Farm, name: str, turbine_id: str | None = None, start_us: int | None = None, end_us: int | None = None
) -> Iterator[Sequence[Any]]:
    """The header, then the rows of `table_parts` as plain values."""
    header: list[str] = []
    for rows in table_parts(farm, name, turbine_id, start_us, end_us):
        if not header:
            header = rows.column_names
            yield header
        yield from zip(*(_values(rows, column) for column in header), strict=True)


def table_parts(
    farm: Farm, name: str, turbine_id: str | None = None, start_us: int | None = None, end_us: int | None = None
) -> Iterator[pa.Table]:
    """A table's rows by turbine, ring or weld, and time, from `start_us` up to `end_us`. There is at least one part."""
    if name not in NAMES:
        raise InputError(f"there is no table {name!r}. {suggestion(name, list(NAMES))}")
    chosen = farm.turbines if turbine_id is None else [named("turbine", turbine_id, farm.turbines, farm.path)]
    if not farm.store.is_dir():
        raise InputError(f"{farm.store}: there is no store yet. Run `beachmark replay` first.")
    span = -FOREVER if start_us is None else start_us, FOREVER if end_us is None else end_us
    if name == "dead_letters":
        letters = read_dead_letters(farm.store)
        own = np.array([turbine_id in (None, each) for each in letters["turbine"].to_pylist()], bool)
        parts = iter([rows_where(letters, own)])
    else:
        store = Store(farm.store)
        parts = (rows for turbine in chosen for rows in _parts(store.turbine(turbine.id), turbine, name, span))
    if (first := next(parts, None)) is None:
        yield pa.table({column: pa.nulls(0) for column in (_FAULTS_HEADER if name == "faults" else _LEAST_HEADER)})
        return
    for rows in chain([first], parts):
        yield _within(rows, span).drop_columns([column for column in rows.column_names if column in _INTERNAL])


def _within(rows: pa.Table, span: Span) -> pa.Table:
    """The rows whose time is in the span; of `files`, those that hold some of it."""
    if span == (-FOREVER, FOREVER) or not rows:
        return rows
    time = array(rows, next(column for column in ("start", "as_of", "received") if column in rows.column_names))
    last = array(rows, "end") - 1 if "end" in rows.column_names else time
    return rows_where(rows, (last >= span[0]) & (time < span[1]))


def _parts(store: TurbineStore, turbine: Turbine, name: str, span: Span) -> Iterator[pa.Table]:
    paths = [store.folder(name) / file for file in sorted(parquet_names(store.folder(name)))]
    if name in TABLES and span != (-FOREVER, FOREVER):
        # The day before tells whether the first record starts with a step. Any one file gives the columns.
        paths = store.files(TABLES[name], None, max(span[0] - DAY_US, -FOREVER), span[1]) or paths[:1]
    parts = map(read_parquet, paths)
    if name == "records":
        conditions = read_conditions(store)
        return (_with_conditions(rows.drop_columns("settings"), conditions) for rows in _with_steps(parts, turbine))
    return map(_by_angle, parts) if name == "damage" else map(_decoded, parts) if name == "skeletons" else parts


def _with_steps(parts: Iterator[pa.Table], turbine: Turbine) -> Iterator[pa.Table]:
    """Flag a record that starts with a step. The store does not, since each record is counted by itself."""
    from pipeline.signals.shifts import Borders  # imports numba

    rings = {spot.id: spot.build(turbine.strain.unit) for spot in turbine.spots} if turbine.strain else {}
    last: dict[str, list[pa.Table]] = {}
    for rows in parts:
        ring_id = rows["ring"][0].as_py()
        usable = pa.concat_tables([*last.get(ring_id, []), rows_where(rows, array(rows, "coverage") > 0)])
        last[ring_id] = [usable[-1:]]
        if ring_id in rings and len(usable) > 1:
            start = array(usable, "start")
            borders = Borders(start, {name: array(usable, name) for name in SUMMARY_COLUMNS}, rings[ring_id])
            found = np.where(borders.steps()[0] >= 0, "step", np.where(borders.lone_jumps(), "jump", ""))
            added = dict(zip(start[1:].tolist(), found.tolist(), strict=True))
            stored = zip(array(rows, "start").tolist(), rows["flags"].to_pylist(), strict=True)
            flags = (" ".join(dict.fromkeys(f"{own} {added.get(time, '')}".split())) for time, own in stored)
            rows = rows.set_column(rows.column_names.index("flags"), "flags", texts(flags))
        yield rows


def _with_conditions(rows: pa.Table, conditions: Conditions) -> pa.Table:
    known = conditions.at(array(rows, "start"))
    for field in fields(known)[1:]:
        rows = rows.append_column(field.name, numbers(getattr(known, field.name)))
    return rows


def _by_angle(rows: pa.Table) -> pa.Table:
    """The damage at all 36 angles; a weld with gauges of its own has only the first."""
    names = [f"damage_at_{angle:03}_deg" for angle in range(0, 360, 10)]
    wide = rows.select(["turbine", "weld", "start", "coverage", "level_shift_mpa"])
    for name in names:
        wide = wide.append_column(name, rows[name] if name in rows.column_names else pa.nulls(len(rows)))
    return wide


def _decoded(rows: pa.Table) -> pa.Table:
    """Points as stresses with spaces between, and small cycles as range:count."""
    from connectors.store.skeletons import to_skeletons  # imports numba, which no other table needs

    skeletons = to_skeletons(rows)
    stresses = map(skeletons.stress, range(len(rows)))
    pairs = [row.tolist() for row in np.split(skeletons.small, skeletons.small_edges[1:-1])]
    rows = rows.drop_columns(["points", "small_cycles"])
    rows = rows.append_column("points_mpa", texts(" ".join(map("{:.4f}".format, row.tolist())) for row in stresses))
    return rows.append_column("small_cycles", texts(" ".join(f"{r:.6g}:{n:.6g}" for r, n in row) for row in pairs))


def _values(rows: pa.Table, name: str) -> list[Any]:
    column = rows[name]
    if column.type == TIME and not column.null_count:
        time = array(rows, name)
        unit = "us" if (time % 1_000_000).any() else "s"
        return np.datetime_as_string(time.astype("datetime64[us]"), unit, "UTC").tolist()  # type: ignore[call-overload]
    if column.type == pa.float32():
        return [float(f"{value:.7g}") for value in array(rows, name).tolist()]
    if pa.types.is_binary(column.type):
        return [(value or b"").decode(errors="backslashreplace") for value in column.to_pylist()]
    return column.to_pylist()
