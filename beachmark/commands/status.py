import json
import sys
from enum import StrEnum
from typing import Annotated

import typer

from beachmark.commands.options import AsJson, FarmFile
from pipeline.errors import InputError


class FailOn(StrEnum):
    alarm = "alarm"
    warning = "warning"


def status(
    farm_file: FarmFile,
    as_json: AsJson = False,
    fail_below: Annotated[
        float | None,
        typer.Option(
            metavar="YEARS", min=0, help="Exit with status 1 if a life, counted from today, is shorter, or not known."
        ),
    ] = None,
    fail_on: Annotated[
        FailOn | None, typer.Option(help="Exit with status 1 if an alert of this level or above is open and not muted.")
    ] = None,
    metrics: Annotated[bool, typer.Option("--metrics", help="Print Prometheus' text format.")] = False,
) -> None:
    """Show the latest results and the open alerts."""
    from connectors.settings.farm import load_farm
    from connectors.terminal.status_table import print_status
    from flows.assessment.status import read_status, short_lives

    if as_json and metrics:
        raise InputError("--json and --metrics are two formats of one answer; give one of them.")
    farm = load_farm(farm_file)
    latest = read_status(farm)
    if metrics:
        from flows.watching.metrics import metrics_text

        print(metrics_text(farm, latest), end="")
    elif as_json:
        print(json.dumps(latest.to_json(), indent=2))
    else:
        print_status(latest.to_json())
    failures = [] if fail_below is None else short_lives(latest, fail_below)
    if fail_on is not None:
        failures += [str(alert) for alert in latest.alerts if alert.calls_for(fail_on.value)]
    if failures:
        print("\n".join(failures), file=sys.stderr)
        raise typer.Exit(1)
