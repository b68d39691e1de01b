"""The monitor every ten minutes and the assessment daily: as deployments on a Prefect server, or by our own clock."""

import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from connectors.settings.farm import Farm, load_farm
from connectors.settings.live import latest_farm, with_brokers
from connectors.store.names import safe_name
from flows.jobs import start
from flows.live import monitor
from flows.running.workers import all_cores, local_workers
from flows.watching.notices import announcing, watching
from pipeline.units import RECORD_S

log = logging.getLogger(__name__)

# A minute after each record ends, and when the day's last one is in. Times are UTC.
MONITOR_CRON, ASSESSMENT_CRON = "1-59/10 * * * *", "15 0 * * *"
_MONITOR_S, _ASSESSMENT_S = (RECORD_S, 60), (86_400, 900)  # the same, as a period and the time into it
_RUNS_AT_ONCE = 2  # after a long stop, every run that was missed is due


def schedule_farm(farm: Farm, stop: threading.Event, use_prefect: bool = True) -> None:
    with_brokers(farm, None)  # a slip in the environment is told now, not in each run
    with watching(latest_farm(farm)):  # also while no run starts, as when the Prefect server is down
        _schedule(farm, stop, use_prefect)


def _schedule(farm: Farm, stop: threading.Event, use_prefect: bool) -> None:
    if not use_prefect:
        return _by_the_clock(partial(_monitor, farm.path), partial(_assess, farm.path), stop)
    from flows.jobs import prefect_flows
    from flows.live import monitor_flows
    from flows.running import engine

    engine.connect()
    if engine.PREFECT_API_URL.value():
        return _serve(farm, stop)
    # The embedded server records runs, but has no scheduler.
    flows = (monitor_flows.monitor_flow, prefect_flows.assessment_flow)
    return _by_the_clock(partial(flows[0], str(farm.path)), partial(flows[1], str(farm.path)), stop)


def _serve(farm: Farm, stop: threading.Event) -> None:
    from flows.jobs import prefect_flows  # first, for Prefect's defaults
    from flows.live import monitor_flows

    # isort: split
    from prefect import serve
    from prefect.types.entrypoint import EntrypointType

    # No concurrency limit on the server: a power cut leaves its slot taken, and every later run is cancelled.
    deployments = [
        flow.to_deployment(
            safe_name(farm.name).partition("~")[0].lower(),
            cron=cron,
            parameters={"farm_file": str(farm.path)},
            entrypoint_type=EntrypointType.MODULE_PATH,
        )
        for flow, cron in ((monitor_flows.monitor_flow, MONITOR_CRON), (prefect_flows.assessment_flow, ASSESSMENT_CRON))
    ]
    log.info("Serving the monitor (every ten minutes) and the assessment (daily at 00:15 UTC) on the Prefect server.")
    if not stop.is_set():
        serve(*deployments, limit=_RUNS_AT_ONCE, print_starting_message=False)  # type: ignore[arg-type]


def _by_the_clock(
    run_monitor: Callable[[], object], run_assessment: Callable[[], object], stop: threading.Event
) -> None:
    log.info("Running the monitor now and every ten minutes, and the assessment now and daily at 00:15 UTC.")
    steps = {"monitor": (run_monitor, _MONITOR_S), "assessment": (run_assessment, _ASSESSMENT_S)}
    done: dict[str, float] = {}
    while not stop.is_set():
        for name, (step, (period_s, offset_s)) in steps.items():
            turn = (time.time() - offset_s) // period_s
            if done.get(name) != turn and not stop.is_set():
                done[name] = turn
                try:
                    step()
                    log.info("The %s has run.", name)
                except Exception as fault:  # the next turn may find it mended
                    log.error("The %s failed: %s", name, fault)
        stop.wait(5)


def _monitor(path: Path) -> None:
    farm = with_brokers(load_farm(path), None)
    with announcing(farm, assessed=False), local_workers(all_cores()) as workers:
        monitor.monitor(farm, workers)


def _assess(path: Path) -> None:
    start.assess_job(load_farm(path), use_prefect=False)
