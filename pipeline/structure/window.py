"""A record's sensors with half a minute of each neighbour, and the stress at an elevation that follows from them.

Each unbroken stretch is filtered by itself, continued at its ends by prediction. Where a sensor stops while the
carrier goes on, the estimate fades into the one without it. Neither rule knows of records, so none shows at an edge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, product

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d

from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.ring import section_modulus_mm3
from pipeline.signals.summary import DEVIATIONS
from pipeline.structure.agreement import distance_to
from pipeline.structure.cells import CELL_US, add_to_cells, with_cells_added
from pipeline.structure.prediction import continued
from pipeline.structure.readings import CELLS, Instrument, Readings, false_jump
from pipeline.structure.response import Complexes, static_factor
from pipeline.structure.shape import Structure
from pipeline.structure.wiener import REACH, Sensor, filter_taps, ramp
from pipeline.units import RECORD_US

RIM = 3  # cells beyond a stretch that its outermost samples are interpolated from
MARGIN = REACH + 2 * RIM
WIDTH = CELLS + 2 * MARGIN
FADE = 50  # cells
AXIAL_MEAN_US = 500_000  # the axial stress is averaged over this, since what is quicker is the gauges' noise
FFT_SIZES = (768, 1536, 3072, 6750)


@dataclass(frozen=True, eq=False)
class _Stretch:
    sensors: tuple[Sensor, ...]
    spectra: Complexes  # (sensors, 2, frequencies), of the cells from `origin` on
    origin: int
    cells: slice  # those that it gives the stress for
    weights: Floats | float


class Window:
    """The part of the work on a record that all elevations share."""

    def __init__(self, before: Readings | None, readings: Readings, after: Readings | None) -> None:
        self.structure, self.instruments, self.readings = readings.structure, readings.instruments, readings
        series = {index: _cells(index, before, readings, after) for index in readings.usable}
        self._stretches = list(self._split(series)) if series else []

    def stress(self, elevation_m: float) -> Floats:
        """Give the three stresses in the can at an elevation, at the carrier's stamps."""
        added = np.zeros((3, WIDTH))
        added[0] = 1.0  # of the carrier's own samples: all where it is slow, and where they are too few for a cell
        for stretch in self._stretches:
            size = 2 * stretch.spectra.shape[2] - 2
            gains = _gains(self.structure, stretch.sensors, elevation_m, size)
            cells = fft.irfft((gains * stretch.spectra).sum(axis=0), size)
            first, last = stretch.cells.start - stretch.origin, stretch.cells.stop - stretch.origin
            added[1:, stretch.cells] += stretch.weights * cells[:, first:last]
            added[0, stretch.cells] -= stretch.weights * (not stretch.sensors[0].is_slow)
        carrier = self.readings.resolved[self.readings.carrier]
        factors = steady_factors(self.structure, self.instruments[self.readings.carrier], elevation_m)
        stress = with_cells_added(carrier.time_us, carrier.stress, factors, -MARGIN * CELL_US, added)
        if (each_side := int(AXIAL_MEAN_US / 2 / carrier.interval_us)) and carrier.summary[DEVIATIONS[0]]:
            stress[0] = uniform_filter1d(stress[0], 2 * each_side + 1, mode="reflect")
        return stress

    def _split(self, series: dict[int, tuple[Bools, Floats]]) -> Iterator[_Stretch]:
        carrier, *others = series
        carried = series[carrier][0]
        shares = {}  # of each sensor that is not there throughout
        for index in others:
            if (lacking := carried & ~series[index][0]).any():
                shares[index] = ramp((distance_to(lacking) - RIM) / FADE)
        for present in product((True, False), repeat=len(shares)):
            weights, chosen = np.ones(WIDTH), list(series)
            for (index, share), there in zip(shares.items(), present, strict=True):
                weights *= share if there else 1 - share
                if not there:
                    chosen.remove(index)
            sensors = tuple(self.readings.usable[index].sensor for index in chosen)
            values = np.array([series[index][1] for index in chosen])
            for first, last, cells in _runs(np.logical_and.reduce([series[index][0] for index in chosen])):
                if cells.start < cells.stop and weights[cells].any():
                    origin, spectra = self._transformed(sensors, values, first, last)
                    yield _Stretch(sensors, spectra, origin, cells, weights[cells] if shares else 1.0)

    def _transformed(self, sensors: tuple[Sensor, ...], values: Floats, first: int, last: int) -> tuple[int, Complexes]:
        own = values[..., first:last]
        origin, end = max(first - REACH - RIM, 0), min(last + REACH + RIM, WIDTH)
        padded = np.empty((len(sensors), 2, next(size for size in FFT_SIZES if size >= end - origin)))
        parts = [own]
        if first > origin:
            parts.insert(0, continued(self.structure, sensors, own, backwards=True)[..., max(REACH - first, 0) :])
        if last < end:
            parts.append(continued(self.structure, sensors, own, backwards=False)[..., : end - last])
        place = max(first - REACH, 0) - origin
        padded[..., :place] = parts[0][..., :1]
        for part in parts:
            padded[..., place : place + part.shape[2]] = part
            place += part.shape[2]
        padded[..., place:] = parts[-1][..., -1:]
        return origin, fft.rfft(padded)


def steady_factors(structure: Structure, ring: Instrument, elevation_m: float) -> Floats:
    """Give the three stresses at an elevation over those at a ring, under a steady load."""
    sections = [structure.section_mm(elevation) for elevation in (ring.elevation_m, elevation_m)]
    ring_area, area = (wall * (diameter - wall) for diameter, wall in sections)
    bending = static_factor(structure, ring.elevation_m, elevation_m) * ring.unit / moment_unit(*sections[1])
    return np.array([ring_area / area, bending, bending])


def moment_unit(outer_diameter_mm: float, wall_mm: float) -> float:
    """Give the Nm for each MPa of bending. A force towards an angle compresses the side at that angle."""
    return -section_modulus_mm3(outer_diameter_mm, wall_mm) / 1000


@lru_cache(maxsize=256)
def _gains(structure: Structure, sensors: tuple[Sensor, ...], elevation_m: float, size: int) -> Complexes:
    taps = np.pad(filter_taps(structure, sensors, elevation_m), ((0, 0), (0, size - 2 * REACH - 1)))
    return fft.rfft(np.roll(taps, -REACH, axis=1))[:, None] / moment_unit(*structure.section_mm(elevation_m))


def _runs(covered: Bools) -> Iterator[tuple[int, int, slice]]:
    """Give each unbroken run, with those of the record's cells that are in it or nearer to it than to another."""
    edges = np.flatnonzero(np.diff(covered, prepend=False, append=False)).tolist()
    outer = [-WIDTH, *edges, 2 * WIDTH]
    for place in range(1, len(edges), 2):
        before, first, last, after = outer[place - 1 : place + 3]
        start, stop = max(first - RIM, (before + first) // 2), min(last + RIM, (last + after) // 2)
        yield first, last, slice(max(start, MARGIN - RIM), min(stop, WIDTH - MARGIN + RIM))


def _cells(index: int, before: Readings | None, middle: Readings, after: Readings | None) -> tuple[Bools, Floats]:
    """Give which of the window's cells an instrument covers, and what it read there in Nm or m/s2.

    So that a step sets nothing swinging, the carrier's neighbours are brought to the record's level, and another
    instrument's are left out.
    """
    cells, own, instrument = np.zeros((3, WIDTH)), middle.usable[index], middle.instruments[index]
    ends: list[tuple[Ints, Floats]] = []
    for side, readings in ((-1, before), (0, middle), (1, after)):
        if readings is None or (reading := readings.usable.get(index)) is None:
            continue
        resolved, shift = reading.resolved, np.zeros(3)
        if side:
            shift = -side * false_jump(instrument.ring, *(resolved, own.resolved)[::-side])
            if shift.any() and index != middle.carrier:
                continue
        there, here = {
            -1: (slice(CELLS - MARGIN, None), slice(MARGIN)),
            0: (slice(None), slice(MARGIN, -MARGIN)),
            1: (slice(MARGIN), slice(-MARGIN, None)),
        }[side]
        part, tips = reading.cells[:, there], resolved.stress[:, [0, -1]] + shift[:, None]
        cells[:, here] = part
        if shift.any():
            cells[1:, here] += shift[1:, None] * part[0]
        if (found := readings.agreements.get(index)) and found.correction is not None:
            # About the mean, so that no offset is scaled.
            change, mean = found.correction - np.eye(2), resolved.stress[1:].mean(axis=1, keepdims=True)
            cells[1:, here] += change @ (part[1:] - mean * part[0])
            tips[1:] += change @ (resolved.stress[1:, [0, -1]] - mean)
        ends.append((resolved.time_us[[0, -1]] + side * RECORD_US, tips))
    for (time_us, tips), (next_us, next_tips) in pairwise(ends):
        border = np.array([time_us[1], next_us[0]]), np.column_stack([tips[:, 1], next_tips[:, 0]])
        add_to_cells(*border, -MARGIN * CELL_US, own.longest_us, cells)
    cells[1:] *= instrument.unit
    return cells[0] > 0.999, cells[1:]
