import shlex
import sys
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from beachmark.commands.options import NoPrefect, WorkerCount


def demo(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to put the farm.")] = Path("demo"),
    workers: WorkerCount = None,
    no_prefect: NoPrefect = False,
    end: Annotated[
        datetime | None,
        typer.Option(
            formats=["%Y-%m-%d"], metavar="DATE", help="The day at whose start the data ends. Default: today."
        ),
    ] = None,
) -> None:
    """Simulate a year of a small farm and run everything on it. A later run adds the days since."""
    from connectors.terminal.status_table import print_notes, print_status
    from flows.assessment.status import farm_status
    from flows.jobs.demo import run_demo

    print(f"Simulating a farm in {folder}. The first run also compiles the kernels.", file=sys.stderr)
    farm = run_demo(folder, workers, use_prefect=not no_prefect, end=end.date() if end else None)
    print_status(farm_status(farm))
    print_notes(farm.note, {turbine.id: turbine.note for turbine in farm.turbines})
    print(f"\nAll of this data is simulated. Open {(farm.dashboard / 'index.html').as_uri()}")
    print(f"or change the farm file and run: beachmark replay {shlex.quote(str(farm.path))}")
