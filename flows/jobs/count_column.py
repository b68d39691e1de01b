"""The rainflow count of one column of a file, with no farm and no store."""

import logging
import math
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.single_column import read_channel
from connectors.readers.units import load_unit
from pipeline.errors import InputError
from pipeline.fatigue.rainflow import count_cycles
from pipeline.signals.column import clean_column

log = logging.getLogger(__name__)

SLOPES = (3, 4, 5)
_UNIT_MPA = {"microstrain": 0.21, "strain": 210_000.0, "MPa": 1.0}  # of steel
_COUNTED = {"step": "subtracted", "jump": "counted, as it may be a load", "pulse": "counted, as it may be a load"}


def count_column(path: Path, column: str, neq: float, clean: bool = True) -> dict[str, Any]:
    if not 0 < neq < math.inf:
        raise InputError(f"--neq is {neq:g}; give a positive number of cycles.")
    notes: list[str] = []
    channel = read_channel(path, column, notes)
    values = channel.values
    if clean:
        kept, removed = clean_column(values, channel.step_s, _UNIT_MPA.get(load_unit(channel.unit) or ""))
        for fault in (fault for fault in _COUNTED if fault in removed):
            notes.append(f"{removed.pop(fault)} sample(s) with a {fault}, which was {_COUNTED[fault]}")
    else:
        kept = values[np.isfinite(values)]
        removed = {"missing": len(values) - len(kept)} if len(kept) < len(values) else {}
    for note in notes:
        log.warning("%s: %s", path, note)
    if not len(kept) and "spike" in removed:
        raise InputError(
            f"{path}: column {column!r} is so full of dropouts that its true level cannot be told. Mend the gauge, or "
            "count it as it is with --raw."
        )
    if not len(kept):
        raise InputError(f"{path}: column {column!r} holds no usable number. Check its name and the decimal mark.")
    if removed:
        log.warning("%s, %s: left out %s.", path, column, ", ".join(f"{n} {why}" for why, n in removed.items()))
    cycles = count_cycles(kept)
    return {
        "column": column,
        "samples": len(kept),
        "removed": removed,
        "notes": notes,
        "cycles": float(cycles.counts.sum()),
        "largest_range": float(cycles.ranges.max(initial=0.0)),
        "neq": neq,
        "del": {str(slope): cycles.equivalent_range(slope, neq) for slope in SLOPES},
    }


def describe(result: dict[str, Any]) -> str:
    lines = [
        f"{result['column']}: {result['samples']:,} samples, {result['cycles']:,.1f} cycles",
        f"Largest range: {result['largest_range']:.7g}",
        f"Damage-equivalent range for {result['neq']:g} cycles:",
        *(f"  slope {slope}: {size:.7g}" for slope, size in result["del"].items()),
    ]
    return "\n".join(lines)
