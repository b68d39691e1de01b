"""The filter that gives the moment at an elevation from some rings and accelerometers, and how far it can be trusted.

It is Wiener's: the least mean square error, for loads of a fixed and broad spectrum. So it needs no SCADA.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.optimize import brentq

from pipeline.arrays import Floats
from pipeline.signals.ring import section_modulus_mm3
from pipeline.structure.algebra import one_thread
from pipeline.structure.cells import CELL_US
from pipeline.structure.response import Complexes, LoadCase, Response, static_factor
from pipeline.structure.shape import Structure

CELL_S = CELL_US / 1e6
REACH = 300  # cells on each side that bear on a value
HZ = fft.rfftfreq(4096, CELL_S)
FASTEST_HZ = 3.5  # what is faster is taken for noise
SLOW_HZ = 0.03  # what is much slower is the thrust, whose static factor needs no margin

PRIOR = LoadCase(1.0, 6.0, (5.0, 7.0, 10.0), 0.05)
RING_NOISE_MPA, ACCELEROMETER_NOISE_M_S2 = 0.03, 3e-4  # for each root of a hertz
DRIFT_HZ = 0.06  # below this an accelerometer's noise rises
MODEL_ERROR = 0.03  # of each sensor's own signal
LIVELY_HZ = 2.0  # above the second mode a tower hardly moves

# What a filter is tried on: three states along the wind while producing, one across it, and three while parked.
TRIALS = (
    LoadCase(1.0, 1.0, (5.0,), 0.07, top_moment=0.4),
    LoadCase(1.0, 3.0, (7.0,), 0.07, top_moment=1.5),
    LoadCase(0.4, 1.5, (6.0,), 0.07),
    LoadCase(0.3, 2.0, (6.0,), 0.015),
    LoadCase(0.03, 1.0, (4.5,), 0.01),
    LoadCase(0.05, 2.0, (6.5,), 0.015),
    LoadCase(0.2, 5.0, (9.0,), 0.03),
)


@dataclass(frozen=True)
class Sensor:
    """A ring, which reads a moment in Nm, or an accelerometer, which reads m/s2."""

    is_ring: bool
    elevation_m: float
    above_hz: float = 0.0
    interval_s: float = 0.0  # between its samples

    @property
    def is_slow(self) -> bool:
        """Whether the cells cannot hold all that its samples show. Such a ring's are passed on as they are."""
        return self.interval_s > CELL_S

    def reads(self, response: Response) -> Complexes:
        return response.moment(self.elevation_m) if self.is_ring else response.acceleration(self.elevation_m)

    def belief(self, hz: Floats) -> Floats:
        """Give 1 within the sensor's band and 0 outside, with slopes that a filter of this reach can follow."""
        highest_hz = min(0.5 / max(self.interval_s, 1e-6), FASTEST_HZ)
        lower = ramp((hz - self.above_hz) / SLOW_HZ) if self.above_hz else 1.0
        return lower * ramp((highest_hz - hz) / (0.2 * highest_hz))

    def passed(self, hz: Floats) -> Floats:
        """Give the share of an amplitude that is left in the cells' means of a straight line between the samples."""
        return np.sinc(hz * CELL_S) * np.sinc(np.minimum(hz * self.interval_s, 0.5)) ** 2


def ramp(share: Floats) -> Floats:
    """Rise smoothly from 0 to 1 as the share does."""
    share = np.clip(share, 0.0, 1.0)
    return share * share * (3 - 2 * share)


@lru_cache(maxsize=32)
def _response(structure: Structure, damping: float) -> Response:
    return Response(structure, HZ, damping)


def _moment(structure: Structure, elevation_m: float, case: LoadCase) -> Complexes:
    """Give the response to loads of unit spectrum, so that its squares add up to the moment's spectrum."""
    return _response(structure, case.damping).moment(elevation_m) * np.sqrt(case.spectra(structure, HZ))


def _readings(structure: Structure, sensors: tuple[Sensor, ...], case: LoadCase) -> Complexes:
    response = _response(structure, case.damping)
    return np.array([sensor.reads(response) for sensor in sensors]) * np.sqrt(case.spectra(structure, HZ))


def sensor_spectra(structure: Structure, sensors: tuple[Sensor, ...]) -> Complexes:
    """Give the expected cross-spectra of the sensors with their errors, as (frequencies, sensors, sensors)."""
    readings = _readings(structure, sensors, PRIOR)
    spectra = np.einsum("ilf,jlf->fij", readings, readings.conj())
    for index, sensor in enumerate(sensors):
        if sensor.is_ring:
            noise = np.full(
                len(HZ), RING_NOISE_MPA * section_modulus_mm3(*structure.section_mm(sensor.elevation_m)) / 1000
            )
        else:
            noise = ACCELEROMETER_NOISE_M_S2 * np.maximum(DRIFT_HZ / np.maximum(HZ, 0.005), 1) ** 3
        own, highest_hz = spectra[:, index, index].real, 0.5 / max(sensor.interval_s, 1e-6)
        # What is too quick for the sensor's rate may come back at any frequency.
        folded = own[(highest_hz < HZ) & (HZ < LIVELY_HZ)].sum() * HZ[1] / highest_hz
        spectra[:, index, index] += noise**2 + MODEL_ERROR**2 * own + folded
    return spectra


def _gains(structure: Structure, sensors: tuple[Sensor, ...], elevation_m: float) -> Complexes:
    """Give what each sensor adds to the static share of the first, which is a ring, as (sensors, frequencies)."""
    readings, spectra = _readings(structure, sensors, PRIOR), sensor_spectra(structure, sensors)
    rest = _moment(structure, elevation_m, PRIOR) - _static(structure, sensors, elevation_m) * readings[0]
    belief = np.array([sensor.belief(HZ) for sensor in sensors])
    for index, own in enumerate(np.maximum(belief, 1e-6)):
        spectra[:, index, index] /= own**2
    with_rest = np.einsum("lf,ilf->fi", rest, readings.conj())
    return np.asarray(np.linalg.solve(spectra.conj(), with_rest[..., None])[..., 0].T, np.complex128)


def _static(structure: Structure, sensors: tuple[Sensor, ...], elevation_m: float) -> float:
    return static_factor(structure, sensors[0].elevation_m, elevation_m)


def _range(moment: Complexes) -> float:
    """Give a measure of the equivalent range at a slope of 4: the single moment of Larsen and Lutes (1991)."""
    return float(np.sqrt((np.abs(moment) ** 2).sum(axis=0) @ np.sqrt(HZ)))


@lru_cache(maxsize=256)
@one_thread
def filter_taps(structure: Structure, sensors: tuple[Sensor, ...], elevation_m: float) -> Floats:
    """Give each sensor's weights from REACH cells ahead to as many behind. They give the moment.

    The first row adds up to the static factor, and the others to zero. Of a slow ring the static share is left out.
    Where the sensors cannot tell the loads apart, all but the slowest part is raised until no trial reads too low.
    """
    static = _static(structure, sensors, elevation_m) * np.eye(len(sensors))[:, :1]
    apart = static * sensors[0].is_slow
    whole = _gains(structure, sensors, elevation_m) + apart + (static - apart) * sensors[0].belief(HZ)
    raised = whole * ramp(HZ / SLOW_HZ) * sensors[0].belief(HZ)
    trials, true = [_readings(structure, sensors, case) for case in TRIALS], trial_ranges(structure, elevation_m)

    def shortfall(margin: float) -> float:
        used = (whole + margin * raised)[:, None]
        return float(max(true - [_range((used * readings).sum(axis=0)) for readings in trials]))

    margin = 0.0 if shortfall(0.0) <= 0 else 2.0 if shortfall(2.0) > 0 else brentq(shortfall, 0.0, 2.0, xtol=1e-4)
    gains = (whole - apart + margin * raised) / [sensor.passed(HZ) for sensor in sensors]
    lags = np.arange(-REACH, REACH + 1)
    window = ramp(2 * (1 - np.abs(lags) / REACH))
    taps = fft.irfft(gains)[:, lags] * window
    bell = np.cos(np.pi / 2 * lags / REACH) ** 2
    return taps + (static - apart - taps.sum(axis=1, keepdims=True)) * bell / bell.sum()


@one_thread
def trial_ranges(structure: Structure, elevation_m: float) -> Floats:
    """Give a measure of the true moment's equivalent range in each trial."""
    return np.array([_range(_moment(structure, elevation_m, case)) for case in TRIALS])


@one_thread
def trial_ratios(
    structure: Structure,
    sensors: tuple[Sensor, ...],
    elevation_m: float,
    truth: Structure | None = None,
    gains: Sequence[float] = (1.0,),
) -> Floats:
    """Give the computed range over the true one in each trial, where the structure and the gains may be others."""
    truth, taps = truth or structure, filter_taps(structure, sensors, elevation_m)
    used = fft.rfft(taps, 2 * len(HZ) - 2) * np.exp(2j * np.pi * HZ * REACH * CELL_S)
    used *= [sensor.passed(HZ) for sensor in sensors]
    used[0] += _static(structure, sensors, elevation_m) * sensors[0].is_slow
    used *= np.array(gains)[:, None]
    computed = [_range((used[:, None] * _readings(truth, sensors, case)).sum(axis=0)) for case in TRIALS]
    return np.array(computed) / trial_ranges(truth, elevation_m)
