"""The measured load against the design's."""

import numpy as np

from connectors.dashboard.formats import NBSP, life, percent
from connectors.dashboard.plots.figure import BLUE, GREY, Plot, axis, life_layout, line
from connectors.dashboard.views import WeldView


def design_plot(weld: WeldView) -> Plot:
    id, title, curve, result = "design", "Measured against design", weld.detail.design, weld.summary.design
    if curve is None or result is None:
        advice = "Give the weld a design load in the farm file, as design = { range_mpa, slope, cycles }."
        return Plot(id, title, weld.why_empty if weld.summary.damage.total is None else advice)
    end = weld.age_years + result.life_years + 3
    until = min(max(weld.horizon_years, end if end < 3 * weld.design_years else 0), curve.years[-1])
    shown = np.searchsorted(curve.years, until) + 1
    data = [
        line("This weld", weld.days(curve.years[:shown]), curve.used[:shown], BLUE),
        line("As designed", weld.days([0, weld.design_years]), [0, 1], GREY, "dash"),
    ]
    top = 1.15 * min(max(curve.used[:shown][-1], 1.0), 3.0)
    scale = axis("Share of the design load used", range=[0, top], tickformat=".0%", hoverformat=".1%")
    text = (
        f"Over the design life, the equivalent range is {result.range_mpa:.3g}{NBSP}MPa against the design's "
        f"{curve.range_mpa:.3g}{NBSP}MPa (slope {curve.slope:g}): a load ratio of {result.load_ratio:.2f}. "
        f"{percent(result.used)} of the design load is used, and the rest lasts {life(result.life_years)} years. "
        "This allows for no uncertainty beyond the design's own, and knows of no flaw or inspection."
    )
    return Plot(id, title, text, data, life_layout(weld, until, scale, {"Design load": 1}), table="design")
