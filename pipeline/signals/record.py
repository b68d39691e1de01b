"""One record of one ring, from the logger's samples to the three stresses. It depends on no other record."""

from dataclasses import dataclass, field

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.signals.blocks import judge_blocks
from pipeline.signals.cleaning import Cleaning, flat_samples, is_coarse
from pipeline.signals.coverage import time_covered
from pipeline.signals.jumps import FEWEST_SAMPLES
from pipeline.signals.mismatch import odd_gauge
from pipeline.signals.replaced_gauges import DOUBLED, reads_double, stretches
from pipeline.signals.ring import Layout, Ring
from pipeline.signals.samples import Samples
from pipeline.signals.screen import BLOCK, calibrate, combine, has_jumps, has_outliers, touches_zero
from pipeline.signals.summary import (
    DEVIATIONS,
    FIRST_STEPS,
    FIRSTS,
    LAST_STEPS,
    LASTS,
    MEANS,
    NEXT_CHANGES,
    SUMMARY_COLUMNS,
    empty_summary,
    join_summaries,
)
from pipeline.signals.temperature import thermal_readings
from pipeline.units import SECOND_US

__all__ = ["SUMMARY_COLUMNS", "Resolved", "cleaned_gauges", "join_summaries", "resolve_record", "stresses_of"]

_COMBINED = (*MEANS, *DEVIATIONS, *FIRSTS, *LASTS, *NEXT_CHANGES, "change_mpa", "mismatch_mpa")
_ZEROS = dict.fromkeys(SUMMARY_COLUMNS, 0.0)


@dataclass(frozen=True)
class Resolved:
    stress: Floats  # (3, n) in MPa at the outer face: axial, bending at 0 and at 90 degrees; n is 0 if unusable
    coverage: float  # the share of the ten minutes that these samples stand for
    flags: tuple[str, ...]  # none for a clean, whole record
    faults: tuple[tuple[str, str, int], ...]  # gauge, reason, samples
    summary: dict[str, float]  # by SUMMARY_COLUMNS
    time_us: Ints = field(default_factory=lambda: np.zeros(0, np.int64))  # of the stresses, from the record's start
    interval_us: float = 0.0  # the usual one between samples


def resolve_record(samples: Samples, ring: Ring, start_us: int) -> Resolved:
    """The rows of `samples` are the ring's gauges, then its temperatures."""
    if not len(samples):
        return Resolved(np.zeros((3, 0)), 0.0, ("unusable",), (), empty_summary())
    if ring.has_replacements:
        return _resolve_by_stretch(samples, ring, start_us)
    time_us = samples.time_us - start_us
    coverage, interval_us = time_covered(time_us)
    thermal = _thermal(samples, ring)
    uncompensated = ring.compensation is not None and thermal is None
    flags, faults = ["no_temperature"] if uncompensated else [], []
    if sound := _resolve_if_sound(samples, thermal, ring, interval_us):
        stress, summary, monotone = sound
    else:
        cleaning = Cleaning(samples.time_us, samples.values[: len(ring.gauges)], thermal, ring, interval_us)
        rows, gauges = cleaning.complete()
        faults = cleaning.faults()
        flags += dict.fromkeys(reason for _, reason, _ in faults)
        if not len(rows):
            summary = empty_summary(_faulty(faults, len(samples)))
            return Resolved(np.zeros((3, 0)), 0.0, (*flags, "unusable"), _named(faults, ring), summary)
        stress, summary, monotone = stresses_of(gauges, cleaning.layout)
        end_steps = (cleaning.layout.weights @ cleaning.steps[:, rows[[0, -1]]]).T.ravel().tolist()
        summary.update(zip(FIRST_STEPS + LAST_STEPS, end_steps, strict=True))
        summary["gauges_faulty"] = float(_faulty(faults, len(samples)))
        coverage, time_us = coverage * len(rows) / len(samples), time_us[rows]
    summary["first_s"], summary["last_s"] = int(time_us[0]) / SECOND_US, int(time_us[-1]) / SECOND_US
    summary["gauges_used"] += uncompensated << len(ring.gauges)
    if not ring.axial:
        stress[0] = summary[MEANS[0]] = summary[DEVIATIONS[0]] = 0.0
    if monotone and "flat" not in flags:
        flags.append("short" if len(time_us) < 3 else "ramp" if summary["change_mpa"] else "flat")
    if coverage < 0.99 or (coverage < 1 and not flags):
        flags.append("partial")
    return Resolved(stress, coverage, tuple(flags), _named(faults, ring), summary, time_us, interval_us)


def _resolve_by_stretch(samples: Samples, ring: Ring, start_us: int) -> Resolved:
    """Resolve each part of a record by the gauges that serve in it, and join the parts."""
    parts, summary, counted = [], empty_summary(), 0
    for stretch in stretches(samples, ring):
        parts.append(part := resolve_record(stretch.samples, stretch.ring, start_us))
        own = part.summary | {key: stretch.code(part.summary[key]) for key in ("gauges_used", "gauges_faulty")}
        own["gauges_used"] += ("no_temperature" in part.flags) << len(ring.gauges)
        summary, counted = join_summaries(summary, own, counted, len(part.time_us)), counted + len(part.time_us)
    coverage = min(sum(part.coverage for part in parts), 1.0)
    outdated = {"partial": coverage > 0.999, "unusable": coverage > 0}
    flags = [flag for part in parts for flag in part.flags if not outdated.get(flag)]
    flags += [DOUBLED] * reads_double(samples, ring)
    faults = tuple(fault for part in parts for fault in part.faults)
    stress, time_us = np.hstack([part.stress for part in parts]), np.concatenate([part.time_us for part in parts])
    interval_us = max(parts, key=lambda part: part.coverage).interval_us
    return Resolved(stress, coverage, tuple(dict.fromkeys(flags)), faults, summary, time_us, interval_us)


def cleaned_gauges(samples: Samples, ring: Ring) -> Floats:
    """The gauges as they are counted, in the logger's unit, with NaN where a sample was left out."""
    readings = samples.values[: len(ring.gauges)]
    if not len(samples):
        return readings
    if ring.has_replacements:
        cleaned = np.full(readings.shape, np.nan)
        for stretch in stretches(samples, ring):
            first = int(np.searchsorted(samples.time_us, stretch.samples.time_us[0]))
            cleaned[stretch.gauges, first : first + len(stretch.samples)] = cleaned_gauges(
                stretch.samples, stretch.ring
            )
        return cleaned
    interval_us, thermal = time_covered(np.array(samples.time_us))[1], _thermal(samples, ring)
    if _resolve_if_sound(samples, thermal, ring, interval_us):
        gauges = ring.calibration.stress(samples.time_us, readings if thermal is None else readings - thermal)
    else:
        cleaning = Cleaning(samples.time_us, readings, thermal, ring, interval_us)
        gauges = np.where(cleaning.layout.used[:, None], cleaning.gauges, np.nan)
    return gauges / ring.calibration.unit_mpa


def _thermal(samples: Samples, ring: Ring) -> Floats | None:
    if ring.compensation is None:
        return None
    return thermal_readings(samples.time_us, samples.values[len(ring.gauges) :], ring.compensation)


def _resolve_if_sound(
    samples: Samples, thermal: Floats | None, ring: Ring, interval_us: float
) -> tuple[Floats, dict[str, float], bool] | None:
    """The quick path. None at the first sign of a fault."""
    calibration, limits, layout, count = ring.calibration, ring.limits, ring.whole, len(samples)
    period = calibration.period(int(samples.time_us[0]))
    if count < FEWEST_SAMPLES or period != calibration.period(int(samples.time_us[-1])):
        return None
    gauges, scales = np.array(samples.values[: len(ring.gauges)], np.float64, order="C"), calibration.scales[period]
    flat, coarse, share = flat_samples(limits.flat_s, interval_us), is_coarse(interval_us), layout.axial_share
    if coarse and not share and touches_zero(gauges):
        return None
    if calibrate(gauges, calibration.offsets[period], scales, ring.fill_values, limits.max_stress_mpa, flat):
        return None
    if thermal is not None:
        gauges -= thermal * scales[:, None]
    if limits.enabled and has_jumps(gauges, limits.min_jump_mpa, limits.jump_ratio):
        return None
    resolved = stresses_of(gauges, layout)
    if not limits.enabled:
        return resolved
    verdicts = np.empty((len(gauges), max(count // BLOCK, 1)), np.int8)
    doubtful = (
        (share and has_jumps(resolved[0][:1], limits.min_jump_mpa * share, limits.jump_ratio))
        or (
            layout.compared
            and judge_blocks(
                gauges, layout.witness, limits.noise_ratio, limits.min_noise_mpa, coarse and share > 0, verdicts
            )
        )
        or (len(gauges) > 3 and odd_gauge(gauges, layout, ring, limits))
        or (coarse and not share and has_outliers(gauges))
    )
    return None if doubtful else resolved


def stresses_of(gauges: Floats, layout: Layout) -> tuple[Floats, dict[str, float], bool]:
    """The stresses, their summary, and whether they never turn."""
    stress, statistics = np.empty((3, gauges.shape[1])), np.empty(len(_COMBINED))
    monotone = combine(gauges, layout.weights, layout.mismatch, stress, statistics)
    summary = _ZEROS | dict(zip(_COMBINED, statistics.tolist(), strict=True))
    summary["gauges_used"] = float(layout.code)
    return stress, summary, monotone


def _faulty(faults: list[tuple[int, str, int]], samples: int) -> int:
    lost: dict[int, float] = {}
    for gauge, reason, count in faults:
        lost[gauge] = lost.get(gauge, 0) + {"step": samples, "aligned": 0}.get(reason, count)
    return sum(1 << gauge for gauge, count in lost.items() if count >= samples / 10)


def _named(faults: list[tuple[int, str, int]], ring: Ring) -> tuple[tuple[str, str, int], ...]:
    return tuple((ring.gauges[gauge], reason, count) for gauge, reason, count in faults)
