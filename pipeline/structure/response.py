"""How a structure answers, at each frequency, the three loads that nobody measures, and how large these may be.

The loads are a force at the hub in N, a moment at the top in Nm, and a wave's amplitude in m. Arrays have a row for
each, in that order, and a column for each frequency.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pipeline.arrays import Floats
from pipeline.structure.algebra import one_thread
from pipeline.structure.beam import Beam, Shapes, beam_of
from pipeline.structure.shape import GRAVITY_M_S2, SEA_WATER_KG_M3, Structure

Complexes = NDArray[np.complex128]

INERTIA_COEFFICIENT = 2.0  # of Morison's equation
REFERENCE_HUB_M = 90.0  # the wind loads are those of a 5 MW turbine, scaled by the hub's height over this
THRUST_N, THRUST_TIME_S = 80e3, 25.0
TOP_MOMENT_NM, TOP_MOMENT_HZ = 1.3e6, 0.6
SHORTEST_WAVES_HZ = 0.55


@dataclass(frozen=True)
class LoadCase:
    wind: float  # the wind loads' size; 1 is a turbine that produces
    wave_height_m: float  # significant
    peak_periods_s: tuple[float, ...]  # the sea is the mean of a Pierson-Moskowitz spectrum for each
    damping: float  # of every mode, as a share of critical
    top_moment: float = 1.0  # its size beside the thrust

    def spectra(self, structure: Structure, hz: Floats) -> Floats:
        """Give the one-sided spectra of the three loads."""
        size = (structure.hub_m - max(structure.cans[0].from_m, 0.0)) / REFERENCE_HUB_M
        thrust = (self.wind * THRUST_N * size**2) ** 2 * 4 * THRUST_TIME_S / (1 + 6 * THRUST_TIME_S * hz) ** (5 / 3)
        top = (
            (self.wind * self.top_moment * TOP_MOMENT_NM * size**3) ** 2
            / TOP_MOMENT_HZ
            / (1 + (hz / TOP_MOMENT_HZ) ** 4)
        )
        peak_hz, hz = 1 / np.array(self.peak_periods_s)[:, None], np.maximum(hz, 1e-3)
        waves = 5 / 16 * self.wave_height_m**2 * peak_hz**4 / hz**5 * np.exp(-1.25 * (peak_hz / hz) ** 4)
        return np.array([thrust, top, waves.mean(axis=0) / (1 + (hz / SHORTEST_WAVES_HZ) ** 12)])


class Response:
    """The static solution, and the dynamic part of the lowest modes."""

    def __init__(self, structure: Structure, hz: Floats, damping: float) -> None:
        self.beam = beam = beam_of(structure)
        self._omega = omega = 2 * np.pi * hz
        self._at_top = np.array([[1.0, structure.hub_m - structure.top_m], [0.0, 1.0]])  # force and moment there
        forces = _wave_forces(beam, omega) if structure.water_depth_m else np.zeros((len(beam.elevation_m), len(hz)))
        self._wet = np.flatnonzero(forces.any(axis=1))
        self._waves = forces[self._wet]
        natural = 2 * np.pi * beam.frequencies_hz[:, None]
        self._dynamic = 1 / (natural**2 - omega**2 + 2j * damping * natural * omega) - 1 / natural**2
        self._modal = self._loaded(np.vstack([beam.modes.deflection, beam.modes.rotation[-1]]).T)

    def moment(self, elevation_m: float) -> Complexes:
        return self._of("moment", elevation_m)

    def acceleration(self, elevation_m: float) -> Complexes:
        """Give what a level accelerometer reads, which includes gravity along its tilted axis."""
        return -(
            self._omega**2 * self._of("deflection", elevation_m) + GRAVITY_M_S2 * self._of("rotation", elevation_m)
        )

    def _of(self, quantity: str, elevation_m: float) -> Complexes:
        def at(shapes: Shapes) -> Floats:
            return self.beam.at(getattr(shapes, quantity), elevation_m)

        dynamic = (self._modal * (at(self.beam.modes)[:, None] * self._dynamic)).sum(axis=1)
        return self._loaded(at(self.beam.static)[None])[:, 0] + dynamic

    def _loaded(self, by_unit_load: Floats) -> Floats:
        """Turn rows of what each of the beam's unit loads does into (3, rows, frequencies) for the three loads."""
        waves = by_unit_load[:, self._wet] @ self._waves
        wind = self._at_top @ by_unit_load[:, -2:].T
        return np.concatenate([np.broadcast_to(wind[..., None], (2, *waves.shape)), waves[None]])


@lru_cache(maxsize=256)
@one_thread
def static_factor(structure: Structure, from_m: float, to_m: float) -> float:
    """Give the moment at one elevation over that at another, under a steady force at the hub."""
    beam = beam_of(structure)
    moment = beam.static.moment[:, -2:] @ (1.0, structure.hub_m - structure.top_m)
    return float(beam.at(moment, to_m) / beam.at(moment, from_m))


def _wave_forces(beam: Beam, omega: Floats) -> Floats:
    """Give the inertia force of linear waves on each node, for each metre of amplitude."""
    depth = beam.structure.water_depth_m
    deep = np.maximum(omega**2 * depth / GRAVITY_M_S2, 1e-12)
    kd = deep / np.sqrt(np.tanh(deep))
    for _ in range(4):  # Newton's method on the dispersion relation
        kd -= (kd * np.tanh(kd) - deep) / (np.tanh(kd) + kd * (1 - np.tanh(kd) ** 2))
    k, z = kd / depth, beam.elevation_m.clip(-depth, 0)[:, None]
    # The integral of cosh k(z + d) / sinh kd, in a form that does not overflow.
    rising = (np.exp(k * z) - np.exp(-k * (z + 2 * depth))) / (k * -np.expm1(-2 * kd))
    displaced = SEA_WATER_KG_M3 * np.pi * beam.outer_diameter_m[:, None] ** 2 / 4
    halves = INERTIA_COEFFICIENT * displaced * omega**2 * np.diff(rising, axis=0) / 2
    return np.pad(halves, ((0, 1), (0, 0))) + np.pad(halves, ((1, 0), (0, 0)))
