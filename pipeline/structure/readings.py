"""What a turbine's rings and accelerometers say of one record: cleaned, put on cells, and held against each other.

All of it follows from the record's own samples, so its neighbours see it just as it sees itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from pipeline.arrays import Floats
from pipeline.signals.record import Resolved
from pipeline.signals.ring import Ring
from pipeline.signals.shifts import level_shifts
from pipeline.signals.summary import FIRST_STEPS, FIRSTS, LAST_STEPS, LASTS, NEXT_CHANGES
from pipeline.structure.agreement import Agreement, agreement, noisy_cells
from pipeline.structure.cells import CELL_US, add_to_cells
from pipeline.structure.sensor_use import carrier_among
from pipeline.structure.shape import Structure
from pipeline.structure.wiener import Sensor
from pipeline.units import RECORD_US, SECOND_US

CELLS = RECORD_US // CELL_US
# A hole this short, or of one sample, is closed by a straight line. A longer one would cut off the second mode.
BRIDGED_US = 150_000


@dataclass(frozen=True, eq=False)
class Instrument:
    """A ring or an accelerometer on the structure."""

    ring: Ring  # how its channels are cleaned and resolved
    is_ring: bool
    elevation_m: float
    unit: float  # the Nm or m/s2 for each MPa of the resolved bending
    above_hz: float = 0.0


@dataclass(frozen=True, eq=False)
class Reading:
    """One instrument in one record."""

    resolved: Resolved
    sensor: Sensor
    cells: Floats  # (3, CELLS), as `add_to_cells` leaves them
    longest_us: int


@dataclass(eq=False)
class Readings:
    """All instruments in one record, by their place in the list of instruments."""

    structure: Structure
    instruments: Sequence[Instrument]
    start_us: int
    resolved: Sequence[Resolved]
    carrier: int = 0  # the ring whose stamps, level and axial stress the computed rings take
    usable: dict[int, Reading] = field(default_factory=dict)  # the carrier comes first
    agreements: dict[int, Agreement] = field(default_factory=dict)
    noisy: dict[int, float] = field(default_factory=dict)  # the share of the record that was left out for noise


def read_record(
    structure: Structure, instruments: Sequence[Instrument], start_us: int, resolved: Sequence[Resolved]
) -> Readings:
    """Choose the carrier, and judge the other instruments by it."""
    coverages = [own.coverage * instrument.is_ring for own, instrument in zip(resolved, instruments, strict=True)]
    carrier = carrier_among(coverages)
    readings = Readings(structure, instruments, start_us, resolved, carrier)
    if not coverages[carrier]:
        return readings
    ring = readings.usable[carrier] = _reading(instruments[carrier], resolved[carrier])
    for index, instrument in enumerate(instruments):
        if index == carrier or not resolved[index].coverage or (instrument.is_ring and index < carrier):
            continue
        own = _reading(instrument, resolved[index])
        if (noisy := noisy_cells(ring.cells, own.cells)).any():
            own.cells[:, noisy], readings.noisy[index] = 0.0, float(noisy.mean())
        units = instruments[carrier].unit / instrument.unit
        found = agreement(structure, (ring.sensor, own.sensor), ring.cells, own.cells, units, instrument.ring)
        readings.agreements[index] = found
        if found.fits:
            readings.usable[index] = own
    return readings


def _reading(instrument: Instrument, resolved: Resolved) -> Reading:
    cells, longest_us = np.zeros((3, CELLS)), int(max(2.5 * resolved.interval_us, BRIDGED_US))
    add_to_cells(resolved.time_us, resolved.stress, 0, longest_us, cells)
    # Rounded, so that a clock's jitter asks for no filter of its own.
    interval_s = round(float(f"{resolved.interval_us / SECOND_US:.2g}"), 2)
    sensor = Sensor(instrument.is_ring, instrument.elevation_m, instrument.above_hz, interval_s)
    return Reading(resolved, sensor, cells, longest_us)


def false_jump(ring: Ring, earlier: Resolved, later: Resolved) -> Floats:
    """Give what to add to a record's stresses to bring them to the level of the next record."""
    one, other = earlier.summary, later.summary
    jumps = [other[first] - one[last] - one[on] for first, last, on in zip(FIRSTS, LASTS, NEXT_CHANGES, strict=True)]
    calm = max(map(abs, (*jumps, other["mismatch_mpa"] - one["mismatch_mpa"]))) < ring.limits.min_step_mpa / 5
    stepped = any(one[key] for key in LAST_STEPS) or any(other[key] for key in FIRST_STEPS)
    if calm and not stepped and one["gauges_used"] == other["gauges_used"]:  # as nearly all borders are
        return np.zeros(3)
    return level_shifts(np.array([0, RECORD_US]), {key: np.array([one[key], other[key]]) for key in one}, ring)[1]
