"""Where the steps of a job run: in the caller, on threads, or as Prefect tasks."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import copy_context
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
Result_co = TypeVar("Result_co", covariant=True)


class Pending(Protocol[Result_co]):
    def result(self) -> Result_co: ...


class Workers:
    """Runs each step at once, in the caller. A step and its result must be small and picklable: keys, not samples."""

    count = 1

    def submit(self, name: str, work: Callable[[], Result]) -> Pending[Result]:
        return _Deferred(work)


class _Deferred(Pending[Result]):
    """A step that runs when its result is asked for, so that work is committed in the order in which it is done."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self._work = work

    def result(self) -> Result:
        return self._work()


class Threads(Workers):
    """The kernels and pyarrow release the GIL, so threads fill the cores with no copy of the program or the data."""

    def __init__(self, pool: ThreadPoolExecutor, count: int) -> None:
        self._pool, self.count = pool, count

    def submit(self, name: str, work: Callable[[], Result]) -> Future[Result]:
        return self._pool.submit(work)


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    pool = ThreadPoolExecutor(count)
    try:
        yield Threads(pool, count) if count > 1 else Workers()
    finally:
        pool.shutdown(cancel_futures=True)


def side_by_side(function: Callable[[Item], Result], items: Iterable[Item], threads: int) -> list[Result]:
    """The function of each item, on threads that share the caller's context, and so its Prefect run."""
    items = list(items)
    if min(threads, len(items)) <= 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(threads)
    try:
        return [future.result() for future in [pool.submit(copy_context().run, function, item) for item in items]]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
