"""Makes damaged files of the store again: from the raw files, or from the store's other tables."""

import logging

from connectors.settings.farm import Farm, Turbine
from connectors.store.known_damage import Damage
from connectors.store.names import safe_name
from connectors.store.store import Store, write_marker
from connectors.store.verification import MARKER
from flows.assessment.farm import assess_turbine
from flows.assessment.publish import publish
from flows.jobs.start import all_cores, local_workers
from flows.replay.turbine import update_turbine
from flows.running.progress import Share
from flows.verify.take_out import GIVEN_UP, MADE_AGAIN, NO_SOURCE, Outcome, copy_aside, take_out
from pipeline.errors import InputError

log = logging.getLogger(__name__)

_NOT_LISTED = "its turbine is not in the farm file. List it there to repair it, or delete its folders"


def repair_store(farm: Farm, damage: Damage, accept_loss: bool, share: Share) -> dict[str, Outcome]:
    """Repair what can be, and say for each file what was done or why it was left."""
    outcomes, repaired = {}, []
    if MARKER in damage:
        write_marker(farm.store, migrating=True)
        outcomes[MARKER] = Outcome(True, MADE_AGAIN)
    Store(farm.store).create()
    for turbine in farm.turbines:
        if places := [place for place in damage if place.split("/")[1:2] == [safe_name(turbine.id)]]:
            outcomes |= take_out(farm, turbine, places, accept_loss)
            repaired.append(turbine)
    for place in damage.keys() - outcomes.keys():
        if (farm.store / "_state" / place.split("/")[1]).is_dir():
            outcomes[place] = Outcome(False, _NOT_LISTED)
        elif accept_loss:
            copy_aside(farm.store, place)
            (farm.store / place).unlink(missing_ok=True)
            outcomes[place] = Outcome(True, GIVEN_UP)
        else:
            outcomes[place] = Outcome(False, NO_SOURCE)
    _work_out_again(farm, repaired, share)
    return outcomes


def _work_out_again(farm: Farm, turbines: list[Turbine], share: Share) -> None:
    with local_workers(all_cores()) as workers:
        for turbine in turbines:
            try:
                update_turbine(farm, turbine, None, workers, share.part(1 / len(turbines)), workers.count)
                assess_turbine(farm, turbine)
            except InputError as error:  # of a file that is still damaged, which the report names
                log.warning("%s could not be brought up to date: %s", turbine.id, error)
    if turbines:
        publish(farm)
