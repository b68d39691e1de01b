"""From a case's [crack] and [through_wall] tables to the models that grow."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from connectors.settings.crack import CrackSettings, WeldCrack
from connectors.settings.model import Settings, validate
from connectors.settings.studies.crack import BreakthroughSettings
from flows.studies.loads import StudyLoad
from pipeline.errors import InputError
from pipeline.fracture.geometries.through_wall import ThroughWall
from pipeline.fracture.model import CrackModel


class _OwnCrack(Settings):
    crack: CrackSettings


class _CrackInWeld(Settings):
    crack: WeldCrack


def read_crack(table: Mapping[str, Any], load: StudyLoad, path: Path) -> CrackModel:
    """Under a weld's load, the keys that the table leaves out are the weld's."""
    if load.weld is None or load.curve is None:
        return validate(_OwnCrack, {"crack": table}, path).crack.build()
    if table.get("sequence", "none") not in ("none", {"kind": "none"}):
        raise InputError(f"{path}: crack.sequence: a weld's spectrum has no order of loads to act on. Remove it.")
    own = {key: getattr(load.weld.crack, key) for key in load.weld.crack.model_fields_set}
    crack = validate(_CrackInWeld, {"crack": {**own, **table, "sequence": "none"}}, path).crack
    try:
        return load.weld.model_copy(update={"crack": crack}).crack_model(load.curve, known=True)
    except ValueError as error:
        raise InputError(f"{path}: crack: {error}") from None


def through_model(settings: BreakthroughSettings, model: CrackModel, load: StudyLoad, path: Path) -> CrackModel:
    """The same steel and law, through the wall; it starts at the length that the surface crack reaches."""
    if isinstance(model.geometry, ThroughWall):
        raise InputError(f"{path}: through_wall: this crack is through the wall from the start. Remove the table.")
    section = {}
    for key in ("outer_diameter_mm", "wall_mm"):
        sizes = (getattr(owner, key, None) for owner in (settings, model.geometry, load.weld))
        section[key] = next(filter(None, sizes), 0.0)
        if not section[key]:
            raise InputError(f"{path}: through_wall.{key}: the crack's geometry does not give it. Add it here.")
    tube = ThroughWall(section["outer_diameter_mm"], section["wall_mm"])
    if tube.outer_diameter_mm <= 2 * tube.wall_mm:
        raise InputError(f"{path}: through_wall: outer_diameter_mm must be more than twice the wall. Both are in mm.")
    final_mm = tube.limit_mm if settings.final_length_mm is None else settings.final_length_mm / 2
    if final_mm > tube.limit_mm:
        raise InputError(
            f"{path}: through_wall.final_length_mm: the solution ends at half the circumference. "
            f"Give at most {int(2 * tube.limit_mm)} mm."
        )
    failure = replace(model.failure, criterion=settings.failure or model.failure.criterion)
    return replace(model, geometry=tube, final_depth_mm=final_mm, failure=failure)
