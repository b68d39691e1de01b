"""Sampled cracks weighted by the inspections, drawn where they decide the failure probability."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeline.arrays import Floats
from pipeline.reliability.inspection.calibration import Calibration, Reference, calibrate
from pipeline.reliability.inspection.crack import SampledCrack
from pipeline.reliability.inspection.detection import Inspection
from pipeline.reliability.inspection.hazard import Span, span_edges, summarise
from pipeline.reliability.inspection.likelihood import Speed, encode, failing_log_speeds, failure_masses
from pipeline.reliability.inspection.paths import Paths
from pipeline.reliability.inspection.proposal import Component, Draw, centred, draw, effective_samples, fitted

PILOT_SAMPLES = 768
MOST_ROUNDS = 8
SETTLED = 40.0  # effective samples behind each of the pilot's aims
ORDINARY_FLAW = 3.0  # standard deviations
LEVELS = (1e-6, 3e-4, 1e-2, 0.3)  # the cumulative probabilities at which failures are sought


@dataclass(frozen=True)
class Problem:
    crack: SampledCrack
    inspections: tuple[Inspection, ...]  # in time order
    end_year: float
    reference: Reference | None = None  # to calibrate to
    cautious: bool = False  # one size alone may not be put down to a freak first flaw
    factor: float = 1.0  # on the growth rate, where there is no reference

    @property
    def flaws(self) -> int:
        return 1 + sum(inspection.repair == "normal" for inspection in self.inspections)

    def stages(self) -> Iterator[tuple[tuple[Inspection, ...], float, float]]:
        """The inspections known in each span of time, with its start and end."""
        edges = [0.0, *(inspection.year for inspection in self.inspections), self.end_year]
        for known in range(len(edges) - 1):
            if edges[known + 1] > edges[known]:
                yield self.inspections[:known], edges[known], edges[known + 1]


@dataclass(frozen=True)
class Ensemble:
    problem: Problem
    points: Draw
    paths: Paths
    factor: float = 1.0
    calibration: Calibration | None = None
    uplift: Floats | None = None  # on the hazard in each year

    def masses(self, inspections: Sequence[Inspection], years: Floats) -> Floats:
        """Each sample's share of the probability of these results, and of failure between each two years or none."""
        crack = self.problem.crack
        speed = Speed(math.log(self.factor), crack.speed_log_sd)
        table = encode(inspections, crack.loading.clock([inspection.year for inspection in inspections]))
        masses = failure_masses(self.paths, speed, table, crack.loading.clock(years), self.points.offsets)
        weights = self.points.weights
        for flaw in _sized_once(inspections) if self.problem.cautious else ():
            weights = weights * (crack.flaw_normals(self.points.normals, self.paths.flaws, flaw) < ORDINARY_FLAW)
        masses *= weights[:, None]
        return masses

    def span(self, inspections: Sequence[Inspection], start: float, end: float) -> Span:
        years = span_edges(start, end)
        span = summarise(years, self.masses(inspections, years))
        return span if self.uplift is None else span.raised(self.uplift[np.floor(years[:-1]).astype(np.int64)])

    def spans(self) -> list[Span]:
        return [self.span(*stage) for stage in self.problem.stages()]


def _sized_once(inspections: Sequence[Inspection]) -> list[int]:
    """The flaws that were sized just once, after a year or more in service: nothing shows that they did not grow."""
    ages: list[list[float]] = [[]]
    start = 0.0
    for inspection in inspections:
        if inspection.sized:
            ages[-1].append(inspection.year - start)
        if inspection.repair == "normal":
            ages.append([])
            start = inspection.year
    return [flaw for flaw, sized in enumerate(ages) if sized and sized[0] >= 1 and sized[-1] - sized[0] < 0.25]


def sample(problem: Problem, samples: int, seed: int = 0) -> Ensemble:
    """Cross-entropy importance sampling: each pilot shows where the next should be drawn.

    Every aim (the results themselves, and failure early and late after each inspection) gets its own normal in the
    mixture. The prior and a wider normal stay in it, so that no weight can be large.
    """
    dimensions = problem.crack.dimensions(problem.flaws)
    pilot = max(PILOT_SAMPLES * min(problem.flaws, 3), samples // 6)
    mixture = [centred(0.3, 1.0, dimensions), centred(0.4, 2.0, dimensions), centred(0.3, 3.5, dimensions)]
    for attempt in range(MOST_ROUNDS):
        ensemble = _ensemble(problem, mixture, pilot, seed)
        aims = list(_aims(ensemble))
        mixture = [fitted(share, ensemble.points.normals, weights) for share, weights in aims if weights.any()]
        mixture += [centred(0.12, 1.0, dimensions), centred(0.06, 2.0, dimensions)]
        if not all(weights.any() for _, weights in aims):
            mixture.append(centred(0.5, 3.0 + attempt, dimensions))
        elif attempt and all(effective_samples(weights) >= SETTLED / math.sqrt(attempt) for _, weights in aims):
            break
    return _ensemble(problem, mixture, samples, seed + 1)


def _ensemble(problem: Problem, mixture: Sequence[Component], samples: int, seed: int) -> Ensemble:
    crack, points = problem.crack, draw(mixture, samples, seed)
    ensemble = Ensemble(problem, points, crack.paths(points.normals, problem.flaws), problem.factor)
    if (reference := problem.reference) is None:
        return ensemble
    times = crack.loading.clock(np.concatenate([reference.years - 1, reference.years]))
    calibration = calibrate(reference, failing_log_speeds(ensemble.paths, times), points.weights, crack.speed_log_sd)
    factor = max(calibration.factor, 1.0) if calibration.failed else calibration.factor
    return replace(ensemble, factor=factor, calibration=calibration)


def _aims(ensemble: Ensemble) -> Iterator[tuple[float, Floats]]:
    """What the sample must estimate well: a share of the samples, and each pilot sample's contribution."""
    problem = ensemble.problem
    stages = list(problem.stages())
    for known, start, end in stages:
        last = end == problem.end_year
        share = 0.6 if last else 0.25 / (len(stages) - 1)
        masses = ensemble.masses(known, start + (end - start) * np.append(0.0, np.geomspace(2e-3, 1, 14)))
        failed = np.cumsum(masses, axis=1)
        totals = failed.sum(axis=0)
        levels = np.array(LEVELS if last or len(stages) < 5 else LEVELS[2:3])
        steps = np.unique(np.minimum(np.searchsorted(totals, levels * totals[-1]), len(totals) - 2))
        if known:
            yield share / (2 if any(inspection.sized for inspection in known) else 4), failed[:, -1]
        # Failures too rare to report are not worth the search.
        yield from ((share / len(steps), failed[:, step]) for step in steps if totals[step] > 1e-18 * totals[-1])
    if problem.reference and ensemble.calibration:
        fitting = replace(ensemble, factor=ensemble.calibration.factor)
        year = problem.reference.anchor_year
        if (weights := fitting.masses((), np.array([0.0, year - 1, year]))[:, 1]).any():
            yield 0.15, weights
