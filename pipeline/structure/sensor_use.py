"""Which sensors a computed ring's records rest on, and the alerts that follow from that."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from pipeline.alerts import Alert
from pipeline.arrays import Bools, Floats, Ints
from pipeline.units import RECORDS_PER_DAY, iso

# In `gauges_used` and `gauges_faulty` of a computed ring each sensor has a bit: the rings from the lowest up, then the
# accelerometers. The carrier's is the lowest that is set. This one is set where the record is the carrier's, scaled.
SCALED = 1 << 48

MISFITS = {
    "reversed": "has the wrong sign",
    "low_gain": "reads too little",
    "high_gain": "reads too much",
    "turned": "does not point where its angle says",
}
MOST_MISFITS = 0.3  # of a day; a sound sensor is turned down in a record now and then
SILENT_RECORDS = 6


def carrier_among(coverages: Sequence[float]) -> int:
    """Give the place of the lowest ring that is nearly as complete as any."""
    return next(index for index, coverage in enumerate(coverages) if coverage >= 0.9 * max(coverages))


def misfit_alerts(
    name: str, is_ring: bool, start_us: Ints, coverage: Floats, misfit: Bools, faults: Sequence[tuple[str, str]]
) -> Iterator[Alert]:
    """Yield an alert if a sensor did not fit the carrier for much of a day. `faults` are channels and reasons."""
    day = np.ones(min(len(start_us), RECORDS_PER_DAY))
    bad_days = np.convolve(coverage * misfit, day, "valid") > MOST_MISFITS * np.convolve(coverage, day, "valid")
    if not bad_days.any():
        return
    times = start_us[misfit & (np.convolve(bad_days, day) > 0)]
    counts = Counter(fault for fault in faults if fault[1] in MISFITS).most_common()
    reasons = {channel: reason for (channel, reason), count in reversed(counts) if count > counts[0][1] / 2}
    seen = " and ".join(f"{channel} {MISFITS[reason]}" for channel, reason in sorted(reasons.items()))
    yield Alert(
        "gauge_gain" if is_ring else "accelerometer",
        f"{name} does not fit the lowest ring in {len(times)} record{'s' * (len(times) > 1)} from {iso(times[0])} to "
        f"{iso(times[-1])}: {seen}. The computed welds do without it there, on the safe side. Check the unit, the "
        "angles and the gains of both, and the structure: scour makes it read too much. `beachmark check` shows what "
        "it reads. Then replay",
        since=iso(times[0]),
    )


def silence_alerts(name: str, start_us: Ints, heard: Bools) -> Iterator[Alert]:
    """Yield an alert if an accelerometer has given nothing of use up to the last record."""
    silent = start_us[np.flatnonzero(heard)[-1] + 1 :] if heard.any() else start_us
    if len(silent) >= min(SILENT_RECORDS, len(start_us)):
        yield Alert(
            "accelerometer",
            f"{name} has given nothing of use from {iso(silent[0])} to {iso(silent[-1])}. The computed welds do "
            "without it, on the safe side and with a wider uncertainty. Check the sensor, its columns and its unit, "
            "and that its rate and above_hz let it see the first frequency",
            since=iso(silent[0]),
        )


def scaled_alerts(ring_id: str, scaled_us: Ints) -> Iterator[Alert]:
    if len(scaled_us):
        yield Alert(
            "earlier_settings",
            f"{len(scaled_us)} records from {iso(scaled_us[0])} to {iso(scaled_us[-1])} were counted before the stress "
            f"{ring_id} was asked for, and their raw files are gone. They are a ring's cycles times a factor on the "
            "safe side. To compute them, replay with their raw files in place",
            since=iso(scaled_us[0]),
        )
