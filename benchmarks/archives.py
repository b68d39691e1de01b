"""Simulated archives, and whole commands measured on them."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from flows.running.workers import side_by_side
from pipeline.signals.samples import Samples
from pipeline.simulation.gauges import simulate_gauges
from pipeline.simulation.weather import simulate_weather
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_DAY

START_US = 1_577_836_800_000_000  # 2020-01-01
DISTINCT_DAYS = 4  # simulating takes longer than replaying, so longer archives repeat these
GAUGES = ("G090", "G210", "G330")

FARM = """
name = "Simulated"

[defaults]
commissioned = 2015-06-01
strain = {{ files = "{strain}", time = "time", unit = "microstrain" }}
scada = {{ files = "scada.parquet", time = "time", wind_speed = "ws" }}
rings = [{{ id = "TP", outer_diameter_mm = 5200, wall_mm = 60, gauges = {{ G090 = 90, G210 = 210, G330 = 330 }} }}]
welds = [{{ id = "W1", ring = "TP", curve = "{curve}", scf = {scf} }}]
"""


@cache
def simulated_day(number: int, rate_hz: float) -> Samples:
    """Three gauges with white noise of one microstrain."""
    return simulate_gauges(RECORDS_PER_DAY, rate_hz, seed=number, start_us=START_US, noise_microstrain=1.0)


def strain_days(days: range, rate_hz: float) -> Iterator[pa.Table]:
    for day in days:
        samples = simulated_day(day % DISTINCT_DAYS, rate_hz)
        time_column = pa.array(samples.time_us + day * DAY_US, pa.timestamp("us", "UTC"))
        yield pa.table({"time": time_column, **dict(zip(GAUGES, samples.values, strict=True))})


def write_strain(folder: Path, days: range, layout: str, rate_hz: float = 50) -> None:
    """With pyarrow's default options. The layouts: a file a day, a file a record, or one file; as Parquet or CSV."""
    each, _, suffix = layout.partition(".")
    folder.mkdir(parents=True, exist_ok=True)
    opener = pq.ParquetWriter if suffix == "parquet" else pyarrow.csv.CSVWriter
    if each == "one":
        with opener(folder / layout, next(strain_days(days, rate_hz)).schema) as writer:
            for table in strain_days(days, rate_hz):
                writer.write_table(table)
        return

    def write_day(day: int) -> None:
        [table] = strain_days(range(day, day + 1), rate_hz)
        size = len(table) // (RECORDS_PER_DAY if each == "record" else 1)
        for first in range(0, len(table), size):
            with opener(folder / f"{day:05}-{first:08}.{suffix}", table.schema) as writer:
                writer.write_table(table.slice(first, size))

    side_by_side(write_day, days, os.cpu_count() or 1)


def write_farm(
    folder: Path, days: int, strain: str = "strain", turbines: int = 1, scf: float = 1.2, curve: str = "DNV-D-air"
) -> Path:
    """A farm whose turbines all read the same files."""
    folder.mkdir(parents=True, exist_ok=True)
    if not (folder / "scada.parquet").exists():
        winds = [simulate_weather(RECORDS_PER_DAY, day, START_US).wind_speed_m_s for day in range(DISTINCT_DAYS)]
        stamps = pa.array(START_US + np.arange(days * RECORDS_PER_DAY) * RECORD_US, pa.timestamp("us", "UTC"))
        pq.write_table(pa.table({"time": stamps, "ws": np.resize(winds, len(stamps))}), folder / "scada.parquet")
    listed = "".join(f'\n[[turbines]]\nid = "T{number:03}"\n' for number in range(turbines))
    (folder / "farm.toml").write_text(FARM.format(strain=strain, scf=scf, curve=curve) + listed, encoding="utf-8")
    return folder / "farm.toml"


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float


# A child's peak memory starts from its parent's, so the command is started by a small process between.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
print(used.ru_utime + used.ru_stime, used.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3))
"""


def replay(farm: Path, workers: int, fresh: bool = True, flags: Sequence[str] = ("--no-prefect",)) -> Cost:
    """The whole command: from the interpreter's start, through the assessment, to the dashboard."""
    if fresh:
        for made in ("store", "dashboard"):
            shutil.rmtree(farm.parent / made, ignore_errors=True)
    os.sync()
    command = [sys.executable, "-m", "beachmark", "replay", str(farm), "--workers", str(workers), *flags]
    start = time.perf_counter()
    done = subprocess.run([sys.executable, "-c", _MEASURE, *command], capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return Cost(time.perf_counter() - start, *map(float, done.stdout.split()))


def warm_up(folder: Path) -> Cost:
    """Compile what needs it. Gives what a replay costs whatever its size."""
    write_strain(folder / "strain", range(1), "day.parquet", rate_hz=2)
    farm = write_farm(folder, 1)
    replay(farm, 1)
    return replay(farm, 1)
