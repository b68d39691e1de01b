"""The count step: one record of one ring, from samples to skeletons and statistics."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats
from pipeline.fatigue.rainflow import count_cycles
from pipeline.fatigue.skeleton import LEVELS, Skeletons, count_record
from pipeline.signals.record import Resolved, resolve_record
from pipeline.signals.ring import Ring
from pipeline.signals.samples import Samples
from pipeline.signals.summary import SUMMARY_COLUMNS, join_summaries
from pipeline.units import RECORD_S

# Each is the largest round the ring; `cycles` and `del_angle_deg` belong to the angle of `del_m4_mpa`.
STATISTICS = ("lowest_mpa", "highest_mpa", "del_m3_mpa", "del_m4_mpa", "del_m5_mpa", "del_angle_deg", "cycles")


@dataclass(frozen=True)
class Record:
    start_us: int
    samples: int  # as they came, usable or not
    first_us: int
    last_us: int
    coverage: float
    flags: tuple[str, ...]
    faults: tuple[tuple[str, str, int], ...]  # gauge, reason, samples
    values: dict[str, float]  # STATISTICS and SUMMARY_COLUMNS
    skeletons: Skeletons | None  # None where nothing is usable
    settings: str  # a digest of those that it was counted with


@dataclass(frozen=True)
class RingCounter:
    ring: Ring
    gate_mpa: float
    record_bytes: int
    settings: str

    def resolve(self, start_us: int, samples: Samples) -> Resolved:
        return resolve_record(samples, self.ring, start_us)

    def count(self, start_us: int, samples: Samples, resolved: Resolved | None = None) -> Record:
        """Count a record. `resolved` spares the cleaning, where that has been done."""
        resolved = resolved or self.resolve(start_us, samples)
        angles = len(self.ring.angles_deg)
        skeletons, statistics, coverage = None, dict.fromkeys(STATISTICS, math.nan), 0.0
        if resolved.stress.shape[1] and resolved.coverage > 0:
            coverage = resolved.coverage
            skeletons, sums = count_record(resolved.stress, angles, self.gate_mpa, self.record_bytes // angles)
            statistics = _statistics(skeletons, sums, coverage)
        first, last = int(samples.time_us[0]), int(samples.time_us[-1])
        values = statistics | resolved.summary
        return Record(
            start_us,
            len(samples),
            first,
            last,
            coverage,
            resolved.flags,
            resolved.faults,
            values,
            skeletons,
            self.settings,
        )

    def complete(self, stored: Record, samples: Samples | None) -> Record:
        """A stored record whose raw samples are partly gone, with those samples that lie before and after it."""
        if samples is not None:
            if len(before := samples.between(stored.start_us, stored.first_us)):
                stored = _join(self.count(stored.start_us, before), stored, stored.settings)
            if len(after := samples.between(stored.last_us + 1, int(samples.time_us[-1]) + 1)):
                stored = _join(stored, self.count(stored.start_us, after), stored.settings)
        return stored


def _statistics(skeletons: Skeletons, sums: Floats, coverage: float) -> dict[str, float]:
    """The damage-equivalent ranges are for one cycle in each second that was counted."""
    cubes, fourths, fifths = (sums[:, 2:].max(axis=0) / (coverage * RECORD_S)).tolist()
    worst = int(sums[:, 3].argmax())
    extremes = min(skeletons.lowest_mpa.tolist()), max(skeletons.highest_mpa.tolist())
    values = (*extremes, cubes ** (1 / 3), fourths**0.25, fifths**0.2, 360 * worst / len(sums), float(sums[worst, 0]))
    return dict(zip(STATISTICS, values, strict=True))


def _join(earlier: Record, later: Record, settings: str) -> Record:
    coverage = min(earlier.coverage + later.coverage, 1.0)
    usable = earlier if earlier.skeletons is not None else later
    skeletons, values = usable.skeletons, usable.values
    if earlier.skeletons is not None and later.skeletons is not None:
        skeletons = _end_to_end(earlier.skeletons, later.skeletons, earlier.coverage / coverage)
        first, second = ({name: part.values[name] for name in SUMMARY_COLUMNS} for part in (earlier, later))
        values = _statistics(skeletons, _cycle_sums(skeletons), coverage)
        values |= join_summaries(first, second, earlier.samples, later.samples)
    faults: Counter[tuple[str, str]] = Counter()
    for gauge, reason, samples in earlier.faults + later.faults:
        faults[gauge, reason] += samples
    flags = tuple(flag for flag in dict.fromkeys(earlier.flags + later.flags) if flag != "partial" or coverage < 0.999)
    return Record(
        earlier.start_us,
        earlier.samples + later.samples,
        earlier.first_us,
        later.last_us,
        coverage,
        flags,
        tuple((*key, samples) for key, samples in faults.items()),
        values,
        skeletons,
        settings,
    )


def _end_to_end(earlier: Skeletons, later: Skeletons, earlier_share: float) -> Skeletons:
    lowest = np.minimum(earlier.lowest_mpa, later.lowest_mpa)
    highest = np.maximum(earlier.highest_mpa, later.highest_mpa)
    scales = LEVELS / np.where(highest > lowest, highest - lowest, 1.0)
    rows = [(part, row) for row in range(len(lowest)) for part in (earlier, later)]
    points = np.concatenate([(part.stress(row) - lowest[row]) * scales[row] for part, row in rows])
    return Skeletons(
        lowest,
        highest,
        earlier_share * earlier.mean_mpa + (1 - earlier_share) * later.mean_mpa,
        np.maximum(earlier.gate_mpa, later.gate_mpa),
        earlier.point_edges + later.point_edges,
        points.round().astype(np.uint16),
        earlier.small_edges + later.small_edges,
        np.concatenate([part.rows(row, row + 1).small for part, row in rows]),
    )


def _cycle_sums(skeletons: Skeletons) -> Floats:
    sums = []
    for row in range(len(skeletons.lowest_mpa)):
        cycles, small = count_cycles(skeletons.stress(row)), skeletons.rows(row, row + 1).small
        ranges, counts = np.append(cycles.ranges, small[:, 0]), np.append(cycles.counts, small[:, 1])
        sums.append([np.dot(counts, np.power(ranges, power)) for power in (0, 2, 3, 4, 5)])
    return np.array(sums)
