"""The one type for all that a user should know, from whichever step found it, and the table of its codes.

Codes are stable: programs act on them. `docs/alerts.md` gives the meaning and the remedy of each.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

Level = Literal["alarm", "warning", "note"]  # act; a number may be wrong; good to know

URGENCY: dict[Level, int] = {"alarm": 2, "warning": 1, "note": 0}

LEVELS: dict[str, Level] = {
    # The verdict
    "life_short": "alarm",
    "inspection_overdue": "alarm",
    "no_result": "alarm",
    "probably_failed": "alarm",
    "crack_failed": "alarm",
    "findings_conflict": "alarm",
    "known_crack": "warning",
    "unexpected_crack": "warning",
    "inspection_plan": "warning",
    "inspection_unused": "warning",
    "design_check": "warning",
    "design_load": "warning",
    "crack_model": "warning",
    "inspection_model": "warning",
    "inexact_probability": "warning",
    "extrapolated": "note",
    # The loads
    "short_data": "warning",
    "unmeasured_climate": "warning",
    "wind_climate": "warning",
    "no_scada": "warning",
    "often_parked": "warning",
    "load_change": "warning",
    "scada_suspect": "warning",
    "commissioning_date": "warning",
    "strain_gaps": "note",
    # The structure
    "frequency_change": "alarm",
    "accelerometer": "warning",
    "lever_arm": "warning",
    # The sensors
    "unit_suspect": "warning",
    "gauge_fault": "warning",
    "gauge_step": "warning",
    "gauge_drift": "warning",
    "gauge_gain": "warning",
    "temperature": "warning",
    "slow_sampling": "warning",
    "not_zeroed": "warning",
    # Files and messages
    "stale_data": "alarm",
    "messages_lost": "alarm",
    "messages_unused": "warning",
    "file_unused": "warning",
    "file_remark": "warning",
    "clock": "warning",
    # The store
    "store_damaged": "alarm",
    "history_missing": "warning",
    "earlier_settings": "warning",
    "not_current": "warning",
    "earlier_warning": "warning",
    "assessment_date": "note",
}


@dataclass(frozen=True)
class Muting:
    until: str
    reason: str


@dataclass(frozen=True)
class Alert:
    """What was seen, what it does to the life, and what to do, in `text`.

    Whoever finds it gives the code, the text and, where it is known, `since` as ISO text. The assessment adds the
    turbine, and the weld unless the alert is of the turbine's data.
    """

    code: str
    level: Level = field(init=False)
    turbine: str | None = field(default=None, kw_only=True)
    weld: str | None = field(default=None, kw_only=True)
    since: str | None = field(default=None, kw_only=True)
    text: str
    muted: Muting | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        # A later version's code, met in a shared store, must not hide the other alerts.
        object.__setattr__(self, "level", LEVELS.get(self.code, "warning"))

    def __str__(self) -> str:
        place = " ".join(filter(None, (self.turbine, self.weld)))
        return f"{self.level} {self.code}{place and f' at {place}'}: {self.text}"

    def calls_for(self, level: Level) -> bool:
        """Whether it is of that level or above, and not muted."""
        return self.muted is None and URGENCY[self.level] >= URGENCY[level]

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Alert":
        """The level is today's for that code, whatever was stored."""
        return cls(stored["code"], stored["text"], **{key: stored[key] for key in ("turbine", "weld", "since")})


def by_urgency(alerts: Iterable[Alert]) -> list[Alert]:
    """Each alert once: alarms, warnings and notes, and then the muted ones; otherwise in the order given."""
    return sorted(dict.fromkeys(alerts), key=lambda alert: (alert.muted is not None, -URGENCY[alert.level]))
