"""The stream: the poll loop in the caller, counting on a second thread, and the daily work on a third."""

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial

from connectors.kafka.consumer import Pulse, consume
from connectors.kafka.landing import Counting, add_counting
from connectors.settings.farm import Farm
from connectors.settings.live import LiveSettings
from connectors.store.store import Store
from flows.assessment.farm import data_end
from flows.assessment.status import LIVE_LEAD_US
from flows.live import monitor
from flows.live.compaction import SETTLED_S
from flows.live.monitor import TurbinesFailedError
from flows.live.runs import Runs
from flows.live.stream_metrics import serving_metrics
from flows.replay.listing import archive_has_changed
from flows.running.faults import StoppedError, is_disk_fault
from flows.running.workers import all_cores
from flows.watching.notices import announcing, watching
from pipeline.errors import InputError
from pipeline.units import iso

log = logging.getLogger(__name__)

RETRY_S = 60.0
ASSESS_PAUSE_S = 20.0
ARCHIVES_S = 3600.0
_TICK_S = 0.5
_TIDY_S = 600.0
_REASSESS_S = 3600.0  # after a failure
_DAY_S = 86_400
_AFTER_MIDNIGHT_S = 900  # for the day's last record and its SCADA to come in
_GIVE_WAY_S = 20.0
_LEAST_THREADS = 4  # a live record waits for the disk about as long as it computes


def stream_farm(
    settings: LiveSettings,
    stop: threading.Event,
    until_idle_s: float | None = None,
    workers: int | None = None,
    use_prefect: bool = True,
    metrics_at: tuple[str, int] | None = None,
) -> None:
    """Run until `stop` is set, or until the topics fall idle; only the second ends with an assessment."""
    pulse = Pulse()
    with watching(lambda: settings.farm), ExitStack() as server:
        if metrics_at:
            server.enter_context(serving_metrics(lambda: settings.farm, pulse, *metrics_at))
        runs, threads = Runs(settings.farm.name, use_prefect), workers or max(all_cores(), _LEAST_THREADS)
        while not stop.is_set():
            if _Stream(settings, stop, runs, threads, pulse).run(until_idle_s):
                with announcing(settings.farm):
                    _finish(settings.farm, stop, runs, threads)
                return
    log.info("Stopped. All that was read is stored; the next start goes on from there.")


def _finish(farm: Farm, stop: threading.Event, runs: Runs, threads: int) -> None:
    checkpoint, faults = partial(_end_if_set, stop), list[Exception]()
    steps = {
        "count": partial(monitor.count_all, farm, checkpoint),
        "compact": partial(monitor.tidy, farm, 0, checkpoint),
        "assess": partial(monitor.assess, farm, checkpoint),
    }
    for step, job in steps.items():
        try:
            runs.run(step, job, threads)
        except TurbinesFailedError as failed:
            faults += failed.faults.values()
    if faults:
        raise faults[0]


def _end_if_set(event: threading.Event) -> None:
    if event.is_set():
        raise StoppedError


class _Stream:
    """The time for which one version of the farm file holds."""

    def __init__(self, settings: LiveSettings, stop: threading.Event, runs: Runs, threads: int, pulse: Pulse) -> None:
        self._settings, self._farm, self._stop, self._runs, self._threads = settings, settings.farm, stop, runs, threads
        self._end, self._landed, self._resting = threading.Event(), threading.Event(), threading.Event()
        self._pulse = pulse
        pulse.resting.set()
        self._pending: Counting = {}
        self._lock = threading.Lock()
        self._fatal: BaseException | None = None

    def run(self, until_idle_s: float | None) -> bool:
        """Whether it ended because the topics fell idle."""
        Store(self._farm.store).create()
        loops = [self._watch, self._count, self._keep_house]
        threads = [threading.Thread(target=self._guarded, args=(loop,), name=loop.__name__) for loop in loops]
        # What an earlier run has landed is counted even while the broker is down.
        self._add(monitor.everything(self._farm))
        for thread in threads:
            thread.start()
        try:
            consume(self._farm, self._end, self._add, until_idle_s, pulse=self._pulse)
            idle = not self._end.is_set()
        finally:
            self._end.set()
            for thread in threads:
                thread.join()
        if self._fatal:
            raise self._fatal
        return idle and not self._stop.is_set() and self._settings.farm is self._farm

    def _guarded(self, loop: Callable[[], None]) -> None:
        try:
            loop()
        except BaseException as fault:  # a stream that lands but no longer counts must not look healthy
            self._fatal = self._fatal or fault
        self._end.set()

    def _watch(self) -> None:
        while not (self._end.wait(_TICK_S) or self._stop.is_set() or self._settings.reload()):
            pass

    def _add(self, counting: Counting) -> None:
        with self._lock:
            add_counting(self._pending, counting)
            if counting:
                self._resting.clear()
                self._landed.set()

    def _take(self, turbine: str) -> int | None:
        with self._lock:
            return self._pending.pop(turbine, None)

    def _count(self) -> None:
        failed: set[str] = set()
        retry_s = math.inf
        while not self._end.is_set():
            self._landed.wait(_TICK_S)
            if time.monotonic() >= retry_s:
                self._add(dict.fromkeys(failed))
                failed, retry_s = set(), math.inf
            with self._lock:
                due = self._pending.keys() - failed
                self._landed.clear()
                if not due:
                    self._resting.set()
                    continue
            try:
                job = partial(monitor.count, self._farm, due, self._take, partial(_end_if_set, self._end))
                self._runs.run("count", job, self._threads)
            except TurbinesFailedError as error:
                failed |= error.faults.keys()
                retry_s = min(retry_s, time.monotonic() + RETRY_S)
            self._pulse.failing_turbines = len(failed)

    def _keep_house(self) -> None:
        """Assess once a day, by the clock or by the data, whichever runs faster; compact; and look at the archives."""
        assessed_day, assessed_us, again_s = 0, 0, 0.0
        tidy_s, look_s = time.monotonic() + _TIDY_S, time.monotonic() + ARCHIVES_S
        while not self._end.wait(ASSESS_PAUSE_S):
            day, end_us = int(time.time() - _AFTER_MIDNIGHT_S) // _DAY_S, data_end(self._farm)
            if end_us and (day > assessed_day or end_us > assessed_us + LIVE_LEAD_US) and time.monotonic() >= again_s:
                if self._chore("assess", partial(monitor.assess, self._farm, self._give_way)):
                    assessed_day, assessed_us = day, end_us
                    log.info("Assessed as of %s, and wrote the dashboard.", iso(end_us))
                else:
                    again_s = time.monotonic() + _REASSESS_S
            if time.monotonic() >= tidy_s:
                self._chore("compact", partial(monitor.tidy, self._farm, SETTLED_S, self._give_way))
                tidy_s = time.monotonic() + _TIDY_S
            if time.monotonic() >= look_s:
                with suppress(StoppedError):
                    self._look_at_archives()
                look_s = time.monotonic() + ARCHIVES_S

    def _look_at_archives(self) -> None:
        """A live record leaves a large archive out. Looking at one takes seconds, in which its turbine stays free."""
        for turbine in self._farm.turbines:
            self._give_way()
            try:
                changed = archive_has_changed(self._farm, turbine)
            except (InputError, OSError):  # counting meets the same fault, and reports it
                changed = True
            self._add({turbine.id: None} if changed else {})

    def _chore(self, step: str, job: Callable[..., None]) -> bool:
        try:
            self._runs.run(step, job, 1)
        except Exception as fault:
            if is_disk_fault(fault):
                raise
            if not isinstance(fault, TurbinesFailedError):  # those are logged one by one
                log.error("The step `%s` failed: %s", step, fault)
            return False
        return not self._end.is_set()

    def _give_way(self) -> None:
        """Fresh records come first, but not for ever."""
        deadline_s = time.monotonic() + _GIVE_WAY_S
        while not (self._pulse.resting.is_set() and self._resting.is_set()) and time.monotonic() < deadline_s:
            if self._end.wait(_TICK_S / 5):
                break
        _end_if_set(self._end)
