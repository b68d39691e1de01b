"""Alerts on how a ring was set up: a false zero, a wrong gain, and a logger that is too slow."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from pipeline.alerts import Alert
from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.false_zero import FalseZero, false_zero
from pipeline.signals.gauge_gain import GainError, gain_errors
from pipeline.signals.health import BEYOND_STEEL_MPA, of_ring, ring_alerts
from pipeline.signals.ring import Ring
from pipeline.signals.sampling_loss import share_counted, sways_per_sample
from pipeline.signals.summary import DEVIATIONS, FIRST_STEPS, FIRSTS, LAST_STEPS, LASTS, MEANS, SUMMARY_COLUMNS
from pipeline.units import RECORD_S, RECORDS_PER_DAY, iso

_SAMPLING = ("change_mpa", "del_m4_mpa", "del_angle_deg")
JUDGED_COLUMNS = (*SUMMARY_COLUMNS, "samples", "del_m4_mpa", "del_angle_deg")  # of the table `records`
LEAST_COUNTED = 0.88  # of plain samples: about seven to a sway
FASTEST_SWAY_HZ = 2.5  # what seems faster than this is noise
GAIN_RECORDS = 7 * RECORDS_PER_DAY  # judged together; few enough to date a gain that changes


def sensor_alerts(
    start_us: Ints, coverage: Floats, flags: Sequence[str], values: Mapping[str, Floats], ring: Ring
) -> list[Alert]:
    """Gives all alerts on a ring's sensors, from the JUDGED_COLUMNS of its records: their faults, then their setup."""
    faults = ring_alerts(start_us, coverage, flags, values, ring)
    setup = [*gain_alerts(start_us, coverage, values, ring)]
    if setup:  # the faults know a wrong gain only as a lively axial stress
        faults = [alert for alert in faults if alert.code != "gauge_gain"]
    # A wrong unit magnifies the dead weight too, and shows in the sway.
    magnified = any((values[key] > BEYOND_STEEL_MPA / 10).any() for key in DEVIATIONS)
    if not (magnified and any(alert.code == "unit_suspect" for alert in faults)):
        setup += zero_alerts(start_us, coverage, values, ring)
    setup += sampling_alerts(start_us, coverage, values, ring)
    return faults + [of_ring(alert, ring) for alert in setup]


def zeros_by_calibration(
    start_us: Ints, coverage: Floats, summary: Mapping[str, Floats], ring: Ring
) -> list[tuple[int, FalseZero | None]]:
    """For each period of calibration that has usable records, the first of them and the false zero, if there is one."""
    period = np.searchsorted(ring.calibration.starts_us, start_us, side="right")
    groups = ((coverage > 0) & (period == each) for each in np.unique(period[coverage > 0]))
    return [
        (int(start_us[rows][0]), false_zero(_chosen(summary, (*MEANS, *DEVIATIONS), rows), ring)) for rows in groups
    ]


def zero_alerts(start_us: Ints, coverage: Floats, summary: Mapping[str, Floats], ring: Ring) -> Iterator[Alert]:
    """Yields `not_zeroed` for each period of calibration whose stresses at rest no structure has."""
    for first_us, zero in zeros_by_calibration(start_us, coverage, summary, ring):
        if zero is None:
            continue
        axial, *bending = zero.stress_mpa
        parts = [f"{axial:.0f} MPa"] if ring.kind == "direct" else [f"{np.linalg.norm(bending):.0f} MPa of bending"]
        parts += [f"{axial:.0f} MPa of axial stress"] * (ring.kind == "gauges" and ring.axial)
        remedy = "" if ring.kind == "direct" else "; `beachmark zero` finds them from a yaw sweep"
        yield Alert(
            "not_zeroed",
            f"the calmest records from {iso(first_us)} on read {' and '.join(parts)}, which no dead weight can "
            "cause, so the gauges have no true zero. Ranges and S-N damage are not affected, but results that need the "
            f"mean or the peak stress are. Declare the offsets under calibrations{remedy}",
            since=iso(first_us),
        )


def gain_alerts(start_us: Ints, coverage: Floats, summary: Mapping[str, Floats], ring: Ring) -> Iterator[Alert]:
    """Yields `gauge_gain` for each gauge that reads too high or too low in some week, from the records' end points."""
    if ring.kind != "gauges":
        return
    first, last, mean, *steps = (
        np.array([summary[key] for key in keys]) for keys in (FIRSTS, LASTS, MEANS, FIRST_STEPS, LAST_STEPS)
    )
    lively = np.hypot(summary[DEVIATIONS[1]], summary[DEVIATIONS[2]]) > 2 * ring.limits.min_noise_mpa
    judged = (coverage > 0) & lively & ~np.any(steps, axis=(0, 1))
    # With `axial = false` only the end points hold the axial stress.
    changes = [last - first, *([(first + last) / 2 - mean] if ring.axial else [])]
    found: dict[frozenset[int], list[tuple[Ints, list[GainError]]]] = {}
    for code in np.unique(summary["gauges_used"][judged]).tolist():
        layout, rows = ring.layout_of(int(code)), np.flatnonzero(judged & (summary["gauges_used"] == code))
        for week in np.array_split(rows, -(-len(rows) // GAIN_RECORDS)):
            if layout and (errors := gain_errors(np.hstack([c[:, week] for c in changes]), ring.geometry, layout)):
                found.setdefault(frozenset(error.gauge for error in errors), []).append((start_us[week], errors))
    for weeks in found.values():
        since, until = iso(min(times[0] for times, _ in weeks)), iso(max(times[-1] for times, _ in weeks))
        typical = sorted((sorted(errors, key=lambda e: e.gauge) for _, errors in weeks), key=lambda e: e[0].gain)
        yield Alert("gauge_gain", gain_text(typical[len(weeks) // 2], ring, f"from {since} to {until}"), since=since)


def gain_text(errors: list[GainError], ring: Ring, when: str) -> str:
    """Words the wrong gain of a gauge, or of one of several."""
    readings = ", or ".join(f"gauge {ring.gauges[error.gauge]} reads {error.gain:.2f}" for error in errors)
    effect = "too low" if errors[0].gain < 1 else "too high"
    factor = f" by a factor of {1 / errors[0].gain:.2f}" if abs(errors[0].gain) > 0.1 else ""
    if len(errors) > 1 or errors[0].gain < 0:
        effect, factor = "too low or too high", factor * (len(errors) == 1)
    return (
        f"the axial stress follows the bending {when}, as it does if {readings} times what the others say it should. "
        f"The damage is then {effect}. Check the gain and the angle, and correct `gain` under calibrations{factor}"
    )


def sampling_alerts(start_us: Ints, coverage: Floats, values: Mapping[str, Floats], ring: Ring) -> Iterator[Alert]:
    """Yields `slow_sampling` for each rate of logging at which the damaging cycles have too few samples."""
    span_s = values["last_s"] - values["first_s"]
    judged = (values["samples"] >= 50) & (coverage * RECORD_S > 0.9 * span_s) & (values["del_m4_mpa"] > 0)
    rate_hz = np.where(judged, values["samples"] - 1, 1) / np.where(judged, span_s, 1)
    half_octaves = np.round(2 * np.log2(rate_hz))
    for each in np.unique(half_octaves[judged]):
        rows = judged & (half_octaves == each)
        if values["change_mpa"][rows].max() < 2 * ring.limits.min_noise_mpa:
            continue
        rate = float(np.median(rate_hz[rows]))
        sways = sways_per_sample(_chosen(values, _SAMPLING, rows), rate_hz[rows], ring)
        if share_counted(sways, means=False) < LEAST_COUNTED and sways * rate < FASTEST_SWAY_HZ:
            yield Alert(
                "slow_sampling",
                f"logged at {rate:.2g} Hz from {iso(start_us[rows][0])} to {iso(start_us[rows][-1])}, the cycles that "
                f"do the damage have only about {1 / sways:.0f} samples each, so their peaks are cut. About "
                f"{1 - share_counted(sways, means=False):.0%} of the damage is missed if the logger keeps plain "
                f"samples, and {1 - share_counted(sways, means=True):.0%} if it keeps means, so the life is too long. "
                f"Log at {20 * sways * rate:.2g} Hz or more",
                since=iso(start_us[rows][0]),
            )


def _chosen(columns: Mapping[str, Floats], names: tuple[str, ...], rows: Bools) -> dict[str, Floats]:
    return {name: columns[name][rows] for name in names}
