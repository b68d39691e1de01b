"""Spare cores compile what a first replay needs, and only then, and never outlive it."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from flows.running import compile_ahead
from pipeline.replay_kernels import STEPS
from tests.farms import ring_stress, save, strain_frame, write_farm

JOB = """
import pathlib, sys
from beachmark.flows.running.compile_ahead import compiling_ahead
pathlib.Path("numba.py").write_text("raise SystemExit('the module of a user was imported')")
with compiling_ahead(2) as [child]:
    print(child.pid, flush=True)
    sys.stdin.read()
"""


def test_the_listed_arguments_are_those_of_a_replay(tmp_path, run):
    save(strain_frame(ring_stress(3000)), tmp_path, "a.parquet")
    run("replay", write_farm(tmp_path), "--no-prefect", "--workers", 1)
    for kernels in STEPS.values():
        assert [kernel for kernel, arguments in kernels.items() if arguments not in kernel.signatures] == []


@pytest.mark.parametrize(("cached", "cores", "children"), [(True, 8, 0), (None, 8, 0), (False, 1, 0), (False, 3, 2)])
def test_children_run_only_on_spare_cores_for_a_cold_cache_and_end_with_the_job(cached, cores, children, monkeypatch):
    monkeypatch.setattr(compile_ahead, "is_cached", lambda kernel: cached)
    with compile_ahead.compiling_ahead(cores) as started:
        assert len(started) == children
    assert None not in [child.returncode for child in started]


def test_the_wheels_child_fills_the_cache_and_ends_when_its_parent_is_killed(tmp_path, installed):
    def is_running():
        with suppress(psutil.NoSuchProcess):
            return child.status() != psutil.STATUS_ZOMBIE

    environment = installed.options()["env"] | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", JOB], cwd=tmp_path, env=environment, **pipes) as job:
        child = psutil.Process(int(job.stdout.readline()))
        while is_running() and not any(tmp_path.rglob("*.nbc")):
            time.sleep(0.05)
        job.kill()
    while is_running():
        time.sleep(0.05)
    assert any(tmp_path.rglob("*.nbc"))
    assert not any(tmp_path.rglob("likelihood.*.nbc"))  # which it would have come to, if left alone
