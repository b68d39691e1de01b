"""A study's load from what a weld has measured."""

from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

from connectors.reports.text import number
from connectors.settings.farm import Turbine, load_farm
from connectors.settings.model import suggestion
from connectors.settings.studies.loads import Load
from connectors.settings.welds import Weld
from connectors.store.history import read_history
from connectors.store.quality import data_alerts, stored_false_zero
from connectors.store.store import Store
from flows.studies.study_load import StudyLoad
from pipeline.errors import InputError
from pipeline.fatigue.loading import NO_EVENTS, Loading, average_day, count, measured_days
from pipeline.reliability.true_stress import on_true_zero
from pipeline.units import YEAR_DAYS, iso

Named = TypeVar("Named", Turbine, Weld)

_ENOUGH_DAYS = 0.9 * YEAR_DAYS


def read_weld_load(load: Load, path: Path) -> StudyLoad:
    """The spectrum at the weld's hot spot, times its SCF and moment factor, at the rate of the measured time."""
    assert load.farm is not None  # the settings have checked it
    farm = load_farm(path.parent / Path(load.farm).expanduser())
    turbine = named_entry("turbine", load.turbine, farm.turbines, path)
    weld = named_entry("weld", load.weld, turbine.welds, path)
    if turbine.like:
        lender = turbine.lenders[0]
        raise InputError(f'{path}: load: turbine {turbine.id!r} has no gauges. Write turbine = "{lender}".')
    store = Store(farm.store).turbine(turbine.id)
    history = read_history(store, weld.id)
    history = history and on_true_zero(history, stored_false_zero(store, turbine, weld.ring_id))
    day = NO_EVENTS if history is None else average_day(history)
    if history is None or not count(day):
        raise InputError(
            f"{path}: load: the store {farm.store} has no cycles of {turbine.id} {weld.id}. "
            f"Run `beachmark replay {farm.path}` first."
        )
    days, factor = measured_days(history), weld.stress_factor * load.scale
    warnings = [alert.text for alert in data_alerts(store, turbine, weld.ring_id)]
    if days < _ENOUGH_DAYS:
        warnings.append(
            f"The load rests on {number(days, 3)} days of strain, taken as they were measured: "
            "other seasons and rare storms are not in it."
        )
    curve = weld.curve_at(history.end_us)
    if weld.corrosion and weld.curve_at(2**62) != curve:
        warnings.append(f"The weld's corrosion from {weld.corrosion.start:%Y-%m-%d} is not in this study.")
    description = (
        f"{turbine.id} {weld.id} at {history.hot_spot_deg:g} degrees, x {number(factor)}: "
        f"{number(days, 3)} days measured up to {iso(history.end_us)[:10]}"
    )
    loading = Loading(NO_EVENTS, day).scaled(factor)
    return StudyLoad(loading, description, count(day) * YEAR_DAYS, tuple(warnings), weld, curve)


def named_entry(key: str, name: str | None, known: Sequence[Named], path: Path, table: str = "load.") -> Named:
    """The turbine or weld that a key of the case's `table` names, or the only one."""
    ids = [entry.id for entry in known]
    if name is None and len(known) == 1:
        return known[0]
    if name is None:
        raise InputError(f'{path}: {table}{key}: name the {key}, as in {key} = "{ids[0]}".')
    if name not in ids:
        raise InputError(f"{path}: {table}{key}: the farm has no {name!r}. {suggestion(name, ids)}")
    return known[ids.index(name)]
