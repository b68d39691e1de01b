"""The assess step: from the summaries in the store to each weld's failure probability and remaining life."""

import logging
from collections.abc import Callable
from contextlib import ExitStack
from datetime import UTC, datetime
from functools import cached_property
from itertools import chain

from connectors.settings.audit import lender, settings_record
from connectors.settings.dates import given_time
from connectors.settings.farm import Farm, Turbine
from connectors.settings.model import digest
from connectors.settings.release import version
from connectors.settings.welds import Weld
from connectors.store.assessments import is_current, read_assessment, write_assessment
from connectors.store.store import Store
from flows.assessment.frequency import watch_frequency
from flows.assessment.status import data_ends, latest, newest_data
from flows.running.faults import Faults
from pipeline.alerts import Alert
from pipeline.errors import InputError
from pipeline.reliability.assessment import Reliability, Summary, TurbineAssessment, WeldAssessment
from pipeline.reliability.loads.fleet import Agreement, agreements, leave_one_out
from pipeline.units import DAY_US, RECORD_US, YEAR_US, floor, to_us

log = logging.getLogger(__name__)

_LATEST_YEARS = 200


def data_end(farm: Farm) -> int | None:
    """The end of the farm's data. It dates all turbines, so that one whose gauges fell silent still ages."""
    store = Store(farm.store)
    return latest(newest_data(data_ends(store, turbine)[0]) for turbine in farm.turbines)


def assessment_date(farm: Farm, text: str | None) -> int | None:
    """The date that a user asked for, or None for the default."""
    if data_end(farm) is None:
        raise InputError(f"{farm.store}: the store holds no data to assess. Run `beachmark replay` first.")
    if text is None:
        return None
    as_of_us = given_time(text, "--as-of")
    first = min(turbine.commissioned for turbine in farm.turbines)
    if not 0 < as_of_us - to_us(first) <= _LATEST_YEARS * YEAR_US:
        raise InputError(
            f"--as-of: {text} is outside the farm's life. Give a date after commissioning on {first:%Y-%m-%d}, "
            f"and within {_LATEST_YEARS} years of it."
        )
    return as_of_us


class Round:
    """What the assessments of a farm's turbines share in one run. It is read once, so that the cost stays linear."""

    def __init__(self, farm: Farm) -> None:
        self._farm = farm

    @property
    def stages(self) -> list[list[Turbine]]:
        """The turbines with gauges, and then those that are judged by them."""
        return [[turbine for turbine in self._farm.turbines if bool(turbine.like) == like] for like in (False, True)]

    @cached_property
    def end_us(self) -> int | None:
        return data_end(self._farm)

    @cached_property
    def fleet(self) -> dict[str, Agreement]:
        """How well the gauged turbines predict each other, by ring. It is read from their assessments."""
        gauged = self.stages[0]
        found = (read_assessment(self._farm.store, turbine.id) for turbine in gauged if len(gauged) > 1)
        welds = (weld for assessment in found if assessment for weld in assessment.welds)
        return agreements(leave_one_out((weld.summary.turbine, weld.detail.loads.signature) for weld in welds))


def assess_farm(farm: Farm, as_of_us: int | None = None) -> bool:
    """Assess every turbine, and say whether anything was written. A turbine's fault is raised when all are done."""
    changed, faults, shared = False, Faults(), Round(farm)
    for turbine in chain(*shared.stages):
        with faults.kept(turbine.id, "assess"):
            changed |= assess_turbine(farm, turbine, as_of_us, shared)
    faults.raise_first()
    return changed


def assess_turbine(farm: Farm, turbine: Turbine, as_of_us: int | None = None, shared: Round | None = None) -> bool:
    """Assess a turbine's welds, unless that was done from the same inputs. Says whether anything was written.

    The default date is the end of the farm's data, or the turbine's last inspection if that is later: a crack that
    was found last week must not wait for the strain to catch up.
    """
    shared = shared or Round(farm)
    if as_of_us is None:
        if (end_us := shared.end_us) is None:
            return False
        dates = (to_us(inspection.date) for weld in turbine.welds for inspection in weld.inspections)
        inspected = [date for date in dates if date <= to_us(datetime.now(UTC)) + DAY_US]  # later ones are slips
        as_of_us = -floor(-max([end_us, *inspected]), RECORD_US)
    as_of_us = floor(as_of_us, RECORD_US)
    store = Store(farm.store)
    settings = {weld.id: settings_record(farm, turbine, weld) for weld in turbine.welds}
    fleet = shared.fleet if turbine.like else {}
    with ExitStack() as locks:
        names = turbine.id, *sorted(turbine.lenders)
        for name in names:
            locks.enter_context(store.turbine(name).writing())
        states = [store.turbine(name).state() for name in names]
        inputs = digest(as_of_us, version(), settings, [state.to_json() for state in states], fleet)
        if is_current(farm.store, turbine.id, inputs):
            return False
        _require_accumulated(farm, store, turbine)
        # This brings in numba and scipy, which a run with nothing to do should not wait for.
        from flows.assessment.stored_weld import StoredWelds

        assess = StoredWelds(farm, turbine, as_of_us, fleet).assess
        welds = [_guarded(farm, turbine, weld, assess) for weld in turbine.welds]
        welds = watch_frequency(store.turbine(turbine.id), turbine, as_of_us, welds)
        assessment = TurbineAssessment(turbine.id, as_of_us, newest_data(states[0].ends_us), version(), welds)
        # What failed is tried again next time.
        complete = all(weld.summary.reliability.status != "error" for weld in welds)
        return write_assessment(farm.store, assessment, settings, inputs * complete)


def _require_accumulated(farm: Farm, store: Store, turbine: Turbine) -> None:
    from flows.replay.accumulate import accumulate_after_upgrade, require_accumulated  # brings in numba

    for source, weld in (lender(farm, each, weld) for each in turbine.with_each_lender for weld in each.welds):
        accumulate_after_upgrade(store.turbine(source.id), source)
        require_accumulated(store.turbine(source.id), weld)


def _guarded(farm: Farm, turbine: Turbine, weld: Weld, assess: Callable[[str], WeldAssessment]) -> WeldAssessment:
    try:
        return assess(weld.id)
    except (InputError, OSError):  # of the store, so the turbine's earlier results stand, and say that they are old
        raise
    except Exception as fault:
        log.exception("Weld %s of turbine %s could not be assessed.", weld.id, turbine.id)
        reason = f"{type(fault).__name__}: {fault}".replace(str(farm.store), "store")
        alert = Alert("no_result", f"not assessed ({reason})", turbine=turbine.id, weld=weld.id)
        return WeldAssessment(Summary(turbine.id, weld.id, reliability=Reliability(status="error"), alerts=[alert]))
