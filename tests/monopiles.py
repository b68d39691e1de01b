"""Simulated monopiles for tests, with farm files for them and an independent count of their true stress."""

import tomllib

import numpy as np
import pandas as pd
import rainflow

from connectors.settings.structure import StructureSettings
from pipeline.signals.ring import gauge_response
from pipeline.simulation.monopile import Monopile, State, read_accelerometer, ring_stress
from tests.farms import START, at_angle

# The NREL 5 MW turbine on the OC3 pile, with its soil as linear springs.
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
LARGE_TOML = """
hub_m = 140
top_mass_t = 900
top_inertia_kg_m2 = 2e8
seabed_m = -35
cans = [
  { from_m = -75, to_m = -30, outer_diameter_mm = 9500, wall_mm = 90 },
  { from_m = -30, to_m = 15, outer_diameter_mm = [9500, 8500], wall_mm = 80 },
  { from_m = 15, to_m = 135, outer_diameter_mm = [8500, 6000], wall_mm = [55, 25] },
]
soil = [{ from_m = 0, to_m = 40, stiffness_mn_m2 = [0, 900] }]
masses = [{ elevation_m = 15, mass_t = 150 }]
"""
LAND_TOML = """
hub_m = 82
top_mass_t = 110
cans = [{ from_m = 0, to_m = 80, outer_diameter_mm = [4300, 2900], wall_mm = [30, 14] }]
"""
PRODUCING, PARKED = State(9, 1.5, 6, 20, 50), State(10, 2, 6.5, 110, 150, parked=True)
GAUGES, CHANNELS = {"G1": 35, "G2": 155, "G3": 275}, {"ax": 70, "ay": 340}  # turned, and left-handed
RING_M = 16.0
NOISE_MPA = 0.1


def structure_of(text):
    return StructureSettings(**tomllib.loads(text)).build()


OC3 = structure_of(OC3_TOML)


def farm_text(structure=OC3_TOML, welds=(-20,), accelerometer="", rest="", top="", ring=None):
    """`accelerometer` has more keys for it; None leaves it out. `ring` is an elevation, a diameter and a wall."""
    ring_m, diameter, wall = ring or (RING_M, *structure_of(structure).section_mm(RING_M))
    text = f"""{top}
[[turbines]]
id = "T01"
commissioned = 2015-06-01
strain = {{ files = "data/T01/strain/*", time = "timestamp", timezone = "UTC", unit = "MPa" }}
[turbines.structure]
{structure}
[[turbines.rings]]
id = "TP"
elevation_m = {ring_m}
outer_diameter_mm = {diameter}
wall_mm = {wall}
gauge_face = "outer"
gauges = {{ G1 = 35, G2 = 155, G3 = 275 }}
"""
    if accelerometer is not None:
        text += f'[[turbines.accelerometers]]\nelevation_m = {ring_m}\nunit = "m/s2"\n'
        text += f"channels = {{ ax = 70, ay = 340 }}\n{accelerometer}\n"
    for number, elevation in enumerate(welds):
        text += f'[[turbines.welds]]\nid = "W{number}"\nelevation_m = {elevation}\ncurve = "DNV-D-free"\n'
    return text + rest


def write_monopile_farm(folder, **options):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "farm.toml").write_text(farm_text(**options))
    return folder / "farm.toml"


def simulate(states, structure=OC3, elevations=(-20,), rate_hz=10, start=START, thrust_kn=700):
    """A logger's table with noise, a record between each two states, and the true stresses by elevation."""
    motion = Monopile(structure, (RING_M, *elevations), (RING_M,), rate_hz, thrust_kn).records(states)
    true = {z: ring_stress(moment, *structure.section_mm(z)) for z, moment in motion.moment_knm.items()}
    random = np.random.default_rng(1)
    columns = gauge_readings(true[RING_M], GAUGES, random)
    channels = read_accelerometer(motion.acceleration_m_s2[RING_M], list(CHANNELS.values()), random)
    time = start + pd.to_timedelta(np.arange(channels.shape[1]) * round(1e6 / rate_hz), unit="us")
    return pd.DataFrame({"timestamp": time} | columns | dict(zip(CHANNELS, channels, strict=True))), true


def gauge_readings(stress, gauges, random):
    readings = gauge_response(list(gauges.values())) @ stress
    return dict(zip(gauges, readings + random.normal(0, NOISE_MPA, readings.shape), strict=True))


def power_sum(signal, slope):
    ranges, counts = np.array(rainflow.count_cycles(signal)).T
    return counts @ ranges**slope


def range_ratio(stress, true, slope=4):
    """The equivalent range over the true one, at the angle at which the true stress is liveliest."""
    angle = max(range(0, 180, 10), key=lambda angle: at_angle(true, angle).std())
    return (power_sum(at_angle(stress, angle), slope) / power_sum(at_angle(true, angle), slope)) ** (1 / slope)
