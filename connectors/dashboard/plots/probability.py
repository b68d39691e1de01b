"""Failure probability, what makes it uncertain, and how the remaining life has moved."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from connectors.dashboard.plots.figure import (
    BLUE,
    GREEN,
    GREY,
    INK,
    SERIES,
    Plot,
    Spec,
    axis,
    highest,
    label,
    life_layout,
    line,
    log_axis,
    numbers,
    points,
    power,
)
from connectors.dashboard.views import WeldView
from pipeline.reliability.assessment import LIFE_CAP_YEARS, ProbabilityCurve
from pipeline.units import DAY_US, YEAR_US

_ID, _TITLE = "probability", "Annual failure probability"


def probability_plot(weld: WeldView) -> Plot:
    detail, target = weld.detail, weld.summary.reliability.target_annual_pf
    sampled = "With inspections done" if weld.summary.reliability.model == "inspections" else "With the stated flaw"
    styles = (
        ("From monitoring", detail.probability, BLUE, "solid"),
        (sampled, detail.probability_with_inspections, INK, "dash"),
        ("With the plan", detail.probability_with_plan, GREEN, "dot"),
    )
    curves = [(name, curve, colour, dash) for name, curve, colour, dash in styles if curve]
    if not curves or target is None:
        return Plot(_ID, _TITLE, weld.why_empty)
    data = [line(name, weld.days(curve.years), curve.annual_pf, colour, dash) for name, curve, colour, dash in curves]
    if done := weld.inspections:
        results = [label(inspection.result) for inspection in done]
        days = [inspection.day for inspection in done]
        data.append(_marks("Inspection done", days, target, INK, "triangle-down", results))
    if planned := weld.summary.inspection_plan or list(filter(None, [weld.summary.next_inspection])):
        data.append(_marks("Inspection due", planned, target, GREEN, "triangle-down-open", planned))
    until = weld.horizon_years
    layout = _layout(weld, until, [target], [curve for _, curve, _, _ in curves])
    text = (
        "The probability of failing in the year up to each date. The remaining life ends where it crosses the target."
    )
    if detail.probability_with_inspections:
        text += " Here that is the dashed curve: the weld's worst place, by a crack model fitted to the other."
    if weld.standing.by_single_life:
        text += " A single calculation on design values ends this weld's life sooner."
    if (own := detail.probability) and highest(own.cumulative_pf[: bisect_right(own.years, until)]) > 0.5:
        text += (
            " Once the weld has more likely failed than not, the curve from monitoring steps up to that probability."
        )
    if detail.probability_with_plan:
        text += " The plan's curve is a crack model's, and holds only if each inspection that is due finds nothing."
    return Plot(
        _ID, _TITLE, text + _below_axis(layout, data[: len(curves)], weld.day(until)), data, layout, 360, "probability"
    )


def welds_plot(welds: Sequence[WeldView]) -> Plot:
    """The curve behind the headline life of each of a turbine's welds."""
    curves = [(weld, curve, style) for weld, style in zip(welds, cycle(SERIES)) if (curve := _headline_curve(weld))]
    targets = {target for weld, _, _ in curves if (target := weld.summary.reliability.target_annual_pf)}
    if not targets:
        return Plot(_ID, _TITLE, welds[0].why_empty)
    data = [
        line(label(weld.summary.weld, 24), weld.days(curve.years), curve.annual_pf, *style)
        for weld, curve, style in curves
    ]
    first, until = curves[0][0], max(weld.horizon_years for weld, _, _ in curves)
    layout = _layout(first, until, sorted(targets), [curve for _, curve, _ in curves])
    text = "A weld's remaining life ends where its curve crosses the target. Inspections that were done are taken in."
    return Plot(_ID, _TITLE, text + _below_axis(layout, data, first.day(until)), data, layout)


def _headline_curve(weld: WeldView) -> ProbabilityCurve | None:
    return weld.detail.probability_with_inspections or weld.detail.probability


def _marks(name: str, days: list[str], level: float, colour: str, symbol: str, notes: list[str]) -> Spec:
    return points(name, days, [level] * len(days), colour, symbol, text=notes, hovertemplate="%{text}")


def _layout(weld: WeldView, until: float, targets: Sequence[float], curves: Sequence[ProbabilityCurve]) -> Spec:
    most = highest(pf for curve in curves for age, pf in zip(curve.years, curve.annual_pf, strict=True) if age <= until)
    low = max(min(targets[0] * 1e-4, most * 1e-2), min(1e-12, targets[0] / 10))
    high = min(max(targets[-1] * 10, most * 3), 1.5)
    scale = log_axis("Failure probability (per year)", 10 ** math.floor(math.log10(low)), high, ".1e")
    return life_layout(weld, until, scale, {f"Target {_power(target)}": target for target in targets})


def _below_axis(layout: Spec, lines: Sequence[Spec], until: str) -> str:
    """A sentence for a plot that looks empty."""
    low = 10 ** layout["yaxis"]["range"][0]
    seen = any(pf > low for each in lines for day, pf in zip(each["x"], each["y"], strict=True) if day <= until)
    return "" if seen else " Here the probability stays below the foot of the plot throughout."


def _power(value: float) -> str:
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{float(mantissa):g} × {power(int(exponent))}"


def importance_plot(weld: WeldView) -> Plot:
    id, title = "importance", "Importance factors"
    if not weld.detail.importance:
        return Plot(id, title, weld.why_empty)
    names, shares = zip(*sorted(weld.detail.importance.items(), key=lambda item: item[1]), strict=True)
    bars = {"type": "bar", "orientation": "h", "x": numbers(shares) * 100, "y": [_wrapped(name) for name in names]}
    texts = {"texttemplate": "%{x:.1f} %", "textposition": "outside", "cliponaxis": False, "hoverinfo": "skip"}
    layout = {
        "xaxis": axis("Share of the uncertainty (%)", range=[0, 128 * shares[-1]]),
        "yaxis": {"type": "category", "ticks": "", "ticklabelstandoff": 6},
        "bargap": 0.4,
    }
    text = (
        "How much each uncertain quantity adds to the uncertainty of the life from monitoring. "
        "Knowing the top one better would change the result most."
    )
    return Plot(id, title, text, [bars | texts | {"marker": {"color": BLUE}}], layout, table="importance")


def _wrapped(name: str) -> str:
    middle = name.find(" ", len(name) // 2 - 2) if len(name) > 18 else -1
    return label(name) if middle < 0 else f"{label(name[:middle])}<br>{label(name[middle + 1 :])}"


def history_plot(weld: WeldView) -> Plot:
    id, title, history = "history", "History of the remaining life", weld.history
    if history is None and weld.standing.life_years is not None:
        return Plot(id, title, "The earlier assessments cannot be read from the store.")
    if history is None or all(life is None for life in history.life_years):
        return Plot(id, title, weld.why_empty)
    if len(history.as_of_us) < 2:
        return Plot(id, title, "This is the first assessment. Each day's assessment will add a point.")
    times_us = np.asarray(history.as_of_us)
    days = times_us.astype("datetime64[us]").astype("datetime64[D]").astype(str).tolist()
    ends = times_us[[0, -1]]
    left = (weld.standing.design_left_years or 0) + ((weld.standing.as_of_us or 0) - ends) / YEAR_US
    lives = line("Remaining life", days, history.life_years, BLUE, mode="lines+markers" if len(days) < 60 else "lines")
    lives["cliponaxis"] = False  # a life of 0 lies on the axis
    design = line("Design life left", [days[0], days[-1]], left, GREY, "dot", hoverinfo="skip")
    data = [lives] if weld.standing.design_left_years is None else [lives, design]
    top = 1.15 * max(highest(history.life_years), left[0], 1)
    dates = axis("Date of the assessment", type="date", hoverformat="%Y-%m-%d", showgrid=False, nticks=6)
    if ends[1] - ends[0] < 6 * DAY_US:
        dates |= {"dtick": DAY_US // 1000, "tickformat": "%b %-d<br>%Y"}
    layout = {"xaxis": dates, "yaxis": axis("Years", range=[0, top], hoverformat=".1f"), "hovermode": "x unified"}
    text = (
        "The remaining life as each assessment gave it. With nothing new it falls by a year each year; a step "
        "comes from new data, an inspection or a changed setting."
    )
    if highest(history.life_years) >= LIFE_CAP_YEARS:
        text += f" Lives are capped at {LIFE_CAP_YEARS:g} years."
    return Plot(id, title, text, data, layout, table="history")
