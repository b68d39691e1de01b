"""What each of our Prefect flows does around its job: the log, and the notices."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from flows.running import prefect_defaults  # noqa: F401

# isort: split
from prefect.context import FlowRunContext
from prefect.logging.handlers import APILogHandler

from connectors.settings.farm import Farm, load_farm
from connectors.terminal.logs import set_up_logs
from flows.watching.notices import announcing
from pipeline.errors import InputError

log = logging.getLogger(__name__)


class _RunLog(APILogHandler):
    """Sends lines to one flow run's page, from whichever thread they come."""

    def __init__(self, flow_run_id: object) -> None:
        super().__init__()
        self._flow_run_id = flow_run_id

    def emit(self, record: logging.LogRecord) -> None:
        record.flow_run_id = self._flow_run_id
        super().emit(record)


@contextmanager
def farm_run(job: str, farm_file: str, assesses: bool = True) -> Iterator[Farm]:
    """Give the farm to a flow, and send notices at its end.

    A deployment's run is a process of its own, which has no log yet and no caller to report its outcome.
    """
    context = FlowRunContext.get()
    run = context.flow_run if context and context.flow_run and context.flow_run.deployment_id else None
    if run:
        set_up_logs(_RunLog(run.id))
    try:
        farm = load_farm(farm_file)
        with announcing(farm, assesses):
            yield farm
    except Exception as fault:
        if run:
            log.error("The %s failed: %s", job, fault, exc_info=not isinstance(fault, InputError | OSError))
        raise
    if run:
        log.info("The %s has run.", job)
