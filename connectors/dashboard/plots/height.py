"""The damage along the height of a turbine's structure, beside a drawing of it."""

from collections.abc import Sequence

import numpy as np

from connectors.dashboard.plots.figure import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    Plot,
    Spec,
    axis,
    label,
    line,
    log_axis,
    numbers,
    points,
)
from connectors.dashboard.views import WeldView
from pipeline.structure.shape import Structure

_SENSORS = {"Ring": (INK, "square", -1.0), "Accelerometer": (GREEN, "triangle-up", 0.0)}
_DECADES = 4


def height_plot(welds: Sequence[WeldView]) -> Plot | None:
    """Give the plot, or None for a turbine without a structure."""
    if (structure := welds[0].structure) is None:
        return None
    placed = [
        (weld, weld.elevation_m, weld.summary.damage.total)
        for weld in welds
        if weld.elevation_m is not None and weld.summary.damage.total
    ]
    data, highest = _drawing(structure, welds[0].sensors), max((damage for *_, damage in placed), default=1.0)
    text = "Miner's sum since commissioning at each weld that has an elevation."
    if placed:
        worst, at_m, damage = max(placed, key=lambda one: one[2])
        data += _band(structure, at_m, damage)
        text += (
            f" The band is the model's guess for a detail like {worst.summary.weld} at other elevations, for slopes "
            "from 3 to 5. It is not counted: where it stands out, add a weld."
        )
    for name, colour, symbol, computed in (
        ("Measured weld", BLUE, "circle", False),
        ("Computed weld", ORANGE, "diamond", True),
    ):
        if own := [one for one in placed if one[0].computed == computed]:
            names, elevations, damages = zip(*own, strict=True)
            trace = points(name, numbers(damages), elevations, colour, symbol, xaxis="x", cliponaxis=False)
            trace |= {"mode": "markers+text", "textposition": "middle right"}
            trace["hovertemplate"] = "%{text} at %{y:.1f} m: %{x:.3g}<extra></extra>"
            data.append(trace | {"text": [label(weld.summary.weld, 20) for weld in names]})
    lowest = min([highest / 10**_DECADES, *(damage / 2 for *_, damage in placed)])
    widest = max(max(can.outer_diameter_mm) for can in structure.cans) / 2000
    foot = structure.cans[0].from_m - 3
    layout = {
        "xaxis": log_axis("Miner's sum so far", lowest, 30 * highest, ".3g") | {"domain": [0.24, 1]},
        "xaxis2": {"domain": [0, 0.2], "range": [-2.5 * widest, 2.5 * widest], "visible": False, "fixedrange": True},
        "yaxis": axis("Elevation (m)", range=[foot, structure.hub_m + 4], anchor="x2"),
        "shapes": _grounds(structure, foot),
        "hovermode": "closest",
    }
    return Plot("height", "Damage along the height", text, data, layout, 520)


def _drawing(structure: Structure, sensors: dict[str, list[tuple[str, float]]]) -> list[Spec]:
    elevations = [end for can in structure.cans for end in (can.from_m, can.to_m)]
    radii = [diameter / 2000 for can in structure.cans for diameter in can.outer_diameter_mm]
    outline = line("Structure", numbers([*radii, *(-r for r in radii[::-1]), radii[0]]), [], GREY, width=1, xaxis="x2")
    outline |= {"y": numbers([*elevations, *elevations[::-1], elevations[0]]), "showlegend": False, "hoverinfo": "skip"}
    data = [outline | {"fill": "toself", "fillcolor": "#cfd6dd"}]
    for kind, named in sensors.items():
        if named:
            colour, symbol, side = _SENSORS[kind]
            names, at_m = zip(*named, strict=True)
            x = numbers([side * structure.section_mm(elevation)[0] / 2000 for elevation in at_m])
            trace = points(kind, x, at_m, colour, symbol, 9, xaxis="x2", text=[label(name) for name in names])
            data.append(trace | {"hovertemplate": "%{text} at %{y:.1f} m<extra></extra>"})
    return data


def _band(structure: Structure, elevation_m: float, damage: float) -> list[Spec]:
    from pipeline.structure.profile import stress_profile  # a farm without a structure need not wait for scipy

    elevations, ranges = stress_profile(structure)
    walls_mm = np.array([structure.section_mm(elevation)[1] for elevation in elevations])
    ranges = ranges * np.maximum(walls_mm / 25, 1) ** 0.2  # the thickness effect of a class D weld
    near = np.argsort(np.abs(elevations - elevation_m))[:2]  # at a joint, the weld is in the weaker can
    ratio = np.maximum(ranges / ranges[near].max(), 1e-4)
    x = damage * np.concatenate([ratio**3, ratio[::-1] ** 5])
    band = line("The same detail elsewhere", numbers(x), [*elevations, *elevations[::-1]], GREY, "dot", 1)
    return [band | {"fill": "toself", "fillcolor": "rgba(102,115,127,0.18)", "hoverinfo": "skip"}]


def _grounds(structure: Structure, foot_m: float) -> list[Spec]:
    if structure.seabed_m is None:
        return []
    across = {"type": "rect", "xref": "paper", "x0": 0, "x1": 1, "layer": "below", "line": {"width": 0}}
    return [
        across | {"y0": structure.seabed_m, "y1": 0, "fillcolor": "rgba(86,180,233,0.18)"},
        across | {"y0": foot_m, "y1": structure.seabed_m, "fillcolor": "rgba(170,140,80,0.18)"},
    ]
