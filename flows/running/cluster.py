"""Checks that a Dask cluster can run a farm's steps."""

from pathlib import Path

from connectors.settings.release import version
from flows.running import prefect_defaults  # noqa: F401  (so a worker that runs `_look` reports no usage)
from pipeline.errors import InputError

PATIENCE_S = 10.0


def cluster_threads(address: str, farm_file: Path) -> int:
    """How many steps the cluster runs at once."""
    from distributed import Client  # a second that a run on threads need not spend

    try:
        client = Client(address, timeout=PATIENCE_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address} ({error}). Give it as tcp://HOST:PORT.") from None
    with client:
        try:
            seen = client.run(_look, farm_file)
        except ImportError as error:
            raise InputError(f"a Dask worker lacks a module ({error}). Install Beachmark on every worker.") from None
        threads = sum(client.nthreads().values())
    if not threads:
        raise InputError(f"the Dask cluster at {address} has no worker. Start one with `dask worker {address}`.")
    for worker, found in seen.items():
        if found != _look(farm_file):
            raise InputError(
                f"the Dask worker at {worker} has Beachmark {found[0]} and {'sees' if found[1] else 'does not see'} "
                f"{farm_file}. Every worker needs version {version()}, and the farm's folder at that path."
            )
    return threads


def _look(farm_file: Path) -> tuple[str, bool]:
    return version(), farm_file.is_file()
