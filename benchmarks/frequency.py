"""What the first frequency costs as a share of a replay, and how well its alarm tells a shift from tides and seasons.

python -m benchmarks.frequency [--days N]

Everything is simulated.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.archives import replay, simulated_day, warm_up, write_farm, write_strain
from connectors.settings.farm import load_farm
from pipeline.frequency.days import Days, daily_modes, frequency_trend
from pipeline.frequency.record_mode import record_mode
from pipeline.simulation.frequency import simulate_modes
from pipeline.units import RECORD_US, RECORDS_PER_DAY

SEEDS = 100


def share_of_a_replay(folder: Path, days: int) -> None:
    start_up = warm_up(folder / "warm").cpu_s
    write_strain(folder / "strain", range(days), "day.parquet")
    farm = write_farm(folder, days)
    whole_ms = 1e3 * (replay(farm, 1).cpu_s - start_up) / (days * RECORDS_PER_DAY)
    ring = load_farm(farm).turbines[0].rings[0].build("microstrain")
    records = [samples for _, samples in simulated_day(0, 50).split(RECORD_US)]
    times = []
    for _ in range(5):
        began = time.process_time()
        for samples in records:
            record_mode(samples, ring)
        times.append(time.process_time() - began)
    own_ms = 1e3 * min(times) / len(records)
    print(f"A record at 50 Hz: {own_ms:.2f} ms of the replay's {whole_ms:.2f}, without its start-up")
    print(f"  the frequency is {own_ms / whole_ms:.3f} of a replay (target under 0.1)")


def alarmed(days: Days, last: int) -> bool:
    trend = frequency_trend(Days(*(column[:last] for column in vars(days).values())))
    return trend is not None and trend.shifted_us is not None


def alarms() -> None:
    false, delays = 0, {0.98: [], 0.985: [], 1.02: []}
    for seed in range(SEEDS):
        start_us, frequency = simulate_modes(365, seed)
        sound = daily_modes(start_us, frequency, frequency * np.nan)
        false += any(alarmed(sound, last) for last in range(15, 366, 7))
        first = 20 + 3 * seed
        for factor, found in delays.items():
            moved = replace(sound, frequency_hz=sound.frequency_hz * np.where(np.arange(365) < first, 1, factor))
            found.append(next((days for days in range(5, 15) if alarmed(moved, first + days)), np.inf))
    print(f"A sound year, looked at weekly: an alarm in {false} of {SEEDS} seeds (target 5 or fewer)")
    for factor, found in delays.items():
        named = np.isfinite(found).sum()
        print(f"  a shift of {factor - 1:+.1%}: named within two weeks in {named}, after {np.median(found):g} days")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, default=60)
    days = parser.parse_args().days
    alarms()
    with tempfile.TemporaryDirectory() as temporary:
        share_of_a_replay(Path(temporary), days)


if __name__ == "__main__":
    main()
