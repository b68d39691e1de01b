"""The whole-life view of isodamage and of the crack."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from pipeline.arrays import Floats, Ints
from pipeline.fatigue.damage_life import damage_life
from pipeline.fatigue.damage_rules import DamageRule
from pipeline.fatigue.periods import Periods
from pipeline.fracture.failure import fad_limit
from pipeline.fracture.life import crack_life, fad_point
from pipeline.fracture.model import CrackModel
from pipeline.reliability.assessment import CrackCurve, FailureDiagram
from pipeline.reliability.detail import listed
from pipeline.reliability.monitoring import remaining_years
from pipeline.reliability.spectra import by_curve
from pipeline.reliability.whole_life import WholeLife

_ASPECTS = (0.02, 2.0)
_MINER_AT_FAILURE = (0.65, 2.1)  # where a crack that stands in for the S-N curve must fail
_FITTED_FACTORS = (0.8, 8.0)  # on its ranges of K
_HIGH_PEAK = 0.75  # of the yield strength


class KnownCrack(NamedTuple):
    """What an inspection left in the weld: a crack of a measured size, or with no size the flaw of a new weld."""

    time_us: int
    depth_mm: float | None = None
    length_mm: float | None = None

    def starting(self, model: CrackModel) -> CrackModel:
        aspect = model.aspect
        if self.depth_mm and self.length_mm and model.geometry.has_length:
            aspect = min(max(2 * self.depth_mm / self.length_mm, _ASPECTS[0]), _ASPECTS[1])
        depth = self.depth_mm or (self.length_mm and aspect * self.length_mm / 2) or model.depth_mm
        return replace(model, depth_mm=min(depth, model.final_depth_mm), aspect=aspect)


@dataclass(frozen=True)
class CrackPath:
    """The crack at each edge of the life's periods. The failure is that of the crack which is in the weld now."""

    depth_mm: Floats
    half_length_mm: Floats
    failure_years: float | None
    criterion: str | None
    start_years: float
    notes: tuple[str, ...]


@dataclass(frozen=True)
class Cracks:
    life: WholeLife
    model: CrackModel
    plain: CrackPath
    retarded: CrackPath

    def curve(self, shown: Ints) -> CrackCurve:
        """The depths at the chosen edges, and where either crack fails."""
        ends = [crack.failure_years for crack in (self.plain, self.retarded) if crack.failure_years is not None]
        years = np.union1d(self.life.years[shown], [end for end in ends if end < self.life.years[shown[-1]]])
        plain, retarded = (listed(self._depths(crack, years)) for crack in (self.plain, self.retarded))
        return CrackCurve(listed(years, 7), plain, retarded, self.model.final_depth_mm, self.plain.criterion)

    def diagram(self, peak_mpa: float) -> FailureDiagram | None:
        """None for a model without a toughness."""
        model = self.model
        if not np.isfinite(model.failure.toughness):
            return None
        today = int(np.searchsorted(self.life.edges_us, self.life.as_of_us))
        depth, half_length = float(self.plain.depth_mm[today]), float(self.plain.half_length_mm[today])
        cut_off = (model.yield_mpa + model.failure.tensile_mpa) / (2 * model.yield_mpa)
        load = np.concatenate([np.linspace(0, 1, 26), np.linspace(1, cut_off - 1e-9, 9)[1:], [cut_off]])
        line = [fad_limit(ratio, model.yield_mpa, model.failure.tensile_mpa) for ratio in load.tolist()]
        peak_mpa = max(peak_mpa, model.failure.extreme_mpa)
        point = fad_point(model, depth, half_length, peak_mpa)
        return FailureDiagram(*point, listed(load), listed(line), depth, peak_mpa)

    def _depths(self, crack: CrackPath, years: Floats) -> Floats:
        end = np.inf if crack.failure_years is None else crack.failure_years
        return np.where(years <= end, np.interp(years, np.minimum(self.life.years, end), crack.depth_mm), np.nan)


def grow_cracks(life: WholeLife, models: Sequence[CrackModel], periods: Periods, known: Sequence[KnownCrack]) -> Cracks:
    """`models` has one for each S-N curve, and `periods` the stresses that the crack sees.

    The crack starts anew from each of `known`, which are in time order.
    """
    starts = {0: KnownCrack(0)} | {int(np.searchsorted(life.edges_us, crack.time_us)): crack for crack in known}
    plain = _path(life, models, periods, starts, with_sequence=False)
    retarded = _path(life, models, periods, starts, with_sequence=True) if models[0].sequence else plain
    return Cracks(life, models[0], plain, retarded)


def crack_life_from(life: WholeLife, models: Sequence[CrackModel], periods: Periods, start: KnownCrack) -> float:
    """The remaining life of one crack, with no retardation."""
    starts = {int(np.searchsorted(life.edges_us, start.time_us)): start}
    return remaining_years(_path(life, models, periods, starts, with_sequence=False).failure_years, life.age_years)


def fitted_to_curve(
    life: WholeLife, models: Sequence[CrackModel], periods: Periods, may_slow: bool
) -> list[CrackModel]:
    """The models, with their ranges of K scaled just so far that the crack fails at about a Miner's sum of 1.

    A threshold and an S-N curve weigh small ranges differently, so no fixed factor holds under every spectrum. A crack
    under peaks near yield is never slowed: it fails early for a reason that the curve does not know.
    """

    def magnified(factor: float) -> list[CrackModel]:
        return [replace(model, law=model.law.magnified(factor)) for model in models]

    def miner_at(trial: Sequence[CrackModel]) -> float:
        end = _path(life, trial, periods, {0: KnownCrack(0)}, with_sequence=False).failure_years
        return float(np.interp(math.inf if end is None else end, life.years, life.miner))

    (least, most), unfitted = _MINER_AT_FAILURE, miner_at(models)
    may_slow = may_slow and periods.peak_mpa.max() < _HIGH_PEAK * models[0].yield_mpa
    if unfitted > most:
        aim, furthest = most, _FITTED_FACTORS[1]
    elif may_slow and unfitted < min(least, life.miner[-1]):
        aim, furthest = least, _FITTED_FACTORS[0]
    else:
        return list(models)
    if (miner_at(magnified(furthest)) - aim) * (unfitted - aim) > 0:
        return magnified(furthest)
    return magnified(brentq(lambda factor: miner_at(magnified(factor)) - aim, 1.0, furthest, rtol=1e-4))


def _path(
    life: WholeLife, models: Sequence[CrackModel], periods: Periods, starts: dict[int, KnownCrack], with_sequence: bool
) -> CrackPath:
    sizes = np.empty((2, len(life.years)))
    for first, last in pairwise([*starts, len(periods.years)]):
        (phase, part), *later = by_curve(life, periods, slice(first, last))
        model = starts[first].starting(models[phase])
        grown = crack_life([(model, part), *((models[phase], part) for phase, part in later)], with_sequence)
        sizes[:, first] = model.depth_mm, model.depth_mm / model.aspect
        sizes[:, first + 1 : last + 1] = grown.depth_mm, grown.half_length_mm
    failure = None if grown.failure_years is None else float(life.years[first]) + grown.failure_years
    return CrackPath(sizes[0], sizes[1], failure, grown.criterion, float(life.years[first]), grown.notes)


class Isodamage(NamedTuple):
    cycle_ratio: Floats  # at each edge
    years: float  # remaining, with the design fatigue factor on the cycles
    unfactored_years: float


def isodamage(life: WholeLife, rules: Sequence[DamageRule], nominal: Periods, dff: float) -> Isodamage:
    """The damage rule over the whole life."""
    stages = [(rules[phase], part.scaled(life.resistance.factors[phase])) for phase, part in by_curve(life, nominal)]
    plain = damage_life(stages)
    factored = plain if dff == 1 else damage_life([(rule, replace(p, counts=p.counts * dff)) for rule, p in stages])
    lives = (remaining_years(each.failure_years, life.age_years) for each in (factored, plain))
    return Isodamage(np.append(0.0, plain.cycle_ratio), *lives)
