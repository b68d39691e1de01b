"""From a case's [[load]] tables to the stresses that they stand for."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from connectors.reports.text import number
from connectors.settings.studies.loads import Load, LoadedCase
from flows.studies.study_load import StudyLoad
from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.fatigue.blocks import block_events
from pipeline.fatigue.events import Events
from pipeline.fatigue.loading import NO_EVENTS, Loading, count, join, repeated_history
from pipeline.fatigue.sequence import history_events
from pipeline.units import YEAR_DAYS

_MOST_EVENTS = 20_000_000
_STRONGEST_STEEL_MPA = 3000.0


def read_loads(case: LoadedCase, path: Path) -> StudyLoad:
    if case.load[0].form == "weld":
        from flows.studies.weld_load import read_weld_load

        return read_weld_load(case.load[0], path)
    warnings: list[str] = []
    parts = [_block(load) if load.form == "block" else _history(load, path, warnings) for load in case.load]
    if case.repeat and len(parts) == 1 and case.load[0].form == "history":
        parts = [_history(case.load[0].model_copy(update={"repeats": None}), path, [])]
    loading = Loading(join(*(part.once for part in parts)), parts[-1].repeated)
    if case.repeat and not loading.endless:
        loading = Loading(NO_EVENTS, loading.once)
    seconds = case.load[0].duration_s
    passes = 1 if loading.endless else case.load[0].repeats or 1
    per_pass = count(loading.repeated if loading.endless else loading.once) / passes
    per_year = per_pass * YEAR_DAYS * 86_400 / seconds if seconds else case.cycles_per_year
    found = StudyLoad(loading, _describe(case.load, case.repeat), per_year, tuple(warnings))
    return _checked(found, path)


def _checked(found: StudyLoad, path: Path) -> StudyLoad:
    events = found.loading.events
    largest = float(max(events.high.max(), -events.low.min()))
    if largest > 100 * _STRONGEST_STEEL_MPA:
        raise InputError(f"{path}: load: the stress reaches {number(largest)} MPa. Give it in MPa, or set `scale`.")
    if largest > _STRONGEST_STEEL_MPA:
        warning = f"The stress reaches {number(largest)} MPa, beyond any steel: check its unit."
        return replace(found, warnings=(*found.warnings, warning))
    return found


def _block(load: Load) -> Loading:
    events = block_events(*load.ends_mpa(), load.cycles or 1.0)
    return Loading(NO_EVENTS, events) if load.endless else Loading(events)


def _history(load: Load, path: Path, warnings: list[str]) -> Loading:
    signal = _signal(load, path, warnings)
    if load.repeats == 1:
        return Loading(history_events(signal))
    head, loop, tail = repeated_history(signal)
    if load.repeats is None:
        return Loading(head, loop)
    if load.repeats * len(loop.cycles) > _MOST_EVENTS:
        raise InputError(
            f"{path}: load: {load.repeats:,} repeats of {load.file} are too many to follow one by one. "
            "Leave `repeats` out, so that it runs to the end; a crack study can stop at until_cycles or until_years."
        )
    return Loading(join(head, Events(*np.tile(loop, load.repeats - 1)), tail))


def _signal(load: Load, path: Path, warnings: list[str]) -> Floats:
    from connectors.readers import read_column

    assert load.file is not None and load.column is not None  # the settings have checked it
    source = path.parent / Path(load.file).expanduser()
    values = read_column(source, load.column)
    signal = values[np.isfinite(values)] * load.scale
    if len(signal) < 2 or np.ptp(signal) == 0:
        raise InputError(f"{source}: the column {load.column!r} has no cycle. Give one with a varying stress.")
    if missing := len(values) - len(signal):
        warnings.append(
            f"{load.file}: {missing:,} of {len(values):,} values are missing and left out, with their cycles."
        )
    return signal


def _describe(loads: Sequence[Load], repeat: bool) -> str:
    words = [_describe_one(load) for load in loads] if len(loads) <= 3 else [f"{len(loads)} loads in turn"]
    return "; then ".join(words) + ("; all repeated" if repeat else "")


def _describe_one(load: Load) -> str:
    if load.form == "history":
        times = "repeated" if load.repeats is None else "once" if load.repeats == 1 else f"{load.repeats:,} times"
        return f"{load.column} of {load.file}" + (f" x {number(load.scale)}" if load.scale != 1 else "") + f", {times}"
    low, high = load.ends_mpa()
    stress = f"{number(low)} to {number(high)} MPa" if load.levels else f"a range of {number(high - low)} MPa"
    shear = f" with {number(load.shear_range_mpa)} MPa of shear" if load.shear_range_mpa else ""
    return ("" if load.cycles is None else f"{number(load.cycles)} x ") + stress + shear
