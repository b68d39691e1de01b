"""Has spare cores compile the kernels of a replay's later steps into the cache, while its first step runs.

numba compiles one kernel at a time in a process, so the helpers are processes. A job never waits for one: what it does
not find in the cache, it compiles itself.
"""

import gc
import os
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import numba

from pipeline.compiled import is_cached
from pipeline.replay_kernels import STEPS

_ROOT = Path(__file__).parents[__name__.count(".")]


@contextmanager
def compiling_ahead(cores: int) -> Iterator[list[subprocess.Popen[bytes]]]:
    """Compile on all but one of the cores until the block ends. Nothing starts where the cache is warm or unusable."""
    cold = [step for step, kernels in STEPS.items() if any(is_cached(kernel) is False for kernel in kernels)]
    # A frozen program's executable is that program, and no Python.
    count = min(cores - 1, len(cold)) if sys.executable and not hasattr(sys, "frozen") else 0
    with ExitStack() as stack:
        started = []
        with suppress(OSError):
            for first in range(count):
                started.append(stack.enter_context(_start(cold[first::count])))
                stack.callback(started[-1].kill)
        yield started


def _start(steps: Sequence[str]) -> subprocess.Popen[bytes]:
    """The child finds modules where this process does, but for the working folder, whose modules are the user's."""
    here = Path.cwd().resolve()
    path = [entry for entry in map(str, sys.path) if Path(entry).resolve() != here or here == _ROOT.resolve()]
    program = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import _compile; _compile({list(steps)})"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", program, *path],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"NUMBA_CACHE_DIR": getattr(numba.config, "CACHE_DIR", ""), "OPENBLAS_NUM_THREADS": "1"},
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _compile(steps: Sequence[str]) -> None:
    """The child's work. Its input closes when the parent ends, however that ends."""
    # On Windows, loading a library would wait for ever while a thread reads the standard input itself.
    parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()
    gc.freeze()
    for step in steps:
        for kernel, arguments in STEPS[step].items():
            kernel.compile(arguments)
    os._exit(0)


def _end_with(pipe: int) -> None:
    try:
        os.read(pipe, 1)
    finally:
        os._exit(0)
