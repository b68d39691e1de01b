"""A weld's daily outlook: the life of each of its places after the inspections that were made, and those to come."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.alerts import Alert
from pipeline.arrays import Floats
from pipeline.reliability.inspection import verdict
from pipeline.reliability.inspection.calibration import late_uplift, reference_curve
from pipeline.reliability.inspection.crack import SampledCrack
from pipeline.reliability.inspection.detection import Inspection
from pipeline.reliability.inspection.hazard import LEAST_PF, Span, annual_pf, first_passing
from pipeline.reliability.inspection.outlook import LONGEST_LIFE_YEARS, Outlook, Status
from pipeline.reliability.inspection.places import Limit, Place, PlaceLife, places_of, with_least_size, worst
from pipeline.reliability.inspection.planning import PlanRules, plan_places
from pipeline.reliability.inspection.posterior import Ensemble, Problem, sample
from pipeline.reliability.inspection.scatter import Scatter
from pipeline.reliability.inspection.variables import Fixed
from pipeline.reliability.inspection.yearly import Yearly, by_year

# On the growth of a flaw, crack or repair: about a design law over its mean. The calibrated factor of the weld at large
# will not do, since it makes up for the threshold: it falls as the stress rises, and more stress would give more life.
FLAW_FACTOR = 4.0


@dataclass(frozen=True)
class StatedFlaw:
    """The variables of a weld's cracks where its settings state a flaw."""

    itself: Scatter
    found: Scatter  # of a crack that an inspection finds, which may have grown from that flaw or from another


@dataclass(frozen=True)
class WeldCase:
    inspections: tuple[Inspection, ...]  # in time order, none after `age_years`
    age_years: float
    sn_cumulative_pf: Floats  # at the end of each year
    sn_life_years: float  # remaining
    rules: PlanRules
    calibrate: bool = True
    samples: int = 4096
    seed: int = 0
    flaw: StatedFlaw | None = None
    limit: Callable[[Place], Limit] = lambda place: Limit()


@dataclass(frozen=True)
class _Sampled:
    place: Place
    ensemble: Ensemble
    spans: list[Span]
    poor: bool

    @property
    def contradictory(self) -> bool:
        return self.spans[-1].evidence == 0


def outlook(crack: SampledCrack, case: WeldCase) -> Outlook:
    """Sample each place of the weld; the worst gives the life, and all together the plan.

    `crack` is that of the weld at large, which alone is calibrated to the S-N model.
    """
    at_large, *others = places_of(case.inspections, stated_flaw=case.flaw is not None)
    ahead = case.age_years + LONGEST_LIFE_YEARS if case.inspections or others else case.rules.end_year
    end_year = float(np.ceil(max(ahead, case.age_years + 1)))
    reference = reference_curve(case.sn_cumulative_pf, case.rules.target) if case.calibrate else None
    weld = _sample(at_large, Problem(crack, at_large.inspections, end_year, reference), case)
    sampled = [weld, *(_sample_beside(weld.ensemble, place, case) for place in others)]

    calibration = weld.ensemble.calibration
    judged = [_judge(each, case, calibrated=not (calibration and calibration.failed)) for each in sampled]
    lives = tuple(life.within(case.limit(life.place), case.age_years) for life, _ in judged)
    if any(each.contradictory and each.place.kind != "stated_flaw" for each in sampled):
        now = case.age_years
        return Outlook("contradictory", now, (now,), False, 0.0, places=lives, alerts=(verdict.CONTRADICTORY,))

    governing = worst(lives)
    result = _planned([each for each in sampled if not each.contradictory], lives, case)
    alerts = verdict.calibration_alerts(calibration)
    status: Status = "poor-sample" if any(each.poor for each in sampled) else "poor-calibration" if alerts else "ok"
    alerts += [alert for _, own in judged for alert in own]
    if lives[-1].place.kind == "found_crack" and not result.planned_years and governing.years:
        alerts.append(verdict.SLOW_CRACK)
    if not case.calibrate and governing.years > case.sn_life_years:
        alerts.append(verdict.uncalibrated_alert(case.sn_life_years))
    ensemble = sampled[lives.index(governing)].ensemble
    by_cracks = bool(case.inspections or others)
    return replace(
        result,
        status=status,
        remaining_life_years=governing.years if by_cracks else None,
        samples=len(ensemble.points.weights),
        effective_samples=sampled[lives.index(governing)].spans[-1].effective_samples,
        calibration_factor=ensemble.factor if calibration else None,
        calibration_misfit=calibration.misfit if calibration else None,
        alerts=tuple(dict.fromkeys([*alerts, *result.alerts])),
    )


def _sample_beside(at_large: Ensemble, place: Place, case: WeldCase) -> _Sampled:
    """Sample a flaw, crack or repair. It is not calibrated away."""
    repaired, stated = sum(bool(done.repair) for done in place.inspections), place.kind == "stated_flaw"
    crack = replace(at_large.problem.crack, repaired=repaired)
    if case.flaw:
        crack = replace(crack, scatter=case.flaw.itself if stated else case.flaw.found)
    if place.kind == "repair":  # the steel has borne a crack, and the chance of a brittle one counts at large
        toughness = Fixed(crack.loading.epochs[0].model.failure.toughness)
        crack = replace(crack, scatter=replace(crack.scatter, toughness=toughness))
    inspections, factor = with_least_size(place.inspections), FLAW_FACTOR if case.calibrate else 1.0
    problem = Problem(crack, inspections, at_large.problem.end_year, cautious=not stated, factor=factor)
    return _sample(place, problem, case)


def _sample(place: Place, problem: Problem, case: WeldCase) -> _Sampled:
    """Sample a place, again with more cracks if the sample is poor, and read it on the safe side if it stays so."""
    judged = bool(place.inspections) or place.kind != "weld"
    for samples in (case.samples, 4 * case.samples):
        ensemble = sample(problem, samples, case.seed)
        if problem.reference:
            uninspected = ensemble.span((), 0.0, problem.end_year).hazard_at(np.arange(problem.end_year + 1))
            uplift = late_uplift(problem.reference, case.sn_cumulative_pf, uninspected)
            ensemble = replace(ensemble, uplift=uplift)
        spans = ensemble.spans()
        if not (poor := verdict.is_poor(spans[-1], _due(spans[-1], case) if judged else None)):
            break
    if poor and spans[-1].evidence:
        spans[-1] = spans[-1].upper_bound()
    return _Sampled(place, ensemble, spans, poor and spans[-1].evidence > 0)


def _due(span: Span, case: WeldCase) -> float | None:
    return first_passing(span, case.rules.target, case.age_years, case.age_years + LONGEST_LIFE_YEARS)


def _judge(sampled: _Sampled, case: WeldCase, calibrated: bool) -> tuple[PlaceLife, list[Alert]]:
    """A place's life by its probability. The change from the S-N model must not turn a finding's meaning around."""
    place, span, age, sn_life = sampled.place, sampled.spans[-1], case.age_years, case.sn_life_years
    if sampled.contradictory:
        return PlaceLife(place, 0.0, 1.0 if place.kind == "stated_flaw" else None, age), []
    problem = sampled.ensemble.problem
    alerts = [verdict.poor_sample_alert(span)] * sampled.poor + verdict.finding_alerts(problem, sampled.spans)
    alerts += [verdict.UNSIZED] * (problem.inspections != place.inspections)

    now, later = np.interp([age, age + 1], np.arange(len(case.sn_cumulative_pf) + 1), [0, *case.sn_cumulative_pf])
    sn_annual = max(float(later if later > 0.5 else (later - now) / (1 - now)), LEAST_PF)
    due = _due(span, case)
    own_life = life = LONGEST_LIFE_YEARS if due is None else due - age
    annual = max(float(annual_pf([span], age + 1)), LEAST_PF)
    # Of cracks that should long have failed, only freaks are left, and they would make the place look safe.
    if place.kind == "stated_flaw" and (failed := _failed_uninspected(sampled.ensemble, age + 1)) > 0.5:
        life, annual = 0.0, max(annual, failed)
    held = place.kind == "found_crack" and life > sn_life
    earns = calibrated and not (held or sampled.poor or later > 0.5)
    if place.kind == "weld" and not (earns and place.inspections):
        life, annual = sn_life, sn_annual
    elif place.kind == "weld":
        life, annual = max(life, sn_life), min(annual, sn_annual)
    elif not earns:
        life, annual = min(life, sn_life), max(annual, sn_annual)
    if held:
        soonest = place.inspections[-1].year + case.rules.shortest_interval_years
        due = min(age + own_life, max(age + life, soonest))
        return PlaceLife(place, life, annual, due), [*alerts, verdict.held_life_alert(own_life)]
    return PlaceLife(place, life, annual, age + life if life < LONGEST_LIFE_YEARS else None), alerts


def _failed_uninspected(ensemble: Ensemble, year: float) -> float:
    return float(-np.expm1(-ensemble.span((), 0.0, year).hazard[-1]))


def _planned(sampled: Sequence[_Sampled], lives: tuple[PlaceLife, ...], case: WeldCase) -> Outlook:
    """The plan that holds every place to the target, and the curves of the place that is worst in each year."""
    first = min((life.due_year for life in lives if life.due_year is not None), default=None)
    known_crack = any(life.place.kind in ("stated_flaw", "found_crack") for life in lives)
    plans = plan_places([(each.ensemble, each.spans) for each in sampled], first, case.rules, known_crack)
    problem = sampled[0].ensemble.problem
    years, smooth = np.arange(1.0, problem.end_year + 1), problem.crack.speed_log_sd > 0
    made = _highest([by_year(each.spans, years, smooth=smooth) for each in sampled])
    planned = _highest([by_year(plan.spans, years, smooth=smooth) for plan in plans])
    found = lives[-1].place.kind == "found_crack"
    return Outlook(
        "ok",
        first,
        plans[0].years,
        plans[0].holds,
        years=years,
        annual_pf=made.annual_pf,
        cumulative_pf=made.cumulative_pf,
        sampling_error=made.error,
        planned_annual_pf=planned.annual_pf,
        planned_cumulative_pf=planned.cumulative_pf,
        places=lives,
        # A stated flaw has an alert of its own, which says why its plan stops.
        alerts=tuple(verdict.plan_alerts(plans[0], case.rules)) * (found or not known_crack),
    )


def _highest(curves: Sequence[Yearly]) -> Yearly:
    """In each year, the figures of the curve with the highest annual probability, and the highest cumulative one."""
    chosen = np.argmax([curve.annual_pf for curve in curves], axis=0), np.arange(len(curves[0].years))
    annual, error, bound = (np.array([vars(c)[key] for c in curves])[chosen] for key in ("annual_pf", "error", "bound"))
    return Yearly(curves[0].years, annual, np.max([curve.cumulative_pf for curve in curves], axis=0), error, bound)
