"""What reading costs over Arrow's own decoding of the same simulated files, in CPU time on one thread.

Then what further cores gain on one large CSV file.
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from pyarrow import csv

from connectors.readers import Request, index_parts, read_part, read_samples
from connectors.readers.limits import THREADS
from connectors.settings.sources import StrainSource

ROWS, FILES, ROUNDS = 30_000, 72, 5  # a file is a record at 50 Hz
GAUGES = ("G090", "G210", "G330")
REQUEST = Request(StrainSource(time="timestamp", timezone="UTC", unit="microstrain"), GAUGES, "T01", 0, 2**62)


def record(number: int) -> pa.Table:
    stamps = 1_704_067_200_000_000 + 20_000 * (number * ROWS + np.arange(ROWS))
    values = np.random.default_rng(number).normal(0, 100, (3, ROWS)).round(3)
    return pa.table({"timestamp": pa.array(stamps, pa.timestamp("us", "UTC"))} | dict(zip(GAUGES, values, strict=True)))


def by_parts(path: Path) -> None:
    for part in index_parts(path, REQUEST):
        read_part(path, REQUEST, part.index, [])


def by_chunks(path: Path) -> None:
    for _ in read_samples(path, REQUEST, []):
        pass


def arrow_parquet(path: Path) -> None:
    file = pq.ParquetFile(path, pre_buffer=False)
    for group in range(file.num_row_groups):
        file.read_row_group(group, use_threads=False)


def arrow_csv(path: Path) -> None:
    csv.read_csv(path, csv.ReadOptions(use_threads=False))


def compare(name: str, paths: list[Path], ours: Callable[[Path], None], theirs: Callable[[Path], None]) -> None:
    best = {ours: np.inf, theirs: np.inf}
    for _ in range(ROUNDS):
        for read in best:
            start = time.process_time()
            for path in paths:
                read(path)
            best[read] = min(best[read], (time.process_time() - start) / FILES * 1000)
    ratio = best[ours] / best[theirs]
    print(f"{name:32} {best[ours]:6.2f} ms a record, Arrow {best[theirs]:6.2f}: {ratio:.2f} times")


def all_cores(path: Path) -> None:
    """In wall time, which only a quiet machine shows truly."""
    cores = min(len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, THREADS)
    before, best = pa.cpu_count(), dict.fromkeys((1, cores), np.inf)
    for _ in range(ROUNDS):
        for count in best:
            pa.set_cpu_count(count)
            start = time.perf_counter()
            by_chunks(path)
            best[count] = min(best[count], time.perf_counter() - start)
    pa.set_cpu_count(before)
    speed, gain = path.stat().st_size / best[cores] / 1e6, best[1] / best[cores]
    print(f"{'CSV, one large file':32} {speed:6.0f} MB/s on {cores} cores: {gain:.2f} times one core's speed")


def main() -> None:
    records = [record(number) for number in range(FILES)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for number, table in enumerate(records):
            pq.write_table(table, folder / f"{number}.parquet", use_dictionary=False)
            csv.write_csv(table, folder / f"{number}.csv")
        pq.write_table(pa.concat_tables(records), folder / "all", row_group_size=6 * ROWS, use_dictionary=False)
        compare("Parquet, a file for each record", sorted(folder.glob("*.parquet")), by_parts, arrow_parquet)
        compare("Parquet, a row group an hour", [folder / "all"], by_parts, arrow_parquet)
        compare("CSV, a file for each record", sorted(folder.glob("*.csv")), by_chunks, arrow_csv)
        csv.write_csv(pa.concat_tables(records), folder / "large")
        all_cores(folder / "large")


if __name__ == "__main__":
    main()
