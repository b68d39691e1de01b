"""Shows the simulated demo farm streaming through a real Kafka broker on loopback.

python deploy/demo_live.py [DIR] [--speed N]

The farm is that of `beachmark demo`, and ends with the same results. Its year of history is read from files, and its
last five days come live: strain, SCADA and waves.
"""

import argparse
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq
from kafka import KafkaProducer

from connectors.demo.files import write_demo
from connectors.settings.farm import Farm, load_farm
from connectors.settings.kafka import Topics
from connectors.store.store import Store
from pipeline.errors import InputError
from pipeline.units import iso, to_datetime, to_us

BEACHMARK = (sys.executable, "-m", "beachmark")
BROKER = Path(__file__).parent / "kafka" / "run"
LIVE_DAYS = 5


def prepare(folder: Path, port: int, end: date) -> tuple[Path, Path, str]:
    """Give the gateway's farm file, with all the data, the monitor's, with the history, and where that ends."""
    if folder.is_dir() and any(folder.iterdir()) and not any(folder.glob("gateway/**/simulated")):
        raise InputError(f"{folder}: is not the live demo's, and is left as it is. Give a new or empty folder.")
    gateway, handover_us = write_demo(folder / "gateway", end), to_us(end - timedelta(LIVE_DAYS))
    for earlier in ("kafka", "store", "dashboard", "history"):
        shutil.rmtree(folder / earlier, ignore_errors=True)
    simulated = gateway.with_name("simulated")
    for path in simulated.rglob("[0-9]*.*"):
        if path.stem < iso(handover_us)[:10]:  # a file is named by its first day
            copy_history(path, folder / "history" / path.relative_to(simulated), handover_us)
    # The loggers work for a part of each day, and would be called stale in between.
    kafka = f'\n[kafka]\nbootstrap = "127.0.0.1:{port}"\nstale_after_minutes = 1e9\n'
    (folder / "farm.toml").write_text(gateway.read_text().replace('"simulated/', '"history/') + kafka)
    return gateway, folder / "farm.toml", iso(handover_us)


def copy_history(path: Path, copy: Path, end_us: int) -> None:
    copy.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".parquet":
        pq.write_table(pq.read_table(path, filters=[("timestamp", "<", to_datetime(end_us))]), copy)
    else:
        (header, *rows), end = path.read_text().splitlines(keepends=True), iso(end_us)
        copy.write_text(header + "".join(row for row in rows if row < end))


@contextmanager
def running(*command: object, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """In a session of its own, so that after Ctrl+C the processes end in order, the broker last."""
    with subprocess.Popen(list(map(str, command)), start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_for_broker(broker: subprocess.Popen[bytes], log: Path) -> None:
    while "Kafka Server started" not in log.read_text():
        if broker.poll() is not None:
            sys.exit(f"The broker did not start:\n{log.read_text()}")
        time.sleep(0.2)


def make_topics(address: str) -> None:
    """As an operator would. The stream makes none, and would say that it is waiting for them."""
    with closing(KafkaProducer(bootstrap_servers=address)) as producer:
        for topic in Topics().model_dump().values():
            producer.partitions_for(topic)


def data_ends(farm: Farm, stream: subprocess.Popen[bytes]) -> dict[str, dict[str, int]]:
    if stream.poll() is not None:
        sys.exit(stream.returncode)
    return {turbine.id: Store(farm.store).turbine(turbine.id).state().ends_us for turbine in farm.turbines}


def send_live(
    gateway: Path, farm: Farm, stream: subprocess.Popen[bytes], handover: str, speed: float, brokers: tuple[str, str]
) -> None:
    while not all(data_ends(farm, stream)[each.id].keys() >= each.sources.keys() for each in farm.turbines):
        time.sleep(0.5)
    print(f"The history is in. Sending {LIVE_DAYS} days at {speed:g} times real time.", file=sys.stderr)
    pace = ("--from", handover, "--speed", speed, "--message-seconds", 120)
    with running(*BEACHMARK, "send", gateway, *pace, *brokers) as sender:
        while sender.poll() is None:
            time.sleep(5)
            ends = data_ends(farm, stream)
            if counted := [f"{name} {iso(end['strain'])}" for name, end in ends.items() if "strain" in end]:
                print("Counted up to:", "  ".join(counted), file=sys.stderr)
    if sender.returncode:
        sys.exit(sender.returncode)


def show(folder: Path, speed: float) -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    print(f"Simulating a farm in {folder}, and starting Kafka on 127.0.0.1:{port}.", file=sys.stderr)
    gateway, farm, handover = prepare(folder, port, datetime.now(UTC).date())
    log, page = folder / "kafka.log", (folder / "dashboard" / "index.html").absolute().as_uri()
    brokers, place = ("--bootstrap", f"127.0.0.1:{port}"), ("--port", port, "--data", folder / "kafka")
    with log.open("w") as output, running(BROKER, *place, stdout=output, stderr=output) as broker:
        wait_for_broker(broker, log)
        make_topics(brokers[1])
        print(f"Starting the stream. Its dashboard will be at {page}", file=sys.stderr)
        with running(*BEACHMARK, "stream", farm, *brokers) as stream:
            send_live(gateway, load_farm(farm), stream, handover, speed, brokers)
        print("A second stream takes over, reads what is left, and assesses.", file=sys.stderr)
        with running(*BEACHMARK, "stream", farm, *brokers, "--until-idle", 0, "--no-prefect") as stream:
            if stream.wait():
                return stream.returncode
    print(f"\nAll of this data is simulated. Open {page}")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("demo-live"), metavar="DIR")
    parser.add_argument("--speed", type=float, default=7200, metavar="N", help="times real time (default: 7200)")
    arguments = parser.parse_args()
    with suppress(KeyboardInterrupt):
        try:
            sys.exit(show(arguments.folder, arguments.speed))
        except InputError as error:
            parser.error(str(error))
