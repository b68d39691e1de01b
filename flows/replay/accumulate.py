"""Folds a turbine's skeletons into each weld's damage, in time order, from the last checkpoint that still holds."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np
import pyarrow as pa

from connectors.settings.computed import ComputedSpot
from connectors.settings.farm import Turbine
from connectors.settings.model import digest
from connectors.settings.welds import Weld
from connectors.store.columns import array, rows_where
from connectors.store.day_files import Rewrite
from connectors.store.skeletons import require_skeletons, to_skeletons
from connectors.store.state import State
from connectors.store.store import TurbineStore
from connectors.store.tables import DAMAGE, DAYS, RECORDS, SKELETONS, Table, month_span
from connectors.store.tracked import checkpoint_before, damage_rows, day_rows, first_lost_month
from connectors.store.transaction import Move, Staging
from flows.running.progress import Share
from flows.running.workers import Workers
from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.fatigue.curves import Curve
from pipeline.signals.ring import Ring
from pipeline.signals.shifts import level_shifts
from pipeline.signals.summary import SUMMARY_COLUMNS
from pipeline.spans import FOREVER, Span
from pipeline.tracking import (
    CHECKPOINT_COLUMNS,
    MODELS_EDITION,
    RingDay,
    WeldDay,
    WeldModel,
    first_checkpoint,
    track_day,
)
from pipeline.units import DAY_US, floor

log = logging.getLogger(__name__)


def accumulate(
    store: TurbineStore, turbine: Turbine, workers: Workers, share: Share, cores: int = 1, by_day: bool = False
) -> None:
    """Bring the welds up to date with the skeletons and their own settings. For the holder of the turbine's lock."""
    state, welds = store.state(), turbine.welds if turbine.strain else ()
    committed = state.to_json()
    for weld in welds:
        _mark_stale(store, turbine, weld, state)
    due = {
        weld.id: _months(store, weld, state.stale_from_us[weld.id]) for weld in welds if weld.id in state.stale_from_us
    }
    months = sorted({month for own in due.values() for month in own})
    for month in months:
        now = [weld for weld in welds if month in due.get(weld.id, ())]
        with store.transaction(state) as transaction:
            # Welds that would only take turns on one worker share the reading of their ring.
            groups = defaultdict(list)
            for weld in now:
                span = max(month[0], state.stale_from_us[weld.id]), month[1]
                groups[weld.ring_id if workers.count == 1 else weld.id, span].append(weld)
                state.stale_from_us[weld.id] = month[1]
                if month == due[weld.id][-1]:
                    del state.stale_from_us[weld.id]
            pending, threads = [], max(cores // len(groups), 1)
            for (_, span), group in groups.items():
                step = partial(track_month, store, turbine, group, span, transaction.staging, threads, by_day)
                pending.append(workers.submit(f"accumulate {turbine.id} {group[0].id}", step))
            for step_done in pending:
                transaction.add(step_done.result())
            state.revision += 1
            committed = state.to_json()
        share.advance(1 / len(months))
    for weld_id in due:
        state.stale_from_us.pop(weld_id, None)
    if state.to_json() != committed:
        store.begin().commit(state)
    share.finish()


def accumulate_after_upgrade(store: TurbineStore, turbine: Turbine) -> None:
    """Accumulate again the welds that an earlier edition of the models has tracked. The caller holds the lock."""
    stored = store.state().welds
    if any(weld.id in stored and not stored[weld.id].startswith(f"{MODELS_EDITION}-") for weld in turbine.welds):
        accumulate(store, turbine, Workers(), Share())


def require_accumulated(store: TurbineStore, weld: Weld) -> None:
    """After a run that failed, the tables may still be those of earlier settings, or of fewer records."""
    state = store.state()
    if weld.id in state.welds and (state.welds[weld.id] != _settings(weld) or weld.id in state.stale_from_us):
        raise InputError(
            f"the stored damage of weld {weld.id} of turbine {store.id} is not up to date. "
            "Run `beachmark replay`, and mend what it reports"
        )


def _settings(weld: Weld) -> str:
    return f"{MODELS_EDITION}-{digest(weld.tracking_digest(), CHECKPOINT_COLUMNS)}"


def _mark_stale(store: TurbineStore, turbine: Turbine, weld: Weld, state: State) -> None:
    """Where the weld's settings have changed, or its files have been deleted."""
    if state.welds.get(weld.id) != (settings := _settings(weld)):
        state.welds[weld.id], state.stale_from_us[weld.id] = settings, -FOREVER
    lost_us = first_lost_month(store, weld.id, weld.ring_id, state.stale_from_us.get(weld.id, FOREVER))
    if lost_us is not None:
        log.warning("%s: files of weld %s are missing from the store, and are made again.", turbine.id, weld.id)
        state.stale_from_us[weld.id] = lost_us


def _months(store: TurbineStore, weld: Weld, from_us: int) -> list[Span]:
    """The months that have records to fold, or old results to take away."""
    return sorted({*store.periods(RECORDS, weld.ring_id, from_us), *store.periods(DAYS, weld.id, from_us)})


def track_month(
    store: TurbineStore, turbine: Turbine, welds: list[Weld], span: Span, staging: Staging, threads: int, by_day: bool
) -> list[Move]:
    """Stage anew a month's files of welds on one ring, from the last checkpoints before the span. On any worker."""
    assert turbine.strain is not None
    spot = next(spot for spot in turbine.spots if spot.id == welds[0].ring_id)
    ring = spot.build(turbine.strain.unit)
    shifts_of = partial(level_shifts, ring=ring)
    if isinstance(spot, ComputedSpot):
        from flows.replay.computed import computed_shifts  # a farm without them need not wait for scipy

        shifts_of = partial(computed_shifts, store, spot, turbine.strain.unit)
    months = [_WeldMonth(store, weld, span[0], by_day) for weld in welds]
    with ThreadPoolExecutor(threads) as pool:
        for day in _ring_days(store, ring, shifts_of, span, min(month.done_us for month in months)):
            for month in months:
                month.track(day, len(ring.angles_deg), partial(_in_shares, pool, threads) if threads > 1 else map)
    return [move for month in months for move in month.stage(staging)]


class _WeldMonth:
    def __init__(self, store: TurbineStore, weld: Weld, from_us: int, by_day: bool) -> None:
        self._store, self._weld, self._from_us = store, weld, from_us
        self._stored_days = Rewrite.of(store, DAYS, weld.id, from_us, by_day)
        self._checkpoint = checkpoint_before(store, weld.id, from_us, self._stored_days.rows)
        self.done_us = self._checkpoint.last_record_us if self._checkpoint else -FOREVER
        self._model_on = cache(partial(weld_model, weld))
        self._days: list[WeldDay] = []

    def track(self, day: RingDay, angles: int, each: Callable[..., Iterable[Any]]) -> None:
        if day.start_us[-1] > self.done_us:
            model = self._model_on(self._weld.curve_at(day.start_us[0]))
            self._days.append(track_day(model, self._checkpoint or first_checkpoint(model, angles), day, each))
            self._checkpoint = self._days[-1].checkpoint

    def stage(self, staging: Staging) -> Iterator[Move]:
        weld_id, goes_on = self._weld.id, self.done_us >= month_span(self._from_us)[0]
        for table, to_rows in ((DAMAGE, damage_rows), (DAYS, day_rows)):
            parts = [to_rows(self._store.id, weld_id, self._days)] if self._days else []
            stored = (
                self._stored(table) if goes_on else Rewrite(table, weld_id, self._from_us, self._stored_days.by_day)
            )
            if stored.rows:
                redone_us = min(self.done_us + 1, int(array(parts[0], "start")[0]) if parts else FOREVER)
                parts[:0] = [rows_where(stored.rows, array(stored.rows, "start") < redone_us)]
            yield from stored.stage(staging, pa.concat_tables(parts) if parts else pa.table({}))

    def _stored(self, table: Table) -> Rewrite:
        days = self._stored_days
        return days if table is DAYS else Rewrite.of(self._store, table, self._weld.id, self._from_us, days.by_day)


def weld_model(weld: Weld, curve: Curve) -> WeldModel:
    rule, crack = weld.damage_rule.build(curve), weld.crack_model(curve)
    return WeldModel(curve, weld.sn_factor(curve), rule, crack, weld.stress_factor)


def _in_shares(pool: ThreadPoolExecutor, threads: int, function: Callable[[int], Any], items: range) -> Iterable[Any]:
    """Map with one hand-over to each thread; an angle alone is too little work to pay for one."""
    size = -(-len(items) // threads)
    shares = [items[first : first + size] for first in range(0, len(items), size)]
    return [result for done in pool.map(lambda share: list(map(function, share)), shares) for result in done]


def _ring_days(
    store: TurbineStore, ring: Ring, shifts_of: Callable[..., Floats], span: Span, done_us: int
) -> Iterator[RingDay]:
    """The span's days, whole, that have usable records after `done_us`."""
    columns, span = ["coverage", *SUMMARY_COLUMNS], (floor(span[0], DAY_US), span[1])
    # A false jump in level shows only beside the record before it.
    rows = store.read(RECORDS, columns, ring.id, span[0] if done_us == -FOREVER else min(done_us, span[0]), span[1])
    rows = rows and rows_where(rows, array(rows, "coverage") > 0)
    if not rows:
        return
    start, coverage = array(rows, "start"), array(rows, "coverage")
    shifts = shifts_of(start, {name: array(rows, name) for name in SUMMARY_COLUMNS})
    for day in range(*span, DAY_US):
        own = slice(*np.searchsorted(start, (day, day + DAY_US)))
        if own.start < own.stop and start[own.stop - 1] > done_us:
            skeletons = store.read_file(SKELETONS, ring.id, day)
            require_skeletons(store, ring.id, day, skeletons, start[own])
            yield RingDay(start[own], coverage[own], shifts[own], to_skeletons(skeletons))
