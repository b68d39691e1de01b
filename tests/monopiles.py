"""Monopiles for tests: the NREL 5 MW turbine on the OC3 pile, with its soil as linear springs."""

import tomllib

from connectors.settings.structure import StructureSettings

OC3_TOML = """
hub_m = 90
top_mass_t = 350
top_mass_m = 89.57
seabed_m = -20
density_kg_m3 = 8500
cans = [
  { from_m = -56, to_m = 10, outer_diameter_mm = 6000, wall_mm = 60 },
  { from_m = 10, to_m = 87.6, outer_diameter_mm = [6000, 3870], wall_mm = [27, 19] },
]
soil = [
  { from_m = 0, to_m = 5, stiffness_mn_m2 = [0, 81.4] },
  { from_m = 5, to_m = 14, stiffness_mn_m2 = [122.2, 342.0] },
  { from_m = 14, to_m = 36, stiffness_mn_m2 = [494.0, 1270.4] },
]
"""
OC3 = StructureSettings(**tomllib.loads(OC3_TOML)).build()
