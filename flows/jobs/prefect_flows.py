"""The replay and the daily assessment as Prefect flows. They take a path, so that deployments can run them."""

from datetime import datetime

from flows.assessment.publish import farm_table
from flows.jobs import steps
from flows.jobs.flow_runs import farm_run
from flows.running.engine import Tasks, flow
from flows.running.workers import all_cores
from pipeline.units import to_us


@flow(name="beachmark-replay", persist_result=False)
def replay_flow(farm_file: str, workers: int | None = None) -> None:
    """Count, accumulate, assess and publish whatever is new or changed."""
    with farm_run("replay", farm_file) as farm:
        steps.replay(farm, Tasks(workers or all_cores()))
        _attach(farm_table(farm))


@flow(name="beachmark-assessment", persist_result=False)
def assessment_flow(farm_file: str, as_of: datetime | None = None) -> None:
    """Assess every weld and publish the dashboard."""
    with farm_run("assessment", farm_file) as farm:
        steps.assess(farm, None if as_of is None else to_us(as_of), Tasks(all_cores()))
        _attach(farm_table(farm))


def _attach(table: list[dict[str, object]]) -> None:
    from prefect.artifacts import create_table_artifact  # after flows.running.engine has set Prefect's defaults

    create_table_artifact(table, key="remaining-life", description="Remaining life of each weld")
