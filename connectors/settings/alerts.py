"""The `[alerts]` table: the limits of the alarms, and the alerts that are muted."""

from dataclasses import replace
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, StringConstraints

from connectors.settings.model import Moment, Name, NotNegative, Positive, Settings, suggestion
from pipeline.alerts import LEVELS, Alert, Muting
from pipeline.units import DAY_US, iso, to_us


def _known_code(code: str) -> str:
    if code not in LEVELS:
        raise ValueError(f"{code!r} is no alert's code. {suggestion(code, list(LEVELS))}")
    return code


def _false_is_never(limit: Any) -> Any:
    if limit is True:
        raise ValueError("write a number, or false to turn the alarm off")
    return None if limit is False else limit


Limit = Annotated[Positive | None, BeforeValidator(_false_is_never)]


class Mute(Settings):
    """Without `turbine` or `weld`, it holds for all of them."""

    code: Annotated[str, AfterValidator(_known_code)]
    turbine: Name | None = None
    weld: Name | None = None
    until: Moment
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]

    def covers(self, alert: Alert, now_us: int) -> bool:
        """Whether it mutes that alert now. A date holds to that day's end, in UTC."""
        until_us = to_us(self.until)
        in_force = now_us < until_us + DAY_US * (until_us % DAY_US == 0)
        here = self.turbine in (None, alert.turbine) and self.weld in (None, alert.weld)
        return in_force and here and alert.code == self.code


class AlertSettings(Settings):
    life_below_years: NotNegative = 1.0
    stale_after_days: Limit = 7.0
    stale_after_minutes: Limit = None  # if it is left out, that of [kafka] holds
    muted: tuple[Mute, ...] = ()

    def with_muting(self, alert: Alert, now_us: int) -> Alert:
        """The alert, marked if it is muted now."""
        mute = next((mute for mute in self.muted if mute.covers(alert, now_us)), None)
        if mute is None:
            return alert
        return replace(alert, muted=Muting(iso(to_us(mute.until)).removesuffix("T00:00:00Z"), mute.reason))
