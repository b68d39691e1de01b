"""The motion in time, with the flow coupled to it: an oscillator whose statistics are those of method 2.

With z the deflection in diameters, time in radians and mu the mass ratio:

    z'' + 2 (delta / 2 pi - mu K_a (1 - 2 z^2 / a_L^2)) z' + z = white noise of intensity 4 mu^2 C_c^2 (b / h) / St^4
"""

import math

import numpy as np

from pipeline.arrays import Floats
from pipeline.compiled import kernel
from pipeline.vortex.shedding import LIMITING_AMPLITUDE, Cylinder

CYCLES = 400_000
_STEPS = 12  # in a cycle
_STEP = 2 * math.pi / _STEPS


def turning_points(cylinder: Cylinder, seed: int = 0) -> Floats:
    """The peaks and valleys in diameters, two for each of CYCLES, from rest in a steady wind at the critical speed."""
    kicks = np.random.default_rng(seed).standard_normal((2 * CYCLES, _STEPS // 2))
    kicks *= 2 * cylinder.mass_ratio * math.sqrt(cylinder.excitation * _STEP)
    return _swing(kicks, cylinder.log_decrement / (2 * math.pi), cylinder.mass_ratio * cylinder.aerodynamic_damping)


@kernel
def _swing(kicks: Floats, damping: float, fed: float) -> Floats:
    """Each step turns the undamped oscillator exactly, so the integration adds no damping of its own."""
    points, z, speed = np.empty(len(kicks)), 0.0, 0.0
    cos, sin = math.cos(_STEP), math.sin(_STEP)
    for half in range(len(kicks)):
        for kick in kicks[half]:
            z, speed = cos * z + sin * speed, cos * speed - sin * z
            speed = speed * math.exp(-2 * _STEP * (damping - fed * (1 - 2 * (z / LIMITING_AMPLITUDE) ** 2))) + kick
        points[half] = math.sqrt(z * z + speed * speed) * (1 - 2 * (half % 2))
    return points
