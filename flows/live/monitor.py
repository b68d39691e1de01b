"""The steps of live monitoring. Each is bounded, and a turbine that fails holds up no other."""

import threading
from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable
from contextlib import ExitStack, suppress

from connectors.kafka.consumer import consume
from connectors.kafka.landing import Counting
from connectors.kafka.member import group_is_active
from connectors.settings.farm import Farm, Turbine
from connectors.store.store import Store
from flows.assessment.farm import Round, assess_turbine
from flows.assessment.publish import publish
from flows.live.compaction import SETTLED_S, tidy_turbine
from flows.live.lost_messages import close_filled_losses
from flows.replay.turbine import update_turbine
from flows.running.faults import Faults, StoppedError
from flows.running.progress import Share
from flows.running.workers import Workers

Checkpoint = Callable[[], None]  # called between pieces of work; may wait, or raise StoppedError

_BROKER_PATIENCE_S = 30
# The store's lock is meant for another process: it logs the wait, and gives up. Our own threads just take turns.
_turns: dict[str, threading.Lock] = defaultdict(threading.Lock)


class TurbinesFailedError(Exception):
    """Raised when the other turbines are done."""

    def __init__(self, faults: dict[str, Exception]) -> None:
        super().__init__("; ".join(f"turbine {name}: {fault}" for name, fault in faults.items())[:2000])
        self.faults = faults


def everything(farm: Farm) -> Counting:
    return dict.fromkeys(turbine.id for turbine in farm.turbines)


def count(
    farm: Farm,
    turbines: Collection[str],
    until_us: Callable[[str], int | None],
    checkpoint: Checkpoint,
    workers: Workers,
) -> None:
    """Count and accumulate what has landed. `until_us` is asked at a turbine's turn, since more may have by then."""

    def update(turbine: Turbine) -> None:
        with _turns[turbine.id]:
            update_turbine(farm, turbine, until_us(turbine.id), share=Share(lambda _: checkpoint()), by_day=True)

    _each("count", update, (turbine for turbine in farm.turbines if turbine.id in turbines), checkpoint, workers)


def count_all(farm: Farm, checkpoint: Checkpoint, workers: Workers) -> None:
    count(farm, everything(farm), lambda _: None, checkpoint, workers)


def tidy(farm: Farm, settled_s: float, checkpoint: Checkpoint, workers: Workers) -> None:
    _each("compact", lambda turbine: tidy_turbine(farm, turbine, settled_s), farm.turbines, checkpoint, workers)
    close_filled_losses(farm)


def assess(farm: Farm, checkpoint: Checkpoint, workers: Workers) -> None:
    shared, faults = Round(farm), dict[str, Exception]()

    def assess_one(turbine: Turbine) -> None:
        with ExitStack() as turns:
            for name in (turbine.id, *sorted(turbine.lenders)):
                turns.enter_context(_turns[name])
            assess_turbine(farm, turbine, None, shared)

    for turbines in shared.stages:
        try:
            _each("assess", assess_one, turbines, checkpoint, workers)
        except TurbinesFailedError as failed:
            faults |= failed.faults
    if faults:
        publish(farm)
        raise TurbinesFailedError(faults)
    with suppress(StoppedError):
        checkpoint()
        workers.submit("publish", lambda: publish(farm)).result()


def monitor(farm: Farm, workers: Workers) -> None:
    """One scheduled round: land what waits in Kafka unless a stream is doing so, count what is new, and compact."""
    Store(farm.store).create()
    try:
        if farm.kafka and not group_is_active(farm.kafka, _BROKER_PATIENCE_S):
            consume(farm, threading.Event(), lambda _: None, 0, _BROKER_PATIENCE_S)
    finally:
        try:
            count_all(farm, lambda: None, workers)
        finally:
            tidy(farm, SETTLED_S, lambda: None, workers)


def _each(
    name: str, step: Callable[[Turbine], object], turbines: Iterable[Turbine], checkpoint: Checkpoint, workers: Workers
) -> None:
    """A task for each worker, all taking from one queue: a task for each turbine would cost as much as its record."""
    waiting, faults = deque(turbines), Faults()

    def work() -> None:
        with suppress(IndexError, StoppedError):
            while not faults.of_disk:
                turbine = waiting.popleft()
                checkpoint()
                with faults.kept(turbine.id, name):
                    step(turbine)

    for task in [workers.submit(name, work) for _ in range(min(workers.count, len(waiting)))]:
        task.result()
    if faults:
        raise faults.of_disk or TurbinesFailedError(faults)
