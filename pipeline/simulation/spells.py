"""The simulated motion of a monopile during a spell of some records, by its beam model.

Gusts and waves are drawn for the whole spell at once, and their strength follows each record's conditions. That is
quick enough for a year of spells. The spectra are on purpose not those that the computed rings assume.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from pipeline.arrays import Floats
from pipeline.simulation.monopile import PRODUCING_DAMPING, STILL_DAMPING
from pipeline.simulation.tower import DEFAULT_TOWER, RATED_M_S, WAVE_MISALIGNMENT
from pipeline.structure.algebra import one_thread
from pipeline.structure.response import Complexes, Response
from pipeline.structure.shape import Structure
from pipeline.units import RECORD_S

THRUST_PER_TURBULENCE = 1.3  # the thrust's deviation over its mean, for an intensity of 1
TOP_LEVER_M = 15.0  # the deviation of the moment at the top over that of the thrust
BLADES_HZ = 0.55
HIGHEST_HZ = 1.0  # of the loads


@dataclass(frozen=True)
class Spell:
    """The conditions in each of a run of records."""

    wind_speed_m_s: Floats
    wind_speed_sd_m_s: Floats
    wind_direction_deg: Floats  # where the wind comes from; not wrapped
    producing: Floats  # the share of the record
    wave_height_m: Floats
    wave_period_s: Floats


def simulate_spell(
    structure: Structure, elevation_m: float, spell: Spell, rate_hz: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give the moment in kNm and the acceleration in m/s2 at an elevation, each towards 0 and 90 degrees."""
    records = len(spell.wind_speed_m_s)
    samples = records * RECORD_S * rate_hz
    rising = np.linspace(0, 1, samples // records, endpoint=False, dtype=np.float32)

    def between(means: Floats) -> Floats:
        """Join the records' means by straight lines."""
        borders = np.interp(np.arange(records + 1) - 0.5, np.arange(records), means).astype(np.float32)[:, None]
        return (borders[:-1] + np.diff(borders, axis=0) * rising).ravel()

    wind, producing = spell.wind_speed_m_s.clip(min=1), bool(spell.producing.mean() > 0.5)
    share = spell.producing * np.minimum((wind / RATED_M_S) ** 2, RATED_M_S / wind) + (wind / 80) ** 2
    thrust_n = 1000 * DEFAULT_TOWER.rated_thrust_kn * share
    still = _responses(structure, elevation_m, samples, rate_hz, STILL_DAMPING)
    along = _responses(structure, elevation_m, samples, rate_hz, PRODUCING_DAMPING) if producing else still
    noise = random.standard_normal((4, 2 * still.shape[-1]), np.float32).view(np.complex64)
    force, top, sideways = noise[:3] * _wind_loads(samples, rate_hz, round(wind.mean()), producing)
    waves = noise[3] * _waves(samples, rate_hz, round(spell.wave_period_s.mean(), 1))

    by_wind = np.array([along[:, 0] * force + along[:, 1] * top, still[:, 0] * sideways])
    by_waves = np.array([math.cos(WAVE_MISALIGNMENT) * along[:, 2], math.sin(WAVE_MISALIGNMENT) * still[:, 2]]) * waves
    motion = fft.irfft(by_wind, samples) * between(THRUST_PER_TURBULENCE * thrust_n * spell.wind_speed_sd_m_s / wind)
    motion += fft.irfft(by_waves, samples) * between(spell.wave_height_m / 4)
    motion[0] += along[:, :1, 0].real * between(thrust_n)
    downwind = np.radians(spell.wind_direction_deg + 180)
    cos, sin = between(np.cos(downwind)), between(np.sin(downwind))
    moment, acceleration = np.stack([motion[0] * cos - motion[1] * sin, motion[0] * sin + motion[1] * cos], axis=1)
    return moment / 1000, acceleration


@lru_cache(maxsize=128)
def _wind_loads(samples: int, rate_hz: int, wind_m_s: int, producing: bool) -> Floats:
    """Give the amplitudes of the thrust, the moment at the top and the force across the wind, for a thrust's of 1."""
    hz = _frequencies(samples, rate_hz)
    gusts = (1 + (hz * 400 / wind_m_s) ** 2) ** (-5 / 6)  # von Karman's shape
    blades = producing * np.exp(-(((hz - BLADES_HZ) / 0.05) ** 2))
    top = np.sqrt(gusts) / (1 + (hz / 0.8) ** 4) + 0.2 * blades
    return np.array(
        [
            _amplitudes(gusts + 0.001 * blades, samples),
            TOP_LEVER_M * _amplitudes(top, samples),
            0.1 * _amplitudes(gusts, samples),
        ]
    )


@lru_cache(maxsize=128)
def _waves(samples: int, rate_hz: int, peak_period_s: float) -> Floats:
    """Give the amplitudes of JONSWAP's spectrum."""
    hz = _frequencies(samples, rate_hz)
    relative = np.maximum(hz * peak_period_s, 0.1)
    peaked = 3.3 ** np.exp(-(((relative - 1) / np.where(relative < 1, 0.07, 0.09)) ** 2) / 2)
    return _amplitudes(relative**-5 * np.exp(-1.25 * relative**-4) * peaked * (hz < 0.5), samples)


def _amplitudes(spectrum: Floats, samples: int) -> Floats:
    """Give the factors that turn complex normal noise into a load with that spectrum's shape and a variance of 1."""
    shares = np.append(0, spectrum[1:] / spectrum[1:].sum())
    return (samples / 2 * np.sqrt(np.where(shares > 1e-20, shares, 0))).astype(np.float32)


def _frequencies(samples: int, rate_hz: int) -> Floats:
    return fft.rfftfreq(samples, 1 / rate_hz)[: round(HIGHEST_HZ * samples / rate_hz)]


@lru_cache(maxsize=8)
@one_thread
def _responses(structure: Structure, elevation_m: float, samples: int, rate_hz: int, damping: float) -> Complexes:
    """Give the moment and the acceleration for each of the three loads, as (2, 3, frequencies)."""
    response = Response(structure, _frequencies(samples, rate_hz), damping)
    return np.array([response.moment(elevation_m), response.acceleration(elevation_m)], np.complex64)
