"""beachmark dashboard"""

from typing import Annotated

import typer

from beachmark.commands.options import FarmFile


def dashboard(
    farm: FarmFile,
    serve: Annotated[
        bool, typer.Option("--serve", help="Then serve it, with /metrics and /health, until Ctrl+C.")
    ] = False,
    host: Annotated[str, typer.Option(help="The address to serve on. There is no login.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="The port to serve on; 0 takes a free one.")] = 8000,
) -> None:
    """Write the dashboard from the latest assessment, and print where to open it."""
    from connectors.dashboard.server import Server
    from connectors.settings.farm import load_farm
    from flows.assessment.publish import publish

    settings = load_farm(farm)
    index = publish(settings)
    if serve:
        from connectors.settings.live import latest_farm
        from flows.watching.metrics import metric_routes

        server = Server(index.parent, host, port, metric_routes(latest_farm(settings)))
        print(server.url, flush=True)
        server.run()
    else:
        print(index)
