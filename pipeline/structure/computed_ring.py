"""The record of a ring that is computed and not measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.counting import STATISTICS, Record, RingCounter
from pipeline.signals.coverage import time_covered
from pipeline.signals.record import Resolved, stresses_of
from pipeline.signals.ring import Layout
from pipeline.signals.samples import Samples
from pipeline.signals.summary import FIRSTS, LASTS, NEXT_CHANGES, SUMMARY_COLUMNS, empty_summary
from pipeline.structure.readings import Instrument
from pipeline.structure.sensor_use import SCALED
from pipeline.structure.shape import Structure
from pipeline.structure.trust import safe_factor
from pipeline.structure.window import Window, moment_unit, steady_factors
from pipeline.units import RECORD_US, SECOND_US

_AS_THEY_ARE = Layout.of_channels(np.eye(3), alike=False)


@dataclass(frozen=True)
class ComputedCounter(RingCounter):
    """Counts one record at one elevation."""

    window: Window
    elevation_m: float

    def resolve(self, start_us: int, samples: Samples) -> Resolved:
        """Give the stress for the time that the samples span, which may be a part of the record."""
        readings, instruments = self.window.readings, self.window.instruments
        carrier = readings.resolved[readings.carrier]
        first, last = np.searchsorted(carrier.time_us, samples.time_us[[0, -1]] - start_us + (0, 1))
        if not readings.usable or first == last:
            return Resolved(
                np.zeros((3, 0)), 0.0, tuple(dict.fromkeys((*carrier.flags, "unusable"))), (), empty_summary()
            )
        time_us, whole = carrier.time_us[first:last], last - first == len(carrier.time_us)
        stress, summary, _ = stresses_of(
            np.ascontiguousarray(self.window.stress(self.elevation_m)[:, first:last]), _AS_THEY_ARE
        )
        used = [index for index in readings.usable if readings.resolved[index].coverage >= carrier.coverage / 2]
        summary["first_s"], summary["last_s"] = int(time_us[0]) / SECOND_US, int(time_us[-1]) / SECOND_US
        summary["gauges_used"] = float(sum(1 << index for index in used))
        summary["gauges_faulty"] = float(
            sum(1 << index for index, found in readings.agreements.items() if found.faults)
        )
        accelerometers = [index for index, instrument in enumerate(instruments) if not instrument.is_ring]
        faults = [fault for index in accelerometers for fault in readings.resolved[index].faults]
        for index, found in readings.agreements.items():
            faults += [(*fault, len(readings.resolved[index].time_us)) for fault in found.faults]
        for index, share in readings.noisy.items():
            count = round(share * RECORD_US / readings.resolved[index].interval_us)
            faults += [(name, "noisy", count) for name in instruments[index].ring.gauges]
        flags = carrier.flags + ("ring_alone",) * bool(accelerometers and not set(accelerometers) & set(used))
        coverage = carrier.coverage if whole else time_covered(time_us)[0]
        return Resolved(stress, coverage, flags, tuple(faults), summary, time_us, carrier.interval_us)


def scaled_record(record: Record, factor: float, carrier: int, settings: str) -> Record:
    """Give a ring's record times a factor, to stand for a computed one whose raw samples are gone."""
    names = (*STATISTICS, *SUMMARY_COLUMNS)
    values = {name: record.values[name] * (factor if name.endswith("_mpa") else 1) for name in names}
    values |= {"gauges_used": float(SCALED | 1 << carrier), "gauges_faulty": 0.0}
    skeletons = record.skeletons
    if skeletons is not None:
        levels = {name: factor * getattr(skeletons, name) for name in skeletons._fields if name.endswith("_mpa")}
        skeletons = skeletons._replace(**levels, small=skeletons.small * np.array([factor, 1], np.float32))
    flags = (*record.flags, "scaled")
    return replace(record, flags=flags, faults=(), values=values, skeletons=skeletons, settings=settings)


def ring_factor(structure: Structure, ring: Instrument, elevation_m: float) -> float:
    """Give the factor on a ring's stress that reads no trial too low at an elevation."""
    moments = safe_factor(structure, ring.elevation_m, structure, elevation_m)
    return moments * ring.unit / moment_unit(*structure.section_mm(elevation_m))


def carried_shifts(
    structure: Structure,
    instruments: Sequence[Instrument],
    elevation_m: float,
    start_us: Ints,
    summary: Mapping[str, Floats],
    ring_shifts: Sequence[tuple[Ints, Floats]],
) -> Floats:
    """Give a computed ring's false jumps of level, from each ring's starts and `level_shifts` in that time.

    They are its carrier's, times the factor between the two. Where another ring takes over, the whole jump is false.
    """
    codes = summary["gauges_used"].astype(np.int64)
    sources = (codes & -codes) | (codes & SCALED)
    shifts = np.zeros((len(start_us), 3))
    for index, (ring_us, own) in enumerate(ring_shifts):
        if own.any():
            moved = np.zeros_like(shifts)
            np.add.at(moved, np.searchsorted(start_us, ring_us), own)
            rows = sources == 1 << index
            shifts[rows] = moved[rows] * steady_factors(structure, instruments[index], elevation_m)
            if (rows := sources == SCALED | 1 << index).any():
                shifts[rows] = moved[rows] * ring_factor(structure, instruments[index], elevation_m)
    firsts, lasts, onward = (np.column_stack([summary[key] for key in keys]) for keys in (FIRSTS, LASTS, NEXT_CHANGES))
    changes = np.flatnonzero(np.diff(sources))
    shifts[changes + 1] = firsts[changes + 1] - lasts[changes] - onward[changes]
    return shifts
