"""Publish: the dashboard, from the stored assessments."""

import hashlib
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import orjson

from connectors.dashboard import pages
from connectors.dashboard.farm_row import Standing, changes
from connectors.dashboard.folder import INDEX, writing
from connectors.dashboard.tables import artifact_row
from connectors.dashboard.views import WeldView, weld_view
from connectors.settings.farm import Farm, Turbine
from connectors.settings.release import version
from connectors.store.assessments import LifeHistory, read_assessment, read_life_history
from connectors.store.frequency import read_days
from connectors.store.store import Store
from flows.assessment.frequency import changes_us
from flows.assessment.status import Status, read_status
from pipeline.frequency.days import frequency_trend
from pipeline.reliability.assessment import Summary, WeldAssessment
from pipeline.reliability.loads.results import LoadSignature

logger = logging.getLogger(__name__)

_Seen = tuple[Standing, LoadSignature | None]  # what the farm's page needs of a weld


def publish(farm: Farm) -> Path:
    """Bring the dashboard up to date, and give its first page. A file that would not change is left alone."""
    site, design = pages.Site(farm.name, version(), farm.note), pages.design_stamp()
    seen: list[_Seen] = []
    # The store is read under the lock, so that the last of two publishers writes the newest results.
    with writing(farm.dashboard) as folder:
        folder.update("assets", design, pages.asset_files)
        status = read_status(farm)
        for turbine in farm.turbines:  # one at a time, so that a large farm's plots are never in memory together
            welds = weld_views(farm, turbine, status)
            folder.update(f"turbine {turbine.id}", _stamp(design, site, welds), pages.turbine_files, site, welds)
            seen += map(_seen, welds)
        whole = (site, *_farm_inputs(farm, seen, status))
        folder.update("farm", _stamp(design, *whole), pages.farm_files, *whole)
    return farm.dashboard / INDEX


def farm_table(farm: Farm) -> list[dict[str, Any]]:
    """The farm page's table, the most urgent weld first, rounded for reading."""
    return [artifact_row(standing) for standing in farm_page_parts(farm, read_status(farm))["overview"].ranking]


def farm_page_parts(farm: Farm, status: Status) -> dict[str, Any]:
    """What the farm's page is made of, with no file written."""
    seen = [_seen(weld) for turbine in farm.turbines for weld in weld_views(farm, turbine, status)]
    return pages.farm_parts(*_farm_inputs(farm, seen, status))


def _seen(weld: WeldView) -> _Seen:
    return weld.standing, weld.detail.loads.signature


def _farm_inputs(farm: Farm, seen: list[_Seen], status: Status) -> tuple[Any, ...]:
    signatures: dict[str, dict[str, LoadSignature | None]] = {}
    for standing, signature in seen:
        signatures.setdefault(standing.summary.turbine, {})[standing.summary.weld] = signature
    places = {
        turbine.id: (turbine.latitude, turbine.longitude)
        for turbine in farm.turbines
        if turbine.latitude is not None and turbine.longitude is not None
    }
    notes = {turbine.id: turbine.note for turbine in farm.turbines if turbine.note.strip()}
    return [standing for standing, _ in seen], places, status.farm_alerts, signatures, notes


def weld_views(farm: Farm, turbine: Turbine, status: Status) -> list[WeldView]:
    """What the pages of a turbine's welds are made from. The status adds the alerts that no stored result can hold."""
    assessment = read_assessment(farm.store, turbine.id)
    results = {each.summary.weld: each for each in assessment.welds} if assessment else {}
    histories = _histories(farm, turbine.id, assessment.as_of_us) if assessment else {}
    views = []
    for weld in turbine.welds:
        result = results.get(weld.id) or WeldAssessment(Summary(turbine.id, weld.id))
        summary = replace(result.summary, alerts=status.by_weld[turbine.id, weld.id].summary.alerts)
        history, standing, made_by = histories.get(weld.id), Standing(summary, None), None
        if assessment and weld.id in results:
            earlier = (history.as_of_us, history.life_years) if history else ([], [])
            moves = changes(assessment.as_of_us, standing.life_years, *earlier)
            standing, made_by = Standing(summary, assessment.as_of_us, *moves), assessment.version
        views.append(weld_view(turbine, weld, standing, result.detail, history, made_by))
    days = read_days(Store(farm.store).turbine(turbine.id))
    trend = frequency_trend(days, changes_us(turbine))
    return [replace(view, frequency=days, frequency_trend=trend) for view in views]


def _histories(farm: Farm, turbine_id: str, until_us: int) -> dict[str, LifeHistory]:
    try:
        return read_life_history(farm.store, turbine_id, until_us)
    except (OSError, ValueError) as error:  # today's results are worth showing without it
        logger.warning(
            "%s: its earlier assessments cannot be read, and are left out of the dashboard: %s", turbine_id, error
        )
        return {}


def _stamp(*inputs: object) -> str:
    return hashlib.sha256(orjson.dumps(inputs, option=orjson.OPT_SERIALIZE_NUMPY)).hexdigest()[:16]
