"""The kernels that a first replay compiles, with the types of their arguments, so that they can be compiled ahead.

A kernel that is missing here is compiled when it is first called, which only takes longer.
"""

from typing import Any

from numba import types

from pipeline.fatigue import damage_life, damage_rules, joining, miner, skeleton
from pipeline.fatigue.events import Events
from pipeline.fracture import integrator, life
from pipeline.frequency import resonance
from pipeline.reliability.inspection import likelihood, stepping
from pipeline.signals import blocks, screen

_NUMBER, _INTEGER, _FLAG = types.float64, types.int64, types.boolean
_ROW, _TABLE, _CUBE, _INTEGERS = (
    types.Array(kind, dimensions, "C") for kind, dimensions in ((_NUMBER, 1), (_NUMBER, 2), (_NUMBER, 3), (_INTEGER, 1))
)
_SINGLES, _POINTS = types.Array(types.float32, 2, "C"), types.Array(types.uint16, 1, "C")
_SKELETONS = types.NamedTuple((*[_ROW] * 4, _INTEGERS, _POINTS, _INTEGERS, _SINGLES), skeleton.Skeletons)
_SLOPES, _EVENTS = types.NamedUniTuple(_NUMBER, 6, miner.Slopes), types.NamedUniTuple(_ROW, 3, Events)
_CRACK = (_ROW, _CUBE, _TABLE, _INTEGER, _ROW)
_PATHS = (_CUBE, _INTEGERS, _INTEGER, _ROW)

# A replay starts with counting, and compiles that itself. So its kernels come last here, and the latest of them first.
STEPS: dict[str, dict[Any, tuple[Any, ...]]] = {
    "accumulate": {
        joining._join: (_SKELETONS, _INTEGER, _ROW, _ROW, _SLOPES, _ROW, _SINGLES),
        damage_rules._advance: (*[_ROW] * 5, _NUMBER),
        integrator.apply_events: (*_CRACK, _ROW, _ROW, _ROW, _NUMBER, _TABLE),
        miner.spectrum_damage: (_SLOPES, _EVENTS),
        life._grow_periods: (*_CRACK, _TABLE, _TABLE, _ROW, _ROW, _TABLE, _TABLE),
        damage_life._accumulate: (_ROW, _NUMBER, _TABLE, _TABLE, _ROW),
    },
    "assess": {
        likelihood._fill_masses: (*_PATHS, _NUMBER, _NUMBER, _TABLE, _ROW, _ROW, _TABLE),
        likelihood._fill_speeds: (*_PATHS, _ROW, _TABLE),
        stepping.trace_paths: (_CUBE, _ROW, _ROW, _ROW, _TABLE, _ROW, _TABLE, _INTEGERS, _CUBE, _INTEGERS),
    },
    "count": {
        resonance.first_mode: (_ROW, _FLAG),
        skeleton._count: (_TABLE, _TABLE, _NUMBER, _INTEGER),
        screen.combine: (_TABLE, _TABLE, _ROW, _TABLE, _ROW),
        blocks.judge_blocks: (_TABLE, _TABLE, _NUMBER, _NUMBER, _FLAG, types.Array(types.int8, 2, "C")),
    },
}
