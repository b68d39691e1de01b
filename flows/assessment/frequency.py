"""Watches a turbine's first frequency: stores its days, and raises the alarm on a lasting shift."""

from dataclasses import replace

from connectors.settings.farm import Turbine
from connectors.store.frequency import days_from_records, write_days
from connectors.store.store import TurbineStore
from pipeline.alerts import Alert
from pipeline.frequency.days import Trend, frequency_trend
from pipeline.reliability.assessment import WeldAssessment
from pipeline.units import iso, to_us


def watch_frequency(
    store: TurbineStore, turbine: Turbine, as_of_us: int, welds: list[WeldAssessment]
) -> list[WeldAssessment]:
    """Brings the table `frequency` up to date, and gives the welds with the turbine's alarm, if one is open."""
    days = days_from_records(store, [spot.id for spot in turbine.measured_spots], as_of_us)
    write_days(store, days)
    trend = frequency_trend(days, changes_us(turbine))
    if trend is None or trend.shifted_us is None:
        return welds
    since = iso(trend.shifted_us)
    alarm = Alert("frequency_change", _text(trend, since, turbine), turbine=turbine.id, since=since)
    return [replace(weld, summary=replace(weld.summary, alerts=[alarm, *weld.summary.alerts])) for weld in welds]


def changes_us(turbine: Turbine) -> list[int]:
    return [to_us(change.date) for change in turbine.changes]


def _text(trend: Trend, since: str, turbine: Turbine) -> str:
    seen = (
        f"the first frequency has {'fallen' if trend.fall > 0 else 'risen'} by {abs(trend.fall):.1%} since "
        f"{since[:10]}, from {trend.baseline_hz:.4g} to {trend.frequency_hz:.4g} Hz"
    )
    if trend.fall > 0:
        causes = f"Scour, a slipping joint, a large crack or added mass lowers it{_scour(trend, turbine)}. The loads "
        causes += "may rise with it: inspect the foundation and the joints"
    else:
        causes = "Stiffer soil or less mass raises it, and so does a slow clock in the logger. Check that it stays "
        causes += "clear of the rotor's harmonics"
    return f"{seen}. {causes}. If the cause is known and harmless, declare its date under `changes`"


def _scour(trend: Trend, turbine: Turbine) -> str:
    if turbine.structure is None or turbine.structure.seabed_m is None:
        return ""
    from pipeline.structure.beam import scour_for_fall  # brings in scipy

    depth_m = scour_for_fall(turbine.structure.build(), trend.fall)
    if depth_m is None:
        return "; by the beam model, no scour that the pile would survive is enough"
    return f"; by the beam model, {depth_m:.1f} m of scour would explain it"
