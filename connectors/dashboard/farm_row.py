"""How a weld stands against its design life, and how that has moved: a row of the farm's table."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from connectors.reports.place_words import ENDS, PLACES
from connectors.store.names import safe_name
from pipeline.alerts import Alert
from pipeline.reliability.assessment import Place, Summary
from pipeline.units import DAY_US, YEAR_DAYS, YEAR_US, iso, to_us

MONTH_DAYS = 30

Level = Literal["act", "short", "unknown", "ok"]

_NOT_ASSESSED = {"no_data": "No data", "no_damage": "No damage measured", "not_converged": "Not converged"}


@dataclass(frozen=True)
class Change:
    years: float
    days: int  # since the assessment that it is compared with

    @property
    def is_a_drop(self) -> bool:
        """More than half a year beyond what the time that has passed took."""
        return self.years + self.days / YEAR_DAYS < -0.5


@dataclass(frozen=True)
class Standing:
    summary: Summary
    as_of_us: int | None
    since_day: Change | None = None
    since_month: Change | None = None

    @property
    def life_years(self) -> float | None:
        return self.summary.remaining_life_years.reliability

    @property
    def design_left_years(self) -> float | None:
        """Negative once the design life is over."""
        design, age = self.summary.design_life_years, self.summary.age_years
        return None if design is None or age is None else design - age

    @property
    def margin_years(self) -> float | None:
        """By how much the remaining life outlasts what is left of the design life."""
        life, left = self.life_years, self.design_left_years
        return None if life is None or left is None else life - max(left, 0)

    @property
    def level(self) -> Level:
        # A gauge that measures nothing must not show as a sound weld.
        if self.life_years is None or self.summary.reliability.status == "no_damage":
            return "unknown"
        if self.life_years < 1 or self._has("life_short", "inspection_overdue"):
            return "act"
        return "short" if (self.margin_years or 0) < 0 or self._has("design_check") else "ok"

    def _has(self, *codes: str) -> bool:
        """Muting stops the notices, and leaves the standing as it is."""
        return any(alert.code in codes for alert in self.summary.alerts)

    @property
    def verdict(self) -> str:
        match self.level:
            case "unknown" if self.as_of_us is None:
                return "Not assessed"
            case "unknown":
                return _NOT_ASSESSED.get(self.summary.reliability.status, "Not assessed")
            case "act" if self.summary.reliability.status == "contradictory":
                return "Findings conflict"
            case "act" if not self.life_years and self.by_single_life:
                return "No life left"
            case "act" if (self.life_years or 0) < 1:
                return "Under a year left" if self.life_years else "Risk above target"
            case "act":
                return "Inspection overdue" if self._has("inspection_overdue") else "Life under the limit"
            case "short":
                return "Short of design life" if (self.margin_years or 0) < 0 else "Fails design check"
        return "In extended life" if (self.design_left_years or 0) < 0 else "Reaches design life"

    @property
    def by_single_life(self) -> bool:
        """Whether a calculation on design values gives the headline, and not the probability."""
        return self.summary.governing.model not in (None, "probability")

    @staticmethod
    def words(place: Place, dated: bool = True) -> tuple[str, str]:
        """A place's name, and what ends its life. Both are empty where no place is known."""
        name = PLACES.get(place.place or "", "")
        return f"{name} of {place.date}" if dated and place.date else name, ENDS.get(place.model or "", "")

    @property
    def needs_attention(self) -> bool:
        return self.level in ("act", "short")

    @property
    def open_alerts(self) -> list[Alert]:
        """The alarms and warnings that are not muted."""
        return [alert for alert in self.summary.alerts if alert.calls_for("warning")]

    @property
    def is_warned(self) -> bool:
        return bool(self.open_alerts)

    @property
    def has_alarm(self) -> bool:
        return any(alert.calls_for("alarm") for alert in self.summary.alerts)

    @property
    def earned_years(self) -> float | None:
        """What the inspections have added to the life, if anything."""
        without = self.summary.remaining_life_years.reliability_without_inspections
        if self.summary.reliability.model != "inspections" or self.life_years is None or without is None:
            return None
        return self.life_years - without if self.life_years > without + 0.05 else None

    @property
    def inspection_is_due(self) -> bool:
        return self._has("inspection_overdue")

    @property
    def is_silent(self) -> bool:
        """Whether its gauges gave nothing in the day before the assessment."""
        until = self.summary.strain_until
        return until is not None and self.as_of_us is not None and until < iso(self.as_of_us - DAY_US)

    @property
    def measured_years(self) -> float | None:
        """The time that was counted. Availability alone would call one good hour perfect."""
        summary = self.summary
        if summary.availability is None or summary.strain_from is None or self.as_of_us is None:
            return None
        return summary.availability * (self.as_of_us - to_us(datetime.fromisoformat(summary.strain_from))) / YEAR_US

    @property
    def turbine_page(self) -> str:
        return f"{turbine_folder(self.summary.turbine)}/index.html"

    @property
    def folder(self) -> str:
        return f"{turbine_folder(self.summary.turbine)}/{safe_name(self.summary.weld)}"

    @property
    def page(self) -> str:
        return f"{self.folder}/index.html"


def turbine_folder(turbine_id: str) -> str:
    return f"turbines/{safe_name(turbine_id)}"


def ranked(standings: Iterable[Standing]) -> list[Standing]:
    """The most urgent first: by level, then by life, then by failure probability. Welds without a result are last."""

    def urgency(standing: Standing) -> tuple[int, float, float]:
        level = ("act", "short", "ok", "unknown").index(standing.level)
        return level, standing.life_years or 0, -(standing.summary.reliability.annual_pf or 0)

    return sorted(standings, key=urgency)


def worst_by_turbine(ranking: Iterable[Standing]) -> dict[str, Standing]:
    """Give each turbine's most urgent weld. One without a result is worse than a sound one."""
    worst: dict[str, Standing] = {}
    for standing in ranking:
        known = worst.setdefault(standing.summary.turbine, standing)
        if known.level == "ok" and standing.level == "unknown":
            worst[standing.summary.turbine] = standing
    return worst


def changes(
    as_of_us: int, life_years: float | None, times_us: Sequence[int], lives_years: Sequence[float | None]
) -> tuple[Change | None, Change | None]:
    """The change in life since the last assessment at least a day old, and since the last at least a month old."""
    today = as_of_us // DAY_US

    def since(days: int) -> Change | None:
        index = bisect_right(times_us, today - days, key=lambda time_us: time_us // DAY_US) - 1
        if index < 0 or life_years is None or (earlier := lives_years[index]) is None:
            return None
        return Change(life_years - earlier, today - times_us[index] // DAY_US)

    last = since(1)
    return last if last and last.days < MONTH_DAYS else None, since(MONTH_DAYS)
