"""The inspections that hold the annual failure probability at its target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from pipeline.reliability.inspection.detection import Detection, Inspection
from pipeline.reliability.inspection.hazard import Span, first_passing
from pipeline.reliability.inspection.places import open_crack
from pipeline.reliability.inspection.posterior import Ensemble

Obstacle = Literal["known-crack", "too-often"]


@dataclass(frozen=True)
class PlanRules:
    detection: Detection
    target: float
    end_year: float
    shortest_interval_years: float


@dataclass(frozen=True)
class Plan:
    years: tuple[float, ...]
    spans: list[Span]  # the whole life, if each planned inspection finds nothing
    obstacle: Obstacle | None = None  # why the plan stops short of its end

    @property
    def crowded_year(self) -> float | None:
        """The first inspection with another less than a year after it: those twelve months exceed the target."""
        return next((year for year, following in pairwise(self.years) if following - year < 0.99), None)

    @property
    def holds(self) -> bool:
        return self.obstacle is None and self.crowded_year is None


def plan_inspections(ensemble: Ensemble, spans: Sequence[Span], first: float | None, rules: PlanRules) -> Plan:
    """The plan for a joint that is one place."""
    return plan_places([(ensemble, spans)], first, rules, bool(open_crack(ensemble.problem.inspections)))[0]


def plan_places(
    places: Sequence[tuple[Ensemble, Sequence[Span]]], first: float | None, rules: PlanRules, known_crack: bool
) -> list[Plan]:
    """Inspect at `first`, then whenever the annual probability of any place would pass the target again.

    Gives the same dates for each place, with its own spans. Each inspection is taken to find nothing. That cannot be
    assumed of a crack that is known to be there, so such a plan ends with its first date.
    """
    pasts = [list(spans) for _, spans in places]
    if first is None or first >= rules.end_year:
        return [Plan((), past) for past in pasts]
    if known_crack:
        return [Plan((first,), past, "known-crack") for past in pasts]
    years = [first]
    while True:
        passings = [_inspect(ensemble, past, years, rules) for (ensemble, _), past in zip(places, pasts, strict=True)]
        passing = min((year for year in passings if year is not None), default=None)
        if passing is None or passing - years[-1] < rules.shortest_interval_years:
            break
        years.append(passing)
    for (ensemble, _), past in zip(places, pasts, strict=True):
        if past[-1].years[-1] < ensemble.problem.end_year:
            past[-1] = ensemble.span(_known(ensemble, years, rules), years[-1], ensemble.problem.end_year)
    return [Plan(tuple(years), past, None if passing is None else "too-often") for past in pasts]


def _inspect(ensemble: Ensemble, past: list[Span], years: Sequence[float], rules: PlanRules) -> float | None:
    """Add to `past` the span after the last of the planned `years`, and give the time when it passes the target."""
    due = years[-1]
    past[-1] = past[-1].until(max(due, past[-1].years[0] + 1e-6))
    # The next interval is seldom twice the last, and a short span is cheaper.
    likely = due + 2 * (due - past[-1].years[0])
    for end in sorted({min(math.ceil(likely + 1), rules.end_year), rules.end_year}):
        span = ensemble.span(_known(ensemble, years, rules), due, math.ceil(end))
        if (passing := first_passing(span, rules.target, due, end)) is not None:
            break
    past.append(span)
    return passing


def _known(ensemble: Ensemble, years: Sequence[float], rules: PlanRules) -> list[Inspection]:
    return [*ensemble.problem.inspections, *(Inspection(year, False, rules.detection) for year in years)]
