"""A measured history whose gauges have no true zero, set on a zero that physics allows."""

from dataclasses import replace

import numpy as np

from pipeline.fatigue.history import WeldHistory
from pipeline.fracture.failure import FINAL_DEPTH, INTACT
from pipeline.signals.false_zero import FalseZero


def on_true_zero(history: WeldHistory, zero: FalseZero | None, growth_uses_ratio: bool = False) -> WeldHistory:
    """Take the false zero out of the levels of stress, and add the doubt about it towards tension.

    The tracked crack has grown at the false level and cannot be corrected, so what depended on that level is NaN.
    """
    if zero is None:
        return history
    shifts = zero.doubt_mpa - zero.at(history.angles_deg)
    days, by_angle = history.days, dict(history.by_angle)
    levels = {key: vars(days)[key] + shifts[history.hot_spot] for key in ("highest_mpa", "lowest_mpa", "mean_mpa")}
    by_angle["highest_mpa"] = by_angle["highest_mpa"] + shifts
    sound = np.isin(by_angle["crack_failure"], (INTACT, FINAL_DEPTH)) & (not growth_uses_ratio)
    by_angle["crack_failure"] = np.where(sound, by_angle["crack_failure"], INTACT)
    by_angle["crack_depth_with_sequence_mm"] = np.full(len(shifts), np.nan)
    for key in ("crack_depth_mm", "crack_half_length_mm"):
        by_angle[key] = np.where(sound, by_angle[key], np.nan)
    residue_mpa = history.residue_mpa + shifts[history.hot_spot]
    return replace(history, days=replace(days, **levels), residue_mpa=residue_mpa, by_angle=by_angle)
