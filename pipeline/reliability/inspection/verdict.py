"""When a sampled result is not to be trusted, and the alerts that say so."""

from collections.abc import Sequence

from pipeline.alerts import Alert
from pipeline.reliability.inspection.calibration import Calibration
from pipeline.reliability.inspection.hazard import Span
from pipeline.reliability.inspection.places import open_crack
from pipeline.reliability.inspection.planning import Plan, PlanRules
from pipeline.reliability.inspection.posterior import Problem

FEWEST_EFFECTIVE = 100.0
LARGEST_ERROR = 0.25
LARGEST_MISFIT = 0.2
USUAL_FACTOR = 30.0
UNEXPECTED = 1e-4

CONTRADICTORY = Alert(
    "findings_conflict",
    "no sampled crack gives all the inspections' results, so the life is set to zero. Check their dates and sizes, "
    "record any repair between them, and give a flaw from fabrication as the crack's depth_mm",
)
SLOW_CRACK = Alert(
    "known_crack",
    "a crack was found and not repaired; the model expects it to keep within the target to the end of service",
)
UNSIZED = Alert(
    "known_crack",
    "the crack that was found has no size, so it is taken as at least what its method finds half the time, with no "
    "upper limit. Give its depth_mm or length_mm",
)


def is_poor(span: Span, due_year: float | None) -> bool:
    """Too few samples agree with the inspections, or too few fail when it matters."""
    uncertain = due_year is not None and float(span.error_at(max(due_year, span.years[0] + 0.01))) > LARGEST_ERROR
    return span.effective_samples < FEWEST_EFFECTIVE or uncertain


def poor_sample_alert(span: Span) -> Alert:
    return Alert(
        "inexact_probability",
        f"few sampled cracks agree with the inspections (effective sample size {span.effective_samples:.0f}), so the "
        "probabilities after the last one are raised by two standard errors. Check the sizes, or raise samples",
    )


def calibration_alerts(calibration: Calibration | None) -> list[Alert]:
    if calibration and calibration.misfit > LARGEST_MISFIT:
        fault = (
            f"the crack model cannot be made to follow the S-N reliability: their annual indices differ by "
            f"{calibration.misfit:.2f}{', so inspections earn no life' * calibration.failed}"
        )
    elif calibration and calibration.factor > USUAL_FACTOR:
        fault = (
            f"the crack model needs over {USUAL_FACTOR:.0f} times its growth rate to follow the S-N reliability, so "
            "inspections count for little"
        )
    else:
        return []
    return [Alert("crack_model", f"{fault}. Check the crack's depth, law and threshold")]


def finding_alerts(problem: Problem, spans: Sequence[Span]) -> list[Alert]:
    alerts, before = [], 1.0
    for (known, _, _), span in zip(problem.stages(), spans, strict=True):
        if known and known[-1].found and span.evidence < UNEXPECTED * before:
            text = (
                f"the model gave the finding in year {known[-1].year:.1f} a chance under 1 in {1 / UNEXPECTED:,.0f}. "
                "Check the weld's SCF, and give a flaw from fabrication as the crack's depth_mm"
            )
            alerts.append(Alert("unexpected_crack", text))
        before = span.evidence
    if (crack := open_crack(problem.inspections)) and not crack.sized:
        text = (
            f"the crack found in year {crack.year:.1f} has no size, so it is taken as any that the method would find, "
            "and most of those are small. Give its depth_mm or length_mm"
        )
        alerts.append(Alert("known_crack", text))
    if any(inspection.repair == "perfect" and inspection.found for inspection in problem.inspections):
        text = 'a perfect repair is taken to leave no flaw that could grow; repair = "normal" is the safe side'
        alerts.append(Alert("inspection_model", text))
    return alerts


def held_life_alert(own_years: float) -> Alert:
    return Alert(
        "known_crack",
        "a crack that is not repaired never lengthens the life, so the life without inspections stands; "
        f"the inspections alone would give that crack {own_years:.1f} years",
    )


def uncalibrated_alert(sn_years: float) -> Alert:
    return Alert(
        "inspection_model",
        "with calibrate = false this life rests on the crack's settings alone, whatever the inspections showed; "
        f"the S-N curve gives {sn_years:.1f} years",
    )


def plan_alerts(plan: Plan, rules: PlanRules) -> list[Alert]:
    if plan.obstacle == "known-crack":
        text = "a crack was found and not repaired: size it again or repair it by the next inspection"
        return [Alert("known_crack", text)]
    if plan.obstacle == "too-often":
        text = (
            f"from year {plan.years[-1]:.1f} inspections alone cannot hold the annual failure probability at "
            f"{rules.target:g}: they would be less than {rules.shortest_interval_years:g} years apart"
        )
    elif plan.crowded_year is not None:
        text = (
            f"from year {plan.crowded_year:.1f} planned inspections are less than a year apart. Each interval keeps to "
            "the target, but twelve months together exceed it; a better method (inspection_plan.pod) may help"
        )
    else:
        return []
    return [Alert("inspection_plan", text)]
