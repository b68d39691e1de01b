"""The command line."""

import gc
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

import beachmark
from connectors.terminal.logs import set_up_logs
from connectors.terminal.output_streams import set_up_streams
from pipeline.errors import InputError

COMMANDS = (
    "demo",
    "init",
    "check",
    "zero",
    "replay",
    "stream",
    "send",
    "schedule",
    "assess",
    "status",
    "export",
    "verify",
    "dashboard",
    "count",
    "study",
)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"beachmark {beachmark.__version__}")
        raise typer.Exit


def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Fatigue monitoring and remaining life for wind-turbine towers and monopiles."""


def application(wanted: str | None = None) -> typer.Typer:
    """The commands; only the wanted one where it is known, since each import costs start-up time."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_options)
    for name in (wanted,) if wanted in COMMANDS else COMMANDS:
        app.command(name)(getattr(import_module(f"beachmark.commands.{name}"), name))
    return app


def start() -> None:
    """The program's entry. Imports make many objects and no garbage; collecting slows `status` and each exit."""
    if sys.argv[1:2] == ["status"]:
        gc.disable()
    try:
        main()
    finally:
        gc.freeze()


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    # The work is spread over the cores by records. Idle BLAS threads would only spin beside it.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    set_up_logs()
    set_up_streams()
    try:
        application(arguments[0] if arguments else None)(arguments, prog_name="beachmark")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"error: {error}. What was stored is safe; run the command again once that is mended.", file=sys.stderr)
        sys.exit(1)
