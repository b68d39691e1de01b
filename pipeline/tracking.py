"""The accumulate step: a weld's Miner sum, sequence rule and crack at each angle, a day at a time."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pipeline.arrays import Floats, Ints, Singles
from pipeline.fatigue import damage_rules
from pipeline.fatigue.curves import Curve
from pipeline.fatigue.history import CLASSES
from pipeline.fatigue.joining import join_records
from pipeline.fatigue.miner import Slopes, slopes, spectrum_damage
from pipeline.fatigue.sequence import residue_events
from pipeline.fatigue.skeleton import Skeletons, directions
from pipeline.fracture import tracking as crack
from pipeline.fracture.model import CrackModel
from pipeline.spans import FOREVER
from pipeline.units import DAY_US, floor

_CRACK_COLUMNS = [
    name.format(view)
    for view in ("", "_with_sequence")
    for name in ("depth{}_mm", "half_length{}_mm", "failure{}", "failure_stress{}_mpa", "outside{}")
]
_SHOWN = [crack.STATE_COLUMNS.index(name) for name in _CRACK_COLUMNS]
STATE_COLUMNS = ("miner", "slow_miner", "isodamage", *(f"crack_{name}" for name in _CRACK_COLUMNS))

# Raised when a model or one of its defaults changes, so that stored welds are accumulated again from their skeletons.
MODELS_EDITION = 2

# A checkpoint is one array: where its residue starts, two sums, the rule's state, the crack's, and the open residue.
CHECKPOINT_COLUMNS = ("residue_from", "miner", "slow_miner", *damage_rules.STATE_COLUMNS, *crack.STATE_COLUMNS)
_SUMS = slice(1, 3)
_RULE = slice(3, 3 + len(damage_rules.STATE_COLUMNS))
_CRACK = slice(_RULE.stop, len(CHECKPOINT_COLUMNS))


@dataclass(frozen=True)
class WeldModel:
    curve: Curve
    sn_factor: float  # from nominal stress to the stress that meets the curve
    rule: damage_rules.DamageRule
    crack: CrackModel
    crack_factor: float

    @cached_property
    def slopes(self) -> Slopes:
        return slopes(self.curve, self.sn_factor)


@dataclass(frozen=True)
class RingDay:
    """A day's usable records."""

    start_us: Ints
    coverage: Floats
    shifts_mpa: Floats  # (records, 3): the false jump in the three stresses before each
    skeletons: Skeletons


@dataclass(frozen=True)
class Checkpoint:
    """Where a weld stands after a record."""

    last_record_us: int
    states: list[Floats]  # by angle, of the closed cycles alone
    class_sums: Singles  # (angles, CLASSES, 2): count x range^3 and ^5 over that day so far


@dataclass(frozen=True)
class WeldDay:
    """A day as it now stands, and those of its records that are new since the checkpoint before."""

    start_us: int
    checkpoint: Checkpoint
    states: Floats  # (angles, STATE_COLUMNS), with the open residue counted as half cycles
    lowest_mpa: Floats
    highest_mpa: Floats
    mean_mpa: Floats
    record_start_us: Ints
    coverage: Floats
    level_shift_mpa: Floats  # by record: the largest round the ring
    by_record: Floats  # (angles, 4, records): damage, and count x range^3, ^4 and ^5


def first_checkpoint(model: WeldModel, angles: int) -> Checkpoint:
    state = np.concatenate([[_CRACK.stop, 0, 0], damage_rules.start_state(model.rule), crack.start_state(model.crack)])
    return Checkpoint(-FOREVER, [state] * angles, np.zeros((angles, CLASSES, 2), np.float32))


def track_day(model: WeldModel, before: Checkpoint, day: RingDay, each: Callable[..., Iterable[Any]] = map) -> WeldDay:
    """Go on from a checkpoint before or within the day. The angles are independent: `each` may map them on threads."""
    angles, done = len(before.states), int(np.searchsorted(day.start_us, before.last_record_us, "right"))
    skeletons = day.skeletons.rows(done * angles, len(day.start_us) * angles)
    cos, sin = directions(angles).T[:, :, None]
    axial, bending_0, bending_90 = day.shifts_mpa[done:].T
    shifts = axial + cos * bending_0 + sin * bending_90
    sums = before.class_sums.copy() if done else np.zeros_like(before.class_sums)
    found = each(lambda at: _track(model, before.states[at], skeletons, at, shifts[at], sums[at]), range(angles))
    closed, states, by_record = zip(*found, strict=True)
    return WeldDay(
        floor(day.start_us[0], DAY_US),
        Checkpoint(int(day.start_us[-1]), list(closed), sums),
        np.array(states),
        day.skeletons.lowest_mpa.reshape(-1, angles).min(axis=0),
        day.skeletons.highest_mpa.reshape(-1, angles).max(axis=0),
        np.average(day.skeletons.mean_mpa.reshape(-1, angles), axis=0, weights=day.coverage),
        day.start_us[done:],
        day.coverage[done:],
        np.abs(shifts).max(axis=0),
        np.array(by_record),
    )


def _track(
    model: WeldModel, before: Floats, skeletons: Skeletons, angle: int, shifts: Floats, class_sums: Singles
) -> tuple[Floats, Floats, Floats]:
    """One angle's new checkpoint, its STATE_COLUMNS, and its sums by record."""
    closed = before[: _CRACK.stop].copy()
    joined = join_records(skeletons, angle, shifts, before[_CRACK.stop :], model.slopes, closed[_SUMS], class_sums)
    damage_rules.advance(model.rule, closed[_RULE], joined.events, model.sn_factor)
    crack.advance(model.crack, closed[_CRACK], joined.events, model.crack_factor)

    halves, now = residue_events(joined.residue), closed.copy()
    now[_SUMS] += spectrum_damage(model.slopes, halves)
    damage_rules.advance(model.rule, now[_RULE], halves, model.sn_factor)
    crack.advance(model.crack, now[_CRACK], halves, model.crack_factor)
    state = np.concatenate([now[_SUMS], [damage_rules.cycle_ratio(model.rule, now[_RULE])], now[_CRACK][_SHOWN]])
    return np.concatenate([closed, joined.residue]), state, joined.by_record
