"""Gives a computed ring the records whose raw samples were gone before it was asked for, from a ring's skeletons."""

from itertools import groupby

import numpy as np

from connectors.settings.computed import ComputedSpot
from connectors.settings.farm import Turbine
from connectors.settings.model import digest
from connectors.store.columns import array
from connectors.store.files import write_text
from connectors.store.integrity import note_month
from connectors.store.records import read_records, record_rows
from connectors.store.skeletons import skeleton_rows
from connectors.store.state import State
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, RECORDS, SKELETONS
from flows.replay.count import SAME_COVERAGE, with_new_rows
from pipeline.fatigue.skeleton import concatenate
from pipeline.spans import Span, holds, of_records, touches
from pipeline.structure.sensor_use import SCALED, carrier_among
from pipeline.units import DAY_US, floor


def fill_from_rings(store: TurbineStore, turbine: Turbine) -> None:
    """Commit the scaled records that the computed rings lack. The caller holds the turbine's lock.

    The months are looked through only when the settings, or the samples that are gone, are others than last time.
    """
    if not (spots := turbine.computed_spots) or not (state := store.state()).kept.get("strain"):
        return
    memory, seen = store.work / "scaled.txt", digest(state.kept["strain"], *map(turbine.counting_digest, spots))
    if not memory.exists() or memory.read_bytes() != seen.encode():
        for spot in spots:
            _fill(store, turbine, spot, state)
        write_text(memory, seen)


def _fill(store: TurbineStore, turbine: Turbine, spot: ComputedSpot, state: State) -> None:
    # These bring in scipy, which a replay with nothing to do should not wait for.
    from flows.replay.computed import instruments_of
    from pipeline.structure.computed_ring import ring_factor, scaled_record

    assert turbine.strain is not None
    kept, settings = state.kept.get("strain", []), turbine.counting_digest(spot)
    structure, instruments = spot.structure.build(), instruments_of(spot, turbine.strain.unit)
    months = {month for ring in spot.rings for month in store.periods(RECORDS, ring.id)}
    for month in sorted(month for month in months if touches(kept, *month)):
        if not (carriers := _lacking(store, spot, month, kept, settings)):
            continue
        factors = {at: ring_factor(structure, instruments[at], spot.elevation_m) for at in set(carriers.values())}
        with store.transaction(state) as transaction:
            rows, spans = [], of_records(carriers)
            for day, starts in groupby(sorted(carriers), lambda start: floor(start, DAY_US)):
                own = {start: carriers[start] for start in starts}
                stored = {at: read_records(store, spot.rings[at].id, day) for at in set(own.values())}
                records = [scaled_record(stored[at][start], factors[at], at, settings) for start, at in own.items()]
                rows.append(record_rows(turbine.id, spot.id, records))
                skeletons = concatenate([record.skeletons for record in records if record.skeletons is not None])
                new = skeleton_rows(turbine.id, spot.id, np.array(list(own)), skeletons)
                if (whole := with_new_rows(store.read_file(SKELETONS, spot.id, day), spans, [new])) is not None:
                    transaction.write(SKELETONS, SKELETONS.file_name(spot.id, day), whole)
            for table, parts in ((RECORDS, rows), (FAULTS, [])):
                if (whole := with_new_rows(store.read_file(table, spot.id, month[0]), spans, parts)) is not None:
                    transaction.write(table, table.file_name(spot.id, month[0]), whole)
                    note_month(state, table, spot.id, month[0], has_rows=bool(whole))
            state.outdate_welds(spans[0][0])
            state.revision += 1


def _lacking(store: TurbineStore, spot: ComputedSpot, month: Span, kept: list[Span], settings: str) -> dict[int, int]:
    """Give, by their start, the carriers of the kept records that a ring has more of than the spot."""
    coverages: dict[int, list[float]] = {}
    for index, ring in enumerate(spot.rings):
        if rows := store.read(RECORDS, ["coverage"], ring.id, *month):
            own = holds(kept, array(rows, "start"))
            for start, coverage in zip(
                *(array(rows, name)[own].tolist() for name in ("start", "coverage")), strict=True
            ):
                coverages.setdefault(start, [0.0] * len(spot.rings))[index] = coverage
    have = {}
    if rows := store.read(RECORDS, ["coverage", "gauges_used", "settings"], spot.id, *month):
        # What was scaled under other settings can be scaled again.
        stands = (array(rows, "gauges_used") < SCALED) | (np.array(rows["settings"].to_pylist()) == settings)
        have = dict(zip(*(array(rows, name)[stands].tolist() for name in ("start", "coverage")), strict=True))
    carriers = {start: carrier_among(own) for start, own in coverages.items() if any(own)}
    return {start: at for start, at in carriers.items() if coverages[start][at] > have.get(start, -1) + SAME_COVERAGE}
