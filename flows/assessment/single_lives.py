"""A weld's lives by single calculations on design values, and the limit that they set to each of its places."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from connectors.settings.welds import Weld
from pipeline.fatigue.periods import Periods
from pipeline.fracture.model import CrackModel
from pipeline.reliability.assessment import LIFE_CAP_YEARS
from pipeline.reliability.inspection.detection import Inspection
from pipeline.reliability.inspection.places import Limit, Place, since_last_repair
from pipeline.reliability.monitoring import miner_life
from pipeline.reliability.sequence_lives import (
    Cracks,
    Isodamage,
    KnownCrack,
    crack_life_from,
    fitted_to_curve,
    grow_cracks,
    isodamage,
)
from pipeline.reliability.whole_life import WholeLife
from pipeline.units import RECORD_US, YEAR_US, floor, to_us


def inspection_times(weld: Weld, as_of_us: int) -> list[int]:
    """The records in which the weld has been inspected so far. A period of its life must begin at each."""
    return [floor(to_us(done.date), RECORD_US) for done in weld.inspections if to_us(done.date) <= as_of_us]


@dataclass(frozen=True)
class SingleLives:
    weld: Weld
    life: WholeLife
    nominal: Periods

    @cached_property
    def at_crack(self) -> Periods:
        return self.nominal.scaled(self.weld.stress_factor)

    @cached_property
    def isodamage(self) -> Isodamage:
        rules = [*map(self.weld.damage_rule.build, self.life.resistance.curves)]
        return isodamage(self.life, rules, self.nominal, self.weld.dff)

    @cached_property
    def cracks(self) -> Cracks:
        """The crack that is shown: it starts anew from each measured size and after each repair."""
        known = [
            KnownCrack(floor(to_us(done.date), RECORD_US), *(() if done.repair else (done.depth_mm, done.length_mm)))
            for done in sorted(self.weld.inspections, key=lambda inspection: inspection.date)
            if to_us(done.date) <= self.life.as_of_us and (done.repair or done.depth_mm or done.length_mm)
        ]
        sized = self.weld.crack.states_flaw or any(crack.depth_mm or crack.length_mm for crack in known[-1:])
        return grow_cracks(self.life, self._known_models if sized else self._usual_models, self.at_crack, known)

    def limit(self, place: Place) -> Limit:
        """The shortest of the single lives that concern a place.

        Where the flaw is only assumed, an inspection that found nothing replaces them by the life of the crack that
        its method finds half the time, if that is longer. A flaw or crack that is known earns nothing by being missed.
        """
        if place.kind == "stated_flaw":
            return Limit(self._life_from(self._known_models, 0.0))
        recent = since_last_repair(place.inspections)
        if place.kind == "found_crack":
            sized = [inspection for inspection in recent if inspection.sized]
            return self._of_sized(sized[-1]) if sized else Limit()
        if (repair := place.last_finding) and repair.repair == "perfect":
            return Limit()
        limits = [Limit(self._life_from(self._usual_models, repair.year if repair else 0.0))]
        if repair is None:
            limits += [Limit(miner_life(self.life, 1.0), "miner"), Limit(self.isodamage.unfactored_years, "isodamage")]
        shortest = min(limits, key=lambda limit: limit.years)
        missed = map(self._of_missed, recent if shortest.years < LIFE_CAP_YEARS else ())
        return max([shortest, *missed], key=lambda limit: limit.years)

    @cached_property
    def _known_models(self) -> list[CrackModel]:
        return [self.weld.crack_model(curve, known=True) for curve in self.life.resistance.curves]

    @cached_property
    def _usual_models(self) -> list[CrackModel]:
        """Those of the weld at large. Only a crack with no setting of its own may be slowed to follow the curve."""
        weld = self.weld.at_large()
        models = [*map(weld.crack_model, self.life.resistance.curves)]
        if not weld.crack.is_assumed:
            return models
        plain = weld.crack.model_fields_set <= {"depth_mm", "aspect", "sequence"}
        return fitted_to_curve(self.life, models, self.at_crack, may_slow=plain)

    def _of_sized(self, finding: Inspection) -> Limit:
        depth_mm, length_mm = (size.size_mm if size else None for size in (finding.depth, finding.length))
        return Limit(self._life_from(self._known_models, finding.year, depth_mm, length_mm))

    def _of_missed(self, inspection: Inspection) -> Limit:
        assert inspection.detection is not None  # an inspection that found nothing always has a curve
        models = [self.weld.at_large().crack_model(curve, known=True) for curve in self.life.resistance.curves]
        size_mm = inspection.detection.median_mm
        depth_mm = size_mm if inspection.detection.by == "depth" else models[0].aspect * size_mm / 2
        return Limit(self._life_from(models, inspection.year, max(depth_mm, models[0].depth_mm)))

    def _life_from(
        self, models: Sequence[CrackModel], year: float, depth_mm: float | None = None, length_mm: float | None = None
    ) -> float:
        time_us = floor(int(self.life.edges_us[0]) + round(year * YEAR_US) + 1, RECORD_US)
        return crack_life_from(self.life, models, self.at_crack, KnownCrack(time_us, depth_mm, length_mm))
