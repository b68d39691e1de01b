"""The turbines where they stand. There is no base map, since that would come from outside."""

import math
from collections.abc import Mapping, Sequence

from connectors.dashboard.farm_row import Standing, worst_by_turbine
from connectors.dashboard.formats import life
from connectors.dashboard.plots.figure import GREEN, GREY, ORANGE, RED, Plot, axis, label, points

_KM_PER_DEGREE = 111.2
_MOST_NAMED = 30
_LEVELS = {
    "act": ("Under a year left", RED, "triangle-up"),
    "short": ("Short of design life", ORANGE, "diamond"),
    "ok": ("Reaches design life", GREEN, "circle"),
    "unknown": ("No result", GREY, "square-open"),
}


def map_plot(places: Mapping[str, tuple[float, float]], ranking: Sequence[Standing]) -> Plot:
    """`places` has each turbine's latitude and longitude."""
    id, title = "map", "Turbines by their worst weld"
    worst = worst_by_turbine(ranking)
    placed = {turbine: place for turbine, place in places.items() if turbine in worst}
    if not placed:
        return Plot(id, title, "No turbine has a latitude and a longitude in the farm file.")
    offsets, data, crowded = offsets_km(placed), [], len(placed) > _MOST_NAMED
    named = [turbine for turbine in worst if worst[turbine].level != "ok"][:10] if crowded else list(placed)
    for level, (name, colour, symbol) in _LEVELS.items():
        if own := [worst[turbine] for turbine in placed if worst[turbine].level == level]:
            east, north = zip(*(offsets[each.summary.turbine] for each in own), strict=True)
            size = 8 if crowded and level == "ok" else 12
            trace = points(name, east, north, colour, symbol, size, cliponaxis=False, meta="links", hoverinfo="text")
            trace |= {"mode": "markers+text", "textposition": "top center", "hovertext": [_hover(each) for each in own]}
            trace["text"] = [label(each.summary.turbine, 14) if each.summary.turbine in named else "" for each in own]
            data.append(trace | {"customdata": [each.turbine_page for each in own]})
    east_km, north_km = (1.15 * max(abs(offset[side]) for offset in offsets.values()) + 0.3 for side in (0, 1))
    layout = {
        "xaxis": axis("East of the centre (km)", range=[-east_km, east_km]),
        "yaxis": axis("North of the centre (km)", range=[-north_km, north_km], scaleanchor="x"),
    }
    text = "Each turbine has the symbol of its worst weld; north is up. Select one to open its page."
    if crowded and named:
        text += " Only the most urgent are named."
    if missing := len(worst) - len(placed):
        text += f" Not shown, for want of coordinates: {missing} of {len(worst)} turbines."
    return Plot(id, title, text, data, layout, 480 if crowded else 340)


def offsets_km(places: Mapping[str, tuple[float, float]]) -> dict[str, tuple[float, float]]:
    """East and north of the middle of the farm, on a plane; also across the 180th meridian."""
    first = next(iter(places.values()))[1]
    latitudes = [latitude for latitude, _ in places.values()]
    longitudes = [(longitude - first + 180) % 360 - 180 for _, longitude in places.values()]
    north, east = (min(latitudes) + max(latitudes)) / 2, (min(longitudes) + max(longitudes)) / 2
    return {
        turbine: (
            (longitude - east) * _KM_PER_DEGREE * math.cos(math.radians(north)),
            (latitude - north) * _KM_PER_DEGREE,
        )
        for turbine, latitude, longitude in zip(places, latitudes, longitudes, strict=True)
    }


def _hover(standing: Standing) -> str:
    summary = standing.summary
    years = "" if standing.level == "unknown" else f", {label(life(standing.life_years))} years"
    return f"{label(summary.turbine)}, weld {label(summary.weld)}<br>{standing.verdict}{years}"
