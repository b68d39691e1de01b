"""The simulated moments and accelerations along a structure under wind and waves, by its beam model.

Each record is a sum of sines. The loads are drawn in blocks that overlap, so records join smoothly, and any record can
be made without those before it. The spectra are on purpose not those that the computed rings assume.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from pipeline.arrays import Floats
from pipeline.signals.ring import gauge_response, section_modulus_mm3
from pipeline.simulation.tower import CUT_IN_M_S, CUT_OUT_M_S, RATED_M_S
from pipeline.structure.response import Complexes, Response
from pipeline.structure.shape import Structure
from pipeline.units import RECORD_S

BLOCK_S = 2 * RECORD_S  # a block is centred on a border between two records
HZ = np.arange(3 * BLOCK_S) / BLOCK_S
PRODUCING_DAMPING, STILL_DAMPING = 0.07, 0.012  # the turning rotor damps the motion along the wind


@dataclass(frozen=True)
class State:
    """Directions are those towards which wind and waves go, in the angles of the rings."""

    wind_m_s: float
    wave_height_m: float
    peak_period_s: float
    wind_deg: float = 0.0
    waves_deg: float = 30.0
    parked: bool = False

    @property
    def producing(self) -> bool:
        return not self.parked and CUT_IN_M_S <= self.wind_m_s <= CUT_OUT_M_S


@dataclass(frozen=True)
class Motion:
    """By elevation, the parts towards 0 and 90 degrees as (2, samples)."""

    moment_knm: dict[float, Floats]  # positive for a force above the section in that direction
    acceleration_m_s2: dict[float, Floats]  # as an accelerometer reads it, with the tilt


@dataclass(frozen=True)
class Monopile:
    structure: Structure
    moments_at_m: tuple[float, ...]
    accelerations_at_m: tuple[float, ...] = ()
    rate_hz: float = 20.0
    rated_thrust_kn: float = 700.0
    seed: int = 0

    def record(self, number: int, start: State, end: State) -> Motion:
        """Simulate a record, in which one state passes into the next. The next record must start with `end`."""
        samples = round(RECORD_S * self.rate_hz)
        turn = np.pi / 2 * np.arange(samples) / samples
        series = 0.0
        for border, state, part, fade in (
            (number, start, slice(samples, None), np.cos(turn)),
            (number + 1, end, slice(samples), np.sin(turn)),
        ):
            steady, sway = _block(self, border, state)
            series = series + fade * sway[..., part] + fade**2 * steady[..., None]
        rows = list(np.asarray(series))
        moments = {elevation: rows.pop(0) / 1000 for elevation in self.moments_at_m}
        return Motion(moments, dict(zip(self.accelerations_at_m, rows, strict=True)))

    def records(self, states: Sequence[State]) -> Motion:
        """Simulate a record between each two states, from number 0 on, as one series."""
        parts = [self.record(number, *states[number : number + 2]) for number in range(len(states) - 1)]
        return Motion(
            {z: np.hstack([part.moment_knm[z] for part in parts]) for z in self.moments_at_m},
            {z: np.hstack([part.acceleration_m_s2[z] for part in parts]) for z in self.accelerations_at_m},
        )


def ring_stress(moment_knm: Floats, outer_diameter_mm: float, wall_mm: float) -> Floats:
    """Give the three stresses in MPa that a moment causes: it compresses the side that the force points to."""
    return np.vstack(
        [np.zeros(moment_knm.shape[1]), -1e6 * moment_knm / section_modulus_mm3(outer_diameter_mm, wall_mm)]
    )


def read_accelerometer(
    acceleration_m_s2: Floats, angles_deg: Sequence[float], random: np.random.Generator, noise_m_s2: float = 0.001
) -> Floats:
    """Give channels in m/s2, with white noise and each with an offset, as a sensor that is not quite level has."""
    channels = gauge_response(list(angles_deg))[:, 1:] @ acceleration_m_s2
    offsets = 0.05 * np.cos(np.arange(len(channels)))[:, None]
    return channels + offsets + noise_m_s2 * random.standard_normal(channels.shape)


@lru_cache(maxsize=2)
def _block(pile: Monopile, border: int, state: State) -> tuple[Floats, Floats]:
    """Give the steady part and the sway of each moment and acceleration, as (series, 2) and (series, 2, samples)."""
    random, samples = np.random.default_rng([pile.seed, border]), 2 * round(RECORD_S * pile.rate_hz)
    mean_n, spectra = _loads(pile, state)
    loads = np.sqrt(spectra * 2 / BLOCK_S) * np.exp(2j * np.pi * random.random(spectra.shape))
    loads[..., 0] = 0
    off_wind = np.radians(state.waves_deg - state.wind_deg)
    loads[:, 2] = np.outer((np.cos(off_wind), np.sin(off_wind)), loads[0, 2])
    along, across = (_responses(pile, damping) for damping in (PRODUCING_DAMPING, STILL_DAMPING))
    along = along if state.producing else across
    sway = np.stack([(along * loads[0]).sum(axis=1), (across * loads[1]).sum(axis=1)], axis=1)
    cos, sin = np.cos(np.radians(state.wind_deg)), np.sin(np.radians(state.wind_deg))
    turned = np.array([[cos, -sin], [sin, cos]])
    steady = np.outer(along[:, 0, 0].real * mean_n, (cos, sin))
    return steady, fft.irfft(turned @ sway[..., : samples // 2], samples) * (samples / 2)


@lru_cache(maxsize=4)
def _responses(pile: Monopile, damping: float) -> Complexes:
    response = Response(pile.structure, HZ, damping)
    return np.array([*map(response.moment, pile.moments_at_m), *map(response.acceleration, pile.accelerations_at_m)])


def _loads(pile: Monopile, state: State) -> tuple[float, Floats]:
    """Give the mean thrust, and the spectra of force, top moment and waves along the wind and across it."""
    wind, hz = max(state.wind_m_s, 0.1), np.maximum(HZ, HZ[1])
    share = min((wind / RATED_M_S) ** 2, RATED_M_S / wind) if state.producing else (wind / 80) ** 2
    mean_n = 1000 * pile.rated_thrust_kn * share
    gusts = 1 / (1 + (hz * 400 / wind) ** 2) ** (5 / 6)  # von Karman's shape
    rotor_hz = 0.6 * min(max(wind / RATED_M_S, 0.7), 1.0)
    blades = state.producing * np.exp(-(((hz - rotor_hz) / 0.03) ** 2))
    thrust = _scaled(gusts + 0.002 * blades, 0.2 * mean_n)
    top = _scaled(np.sqrt(gusts) / (1 + (hz / 0.8) ** 4) + 0.3 * blades, 3 * mean_n)
    peak_hz = 1 / state.peak_period_s  # JONSWAP's spectrum
    peaked = 3.3 ** np.exp(-(((hz / peak_hz - 1) / np.where(hz < peak_hz, 0.07, 0.09)) ** 2) / 2)
    waves = _scaled(hz**-5 * np.exp(-1.25 * (peak_hz / hz) ** 4) * peaked * (hz < 0.5), state.wave_height_m / 4)
    return mean_n, np.array([[thrust, top, waves], [0.01 * thrust, 0.1 * top, waves]])


def _scaled(shape: Floats, deviation: float) -> Floats:
    return shape * (deviation**2 * BLOCK_S / shape.sum())
