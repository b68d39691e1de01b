"""Runs a stream's steps as flow runs, and without Prefect while its server is away."""

import logging
import re
import time
from collections.abc import Callable

from flows.running.workers import Workers, local_workers

log = logging.getLogger(__name__)

_RETRY_S = 600


class Runs:
    def __init__(self, farm_name: str, use_prefect: bool) -> None:
        self._farm_name = farm_name
        self._prefect_from_s = 0.0 if use_prefect else float("inf")
        if use_prefect:
            from flows.running import engine

            engine.connect()

    def run(self, step: str, job: Callable[[Workers], None], threads: int) -> None:
        """Raises what the job raises, and nothing of Prefect's."""
        ends: list[Exception | None] = []

        def noted(workers: Workers) -> None:
            try:
                job(workers)
            except Exception as fault:
                ends.append(fault)
                raise
            ends.append(None)

        if time.monotonic() >= self._prefect_from_s:
            from flows.live.monitor_flows import run_step

            try:
                run_step(self._farm_name, step, noted, threads)
            except Exception as fault:
                if fault not in ends:
                    cause = re.sub(r"//\S*@", "//", f"{type(fault).__name__}: {fault}")  # a URL may hold a password
                    log.warning("Prefect failed (%.300s). Going on without it for ten minutes.", cause)
                    self._prefect_from_s = time.monotonic() + _RETRY_S
        if not ends:
            with local_workers(threads) as workers:
                job(workers)
        elif ends[0]:
            raise ends[0]
