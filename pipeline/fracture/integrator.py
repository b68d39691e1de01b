"""The crack integrator: midpoint steps under a spectrum, and on top of it growth cycle by cycle."""

import math

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.compiled import borrowing_kernel, inline_kernel, kernel
from pipeline.fatigue.events import PEAK, VALLEY
from pipeline.fracture import layout
from pipeline.fracture.closure import open_share
from pipeline.fracture.failure import FINAL_DEPTH, INTACT
from pipeline.fracture.tip import (
    cycle_growth,
    cycle_growth_by_ratio,
    fracture,
    intensity,
    remember_lowest,
    remember_peak,
    remember_valley,
    surface_drive,
)

# Shares of the crack's size.
_STEP = 5e-3  # the growth in one midpoint step
_WINDOW = 1e-4  # the growth over which single cycles share one K
_TRACE_SPACING = 2e-3

# A trace has rows of cycles, depth and half length. Its first row holds the last row in use, and the
# cycles so far.
NO_TRACE = np.zeros((1, 3))

# What one point of the front remembers: the edge of the overload's zone, the overload's K, and the lowest K since.
Memory = tuple[float, float, float]


@inline_kernel
def _growth(
    constants: Floats,
    rates: Floats,
    sequence: int,
    k: float,
    low: float,
    high: float,
    memory: Memory,
    size: float,
    depth: float,
) -> float:
    k_range, k_max = k * (high - low), k * (high + constants[layout.RESIDUAL])
    gap, overload_k = memory[0] - size, memory[1]
    if sequence == layout.CLOSURE:
        share = open_share(constants, k_range, k_max, gap, overload_k, memory[2])
        k_range, k_max, sequence = share * k_range, share * k_max, layout.NO_SEQUENCE
    if constants[layout.USES_RATIO]:
        return cycle_growth_by_ratio(constants, rates, sequence, k_range, k_max, gap, overload_k, depth)
    return cycle_growth(constants, rates, sequence, k_range, k_max, gap)


@borrowing_kernel
def _spectrum_growth(
    constants: Floats,
    shapes: Floats,
    rates: Floats,
    sequence: int,
    crack: Floats,
    spectrum: Floats,
    a: float,
    c: float,
) -> tuple[float, float]:
    """The growth in depth and half length under one spectrum, at the size (a, c)."""
    k_a, k_c, _, _ = intensity(constants, shapes, a, c)
    k_c = surface_drive(constants, k_c, c)
    memory_a, memory_c = _memory(crack, sequence)
    rate_a = rate_c = 0.0
    for i in range(len(spectrum)):
        span, high, count, spread = spectrum[i, 0], spectrum[i, 1], spectrum[i, 2], spectrum[i, 3]
        share, part = _part_above(constants[layout.LOWEST_THRESHOLD] / k_a, span, spread)
        rate_a += count * share * _growth(constants, rates, sequence, k_a, high - part, high, memory_a, a, a)
        share, part = _part_above(constants[layout.LOWEST_THRESHOLD] / k_c, span, spread)
        rate_c += count * share * _growth(constants, rates, sequence, k_c, high - part, high, memory_c, c, a)
    return rate_a, rate_a / constants[layout.FIXED_ASPECT] if constants[layout.FIXED_ASPECT] else rate_c


@inline_kernel
def _part_above(threshold: float, span: float, spread: float) -> tuple[float, float]:
    """The share of a class that counts, and its range. Taken whole, the class at the threshold errs by per cents."""
    least, most = span * (1 - spread), span * (1 + spread)
    if least < threshold < most:
        return (most - threshold) / (most - least), (most + threshold) / 2
    return 1.0, span


@inline_kernel
def _memory(crack: Floats, sequence: int) -> tuple[Memory, Memory]:
    if sequence == layout.NO_SEQUENCE:
        return (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
    return (
        (crack[layout.EDGE], crack[layout.OVERLOAD_K], crack[layout.LOWEST_K]),
        (crack[layout.EDGE + 1], crack[layout.OVERLOAD_K + 1], crack[layout.LOWEST_K + 1]),
    )


@borrowing_kernel
def _slowing_edges(
    constants: Floats, shapes: Floats, sequence: int, crack: Floats, spectrum: Floats, a: float, c: float
) -> tuple[float, float]:
    """The edges of the two zones, with 0 for one that slows no cycle of the spectrum."""
    if sequence == layout.NO_SEQUENCE:
        return 0.0, 0.0
    k_a, k_c, _, _ = intensity(constants, shapes, a, c)
    least = math.inf
    for i in range(len(spectrum)):
        least = min(least, (spectrum[i, 1] + constants[layout.RESIDUAL]) * (1 + 1e-9))
    return (
        crack[layout.EDGE] * (k_a * least < crack[layout.OVERLOAD_K]),
        crack[layout.EDGE + 1] * (surface_drive(constants, k_c, c) * least < crack[layout.OVERLOAD_K + 1]),
    )


@inline_kernel
def _stride(size: float, edge: float) -> float:
    """The growth that one step may take. Inside an overload's zone the rate changes over a shorter way."""
    return min(_STEP * size, max(0.01 * (edge - size), _WINDOW * size)) if edge > size else _STEP * size


@inline_kernel
def _record(trace: Floats, cycles: float, a: float, c: float) -> None:
    last = int(trace[0, 0])
    if last + 1 < len(trace) and max(a / trace[last, 1], c / trace[last, 2]) > 1 + _TRACE_SPACING:
        trace[0, 0] = last + 1
        trace[last + 1, 0], trace[last + 1, 1], trace[last + 1, 2] = cycles, a, c


@borrowing_kernel
def integrate(
    constants: Floats,
    shapes: Floats,
    rates: Floats,
    sequence: int,
    crack: Floats,
    spectrum: Floats,
    repeats: float,
    peak: float,
    trace: Floats,
) -> float:
    """Apply a spectrum `repeats` times, finely interleaved, or until failure. Gives the repeats that the crack lasted.

    Its rows hold a class's range, highest stress, count, and half its width as a share of the range.
    The stress `peak` may come at any moment.
    """
    a, c = crack[layout.BASE] + crack[layout.GAIN], crack[layout.BASE + 1] + crack[layout.GAIN + 1]
    edge_a, edge_c = _slowing_edges(constants, shapes, sequence, crack, spectrum, a, c)
    done, scale, failure = 0.0, 1.0, INTACT
    while done < repeats and failure == INTACT:
        rate_a, rate_c = _spectrum_growth(constants, shapes, rates, sequence, crack, spectrum, a, c)
        if not rate_a + rate_c > 0:
            done = repeats
            break
        stride_a, stride_c = scale * _stride(a, edge_a), scale * _stride(c, edge_c)
        step = min(repeats - done, stride_a / rate_a, stride_c / rate_c)
        half_a, half_c = a + rate_a * step / 2, c + rate_c * step / 2
        mid_a, mid_c = _spectrum_growth(constants, shapes, rates, sequence, crack, spectrum, half_a, half_c)
        if mid_a + mid_c > 0:  # else the crack arrests within the step, and must get there
            rate_a, rate_c = mid_a, mid_c
        gain_a, gain_c = rate_a * step, rate_c * step
        k_a, k_c, reference, outside = intensity(constants, shapes, a + gain_a, c + gain_c)
        through = a + gain_a >= constants[layout.FINAL_MM]
        failure = FINAL_DEPTH if through else fracture(constants, max(k_a, k_c), reference, peak)
        if (failure != INTACT or gain_a > 1.2 * stride_a or gain_c > 1.2 * stride_c) and scale > 1e-6:
            # Shorter steps close in on failure, and on a sudden rise of the rate such as a threshold.
            scale, failure = scale / 4, INTACT
            continue
        a, c = min(a + gain_a, constants[layout.FINAL_MM]), c + gain_c
        done, scale = repeats if step == repeats - done else done + step, min(2 * scale, 1.0)
        crack[layout.OUTSIDE] = max(crack[layout.OUTSIDE], 1.0 * outside)
        _record(trace, trace[0, 1] + done, a, c)
    if len(trace) > 1:
        trace[0, 1] += done
    crack[layout.BASE], crack[layout.BASE + 1], crack[layout.GAIN], crack[layout.GAIN + 1] = a, c, 0.0, 0.0
    crack[layout.DEPTH], crack[layout.DEPTH + 1] = a, c
    if failure != INTACT:
        crack[layout.FAILURE], crack[layout.FAILURE_STRESS] = failure, peak
    return done


@borrowing_kernel
def _coast(
    constants: Floats,
    shapes: Floats,
    rates: Floats,
    sequence: int,
    crack: Floats,
    events: tuple[Floats, Floats, Floats, float],
    start: int,
    picked: Ints,
) -> int:
    """Apply events with the K of the crack's base size. Gives the index of the first that would outgrow it.

    All that is held here follows from the state alone, so it does not matter where the events are cut.
    """
    lows, highs, cycles, factor = events
    a, c = crack[layout.BASE], crack[layout.BASE + 1]
    k_a, k_surface, reference, outside = intensity(constants, shapes, a, c)
    k_c = surface_drive(constants, k_surface, c)
    crack[layout.OUTSIDE] = max(crack[layout.OUTSIDE], 1.0 * outside)
    quiet = constants[layout.LOWEST_THRESHOLD] / max(k_a, k_c, 1e-30) * (1 - 1e-12)
    window_a, window_c = min(_WINDOW * a, constants[layout.FINAL_MM] - a), _WINDOW * c
    length_per_depth = 1 / constants[layout.FIXED_ASPECT] if constants[layout.FIXED_ASPECT] else 0.0
    gain_a, gain_c = crack[layout.GAIN], crack[layout.GAIN + 1]
    memory_a, memory_c = _memory(crack, sequence)
    # Stresses up to these break nothing, and change no zone. Both only rise.
    survived, harmless = -math.inf, math.inf if sequence == layout.NO_SEQUENCE else -math.inf
    stop, batch = len(cycles), 8
    while start < stop:
        end = min(start + batch, stop)
        floor = _floor(constants, sequence, crack, k_a, k_c)
        for pick in range(_pick(events, start, end, quiet, min(survived, harmless), floor, picked)):
            i = np.uint64(picked[pick])
            low, high, count = lows[i] * factor, highs[i] * factor, cycles[i]
            if high > survived:
                survived, failure = high, fracture(constants, max(k_a, k_surface), reference, high)
                if failure != INTACT:
                    crack[layout.FAILURE], crack[layout.FAILURE_STRESS] = failure, high
                    stop = picked[pick]
                    break
            if high - low > quiet:
                step_a = count * _growth(constants, rates, sequence, k_a, low, high, memory_a, a + gain_a, a)
                step_c = step_a * length_per_depth
                if k_c:
                    step_c = count * _growth(constants, rates, sequence, k_c, low, high, memory_c, c + gain_c, a)
                if not (gain_a + step_a < window_a and gain_c + step_c < window_c):
                    stop = picked[pick]
                    break
                gain_a, gain_c = gain_a + step_a, gain_c + step_c
            elif high > harmless or low < floor:
                _remember(constants, sequence, crack, a + gain_a, c + gain_c, k_a, k_c, high, count)
                memory_a, memory_c = _memory(crack, sequence)
                if sequence != layout.UNDERLOADS:
                    reach_a = _reaching_stress(constants, k_a, memory_a[0] - a - window_a)
                    harmless = min(reach_a, _reaching_stress(constants, k_c, memory_c[0] - c - window_c))
                if _floor(constants, sequence, crack, k_a, k_c) > floor:  # valleys that were not picked matter again
                    end, batch = picked[pick] + 1, 4
                    break
        start, batch = end, min(2 * batch, len(picked))
    crack[layout.GAIN], crack[layout.GAIN + 1] = gain_a, gain_c
    crack[layout.DEPTH], crack[layout.DEPTH + 1] = a + gain_a, c + gain_c
    return stop


@inline_kernel
def _pick(
    events: tuple[Floats, Floats, Floats, float],
    start: int,
    end: int,
    span: float,
    level: float,
    floor: float,
    picked: Ints,
) -> int:
    """List the events wider than `span`, higher than `level` or lower than `floor`, without an unpredictable branch."""
    lows, highs, _, factor = events
    found = 0
    for i in range(np.uint64(start), np.uint64(end)):
        picked[np.uint64(found)] = i
        low, high = lows[i] * factor, highs[i] * factor
        found += (high - low > span) | (high > level) | (low < floor)
    return found


@inline_kernel
def _floor(constants: Floats, sequence: int, crack: Floats, k_a: float, k_c: float) -> float:
    """A stress a little over that of the highest valley which the closure model would remember."""
    if sequence != layout.CLOSURE:
        return -math.inf
    deepest = crack[layout.LOWEST_K] / k_a if k_a > 0 else -math.inf
    surface = crack[layout.LOWEST_K + 1] / k_c if k_c > 0 else -math.inf
    return max(deepest, surface) - constants[layout.RESIDUAL] + 1e-6


@inline_kernel
def _remember(
    constants: Floats,
    sequence: int,
    crack: Floats,
    a: float,
    c: float,
    k_a: float,
    k_c: float,
    stress: float,
    event: float,
) -> None:
    if event == PEAK:
        remember_peak(constants, crack, 0, a, k_a, stress)
        remember_peak(constants, crack, 1, c, k_c, stress)
    elif event == VALLEY and sequence == layout.CLOSURE:
        remember_lowest(constants, crack, 0, k_a, stress)
        remember_lowest(constants, crack, 1, k_c, stress)
    elif event == VALLEY and sequence == layout.UNDERLOADS:
        crack[layout.VALLEY_STRESS] = stress
        remember_valley(constants, crack, 0, k_a, stress)
        remember_valley(constants, crack, 1, k_c, stress)


@inline_kernel
def _reaching_stress(constants: Floats, k: float, gap: float) -> float:
    """A stress a little under that whose plastic zone spans the gap."""
    if k <= 0:
        return math.inf
    return 0.999999 * math.sqrt(max(gap, 0.0) / constants[layout.ZONE]) / k - constants[layout.RESIDUAL]


@kernel
def apply_events(
    constants: Floats,
    shapes: Floats,
    rates: Floats,
    sequence: int,
    crack: Floats,
    lows: Floats,
    highs: Floats,
    cycles: Floats,
    factor: float,
    trace: Floats,
) -> None:
    """Grow a crack through events in their order. A crack that has failed stays as it was at that moment."""
    block, picked = np.zeros((1, 4)), np.empty(256, dtype=np.int64)
    start = 0
    while start < len(cycles) and crack[layout.FAILURE] == INTACT:
        stop = _coast(constants, shapes, rates, sequence, crack, (lows, highs, cycles, factor), start, picked)
        if len(trace) > 1:
            for i in range(start, stop):
                trace[0, 1] += max(cycles[i], 0.0)
        if stop < len(cycles) and crack[layout.FAILURE] == INTACT:
            block[0, 0], block[0, 1], block[0, 2] = (highs[stop] - lows[stop]) * factor, highs[stop] * factor, 1.0
            integrate(constants, shapes, rates, sequence, crack, block, cycles[stop], block[0, 1], trace)
        start = stop + 1
