"""What happens at a crack's tip: its K, its growth in one cycle, its memory of overloads, and fracture.

`point` is 0 for the deepest point and 1 for the surface point. `k` is K for each MPa of stress.
"""

import math

from pipeline.arrays import Floats
from pipeline.compiled import borrowing_kernel, inline_kernel
from pipeline.fracture import layout
from pipeline.fracture.failure import FAD, FINAL_DEPTH, INTACT, TOUGHNESS, fad_limit
from pipeline.fracture.law_tables import CLOSURE, POWER, RATE, THRESHOLD, look_up, look_up_ratio
from pipeline.fracture.shapes import LARGEST_MM, shape_at


@borrowing_kernel
def intensity(constants: Floats, shapes: Floats, depth: float, half_length: float) -> tuple[float, float, float, bool]:
    """k at both points, the reference stress for each MPa, and whether the solution is extrapolated."""
    deepest, surface, reference, outside = shape_at(shapes, constants, math.log(depth), math.log(depth / half_length))
    root = math.sqrt(math.pi * depth)
    return deepest * root, surface * root, reference, outside


@inline_kernel
def surface_drive(constants: Floats, k: float, half_length: float) -> float:
    """The k that grows the length: none where the aspect is fixed, or the crack is longer than any structure."""
    return k * constants[layout.SURFACE_FACTOR] * ((constants[layout.FIXED_ASPECT] == 0) & (half_length < LARGEST_MM))


@borrowing_kernel
def fracture(constants: Floats, k: float, reference: float, peak: float) -> int:
    """The criterion, if any, by which a peak stress breaks the joint, or the design's extreme would."""
    peak = max(peak, constants[layout.EXTREME])
    if k * (peak + constants[layout.RESIDUAL]) >= constants[layout.LAW_TOUGHNESS]:
        return TOUGHNESS
    if constants[layout.CRITERION] == FINAL_DEPTH:
        return INTACT
    fracture_ratio = max(k * (peak + constants[layout.SECONDARY]), 0.0) / constants[layout.K_MAT]
    if constants[layout.CRITERION] == TOUGHNESS:
        return TOUGHNESS if fracture_ratio >= 1 else INTACT
    load_ratio = max(peak, 0.0) * reference / constants[layout.YIELD]
    limit = fad_limit(load_ratio, constants[layout.YIELD], constants[layout.TENSILE])
    return FAD if fracture_ratio >= limit else INTACT


@inline_kernel
def cycle_growth(constants: Floats, rates: Floats, sequence: int, k_range: float, k_max: float, gap: float) -> float:
    """Growth in one cycle, for a law that ignores R. `gap` is the way left to the edge of the overload's zone."""
    rate = look_up(rates, RATE, k_range) * (k_range > constants[layout.LOWEST_THRESHOLD])
    return rate * _wheeler(constants, rates, k_max, gap) if sequence != layout.NO_SEQUENCE else rate


@inline_kernel
def _wheeler(constants: Floats, rates: Floats, k_max: float, gap: float) -> float:
    # The table holds 1 from a ratio of 1 up, and so for a tip that has left the zone.
    return look_up(rates, POWER, (_zone(constants, k_max) + 1e-30) / max(gap, 1e-30))


@inline_kernel
def _zone(constants: Floats, k: float) -> float:
    return constants[layout.ZONE] * max(k, 0.0) ** 2


@borrowing_kernel
def cycle_growth_by_ratio(
    constants: Floats,
    rates: Floats,
    sequence: int,
    k_range: float,
    k_max: float,
    gap: float,
    overload_k: float,
    depth: float,
) -> float:
    """Growth in one cycle, for a law that depends on R. Willenborg's model acts by lowering R."""
    if k_range <= constants[layout.LOWEST_THRESHOLD]:
        return 0.0
    small_crack = math.sqrt(depth / (depth + constants[layout.SMALL_CRACK_MM]))
    threshold = small_crack * look_up_ratio(rates, THRESHOLD, k_range, k_max)
    rate = 1.0
    if sequence == layout.WILLENBORG:
        if _zone(constants, k_max) < gap and k_range > threshold:
            if overload_k > constants[layout.SHUTOFF] * k_max:
                return 0.0
            needed = math.sqrt(gap / constants[layout.ZONE])
            k_max -= (needed - k_max) * (1 - threshold / k_range) / (constants[layout.SHUTOFF] - 1)
            threshold = max(threshold, small_crack * look_up_ratio(rates, THRESHOLD, k_range, k_max))
    elif sequence != layout.NO_SEQUENCE:
        rate = _wheeler(constants, rates, k_max, gap)
    if k_range <= threshold:
        return 0.0
    if constants[layout.P] > 0:
        rate *= (1 - threshold / k_range) ** constants[layout.P]
    if constants[layout.Q] > 0:
        rate /= max(1 - max(k_max, 0.0) / constants[layout.LAW_TOUGHNESS], 1e-9) ** constants[layout.Q]
    return rate * look_up(rates, RATE, k_range * look_up_ratio(rates, CLOSURE, k_range, k_max))


@inline_kernel
def remember_peak(constants: Floats, crack: Floats, point: int, size: float, k: float, stress: float) -> None:
    """A peak whose plastic zone reaches beyond the stored one takes its place."""
    k_max = k * (stress + constants[layout.RESIDUAL])
    edge = size + _zone(constants, k_max)
    if k_max > 0 and edge >= crack[layout.EDGE + point]:
        crack[layout.EDGE + point] = edge
        crack[layout.OVERLOAD_K + point] = crack[layout.LOWEST_K + point] = k_max
        crack[layout.FLOOR + point] = crack[layout.VALLEY_STRESS]
        crack[layout.UNDERLOAD + point] = 0.0


@inline_kernel
def remember_lowest(constants: Floats, crack: Floats, point: int, k: float, stress: float) -> None:
    """Keep the lowest K since the overload, which flattens the wake that the overload has left."""
    crack[layout.LOWEST_K + point] = min(crack[layout.LOWEST_K + point], k * (stress + constants[layout.RESIDUAL]))


@inline_kernel
def remember_valley(constants: Floats, crack: Floats, point: int, k: float, stress: float) -> None:
    """A valley below the one before the overload shrinks the zone, by the zone of the difference.

    Only the deepest valley since the overload counts.
    """
    drop, earlier = crack[layout.FLOOR + point] - stress, crack[layout.UNDERLOAD + point]
    if drop > earlier:
        crack[layout.EDGE + point] -= _zone(constants, k * drop) - _zone(constants, k * earlier)
        crack[layout.UNDERLOAD + point] = drop
