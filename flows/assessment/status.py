"""A farm's latest results and open alerts, from the store. Nothing here may import numba, scipy, pandas or Prefect."""

import time
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

from connectors.settings.audit import settings_changed
from connectors.settings.farm import Farm, Turbine
from connectors.settings.release import version
from connectors.store.assessments import StoredSummary, read_summaries
from connectors.store.frequency import read_days
from connectors.store.intake_alerts import intake_alerts
from connectors.store.known_damage import damage_alarms
from connectors.store.names import safe_name
from connectors.store.store import Store
from flows.assessment.calendar_alarms import life_from_today, silent_files, silent_streams, weld_alarms
from pipeline.alerts import Alert, by_urgency
from pipeline.errors import InputError
from pipeline.reliability.assessment import Summary
from pipeline.units import DAY_US, iso

NOT_ASSESSED = "not assessed yet: run `beachmark replay`"
SETTINGS_CHANGED = "the settings have changed since this assessment: run `beachmark replay`"
LIVE_LEAD_US = DAY_US * 11 // 10  # live data is always ahead of the daily assessment


@dataclass(frozen=True)
class WeldStatus:
    summary: Summary  # with every alert that is open on the weld or its turbine
    warnings: list[str]  # the sentences of those that bear on its numbers
    life_from_today_years: float | None
    stored: StoredSummary | None  # as it was assessed, if it was

    def to_json(self) -> dict[str, Any]:
        return self.summary.to_json() | {"warnings": self.warnings, "life_from_today_years": self.life_from_today_years}


@dataclass(frozen=True)
class Status:
    farm: str
    as_of_us: int | None
    welds: list[WeldStatus]
    turbines: list[dict[str, Any]]
    farm_alerts: list[Alert]  # those that concern no turbine of the farm

    @cached_property
    def by_weld(self) -> dict[tuple[str, str], WeldStatus]:
        """By the ids of the turbine and the weld."""
        return {(weld.summary.turbine, weld.summary.weld): weld for weld in self.welds}

    @property
    def alerts(self) -> list[Alert]:
        """Every open alert once, the most urgent first."""
        return by_urgency([*self.farm_alerts, *(alert for weld in self.welds for alert in weld.summary.alerts)])

    def to_json(self) -> dict[str, Any]:
        return {
            "alerts": list(map(asdict, self.alerts)),
            "as_of": _iso(self.as_of_us),
            "welds": [weld.to_json() for weld in self.welds],
            "farm": self.farm,
            "turbines": self.turbines,
            "warnings": [alert.text for alert in self.farm_alerts],
        }


def newest_data(ends_us: dict[str, int]) -> int | None:
    """Of strain and SCADA. Waves do not count: a hindcast may run on for years."""
    return max((ends_us[kind] for kind in ("strain", "scada") if kind in ends_us), default=None)


def data_ends(store: Store, turbine: Turbine) -> tuple[dict[str, int], list[Alert]]:
    """Where each kind of data ends; or an alarm, since one turbine's damaged state must not hide the others."""
    try:
        return store.turbine(turbine.id).state().ends_us, []
    except InputError as fault:
        text = f"these results are no longer updated: {fault}".replace(str(store.root), "store")
        return {}, [Alert("store_damaged", text)]


def farm_status(farm: Farm, now_us: int | None = None) -> dict[str, Any]:
    """What `status --json` prints."""
    return read_status(farm, now_us).to_json()


def read_status(farm: Farm, now_us: int | None = None) -> Status:
    """The latest results, with the alerts that are open at `now_us`, which is the present by default."""
    now_us = time.time_ns() // 1000 if now_us is None else now_us
    store, letters = Store(farm.store), _dead_letters(farm)
    lost, damage = _lost_messages(farm), damage_alarms(farm.store)
    summaries = [read_summaries(farm.store, turbine.id) for turbine in farm.turbines]
    states = [data_ends(store, turbine) for turbine in farm.turbines]
    dates = [next((entry.as_of_us for entry in stored.values()), None) for stored in summaries]
    farm_date_us, end_us = latest(dates), latest(newest_data(ends_us) for ends_us, _ in states)
    slack_us = 0 if farm.kafka is None else LIVE_LEAD_US
    welds, turbines = [], []
    for turbine, stored, (ends_us, damaged), as_of_us in zip(farm.turbines, summaries, states, dates, strict=True):
        behind = _left_behind(as_of_us, farm_date_us, end_us, slack_us)
        damaged = [damage.pop(folder)] if (folder := safe_name(turbine.id)) in damage else damaged
        doubts = damaged or behind + silent_streams(farm, turbine, ends_us, now_us)
        doubts += intake_alerts(store.turbine(turbine.id), now_us)
        doubts += [letters.pop(turbine.id)] if turbine.id in letters else []
        doubts += [alarm for alarm in lost if alarm.turbine == turbine.id]
        by_today = silent_files(farm, turbine, ends_us, now_us) + _earlier_version(stored.values())
        welds += _welds(farm, turbine, stored, doubts, by_today, now_us)
        times = {"as_of": as_of_us, "newest_data": newest_data(ends_us), "newest_strain": ends_us.get("strain")}
        dated = {name: _iso(time_us) for name, time_us in times.items()}
        frequency_hz = read_days(store.turbine(turbine.id)).recent_hz
        turbines.append({"turbine": turbine.id, **dated, "first_frequency_hz": frequency_hz})
    own = [*_other_date(farm_date_us, end_us, slack_us), *letters.values(), *damage.values()]
    own += [alarm for alarm in lost if alarm.turbine is None]
    return Status(farm.name, farm_date_us, welds, turbines, [farm.alerts.with_muting(alert, now_us) for alert in own])


def short_lives(status: Status, years: float) -> list[str]:
    """A line for each weld whose life from today is below `years`, or not known: an alarm must not pass over those."""
    lives = {f"{weld.summary.turbine} {weld.summary.weld}": weld.life_from_today_years for weld in status.welds}
    return [
        f"{name}: the remaining life is "
        + ("not known" if life is None else f"{life:.1f} years from today, below {years:g}")
        for name, life in lives.items()
        if life is None or life < years
    ]


def _welds(
    farm: Farm,
    turbine: Turbine,
    stored: dict[str, StoredSummary],
    doubts: list[Alert],
    by_today: list[Alert],
    now_us: int,
) -> list[WeldStatus]:
    """The turbine's welds, each with its own alerts and the turbine's.

    Alerts `by_today` say nothing against the stored numbers, so they stay out of the sentences beside those.
    """
    not_assessed = NOT_ASSESSED if farm.kafka is None else f"{NOT_ASSESSED}, or let `beachmark stream` run"
    welds = []
    for weld in turbine.welds:
        if entry := stored.get(weld.id):
            summary, as_of_us = entry.summary, entry.as_of_us
        else:
            summary = Summary(turbine.id, weld.id, alerts=[Alert("no_result", not_assessed, weld=weld.id)])
            as_of_us = None
        changed = entry is not None and settings_changed(entry.settings, farm, turbine, weld)
        on_numbers = [Alert("not_current", SETTINGS_CHANGED, weld=weld.id)] * changed + doubts + summary.alerts
        alarms = [replace(alarm, weld=weld.id) for alarm in weld_alarms(farm, summary, as_of_us, now_us)]
        placed = (replace(alert, turbine=turbine.id) for alert in on_numbers + alarms + by_today)
        alerts = by_urgency(farm.alerts.with_muting(alert, now_us) for alert in placed)
        life = life_from_today(summary, as_of_us, now_us)
        welds.append(WeldStatus(replace(summary, alerts=alerts), [alert.text for alert in on_numbers], life, entry))
    return welds


def _earlier_version(stored: Iterable[StoredSummary]) -> list[Alert]:
    """Another version's lives may be too long: a later one corrects what is wrong in them."""
    return [
        Alert("not_current", f"these results are of Beachmark {other}, and may change: run `beachmark replay`")
        for other in sorted({entry.version for entry in stored} - {version()})
    ]


def _left_behind(as_of_us: int | None, farm_date_us: int | None, end_us: int | None, slack_us: int) -> list[Alert]:
    """Of a turbine that the last assessment passed over. An inspection may date another beyond the data's end."""
    if as_of_us is None or farm_date_us is None or end_us is None or as_of_us >= min(farm_date_us, end_us) - slack_us:
        return []
    text = f"these results are of {iso(as_of_us)}, older than the farm's: run `beachmark assess`"
    return [Alert("not_current", text, since=iso(as_of_us))]


def _other_date(as_of_us: int | None, end_us: int | None, slack_us: int) -> list[Alert]:
    if as_of_us is None or end_us is None or 0 <= end_us - as_of_us <= slack_us:
        return []
    if as_of_us < end_us:
        text = f"the data runs on to {iso(end_us)}, after this assessment; `beachmark assess` takes it in"
        return [Alert("not_current", text, since=iso(as_of_us))]
    text = f"the data ends at {iso(end_us)}; the time from then to the assessment's date is estimated"
    return [Alert("assessment_date", text, since=iso(end_us))]


def _lost_messages(farm: Farm) -> list[Alert]:
    if not (farm.store / "_kafka").exists():
        return []
    from flows.live.lost_messages import lost_message_alarms

    return lost_message_alarms(farm)


def _dead_letters(farm: Farm) -> dict[str, Alert]:
    if not (farm.store / "dead_letters").exists():
        return {}
    from connectors.store.dead_letters import dead_letter_warnings

    return {turbine: Alert("messages_unused", text) for turbine, text in dead_letter_warnings(farm.store).items()}


def latest(times_us: Iterable[int | None]) -> int | None:
    return max((time_us for time_us in times_us if time_us is not None), default=None)


def _iso(time_us: int | None) -> str | None:
    return None if time_us is None else iso(time_us)
