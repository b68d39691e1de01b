"""Computed rings in the count step: each record with its neighbours, from the sensors that the settings place."""

from collections.abc import Iterable, Iterator
from itertools import chain

from connectors.settings.computed import ComputedSpot
from connectors.settings.farm import Turbine
from connectors.settings.structure import MPA_PER_M_S2
from pipeline.counting import RingCounter
from pipeline.signals.record import Resolved, resolve_record
from pipeline.signals.samples import Samples
from pipeline.spans import Span, touches
from pipeline.structure.computed_ring import ComputedCounter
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


def with_computed_rings(
    turbine: Turbine, counters: dict[str, RingCounter], records: Iterable[tuple[int, Samples]], spans: list[Span]
) -> Iterator[tuple[int, Samples, dict[str, RingCounter], dict[str, Resolved]]]:
    """Give each record in the spans with its counters, and with the rings that have been resolved on the way.

    `records` are in time order, and include the neighbours of the spans.
    """
    spots = turbine.computed_spots
    for start_us, samples, window in _with_windows(turbine, records, spans):
        own = {
            spot.id: ComputedCounter(**vars(counters[spot.id]), window=window, elevation_m=spot.elevation_m)
            for spot in spots
        }
        resolved = {ring.id: one for ring, one in zip(spots[0].rings, window.readings.resolved, strict=False)}
        yield start_us, samples, counters | own, resolved


def _with_windows(
    turbine: Turbine, records: Iterable[tuple[int, Samples]], spans: list[Span]
) -> Iterator[tuple[int, Samples, Window]]:
    assert turbine.strain is not None
    spot, columns = turbine.computed_spots[0], turbine.strain_columns
    structure, instruments = spot.structure.build(), instruments_of(spot, turbine.strain.unit)
    channels = [[columns.index(name) for name in sensor.columns] for sensor in spot.sensors]

    def read(start_us: int, samples: Samples) -> tuple[int, Samples, Readings]:
        resolved = [
            resolve_record(samples.channels(rows), instrument.ring, start_us)
            for instrument, rows in zip(instruments, channels, strict=True)
        ]
        return start_us, samples, read_record(structure, instruments, start_us, resolved)

    waiting: tuple[int, Samples, Readings] | None = None
    before: Readings | None = None
    for following in chain((read(*record) for record in records), [None]):
        if waiting:
            start_us, samples, readings = waiting
            after = following[2] if following and following[0] == start_us + RECORD_US else None
            if touches(spans, start_us, start_us + RECORD_US):
                yield start_us, samples, Window(structure, instruments, (before, readings, after))
            before = readings if after else None
        waiting = following
