"""The kernels that every record passes: a quick look for signs of a fault, and the three stresses.

They take whole blocks with counts and sums only, so that they compile to vector instructions. A sign is no
verdict: it sends the record down the careful path, which removes nothing from a sound one.
"""

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.compiled import summing_kernel

BLOCK = 256


@summing_kernel
def calibrate(
    values: Floats, offsets: Floats, scales: Floats, fills: Floats, limit_mpa: float, flat_samples: int
) -> bool:
    """Turn readings into MPa in place. True if any is missing, a fill value, out of range or long unchanged."""
    doubts = 0
    least_fill = np.inf
    for fill in fills:
        least_fill = min(least_fill, abs(fill))
    for gauge in range(len(values)):
        row, offset, scale = values[gauge], offsets[gauge], scales[gauge]
        repeats = large = 0
        for i in range(len(row) - 1):
            repeats += row[i + 1] == row[i]
            large += abs(row[i]) >= least_fill
        if large or abs(row[-1]) >= least_fill:
            for fill in fills:
                for i in range(len(row)):
                    doubts += row[i] == fill
        if repeats:
            doubts += is_held(row, flat_samples)
        for i in range(len(row)):
            row[i] = (row[i] - offset) * scale
            doubts += not abs(row[i]) <= limit_mpa
    return doubts > 0


@summing_kernel
def is_held(row: Floats, samples: int) -> bool:
    """Whether half as many samples in a row may be equal, or the row ends in zeros."""
    stride = max(samples // 2, 2)
    for first in range(0, len(row) - stride, stride):
        last = first + stride
        while last > first and row[last] == row[first]:
            last -= 1
        if last == first:
            return True
    return len(row) > 1 and row[-1] == 0 and row[-2] == 0


@summing_kernel
def has_jumps(rows: Floats, min_jump: float, ratio: float) -> bool:
    """Whether a block has a change far above its mean one, or so many that the rest are far below the mean."""
    count = rows.shape[1] - 1
    blocks = max(count // BLOCK, 1)
    for row in range(len(rows)):
        for block in range(blocks):
            part = rows[row, block * count // blocks : (block + 1) * count // blocks + 1]
            size, total, large = len(part) - 1, 0.0, 0
            for i in range(size):
                change = abs(part[i + 1] - part[i])
                total += change
                large += change > min_jump
            if large:
                high, low = max(0.7 * ratio * total / size, min_jump), 0.25 * total / size
                above = below = tiny = 0
                for i in range(size):
                    change = abs(part[i + 1] - part[i])
                    above += change > high
                    below += change < low
                    tiny += 8 * change < low
                if above or 5 * below > 2 * size or 10 * tiny > size:
                    return True
    return False


@summing_kernel
def touches_zero(rows: Floats) -> bool:
    """Whether a row reaches zero and never passes it."""
    for row in range(len(rows)):
        above = below = 0
        for value in rows[row]:
            above += value > 0
            below += value < 0
        if min(above, below) == 0 and above + below < rows.shape[1]:
            return True
    return False


@summing_kernel
def last_digit(rows: Floats, scales: Floats) -> float:
    """The least change in any row that changes often, which is the step of its rounding; 0 with no such row."""
    digit = np.inf
    for row in range(len(rows)):
        least, moves = np.inf, 0
        for i in range(rows.shape[1] - 1):
            change = abs(rows[row, i + 1] - rows[row, i])
            if change > 0:
                least, moves = min(least, change), moves + 1
        if moves >= 20:
            digit = min(digit, least * scales[row])
    return digit if digit < np.inf else 0.0


@summing_kernel
def has_outliers(rows: Floats) -> bool:
    """Whether a value lies five standard deviations from the mean of its row."""
    found = 0
    for row in range(len(rows)):
        mean, least = _mean(rows[row]), 25 * covariance(rows[row], rows[row])
        for value in rows[row]:
            found += (value - mean) ** 2 > least
    return found > 0


@summing_kernel
def covariance(one: Floats, other: Floats) -> float:
    sum_one = sum_other = products = 0.0
    for i in range(len(one)):
        a, b = one[i] - one[0], other[i] - other[0]
        sum_one += a
        sum_other += b
        products += a * b
    return (products - sum_one * sum_other / len(one)) / len(one)


@summing_kernel
def white_variance(row: Floats) -> float:
    """The variance of the white noise that has the row's second differences."""
    total = 0.0
    for i in range(len(row) - 2):
        bend = row[i] - 2 * row[i + 1] + row[i + 2]
        total += bend * bend
    return total / (6 * max(len(row) - 2, 1))


@summing_kernel
def mean_square_change(row: Floats) -> float:
    total = 0.0
    for i in range(len(row) - 1):
        change = row[i + 1] - row[i]
        total += change * change
    return total / max(len(row) - 1, 1)


@summing_kernel
def mix(gauges: Floats, weights: Floats, first: int, out: Floats) -> None:
    """The weighted sum of the gauges from sample `first` on, three gauges to a pass."""
    last = len(gauges) - 1
    for gauge in range(0, last + 1, 3):
        second, third = min(gauge + 1, last), min(gauge + 2, last)
        x, y, z = gauges[gauge, first:], gauges[second, first:], gauges[third, first:]
        a, b, c = weights[gauge], weights[second] * (second > gauge), weights[third] * (third > second)
        if gauge == 0:
            for i in range(len(out)):
                out[i] = a * x[i] + b * y[i] + c * z[i]
        else:
            for i in range(len(out)):
                out[i] += a * x[i] + b * y[i] + c * z[i]


@summing_kernel
def combine(gauges: Floats, weights: Floats, mismatch: Floats, stress: Floats, statistics: Floats) -> bool:
    """Fill `stress` and `statistics`, and say whether the gauges never turn.

    The statistics are three each of means, deviations, firsts, lasts and next changes, then change and mismatch.
    """
    count = gauges.shape[1]
    for row in range(3):
        total = squares = 0.0
        for first in range(0, count, 4 * BLOCK):
            part = stress[row, first : first + 4 * BLOCK]
            mix(gauges, weights[row], first, part)
            origin = stress[row, 0]
            for i in range(len(part)):
                away = part[i] - origin
                total += away
                squares += away * away
        statistics[row] = stress[row, 0] + total / count
        statistics[3 + row] = np.sqrt(max(squares - total * total / count, 0.0) / count)
        statistics[6 + row], statistics[9 + row] = stress[row, 0], stress[row, -1]
        statistics[12 + row] = _next_change(stress[row, max(count - 64, 0) :])
    statistics[15] = statistics[16] = 0.0
    monotone = True
    for gauge in range(len(gauges)):
        statistics[15] = max(statistics[15], np.sqrt(mean_square_change(gauges[gauge])))
        if mismatch[gauge] != 0:
            statistics[16] += mismatch[gauge] * _mean(gauges[gauge])
        monotone = monotone and not _turns(gauges[gauge])
    return monotone


@summing_kernel
def _turns(row: Floats) -> bool:
    rises = falls = False
    for i in range(len(row) - 1):
        rises |= row[i + 1] > row[i]
        falls |= row[i + 1] < row[i]
        if rises and falls:
            return True
    return False


@summing_kernel
def _next_change(row: Floats) -> float:
    """The last change, times the share of each change that the next one repeats."""
    squares = mean_square_change(row)
    return (row[-1] - row[-2]) * max(1 - 3 * white_variance(row) / squares, 0.0) if squares > 0 else 0.0


@summing_kernel
def _mean(row: Floats) -> float:
    total = 0.0
    for i in range(len(row)):
        total += row[i]
    return total / len(row)


@summing_kernel
def longest_interval(time_us: Ints) -> int:
    longest = 0
    for i in range(len(time_us) - 1):
        longest = max(longest, time_us[i + 1] - time_us[i])
    return longest
