"""The replay and the assessment as the commands and the Python interface start them: with Prefect or without."""

import os
from collections.abc import Callable

from connectors.settings.farm import Farm
from flows.assessment.farm import data_end
from flows.jobs import steps
from flows.running.compile_ahead import compiling_ahead
from flows.running.faults import StoppedError
from flows.running.workers import Pending, Result, Workers, all_cores, local_workers
from flows.watching.notices import announcing
from pipeline.errors import InputError
from pipeline.units import to_datetime


def replay_job(farm: Farm, workers: int | None = None, dask: str | None = None, use_prefect: bool = True) -> None:
    """Count, accumulate, assess and publish, and send notices."""
    count = workers or all_cores()
    if dask and not use_prefect:
        raise InputError("--dask runs the flow's tasks through Prefect; leave out --no-prefect.")
    with announcing(farm), compiling_ahead(min(count, all_cores())):
        if not use_prefect:
            with local_workers(count) as local:
                steps.replay(farm, local)
        elif dask or os.environ.get("PREFECT_API_URL") or not _replayed_with_nothing_to_count(farm):
            from flows.jobs import prefect_flows
            from flows.running import engine

            with engine.task_runner(count, dask, farm.path) as (runner, count):
                prefect_flows.replay_flow.with_options(task_runner=runner)(str(farm.path), count)


def assess_job(farm: Farm, as_of_us: int | None = None, use_prefect: bool = True) -> None:
    """Assess from the store and publish, and send notices."""
    with announcing(farm):
        if use_prefect:
            from flows.jobs import prefect_flows
            from flows.running import engine

            engine.connect()
            prefect_flows.assessment_flow(str(farm.path), None if as_of_us is None else to_datetime(as_of_us))
        else:
            with local_workers(all_cores()) as local:
                steps.assess(farm, as_of_us, local)


class _NoCounting(Workers):
    """Stops a replay at the first file to read or record to work out, which leaves the store as a kill would."""

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        if name not in steps.CLOSING:
            raise StoppedError
        return super().submit(name, work)


def _replayed_with_nothing_to_count(farm: Farm) -> bool:
    """Try the replay without Prefect, whose embedded server takes ten times as long to start as such a replay."""
    if data_end(farm) is None:
        return False
    try:
        steps.replay(farm, _NoCounting())
    except StoppedError:
        return False
    return True
