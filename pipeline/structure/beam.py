"""A structure's bending in one plane, by Timoshenko elements on soil springs. Units are N, m, kg and s.

The water adds the mass that the pile displaces, and weight softens the beam. A moment is positive where a force above
it acts in the positive direction.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.linalg import LinAlgError, eigh
from scipy.optimize import brentq

from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.structure.algebra import one_thread
from pipeline.structure.shape import GRAVITY_M_S2, SEA_WATER_KG_M3, Structure

ELEMENTS = 120  # about; more where cans are short
MODES = 12
SHEAR_RATIO = 0.53 / 2.6  # a thin tube's shear coefficient (Cowper, 1966), times G / E at a Poisson's ratio of 0.3

# For the cubic shape functions, with each rotation multiplied by the element's length.
_MASS = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]) / 420
_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]])
_SHEAR = np.array([[0, 0, 0, 0], [0, 1, 0, -1], [0, 0, 0, 0], [0, -1, 0, 1]])
_WEIGHT = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30


@dataclass(frozen=True, eq=False)
class Shapes:
    """Deflected shapes, with a row for each node and a column for each mode or load."""

    deflection: Floats
    rotation: Floats
    moment: Floats


@dataclass(frozen=True, eq=False)
class Beam:
    structure: Structure
    elevation_m: Floats  # of the nodes, from the foot up
    outer_diameter_m: Floats  # of the elements between them
    mass_kg_m: Floats  # of the elements: steel and the water's added mass
    frequencies_hz: Floats  # of the lowest modes
    modes: Shapes  # each with a modal mass of 1 kg, and positive at the top
    static: Shapes  # under a unit force at each node, and last a unit moment at the top

    def at(self, by_node: Floats, elevation_m: float) -> Floats:
        """Interpolate a table with a row for each node to one elevation."""
        place = float(np.interp(elevation_m, self.elevation_m, np.arange(len(self.elevation_m))))
        below = min(int(place), len(self.elevation_m) - 2)
        return by_node[below] + (place - below) * (by_node[below + 1] - by_node[below])


@lru_cache(maxsize=16)
@one_thread
def beam_of(structure: Structure, gravity_m_s2: float = GRAVITY_M_S2) -> Beam:
    """Solve a structure for its modes and its static response."""
    nodes = _nodes(structure)
    length, middle = np.diff(nodes), (nodes[1:] + nodes[:-1]) / 2
    diameter, wall = np.array([structure.section_mm(elevation) for elevation in middle]).T / 1000
    area = np.pi * wall * (diameter - wall)
    second_moment = area * (diameter**2 + (diameter - 2 * wall) ** 2) / 16
    wet = (middle < 0) & (middle > -structure.water_depth_m)
    steel = structure.density_kg_m3 * area
    mass = steel + wet * SEA_WATER_KG_M3 * np.pi * diameter**2 / 4
    lumped = np.zeros(len(nodes))
    for elevation, tonnes in structure.point_masses_t:
        lumped[np.abs(nodes - elevation).argmin()] += 1000 * tonnes
    top_kg, arm = 1000 * structure.top_mass_t, structure.top_mass_m - structure.top_m
    carried = top_kg + np.cumsum((steel * length + lumped[1:])[::-1])[::-1] - steel * length / 2
    soil = 1e6 * np.array([structure.soil_mn_m2(elevation) for elevation in middle])

    shear = 12 * second_moment / (SHEAR_RATIO * area * length**2)
    rigidity = 1e6 * structure.youngs_modulus_mpa * second_moment / (length**3 * (1 + shear))
    masses = _elements(length, (mass * length, _MASS))
    stiffnesses = _elements(
        length,
        (rigidity, _BENDING),
        (rigidity * shear, _SHEAR),
        (soil * length, _MASS),
        (-gravity_m_s2 * carried / length, _WEIGHT),
    )
    stiffness, inertia = _assembled(stiffnesses), _assembled(masses)
    inertia[::2, ::2] += np.diag(lumped)
    inertia[-2:, -2:] += top_kg * np.outer((1, arm), (1, arm)) + np.diag((0, structure.top_inertia_kg_m2))
    stiffness[-1, -1] -= gravity_m_s2 * top_kg * arm

    free, size = slice(0 if structure.soil else 2, None), len(stiffness)
    try:  # turned round, the problem has its lowest modes as its largest values, which come out the most exact
        inverse_squares, vectors = eigh(inertia[free, free], stiffness[free, free])
    except LinAlgError:
        raise InputError(
            "the structure does not stand up under its own weight. Check that diameters and walls are in mm, "
            "the top mass in tonnes and the soil's stiffness in MN/m2"
        ) from None
    squares = 1 / inverse_squares[: -MODES - 1 : -1]
    modes, flexibility = np.zeros((size, MODES)), np.zeros((size, size))
    modes[free] = vectors[:, : -MODES - 1 : -1] * np.sqrt(squares)
    modes *= np.where(modes[-2] < 0, -1, 1)
    flexibility[free, free] = vectors @ vectors.T
    static = flexibility[:, [*range(0, size, 2), size - 1]]
    return Beam(
        structure,
        nodes,
        diameter,
        mass,
        np.sqrt(squares) / (2 * np.pi),
        Shapes(modes[::2], modes[1::2], _moments(stiffnesses, modes) - squares * _moments(masses, modes)),
        Shapes(static[::2], static[1::2], _moments(stiffnesses, static)),
    )


def first_frequency_hz(structure: Structure, scour_m: float = 0.0) -> float:
    return float(beam_of(structure.with_scour(scour_m)).frequencies_hz[0])


def scour_for_fall(structure: Structure, fall: float) -> float | None:
    """Give the depth of scour in metres that lowers the first frequency by a share, such as 0.02.

    It is None on land, for a rise, and where scour of half the pile's embedded length is not enough.
    """
    if structure.seabed_m is None or fall <= 0:
        return None
    wanted_hz, deepest_m = (
        (1 - fall) * first_frequency_hz(structure),
        (structure.seabed_m - structure.cans[0].from_m) / 2,
    )

    def excess_hz(scour_m: float) -> float:
        try:
            return first_frequency_hz(structure, scour_m) - wanted_hz
        except InputError:  # it has fallen over
            return -wanted_hz

    return float(brentq(excess_hz, 0.0, deepest_m, xtol=0.01)) if excess_hz(deepest_m) < 0 else None


def _nodes(structure: Structure) -> Floats:
    """Place a node wherever a property jumps, and enough of them in between."""
    foot, top = structure.foot_m, structure.top_m
    longest = (top - foot) / ELEMENTS
    breaks = [can.to_m for can in structure.cans] + [elevation for elevation, _ in structure.point_masses_t]
    if structure.seabed_m is not None:
        depths = (depth for layer in structure.soil for depth in (layer.from_m, layer.to_m))
        breaks += [0.0, -structure.water_depth_m, *(structure.seabed_m - depth for depth in depths)]
    edges = [foot]
    for elevation in sorted(breaks):
        if edges[-1] + longest / 50 < elevation < top - longest / 50:
            edges.append(elevation)
    parts = (np.linspace(a, b, math.ceil((b - a) / longest), endpoint=False) for a, b in pairwise([*edges, top]))
    return np.concatenate([*parts, [top]])


def _elements(length: Floats, *terms: tuple[Floats, np.ndarray]) -> Floats:
    """Add up each element's matrix from terms of a factor for each element and a pattern."""
    scale = length[:, None] ** np.array([0, 1, 0, 1])
    return sum(factor[:, None, None] * pattern for factor, pattern in terms) * scale[:, :, None] * scale[:, None, :]


def _assembled(elements: Floats) -> Floats:
    whole = np.zeros((2 * len(elements) + 2,) * 2)
    for index, element in enumerate(elements):
        whole[2 * index : 2 * index + 4, 2 * index : 2 * index + 4] += element
    return whole


def _moments(elements: Floats, shapes: Floats) -> Floats:
    """Give the moment at each node from the elements' end forces, which is more exact than their curvature."""
    ends = np.stack([shapes[:-2:2], shapes[1:-2:2], shapes[2::2], shapes[3::2]], axis=1)
    forces = elements @ ends
    return np.vstack([-forces[:, 1], forces[-1:, 3]])
