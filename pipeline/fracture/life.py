"""A crack's whole life under periods of spectra."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats
from pipeline.compiled import kernel
from pipeline.fatigue.history import CLASSES_PER_OCTAVE
from pipeline.fatigue.periods import Periods, end_years, years_at
from pipeline.fracture import layout
from pipeline.fracture.failure import CRITERIA, INTACT
from pipeline.fracture.integrator import NO_TRACE, integrate
from pipeline.fracture.model import CrackModel
from pipeline.fracture.tip import fracture, intensity, remember_lowest, remember_peak, surface_drive

_CLASS_SPREAD = (2 ** (1 / CLASSES_PER_OCTAVE) - 2 ** (-1 / CLASSES_PER_OCTAVE)) / 4  # half a class, 4.3 %


@dataclass(frozen=True)
class CrackLife:
    """The crack at the end of each period. After failure it keeps its last size."""

    years: Floats
    depth_mm: Floats
    half_length_mm: Floats
    failure_years: float | None
    criterion: str | None  # final-depth, toughness or fad
    fad_point: tuple[float, float]  # (L_r, K_r) at failure, else of the last size under the highest peak
    notes: tuple[str, ...]


def crack_life(stages: Sequence[tuple[CrackModel, Periods]], with_sequence: bool = False) -> CrackLife:
    """Grow the first model's flaw through the stages in turn. Each range stands for a class as wide as the store's.

    A spectrum has no order, so retardation is an estimate: each period's peak comes once, in its middle.
    The closure model meets the period's lowest stress straight after it; the others leave underloads out.
    """
    model = stages[0][0]
    crack, sizes, lasted = model.new_crack(), [], 0.0
    for stage_model, periods in stages:
        model = model if crack[layout.FAILURE] else stage_model
        sequence = model.sequence_code if with_sequence else layout.NO_SEQUENCE
        sizes.append(np.empty((len(periods.years), 2)))
        arrays = periods.ranges_mpa, periods.counts, periods.mean_mpa, periods.peak_mpa
        lasted += _grow_periods(*model.tables, sequence, crack, *arrays, sizes[-1], NO_TRACE)
    depth, half_length = np.concatenate(sizes).T.copy()
    years, failure = end_years([periods for _, periods in stages]), int(crack[layout.FAILURE])
    peak = crack[layout.FAILURE_STRESS] if failure else max(periods.peak_mpa.max(initial=0) for _, periods in stages)
    notes = (model.outside_note,) if crack[layout.OUTSIDE] else ()
    return CrackLife(
        years,
        depth,
        half_length,
        years_at(years, lasted) if failure else None,
        CRITERIA[failure] or None,
        fad_point(model, crack[layout.DEPTH], crack[layout.DEPTH + 1], peak),
        range_notes(model, depth, half_length) or notes,
    )


def fad_point(model: CrackModel, depth_mm: float, half_length_mm: float, peak_mpa: float) -> tuple[float, float]:
    """The load ratio L_r and the fracture ratio K_r, at the worse point of the front (Mai 2018, eq. 3.10, 3.11)."""
    peak_mpa = max(peak_mpa, model.failure.extreme_mpa)
    depth, aspect = np.array(depth_mm), np.array(depth_mm / half_length_mm)
    k = float(np.max(model.geometry.shape(depth, aspect))) * math.sqrt(math.pi * depth_mm)
    load_ratio = max(peak_mpa, 0.0) * float(model.geometry.reference_stress(depth, aspect)) / model.yield_mpa
    return float(load_ratio), float(max(k * (peak_mpa + model.failure.residual_mpa), 0.0) / model.failure.toughness)


def range_notes(model: CrackModel, depth_mm: Floats, half_length_mm: Floats) -> tuple[str, ...]:
    """A note if any of the sizes lies outside the range of the model's solution."""
    outside = np.flatnonzero(model.geometry.outside(depth_mm, depth_mm / half_length_mm))
    return (f"{model.outside_note}, first at a depth of {depth_mm[outside[0]]:.3g} mm",) if len(outside) else ()


@kernel
def _grow_periods(
    constants: Floats,
    shapes: Floats,
    rates: Floats,
    sequence: int,
    crack: Floats,
    ranges: Floats,
    counts: Floats,
    means: Floats,
    peaks: Floats,
    sizes: Floats,
    trace: Floats,
) -> float:
    """Fill `sizes`, and give the number of periods that the crack lasted."""
    lasted = 0.0
    spectrum = np.empty((ranges.shape[1], 4))
    halves = 1 if sequence == layout.NO_SEQUENCE else 2
    for period in range(len(ranges)):
        peak, lowest, used = peaks[period], peaks[period], 0
        for i in range(ranges.shape[1]):
            if counts[period, i] > 0 and ranges[period, i] > 0:
                spectrum[used, 0] = ranges[period, i]
                spectrum[used, 1] = min(means[period] + ranges[period, i] / 2, peak)
                spectrum[used, 2], spectrum[used, 3] = counts[period, i], _CLASS_SPREAD
                lowest, used = min(lowest, spectrum[used, 1] - spectrum[used, 0]), used + 1
        for half in range(halves):
            if crack[layout.FAILURE] != INTACT:
                break
            a, c = crack[layout.DEPTH], crack[layout.DEPTH + 1]
            k_a, k_c, reference, _ = intensity(constants, shapes, a, c)
            crack[layout.FAILURE] = fracture(constants, max(k_a, k_c), reference, peak)
            crack[layout.FAILURE_STRESS] = peak
            k_c = surface_drive(constants, k_c, c)
            if half:
                remember_peak(constants, crack, 0, a, k_a, peak)
                remember_peak(constants, crack, 1, c, k_c, peak)
            if sequence == layout.CLOSURE:
                remember_lowest(constants, crack, 0, k_a, lowest)
                remember_lowest(constants, crack, 1, k_c, lowest)
            if crack[layout.FAILURE] == INTACT:
                rows = spectrum[:used]
                lasted += integrate(constants, shapes, rates, sequence, crack, rows, 1 / halves, peak, trace)
        sizes[period, 0], sizes[period, 1] = crack[layout.DEPTH], crack[layout.DEPTH + 1]
    return lasted
