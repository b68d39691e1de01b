from typing import Annotated

import typer

from beachmark.commands.options import FarmFile, NoPrefect, WorkerCount

Bootstrap = Annotated[str | None, typer.Option(metavar="HOST:PORT", help="The brokers, in place of the farm file's.")]


def stream(
    farm_file: FarmFile,
    until_idle: Annotated[
        float | None,
        typer.Option(
            min=0,
            metavar="SECONDS",
            help="Assess and end once no message has come for this long; with 0, once those that wait are read.",
        ),
    ] = None,
    bootstrap: Bootstrap = None,
    workers: WorkerCount = None,
    no_prefect: NoPrefect = False,
    metrics_port: Annotated[
        int | None, typer.Option(min=0, max=65535, metavar="N", help="Serve /metrics and /health; 0 takes a free port.")
    ] = None,
    metrics_host: Annotated[str, typer.Option(help="The address to serve those on. There is no login.")] = "127.0.0.1",
    clear_lost: Annotated[
        bool, typer.Option("--clear-lost", help="Only close the open messages_lost alarms, and end.")
    ] = False,
) -> None:
    """Count, accumulate, assess and publish live from Kafka, until SIGTERM or Ctrl+C."""
    from connectors.terminal.stop_signal import stop_on_signal

    with stop_on_signal() as stop:
        from connectors.settings.live import LiveSettings

        settings = LiveSettings(farm_file, bootstrap)  # before the slow imports, so that a slip is told at once
        if clear_lost:
            from flows.live.lost_messages import clear_losses

            print("\n".join(f"Cleared: {alarm}" for alarm in clear_losses(settings.farm)) or "No loss is open.")
            return

        from connectors.terminal.status_table import print_status
        from flows.assessment.status import farm_status
        from flows.live.stream import stream_farm

        metrics_at = None if metrics_port is None else (metrics_host, metrics_port)
        stream_farm(settings, stop, until_idle, workers, not no_prefect, metrics_at)
        if not stop.is_set():
            print_status(farm_status(settings.farm))
