"""`beachmark stream` with a real broker: 100 simulated turbines with three welds and SCADA, on a month's last day.

python -m benchmarks.live [--long] [--turbines N] [--no-prefect]

Each has three gauges at 50 Hz, in 10-second Arrow messages. The stream first catches up on half an hour that waits in
Kafka. Then all turbines end a record at the same moment. That record is the last of a day, which costs most, since the
day's skeletons are written again. Before that, one turbine's record is timed on the month's second and last day.
`--long` adds a run ten times as long, for the memory; it takes 7 GB of temporary disk space.
"""

import argparse
import os
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from connectors.kafka.gateway import Gateway, messages
from connectors.settings.farm import Farm, load_farm
from connectors.settings.live import kafka_settings
from connectors.store.raw import land
from connectors.store.store import Store
from flows.live.compaction import tidy_turbine
from flows.replay.turbine import update_turbine
from pipeline.signals.samples import Samples
from pipeline.simulation.gauges import simulate_gauges
from pipeline.units import DAY_US, RECORD_S, RECORD_US, RECORDS_PER_DAY, SECOND_US, to_us
from tests.broker import Broker, Process, beachmark

GAUGES, SCADA = ("G090", "G210", "G330"), ("power", "wind")
MESSAGE_US = 10 * SECOND_US
SHORT_RECORDS = 3
MONTH_US, LAST_DAY = to_us(datetime(2024, 3, 1, tzinfo=UTC)), 30
FARM = """
name = "Simulated farm"
kafka = {{ bootstrap = "{address}" }}

[defaults]
commissioned = 2015-06-01
strain = {{ unit = "microstrain" }}
scada = {{ wind_speed = "wind", power = "power" }}
welds = [
    {{ id = "W1", curve = "DNV-D-air", scf = 1.2 }},
    {{ id = "W2", curve = "DNV-E-air", scf = 1.1 }},
    {{ id = "W3", curve = "DNV-C1-air", scf = 1.4 }},
]

[[defaults.rings]]
id = "TP"
outer_diameter_mm = 5200
wall_mm = 60
gauge_face = "inner"
gauges = {{ G090 = 90, G210 = 210, G330 = 330 }}
"""


@dataclass
class Memory:
    """Peaks of resident memory, in MB."""

    stream: float = 0.0
    with_server: float = 0.0

    def sample(self, process: psutil.Process) -> None:
        own = process.memory_info().rss / 1e6
        children = sum(child.memory_info().rss for child in process.children(recursive=True)) / 1e6
        self.stream, self.with_server = max(self.stream, own), max(self.with_server, own + children)


def on_day(samples: Samples, day: int) -> Samples:
    return Samples(samples.time_us - samples.time_us[0] + MONTH_US + day * DAY_US, samples.values)


def scada_beside(strain: Samples) -> Samples:
    start_us = np.unique(strain.time_us // RECORD_US) * RECORD_US
    wind = 9 * np.random.default_rng(start_us[0]).weibull(2, len(start_us))
    return Samples(start_us, np.array([np.minimum(3 * wind**3, 3000), wind]))


def farm_of(folder: Path, turbines: int, address: str = "127.0.0.1:9092") -> Farm:
    folder.mkdir(exist_ok=True)
    tables = "".join(f'\n[[turbines]]\nid = "T{number:03}"\n' for number in range(turbines))
    (folder / "farm.toml").write_text(FARM.format(address=address) + tables)
    return load_farm(folder)


def count_live(farm: Farm, *days: Samples) -> None:
    """Land and count the first turbine's samples as a stream does."""
    for strain in days:
        land(farm.store, "T000", "strain", GAUGES, strain)
        land(farm.store, "T000", "scada", SCADA, scada_beside(strain))
    update_turbine(farm, farm.turbines[0], int(days[-1].time_us[-1]) + SECOND_US, by_day=True)


def month_so_far(folder: Path, day: Samples, earlier_days: int, records_left: int) -> Farm:
    """A farm of one turbine. Its earlier days are at 2 Hz, which leaves a month's files as large."""
    farm, slow = farm_of(folder, 1), Samples(day.time_us[::25], day.values[:, ::25])
    today = on_day(day, earlier_days)
    today = today.between(0, int(today.time_us[0]) + DAY_US - records_left * RECORD_US)
    count_live(farm, *(on_day(slow, earlier) for earlier in range(earlier_days)), today)
    tidy_turbine(farm, farm.turbines[0])
    return farm


def record_cost_s(farm: Farm, day: Samples, records: int) -> float:
    """The CPU time of the cheapest of the day's last records, counted one by one in a copy of the store."""
    shutil.copytree(farm.folder, copy := farm.folder.with_suffix(".copy"))
    farm, end_us, costs_s = load_farm(copy), int(day.time_us[0]) + DAY_US, []
    for start_us in range(end_us - records * RECORD_US, end_us, RECORD_US):
        began = time.process_time()
        count_live(farm, day.between(start_us, start_us + RECORD_US))
        costs_s.append(time.process_time() - began)
    return min(costs_s)


def copied(one: Farm, folder: Path, turbines: int, address: str) -> Farm:
    """A farm whose turbines all have the first one's store. No file is ever changed in place, so links do."""
    farm = farm_of(folder, turbines, address)
    Store(farm.store).create()
    for source in one.store.glob("*/T000"):
        for turbine in farm.turbines:
            target = farm.store / source.parent.name / turbine.id
            shutil.copytree(source, target, copy_function=shutil.copy if source.parent.name == "_state" else os.link)
    return farm


def send(gateway: Gateway, farm: Farm, samples: Samples) -> None:
    """The strain, and after each record's last message its SCADA."""
    for start_us, piece in samples.split(MESSAGE_US):
        kinds = [("strain", GAUGES, piece)]
        kinds += [("scada", SCADA, scada_beside(piece))] * (start_us % RECORD_US == RECORD_US - MESSAGE_US)
        for turbine in farm.turbines:
            for kind in kinds:
                for message in messages(kafka_settings(farm), "arrow", turbine.id, *kind):
                    gateway.send(message)
    gateway.confirm()


def stored(farm: Farm, end_us: int, watch: Callable[[], None]) -> Iterator[float]:
    """The moment at which each turbine's damage and SCADA are found to be stored up to that time."""
    waiting = [Store(farm.store).turbine(turbine.id) for turbine in farm.turbines]
    while waiting:
        time.sleep(0.25)
        watch()
        for store in list(waiting):
            state = store.state()
            if min(state.ends_us.values()) >= end_us and not state.stale_from_us:
                waiting.remove(store)
                yield time.monotonic()


def watch(stream: Process, memory: Memory) -> None:
    if stream.process.poll() is not None or "failed" in stream.output:
        raise SystemExit(stream.output)
    memory.sample(psutil.Process(stream.process.pid))


def measure(one: Farm, day: Samples, records: int, turbines: int, options: list[str]) -> Memory:
    memory, end_us = Memory(), int(day.time_us[0]) + DAY_US
    live_us = end_us - RECORD_US
    backlog_us = live_us - records * RECORD_US
    with tempfile.TemporaryDirectory() as scratch, Broker(Path(scratch, "kafka")) as broker:
        farm = copied(one, Path(scratch), turbines, broker.address)
        with Gateway(kafka_settings(farm)) as gateway:
            send(gateway, farm, day.between(backlog_us, live_us))
            with beachmark(Path(scratch, "stream.log"), "stream", farm.path, *options) as stream:
                stream.says("Reading these partitions")
                look, cpu = partial(watch, stream, memory), psutil.Process(stream.process.pid).cpu_times
                began, cpu_before = time.monotonic(), sum(cpu()[:2])
                seconds = max(stored(farm, live_us, look)) - began
                cpu_s = sum(cpu()[:2]) - cpu_before
                print(f"{records * RECORD_S // 60} minutes of {turbines} turbines waiting in Kafka")
                print(f"  catching up: {records * RECORD_S / seconds:.0f} x real time (target: 50 or more)")
                print(f"    {1e3 * cpu_s / records / turbines:.0f} ms of CPU for a turbine's record")

                send(gateway, farm, day.between(live_us, end_us - MESSAGE_US))
                time.sleep(MESSAGE_US / SECOND_US)
                began, cpu_before = time.monotonic(), sum(cpu()[:2])
                send(gateway, farm, day.between(end_us - MESSAGE_US, end_us))
                delays = [moment - began for moment in stored(farm, end_us, look)]
                cpu_s = sum(cpu()[:2]) - cpu_before
                print(f"  from a record's last message to its stored damage: {max(delays):.1f} s (target: 15 or less)")
                first_s, median_s, each_ms = delays[0], delays[len(delays) // 2], 1e3 * cpu_s / turbines
                print(f"    first {first_s:.1f} s, median {median_s:.1f} s; {each_ms:.0f} ms of CPU for a turbine")
                stream.terminate()
    print(
        f"  peak memory: {memory.stream:.0f} MB, {memory.with_server:.0f} MB with child processes (target: under 1000)"
    )
    return memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--long", action="store_true")
    parser.add_argument("--turbines", type=int, default=100)
    parser.add_argument("--no-prefect", action="store_true")
    arguments = parser.parse_args()
    day, left = simulate_gauges(RECORDS_PER_DAY, 50), SHORT_RECORDS + 1
    run = partial(measure, turbines=arguments.turbines, options=["--no-prefect"] * arguments.no_prefect)
    with tempfile.TemporaryDirectory() as scratch:
        farms = {days: month_so_far(Path(scratch, str(days)), day, days, left) for days in (1, LAST_DAY)}
        early_s, late_s = (record_cost_s(farm, on_day(day, days), left) for days, farm in farms.items())
        print(f"A record's CPU time: {1e3 * early_s:.0f} ms on a month's second day, {1e3 * late_s:.0f} ms on its last")
        print(f"  last over second: {late_s / early_s:.2f} (target: flat)")
        short = run(farms[LAST_DAY], on_day(day, LAST_DAY), SHORT_RECORDS)
        if arguments.long:
            one = month_so_far(Path(scratch, "long"), day, LAST_DAY, 10 * SHORT_RECORDS + 1)
            long = run(one, on_day(day, LAST_DAY), 10 * SHORT_RECORDS)
            print(f"Peak memory, long run over short: {long.with_server / short.with_server:.2f} (target: flat)")


if __name__ == "__main__":
    main()
