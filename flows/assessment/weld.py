"""One weld's assessment, from its settings and its measured history. Nothing here reads or writes the store."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from flows.assessment.design import with_design
from flows.assessment.inspections import weld_outlook
from flows.assessment.load import Strain, weld_life, weld_uncertainty
from flows.assessment.notes import assumptions, extrapolation, weld_cautions, weld_facts
from pipeline.alerts import Alert
from pipeline.fatigue.history import WeldHistory
from pipeline.fatigue.periods import Periods
from pipeline.reliability import assessment as results
from pipeline.reliability import detail
from pipeline.reliability.assessment import Detail, ProbabilityCurve, Summary, WeldAssessment
from pipeline.reliability.cautions import crack_cautions, form_cautions, unmeasured_share
from pipeline.reliability.inspection.outlook import Outlook
from pipeline.reliability.monitoring import Prognosis, miner_life, prognosis, remaining_years
from pipeline.reliability.probability import LABELS, damage_band
from pipeline.reliability.sequence_lives import KnownCrack, grow_cracks, isodamage
from pipeline.reliability.spectra import life_spectra
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife
from pipeline.signals.conditions import Conditions
from pipeline.units import RECORD_US, YEAR_US, floor, iso, to_datetime, to_us

_INSPECTION_STATUS: dict[str, results.Status] = {"poor-sample": "poor_sample", "contradictory": "contradictory"}


def assess_weld(
    turbine: Turbine, weld: Weld, strain: Strain | None, conditions: Conditions, as_of_us: int
) -> WeldAssessment:
    summary = Summary(
        turbine.id,
        weld.id,
        reliability=results.Reliability(target_annual_pf=weld.reliability.target_annual_pf),
        design_life_years=turbine.design_life_years,
        extrapolated=extrapolation(turbine, weld),
    )
    if strain is None:
        whose = f" of turbine {turbine.like}" if turbine.like else ""
        return _refused(summary, "no_data", f"no usable strain{whose} before {iso(as_of_us)}, so nothing is known")
    if turbine.like and as_of_us <= floor(to_us(turbine.commissioned), RECORD_US):
        return _refused(summary, "no_data", f"the turbine is not commissioned until after {iso(as_of_us)}")
    summary = _with_strain(summary, strain.history, as_of_us, own=turbine.like is None)
    events_us = [crack.time_us for crack in _known_cracks(weld, as_of_us)]
    life = weld_life(turbine, weld, strain, conditions, as_of_us, events_us)
    if strain.history.miner > 0 and life.estimated_damage[-1] > 0:
        return _forecast(summary, turbine, weld, strain, life)
    return _undamaged(summary, turbine, weld, strain.history, life)


def _forecast(summary: Summary, turbine: Turbine, weld: Weld, strain: Strain, life: WholeLife) -> WeldAssessment:
    history, curves, age = strain.history, life.resistance.curves, life.age_years
    records = None if turbine.like else history.records
    uncertainty = weld_uncertainty(turbine, weld, life)
    ahead = prognosis(life, uncertainty, weld.reliability.target_annual_pf, weld.scf)
    spectra = life_spectra(life, history, own=records is not None)
    cycle_ratio, isodamage_years = isodamage(life, [*map(weld.damage_rule.build, curves)], spectra.periods, weld.dff)
    at_crack = spectra.periods.scaled(weld.stress_factor)
    cracks = grow_cracks(life, [*map(weld.crack_model, curves)], at_crack, _known_cracks(weld, life.as_of_us))
    outlook = _outlook(turbine, weld, life, at_crack, ahead, uncertainty)

    inspected = outlook.remaining_life_years is not None
    lives = results.Lives(
        miner=miner_life(life, weld.dff),
        isodamage=isodamage_years,
        crack=remaining_years(cracks.plain.failure_years, age),
        reliability=outlook.remaining_life_years if inspected else ahead.remaining_years,
        crack_with_sequence=remaining_years(cracks.retarded.failure_years, age),
        reliability_without_inspections=ahead.remaining_years,
    )
    summary = replace(
        _with_damage(summary, life, uncertainty, 0.0 if records is None else history.miner),
        reliability=_reliability(summary.reliability, ahead, outlook, age),
        remaining_life_years=lives,
        next_inspection=None if outlook.next_inspection_year is None else _date(life, outlook.next_inspection_year),
        inspection_plan=[_date(life, year) for year in outlook.planned_years],
        alerts=[
            *weld_cautions(turbine, weld, history, life, uncertainty, ahead),
            *form_cautions(ahead.remaining_years is not None, ahead.check),
            *(Alert("crack_model", note) for note in cracks.plain.notes),
            *crack_cautions(life, cracks.plain),
            *(Alert("inspection_model", text) for text in outlook.warnings),
        ],
    )
    shown = detail.shown_edges(life, turbine.design_life_years, max(lives.reliability or 0, lives.miner or 0))
    last, yearly = life.years[shown[-1]], ahead.by_service_year
    result = WeldAssessment(
        summary,
        Detail(
            damage=detail.damage_curve(life, uncertainty, cycle_ratio, shown),
            probability=_curve(yearly.years[1:], yearly.annual_pf, yearly.cumulative_pf[1:], last),
            probability_with_inspections=_curve(outlook.years, outlook.annual_pf, outlook.cumulative_pf, last)
            if inspected
            else None,
            probability_with_plan=_curve(outlook.years, outlook.planned_annual_pf, outlook.planned_cumulative_pf, last)
            if outlook.planned_years
            else None,
            importance={LABELS[name]: share for name, share in ahead.importance.items() if share > 1e-12},
            sensitivities=ahead.sensitivities,
            sampling_check=ahead.check,
            crack=cracks.curve(shown),
            failure_diagram=cracks.diagram(float(at_crack.peak_mpa.max())),
            spectrum=detail.spectrum(life, spectra, turbine.design_life_years),
            bins=detail.wind_bins(life, records),
            worst_records=[] if records is None else detail.worst_records(records, strain.conditions),
            availability=None if records is None else detail.availability(records),
            assumptions=assumptions(turbine, weld, life, uncertainty, cracks.model, outlook),
        ),
    )
    return with_design(result, turbine, weld, spectra.periods)


def _known_cracks(weld: Weld, as_of_us: int) -> list[KnownCrack]:
    """The repairs and the sized cracks so far."""
    return [
        KnownCrack(floor(to_us(done.date), RECORD_US), *(() if done.repair else (done.depth_mm, done.length_mm)))
        for done in sorted(weld.inspections, key=lambda inspection: inspection.date)
        if to_us(done.date) <= as_of_us and (done.repair or done.depth_mm or done.length_mm)
    ]


def _refused(summary: Summary, status: results.Status, reason: str) -> WeldAssessment:
    reliability = replace(summary.reliability, status=status)
    return WeldAssessment(replace(summary, reliability=reliability, alerts=[Alert("no_result", reason)]))


def _undamaged(summary: Summary, turbine: Turbine, weld: Weld, history: WeldHistory, life: WholeLife) -> WeldAssessment:
    reason = (
        "the measured strain does no damage (it has no cycles, or none above the curve's cut-off), so no probability "
        "or life can be given; check the gauges and the unit"
    )
    measured = results.Damage(measured=0.0 if turbine.like else history.miner)
    return replace(
        _refused(replace(summary, damage=measured, age_years=life.age_years), "no_damage", reason),
        detail=Detail(
            availability=None if turbine.like else detail.availability(history.records),
            assumptions=weld_facts(turbine, weld, life),
        ),
    )


def _with_strain(summary: Summary, history: WeldHistory, as_of_us: int, own: bool) -> Summary:
    """The tracked view, which a weld without gauges does not have."""
    summary = replace(summary, hot_spot_deg=round(history.hot_spot_deg))
    if not own:
        return summary
    records = history.records
    tracked = {name: float(values[history.hot_spot]) for name, values in history.by_angle.items()}
    by_angle = zip(history.angles_deg.tolist(), history.by_angle["miner"].tolist(), strict=True)
    return replace(
        summary,
        records=len(records.start_us),
        measured_by_angle={f"{angle:g}": damage for angle, damage in by_angle},
        isodamage=results.TrackedIsodamage(tracked["isodamage"]),
        crack=results.TrackedCrack(*(tracked[f"crack_{name}"] for name in vars(results.TrackedCrack()))),
        strain_from=iso(records.start_us[0]),
        strain_until=iso(history.end_us),
        availability=min(float(records.coverage.sum() * RECORD_US / (as_of_us - records.start_us[0])), 1.0),
        slow_cycle_share=tracked["slow_miner"] / history.miner if history.miner > 0 else None,
    )


def _with_damage(summary: Summary, life: WholeLife, uncertainty: Uncertainty, measured: float) -> Summary:
    parts = life.damage_parts()
    filled, before = float(parts["filled"].sum()), float(parts["before_monitoring"].sum())
    total = measured + filled + before
    low, high = (float(limit[0]) for limit in damage_band(life.loading, uncertainty, np.array([life.age_years])))
    return replace(
        summary,
        damage=results.Damage(measured, filled, before, total),
        damage_band=(min(low, total), max(high, total)),
        age_years=life.age_years,
        unmeasured_climate_share=unmeasured_share(life),
    )


def _outlook(
    turbine: Turbine, weld: Weld, life: WholeLife, periods: Periods, ahead: Prognosis, uncertainty: Uncertainty
) -> Outlook:
    cumulative = ahead.by_service_year.cumulative_pf[1:]
    if ahead.remaining_years is None or np.isnan(cumulative[0]):
        unused = ("the inspections are left out: there is no S-N reliability to calibrate the crack model to",)
        return Outlook("not-needed", warnings=unused * bool(weld.inspections))
    # Years far beyond the life, where FORM may fail, are not needed.
    cumulative = cumulative[: np.append(np.isnan(cumulative), True).argmax()]
    in_service = turbine.model_copy(update={"commissioned": to_datetime(life.edges_us[0])})
    target = weld.reliability.target_annual_pf
    return weld_outlook(
        in_service, weld, periods, cumulative, target, life.as_of_us, ahead.remaining_years, uncertainty
    )


def _reliability(blank: results.Reliability, ahead: Prognosis, outlook: Outlook, age: float) -> results.Reliability:
    if outlook.remaining_life_years is None:
        result = replace(blank, status="not_converged" if ahead.remaining_years is None else "ok")
        annual, cumulative = ahead.annual_pf, ahead.cumulative_pf
    else:
        result = replace(blank, status=_INSPECTION_STATUS.get(outlook.status, "ok"), model="inspections")
        annual = outlook.annual_pf_now
        cumulative = annual and max(float(np.interp(age + 1, outlook.years, outlook.cumulative_pf)), annual)
    beta = None if annual is None else float(-ndtri(min(annual, 1 - 1e-16)))
    return replace(result, annual_pf=annual, beta=beta, cumulative_pf=cumulative)


def _curve(years: np.ndarray, annual: np.ndarray, cumulative: np.ndarray, last: float) -> ProbabilityCurve | None:
    if not len(annual):
        return None
    return ProbabilityCurve(*(detail.listed(values[years <= last]) for values in (years, annual, cumulative)))


def _date(life: WholeLife, years: float) -> str:
    """Never before the assessment: an inspection that is overdue is due today."""
    return iso(max(int(life.edges_us[0]) + round(years * YEAR_US), life.as_of_us))[:10]
