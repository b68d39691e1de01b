from typing import Annotated

import typer

from beachmark.commands.options import FarmFile, NoPrefect


def assess(
    farm_file: FarmFile,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="A date (its first moment, UTC) or a time. Default: the end of the data."),
    ] = None,
    no_prefect: NoPrefect = False,
) -> None:
    """Assess every weld from what is in the store, and write the dashboard."""
    from connectors.settings.farm import load_farm
    from connectors.terminal.status_table import print_status
    from flows.assessment.farm import assessment_date
    from flows.assessment.status import farm_status
    from flows.jobs.start import assess_job

    farm = load_farm(farm_file)
    assess_job(farm, assessment_date(farm, as_of), use_prefect=not no_prefect)
    print_status(farm_status(farm))
