"""A study's result as a picture. Needs no display."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from connectors.reports.panels import COLOURS, GUIDE, MeshField, Panel, Series, colour_of, grid
from connectors.reports.result import StudyResult
from connectors.reports.text import number
from pipeline.errors import InputError

FORMATS = (".png", ".svg", ".pdf")


def check_plot_path(path: Path) -> None:
    """Refuse a path that cannot take the picture, before the calculation is spent on it."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: cannot tell the picture's format. End the name with {', '.join(FORMATS)}.")
    if not path.absolute().parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist. Make it, or give another path.")


def write_plot(result: StudyResult, path: Path) -> None:
    rows, columns = grid(len(result.panels))
    figure = Figure(figsize=(max(5.4 * columns, 7.5), 4.4 * rows + 0.4), dpi=120, layout="constrained")
    figure.suptitle(_literal(result.title), fontweight="bold", wrap=True)
    for index, panel in enumerate(result.panels, 1):
        _draw_panel(figure.add_subplot(rows, columns, index), panel)
    if result.warnings:
        more = f" (and {len(result.warnings) - 1} more)" if len(result.warnings) > 1 else ""
        figure.supxlabel(_literal(f"Warning: {result.warnings[0]}{more}"), fontsize=9, color=COLOURS[1], wrap=True)
    try:
        figure.savefig(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Give another path.") from None


def _literal(text: str) -> str:
    """Matplotlib reads what stands between dollar signs as a formula."""
    return text.replace("$", r"\$")


def _draw_panel(axes: Axes, panel: Panel) -> None:
    for index, series in enumerate(panel.series):
        _draw_series(axes, series, colour_of(series, index))
    axes.set(title=_literal(panel.title), xlabel=panel.x_label, ylabel=panel.y_label, axisbelow=True)
    if panel.log_x:
        axes.set_xscale("log", nonpositive="mask")
    if panel.log_y:
        axes.set_yscale("log", nonpositive="mask")
    if panel.field:
        _draw_field(axes, panel.field)
    if panel.window:
        axes.axis(panel.window)
    if panel.to_scale:
        axes.set_aspect("equal", adjustable="box" if panel.window else "datalim")
    _draw_guides(axes, panel)
    _label_ticks(axes, panel)
    if not panel.field:
        axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if any(series.label for series in panel.series):
        axes.legend(loc="upper left" if panel.field else "best", fontsize=9, framealpha=0.85, edgecolor="none")


def _draw_field(axes: Axes, field: MeshField) -> None:
    corners = np.column_stack([field.x, field.y])[np.asarray(field.triangles)]
    mesh = PolyCollection(list(corners), array=field.values, cmap="YlOrRd", edgecolor=(0, 0, 0, 0.3), linewidth=0.2)
    mesh.set_clim(0, field.highest)
    axes.add_collection(mesh)
    axes.figure.colorbar(mesh, ax=axes, label=field.label, extend="max", shrink=0.85)


def _draw_series(axes: Axes, series: Series, colour: str) -> None:
    label, x, y = _literal(series.label) or None, np.asarray(series.x), np.asarray(series.y, dtype=np.float64)
    if series.style == "bars":
        bars = axes.bar([_literal(str(name)) for name in x], np.where(np.isfinite(y), y, 0), color=colour, label=label)
        axes.bar_label(bars, [number(value, 3) for value in y], fontsize=9)
        if len(x) * max(len(str(name)) for name in x) > 55:
            axes.tick_params("x", labelrotation=60)
    elif series.style in ("points", "open-points"):
        face = colour if series.style == "points" else "none"
        axes.plot(x, y, "o", color=colour, markerfacecolor=face, markersize=5, label=label)
    else:
        axes.plot(x, y, "--" if series.style == "dashed" else "-", color=colour, label=label)


def _draw_guides(axes: Axes, panel: Panel) -> None:
    style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8, "color": GUIDE}
    for name, level in panel.levels:
        axes.axhline(level, color=GUIDE, linestyle=":", linewidth=1)
        axes.annotate(_literal(name), (0.5, level), (0, 2), ("axes fraction", "data"), ha="center", **style)
    for name, place in panel.marks:
        axes.axvline(place, color=GUIDE, linestyle=":", linewidth=1)
        axes.annotate(_literal(name), (place, 0.03), (-9, 0), ("data", "axes fraction"), rotation=90, **style)


def _label_ticks(axes: Axes, panel: Panel) -> None:
    """Write numbers in full: an exponent in the corner of an axis is easily missed."""
    named = any(series.style == "bars" for series in panel.series)
    for axis, log in ((axes.xaxis, panel.log_x), (axes.yaxis, panel.log_y))[named:]:
        low, high = sorted(axis.get_view_interval())
        if log and high < 300 * low:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 5, 7)))
            axis.set_minor_formatter(NullFormatter())
        elif log:
            continue
        elif high >= 1e5:
            axes.locator_params(axis="x" if axis is axes.xaxis else "y", nbins=5)
        axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6 if abs(value) < 1e3 else 4)))
