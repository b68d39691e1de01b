"""The daily assessment of a farm of 100 welds, each on a turbine of its own with ten simulated years in the store.
Then how the cost of a run grows with the turbines.

python -m benchmarks.assessment [--welds N] [--years N] [--turbines N N]
"""

import argparse
import os
import shutil
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pyarrow as pa

from benchmarks.simulated_years import simulate_cycles, simulate_wind
from connectors.settings.farm import Farm, load_farm
from connectors.store.columns import array, numbers, ragged_blobs, times
from connectors.store.conditions import condition_rows
from connectors.store.history import RECORD_QUANTITIES
from connectors.store.store import Store
from connectors.store.tables import DAMAGE, DAYS, RECORDS, SCADA
from flows.assessment.farm import assess_farm, assess_turbine, data_end
from flows.assessment.status import farm_status
from flows.replay.turbine import update_turbine
from pipeline.fatigue.history import CLASSES
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_DAY, to_us
from tests.farms import START, ring_stress, save, strain_frame, write_farm

TARGET_S = 300
ANGLES = 36


def simulated_farm(folder: Path, welds: int, years: float) -> Farm:
    """Counting years of strain would take hours, so the summaries are simulated and written in the store's layout."""
    names = [f"T{number:02}" for number in range(1, welds + 1)]
    farm = load_farm(write_farm(folder, names, scf=1.4))  # high enough to need a plan of inspections
    save(strain_frame(ring_stress(600), start=START.floor("D")), folder, "first.parquet")
    update_turbine(farm, farm.turbines[0])
    _fill(farm, years)
    # Yesterday's assessment loads the kernels, and leaves the store as the daily run finds it.
    assess_turbine(farm, farm.turbines[0], data_end(farm) - DAY_US)
    for table in ("_state", *(table.name for table in (RECORDS, DAMAGE, DAYS, SCADA))):
        for name in names[1:]:
            copy = shutil.copy if table == "_state" else os.link
            shutil.copytree(farm.store / table / names[0], farm.store / table / name, copy_function=copy)
    return farm


def _fill(farm: Farm, years: float) -> None:
    """Take the rows of the one counted record as patterns for all others."""
    turbine, store = farm.turbines[0], Store(farm.store).turbine(farm.turbines[0].id)
    start_us = to_us(START.floor("D")) + RECORD_US * np.arange(round(years * 365) * RECORDS_PER_DAY)
    wind = simulate_wind(start_us, seed=0)
    history = simulate_cycles(wind, seed=0).history(turbine.welds[0])
    by_record = dict(zip(RECORD_QUANTITIES, (history.records.damage, *history.records.range_sums), strict=True))
    sums = np.stack([history.days.counts * history.days.ranges_mpa**power for power in (3, 5)], 2, dtype=np.float32)
    record, damage, day = (store.read(table) for table in (RECORDS, DAMAGE, DAYS))
    months, state = start_us.astype("datetime64[us]").astype("datetime64[M]"), store.state()
    state.ends_us = dict.fromkeys(("strain", "scada"), history.end_us)
    with store.writing(), store.transaction(state) as transaction:
        for month in np.unique(months):
            rows = np.flatnonzero(months == month)
            start, days = start_us[rows], np.repeat(np.unique(rows // RECORDS_PER_DAY), ANGLES)
            at_angles = {
                name: numbers(by_record[name.split("_at_")[0]][rows], np.float32)
                for name in damage.column_names
                if "_at_" in name
            }
            by_day = {
                "start": times(history.days.start_us[days]),
                "last_record": times(history.days.start_us[days] + DAY_US - RECORD_US),
                "miner": numbers(history.days.miner[days]),
                "class_sums": ragged_blobs(np.arange(len(days) + 1), sums[days].reshape(-1, 2 * CLASSES)),
            }
            means = {name: values[rows] for name, values in vars(wind).items()}
            for table, key, content in (
                (RECORDS, "TP", _repeated(record, {"start": times(start)})),
                (DAMAGE, "W1", _repeated(damage, {"start": times(start), **at_angles})),
                (DAYS, "W1", _repeated(day, by_day)),
                (SCADA, None, condition_rows(turbine.id, start, np.ones(len(rows)), means, "start")),
            ):
                transaction.write(table, table.file_name(key, start[0]), content)


def _repeated(pattern: pa.Table, columns: dict[str, pa.Array]) -> pa.Table:
    rows = pattern.take(np.arange(len(columns["start"])) % len(array(pattern, "start")))
    return pa.table({name: columns.get(name, rows[name]) for name in rows.column_names})


def seconds_a_turbine(folder: Path, turbines: int) -> float:
    """The CPU time of a run with nothing new, which is all that does not depend on the data. Only one has any."""
    farm = load_farm(write_farm(folder, [f"T{number:02}" for number in range(1, turbines + 1)]))
    save(strain_frame(ring_stress(600)), folder, "first.parquet")
    update_turbine(farm, farm.turbines[0])
    assess_farm(farm)
    start = time.process_time()
    assess_farm(farm)
    return (time.process_time() - start) / turbines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--welds", type=int, default=100)
    parser.add_argument("--years", type=float, default=10)
    parser.add_argument("--turbines", type=int, nargs=2, default=(100, 1000))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        farm = simulated_farm(Path(folder), arguments.welds, arguments.years)
        for label in ("with new data", "with nothing new"):
            wall, cpu = time.perf_counter(), time.process_time()
            assess_farm(farm)
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
            print(
                f"{arguments.welds} welds of {arguments.years:g} years, {label}: {wall:.1f} s, {cpu:.1f} s of CPU "
                f"({cpu / arguments.welds:.2f} s a weld; target: {TARGET_S} s for 100 welds)"
            )
        welds = farm_status(farm)["welds"]
        statuses = Counter(weld["reliability"]["status"] for weld in welds)
        print(f"Statuses: {dict(statuses)}; planned inspections a weld: {len(welds[0]['inspection_plan'])}")
        few, many = (seconds_a_turbine(Path(tempfile.mkdtemp(dir=folder)), count) for count in arguments.turbines)
        print(
            f"A turbine with nothing new: {1000 * few:.1f} ms among {arguments.turbines[0]}, and {many / few:.2f} "
            f"times that among {arguments.turbines[1]} (target: 1)"
        )


if __name__ == "__main__":
    main()
