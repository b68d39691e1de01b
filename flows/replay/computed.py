"""Computed rings in a replay: each record with its neighbours, and the jumps of level that they inherit."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from connectors.settings.computed import ComputedSpot
from connectors.settings.farm import Turbine
from connectors.settings.structure import MPA_PER_M_S2
from connectors.store.columns import array, rows_where
from connectors.store.store import TurbineStore
from connectors.store.tables import RECORDS
from pipeline.arrays import Floats, Ints
from pipeline.counting import RingCounter
from pipeline.signals.record import Resolved, resolve_record
from pipeline.signals.samples import Samples
from pipeline.signals.shifts import level_shifts
from pipeline.signals.summary import SUMMARY_COLUMNS
from pipeline.spans import Span, touches
from pipeline.structure.computed_ring import ComputedCounter, carried_shifts
from pipeline.structure.readings import Instrument, Readings, read_record
from pipeline.structure.window import Window, moment_unit
from pipeline.units import RECORD_US


def instruments_of(spot: ComputedSpot, unit: str) -> list[Instrument]:
    """Give the spot's rings and then its accelerometers, in the order of its `sensors`."""
    rings = [
        Instrument(ring.build(unit), True, ring.elevation_m or 0.0, moment_unit(ring.outer_diameter_mm, ring.wall_mm))
        for ring in spot.rings
    ]
    return rings + [
        Instrument(one.build(), False, one.elevation_m or 0.0, 1 / MPA_PER_M_S2, one.above_hz)
        for one in spot.accelerometers
    ]


def computed_shifts(
    store: TurbineStore, spot: ComputedSpot, unit: str, start_us: Ints, summary: Mapping[str, Floats]
) -> Floats:
    """Give the `level_shifts` of a computed ring's usable records, which only the gauges behind it can tell."""
    instruments, of_rings = instruments_of(spot, unit), []
    for ring, instrument in zip(spot.rings, instruments, strict=False):
        rows = store.read(RECORDS, ["coverage", *SUMMARY_COLUMNS], ring.id, int(start_us[0]), int(start_us[-1]) + 1)
        if rows := rows and rows_where(rows, array(rows, "coverage") > 0):
            own_us, own = array(rows, "start"), {name: array(rows, name) for name in SUMMARY_COLUMNS}
            of_rings.append((own_us, level_shifts(own_us, own, instrument.ring)))
        else:
            of_rings.append((start_us[:0], np.zeros((0, 3))))
    return carried_shifts(spot.structure.build(), instruments, spot.elevation_m, start_us, summary, of_rings)


def with_computed_rings(
    turbine: Turbine, counters: dict[str, RingCounter], records: Iterable[tuple[int, Samples]], spans: list[Span]
) -> Iterator[tuple[int, Samples, dict[str, RingCounter], dict[str, Resolved]]]:
    """Give each record in the spans with its counters, and with the rings that have been resolved on the way.

    `records` are in time order, and include the neighbours of the spans.
    """
    spots = turbine.computed_spots
    for start_us, samples, window in with_windows(turbine, records, spans):
        own = {
            spot.id: ComputedCounter(**vars(counters[spot.id]), window=window, elevation_m=spot.elevation_m)
            for spot in spots
        }
        resolved = {ring.id: one for ring, one in zip(spots[0].rings, window.readings.resolved, strict=False)}
        yield start_us, samples, counters | own, resolved


def record_reader(turbine: Turbine) -> Callable[[int, Samples], Readings]:
    """Give the function from a record's start and samples to what the sensors of the computed rings say of it."""
    assert turbine.strain is not None
    spot, columns = turbine.computed_spots[0], turbine.strain_columns
    structure, instruments = spot.structure.build(), instruments_of(spot, turbine.strain.unit)
    channels = [[columns.index(name) for name in sensor.columns] for sensor in spot.sensors]

    def read(start_us: int, samples: Samples) -> Readings:
        resolved = [
            resolve_record(samples.channels(rows), instrument.ring, start_us)
            for instrument, rows in zip(instruments, channels, strict=True)
        ]
        return read_record(structure, instruments, start_us, resolved)

    return read


def with_windows(
    turbine: Turbine, records: Iterable[tuple[int, Samples]], spans: list[Span]
) -> Iterator[tuple[int, Samples, Window]]:
    """Give each record in the spans with its window, once the next record has been read."""
    read = record_reader(turbine)
    waiting: tuple[Samples, Readings] | None = None
    before: Readings | None = None
    for following in chain(((samples, read(start_us, samples)) for start_us, samples in records), [None]):
        if waiting:
            samples, readings = waiting
            end_us = readings.start_us + RECORD_US
            after = following[1] if following and following[1].start_us == end_us else None
            if touches(spans, readings.start_us, end_us):
                yield readings.start_us, samples, Window(before, readings, after)
            before = readings if after else None
        waiting = following
