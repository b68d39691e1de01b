"""The settings that an assessment rests on, as they are kept with it."""

import json
from typing import Any

from connectors.settings.farm import Farm, Turbine
from connectors.settings.welds import Weld

# Defaults of a weld's crack that version 0.1 wrote into its records, and that later versions do not share.
_FORMER_DEFAULTS = {"sequence": {"kind": "wheeler", "exponent": 1.7, "zone_factor": 0.318}}


def lender(farm: Farm, turbine: Turbine, weld: Weld) -> tuple[Turbine, Weld]:
    """The turbine and weld whose strain stands for this weld: itself, or that of the first which it is `like`."""
    if turbine.like is None:
        return turbine, weld
    other = next(candidate for candidate in farm.turbines if candidate.id == turbine.lenders[0])
    return other, weld.lender_among(other.welds)


def settings_record(farm: Farm, turbine: Turbine, weld: Weld) -> str:
    """JSON with the defaults written out. It has no path, which differs between machines, and nothing of Kafka."""
    return json.dumps(_record(farm, turbine, weld, with_defaults=True), sort_keys=True, separators=(",", ":"))


def settings_changed(stored: str, farm: Farm, turbine: Turbine, weld: Weld) -> bool:
    """A key that a later version has added, or given another default, is no change while it is left out."""
    then, now = json.loads(stored), _record(farm, turbine, weld, with_defaults=True)
    if then == now:
        return False
    given = _record(farm, turbine, weld, with_defaults=False)
    return not (_holds(now, _without_former_defaults(then)) and _holds(then, given))


def _without_former_defaults(record: dict[str, Any]) -> dict[str, Any]:
    crack = {key: value for key, value in record["weld"]["crack"].items() if _FORMER_DEFAULTS.get(key) != value}
    lent = {"like": _without_former_defaults(record["like"])} if "like" in record else {}
    return record | lent | {"weld": record["weld"] | {"crack": crack}}


def _holds(whole: Any, part: Any) -> bool:
    if isinstance(whole, dict) and isinstance(part, dict):
        return all(key in whole and _holds(whole[key], value) for key, value in part.items())
    if isinstance(whole, list) and isinstance(part, list):
        return len(whole) == len(part) and all(map(_holds, whole, part))
    return bool(whole == part)


def _record(farm: Farm, turbine: Turbine, weld: Weld, with_defaults: bool) -> dict[str, Any]:
    how: dict[str, Any] = {
        "mode": "json",
        "by_alias": True,
        "exclude_none": True,
        "exclude_defaults": not with_defaults,
    }
    lent = [_record(farm, *lender(farm, each, weld), with_defaults) for each in turbine.with_each_lender if each.like]
    return {
        **({"like": lent[0]} if lent else {}),
        **({"also_like": dict(zip(turbine.lenders[1:], lent[1:], strict=True))} if lent[1:] else {}),
        **turbine.model_dump(include={"commissioned", "design_life_years", "wind", "counting", "changes"}, **how),
        **{kind: source.model_dump(exclude={"files"}, **how) for kind, source in turbine.sources.items()},
        "ring": next((ring.model_dump(**how) for ring in turbine.rings if ring.id == weld.ring), None),
        "weld": weld.model_dump(**how),
        **(turbine.model_dump(include={"structure", "rings", "accelerometers"}, **how) if weld.is_computed else {}),
    }
