"""The flow under Prefect: on a real Dask cluster, and when its input or its servers fail it."""

import os
import socket
import subprocess
import sys
from contextlib import ExitStack, contextmanager, suppress

import psutil
import pytest
from distributed import Client

from tests.broker import PATIENCE_S, free_port, wait_until
from tests.farms import ring_stress, save, scada_frame, strain_frame, write_farm
from tests.stores import TRACKED, assert_same_tables

pytestmark = pytest.mark.prefect

BEACHMARK = [sys.executable, "-m", "beachmark"]


@contextmanager
def started(*command, **options):
    with subprocess.Popen([str(word) for word in command], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def has_ended(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def child_running(parent, word):
    """Libraries start short-lived children of their own, so the number of children says little."""
    for child in parent.children():
        with suppress(psutil.Error):
            if word in " ".join(child.cmdline()):
                return child
    return None


def simulated_farm(folder, days):
    for seed, turbine in enumerate(("T01", "T02")):
        strain = strain_frame(ring_stress(days * 86_400, rate_hz=1, seed=seed), rate_hz=1)
        save(strain[:20_000], folder, "a.csv", turbine=turbine)
        save(strain[20_000:], folder, "b.parquet", turbine=turbine)
        save(scada_frame(days * 144), folder, "a.csv", "scada", turbine)
    return write_farm(folder, ("T01", "T02"))


def test_a_cluster_that_loses_a_worker_gives_the_tables_of_one_process(tmp_path, installed):
    """All of it runs from the wheel."""
    alone, shared = (simulated_farm(tmp_path / name, days=4) for name in ("alone", "shared"))
    options = installed.options()
    subprocess.run([*BEACHMARK, "replay", alone, "--no-prefect", "--workers", "1"], **options, check=True)
    address = f"tcp://127.0.0.1:{free_port()}"
    dask, local = [sys.executable, "-m", "dask"], ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:
        stack.enter_context(started(*dask, "scheduler", *local, "--port", address.split(":")[-1], **options))
        workers = {
            name: stack.enter_context(
                started(*dask, "worker", address, *local, "--no-nanny", "--nthreads", 1, "--name", name, **options)
            )
            for name in ("first", "second")
        }
        client = stack.enter_context(Client(address, timeout=PATIENCE_S, set_as_default=False))
        client.wait_for_workers(2, timeout=PATIENCE_S)
        names = {place: worker["name"] for place, worker in client.scheduler_info()["workers"].items()}
        replay = stack.enter_context(started(*BEACHMARK, "replay", shared, "--dask", address, **options))

        def counting():
            assert replay.poll() is None
            staged = any(
                name.startswith("skeletons") for _, _, files in os.walk(shared.parent / "store") for name in files
            )
            return staged and [place for place, tasks in client.processing().items() if tasks]

        busy = names[wait_until(counting, "a worker to count", 0.02)[0]]
        assert not child_running(psutil.Process(workers[busy].pid), "prefect")  # no server of its own
        workers[busy].kill()
        assert replay.poll() is None
        assert replay.wait(2 * PATIENCE_S) == 0
        assert len(client.nthreads()) == 1
    assert_same_tables(shared.parent / "store", alone.parent / "store", (*TRACKED, "assessments"))


def test_bad_input_under_prefect_is_a_message_and_no_traceback(tmp_path):
    done = subprocess.run([*BEACHMARK, "replay", write_farm(tmp_path)], capture_output=True, text=True, check=False)
    started, refused = done.stderr.splitlines()
    assert done.returncode == 2
    assert "Starting a new store" in started and "no file matches" in refused


def test_a_killed_replay_takes_its_embedded_server_along(tmp_path):
    with started(*BEACHMARK, "replay", write_farm(tmp_path)) as replay:
        own = psutil.Process(replay.pid)

        def server_and_watcher():
            assert replay.poll() is None
            found = [child_running(own, word) for word in ("uvicorn", "sys.stdin.read")]
            return all(found) and found

        children = wait_until(server_and_watcher, "the server to start", 0.02)
    wait_until(lambda: all(map(has_ended, children)), "the server to end")


def test_a_scheduler_that_does_not_answer_is_named(tmp_path, run, monkeypatch):
    monkeypatch.setattr("flows.running.cluster.PATIENCE_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert address in run("replay", write_farm(tmp_path), "--dask", address, code=2).err
