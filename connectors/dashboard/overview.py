"""What the welds of a farm, or of one turbine, come to together."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from statistics import fmean

from connectors.dashboard.farm_row import Standing, ranked, worst_by_turbine
from pipeline.alerts import Alert, by_urgency

_FIGURE = re.compile(r"(?<![\w.])\d[\d.]*")  # not the digits in a name
_COUNTED = {
    "Risk above target": "with risk above target",
    "No life left": "with no life left",
    "Findings conflict": "with findings in conflict",
    "Under a year left": "with under a year left",
    "Inspection overdue": "with an inspection overdue",
    "Life under the limit": "with a life under the limit",
    "Fails design check": "failing the design check",
    "Short of design life": "short of design life",
    "Reaches design life": "will reach design life",
    "In extended life": "in extended life",
}


@dataclass(frozen=True)
class AlertGroup:
    """One kind of alert, as its most urgent weld has it. A place is a name and its page; the farm has none."""

    alert: Alert
    same: list[tuple[str, str]] = field(default_factory=list)  # the places with that very text
    alike: list[tuple[str, str]] = field(default_factory=list)  # those whose text differs in its figures


class Overview:
    def __init__(self, standings: Iterable[Standing], farm_alerts: Iterable[Alert] = ()) -> None:
        self.farm_alerts = list(farm_alerts)
        self.ranking = ranked(standings)
        self.in_need = [each for each in self.ranking if each.needs_attention]
        self.warned = [each for each in self.ranking if each.is_warned]
        self.silent = {each.summary.turbine for each in self.ranking if each.is_silent}
        self.turbines = len({each.summary.turbine for each in self.ranking})

    @property
    def worst(self) -> Standing | None:
        return next((each for each in self.ranking if each.level != "unknown"), None)

    @cached_property
    def worst_by_turbine(self) -> dict[str, Standing]:
        return worst_by_turbine(self.ranking)

    @property
    def verdicts(self) -> list[tuple[str, str, int]]:
        """The words, level and count of each verdict that calls for a look; of the good ones where none does."""
        shown = [each for each in self.ranking if each.level != "ok"] or self.ranking
        counts = Counter((_COUNTED.get(each.verdict, "without a result"), each.level) for each in shown)
        return [(words, level, count) for (words, level), count in counts.items()]

    @property
    def next_inspection(self) -> Standing | None:
        due = [each for each in self.ranking if each.summary.next_inspection]
        return min(due, key=lambda each: each.summary.next_inspection or "", default=None)

    @property
    def availability(self) -> float | None:
        """The mean over the welds that have strain."""
        shares = [each.summary.availability for each in self.ranking if each.summary.availability is not None]
        return fmean(shares) if shares else None

    @property
    def least_measured_years(self) -> float | None:
        return min((years for each in self.ranking if (years := each.measured_years) is not None), default=None)

    @cached_property
    def alerts(self) -> list[AlertGroup]:
        """Each kind of alert once, the most urgent first."""
        places: dict[Alert, list[tuple[str, str]]] = {alert: [] for alert in self.farm_alerts}
        for standing in sorted(self.ranking, key=lambda each: each.level != "unknown"):
            turbine, weld = standing.summary.turbine, standing.summary.weld
            for alert in standing.summary.alerts:
                place = (f"{turbine} · {weld}", standing.page) if alert.weld else (turbine, standing.turbine_page)
                places.setdefault(alert, [place])
        kinds: dict[object, AlertGroup] = {}
        met: Counter[object] = Counter()
        for alert in by_urgency(places):
            shape = alert.code, alert.muted, _FIGURE.sub("#", alert.text)
            met[shape, alert.turbine, alert.weld] += 1  # two faults of one weld are two alerts
            kind = kinds.setdefault((shape, met[shape, alert.turbine, alert.weld]), AlertGroup(alert))
            (kind.same if alert.text == kind.alert.text else kind.alike).extend(places[alert])
        return list(kinds.values())

    @property
    def alarms(self) -> list[AlertGroup]:
        """What the pages lead with."""
        return [kind for kind in self.alerts if kind.alert.calls_for("alarm")]

    @property
    def other_alerts(self) -> list[AlertGroup]:
        return [kind for kind in self.alerts if not kind.alert.calls_for("alarm")]

    @property
    def has_warnings(self) -> bool:
        """Whether any alert below the alarms is more than a note."""
        return any(kind.alert.calls_for("warning") for kind in self.other_alerts)

    @property
    def has_short_data(self) -> bool:
        return any(kind.alert.code == "short_data" for kind in self.alerts)

    @cached_property
    def bar_years(self) -> float:
        """The life that fills a bar. Lives far beyond the design life would only squeeze those that matter."""
        return 2 * max(5, *(each.design_left_years or 0 for each in self.ranking))

    def bar_percent(self, years: float | None) -> float:
        return round(100 * min(max((years or 0) / self.bar_years, 0), 1), 1)
