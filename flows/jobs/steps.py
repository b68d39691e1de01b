"""The farm's jobs, step by step, on whatever workers they are given."""

from collections.abc import Callable
from functools import partial

from connectors.settings.farm import Farm, Turbine
from connectors.store.conditions import follow_sources
from connectors.store.store import Store
from connectors.terminal.progress_bar import progress_bar
from flows.assessment.farm import assess_farm
from flows.assessment.publish import publish
from flows.replay.accumulate import accumulate
from flows.replay.formerly import follow_former_ids
from flows.replay.missing_history import note_earlier_turbines
from flows.replay.refusals import require_readable, require_strain
from flows.replay.turbine import update_turbine
from flows.running.faults import Faults
from flows.running.progress import Share
from flows.running.workers import Workers, all_cores, side_by_side
from pipeline.errors import InputError

CLOSING = ("assess", "publish")  # the steps that every replay takes, whatever has changed


def replay(farm: Farm, workers: Workers) -> None:
    """Count, accumulate, assess and publish. A turbine that fails is reported after the others are done."""
    cores = _cores_for_each(farm, workers)
    with progress_bar(f"Replaying {farm.name}") as report:
        share = Share(report)

        def update(turbine: Turbine) -> None:
            update_turbine(farm, turbine, None, workers, share.part(0.95 / len(farm.turbines)), cores)

        faults = _each_turbine(farm, "count", update, workers)
        if not faults:
            require_strain(farm)
        _assess_and_publish(farm, None, workers, faults)
        share.finish()
    require_readable(farm)


def assess(farm: Farm, as_of_us: int | None, workers: Workers) -> None:
    """Assess and publish. Welds whose settings have changed are accumulated first, from the store alone."""
    if not farm.store.is_dir():
        raise InputError(f"{farm.store}: there is no store to assess. Run `beachmark replay` first.")

    def update(turbine: Turbine) -> None:
        store = Store(farm.store).turbine(turbine.id)
        with store.writing():
            note_earlier_turbines(farm, store)
            follow_former_ids(store, turbine)
            follow_sources(store, turbine.sources)
            accumulate(store, turbine, workers, Share(), _cores_for_each(farm, workers))

    _assess_and_publish(farm, as_of_us, workers, _each_turbine(farm, "accumulate", update, workers))


def _cores_for_each(farm: Farm, workers: Workers) -> int:
    return max(min(workers.count, all_cores()) // len(farm.turbines), 1)


def _each_turbine(farm: Farm, step: str, update: Callable[[Turbine], None], workers: Workers) -> Faults:
    faults = Faults()

    def attempt(turbine: Turbine) -> None:
        if not faults.of_disk:
            with faults.kept(turbine.id, step):
                update(turbine)

    side_by_side(attempt, farm.turbines, workers.count)
    return faults


def _assess_and_publish(farm: Farm, as_of_us: int | None, workers: Workers, faults: Faults) -> None:
    if len(faults) < len(farm.turbines) and not faults.of_disk:
        try:
            workers.submit("assess", partial(assess_farm, farm, as_of_us)).result()
        finally:  # where one turbine fails, the others have their results
            workers.submit("publish", partial(publish, farm)).result()
    faults.raise_first()
