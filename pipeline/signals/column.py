"""Cleaning of one channel that belongs to no farm, by the checks that a lone gauge gets in a replay."""

from collections import Counter

import numpy as np

from pipeline.arrays import Floats
from pipeline.signals.calibration import Calibration
from pipeline.signals.cleaning import REASONS, Cleaning
from pipeline.signals.limits import Limits
from pipeline.signals.ring import Ring, toe_weights
from pipeline.signals.stuck import find_fills
from pipeline.units import RECORD_US, SECOND_US

_FEWEST_IN_A_RECORD = 600
# Without times, the samples may be too slow to show a transient ring on. A dropout is two seconds at 20 Hz at most.
_UNKNOWN_STEP_S, _UNKNOWN_RECORD, _UNKNOWN_DROPOUT = 1.0, 30_000, 40
_NEVER_S = 1e9


@np.errstate(over="ignore", invalid="ignore")
def clean_column(
    values: Floats, step_s: float | None = None, unit_mpa: float | None = None
) -> tuple[Floats, dict[str, int]]:
    """The values that a replay would count, and how many samples showed each fault. Dropouts count as spikes.

    The column may be any quantity, so no value is too large, and one may be held for any time. Where the stress for
    each unit is not known, a jump must exceed the column's own spread; without `step_s`, four times that.
    """
    missing = ~np.isfinite(values) | find_fills(values, np.array(Limits.fill_values))
    faults, rows = Counter({"missing": int(missing.sum())}), np.flatnonzero(~missing)
    interval_us = (step_s or _UNKNOWN_STEP_S) * SECOND_US
    size = max(round(RECORD_US / interval_us), _FEWEST_IN_A_RECORD) if step_s else _UNKNOWN_RECORD
    limits = Limits(
        fill_values=(),
        max_stress_mpa=np.inf,
        flat_s=_NEVER_S,
        dropout_s=Limits.dropout_s if step_s else _UNKNOWN_DROPOUT * _UNKNOWN_STEP_S,
    )
    kept, level = [], None
    for part in np.array_split(rows, max(round(len(rows) / size), 1)):
        series = values[part]
        spread = _spread(series)
        if not spread:
            kept.append(series - (level or 0.0))
            continue
        scale = unit_mpa or limits.min_jump_mpa / (spread if step_s else 4 * spread)
        ring = Ring("", "direct", ("",), toe_weights([0.0]), "", Calibration.of(1, scale, ()), limits=limits)
        cleaning = Cleaning(np.rint(part * interval_us).astype(np.int64), series[None], None, ring, interval_us)
        stays = np.isfinite(cleaning.gauges[0])
        if stays.any():  # a value that is held among the others makes no cycle
            held = cleaning.reasons[0] == REASONS.index("flat")
            held &= (series >= series[stays].min()) & (series <= series[stays].max())
            cleaning.reasons[0, held], stays = 0, stays | held
        for _, reason, count in cleaning.faults():
            if step_s or reason not in ("jump", "pulse"):
                faults["spike" if reason == "dropout" else reason] += count
        # Each record takes its own longest level for the true one, and the records must join.
        steps = cleaning.steps[0] / scale
        steps += 0.0 if level is None else level - steps[0]
        kept.append((series - steps)[stays])
        level = float(steps[-1])
    return np.concatenate(kept), {reason: count for reason, count in faults.items() if count}


def _spread(series: Floats) -> float:
    """The interquartile range of the different values, unless false levels have stretched it."""
    values = np.unique(series)
    if len(values) < 8:
        return float(np.ptp(values)) if len(values) else 0.0
    low, high = np.percentile(values, (25, 75))
    quarter = len(values) // 4
    return float(min(high - low, 5 * (values[quarter:] - values[:-quarter]).min()))
