"""The dashboard's files, by their names within its folder. A page comes after the files that it links to."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import jinja2

from connectors.dashboard.farm_row import Standing, turbine_folder
from connectors.dashboard.folder import INDEX
from connectors.dashboard.formats import FILTERS
from connectors.dashboard.overview import Overview
from connectors.dashboard.plots import crack, damage, forecast, loads, probability
from connectors.dashboard.plots.calendar import calendar_plot
from connectors.dashboard.plots.design import design_plot
from connectors.dashboard.plots.farm_map import map_plot
from connectors.dashboard.plots.fleet import Signatures, fleet_plot, fleet_ranking
from connectors.dashboard.plots.frequency import frequency_plot
from connectors.dashboard.plots.height import height_plot
from connectors.dashboard.tables import ranking_csv, rows_csv, weld_csvs
from connectors.dashboard.views import WeldView
from pipeline.alerts import Alert
from pipeline.units import iso

_HERE = Path(__file__).parent


@dataclass(frozen=True)
class Site:
    name: str
    version: str
    note: str = ""


@cache
def design_stamp() -> str:
    """Changes with anything of ours, or of Plotly's, that shapes the files."""
    sources = sorted(path for path in _HERE.rglob("*") if path.suffix in (".py", ".html", ".css", ".js"))
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources)) + version("plotly").encode()).hexdigest()[:16]


def asset_files() -> dict[str, bytes]:
    plotly = Path(str(distribution("plotly").locate_file("plotly/package_data/plotly.min.js")))
    return {f"assets/{path.name}": path.read_bytes() for path in (plotly, *sorted((_HERE / "assets").glob("[!.]*")))}


def farm_parts(
    standings: Iterable[Standing],
    places: Mapping[str, tuple[float, float]],
    alerts: Sequence[Alert],
    signatures: Signatures,
    notes: Mapping[str, str],
) -> dict[str, Any]:
    """What the farm's page is made of, its plots among it. `notes` are the turbines' own, from the farm file."""
    overview = Overview(standings, alerts)
    by_load, words = fleet_ranking((standing.summary for standing in overview.ranking), signatures)
    plots = {"map": map_plot(places, overview.ranking), "fleet": fleet_plot(by_load, words)}
    noted = [(overview.worst_by_turbine[turbine], note) for turbine, note in notes.items()]
    return {"overview": overview, "by_load": by_load, "noted": noted, **plots}


def turbine_parts(welds: Sequence[WeldView]) -> dict[str, Any]:
    """What a turbine's page is made of, its plots among it."""
    # Welds on one ring share its gauges and its calendar.
    by_ring = {weld.ring: weld for weld in reversed(welds)}
    rings = [weld for weld in welds if by_ring[weld.ring] is weld]
    polar = [weld for weld in welds if len(weld.summary.measured_by_angle) > 1] or welds[:1]
    return {
        "overview": Overview(weld.standing for weld in welds),
        "welds": welds,
        "weld": max(welds, key=lambda weld: weld.summary.age_years is not None),
        "damage": damage.welds_plot(welds),
        "probability": probability.welds_plot(welds),
        "height": height_plot(welds),
        "frequency": frequency_plot(welds),
        "rings": [
            (weld, damage.ring_plot(weld, f"ring-{index}", f"Damage round the ring: {weld.summary.weld}"))
            for index, weld in enumerate(polar, 1)
        ],
        "calendars": [
            (weld, calendar_plot(weld, f"calendar-{index}", f"Availability by day: {weld.ring}"))
            for index, weld in enumerate([weld for weld in rings if weld.gauge_names] or welds[:1], 1)
        ],
    }


def weld_parts(weld: WeldView) -> dict[str, Any]:
    """What a weld's page is made of, its plots among it."""
    makers = (
        damage.life_plot,
        damage.ring_plot,
        probability.probability_plot,
        probability.history_plot,
        probability.importance_plot,
        crack.depth_plot,
        crack.diagram_plot,
        loads.spectrum_plot,
        design_plot,
        forecast.months_plot,
        forecast.direction_plot,
        calendar_plot,
    )
    plots = {plot.id: plot for plot in (*(make(weld) for make in makers), *loads.wind_plots(weld))}
    return {"weld": weld, "overview": Overview([weld.standing]), "plots": plots}


def farm_files(site: Site, *inputs: Any) -> dict[str, bytes]:
    """`inputs` are those of `farm_parts`."""
    parts = farm_parts(*inputs)
    ranking = parts["overview"].ranking
    by_load = {"fleet.csv": rows_csv(parts["by_load"])} if parts["by_load"] else {}
    return {"welds.csv": ranking_csv(ranking), **by_load, INDEX: _page("farm.html", site, [], ranking, **parts)}


def turbine_files(site: Site, welds: Sequence[WeldView]) -> dict[str, bytes]:
    files = {
        f"{weld.standing.folder}/{name}": content for weld in welds for name, content in _weld_files(site, weld).items()
    }
    parts, turbine = turbine_parts(welds), welds[0].summary.turbine
    ranking = parts["overview"].ranking
    files[f"{turbine_folder(turbine)}/welds.csv"] = ranking_csv(ranking)
    files[welds[0].standing.turbine_page] = _page("turbine.html", site, [(turbine, "")], ranking, **parts)
    return files


def _weld_files(site: Site, weld: WeldView) -> dict[str, bytes]:
    tables, standing = weld_csvs(weld), weld.standing
    trail = [(weld.summary.turbine, standing.turbine_page), (weld.summary.weld, standing.page)]
    return {**tables, INDEX: _page("weld.html", site, trail, [standing], tables=list(tables), **weld_parts(weld))}


def _page(
    template: str, site: Site, trail: list[tuple[str, str]], standings: Sequence[Standing], **parts: Any
) -> bytes:
    """`trail` has the names and pages on the way down from the farm's."""
    times_us = [standing.as_of_us for standing in standings if standing.as_of_us is not None]
    frame = {
        "site": site,
        "trail": [(site.name, INDEX), *trail],
        "root": "../" * (len(trail) + 1) if trail else "",
        "as_of": iso(max(times_us)) if times_us else None,
    }
    return _templates().get_template(template).render(frame | parts).lstrip().encode()


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    templates.filters.update(FILTERS, lookup=lambda summary, key: reduce(getattr, key.split("."), summary))
    templates.globals["filters"] = FILTERS
    return templates
