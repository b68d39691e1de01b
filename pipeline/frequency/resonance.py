"""Finds the first mode in a periodogram, and fits a damped oscillator to it.

Frequencies are in bins here. The rotor's harmonics are narrow lines, and may stand higher than the mode. They hardly
move a mean of logarithms, so peaks are compared by that.
"""

import numpy as np

from pipeline.arrays import Floats
from pipeline.compiled import kernel

PEAK, NEAR_FLANK, FAR_FLANK = 0.04, 0.18, 0.35  # distances from a bin, as shares of its frequency
PROMINENCE = 1.4  # of the logarithm: four times the flanks
CHANCE = 4.0  # over the root of the peak's bins, what noise alone may reach
BAND = 0.2
SLOPE_SD = 7.0  # of a weak prior, which keeps a fit to few bins in hand
LARGEST_RESIDUAL = 8.0  # a bin counts for no more than this times the model: it may hold a harmonic
LEAST_DAMPING, MOST_DAMPING = 0.001, 0.2


@kernel
def first_mode(changes_power: Floats, accelerations: bool) -> tuple[float, float]:
    """Gives the frequency and the damping ratio from the periodogram of a signal's changes; NaN where no mode shows."""
    bins = len(changes_power) - 1
    power, sums = np.zeros(bins + 1), np.zeros(bins + 1)
    for at in range(1, bins + 1):
        # Peaks are compared as displacements, in which the first mode outweighs the higher ones.
        angle = np.pi / 2 * at / bins
        sine = angle * (1 - angle**2 / 6 * (1 - angle**2 / 20))
        power[at] = changes_power[at] / sine**2 / (float(at) ** 4 if accelerations else 1.0) + 1e-300
        sums[at] = sums[at - 1] + np.log(power[at])
    peak = _highest_peak(sums)
    if peak == 0:
        return np.nan, np.nan
    frequency, damping = _fit(power, peak)
    found = abs(frequency - peak) < max(BAND / 2 * peak, 1.0) and damping < MOST_DAMPING
    return (frequency, damping) if found else (np.nan, np.nan)


@kernel
def _highest_peak(sums: Floats) -> int:
    """Chooses among the bins that stand above both flanks, by their height and how far they stand out; 0 for none."""
    bins = len(sums) - 1

    def mean(low: float, high: float) -> float:
        first, last = max(int(low + 0.5), 1), min(max(int(high + 0.5), 1), bins)
        return float((sums[last] - sums[first - 1]) / (last - first + 1))

    best, highest, at = 0, -np.inf, max(bins // 25, 5)
    while at < 0.8 * bins:
        half, near, far = max(PEAK * at, 1.0), max(NEAR_FLANK * at, 3.0), max(FAR_FLANK * at, 6.0)
        level, below, above = mean(at - half, at + half), mean(at - far, at - near), mean(at + near, at + far)
        prominence = level - (below + above) / 2
        if prominence > PROMINENCE and prominence > CHANCE / np.sqrt(2 * half + 1) and level > max(below, above) + 0.5:
            score = level + prominence + np.log(at)
            if score > highest:
                best, highest = at, score
        at += 1 + at // 100
    return best


@kernel
def _fit(power: Floats, peak: int) -> tuple[float, float]:
    """Maximises Whittle's likelihood of A f^s / ((1 - r^2)^2 + (2 z r)^2), with r = f / fn, by Fisher's scoring.

    The slope s stands for the load's own spectrum, which would otherwise pull the frequency its way.
    """
    reach = max(int(BAND * peak), 6)
    first, last = max(peak - reach, 1), min(peak + reach, len(power) - 1)
    frequency, damping, slope, scale = float(peak), 0.04, 0.0, 0.0
    logs, row = np.zeros(last + 1), np.zeros(5)
    for at in range(first, last + 1):
        logs[at] = np.log(at / peak)
        scale += np.log(power[at] * ((1 - (at / peak) ** 2) ** 2 + (2 * damping * at / peak) ** 2))
    scale = scale / (last + 1 - first) + np.euler_gamma
    for _ in range(25):
        # The normal equations for log A, s, log fn and log z, with their right side as a fifth column.
        system = np.zeros((4, 5))
        system[1, 1], system[1, 4], system[3, 3] = SLOPE_SD**-2, -slope * SLOPE_SD**-2, 0.05
        for at in range(first, last + 1):
            square = (at / frequency) ** 2
            damped = 4 * damping**2 * square
            stiffness = (1 - square) ** 2 + damped
            row[0], row[1], row[3] = 1.0, logs[at], -2 * damped / stiffness
            row[2] = (2 * damped - 4 * square * (1 - square)) / stiffness
            row[4] = min(power[at] * np.exp(-scale - slope * logs[at]) * stiffness, LARGEST_RESIDUAL) - 1
            for i in range(4):
                for j in range(5):
                    system[i, j] += row[i] * row[j]
        _solve(system)
        share = min(1.0, damping / abs(system[2, 4]), 0.7 / abs(system[3, 4]))
        scale, slope = scale + share * system[0, 4], slope + share * system[1, 4]
        frequency *= np.exp(share * system[2, 4])
        damping = max(damping * np.exp(share * system[3, 4]), LEAST_DAMPING)
        if abs(system[2, 4]) < 2e-4 and abs(system[3, 4]) < 0.03:
            break
    return frequency, damping


@kernel
def _solve(system: Floats) -> None:
    """Leaves the solution of a small positive definite system in its last column. LAPACK would cost more to call."""
    rows, columns = system.shape
    for pivot in range(rows):
        for column in range(columns - 1, pivot - 1, -1):
            system[pivot, column] /= system[pivot, pivot]
            for row in range(rows):
                if row != pivot:
                    system[row, column] -= system[row, pivot] * system[pivot, column]
