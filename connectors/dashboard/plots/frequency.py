"""The first frequency over time."""

from collections.abc import Sequence

import numpy as np

from connectors.dashboard.plots.figure import BLUE, GREY, RED, Plot, axis, line, numbers, points
from connectors.dashboard.views import WeldView
from pipeline.frequency.days import WINDOW_DAYS
from pipeline.units import iso

_TITLE = "First frequency"
_LEAST_REACH = 0.02  # of the axis on each side, so that the scatter of sound days does not look like a change


def frequency_plot(welds: Sequence[WeldView]) -> Plot | None:
    """Plots the turbine's daily values against their baseline. A turbine without sensors has no such plot."""
    days, trend = welds[0].frequency, welds[0].frequency_trend
    if not any(weld.gauge_names for weld in welds):
        return None
    if not len(days.start_us):
        return Plot("frequency", _TITLE, "No record of a ring or an accelerometer shows the tower's first mode.")
    dates = days.start_us.astype("datetime64[us]").astype("datetime64[D]")
    damping = [f"{ratio:.1%}" if np.isfinite(ratio) else "not known" for ratio in days.damping_ratio.tolist()]
    hover = "%{y:.4f} Hz, damping %{text}, from %{customdata} records<extra></extra>"
    details = {"text": damping, "customdata": numbers(days.records), "hovertemplate": hover}
    data = [points("Each day", dates.astype(str).tolist(), days.frequency_hz, BLUE, "circle", 4, **details)]
    usual = trend.baseline_hz if trend else float(np.median(days.frequency_hz))
    ends = [str(dates[0] - 1), str(dates[-1] + 1)]
    if trend:
        data.append(line("Baseline", ends, [usual] * 2, GREY, "dash", 1.5, hoverinfo="skip"))
    if trend and trend.shifted_us is not None:
        data.append(line("Shifted", [iso(trend.shifted_us), ends[1]], [trend.frequency_hz] * 2, RED, hoverinfo="skip"))
    low, high = np.quantile(days.frequency_hz, (0.01, 0.99), method="nearest").tolist()
    levels = [low, high, usual, days.recent_hz or usual]
    reach = [min(levels) - _LEAST_REACH * usual, max(levels) + _LEAST_REACH * usual]
    layout = {
        "xaxis": axis("Day (UTC)", type="date", range=ends, hoverformat="%Y-%m-%d", showgrid=False),
        "yaxis": axis("Frequency, Hz", range=reach),
        "hovermode": "x unified",
    }
    text = (
        f"The side-to-side mode, as the median of each day's records; {days.recent_hz:.4g} Hz of late. Tide and "
        f"temperature move it a little. A shift that lasts for {WINDOW_DAYS} days, as after scour, opens an alarm."
    )
    return Plot("frequency", _TITLE, text, data, layout)
