"""A weld's measured history in summary: all that an assessment knows of the strain."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats, Ints, Singles

CLASSES_PER_OCTAVE = 8
LOWEST_CLASS_MPA = 0.25
CLASSES = 112
# Ranges beyond either end fall in the end class.
CLASS_EDGES_MPA = LOWEST_CLASS_MPA * 2.0 ** (np.arange(CLASSES + 1) / CLASSES_PER_OCTAVE)


def class_spectrum(cubes: Floats, fifths: Floats) -> tuple[Floats, Floats]:
    """The range and count that have each class's sums of count x range^3 and ^5; zeros where it is empty."""
    filled = fifths > 0
    ranges = np.sqrt(np.where(filled, fifths, 1.0) / np.where(filled, cubes, 1.0))
    return ranges * filled, cubes / ranges**3 * filled


def most_damaged(miner: Floats) -> int:
    """The index of the angle with the most damage. Of opposite sides that differ by rounding alone, it is the first."""
    return int(np.argmax(miner >= miner.max() * (1 - 1e-12)))


@dataclass(frozen=True)
class RecordHistory:
    """Each usable record at the hot spot, in time order. Stresses are nominal: those of the ring, with no factor."""

    start_us: Ints
    coverage: Floats  # the share of the ten minutes that was counted
    damage: Floats  # Miner's sum of the cycles that closed in the record, slow ones too, on the curve of its date
    range_sums: Floats  # (3, records): count x range^3, ^4 and ^5 over the same cycles


@dataclass(frozen=True)
class DayHistory:
    """Each day with a usable record, at the hot spot, in time order. Stresses are nominal.

    The tracked states are those at the day's end, with the open residue counted as half cycles.
    """

    start_us: Ints
    miner: Floats
    slow_miner: Floats  # the part of `miner` from cycles that span records, and from the open residue
    isodamage: Floats  # the cycle ratio, 1 at failure
    depth_mm: Floats
    half_length_mm: Floats
    depth_with_sequence_mm: Floats
    highest_mpa: Floats  # within the day
    lowest_mpa: Floats
    mean_mpa: Floats
    # The day's closed cycles by class of range, (days, CLASSES). A class's range is the one that keeps its damage
    # at slopes 3 and 5 with `counts` cycles, so `counts` is near the true number without being equal to it.
    ranges_mpa: Floats
    counts: Floats


@dataclass(frozen=True)
class WeldHistory:
    angles_deg: Floats
    hot_spot: int  # index of the angle that `records`, `days` and `residue_mpa` are of
    end_us: int  # the end of the last usable record
    records: RecordHistory
    days: DayHistory
    residue_mpa: Floats  # the hot spot's open turning points at the end; their half cycles are in no record
    # The tracked states at the end, at each angle: miner, slow_miner, isodamage, highest_mpa (of all time),
    # and crack_<name> for each name of the crack's state.
    by_angle: dict[str, Floats]
    level_shifts: int = 0  # joins of records at which a false jump in level was taken out
    round_ring: Singles | None = None  # (angles, records): count x range^4 at each angle, with the open residue's

    @property
    def hot_spot_deg(self) -> float:
        return float(self.angles_deg[self.hot_spot])

    @property
    def miner(self) -> float:
        """The measured damage: all records' and the open residue's."""
        return float(self.by_angle["miner"][self.hot_spot])
