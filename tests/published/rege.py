"""Rege (2019), thesis: stop holes, and cracks through tubes."""

import math
import tomllib
from functools import cache
from pathlib import Path

import numpy as np

from flows.studies.kinds import run_study
from pipeline.fracture.plane.elasticity import Stress
from pipeline.fracture.plane.outlines import circle
from pipeline.fracture.plane.path import analyse
from pipeline.fracture.plane.plate import cracked_plate
from tests.plates import rectangle

# Table 7.1: Y of a crack at a hole by a/R, from the thesis's own finite elements and from Tweed and Rooke.
HOLE_LENGTHS = np.array([0.01, 0.02, 0.06, 0.10, 0.14, 0.18, 0.20, 0.25, 0.30, 0.40, 0.50])
HOLE_Y = np.array([3.295, 3.226, 2.981, 2.774, 2.596, 2.444, 2.376, 2.223, 2.094, 1.886, 1.729])
HOLE_EXACT_Y = np.array([3.291, 3.223, 2.978, 2.771, 2.594, 2.442, 2.373, 2.221, 2.092, 1.884, 1.727])

# Table 7.2, by diameter: the range at the edge, the delay uncoated and coated, the new crack, and the gain in life.
STOP_HOLES = {
    10: (356, 0.643e6, 6.43e6, 0.77, 2.46),
    16: (304, 1.13e6, 67.9e6, 1.21, 4.41),
    25: (267, 1.79e6, 471e6, 1.84, 7.07),
}

# Tables 8.2 and 8.3, by R/t, for half angles of 10 to 90 degrees.
TENSION = {
    10: [1.05, 1.17, 1.36, 1.58, 1.86, 2.19, 2.61, 3.16, 3.90],
    20: [1.11, 1.31, 1.57, 1.86, 2.19, 2.59, 3.09, 3.75, 4.63],
    40: [1.17, 1.49, 1.81, 2.16, 2.56, 3.04, 3.64, 4.42, 5.46],
    80: [1.31, 1.73, 2.13, 2.56, 3.03, 3.61, 4.32, 5.24, 6.47],
}
TORSION = {
    10: [1.00, 1.10, 1.24, 1.39, 1.57, 1.78, 2.01, 2.29, 2.60],
    20: [1.06, 1.23, 1.45, 1.69, 1.98, 2.31, 2.71, 3.13, 3.64],
    40: [1.13, 1.41, 1.75, 2.16, 2.65, 3.20, 3.85, 4.60, 5.35],
    80: [1.24, 1.69, 2.25, 2.94, 3.73, 4.62, 5.69, 6.83, 8.14],
}
TORSION_AT_25 = {10: 1.08, 20: 1.28, 30: 1.53, 60: 2.52}  # a column that Beachmark does not hold

# The tubes of chapter 9, all loaded at R = 0.1.
OUTER_MM, WALL_MM = 63.609, 1.777
RADIUS_MM = (OUTER_MM - WALL_MM) / 2
TUBE = {"kind": "through-wall", "outer_diameter_mm": OUTER_MM, "wall_mm": WALL_MM}

# Tables 9.3 and 9.4: the crack's length, the highest force (kN) and torque (Nm), the measured and predicted kink.
KINKS = {
    "I+II-A": (17.3, 23, 250, 31, 32),
    "I+II-B": (16.0, 25, 260, 29, 31),
    "I+II-C": (17.0, 25, 260, 24, 31),
    "I+II+1.25OL-A": (19.3, 25, 260, 25, 31),
    "I+II+1.25OL-B": (17.7, 25, 260, 28, 31),
    "I+II+1.25OL-C": (17.2, 25, 260, 26, 31),
    "I+II+1.50OL-A": (18.6, 25, 260, 27, 31),
    "I+II+1.50OL-B": (16.5, 25, 260, 27, 31),
    "I+II+1.50OL-C": (17.3, 25, 260, 25, 31),
}

# Table 9.5, fitted to the mixed-mode tubes: C for m per cycle and MPa m^0.5, and m.
GROUPS = {"A": (4.681e-12, 2.956), "B": (5.741e-13, 3.474), "C": (9.951e-14, 4.163)}

# Appendix B: the highest force (kN), the cycles, and the crack's whole length (mm).
# fmt: off
GROWTH = {
    "I-A": (30, [
        0, 31200, 68590, 73580, 78200, 81200, 84200, 87200, 91200, 96200, 101200, 106200, 111200, 116200, 121200,
        126200, 131384, 136199, 141464,
    ], [
        25.7, 27.8, 31.8, 36.2, 36.9, 37.8, 38.5, 38.6, 39.7, 42.7, 45.3, 46.3, 47.2, 49.8, 50.6, 52.4, 58.1, 61.3,
        72.0,
    ]),
    "I-B": (28, [
        0, 12600, 21600, 33600, 156028, 340053, 344253, 356253, 368253, 374253, 380253, 398253, 404253, 410253,
        487724, 525524, 637046, 649046, 661046, 667046, 679046, 685046, 691046, 703046, 745064,
    ], [
        18.3, 18.8, 18.9, 19.2, 20.2, 21.4, 21.5, 21.6, 21.7, 22.1, 22.4, 22.6, 22.7, 22.8, 23.8, 25.1, 26.8, 27.2,
        27.5, 27.7, 28.1, 28.3, 28.5, 28.8, 29.9,
    ]),
    "I-C": (28, [
        0, 118475, 120875, 126875, 132875, 138875, 144875, 150875, 156875, 162875, 168875, 174875, 180875, 192875,
        198875, 204875, 210875, 216875, 222875, 228875, 234875, 240875, 246875, 252875, 258875, 264875, 270875,
        273275, 276875, 277475, 279275, 284075, 286475, 288275, 288875, 290075, 291875, 294275, 294875, 295475,
        296075, 296675, 297275, 297875, 298475, 299675, 300275, 300875, 301475, 302675, 303275, 303875, 304475,
        305075, 306535,
    ], [
        17.9, 21.6, 21.9, 22.2, 22.5, 23.0, 23.2, 23.9, 24.3, 24.7, 25.1, 25.4, 25.5, 26.4, 27.1, 27.3, 27.6, 28.3,
        28.7, 28.9, 29.8, 30.1, 31.2, 32.2, 32.9, 34.0, 35.5, 35.6, 36.8, 37.8, 37.9, 38.0, 38.5, 39.0, 39.1, 39.3,
        39.5, 40.4, 40.6, 40.9, 41.0, 41.5, 41.7, 41.8, 41.9, 42.1, 42.3, 42.4, 42.7, 42.8, 43.3, 43.7, 44.0, 44.3,
        44.9,
    ]),
}
# fmt: on


@cache
def hole_factors():
    """Table 7.1 by our finite elements, in the thesis's plate of 80 diameters."""
    plates = (cracked_plate(rectangle(160, 160), [circle(0, 2)], [1, 1 + length]) for length in HOLE_LENGTHS)
    return np.array([analyse(plate, Stress(yy=1))[1][0][0] for plate in plates]) / np.sqrt(math.pi * HOLE_LENGTHS)


@cache
def manhole_path(diameter_mm=10):
    """The study of section 7.3, with one of its stop holes."""
    case = tomllib.loads((Path(__file__).parents[2] / "examples" / "crack-path.toml").read_text())
    return run_study(case | {"stop_hole": case["stop_hole"] | {"diameter_mm": diameter_mm}})


def tension_range_mpa(highest_kn):
    """Eq. 8.1."""
    return 0.9 * highest_kn * 1e3 / (2 * math.pi * RADIUS_MM * WALL_MM)


def shear_range_mpa(highest_nm):
    """Eq. 8.2."""
    return 0.9 * 2 * highest_nm * 1e3 / (math.pi * (4 * RADIUS_MM**2 + WALL_MM**2) * WALL_MM)


def short_tube():
    """Eq. 9.2, the thesis's finite-element result for these short specimens, as a user's table."""
    sizes = np.linspace(7, 37, 61)
    y = np.polyval([-0.8656, 3.665, -5.729, 3.663, -0.08737, 1.007], sizes / RADIUS_MM)
    return {"kind": "table", "depth_mm": sizes.tolist(), "y": y.tolist()}


def group_law(group):
    coefficient, m = GROUPS[group]
    return {"kind": "paris", "C": coefficient * 1000 ** (1 - m / 2), "m": m}


def kink_study(specimen):
    length_mm, force, torque = KINKS[specimen][:3]
    return {
        "study": "crack",
        "crack": {"depth_mm": length_mm / 2, "final_depth_mm": 15, "geometry": TUBE, "law": group_law("B")},
        "load": [{"range_mpa": tension_range_mpa(force), "shear_range_mpa": shear_range_mpa(torque)}],
    }
