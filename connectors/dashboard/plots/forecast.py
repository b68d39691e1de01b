"""What the forecast rests on: measured over expected damage by month, and damage by direction with the wind rose."""

import numpy as np

from connectors.dashboard.plots.figure import BLUE, GREY, INK, ORANGE, SKY, Plot, Spec, axis, line, numbers, points
from connectors.dashboard.views import WeldView

_FEW_DAYS = 5


def months_plot(weld: WeldView) -> Plot:
    id, title, months = "months", "Measured over expected damage", weld.detail.loads.months
    if months is None or not any(months.expected):
        return Plot(id, title, weld.why_no_strain)
    expected = np.array(months.expected)
    kept = np.flatnonzero(expected > 0)
    measured, taken = (np.array(each)[kept] / expected[kept] for each in (months.measured, months.taken))
    middles = [f"{months.month[index]}-15" for index in kept]
    found = points("Measured", middles, measured, BLUE, "circle", 8, hovertemplate="%{y:.2f}, from %{text} days")
    found["text"] = [f"{months.days[index]:.3g}" for index in kept]
    found["marker"]["symbol"] = ["circle" if months.days[index] >= _FEW_DAYS else "circle-open" for index in kept]
    first, last = (np.datetime64(months.month[index]) for index in (kept[0], kept[-1]))
    span = [f"{first}-01", f"{last + 1}-01"]
    level = line("Level of the estimates", [span[0], *middles, span[1]], [taken[0], *taken, taken[-1]], ORANGE, "dash")
    level["line"]["shape"] = "hvh"
    top = 1.15 * max(1.5, taken.max(), min(measured.max(), 3 * taken.max()))
    every = {"dtick": "M1", "tickformat": "%b %Y"} if last - first < 6 else {}
    layout = {
        "xaxis": axis("Month", type="date", range=span, hoverformat="%b %Y", showgrid=False, **every),
        "yaxis": axis("Damage, over that expected", range=[0, top], hoverformat=".2f"),
    }
    text = (
        "Each month's damage over what its wind and waves would have given before any change. Months scatter about 1; "
        "a tenth more stress is 1.3 to 1.6. Time without strain is given the level of the line. An open symbol has "
        f"under {_FEW_DAYS} days of strain."
    )
    return Plot(id, title, text, [level, found], layout, table="months")


def direction_plot(weld: WeldView) -> Plot:
    id, title = "direction", "Damage by direction, and the wind rose"
    angles, rose = weld.detail.loads.angles, weld.detail.loads.rose
    if angles is None and rose is None:
        reason = "This weld has one angle, and no wind direction is known."
        return Plot(id, title, reason if weld.detail.bins else weld.why_empty)
    data: list[Spec] = []
    text = "The weld has one angle."
    if rose:
        wedges = _round("Wind, long term", rose.direction_deg, rose.long_term, GREY, "solid", ".1%")
        data.append(wedges | {"fill": "toself", "fillcolor": "rgba(86,180,233,0.25)"})
        data[-1]["line"] |= {"color": SKY, "width": 1}
        data += [_round("Wind while measuring", rose.direction_deg, rose.measured, GREY, "dot", ".1%")] * any(
            rose.measured
        )
    if angles:
        data += [_round("Damage, measured", angles.angle_deg, angles.measured, BLUE, "dash")] * any(angles.measured)
        data.append(_round("Damage, whole life", angles.angle_deg, angles.total, INK, "solid"))
        text = f"The lives are those of {weld.summary.governing_angle_deg}°, where the whole life does the most damage."
    compass = {"direction": "clockwise", "rotation": 90, "tickvals": [0, 90, 180, 270], "ticktext": list("NESW")}
    key = {"text": "Radius: share of each curve's largest value", "font": {"size": 12, "color": "#4d5b69"}}
    layout = {
        "polar": {
            "angularaxis": compass,
            "radialaxis": {"range": [0, 1.05], "showticklabels": False, "ticks": "", "showline": False},
        },
        "annotations": [key | {"showarrow": False, "x": 0.5, "y": 0, "yanchor": "top", "yshift": -26}],
        "margin": {"t": 24, "b": 48, "l": 24, "r": 24},
    }
    text += (
        " The wind is drawn where it comes from."
        if rose
        else " No wind direction is known, so the measured one stands."
    )
    return Plot(id, title, text, data, layout, table="directions")


def _round(name: str, angles_deg: list[float], values: list[float], colour: str, dash: str, shown: str = ".3g") -> Spec:
    closed = np.array([*values, values[0]])
    return {
        "type": "scatterpolar",
        "mode": "lines",
        "name": name,
        "theta": [*angles_deg, angles_deg[0]],
        "r": numbers(closed / max(closed.max(), 1e-300)),
        "customdata": numbers(closed),
        "hovertemplate": f"%{{theta}}: %{{customdata:{shown}}}",
        "line": {"color": colour, "dash": dash, "width": 2},
    }
