"""The alarms that the passing of time opens, with no new data: silent sources, short lives, overdue inspections."""

from connectors.settings.farm import Farm, Turbine
from pipeline.alerts import Alert
from pipeline.reliability.assessment import Summary
from pipeline.reliability.quantity_words import duration
from pipeline.units import DAY_US, SECOND_US, YEAR_DAYS, YEAR_US, iso

_SOURCES = {"strain": "strain", "scada": "SCADA", "metocean": "wave data"}


def life_from_today(summary: Summary, as_of_us: int | None, now_us: int) -> float | None:
    """The headline life, less the whole days since its assessment: a weld ages whether data comes or not."""
    life = summary.remaining_life_years.reliability
    if life is None or as_of_us is None:
        return None
    return max(life - max(now_us // DAY_US - as_of_us // DAY_US, 0) / YEAR_DAYS, 0.0)


def weld_alarms(farm: Farm, summary: Summary, as_of_us: int | None, now_us: int) -> list[Alert]:
    """`life_short` and `inspection_overdue`, by today's date."""
    alarms, limit = [], farm.alerts.life_below_years
    life, today = summary.remaining_life_years.reliability, life_from_today(summary, as_of_us, now_us)
    if life is not None and today is not None and as_of_us is not None and today < limit:
        then = f" ({life:.1f} on {iso(as_of_us)[:10]})" * (life - today >= 0.05)
        text = (
            f"the remaining life, counted from today, is {today:.1f} years{then}, under the limit of {limit:g}. "
            "Inspect the weld, and record the result in the farm file"
        )
        if (later := summary.remaining_life_years.reliability_with_full_year or 0) - (life - today) >= limit:
            text += f". Short data is the cause: a full year of the same loads would give {later:.0f} years"
        alarms.append(Alert("life_short", text, since=iso(as_of_us + round(max(life - limit, 0) * YEAR_US))))
    if (due := summary.next_inspection) and due <= iso(now_us)[:10]:
        text = (
            f"an inspection was due by {due}; from then on the failure probability may be above its target. "
            "Inspect the weld, and record the result in the farm file"
        )
        alarms.append(Alert("inspection_overdue", text, since=f"{due}T00:00:00Z"))
    return alarms


def silent_streams(farm: Farm, turbine: Turbine, ends_us: dict[str, int], now_us: int) -> list[Alert]:
    """`stale_data` for the strain and SCADA of a live farm, judged in minutes."""
    if farm.kafka is None:
        return []
    own = "stale_after_minutes" in farm.alerts.model_fields_set
    minutes = farm.alerts.stale_after_minutes if own else farm.kafka.stale_after_minutes
    if minutes is None:
        return []
    remedy = "check the gateway and `beachmark stream`"
    never = [Alert("stale_data", f"stale data: no strain has come yet; {remedy}")]
    return never * (turbine.strain is not None and "strain" not in ends_us) + [
        Alert(
            "stale_data",
            f"stale data: the newest {_SOURCES[kind]} ended at {iso(ends_us[kind])}, "
            f"{duration((now_us - ends_us[kind]) / YEAR_US)} ago; {remedy}",
            since=iso(ends_us[kind]),
        )
        for kind in ("strain", "scada")
        if kind in turbine.sources and now_us - ends_us.get(kind, now_us) > minutes * 60 * SECOND_US
    ]


def silent_files(farm: Farm, turbine: Turbine, ends_us: dict[str, int], now_us: int) -> list[Alert]:
    """`stale_data` for the sources that are judged in days: all in a farm of files, and the waves in a live one."""
    if (days := farm.alerts.stale_after_days) is None:
        return []
    return [
        Alert(
            "stale_data",
            f"stale data: the newest {name} ended at {iso(ends_us[kind])}, over {days:g} days ago, so a change in the "
            "loads would go unseen. Bring in newer data; for an old archive or a finished campaign, set "
            "stale_after_days = false in [alerts]",
            since=iso(ends_us[kind]),
        )
        for kind, name in _SOURCES.items()
        if kind in turbine.sources
        and (farm.kafka is None or kind == "metocean")
        and now_us - ends_us.get(kind, now_us) > days * DAY_US
    ]
