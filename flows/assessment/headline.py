"""A weld's headline: the life, the probability and the inspections of the worst of its places."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from flows.assessment.inspections import weld_outlook
from flows.assessment.single_lives import SingleLives
from pipeline.alerts import Alert
from pipeline.reliability import assessment as results
from pipeline.reliability.assessment import LIFE_CAP_YEARS, Summary
from pipeline.reliability.full_year import life_with_full_year
from pipeline.reliability.inspection.outlook import Outlook
from pipeline.reliability.inspection.places import PlaceLife, worst
from pipeline.reliability.monitoring import Prognosis, miner_life, remaining_years
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife
from pipeline.units import YEAR_US, iso, to_datetime

_STATUS: dict[str, results.Status] = {"poor-sample": "poor_sample", "contradictory": "contradictory"}


def places_outlook(turbine: Turbine, singles: SingleLives, ahead: Prognosis, uncertainty: Uncertainty) -> Outlook:
    """The life of each of the weld's places, and the plan of inspections. Without an S-N life there are no places."""
    weld, life, cumulative = singles.weld, singles.life, ahead.by_service_year.cumulative_pf[1:]
    if ahead.remaining_years is None or np.isnan(cumulative[0]):
        text = "the inspections are left out: there is no S-N reliability to calibrate the crack model to"
        return Outlook("not-needed", alerts=(Alert("inspection_unused", text),) * bool(weld.inspections))
    # Years far beyond the life, where FORM may fail, are not needed.
    cumulative = cumulative[: np.append(np.isnan(cumulative), True).argmax()]
    in_service = turbine.model_copy(update={"commissioned": to_datetime(life.edges_us[0])})
    sn_model = cumulative, weld.reliability.target_annual_pf, life.as_of_us, ahead.remaining_years, uncertainty
    outlook = weld_outlook(in_service, weld, singles.at_crack, *sn_model, singles.limit)
    at_large, *others = outlook.places
    if at_large.place.inspections:
        return outlook
    return replace(outlook, places=(replace(at_large, annual_pf=ahead.annual_pf), *others))


def with_headline(
    summary: Summary, singles: SingleLives, ahead: Prognosis, outlook: Outlook, uncertainty: Uncertainty
) -> Summary:
    """Add the lives, the probabilities, the places and the dates of inspection to a summary that has its alerts."""
    weld, life, cracks = singles.weld, singles.life, singles.cracks
    governing = _result(life, worst(outlook.places)) if outlook.places else results.Place()
    short_data = any(alert.code == "short_data" for alert in summary.alerts)
    lives = results.Lives(
        miner=miner_life(life, weld.dff),
        isodamage=singles.isodamage.years,
        crack=remaining_years(cracks.plain.failure_years, life.age_years),
        reliability=governing.life_years,
        crack_with_sequence=remaining_years(cracks.retarded.failure_years, life.age_years),
        reliability_without_inspections=ahead.remaining_years,
        reliability_with_full_year=_with_full_year(singles, outlook, uncertainty) if short_data else None,
    )
    return replace(
        summary,
        reliability=_reliability(summary.reliability, ahead, outlook, life.age_years),
        remaining_life_years=lives,
        governing=governing,
        places=[_result(life, place) for place in outlook.places],
        next_inspection=None if outlook.next_inspection_year is None else _due_date(life, outlook.next_inspection_year),
        inspection_plan=[_due_date(life, year) for year in outlook.planned_years],
        alerts=[*summary.alerts, *_flaw_alerts(weld, outlook), *outlook.alerts],
    )


def _reliability(blank: results.Reliability, ahead: Prognosis, outlook: Outlook, age: float) -> results.Reliability:
    if not outlook.places:
        result, annual = replace(blank, status="not_converged"), ahead.annual_pf
        cumulative = ahead.cumulative_pf
    else:
        inspected = bool(outlook.places[0].place.inspections)
        status = _STATUS.get(outlook.status, "ok")
        result = replace(blank, status=status, model="inspections" if inspected else "monitoring")
        annuals = [place.annual_pf for place in outlook.places if place.annual_pf is not None]
        annual = cumulative = max(annuals) if len(annuals) == len(outlook.places) else None
        if annual is not None:
            sampled = outlook.remaining_life_years is not None and len(outlook.years)
            of_cracks = float(np.interp(age + 1, outlook.years, outlook.cumulative_pf)) if sampled else 0.0
            cumulative = max(annual, of_cracks, 0.0 if inspected else ahead.cumulative_pf or 0.0)
    beta = None if annual is None else float(-ndtri(min(annual, 1 - 1e-16)))
    return replace(result, annual_pf=annual, beta=beta, cumulative_pf=cumulative)


def _with_full_year(singles: SingleLives, outlook: Outlook, uncertainty: Uncertainty) -> float | None:
    """The headline with the uncertainty of a full year of strain, where it is the S-N model's."""
    if not outlook.places or outlook.places[0].place.inspections:
        return None
    at_large, *others = outlook.places
    if worst(outlook.places) is not at_large or at_large.model != "probability" or at_large.years >= LIFE_CAP_YEARS:
        return None
    years = life_with_full_year(singles.life, uncertainty, singles.weld.reliability.target_annual_pf)
    if years is None:
        return None
    return min(max(years, at_large.years), singles.limit(at_large.place).years, *(other.years for other in others))


def _flaw_alerts(weld: Weld, outlook: Outlook) -> list[Alert]:
    """Say what a stated flaw does, where it decides the life or cuts the plan short."""
    flaw = next((each for each in outlook.places if each.place.kind == "stated_flaw"), None)
    if flaw is None or not (outlook.planned_years or flaw.years < LIFE_CAP_YEARS):
        return []
    text = (
        f"the crack's depth_mm is taken as a flaw of {weld.crack_model(weld.curve_at(0)).depth_mm:g} mm that has grown "
        f"since commissioning, and has {flaw.years:.1f} years left. No inspection removes it, and the plan ends with "
        "its first date. Once it is sized or repaired, record that as an inspection, and take depth_mm out of the crack"
    )
    return [Alert("known_crack", text)]


def _result(life: WholeLife, place: PlaceLife) -> results.Place:
    finding = place.place.last_finding
    since = iso(_time_us(life, finding.year) + 1)[:10] if finding else None
    return results.Place(place.place.kind, since, place.years, place.model, place.annual_pf)


def _due_date(life: WholeLife, years: float) -> str:
    """Never before the assessment: an inspection that is overdue is due today."""
    return iso(max(_time_us(life, years), life.as_of_us))[:10]


def _time_us(life: WholeLife, years: float) -> int:
    return int(life.edges_us[0]) + round(years * YEAR_US)
