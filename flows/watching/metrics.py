"""A farm's results and a stream's state as Prometheus metrics, and the routes `/metrics` and `/health`."""

import math
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from prometheus_client import CollectorRegistry, Metric, generate_latest
from prometheus_client.core import GaugeMetricFamily

from connectors.dashboard.routes import Reply, Routes, health_reply
from connectors.settings.farm import Farm
from connectors.store.store import Store
from flows.assessment.status import Status, WeldStatus, data_ends, read_status
from pipeline.errors import InputError
from pipeline.units import SECOND_US

CONTENT_TYPE = "text/plain; version=0.0.4"

_UNREADABLE = "the results cannot be read; `beachmark status` says why"
_OF_WELDS: dict[str, tuple[str, Callable[[WeldStatus], float | None]]] = {
    "remaining_life_years": ("The headline life, counted from today.", lambda weld: weld.life_from_today_years),
    "annual_failure_probability": ("As last assessed.", lambda weld: weld.summary.reliability.annual_pf),
    "damage": ("Miner's sum since commissioning, as last assessed.", lambda weld: weld.summary.damage.total),
}


@dataclass(frozen=True, eq=False)
class _Collected:
    metrics: list[Metric]

    def collect(self) -> list[Metric]:
        return self.metrics


def metrics_text(farm: Farm, status: Status, more: Iterable[Metric] = ()) -> str:
    """Prometheus' text format. A value that is not known is NaN, and an age that is not known is left out."""
    registry = CollectorRegistry()
    registry.register(_Collected([*_of_welds(status), *_ages(farm, status), _alerts(status), *more]))
    return generate_latest(registry).decode()


def metric_routes(
    farm: Callable[[], Farm], problem: Callable[[], str] | None = None, more: Callable[[], Iterable[Metric]] = list
) -> Routes:
    """`problem` says what ails the process, or nothing; by default, that the results cannot be read."""
    one_at_a_time = threading.Lock()  # reading a large farm takes a core from the counting

    def metrics() -> Reply:
        try:
            with one_at_a_time:
                current = farm()
                return Reply(metrics_text(current, read_status(current), more()), CONTENT_TYPE)
        except (InputError, OSError):
            return health_reply(_UNREADABLE)

    def unreadable() -> str:
        return "" if metrics().is_sound else _UNREADABLE

    return {"metrics": metrics, "health": lambda: health_reply((problem or unreadable)())}


def _of_welds(status: Status) -> Iterable[Metric]:
    for name, (meaning, value_of) in _OF_WELDS.items():
        gauge = GaugeMetricFamily(f"beachmark_{name}", meaning, labels=("farm", "turbine", "weld"))
        for weld in status.welds:
            value = value_of(weld)
            gauge.add_metric(
                (status.farm, weld.summary.turbine, weld.summary.weld), math.nan if value is None else value
            )
        yield gauge


def _ages(farm: Farm, status: Status) -> Iterable[Metric]:
    now_s, store = time.time(), Store(farm.store)
    labels = ("farm", "turbine", "source")
    data = GaugeMetricFamily("beachmark_data_age_seconds", "Since the newest counted record ended.", labels=labels)
    for turbine in farm.turbines:
        for kind, end_us in data_ends(store, turbine)[0].items():
            data.add_metric((farm.name, turbine.id, kind), max(now_s - end_us / SECOND_US, 0))
    assessed = GaugeMetricFamily("beachmark_assessment_age_seconds", "Since the results' date.", labels=("farm",))
    if status.as_of_us is not None:
        assessed.add_metric((farm.name,), max(now_s - status.as_of_us / SECOND_US, 0))
    return data, assessed


def _alerts(status: Status) -> Metric:
    gauge = GaugeMetricFamily(
        "beachmark_alerts", "Open alerts.", labels=("farm", "code", "level", "turbine", "weld", "muted")
    )
    places = Counter(
        (alert.code, alert.level, alert.turbine or "", alert.weld or "", "true" if alert.muted else "false")
        for alert in status.alerts
    )
    for place, count in places.items():
        gauge.add_metric((status.farm, *place), count)
    return gauge
