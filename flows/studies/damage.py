"""The damage of a sequence of loads, and the life that is left, by each damage rule."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from connectors.reports.panels import Panel, Series
from connectors.reports.result import StudyResult, TextTable
from connectors.settings.curves import build_curve
from connectors.settings.model import validate
from connectors.settings.studies.damage import DamageCase
from flows.studies.loads import StudyLoad, read_loads
from pipeline.fatigue.events import Events
from pipeline.fatigue.loading import Loading, closed, count
from pipeline.fatigue.mean_stress import range_at_ratio
from pipeline.fatigue.rule_life import RuleLife, rule_life

_RULES = {"miner": "Miner", "subramanyan": "Subramanyan", "isodamage": "Isodamage", "double_linear": "Double linear"}
_DRAWN_POINTS = 4000


def run(table: Mapping[str, Any], path: Path) -> StudyResult:
    case = validate(DamageCase, table, path)
    load = read_loads(case, path)
    curve = load.curve if case.curve is None else build_curve(case.curve)
    assert curve is not None  # only a weld's load may leave it out
    thickness = curve.thickness_factor(case.wall_mm or (load.weld and load.weld.thickness_mm(curve)) or 0.0)
    loading = Loading(*(_as_ranges(part, case.curve_ratio) for part in (load.loading.once, load.loading.repeated)))
    loading = loading.scaled(thickness * (load.weld.sn_scf / load.weld.crack_scf if load.weld else 1.0))
    own = load.weld.damage_rule if load.weld and "damage_rule" not in table else case.damage_rule
    # The smallest range of a measured history is noise, and no level for the double linear rule to rest on.
    levels = loading.events.high.tolist() if all(block.form == "block" for block in case.load) else None
    rules = {kind: own.model_copy(update={"kind": kind}).build(curve, levels) for kind in _RULES}
    lives = {kind: rule_life(rule, loading, ordered=load.weld is None) for kind, rule in rules.items()}
    values = _values(lives, load)
    facts = [("Load", load.description), ("S-N curve", curve.name)]
    if thickness > 1:
        facts.append(("Thickness factor", f"{thickness:.3f}"))
    if case.curve_ratio is not None:
        facts.append(("Mean stress", f"Smith-Watson-Topper, to a ratio of {case.curve_ratio:g}"))
    warnings = list(load.warnings)
    if failed := [_RULES[kind] for kind, life in lives.items() if life.ratio_after_once >= 1]:
        warnings.append(f"Failure comes within the loads of given length, by: {', '.join(failed)}.")
    notes = ["These lives are those of a new weld. `beachmark status` has what this one has left."] if load.weld else []
    tables = [_table(values, load, has_past=len(case.load) > 1 and not case.repeat)]
    return StudyResult(
        "Fatigue damage by four rules", values, facts, _panels(lives, values, load), tables, notes, warnings
    )


def _as_ranges(events: Events, curve_ratio: float | None) -> Events:
    """Cycles from zero to the range that meets the curve."""
    low, high, cycles = closed(events)
    ranges = high - low if curve_ratio is None else range_at_ratio(high - low, high, curve_ratio)
    return Events(np.zeros_like(ranges), ranges, cycles)


def _values(lives: Mapping[str, RuleLife], load: StudyLoad) -> dict[str, Any]:
    applied, endless = count(load.loading.once), load.loading.endless
    cycles = {kind: life.failure_cycles for kind, life in lives.items()}
    return {
        "remaining_cycles": {kind: max(life - applied, 0.0) for kind, life in cycles.items()} if endless else None,
        "cycle_ratio": {kind: life.ratio_after_once for kind, life in lives.items()},
        "cycles": cycles,
        "years": {kind: load.years(life) for kind, life in cycles.items()} if load.cycles_per_year else None,
    }


def _table(values: Mapping[str, Any], load: StudyLoad, has_past: bool) -> TextTable:
    if not load.loading.endless:
        columns = {"Cycle ratio (1 at failure)": values["cycle_ratio"]}
    elif has_past:
        columns = {
            "Cycle ratio before the last load": values["cycle_ratio"],
            "Its remaining cycles": values["remaining_cycles"],
        }
    else:
        columns = {}
    if load.loading.endless or any(map(math.isfinite, values["cycles"].values())):
        columns["Life (cycles)"] = values["cycles"]
        columns |= {"Life (years)": values["years"]} if values["years"] else {}
    never = math.inf if load.loading.endless else None
    rows = [
        [name, *(never if math.isinf(column[kind]) else column[kind] for column in columns.values())]
        for kind, name in _RULES.items()
    ]
    return TextTable(["Rule", *columns], rows)


def _panels(lives: Mapping[str, RuleLife], values: Mapping[str, Any], load: StudyLoad) -> list[Panel]:
    label, unit = load.time_axis
    courses = []
    for kind, life in lives.items():
        kept = np.unique(np.linspace(0, len(life.cycles) - 1, _DRAWN_POINTS).astype(int))
        courses.append(Series(_RULES[kind], life.cycles[kept] / unit, life.cycle_ratio[kept]))
    key, name = ("remaining_cycles", "Remaining cycles") if load.loading.endless else ("cycle_ratio", "Cycle ratio")
    bars = [Series("", [rule], [values[key][kind]], "bars") for kind, rule in _RULES.items()]
    return [
        Panel(label, "Cycle ratio", courses, "The course of damage", levels=[("failure", 1.0)]),
        Panel("", name, bars, "By rule"),
    ]
