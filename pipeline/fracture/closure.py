"""The `closure` model of load sequence: an overload raises the K at which later cycles open the crack.

The model is ours. Its opening function is Newman's, as TNO's FeLoSeFI report gives it in annex A.
"""

from pipeline.arrays import Floats
from pipeline.compiled import inline_kernel
from pipeline.fracture import layout
from pipeline.fracture.laws.forman_mettu import LOWEST_RATIO, opening_coefficients

_A0, _A1, _A2, _A3 = opening_coefficients(constraint=2.5, stress_level=0.3)
_LEAST_SHARE = 0.05


@inline_kernel
def open_share(
    constants: Floats, k_range: float, k_max: float, gap: float, overload_k: float, lowest_k: float
) -> float:
    """The share U of a cycle's range that an overload leaves, against the same cycle at a constant amplitude.

    `gap` is the way left to the edge of the overload's zone, and `lowest_k` the lowest K since the overload.
    A cycle wholly in compression gets no credit, since most laws take its whole range.
    """
    zone = constants[layout.ZONE] * k_max**2
    if zone >= gap or k_max >= overload_k or k_max <= 0:
        return 1.0
    k_min = k_max - k_range
    usual, stored = _opening_k(k_min, k_max), _opening_k(min(lowest_k, k_min), overload_k)
    if stored <= usual:
        return 1.0
    fade = min((gap - zone) / (constants[layout.ZONE] * overload_k**2 - zone), 1.0)
    return max(1 - fade * (stored - usual) / (k_max - usual), _LEAST_SHARE)


@inline_kernel
def _opening_k(k_min: float, k_max: float) -> float:
    ratio = max(k_min / k_max, LOWEST_RATIO)
    tensile = max(ratio, 0.0)
    return max(k_min, k_max * (_A0 + _A1 * ratio + tensile**2 * (_A2 + _A3 * tensile)))
