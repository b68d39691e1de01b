"""One weld's assessment, from its settings and its measured history. Nothing here reads or writes the store."""

import math
from dataclasses import replace

import numpy as np

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from flows.assessment.design import with_design
from flows.assessment.headline import places_outlook, with_headline
from flows.assessment.load import Strain, weld_life, weld_uncertainty
from flows.assessment.load_detail import with_loads
from flows.assessment.notes import assumptions, extrapolation, weld_cautions, weld_facts
from flows.assessment.single_lives import SingleLives, inspection_times
from pipeline.alerts import Alert
from pipeline.fatigue.history import WeldHistory, most_damaged
from pipeline.reliability import assessment as results
from pipeline.reliability import detail
from pipeline.reliability.assessment import Detail, ProbabilityCurve, Summary, WeldAssessment
from pipeline.reliability.estimate_alerts import crack_cautions, form_cautions, unmeasured_share
from pipeline.reliability.monitoring import prognosis
from pipeline.reliability.probability import LABELS, damage_band
from pipeline.reliability.spectra import life_spectra
from pipeline.reliability.true_stress import on_true_zero
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife
from pipeline.signals.conditions import Conditions
from pipeline.signals.false_zero import FalseZero
from pipeline.units import RECORD_US, floor, iso, to_us


def assess_weld(
    turbine: Turbine,
    weld: Weld,
    strain: Strain | None,
    conditions: Conditions,
    as_of_us: int,
    zero: FalseZero | None = None,
) -> WeldAssessment:
    """Assess a weld as of a time. `zero` is what the gauges of `strain` read with no load, if not nothing."""
    summary = Summary(
        turbine.id,
        weld.id,
        reliability=results.Reliability(target_annual_pf=weld.reliability.target_annual_pf),
        design_life_years=turbine.design_life_years,
        extrapolated=extrapolation(turbine, weld),
        dff=weld.dff,
    )
    if strain is None:
        whose = f" of turbine {turbine.like}" if turbine.like else ""
        return _refused(summary, "no_data", f"no usable strain{whose} before {iso(as_of_us)}, so nothing is known")
    if turbine.like and as_of_us <= floor(to_us(turbine.commissioned), RECORD_US):
        return _refused(summary, "no_data", f"the turbine is not commissioned until after {iso(as_of_us)}")
    uses_ratio = weld.crack.law.build("air").uses_ratio
    strain = replace(strain, history=on_true_zero(strain.history, zero, uses_ratio))
    summary = _with_strain(summary, strain.history, as_of_us, own=turbine.like is None)
    life = weld_life(turbine, weld, strain, conditions, as_of_us, inspection_times(weld, as_of_us))
    if strain.history.miner > 0 and life.estimated_damage[-1] > 0:
        return _forecast(summary, turbine, weld, strain, life)
    return _undamaged(summary, turbine, weld, strain.history, life)


def _forecast(summary: Summary, turbine: Turbine, weld: Weld, strain: Strain, life: WholeLife) -> WeldAssessment:
    history = strain.history
    records = None if turbine.like else history.records
    uncertainty = weld_uncertainty(turbine, weld, life)
    ahead = prognosis(life, uncertainty, weld.reliability.target_annual_pf, weld.sn_scf)
    spectra = life_spectra(life, history, own=records is not None)
    singles = SingleLives(weld, life, spectra.periods)
    cracks, outlook = singles.cracks, places_outlook(turbine, singles, ahead, uncertainty)
    alerts = [
        *weld_cautions(turbine, weld, history, life, uncertainty, ahead),
        *form_cautions(ahead.remaining_years is not None, ahead.check),
        *(Alert("crack_model", note) for note in cracks.plain.notes),
        *crack_cautions(life, cracks.plain),
    ]
    summary = _with_damage(summary, life, uncertainty, 0.0 if records is None else _measured(history))
    summary = with_headline(replace(summary, alerts=alerts), singles, ahead, outlook, uncertainty)
    lives = summary.remaining_life_years
    shown = detail.shown_edges(life, turbine.design_life_years, max(lives.reliability or 0, lives.miner or 0))
    last, yearly = life.years[shown[-1]], ahead.by_service_year
    result = WeldAssessment(
        summary,
        Detail(
            damage=detail.damage_curve(life, uncertainty, singles.isodamage.cycle_ratio, shown),
            probability=_curve(yearly.years[1:], yearly.annual_pf, yearly.cumulative_pf[1:], last),
            probability_with_inspections=_curve(outlook.years, outlook.annual_pf, outlook.cumulative_pf, last)
            if outlook.remaining_life_years is not None
            else None,
            probability_with_plan=_curve(outlook.years, outlook.planned_annual_pf, outlook.planned_cumulative_pf, last)
            if outlook.planned_years
            else None,
            importance={LABELS[name]: share for name, share in ahead.importance.items() if share > 1e-12},
            sensitivities=ahead.sensitivities,
            sampling_check=ahead.check,
            crack=cracks.curve(shown),
            failure_diagram=cracks.diagram(float(singles.at_crack.peak_mpa.max())),
            spectrum=detail.spectrum(life, spectra, turbine.design_life_years),
            bins=detail.wind_bins(life, records),
            worst_records=[] if records is None else detail.worst_records(records, strain.conditions),
            availability=None if records is None else detail.availability(records),
            assumptions=assumptions(turbine, weld, life, uncertainty, cracks.model, outlook),
        ),
    )
    return with_design(with_loads(result, turbine, weld, strain, life), turbine, weld, spectra.periods)


def _refused(summary: Summary, status: results.Status, reason: str) -> WeldAssessment:
    reliability = replace(summary.reliability, status=status)
    return WeldAssessment(replace(summary, reliability=reliability, alerts=[Alert("no_result", reason)]))


def _undamaged(summary: Summary, turbine: Turbine, weld: Weld, history: WeldHistory, life: WholeLife) -> WeldAssessment:
    reason = (
        "the measured strain does no damage (it has no cycles, or none above the curve's cut-off), so no probability "
        "or life can be given; check the gauges and the unit"
    )
    measured = results.Damage(measured=0.0 if turbine.like else _measured(history))
    return replace(
        _refused(replace(summary, damage=measured, age_years=life.age_years), "no_damage", reason),
        detail=Detail(
            availability=None if turbine.like else detail.availability(history.records),
            assumptions=weld_facts(turbine, weld, life),
        ),
    )


def _with_strain(summary: Summary, history: WeldHistory, as_of_us: int, own: bool) -> Summary:
    """The tracked view, at the angle with the most measured damage. A weld without gauges does not have it."""
    history = replace(history, hot_spot=most_damaged(history.by_angle["miner"]))
    summary = replace(summary, hot_spot_deg=round(history.hot_spot_deg))
    if not own:
        return summary
    records = history.records
    tracked = {name: float(values[history.hot_spot]) for name, values in history.by_angle.items()}
    by_angle = zip(history.angles_deg.tolist(), history.by_angle["miner"].tolist(), strict=True)
    sizes_mm = (tracked[f"crack_{name}"] for name in vars(results.TrackedCrack()))
    return replace(
        summary,
        records=len(records.start_us),
        measured_by_angle={f"{angle:g}": damage for angle, damage in by_angle},
        isodamage=results.TrackedIsodamage(tracked["isodamage"]),
        crack=results.TrackedCrack(*(None if math.isnan(size) else size for size in sizes_mm)),
        strain_from=iso(records.start_us[0]),
        strain_until=iso(history.end_us),
        availability=min(float(records.coverage.sum() * RECORD_US / (as_of_us - records.start_us[0])), 1.0),
        slow_cycle_share=tracked["slow_miner"] / history.miner if history.miner > 0 else None,
    )


def _measured(history: WeldHistory) -> float:
    """The most that any angle has taken, so a total with the estimates of the governing angle errs on the safe side."""
    return float(history.by_angle["miner"][most_damaged(history.by_angle["miner"])])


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


def _curve(years: np.ndarray, annual: np.ndarray, cumulative: np.ndarray, last: float) -> ProbabilityCurve | None:
    if not len(annual):
        return None
    return ProbabilityCurve(*(detail.listed(values[years <= last]) for values in (years, annual, cumulative)))
