"""The dashboard's plots as Plotly's own figures, for notebooks."""

from collections.abc import Iterator, Mapping
from typing import Any

from plotly.graph_objects import Figure

from connectors.dashboard.plots.figure import Plot, label
from pipeline.errors import InputError

_TITLE_HEIGHT, _LEGEND_HEIGHT = 60, 60
_NAMES = {"whole-life": "damage", "crack-depth": "crack"}  # on the page, those names are the ids of sections


def plotly_figure(parts: Mapping[str, Any], name: str) -> Figure:
    """The plot of that name among a page's parts. The page's own title and legend are put into the figure."""
    plots = {_NAMES.get(plot.id, plot.id): plot for plot in _plots_in(parts)}
    if name not in plots:
        raise InputError(f"there is no figure {name!r}. Known here: {', '.join(plots)}.")
    plot = plots[name]
    if not plot.data:
        raise InputError(f"the figure {name!r} has nothing to show. {plot.text}")
    figure = Figure([trace | {"showlegend": "name" in trace} for trace in plot.data], plot.layout)
    return figure.update_layout(
        template="plotly_white",
        title=label(plot.title),
        height=plot.height + _TITLE_HEIGHT + _LEGEND_HEIGHT,
        margin={"t": _TITLE_HEIGHT},
        legend={"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "traceorder": "normal"},
    )


def _plots_in(part: Any) -> Iterator[Plot]:
    if isinstance(part, Plot):
        yield part
    elif isinstance(part, Mapping | list | tuple):
        for each in part.values() if isinstance(part, Mapping) else part:
            yield from _plots_in(each)
