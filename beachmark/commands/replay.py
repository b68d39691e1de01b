from typing import Annotated

import typer

from beachmark.commands.options import FarmFile, NoPrefect, WorkerCount


def replay(
    farm_file: FarmFile,
    workers: WorkerCount = None,
    dask: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's cluster.")] = None,
    no_prefect: NoPrefect = False,
) -> None:
    """Count, accumulate, assess and publish whatever is new or changed."""
    from connectors.settings.farm import load_farm

    farm = load_farm(farm_file)  # before the slow imports, so that a slip in the file is told at once

    from connectors.terminal.status_table import print_status
    from flows.assessment.status import farm_status
    from flows.jobs.start import replay_job

    replay_job(farm, workers, dask, use_prefect=not no_prefect)
    print_status(farm_status(farm))
