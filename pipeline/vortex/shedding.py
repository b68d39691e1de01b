"""The two methods of EN 1991-1-4, annex E, for a circular cantilever in its first mode. Units are m, kg and s."""

import math
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats

STROUHAL = 0.18
AIR_KG_M3 = 1.25
VISCOSITY_M2_S = 1.5e-5
LIMITING_AMPLITUDE = 0.4  # a_L: the deviation, in diameters, at which the wind feeds the motion no more
BANDWIDTHS = {"method_1": 0.3, "method_2": 0.15}  # of the wind speeds that lock in, as a share of the critical one
_YEAR_S = 3.2e7  # as the annex rounds it


@dataclass(frozen=True, eq=False)
class Cylinder:
    height_m: float
    diameter_m: float
    frequency_hz: float
    mass_kg_m: float  # the equivalent mass of the mode
    log_decrement: float  # of the structure alone
    mode: Floats | None = None  # at even steps from the foot to the top, where it is 1; default: a parabola

    @property
    def critical_wind_m_s(self) -> float:
        return self.frequency_hz * self.diameter_m / STROUHAL

    @property
    def reynolds(self) -> float:
        return self.critical_wind_m_s * self.diameter_m / VISCOSITY_M2_S

    @property
    def mass_ratio(self) -> float:
        return AIR_KG_M3 * self.diameter_m**2 / self.mass_kg_m

    @property
    def scruton(self) -> float:
        return 2 * self.log_decrement / self.mass_ratio

    @property
    def aerodynamic_damping(self) -> float:
        """K_a, in wind without turbulence."""
        return self.by_reynolds((1e5, 5e5, 1e6), (2.0, 0.5, 1.0))

    @property
    def excitation(self) -> float:
        """The random lift's strength, C_c^2 (b / h) / St^4."""
        lift = self.by_reynolds((1e5, 5e5, 1e6), (0.02, 0.005, 0.01))
        return lift**2 * self.diameter_m / self.height_m / STROUHAL**4

    def by_reynolds(self, numbers: tuple[float, ...], values: tuple[float, ...]) -> float:
        return float(np.interp(math.log(self.reynolds), np.log(numbers), values))


def method_1_amplitude(cylinder: Cylinder) -> float:
    """The largest deflection in diameters, where a harmonic lift acts over a length that grows with the motion."""
    lift = cylinder.by_reynolds((3e5, 5e5, 5e6, 1e7), (0.7, 0.2, 0.2, 0.3))
    shape = np.linspace(0, 1, 401) ** 2 if cylinder.mode is None else np.abs(cylinder.mode)
    mode_factor = 0.13 if cylinder.mode is None else np.trapezoid(shape) / np.trapezoid(shape**2) / (4 * math.pi)
    from_top = np.append(0, np.cumsum((shape[1:] + shape[:-1])[::-1]))
    before, amplitude = -1.0, 0.0
    while amplitude > before * (1 + 1e-9):  # it rises from the shortest length to the first that agrees with it
        length_m = min(max(4.8 + 12 * amplitude, 6), 12) * cylinder.diameter_m
        share = np.interp(length_m, np.linspace(0, cylinder.height_m, len(shape)), from_top / from_top[-1])
        before, amplitude = amplitude, float(mode_factor * min(share, 0.6) * lift / (STROUHAL**2 * cylinder.scruton))
    return amplitude


def method_2_deviation(cylinder: Cylinder) -> float:
    """The deflection's standard deviation in diameters, under a random lift and a negative aerodynamic damping."""
    c1 = LIMITING_AMPLITUDE**2 * (1 - _damping_ratio(cylinder)) / 2
    c2 = cylinder.mass_ratio * LIMITING_AMPLITUDE**2 / cylinder.aerodynamic_damping * cylinder.excitation
    root = math.sqrt(c1**2 + c2)
    return math.sqrt(c1 + root if c1 > 0 else c2 / (root - c1))


def method_2_amplitude(cylinder: Cylinder) -> float:
    """The largest deflection in diameters. The peak factor runs from a sine's to a random motion's."""
    return math.sqrt(2) * (1 + 1.2 * math.atan(0.75 * _damping_ratio(cylinder) ** 4)) * method_2_deviation(cylinder)


def _damping_ratio(cylinder: Cylinder) -> float:
    """The structure's damping over that which the wind takes away."""
    return cylinder.scruton / (4 * math.pi * cylinder.aerodynamic_damping)


def cycles_a_year(cylinder: Cylinder, wind_scale_m_s: float, bandwidth: float) -> float:
    """The cycles in the time that a Weibull wind of shape 2 spends in the band around the critical speed."""
    square = (cylinder.critical_wind_m_s / wind_scale_m_s) ** 2
    return 2 * _YEAR_S * cylinder.frequency_hz * bandwidth * square * math.exp(-square)
