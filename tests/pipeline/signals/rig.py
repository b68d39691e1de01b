"""Takes samples through cleaning and joining, and sums their damage with the `rainflow` package."""

from dataclasses import dataclass

import numpy as np
import rainflow

from connectors.settings.rings import DirectSettings, RingSettings
from pipeline.signals.health import ring_alerts
from pipeline.signals.record import SUMMARY_COLUMNS, resolve_record
from pipeline.signals.samples import Samples
from pipeline.signals.shifts import level_shifts
from pipeline.simulation.weather import START_US
from pipeline.units import RECORD_US

THREE, FOUR, SIX = (90, 210, 330), (0, 90, 180, 270), (0, 60, 120, 180, 240, 300)
SECTION = {"id": "TP", "outer_diameter_mm": 5200, "wall_mm": 60}


def gauge_ring(angles=THREE, unit="microstrain", **keys):
    gauges = {f"G{index}": angle for index, angle in enumerate(angles)}
    return RingSettings(**SECTION | {"gauges": gauges} | keys).build(unit)


def moment_ring(unit="kNm", **keys):
    return RingSettings(**SECTION | {"moments": {"My": 0, "Mx": 90}} | keys).build(unit)


def direct_gauge(unit="microstrain", **keys):
    return DirectSettings(**keys if "gauges" in keys else {"gauge": "G0"} | keys).spot("W").build(unit)


def stamped(values, rate_hz):
    values = np.atleast_2d(np.array(values, float))
    return Samples(START_US + np.round(np.arange(values.shape[1]) * 1e6 / rate_hz).astype(np.int64), values)


def resolve(values, ring, rate_hz=20):
    return resolve_record(stamped(values, rate_hz), ring, START_US)


@dataclass
class History:
    records: list
    shifts: np.ndarray
    stress: np.ndarray  # all usable samples, at the level of the last record
    alerts: list

    @property
    def warnings(self):
        return [alert.text for alert in self.alerts]

    @property
    def flags(self):
        return {flag for record in self.records for flag in record.flags}

    @property
    def faults(self):
        return {fault[:2] for record in self.records for fault in record.faults}

    @property
    def coverage(self):
        return np.mean([record.coverage for record in self.records])


def follow(samples, ring):
    starts, records = zip(
        *((start, resolve_record(part, ring, start)) for start, part in samples.split(RECORD_US)), strict=True
    )
    starts, coverage = np.array(starts), np.array([record.coverage for record in records])
    summary = {key: np.array([record.summary[key] for record in records]) for key in SUMMARY_COLUMNS}
    usable = coverage > 0
    shifts = level_shifts(starts[usable], {key: row[usable] for key, row in summary.items()}, ring)
    later = shifts.sum(axis=0) - np.cumsum(shifts, axis=0)
    parts = [records[index].stress + shift[:, None] for index, shift in zip(np.flatnonzero(usable), later, strict=True)]
    alerts = ring_alerts(starts, coverage, [" ".join(record.flags) for record in records], summary, ring)
    return History(list(records), shifts, np.hstack([np.zeros((3, 0)), *parts]), alerts)


def damage(stress, angles=(0, 45, 90, 135), slope=4):
    """The sum of count x range^slope at each angle."""
    sums = []
    for angle in np.radians(angles):
        series = np.array([1, np.cos(angle), np.sin(angle)]) @ stress
        series = series[np.diff(series, prepend=np.nan) != 0]
        rising = np.diff(series) > 0
        turns = series[np.concatenate([[True], rising[1:] != rising[:-1], [True]])]
        sums.append(sum(count * size**slope for size, _, count, *_ in rainflow.extract_cycles(turns.tolist())))
    return np.array(sums)
