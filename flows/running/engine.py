"""Prefect's set-up. Import `flow` and `task` from here, so that the defaults stand before Prefect reads them."""

import logging
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flows.running import prefect_defaults  # noqa: F401

# isort: split
import httpx
from prefect import flow, get_client, task
from prefect.cache_policies import NO_CACHE
from prefect.context import get_settings_context
from prefect.settings import PREFECT_API_URL, temporary_settings
from prefect.task_runners import ThreadPoolTaskRunner

from flows.running.cluster import cluster_threads
from flows.running.workers import Pending, Result, Workers
from pipeline.errors import InputError

log = logging.getLogger(__name__)

__all__ = ["Tasks", "connect", "flow", "task", "task_runner"]

# Ends the server when our end of the pipe closes without a word, which only a kill does.
_WATCH = """
import os, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.stdin.read() or os.kill(int(sys.argv[1]), signal.SIGTERM)
"""
_starting = threading.Lock()


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="{name}")
def step(name: str, work: Callable[[], Any]) -> Any:
    """One coarse step. Its arguments stay inside `work`, where Prefect neither walks nor hashes them."""
    return work()


class Tasks(Workers):
    """Runs steps as tasks of the current flow run."""

    def __init__(self, count: int) -> None:
        self.count = count

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        return step.submit(name, work)


def connect() -> str:
    """Check the server in PREFECT_API_URL, or start the embedded one so that it cannot outlive this process.

    Gives the server's address.
    """
    if url := PREFECT_API_URL.value():
        _check_server(url)
        return url
    from prefect.server.api.server import SubprocessASGIServer  # seconds that a client of a real server need not spend

    class WatchedServer(SubprocessASGIServer):
        watch: "subprocess.Popen[bytes] | None" = None

        def _run_uvicorn_command(self) -> "subprocess.Popen[Any]":
            self._release()
            process = super()._run_uvicorn_command()
            self.watch = subprocess.Popen([sys.executable, "-I", "-c", _WATCH, str(process.pid)], stdin=subprocess.PIPE)
            return process

        def _release(self) -> None:
            if self.watch:
                self.watch.communicate(b"done")
                self.watch = None

        def stop(self) -> None:
            super().stop()
            self._release()

    with _starting:
        server = WatchedServer()
        server.start()
    return server.api_url


def _check_server(url: str) -> None:
    """Refuse a server that cannot be used, and name one that can: the user may have forgotten that it is set."""
    place = httpx.URL(url).copy_with(userinfo=b"", query=None)
    profile = f"your Prefect settings, profile {get_settings_context().profile.name!r}"
    source = "PREFECT_API_URL" if os.environ.get("PREFECT_API_URL") else profile
    otherwise = f"take it out of {source} to use the embedded one, or add --no-prefect."
    try:
        with get_client(sync_client=True) as client:
            client.hello().raise_for_status()  # the health route asks for no login
    except httpx.TransportError as error:
        raise InputError(f"no Prefect server answers at {place} ({error}). Start it, {otherwise}") from None
    except httpx.HTTPStatusError as error:
        remedy = (
            "Set PREFECT_API_AUTH_STRING, or PREFECT_API_KEY for Prefect Cloud"
            if error.response.status_code in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN)
            else "Check the address, which usually ends in /api"
        )
        answer = f"{error.response.status_code} {error.response.reason_phrase}"
        raise InputError(f"the Prefect server at {place} answers {answer}. {remedy}; or {otherwise}") from None
    log.info("Runs and the table of lives go to the Prefect server at %s, from %s.", place, source)


@contextmanager
def task_runner(workers: int, dask: str | None, farm_file: Path) -> Iterator[tuple[Any, int]]:
    """Connects to the server. Gives the runner for a flow's tasks, and how many it runs at once."""
    if dask is None:
        connect()
        yield ThreadPoolTaskRunner(max_workers=workers), workers
        return
    from prefect_dask import DaskTaskRunner

    threads = cluster_threads(dask, farm_file)
    # Without an address, each worker would start an embedded server of its own.
    with temporary_settings({PREFECT_API_URL: connect()}):
        yield DaskTaskRunner(address=dask), threads
