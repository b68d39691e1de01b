"""What a computed elevation costs beside a measured ring: CPU time from Parquet files to tracked damage, at 50 Hz.

python -m benchmarks.computed_rings [--records N]
"""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.archives import GAUGES, START_US
from connectors.settings.farm import load_farm
from flows.replay.turbine import update_turbine
from pipeline.simulation.gauges import read_gauges
from pipeline.simulation.monopile import Monopile, State, read_accelerometer, ring_stress
from pipeline.simulation.tower import Tower

RATE_HZ, RING_M, SECTION_MM = 50, 5.0, (6000, 60)
ROUNDS = 9
FARM = """
[[turbines]]
id = "T01"
commissioned = 2015-06-01
strain = { files = "strain.parquet", time = "time", unit = "microstrain" }
[[turbines.rings]]
id = "TP"
elevation_m = 5
outer_diameter_mm = 6000
wall_mm = 60
gauges = { G090 = 90, G210 = 210, G330 = 330 }
[[turbines.welds]]
id = "TP"
curve = "DNV-D-air"
"""
STRUCTURE = """
[turbines.structure]
hub_m = 90
top_mass_t = 350
seabed_m = -20
cans = [
  { from_m = -56, to_m = 10, outer_diameter_mm = 6000, wall_mm = 60 },
  { from_m = 10, to_m = 88, outer_diameter_mm = [6000, 3870], wall_mm = [27, 19] },
]
soil = [{ from_m = 0, to_m = 36, stiffness_mn_m2 = [0, 1000] }]
"""
ACCELEROMETER = '[[turbines.accelerometers]]\nelevation_m = 5\nunit = "m/s2"\nchannels = { ax = 0, ay = 90 }\n'
WELD = '[[turbines.welds]]\nid = "{0}"\nelevation_m = {0}\ncurve = "DNV-D-air"\n'


def write_strain(folder: Path, records: int) -> None:
    (folder / "farm.toml").write_text(FARM + STRUCTURE, encoding="utf-8")
    pile = Monopile(load_farm(folder).turbines[0].structure.build(), (RING_M,), (RING_M,), RATE_HZ)
    motion = pile.records([State(5 + number % 12, 1 + number % 12 / 6, 6.5) for number in range(records + 1)])
    random, stress = np.random.default_rng(0), ring_stress(motion.moment_knm[RING_M], *SECTION_MM)
    gauges = read_gauges(stress, (90, 210, 330), random, Tower(*SECTION_MM), noise_microstrain=1.0)
    channels = read_accelerometer(motion.acceleration_m_s2[RING_M], (0, 90), random).round(4)
    stamps = pa.array(START_US + np.arange(stress.shape[1]) * (1_000_000 // RATE_HZ), pa.timestamp("us", "UTC"))
    columns = dict(zip((*GAUGES, "ax", "ay"), (*gauges, *channels), strict=True))
    pq.write_table(pa.table({"time": stamps, **columns}), folder / "strain.parquet")


def cpu_s(folder: Path, text: str) -> float:
    (folder / "farm.toml").write_text(text, encoding="utf-8")
    shutil.rmtree(folder / "store", ignore_errors=True)
    farm, began = load_farm(folder), time.process_time()
    update_turbine(farm, farm.turbines[0])
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=144)
    records = parser.parse_args().records
    welds = [WELD.format(elevation) for elevation in (-20, -25, -10, 0)]
    farms = {
        "a measured ring": (FARM, 0),
        "with a structure that computes nothing": (FARM + STRUCTURE, 0),
        "one elevation, from the ring alone": (FARM + welds[0] + STRUCTURE, 1),
        "one elevation, with an accelerometer": (FARM + welds[0] + STRUCTURE + ACCELEROMETER, 1),
        "four elevations, with an accelerometer": (FARM + "".join(welds) + STRUCTURE + ACCELEROMETER, 4),
    }
    with tempfile.TemporaryDirectory() as name:
        write_strain(Path(name), records)
        # The first round compiles the kernels and designs the filters, which a process does once.
        rounds = np.array([[cpu_s(Path(name), text) for text, _ in farms.values()] for _ in range(1 + ROUNDS)])[1:]
    added = np.median(rounds / rounds[:, :1] - 1, axis=0)  # round by round, since a shared machine has moods
    for (title, (_, elevations)), seconds, rings in zip(farms.items(), np.median(rounds, axis=0), added, strict=True):
        each = f"; each costs {rings / elevations:.2f} rings (target 1.5)" if elevations else ""
        print(f"{title:42}{1000 * seconds / records:5.1f} ms a record{each}")


if __name__ == "__main__":
    main()
