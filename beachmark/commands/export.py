import sys
from typing import Annotated

import typer

from beachmark.commands.options import FarmFile


def export(
    farm_file: FarmFile,
    table: Annotated[
        str,
        typer.Argument(
            metavar="TABLE",
            help="records, faults, skeletons, scada, metocean, damage, days, frequency, assessments, files or "
            "dead_letters.",
        ),
    ],
    turbine: Annotated[str | None, typer.Option(metavar="ID", help="Only this turbine.")] = None,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="From this date or time on (UTC).")] = None,
    end: Annotated[
        str | None, typer.Option(metavar="DATE", help="Up to this date or time, and not including it.")
    ] = None,
) -> None:
    """Print a table of the store as CSV."""
    from connectors.reports.csv_text import write_rows
    from connectors.settings.dates import given_span
    from connectors.settings.farm import load_farm
    from connectors.store.export import table_rows

    span = given_span(start, end, ("--start", "--end"))
    write_rows(sys.stdout, table_rows(load_farm(farm_file), table, turbine, *span))
