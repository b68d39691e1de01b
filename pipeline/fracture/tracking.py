"""The tracked crack: one state that follows a measured history, with and without its sequence model."""

import numpy as np

from pipeline.arrays import Floats
from pipeline.fatigue.events import Events
from pipeline.fracture import layout
from pipeline.fracture.integrator import NO_TRACE, apply_events
from pipeline.fracture.model import CrackModel

# Both follow the order of the state in `layout`.
_CRACK = (
    "depth{}_mm",
    "half_length{}_mm",
    "failure{}",  # 0, or the criterion's place in failure.CRITERIA
    "failure_stress{}_mpa",
    "outside{}",  # 1 once the crack has left the range of its solution
    "base_depth{}_mm",
    "base_half_length{}_mm",
    "depth_gain{}_mm",
    "half_length_gain{}_mm",
)
_MEMORY = (
    "valley_mpa",
    "zone_edge_deepest_mm",
    "zone_edge_surface_mm",
    "overload_k_deepest",
    "overload_k_surface",
    "floor_deepest_mpa",
    "floor_surface_mpa",
    "underload_deepest_mpa",
    "underload_surface_mpa",
    "lowest_k_deepest",
    "lowest_k_surface",
)
STATE_COLUMNS = (*(name.format(view) for view in ("", "_with_sequence") for name in _CRACK), *_MEMORY)


def start_state(model: CrackModel) -> Floats:
    crack = model.new_crack()
    return np.concatenate([crack[: layout.PLAIN_SIZE], crack])


def advance(model: CrackModel, state: Floats, events: Events, factor: float) -> None:
    """Apply events, with their stresses times a positive `factor`, in place.

    The state holds nothing of the law, so a later call may take a model with another one.
    """
    plain, retarded = state[: layout.PLAIN_SIZE], state[layout.PLAIN_SIZE :]
    apply_events(*model.tables, layout.NO_SEQUENCE, plain, *events, float(factor), NO_TRACE)
    if model.sequence:
        apply_events(*model.tables, model.sequence_code, retarded, *events, float(factor), NO_TRACE)
    else:
        retarded[: layout.PLAIN_SIZE] = plain
