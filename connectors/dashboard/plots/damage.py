"""Damage round the ring, and over the whole life."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from itertools import cycle

import numpy as np

from connectors.dashboard.plots.figure import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    RED,
    SERIES,
    Plot,
    Spec,
    axis,
    hatching,
    highest,
    label,
    life_layout,
    line,
    numbers,
    points,
    power,
)
from connectors.dashboard.views import WeldView

_COMPASS = {0: "N 0°", 90: "E 90°", 180: "S 180°", 270: "W 270°"}
_DAMAGE = "Damage (Miner's sum)"


def ring_plot(weld: WeldView, id: str = "ring", title: str = "Damage round the ring") -> Plot:
    by_angle = {float(angle): damage for angle, damage in weld.summary.measured_by_angle.items()}
    if not by_angle:
        return Plot(id, title, weld.why_no_strain)
    if len(by_angle) == 1:
        return Plot(
            id, title, "This weld is measured directly at one spot, so nothing is known of the rest of its ring."
        )
    if not any(by_angle.values()):
        return Plot(id, title, "The measured strain does no damage at any angle.")
    exponent = math.floor(math.log10(max(by_angle.values())))
    angles = sorted(by_angle)
    radii = [by_angle[angle] / 10**exponent for angle in angles]
    rim, unit = 1.2 * max(radii), power(exponent)
    hover = f"%{{theta}}: %{{r:.3f}} × {unit}<extra></extra>"
    lobes = _polar("Damage", [*angles, angles[0]], [*radii, radii[0]], mode="lines", hovertemplate=hover)
    data = [lobes | {"fill": "toself", "fillcolor": "rgba(11,98,164,0.16)", "line": {"color": BLUE, "width": 2}}]
    if (hot := weld.summary.hot_spot_deg) is not None:
        marker = {"symbol": "star", "size": 14, "color": RED, "line": {"color": "white", "width": 1}}
        there = by_angle.get(hot, 0.0) / 10**exponent
        data.append(_polar(f"Hot spot, {hot:g}°", [hot], [there], marker=marker, hovertemplate=hover))
    if weld.gauges:
        marker = {"symbol": "square", "size": 9, "color": INK}
        gauges = _polar("Gauge", list(weld.gauges.values()), [rim] * len(weld.gauges), marker=marker, cliponaxis=False)
        data.append(gauges | {"text": [label(name) for name in weld.gauges], "hoverinfo": "text+theta"})
    key = {"text": f"Radius: measured damage (Miner's sum × {unit})", "font": {"size": 12, "color": "#4d5b69"}}
    layout = {
        "polar": _polar_axes(weld.gauges, rim, hot or 0),
        "annotations": [key | {"showarrow": False, "x": 0.5, "y": 0, "yanchor": "top", "yshift": -38}],
        "margin": {"l": 56, "r": 56, "t": 38, "b": 60},
        "dragmode": False,
    }
    text = (
        "The weld seen from above, north up: the further out the line, the more damage the measured strain did "
        "there. The lives are those of the worst angle of the whole life, which the wind rose may put elsewhere. "
        "Bending gives two lobes, opposite each other."
    )
    return Plot(id, title, text, data, layout, 360, "angles")


def _polar(name: str, angles: Sequence[float], radii: Sequence[float], **options: object) -> Spec:
    return {"type": "scatterpolar", "mode": "markers", "name": name, "theta": angles, "r": numbers(radii), **options}


def _polar_axes(gauges: dict[str, float], rim: float, hot_deg: float) -> Spec:
    """The rim names the gauges, and the points of the compass where there is room."""
    ticks = {angle % 360: f"{label(name, 8)}<br>{angle % 360:g}°" for name, angle in gauges.items()}
    for point, name in _COMPASS.items():
        if all(abs((angle - point + 180) % 360 - 180) > 18 for angle in gauges.values()):
            ticks[point] = name
    grid = {"gridcolor": "#e0e5ea", "linecolor": "#9aa6b2", "tickfont": {"size": 11}}
    angular = {"direction": "clockwise", "rotation": 90, "tickvals": list(ticks), "ticktext": list(ticks.values())}
    turn = 90 if 45 <= hot_deg % 180 <= 135 else 0  # the scale stands between the lobes
    radial = {"range": [0, 1.001 * rim], "nticks": 5, "angle": turn, "tickangle": turn, "showline": False, "ticks": ""}
    return {"bgcolor": "rgba(0,0,0,0)", "angularaxis": grid | angular, "radialaxis": grid | radial}


def life_plot(weld: WeldView) -> Plot:
    id, title, curve = "whole-life", "Damage over the whole life", weld.detail.damage
    if curve is None:
        return Plot(id, title, weld.why_empty)
    days, shown = weld.days(curve.years), bisect_left(curve.years, weld.horizon_years) + 1
    parts = (
        ("Before monitoring", curve.before_monitoring, {"fillpattern": hatching("/", "#aab4be", "#eef1f4")}),
        ("Measured", curve.measured, {"fillcolor": BLUE}),
        ("Filled", curve.filled, {"fillpattern": hatching("x", ORANGE, "#fdf0dc")}),
        ("Forecast", curve.forecast, {"fillcolor": "rgba(86,180,233,0.22)"}),
    )
    data = [line(name, days, values, GREY, width=0, stackgroup="parts", **fill) for name, values, fill in parts]
    band = {"fill": "toself", "fillcolor": "rgba(27,39,51,0.09)", "hoverinfo": "skip"}
    data += [
        line("90 % band", days + days[::-1], curve.high + curve.low[::-1], GREY, width=0.6, **band),
        line("Miner's sum", days, curve.total, INK),
        line("Isodamage", days, curve.isodamage, PURPLE, "dash"),
    ]
    top = _top(weld.dff, highest(curve.total[:shown]), highest(curve.high[:shown], curve.isodamage[:shown]))
    design, verdict = _design_line(weld, 1 / weld.dff, top)
    data += design
    text = (
        f"Miner's sum at the governing angle, stacked by how it is known. {_measured_part(curve.measured[-1], top)} "
        f"Isodamage also weighs the order of the loads; its limit is 1. {verdict}"
    )
    if (life := weld.standing.life_years) and (end := weld.age_years + life) < weld.horizon_years:
        damage = np.interp(end, curve.years, curve.total)
        data.append(points("Life ends", [weld.day(end)], [damage], INK, "x-thin", 10, hoverinfo="skip"))
        text += " The end of the remaining life follows from the failure probability, not from the allowed damage."
    limit = {"Allowed" if weld.dff == 1 else f"Allowed: 1 / DFF = {1 / weld.dff:.2g}": 1 / weld.dff}
    layout = life_layout(weld, weld.horizon_years, axis(_DAMAGE, range=[0, top], hoverformat=".3g"), limit)
    return Plot(id, title, text, data, layout, 380, "damage")


def _measured_part(measured: float, top: float) -> str:
    if measured > top / 200:
        return "Only the solid blue part was measured."
    return "The measured part is too thin to see." if measured else "None of it was measured on this weld."


def welds_plot(welds: Sequence[WeldView]) -> Plot:
    """The whole-life damage of all of a turbine's welds."""
    id, title = "whole-life", "Damage over the whole life"
    curves = [(weld, weld.detail.damage, style) for weld, style in zip(welds, cycle(SERIES)) if weld.detail.damage]
    if not curves:
        return Plot(id, title, welds[0].why_empty)
    first, until = curves[0][0], max(weld.horizon_years for weld, _, _ in curves)
    data = [
        line(label(weld.summary.weld, 24), weld.days(curve.years), [value * weld.dff for value in curve.total], *style)
        for weld, curve, style in curves
    ]
    most = max(highest(curve.total[: bisect_left(curve.years, until) + 1]) * weld.dff for weld, curve, _ in curves)
    top = _top(1, most, most)
    design, verdict = _design_line(first, 1, top)
    scale = axis("Share of the allowed damage", range=[0, top], tickformat=".3~p")
    layout = life_layout(first, until, scale, {"Allowed": 1})
    text = (
        "Each weld's Miner sum times its design fatigue factor, estimated before monitoring and forecast after the "
        f"assessment. {verdict}"
    )
    return Plot(id, title, text, data + design, layout)


def _design_line(weld: WeldView, allowed: float, top: float) -> tuple[list[Spec], str]:
    """The line and a sentence on it; no line where it would only run up the axis."""
    if top < allowed / 50:
        return [], "The damage is so small that the design line lies far above the plot."
    design = line("Design line", weld.days([0, weld.design_years]), [0, allowed], RED, "dot", hoverinfo="skip")
    return [design], "The design line reaches the allowed damage as the design life ends."


def _top(dff: float, total: float, most: float) -> float:
    """The allowed damage is in view, unless that would flatten the curves; the band may leave the plot."""
    allowed = 1.12 / dff
    if most < allowed / 4:
        return 1.5 * most or allowed
    return max(allowed, min(1.05 * most, 1.5 * total))
