"""The kinds of study, and the way from a case file to its result."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from connectors.reports.result import StudyResult
from connectors.settings.model import read_toml, suggestion
from pipeline.errors import InputError

# Each module of this package has `run(table, path) -> StudyResult`. It is imported only when its kind is asked for.
KINDS = {
    "crack": "crack",
    "crack-path": "crack_path",
    "damage": "damage",
    "stop-hole": "stop_hole",
    "vortex": "vortex",
    "mixed-mode": "mixed_mode",
    "displacements": "displacements",
    "sn-fit": "sn_fit",
    "growth-fit": "growth_fit",
    "reliability": "reliability",
}
_UNCERTAIN_CRACK = "uncertain_crack"


def run_study(case: str | Path | Mapping[str, Any]) -> StudyResult:
    """Run a case file, or the same as a dictionary, whose paths are then relative to the working folder.

    The result's `values` are what `beachmark study --json` prints, less the warnings.
    """
    path, table = (Path("study"), dict(case)) if isinstance(case, Mapping) else (Path(case), read_toml(Path(case)))
    kind = table.pop("study", None)
    if not isinstance(kind, str):
        raise InputError(f'{path}: say which study this is, as in study = "crack". Known: {", ".join(KINDS)}.')
    if kind not in KINDS:
        raise InputError(f"{path}: study: unknown kind {kind!r}. {suggestion(kind, list(KINDS))}")
    module = _UNCERTAIN_CRACK if kind == "crack" and _asks_for_probability(table) else KINDS[kind]
    result = import_module(f"flows.studies.{module}").run(table, path)
    return replace(result, values={"study": kind, **result.values}, warnings=tuple(dict.fromkeys(result.warnings)))


def _asks_for_probability(table: Mapping[str, Any]) -> bool:
    return "years" in table or "inspections" in table or _has_distribution(table)


def _has_distribution(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "dist" in value or any(map(_has_distribution, value.values()))
    return isinstance(value, list | tuple) and any(map(_has_distribution, value))
