"""A crack's way through a plate: solve, kink, step and mesh anew (Rege 2019, chapters 6 and 7)."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.fracture.geometries.table import Table
from pipeline.fracture.mixed_mode import kink_deg, richard_range
from pipeline.fracture.plane.elasticity import Solution, Stress, solve
from pipeline.fracture.plane.interaction import stress_intensities
from pipeline.fracture.plane.mesh import mesh_plate
from pipeline.fracture.plane.plate import CrackedPlate

_NOISE = 2e-3  # of K, as a share of that of a like crack across the stress
_LEAST_LIGAMENT = 0.02  # as a share of the crack's length
_LEAST_MOVE = 0.2  # of a step: a slower tip saves its growth up until it has this much


@dataclass(frozen=True)
class Station:
    """The crack after a step."""

    plate: CrackedPlate
    size_mm: float  # its first length over its number of tips, plus the growth of whichever tip has led
    k: tuple[tuple[float, float], ...]  # K_I and K_II at each tip, for each MPa of the stress's largest

    @property
    def driving_k(self) -> list[float]:
        """Richard's equivalent K at each tip."""
        return [richard_range(k1, k2, 0.0) for k1, k2 in self.k]

    @property
    def closed(self) -> bool:
        """Whether the faces press together at a tip, or the stress opens none."""
        noise = _NOISE * math.sqrt(math.pi * self.size_mm)
        return min(k1 for k1, _ in self.k) < -noise or max(self.driving_k) < noise


@dataclass(frozen=True)
class CrackPath:
    stations: Sequence[Station]
    stopped: Literal["final-length", "edge", "closed"]
    solution: Solution  # at the last station

    @property
    def geometry(self) -> Table:
        """Y of the leading tip against the crack's size."""
        sizes = tuple(station.size_mm for station in self.stations)
        return Table(sizes, tuple(max(s.driving_k) / math.sqrt(math.pi * s.size_mm) for s in self.stations))


def analyse(plate: CrackedPlate, stress: Stress) -> tuple[Solution, tuple[tuple[float, float], ...]]:
    """Mesh and solve a plate, and give K_I and K_II at each of its tips."""
    solution = solve(mesh_plate(plate), stress)
    tips = zip(plate.tips, solution.mesh.tip_elements_mm, strict=True)
    return solution, tuple(stress_intensities(solution, plate.crack[end], plate.heading(end), mm) for end, mm in tips)


def follow_path(
    plate: CrackedPlate,
    stress: Stress,
    step_mm: float,
    lengths_mm: Sequence[float],
    rate: Callable[[float], float] = lambda k: k**3,
    advance: Callable[[float], None] = lambda mm: None,
) -> CrackPath:
    """Grow the crack to the last of the rising `lengths_mm`, with a station at each, or until it nears an edge.

    `rate` gives the growth at a K for each MPa, and shares a step between two tips. `advance` is told each step's mm.
    """
    unit = Stress(*(part / stress.largest for part in stress))
    solution, k = analyse(plate, unit)
    stations, saved = [Station(plate, plate.length_mm / len(plate.tips), k)], np.zeros(len(plate.tips))
    if stations[0].closed:
        found = ", ".join(f"{k1 * stress.largest:.3g}" for k1, _ in k)
        raise InputError(
            f"crack.path_mm: the stress does not open the crack (K_I is {found} N/mm^1.5), and faces that press "
            "together are not modelled. Check the crack's direction and the signs of plate.range_mpa"
        )
    rooms = np.zeros(len(plate.tips))
    while goals := [length for length in lengths_mm if length > (plate.length_mm + saved.sum()) * (1 + 1e-4)]:
        before, rooms = rooms, np.array([plate.clearance_mm(end) for end in plate.tips])
        if ((rooms < before) & (rooms < min(step_mm, _LEAST_LIGAMENT * plate.length_mm))).any():
            return CrackPath(stations, "edge", solution)
        here = stations[-1]
        shares = _shares(stations, rate)
        # Y changes over a way like the crack's size or the room ahead, so a step is a fraction of both.
        lead_mm = min(step_mm, here.size_mm / 4, float((rooms / 3 / np.maximum(shares, 1e-9)).min()))
        left_mm = (goals[0] - plate.length_mm - saved.sum()) / shares.sum()
        lead_mm = left_mm if left_mm < 1.25 * lead_mm else lead_mm
        saved += lead_mm * shares
        for place, end in enumerate(plate.tips):
            if saved[place] >= min(_LEAST_MOVE * lead_mm, rooms[place] / 10):
                turn = cmath.rect(saved[place], math.radians(kink_deg(*here.k[place])))
                plate, saved[place] = plate.extended(end, plate.heading(end) * turn), 0.0
        ahead, k = analyse(plate, unit)
        if (station := Station(plate, here.size_mm + lead_mm, k)).closed:
            if len(stations) == 1:
                raise InputError("crack.path_mm: a tip closes as soon as the crack grows. Check plate.range_mpa")
            return CrackPath(stations, "closed", solution)
        stations.append(station)
        solution = ahead
        advance(plate.length_mm - here.plate.length_mm)
    return CrackPath(stations, "final-length", solution)


def drill(plate: CrackedPlate, stress: Stress, diameter_mm: float) -> tuple[Solution, float]:
    """Solve the plate with a stop hole at each tip, and give the highest stress at their edges over the nominal one."""
    holes = len(plate.tips)
    solution = solve(mesh_plate(plate.drilled(diameter_mm), holes), Stress(*(part / stress.largest for part in stress)))
    return solution, max(float(solution.edge_stress(-hole).max()) for hole in range(1, holes + 1))


def _shares(stations: Sequence[Station], rate: Callable[[float], float]) -> Floats:
    """Each tip's growth over the leading one's, in the middle of the next step.

    Where the law moves neither tip, a cubic law stands in for it.
    """
    k = np.array(stations[-1].driving_k)
    if len(stations) > 2:  # the first step has the first kink in it, and so tells nothing of the trend
        k *= np.sqrt(np.clip(k / stations[-2].driving_k, 0.8, 1.25))
    rates = np.array([rate(each) for each in k]) if len(k) > 1 else k
    rates = rates if 0 < rates.max() < math.inf else k**3
    return rates / rates.max()
