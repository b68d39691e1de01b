"""Fatigue monitoring and remaining life for wind-turbine towers and monopiles.

The names here are the public Python interface. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from connectors.readers.frame import read_frame as read
    from flows.library.farm import Farm, open_farm
    from flows.library.weld import Weld
    from flows.studies.kinds import run_study
    from pipeline.errors import InputError
    from pipeline.fatigue.miner import ring_damage
    from pipeline.fatigue.rainflow import Cycles, count_cycles

__all__ = ["Cycles", "Farm", "InputError", "Weld", "count_cycles", "open_farm", "read", "ring_damage", "run_study"]

_HOMES = {
    "Cycles": "pipeline.fatigue.rainflow:Cycles",
    "Farm": "flows.library.farm:Farm",
    "InputError": "pipeline.errors:InputError",
    "Weld": "flows.library.weld:Weld",
    "count_cycles": "pipeline.fatigue.rainflow:count_cycles",
    "open_farm": "flows.library.farm:open_farm",
    "read": "connectors.readers.frame:read_frame",
    "ring_damage": "pipeline.fatigue.miner:ring_damage",
    "run_study": "flows.studies.kinds:run_study",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("beachmark")
    if name not in _HOMES:
        raise AttributeError(f"module 'beachmark' has no attribute {name!r}")
    module, _, member = _HOMES[name].partition(":")
    return getattr(import_module(module), member)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
