"""The `[defaults]` table of a farm file: what every turbine has unless it says otherwise."""

import glob
from typing import Any

_BY_ID = ("rings", "welds")
_WHOLE = ("gauges", "moments", "curve")  # half of one such table and half of another would mean nothing
_RIVALS = {"gauges": ("moments", "gauge", "ring"), "moments": ("gauges",), "gauge": ("gauges", "ring")}


def with_defaults(farm: dict[str, Any]) -> dict[str, Any]:
    """The farm's table with the defaults merged into each turbine, and `{turbine}` replaced by its id.

    What has the wrong shape is passed on, for validation to name.
    """
    defaults, turbines = farm.get("defaults", {}), farm.get("turbines")
    if not isinstance(defaults, dict) or not isinstance(turbines, list):
        return farm
    merged = [_turbine(defaults, turbine) if isinstance(turbine, dict) else turbine for turbine in turbines]
    tables = [turbine for turbine in merged if isinstance(turbine, dict)]
    structures = {str(turbine.get("id")): turbine["structure"] for turbine in tables if "structure" in turbine}
    for turbine in tables:  # one that is like others stands on the first one's structure, unless it has its own
        like = turbine.get("like", [])
        for name in like if isinstance(like, list) else [like]:
            if str(name) in structures:
                turbine.setdefault("structure", structures[str(name)])
    return {**farm, "defaults": {}, "turbines": merged}


def _turbine(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    if "like" in own:  # it has no gauges, but its welds may still take their section from the rings
        defaults = {key: value for key, value in defaults.items() if key != "strain"}
    # `scada = false` turns a default off.
    turbine = {key: value for key, value in _merge(defaults, own).items() if not (value is False and key in defaults)}
    for kind in ("strain", "scada", "metocean"):
        source = turbine.get(kind)
        if isinstance(source, dict) and "files" in source:
            turbine[kind] = {**source, "files": _named(source["files"], glob.escape(str(own.get("id"))))}
    return turbine


def _named(pattern: Any, name: str) -> Any:
    if isinstance(pattern, list):
        return [_named(one, name) for one in pattern]
    return pattern.replace("{turbine}", name) if isinstance(pattern, str) else pattern


def _merge(defaults: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    displaced = {rival for key in own for rival in _RIVALS.get(key, ())}
    merged = {key: value for key, value in defaults.items() if key not in displaced}
    for key, value in own.items():
        shared = merged.get(key)
        if key in _BY_ID and value and _tables(value) and _tables(shared):
            merged[key] = _merge_by_id(merged[key], value)
        elif isinstance(value, dict) and isinstance(shared, dict) and _mergeable(key, shared, value):
            merged[key] = _merge(shared, value)
        else:
            merged[key] = value
    return merged


def _mergeable(key: str, shared: dict[str, Any], own: dict[str, Any]) -> bool:
    same_kind = all(own.get(tag, shared.get(tag)) == shared.get(tag) for tag in ("kind", "dist"))
    return key not in _WHOLE and same_kind


def _merge_by_id(shared: list[dict[str, Any]], own: list[dict[str, Any]]) -> list[dict[str, Any]]:
    merged, rest = [], list(own)
    for entry in shared:
        twin = next((other for other in rest if other.get("id") == entry.get("id")), None)
        if twin is not None:
            rest.remove(twin)
        merged.append(_merge(entry, twin or {}))
    return merged + rest


def _tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)
