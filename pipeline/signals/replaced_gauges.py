"""Gauges at one angle of a ring: a gauge and those that have replaced it. One of them serves at a time."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from pipeline.signals.ring import Ring
from pipeline.signals.samples import Samples

DOUBLED = "doubled"  # the flag of a record in which two gauges at one angle read differently

_FEWEST_SAMPLES = 10
_MOST_APART = 0.2  # the standard deviation of their difference, over that of the livelier


@dataclass(frozen=True)
class Stretch:
    """A part of a record, with the ring and the samples of the gauges that serve in it."""

    samples: Samples
    ring: Ring
    gauges: list[int]  # their places in the whole ring

    def code(self, own: float) -> float:
        """Bits by the stretch's gauges, as bits by the whole ring's."""
        return float(sum(1 << gauge for bit, gauge in enumerate(self.gauges) if int(own) >> bit & 1))


def stretches(samples: Samples, ring: Ring) -> list[Stretch]:
    """The record, cut where a gauge takes over. At each angle, the last one listed that gives a signal serves."""
    serving = np.array([np.full(len(samples), place[0]) for place in ring.places])
    for row, place in zip(serving, ring.places, strict=True):
        for number, (gauge, rows) in enumerate((gauge, rows) for gauge in place if (rows := _lively(samples, gauge))):
            row[rows if number else slice(None)] = gauge
    cuts = np.flatnonzero((serving[:, 1:] != serving[:, :-1]).any(axis=0)) + 1
    found = []
    for first, last in pairwise([0, *cuts.tolist(), len(samples)]):
        gauges = sorted(serving[:, first].tolist())
        channels = [*gauges, *range(len(ring.gauges), len(samples.values))]
        own = Samples(samples.time_us[first:last], samples.values[channels, first:last])
        found.append(Stretch(own, _of_gauges(ring, gauges), gauges))
    return found


def longest_stretch(samples: Samples, ring: Ring) -> Stretch:
    """For what needs one set of gauges. It is the whole record where none was replaced."""
    if not ring.has_replacements or not len(samples):
        return Stretch(samples, ring, list(range(len(ring.gauges))))
    return max(stretches(samples, ring), key=lambda stretch: len(stretch.samples))


def reads_double(samples: Samples, ring: Ring) -> bool:
    """Whether two gauges at one angle give different signals at the same time, as a slip in an angle would."""
    scales = ring.calibration.scales[ring.calibration.period(int(samples.time_us[0]))]
    for one, other in (pair for place in ring.places for pair in pairwise(g for g in place if _lively(samples, g))):
        both = np.zeros((2, len(samples)), bool)
        both[0, _lively(samples, one)] = both[1, _lively(samples, other)] = True
        pair = samples.values[[one, other]] * scales[[one, other], None]
        pair = pair[:, (both & np.isfinite(pair)).all(axis=0)]
        noise = ring.limits.min_noise_mpa
        if (
            pair.shape[1] >= _FEWEST_SAMPLES
            and np.diff(pair, axis=0).std() > _MOST_APART * pair.std(axis=1).max() + noise
        ):
            return True
    return False


def _lively(samples: Samples, gauge: int) -> slice | None:
    """The rows in which a gauge gives a signal. A logger may write one value for a gauge that is not there."""
    known = np.flatnonzero(np.isfinite(samples.values[gauge]))
    changes = np.flatnonzero(np.diff(samples.values[gauge, known]))
    if len(changes) < _FEWEST_SAMPLES // 2:
        return None
    first = known[0 if changes[0] < _FEWEST_SAMPLES else changes[0] + 1]
    last = known[-1 if len(known) - changes[-1] < _FEWEST_SAMPLES else changes[-1]]
    return slice(first if first >= _FEWEST_SAMPLES else 0, last + 1 if len(samples) - last > _FEWEST_SAMPLES else None)


def _of_gauges(ring: Ring, gauges: list[int]) -> Ring:
    """The ring of these gauges alone."""
    calibration, compensation = ring.calibration, ring.compensation
    offsets, scales = (np.ascontiguousarray(table[:, gauges]) for table in (calibration.offsets, calibration.scales))
    if compensation:
        columns = tuple(compensation.column_of_gauge[gauge] for gauge in gauges)
        coefficients = tuple(compensation.coefficients[gauge] for gauge in gauges)
        compensation = replace(compensation, column_of_gauge=columns, coefficients=coefficients)
    return replace(
        ring,
        gauges=tuple(ring.gauges[gauge] for gauge in gauges),
        geometry=ring.geometry[gauges],
        calibration=replace(calibration, offsets=offsets, scales=scales),
        compensation=compensation,
        _layouts={},
    )
