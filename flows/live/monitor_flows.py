"""Live monitoring as Prefect flows."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from connectors.settings.live import with_brokers
from flows.jobs.flow_runs import farm_run
from flows.live import monitor
from flows.running.engine import Tasks, ThreadPoolTaskRunner, flow
from flows.running.workers import Workers, all_cores

# Beside the parameters, which Prefect would walk through and store with every run.
_job: ContextVar[Callable[[], None]] = ContextVar("job")


@flow(name="beachmark-monitor", persist_result=False)
def monitor_flow(farm_file: str) -> None:
    """Land what waits in Kafka, count and accumulate what is new, and compact the days that are over."""
    with farm_run("monitor", farm_file, assesses=False) as farm:
        monitor.monitor(with_brokers(farm, None), Tasks(all_cores()))


@flow(name="beachmark-stream", flow_run_name="{step} {farm}", persist_result=False)
def stream_flow(farm: str, step: str) -> None:
    """One step of `beachmark stream`: count, compact or assess."""
    _job.get()()


def run_step(farm: str, step: str, job: Callable[[Workers], None], threads: int) -> None:
    token = _job.set(lambda: job(Tasks(threads)))
    try:
        runner: Any = ThreadPoolTaskRunner(max_workers=threads)
        stream_flow.with_options(task_runner=runner)(farm, step)
    finally:
        _job.reset(token)
