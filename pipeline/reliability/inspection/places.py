"""A weld as a set of places that can fail, each with the inspections' results that concern it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from pipeline.reliability.assessment import LIFE_CAP_YEARS, LifeModel, PlaceKind
from pipeline.reliability.inspection.detection import DEFAULT_POD, DETECTION_CURVES, Inspection, Measurement


@dataclass(frozen=True)
class Place:
    kind: PlaceKind
    inspections: tuple[Inspection, ...]  # in time order; where the crack was another place's, nothing was found here

    @property
    def last_finding(self) -> Inspection | None:
        return next((inspection for inspection in reversed(self.inspections) if inspection.found), None)


@dataclass(frozen=True)
class Limit:
    """The remaining life of a place by a calculation on design values, which no probability may lengthen."""

    years: float = LIFE_CAP_YEARS
    model: LifeModel = "crack"


@dataclass(frozen=True)
class PlaceLife:
    place: Place
    years: float  # remaining
    annual_pf: float | None  # of the coming year; None where no crack fits the inspections
    due_year: float | None  # of the next inspection, since commissioning; None beyond the longest life
    model: LifeModel = "probability"

    def within(self, limit: Limit, age_years: float) -> "PlaceLife":
        """The same, or with the life and the inspection brought forward to the limit."""
        if limit.years >= LIFE_CAP_YEARS:
            return self
        due = min(age_years + limit.years, age_years + LIFE_CAP_YEARS if self.due_year is None else self.due_year)
        shorter = replace(self, years=limit.years, model=limit.model) if limit.years < self.years else self
        return replace(shorter, due_year=due)


def places_of(inspections: Sequence[Inspection], stated_flaw: bool) -> list[Place]:
    """The weld at large, a stated flaw, and one place for each crack from its finding to its repair.

    No place knows of a crack that was found after its own. So a new finding adds a place and changes no other, and
    the worst of them is never better than if nothing had been found.
    """

    def knowing(count: int) -> tuple[Inspection, ...]:
        return (*inspections[:count], *map(_nothing_found, inspections[count:]))

    places = [Place("weld", knowing(0)), *[Place("stated_flaw", knowing(0))] * stated_flaw]
    places += [Place("repair", knowing(count)) for count, done in enumerate(inspections, 1) if done.repair]
    if open_crack(inspections):
        places.append(Place("found_crack", tuple(inspections)))
    return places


def worst(lives: Sequence[PlaceLife]) -> PlaceLife:
    """The place with the shortest life; among equals, the one that is likeliest to fail."""
    return min(lives, key=lambda life: (life.years, -(1.0 if life.annual_pf is None else life.annual_pf)))


def open_crack(inspections: Sequence[Inspection]) -> Inspection | None:
    """The latest finding, unless it has been repaired."""
    findings = [inspection for inspection in inspections if inspection.found]
    return findings[-1] if findings and not findings[-1].repair else None


def since_last_repair(inspections: Sequence[Inspection]) -> list[Inspection]:
    """The inspections after the last repair, in time order."""
    return list(takewhile(lambda inspection: not inspection.repair, reversed(inspections)))[::-1]


def with_least_size(inspections: tuple[Inspection, ...]) -> tuple[Inspection, ...]:
    """An open crack that was never sized is at least of the size that its method finds half the time.

    Detection curves give even a sound weld's first flaw a fair chance, so the bare finding would say almost nothing.
    """
    crack = open_crack(inspections)
    if crack is None or crack.detection is None or any(done.sized for done in since_last_repair(inspections)):
        return inspections
    least = Measurement.at_least(crack.detection.median_mm)
    bounded = replace(crack, depth=least) if crack.detection.by == "depth" else replace(crack, length=least)
    return tuple(bounded if inspection is crack else inspection for inspection in inspections)


def _nothing_found(inspection: Inspection) -> Inspection:
    return Inspection(inspection.year, False, inspection.detection or DETECTION_CURVES[DEFAULT_POD])
