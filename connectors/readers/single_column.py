"""One column of a file, without settings."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from connectors.readers.decoding import Decoder, fill_numbers
from connectors.readers.findings import Findings
from connectors.readers.missing_values import mark_missing
from connectors.readers.reading import hints_for, naming, usable_tables
from connectors.readers.request import ANY_START, Request
from connectors.readers.table import Table
from connectors.readers.times.coarse_stamps import spread_repeats, usual_step_s
from connectors.readers.times.time_columns import time_candidates
from connectors.readers.times.zones import Rows
from connectors.readers.turbine_rows import TurbineFilter, id_place
from connectors.settings.sources import Source
from pipeline.arrays import Floats
from pipeline.errors import InputError


def read_column(path: Path, name: str, notes: list[str] | None = None) -> Floats:
    """The values, NaN where missing: in the order of time where that is evident, else in the order of the file.

    `notes` gains a sentence for each kind of row or cell that was left out.
    """
    return read_channel(path, name, notes).values


@dataclass(frozen=True)
class Channel:
    values: Floats
    unit: str  # as the file declares it, or empty
    step_s: float | None  # None where the file has no time


def read_channel(path: Path, name: str, notes: list[str] | None = None) -> Channel:
    """As `read_column`, with the unit and the sampling step."""
    # Only the order matters here, and a file that does not prove its date order has the same one either way.
    request = Request(Source(date_order="day-first", start=ANY_START), (name,), "", 0, 0)
    findings = Findings()
    pieces = []
    with naming(path):
        for table, (place,) in usable_tables(path, request.columns, hints_for(request, findings)):
            assert place is not None
            if table.question and table.question[0] != "time":
                raise InputError(table.question[1])
            unit, step_s = table.units[place], table.step_s
            with findings.unheard():
                _refuse_several_turbines(table, place)
            pieces.append(
                _stamped(path, table, place, request, findings) or _unstamped(table, place, request, findings)
            )
        rows = Rows(np.concatenate([piece.time_us for piece in pieces]), np.hstack([piece.values for piece in pieces]))
        if np.isnan(rows.values).all():
            raise InputError(f"column {name!r} holds no numbers. Name another column.")
        if notes is not None:
            notes.extend(note for note in findings.notes if "date_order" not in note and "time elapsed" not in note)
        if np.ptp(first_us := pieces[0].time_us[:100_000]) > 0:
            step_s = usual_step_s(first_us)
        return Channel(_in_true_order(rows, several=len(pieces) > 1), unit, step_s)


def _refuse_several_turbines(table: Table, wanted: int) -> None:
    if (place := id_place(table, Source())) in (None, wanted):
        return
    turbines = TurbineFilter(table.names[place], None)
    try:
        for batch in table.read([place], [place]):
            turbines.rows(batch.columns[0], None)
    except InputError:
        raise InputError(f"column {turbines.column!r} names several turbines. Save one turbine's rows apart.") from None


def _stamped(path: Path, table: Table, place: int, request: Request, findings: Findings) -> Rows | None:
    for places in [table.clock] if table.clock else time_candidates(table):
        source = request.source.model_copy(update={"time": tuple(table.names[at] for at in places)})
        timed = Request(source, request.columns, "", 0, 0)
        if place in places:
            continue
        try:
            with findings.unless_it_fails():
                chunks = list(Decoder(table, (place,), timed, path, findings).rows())
        except InputError:
            continue
        if chunks:
            return Rows(np.concatenate([rows.time_us for rows in chunks]), np.hstack([rows.values for rows in chunks]))
    return None


def _unstamped(table: Table, place: int, request: Request, findings: Findings) -> Rows:
    def pieces() -> Iterator[Floats]:
        for batch in table.read([place], ()):
            out = np.empty(len(batch.rows))
            if len(out):
                fill_numbers(table, place, batch.columns[0], batch, out, None, request, findings)
            yield out

    values = mark_missing(np.concatenate([np.empty(0), *pieces()]))
    return Rows(np.zeros(len(values), np.int64), values[np.newaxis])


def _in_true_order(rows: Rows, several: bool) -> Floats:
    ordered = rows
    if (np.diff(rows.time_us) < 0).any():
        (ordered,) = spread_repeats([rows], 1.0, Findings())
        ordered = ordered[np.argsort(ordered.time_us, kind="stable")]
    same_time = np.diff(ordered.time_us) == 0
    conflicts = same_time & (np.abs(np.diff(ordered.values[0])) > 0)
    if ordered is rows or not conflicts.any():
        return ordered.values[0] if ordered is rows else ordered.values[0, np.append(True, ~same_time)]
    if several:
        raise InputError(
            "several sheets, groups or members hold this column for the same times. Write its full name, or save one "
            "apart."
        )
    # A clock that starts again, as in joined runs or at a clock change, says less than the order of the rows.
    return rows.values[0]
