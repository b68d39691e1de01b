"""The stress spectrum, and damage against the wind."""

from collections.abc import Callable, Sequence
from itertools import pairwise

import numpy as np

from connectors.dashboard.formats import percent
from connectors.dashboard.plots.figure import (
    BLUE,
    INK,
    ORANGE,
    RED,
    Plot,
    Spec,
    axis,
    hatching,
    label,
    line,
    log_axis,
    numbers,
    points,
)
from connectors.dashboard.views import WeldView
from pipeline.reliability.assessment import WindBin

# State: name, colour, hatching, symbol, dash.
_STATES = {
    "producing": ("Producing", BLUE, "", "circle", "solid"),
    "parked": ("Parked", ORANGE, "/", "square", "dash"),
    "unknown": ("State not known", "#93a0ac", "", "diamond", "dot"),
}
_WIND = "Wind speed (m/s)"


def spectrum_plot(weld: WeldView) -> Plot:
    id, title, spectrum = "spectrum", "Stress spectrum and S-N curve", weld.detail.spectrum
    if spectrum is None or not any(spectrum.measured_cycles + spectrum.design_life_cycles):
        return Plot(id, title, "No stress cycle was counted." if spectrum else weld.why_empty)
    ranges = np.asarray(spectrum.range_mpa)
    data, most, largest = [], 1e8, 100.0
    for name, counts, colour, dash in (
        ("Measured", spectrum.measured_cycles, BLUE, "solid"),
        ("Design life", spectrum.design_life_cycles, INK, "dash"),
    ):
        exceeded = np.cumsum(counts[::-1])[::-1]
        if (kept := exceeded >= 0.1).any():
            data.append(line(name, numbers(exceeded[kept]), ranges[kept], colour, dash))
            most, largest = max(most, exceeded[0]), max(largest, ranges[kept][-1])
    data.append(line(label(spectrum.curve, 24), numbers(spectrum.curve_cycles), ranges, RED, width=2.5))
    smallest = min(1.0, *(float(each["y"][-1]) / 10 for each in data))
    layout = {
        "xaxis": log_axis("Cycles of this range or more", 0.4, most * 10, ".2e"),
        "yaxis": log_axis("S-N stress range (MPa)", smallest, largest * 4, ".3~r", plain=True),
    }
    text = (
        "How many cycles reach each range at the worst angle, as measured and expected over the design life. The S-N "
        "curve gives the cycles that a weld endures at one range: most damage is done where the spectrum comes nearest."
    )
    return Plot(id, title, text, data, layout, table="spectrum")


def wind_plots(weld: WeldView) -> list[Plot]:
    bins = [each for each in weld.detail.bins if each.from_m_s is not None]
    if bins:
        return [_yearly_plot(bins), _rate_plot(bins), _records_plot(bins, weld)]
    reason = weld.why_empty
    if weld.detail.bins:
        reason = "No wind speed is known for the time of the strain, so all records stand in one bin."
        reason += "" if weld.has_scada else " Add this turbine's SCADA to the farm file."
    return [Plot("wind", "Damage against wind speed", reason)]


def _yearly_plot(bins: Sequence[WindBin]) -> Plot:
    layout = _bar_layout(bins, axis("Damage (Miner's sum per year)", hoverformat=".2e"))
    text = "Which winds use up the life: each bin's damage per record, times how often an average year has that wind."
    if not (data := _bars(bins, lambda each: each.damage_per_year)):
        text = "No wind does any damage."
    return Plot("wind", "Damage against wind speed", text, data, layout, table="bins")


def _rate_plot(bins: Sequence[WindBin]) -> Plot:
    id, title = "wind-rate", "Damage of a ten-minute record"
    rates = [each.damage_per_record for each in bins if each.damage_per_record > 0]
    if not rates:
        return Plot(id, title, "No record has done any damage.")
    data = []
    for state, (name, colour, _, symbol, dash) in _STATES.items():
        if own := [each for each in bins if each.state == state and each.damage_per_record > 0]:
            row = _with_gaps(own)
            speeds, damages = (
                [each and _middle(each, bins) for each in row],
                [each and each.damage_per_record for each in row],
            )
            symbols = [symbol if each and each.source == "measured" else f"{symbol}-open" for each in row]
            trace = points(name, speeds, damages, colour, symbol, 7, mode="lines+markers")
            trace["marker"]["symbol"] = symbols
            trace["text"] = [each and f"{_span(each)}, {each.source}" for each in row]
            style = {"color": colour, "dash": dash, "width": 1.5}
            data.append(trace | {"line": style, "hovertemplate": "%{text}: %{y:.2e}"})
    scale = log_axis("Damage (Miner's sum per record)", min(rates) / 4, max(rates) * 4, ".2e")
    text = (
        "The mean damage that the filling and the forecast take for each wind. An open symbol is a bin with too few "
        "records of its own: it is merged with its neighbours, or filled on the safe side."
    )
    return Plot(id, title, text, data, {"xaxis": _wind_axis(bins), "yaxis": scale}, table="bins")


def _with_gaps(bins: Sequence[WindBin]) -> list[WindBin | None]:
    """No line is to run through winds in which the turbine never has this state."""
    row: list[WindBin | None] = [bins[0]]
    for lower, upper in pairwise(bins):
        row += [upper] if lower.to_m_s == upper.from_m_s else [None, upper]
    return row


def _records_plot(bins: Sequence[WindBin], weld: WeldView) -> Plot:
    id, title, data = "wind-records", "Records per bin", _bars(bins, lambda each: each.records)
    if not data:
        return Plot(id, title, "No record has a wind speed." if weld.gauge_names else weld.why_no_strain)
    shares: dict[float, float] = {}
    for each in bins:
        shares[_middle(each, bins)] = shares.get(_middle(each, bins), 0) + each.climate_share
    speeds, total = sorted(shares), sum(each.records for each in bins)
    data.append(line("Average year", speeds, [shares[speed] * total for speed in speeds], INK, "dot", 1.5))
    layout = _bar_layout(bins, axis("Ten-minute records", hoverformat=".0f", exponentformat="none"))
    text = (
        "The records behind each bin. Where the bars fall short of the line, that wind was measured less than it blows."
    )
    if unmeasured := weld.summary.unmeasured_climate_share:
        text += f" Bins that were never measured hold {percent(unmeasured)} of an average year."
    return Plot(id, title, text, data, layout, table="bins")


def _bars(bins: Sequence[WindBin], height: Callable[[WindBin], float]) -> list[Spec]:
    return [
        {
            "type": "bar",
            "name": name,
            "x": [_middle(each, bins) for each in own],
            "y": numbers([height(each) for each in own]),
            "width": [0.86 * _width(each, bins) for each in own],
            "hovertext": [_span(each) for each in own],
            "hovertemplate": "%{hovertext}: %{y}",
            "marker": {"color": colour, "pattern": hatching(shape, "white", colour)},
        }
        for state, (name, colour, shape, _, _) in _STATES.items()
        if (own := [each for each in bins if each.state == state and height(each) > 0])
    ]


def _bar_layout(bins: Sequence[WindBin], scale: Spec) -> Spec:
    return {"xaxis": _wind_axis(bins), "yaxis": scale | {"rangemode": "nonnegative"}, "barmode": "stack"}


def _wind_axis(bins: Sequence[WindBin]) -> Spec:
    return axis(_WIND, range=[0, max((each.from_m_s or 0) + _width(each, bins) for each in bins)], showgrid=False)


def _width(wind: WindBin, bins: Sequence[WindBin]) -> float:
    """The last bin has no upper edge, and is drawn as wide as the narrowest."""
    closed = [wind] if wind.to_m_s is not None else bins
    return min((each.to_m_s - (each.from_m_s or 0) for each in closed if each.to_m_s is not None), default=2.0)


def _middle(wind: WindBin, bins: Sequence[WindBin]) -> float:
    return (wind.from_m_s or 0) + _width(wind, bins) / 2


def _span(wind: WindBin) -> str:
    return f"{wind.from_m_s:g} m/s and more" if wind.to_m_s is None else f"{wind.from_m_s:g} to {wind.to_m_s:g} m/s"
