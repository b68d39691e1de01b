import json
from pathlib import Path
from typing import Annotated

import typer

from beachmark.commands.options import AsJson


def count(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that Beachmark reads.")],
    column: Annotated[str, typer.Option(metavar="NAME", help="The column to count.")],
    neq: Annotated[float, typer.Option(help="The cycles that the damage-equivalent ranges are for.")] = 600,
    raw: Annotated[
        bool, typer.Option("--raw", help="Keep spikes and dropouts; leave out only what is missing.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Rainflow-count one column of a file, in the column's own unit."""
    from flows.jobs.count_column import count_column, describe

    result = count_column(file, column, neq, clean=not raw)
    print(json.dumps(result, indent=2) if as_json else describe(result))
