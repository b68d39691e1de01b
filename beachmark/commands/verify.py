from typing import Annotated

import typer

from beachmark.commands.options import FarmFile


def verify(
    farm_file: FarmFile,
    repair: Annotated[bool, typer.Option("--repair", help="Make again all that can be, and name the rest.")] = False,
    accept_loss: Annotated[
        bool, typer.Option("--accept-loss", help="With --repair: give up what cannot be made again.")
    ] = False,
) -> None:
    """Read every file of the store. Exits with 1 while any is damaged or missing."""
    from connectors.settings.farm import load_farm
    from flows.verify.job import verify_job

    result = verify_job(load_farm(farm_file), repair, accept_loss)
    print("\n".join(result.lines(repair)))
    raise typer.Exit(1 if result.damaged else 0)
