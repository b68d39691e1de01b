"""The tower of a vortex study, from the case's own [structure] or from a farm file, and the weld on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from connectors.settings.farm import Turbine, load_farm
from connectors.settings.model import validate
from connectors.settings.structure import StructureSettings
from connectors.settings.studies.vortex import VortexCase, WeldOnStructure
from connectors.settings.welds import Weld
from flows.studies.weld_load import named_entry
from pipeline.errors import InputError
from pipeline.structure.beam import Beam, beam_of
from pipeline.vortex.tower import stress_for_deflection


@dataclass(frozen=True)
class Tower:
    beam: Beam
    weld: Weld | None = None
    ring_mpa_m: float = 0.0  # the nominal stress at the weld's ring, for each metre that the top swings


def read_tower(case: VortexCase, path: Path) -> Tower:
    turbine, structure = None, case.structure
    if case.farm is not None:
        turbines = load_farm(path.parent / Path(case.farm).expanduser()).turbines
        turbine = named_entry("turbine", case.turbine, turbines, path, table="")
        if (structure := turbine.structure) is None:
            raise InputError(f"{path}: turbine {turbine.id!r} has no structure. Add [turbines.structure] to the farm.")
    assert structure is not None  # the settings have checked it
    beam = beam_of(structure.build() if case.nacelle else structure.build().without_top_mass())
    if isinstance(case.weld, Mapping):
        return _with_own_weld(beam, structure, case.weld, path)
    if turbine is None:
        return Tower(beam)
    return _with_farms_weld(beam, turbine, named_entry("weld", case.weld, turbine.welds, path, table=""), path)


def _with_own_weld(beam: Beam, structure: StructureSettings, table: Mapping[str, object], path: Path) -> Tower:
    weld = validate(WeldOnStructure, {"structure": structure, "weld": {"id": "weld", **table}}, path).placed()
    return Tower(beam, weld, stress_for_deflection(beam, weld.elevation_m or 0.0))


def _with_farms_weld(beam: Beam, turbine: Turbine, weld: Weld, path: Path) -> Tower:
    """A gauged weld takes the stress of its ring, so that its moment factor applies as it does to measured strain."""
    ring = next((ring for ring in turbine.rings if ring.id == weld.ring), None)
    elevation_m = ring.elevation_m if ring else weld.elevation_m
    if elevation_m is None:
        place = f"ring {ring.id!r}" if ring else "it"
        raise InputError(f"{path}: the height of weld {weld.id!r} is not known. Give {place} an elevation_m.")
    section = (ring.outer_diameter_mm, ring.wall_mm) if ring and ring.outer_diameter_mm and ring.wall_mm else None
    return Tower(beam, weld, stress_for_deflection(beam, elevation_m, section))
