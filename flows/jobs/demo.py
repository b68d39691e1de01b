"""The demo: a simulated farm, replayed like any other."""

from datetime import date
from pathlib import Path

from connectors.demo.files import write_demo
from connectors.settings.farm import Farm, load_farm
from flows.jobs.start import replay_job


def run_demo(folder: Path, workers: int | None, use_prefect: bool, end: date | None = None) -> Farm:
    """Simulate the farm up to the day `end`, or today, and run everything on it."""
    farm = load_farm(write_demo(folder, end))
    replay_job(farm, workers, use_prefect=use_prefect)
    return farm
