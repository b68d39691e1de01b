"""Finds the gauge of a ring whose gain differs from the others'.

A tower's axial stress hardly changes, so whatever of it follows one gauge's bending is that gauge's error.
"""

from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Floats
from pipeline.signals.record import resolve_record
from pipeline.signals.ring import Layout, Ring
from pipeline.signals.samples import Samples

TOLERANCE = 0.08  # gauge factors and their gluing differ by a few per cent
SIGNIFICANT = 6.0  # standard errors
FEWEST_CHANGES = 8


@dataclass(frozen=True)
class GainError:
    gauge: int
    gain: float  # what it reads, over what the other gauges say that it should


def gain_errors(changes: Floats, response: Floats, layout: Layout) -> list[GainError]:
    """The gauges that can each explain how the axial stress follows the bending, the likeliest first.

    `changes` is (3, n): changes of the three stresses over times too short for temperature to matter. The list is
    empty for a sound ring. It has several entries where the load cannot tell the gauges apart, as for opposite ones.
    """
    if changes.shape[1] < FEWEST_CHANGES:
        return []
    fits = []
    for gauge in np.flatnonzero(layout.witnessed).tolist():
        error = changes[0] / layout.weights[0, gauge]
        true = response[gauge, 1:] @ (changes[1:] - np.outer(layout.weights[1:, gauge], error))
        if true.any():
            slope, standard_error, misfit = _robust_slope(true, error)
            found = abs(slope) > max(TOLERANCE, SIGNIFICANT * standard_error)
            fits.append((misfit * abs(layout.weights[0, gauge]), found, GainError(gauge, 1 + slope)))
    fits.sort(key=lambda fit: fit[0])
    if not fits or not fits[0][1]:
        return []
    alike = 1.5 * fits[0][0] + 1e-3 * float(changes[0].std())
    return [error for misfit, found, error in fits if found and misfit <= alike]


def record_gain_errors(start_us: int, samples: Samples, ring: Ring) -> list[GainError]:
    """Judges the gains from one record's samples, by their changes over a hundredth of the record."""
    if ring.kind != "gauges":
        return []
    resolved = resolve_record(samples, replace(ring, axial=True), start_us)
    changes = np.diff(resolved.stress[:, :: max(resolved.stress.shape[1] // 100, 1)])
    layout = ring.layout_of(int(resolved.summary["gauges_used"]))
    if layout is None or np.linalg.norm(changes[1:]) < 2 * ring.limits.min_noise_mpa * np.sqrt(changes.shape[1]):
        return []
    return gain_errors(changes, ring.geometry, layout)


def _robust_slope(x: Floats, y: Floats) -> tuple[float, float, float]:
    """The slope through the origin, its standard error, and the misfit's root mean square, with outliers drawn in."""
    squares = float(x @ x)
    slope = float(x @ y) / squares
    for _ in range(3):
        misfit = y - slope * x
        limit = 3 * float(np.quantile(np.abs(misfit), 0.75))
        misfit = misfit.clip(-limit, limit)
        slope += float(x @ misfit) / squares
    return slope, float(np.linalg.norm(x * misfit)) / squares, float(np.sqrt(np.mean(misfit**2)))
