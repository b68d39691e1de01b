"""The whole replay of one simulated turbine at 50 Hz, at the default settings, from file to dashboard.

python -m benchmarks.replay [--days N] [--brief]

A day takes 60 MB of temporary disk space. `--brief` times only the replay from Parquet, on one worker and on two.
"""

import argparse
import os
import tempfile
import time
from dataclasses import astuple
from pathlib import Path

import numpy as np
import pyarrow.csv
import pyarrow.parquet as pq

from benchmarks.archives import DISTINCT_DAYS, Cost, replay, simulated_day, warm_up, write_farm, write_strain
from benchmarks.counting import pylife_seconds
from connectors.settings.farm import load_farm
from pipeline.signals.record import resolve_record
from pipeline.units import RECORD_US, RECORDS_PER_DAY, RECORDS_PER_YEAR

CSV_DAYS = 10


def peer_ms(farm: Path) -> float:
    """pyLife on the stresses of the very records that are replayed."""
    ring = load_farm(farm).turbines[0].rings[0].build("microstrain")
    records = [record for day in range(DISTINCT_DAYS) for record in simulated_day(day, 50).split(RECORD_US)][::16]
    return 1e3 * pylife_seconds([resolve_record(samples, ring, start).stress for start, samples in records])


def parsing_ms(path: Path) -> float:
    return min(_parsing_ms(path) for _ in range(3))


def _parsing_ms(path: Path) -> float:
    start = time.process_time()
    if path.suffix == ".csv":
        for _ in pyarrow.csv.open_csv(path, pyarrow.csv.ReadOptions(use_threads=False)):
            pass
    else:
        file = pq.ParquetFile(path)
        for group in range(file.num_row_groups):
            file.read_row_group(group, use_threads=False)
    return 1e3 * (time.process_time() - start) / RECORDS_PER_DAY


def from_parquet(folder: Path, days: int, fixed: Cost, brief: bool) -> float:
    write_strain(folder / "strain", range(days), "day.parquet")
    farm, records = write_farm(folder, days), days * RECORDS_PER_DAY
    # By turns, since a shared machine has moods that last for minutes.
    peers, costs = [peer_ms(farm)], {1: [], 2: []}
    for workers in (1, 2, 2, 1):
        costs[workers].append(astuple(replay(farm, workers)))
        peers.append(peer_ms(farm))
    peer, (one, two) = np.mean(peers), (Cost(*np.mean(own, axis=0)) for own in costs.values())
    ours, parsing = 1e3 * one.cpu_s / records, parsing_ms(min((folder / "strain").iterdir()))
    stored = sum(path.stat().st_size for path in (folder / "store").rglob("*.parquet"))
    raw = sum(path.stat().st_size for path in (folder / "strain").iterdir())
    print(f"{days} days from Parquet: {ours:.2f} ms of CPU a record, of which pyarrow's decoding is {parsing:.2f}")
    print(f"  pyLife's counting alone {peer:.1f} ms; ours is {ours / peer:.2f} of that (target 0.15 on a year)")
    running = 1e3 * (one.cpu_s - fixed.cpu_s) / records
    print(f"    without the fixed cost {running / peer:.2f}; decoding alone {parsing / peer:.2f}")
    print(f"  two workers: {one.wall_s / two.wall_s:.2f} times as fast as one (target 1.8 on a year)")
    gain, busy = (one.wall_s - fixed.wall_s) / (two.wall_s - fixed.wall_s), two.cpu_s / two.wall_s
    print(f"    without the fixed cost {gain:.2f}; {busy:.2f} cores busy; CPU {two.cpu_s / one.cpu_s:.2f} of one's")
    print(f"  a turbine-year on two cores: {two.wall_s * RECORDS_PER_YEAR / records:.0f} s; peak {two.peak_mb:.0f} MB")
    print(f"  a record: {stored / records / 1e3:.1f} kB of store, from {raw / records / 1e3:.0f} kB of Parquet")
    if brief:
        return peer
    again = replay(write_farm(folder, days, scf=1.3), 2, fresh=False)
    print(f"  a new SCF: {two.wall_s / again.wall_s:.1f} times as fast as the replay (target 5 on a year)")
    corroding = replay(write_farm(folder, days, curve="DNV-D-free"), 2, fresh=False)
    print(f"  a curve for free corrosion, with no threshold for the crack: {two.wall_s / corroding.wall_s:.1f} times")
    return peer


def from_csv(folder: Path, peer: float) -> None:
    write_strain(folder / "strain", range(CSV_DAYS), "day.csv")
    ours = 1e3 * replay(write_farm(folder, CSV_DAYS), 1).cpu_s / (CSV_DAYS * RECORDS_PER_DAY)
    parsing = parsing_ms(min((folder / "strain").iterdir()))
    print(
        f"{CSV_DAYS} days from CSV: {ours:.2f} ms a record ({ours / peer:.2f} of pyLife); parsing alone {parsing:.2f}"
    )


def under_prefect(folder: Path) -> None:
    write_strain(folder / "strain", range(CSV_DAYS), "day.parquet")
    farm = write_farm(folder, CSV_DAYS)
    os.environ["PREFECT_HOME"] = str(folder / "prefect")
    plain, first, later = replay(farm, 2), replay(farm, 2, flags=()), replay(farm, 2, flags=())
    more = [cost.wall_s - plain.wall_s for cost in (first, later)]
    print(f"Prefect's embedded server adds {more[1]:.0f} s to {CSV_DAYS} days, and {more[0]:.0f} s on its first use")
    flags = (("--no-prefect",), ())
    plain_s, default_s = (min(replay(farm, 2, False, own).wall_s for _ in range(3)) for own in flags)
    print(
        f"With nothing to do: {default_s / plain_s:.2f} times the {plain_s:.1f} s of --no-prefect (target: 2 or less)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--brief", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        fixed = warm_up(Path(temporary))
    print(f"The fixed cost of start-up, assessment and dashboard: {fixed.cpu_s:.1f} s")
    with tempfile.TemporaryDirectory() as temporary:
        peer = from_parquet(Path(temporary), options.days, fixed, options.brief)
    if options.brief:
        return
    with tempfile.TemporaryDirectory() as temporary:
        from_csv(Path(temporary), peer)
    with tempfile.TemporaryDirectory() as temporary:
        under_prefect(Path(temporary))


if __name__ == "__main__":
    main()
