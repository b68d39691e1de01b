"""The server of `stream --metrics-port`: the farm's metrics, the stream's own, and its health."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily

from connectors.dashboard.server import Server
from connectors.kafka.consumer import Pulse
from connectors.settings.farm import Farm
from flows.watching.metrics import metric_routes

log = logging.getLogger(__name__)

SILENT_S = 120.0  # longer than a rebalance or a broker's restart


@contextmanager
def serving_metrics(farm: Callable[[], Farm], pulse: Pulse, host: str, port: int) -> Iterator[None]:
    """Answer `/metrics` and `/health` on a thread while the block runs."""
    routes = metric_routes(farm, lambda: stream_problem(pulse), lambda: _stream_metrics(farm().name, pulse))
    with Server(None, host, port, routes, "--metrics-port or --metrics-host") as server:
        if not server.is_local:
            log.warning("There is no login: anyone who can reach this address can read the lives and the alerts.")
        log.info("Serving %smetrics and %shealth.", server.url, server.url)
        threading.Thread(target=server.serve_forever, name="metrics", daemon=True).start()
        try:
            yield
        finally:
            server.shutdown()


def stream_problem(pulse: Pulse) -> str:
    """What keeps the stream from its work, if anything does. An alarm on a weld does not."""
    if (silent_s := time.monotonic() - pulse.answered_s) > SILENT_S:
        return f"no answer from the Kafka broker for {silent_s:.0f} s"
    return ""


def _stream_metrics(farm_name: str, pulse: Pulse) -> Iterator[Metric]:
    silent_s = time.monotonic() - pulse.answered_s
    for family, name, meaning, value in (
        (GaugeMetricFamily, "lag_messages", "Messages that wait in this stream's partitions.", pulse.lag),
        (GaugeMetricFamily, "broker_silence_seconds", "Since the broker last answered.", silent_s),
        (GaugeMetricFamily, "failing_turbines", "Turbines whose last count failed.", pulse.failing_turbines),
        (CounterMetricFamily, "messages", "Messages read since the start.", pulse.messages),
        (CounterMetricFamily, "dead_letters", "Those that could not be used.", pulse.dead_letters),
    ):
        metric = family(f"beachmark_stream_{name}", meaning, labels=("farm",))
        metric.add_metric((farm_name,), value)
        yield metric
