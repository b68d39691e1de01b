"""A job's progress on standard error: a bar on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

LOG_INTERVAL_S = 15


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """Gives the function to call with each further share of the whole that is done."""
    console = Console(stderr=True)
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
        TextColumn("left"),
    )
    progress = Progress(
        *columns, console=console, transient=True, speed_estimate_period=600, disable=not console.is_terminal
    )
    task = progress.add_task(title, total=1.0)
    logged = time.monotonic()

    def report(share: float) -> None:
        nonlocal logged
        progress.advance(task, share)
        now = progress.tasks[0]
        if progress.disable and time.monotonic() - logged > LOG_INTERVAL_S and now.time_remaining:
            logged = time.monotonic()
            left = timedelta(seconds=int(now.time_remaining))
            print(f"{title}: {now.percentage:.0f} %, {left} left", file=sys.stderr, flush=True)

    if progress.disable:
        yield report
    else:
        with progress:
            yield report
