"""The words beside a weld's numbers: what was assumed, and what to beware of."""

import numpy as np

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from flows.assessment.computed import computed_from
from flows.assessment.stress_facts import stress_facts
from pipeline.alerts import Alert
from pipeline.fatigue.history import WeldHistory
from pipeline.fracture.failure import CRITERIA
from pipeline.fracture.model import CrackModel
from pipeline.reliability.bins import Bins
from pipeline.reliability.climate import DAYS_TO_KNOW_A_MONTH
from pipeline.reliability.estimate_alerts import data_cautions, gap_cautions
from pipeline.reliability.inspection.outlook import Outlook
from pipeline.reliability.loads.wording import change_alerts, load_assumptions
from pipeline.reliability.monitoring import Prognosis
from pipeline.reliability.quantity_words import duration, percent
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife
from pipeline.units import DAY_US, RECORD_US, floor, iso, to_us


def extrapolation(turbine: Turbine, weld: Weld) -> str | None:
    """Where the stress of a weld without gauges of its own comes from."""
    sources = [f"from the strain of turbine {turbine.like}"] if turbine.like else []
    if weld.is_computed:
        sources.insert(0, computed_from(turbine, weld))
    elif weld.moment_factor != 1:
        sources.append(f"from ring {weld.ring_id} by a moment factor of {weld.moment_factor:g}")
    return ", and ".join(sources) or None


def weld_cautions(
    turbine: Turbine, weld: Weld, history: WeldHistory, life: WholeLife, uncertainty: Uncertainty, ahead: Prognosis
) -> list[Alert]:
    cautions = []
    if (ahead.cumulative_pf or 0) > 0.5:
        cautions.append(
            Alert(
                "probably_failed",
                "by its S-N curve the weld has probably failed already; check the unit, the section and the SCF",
            )
        )
    cautions += _design_check(turbine, weld, life)
    cautions += data_cautions(life, turbine.wind.build(), uncertainty.short_data_median)
    cautions += change_alerts(life, next(iter(turbine.lenders), None))
    found = [done for done in weld.inspections if done.outcome and to_us(done.date) <= life.as_of_us]
    last = max(found, key=lambda inspection: inspection.date, default=None)
    if last and not (last.repair or last.depth_mm or last.length_mm):
        cautions.append(
            Alert(
                "inspection_model",
                f"the crack found on {last.date:%Y-%m-%d} has no size, so only the headline life takes it in; "
                "add its depth_mm",
            )
        )
    if source := extrapolation(turbine, weld):
        text = (
            f"{source}, a method that was tested on simulations only" if weld.is_computed else f"extrapolated {source}"
        )
        cautions.append(Alert("extrapolated", f"{text}, with an added uncertainty"))
    if not life.bins.by_wind and (turbine.scada or turbine.like):
        cautions.append(
            Alert(
                "no_scada",
                "too little of the strain has a wind speed beside it, so all conditions share one bin; "
                "check that the SCADA covers the same time",
            )
        )
    if turbine.like:
        if turbine.scada is None and life.bins.by_wind:
            cautions.append(
                Alert(
                    "no_scada",
                    f"the turbine has no SCADA of its own, so it is given the wind of turbine {turbine.like}",
                )
            )
        return cautions
    if life.edges_us[0] < to_us(turbine.commissioned) - DAY_US:
        cautions.append(
            Alert(
                "commissioning_date",
                f"the strain begins on {iso(life.edges_us[0])[:10]}, before commissioning, so the life is counted from "
                "then; check `commissioned`",
            )
        )
    if failure := int(history.by_angle["crack_failure"].max()):
        cautions.append(
            Alert("crack_failed", f"the tracked crack has failed under the measured stress ({CRITERIA[failure]})")
        )
    if history.level_shifts:
        cautions.append(
            Alert(
                "gauge_step",
                "jumps in level between records, as from a re-zeroed or lost gauge, were not counted as cycles: "
                f"{history.level_shifts}",
            )
        )
    return cautions + gap_cautions(life)


def _design_check(turbine: Turbine, weld: Weld, life: WholeLife) -> list[Alert]:
    factored = weld.dff * life.miner
    if (at_end := np.interp(turbine.design_life_years, life.years, factored)) < 1:
        return []
    text = (
        f"Miner's sum times the design fatigue factor of {weld.dff:g} reaches 1 after "
        f"{np.interp(1, factored, life.years):.1f} of the {turbine.design_life_years:g} years of the design life, and "
        f"{at_end:.2f} at its end. The weld fails the design's own check: plan inspections, or review the SCF and dff"
    )
    return [Alert("design_check", text)]


def weld_facts(turbine: Turbine, weld: Weld, life: WholeLife) -> dict[str, str]:
    """The assumptions behind the measured damage."""
    curves = life.resistance.curves
    corrosion = f"; {curves[-1].name} from {weld.corrosion.start:%Y-%m-%d}" if weld.corrosion else ""
    return {
        "In service": f"since {turbine.commissioned:%Y-%m-%d}, designed for {turbine.design_life_years:g} years",
        "S-N curve": curves[0].name_and_edition + corrosion,
        **stress_facts(weld, curves[0]),
        "Design fatigue factor": f"{weld.dff:g}, on the lives by Miner's sum and by isodamage",
        "Strain": f"{duration(life.bins.years)} counted; {percent(life.bins.unseen_seasons)} of the seasons "
        f"unmeasured, where {DAYS_TO_KNOW_A_MONTH} days make a month known",
    }


def assumptions(
    turbine: Turbine, weld: Weld, life: WholeLife, uncertainty: Uncertainty, crack: CrackModel, outlook: Outlook
) -> dict[str, str]:
    u, source = uncertainty, extrapolation(turbine, weld)
    lines = {
        **weld_facts(turbine, weld, life),
        "Extrapolation": source and f"{source}; coefficient of variation {u.extrapolation_cov:.2g} on the stress",
        "Bins": _bins(life.bins),
        "Wind climate": life.bins.by_wind and _climate(turbine, life),
        **load_assumptions(life, {floor(to_us(each.date), RECORD_US): each.note for each in turbine.changes}),
        "Wake": turbine.like and life.bins.by_wind and _wake(life),
        "Target": f"an annual failure probability of {weld.reliability.target_annual_pf:.1e}",
        "Miner's sum at failure": f"lognormal, median {u.miner_median:g}, coefficient of variation {u.miner_cov:g}",
        "Scatter of the S-N curve": f"normal in log10 N, mean {u.log_a_margin:g} higher, deviation {u.log_a_sd:g}",
        "Uncertainty of the SCF": f"lognormal, mean {u.scf_mean:g}, coefficient of variation {u.scf_cov:g}",
        "Uncertainty of the gauges": f"normal, mean {u.measurement_mean:g}, coefficient of variation "
        f"{u.measurement_cov:g}",
        "Statistical uncertainty": f"coefficients of variation on the estimated stress of {u.statistical_cov:.2g} in "
        f"each 5 m/s of wind, and {u.short_data_cov:.2g} on all",
        "Margin for short data": u.short_data_median > 1.0005
        and f"{u.short_data_median:.3g} on the estimated stress, in the failure probability",
        "Damage rule": weld.damage_rule.kind.replace("_", " "),
        "Crack": f"{crack.geometry.name}, from a depth of {crack.depth_mm:g} mm at commissioning to "
        f"{crack.final_depth_mm:g} mm; growth law {weld.crack.law.kind}; failure by {crack.failure.criterion}",
        "Known cracks": any(done.outcome for done in weld.inspections)
        and "the crack starts again from each measured size, and from the initial flaw after a repair",
        "Crack retardation": crack.sequence and f"{crack.sequence.kind}; shown beside the crack's life, never in it",
        "Sampled cracks": outlook.samples and _sampling(outlook),
    }
    return {label: str(text) for label, text in lines.items() if text}


def _bins(bins: Bins) -> str:
    if not bins.by_wind:
        return "one for all conditions, since there is no wind speed beside the strain"
    grid = bins.grid
    return (
        f"{len(grid.from_m_s)} ranges of wind speed, split by state and by sea where those are known, and merged "
        f"below {grid.min_records} records"
    )


def _wake(life: WholeLife) -> str:
    if life.site.weather.shows_a_wake.any():
        return "the turbine is judged by its own turbulence; where that is not known, less wind earns no life"
    return "without `wind_speed_sd` at both turbines, less wind earns no life: the worse of their two winds is taken"


def _climate(turbine: Turbine, life: WholeLife) -> str:
    climate = life.climate
    source = "the design climate" if turbine.wind.prior else "the SCADA alone"
    return (
        f"Weibull, shape {climate.shape:.2f}, scale {climate.mean_m_s:.2f} m/s, varying by "
        f"{climate.spread_m_s:.2f} m/s from year to year; from {source}, "
        f"with {len(climate.measured_scales)} full measured years"
    )


def _sampling(outlook: Outlook) -> str:
    parts = [f"{outlook.samples} samples"]
    if outlook.effective_samples is not None:
        parts.append(f"{outlook.effective_samples:.0f} effective")
    if outlook.calibration_factor is not None:
        parts.append(f"growth rate times {outlook.calibration_factor:.3g} at the worst place")
    return ", ".join(parts)
