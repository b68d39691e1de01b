"""A study's result as Plotly's figure, for notebooks."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from plotly.colors import sample_colorscale
from plotly.graph_objects import Bar, Figure, Scatter
from plotly.subplots import make_subplots

from connectors.reports.panels import GUIDE, MeshField, Panel, Series, colour_of, grid

_SHADES = 12  # of a mesh; Plotly fills a whole trace in one colour


def study_figure(title: str, panels: Sequence[Panel], warnings: Sequence[str]) -> Figure:
    """The panels that `beachmark study --plot` draws."""
    rows, columns = grid(len(panels))
    figure = make_subplots(rows, columns, subplot_titles=[_literal(panel.title) for panel in panels])
    for index, panel in enumerate(panels):
        _draw_panel(figure, panel, index, {"row": index // columns + 1, "col": index % columns + 1})
    warning = f"<br><sup>Warning: {_literal(warnings[0])}</sup>" if warnings else ""
    return figure.update_layout(template="plotly_white", title=_literal(title) + warning, height=400 * rows + 100)


def _literal(text: str) -> str:
    """Plotly obeys tags in a text."""
    return escape(text, quote=False)


def _draw_panel(figure: Figure, panel: Panel, index: int, place: dict[str, int]) -> None:
    traces = _field(panel.field) if panel.field else []
    traces += [_trace(series, colour_of(series, order)) for order, series in enumerate(panel.series)]
    for trace in traces:
        figure.add_trace(trace.update(legendgroup=str(index)), **place)
    guide: dict[str, Any] = {"line": {"color": GUIDE, "dash": "dot", "width": 1}, **place}
    for name, level in panel.levels:
        figure.add_hline(level, label={"text": _literal(name), "font": {"size": 10}}, **guide)
    for name, position in panel.marks:
        figure.add_vline(position, label={"text": _literal(name), "font": {"size": 10}}, **guide)
    window = panel.window
    figure.update_xaxes(title=panel.x_label, type="log" if panel.log_x else None, range=window and window[:2], **place)
    figure.update_yaxes(title=panel.y_label, type="log" if panel.log_y else None, range=window and window[2:], **place)
    if panel.to_scale:
        figure.update_yaxes(scaleanchor=f"x{index + 1 if index else ''}", **place)


def _trace(series: Series, colour: str) -> Bar | Scatter:
    shared = {"y": np.asarray(series.y, np.float64), "name": _literal(series.label), "showlegend": bool(series.label)}
    if series.style == "bars":
        return Bar(x=[_literal(str(name)) for name in np.asarray(series.x)], marker_color=colour, **shared)
    if series.style in ("points", "open-points"):
        marker = {"color": colour, "symbol": "circle" if series.style == "points" else "circle-open"}
        return Scatter(x=np.asarray(series.x), mode="markers", marker=marker, **shared)
    line = {"color": colour, "dash": "dash" if series.style == "dashed" else "solid"}
    return Scatter(x=np.asarray(series.x), mode="lines", line=line, **shared)


def _field(field: MeshField) -> list[Bar | Scatter]:
    """A trace of filled triangles for each shade, which hovering names."""
    shades = (np.asarray(field.values) / field.highest * _SHADES).astype(int).clip(0, _SHADES - 1)
    rings, step, traces = np.asarray(field.triangles)[:, [0, 1, 2, 0]], field.highest / _SHADES, []
    for shade, colour in enumerate(sample_colorscale("YlOrRd", _SHADES)):
        corners = rings[shades == shade]
        x, y = (
            np.c_[np.asarray(axis)[corners], np.full(len(corners), math.nan)].ravel() for axis in (field.x, field.y)
        )
        style = {"fill": "toself", "fillcolor": colour, "line": {"color": "rgba(0,0,0,0.3)", "width": 0.3}}
        name = f"{field.label}: from {shade * step:.3g}"
        traces.append(Scatter(x=x, y=y, mode="lines", name=name, showlegend=False, hoverlabel_namelength=-1, **style))
    return traces
