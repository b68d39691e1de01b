"""From samples at any stamps to cells of a tenth of a second, and back. Sensors of any rate meet on these cells."""

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.compiled import inline_kernel, kernel

CELL_US = 100_000


@kernel
def add_to_cells(time_us: Ints, stress: Floats, origin_us: int, longest_us: int, cells: Floats) -> None:
    """Integrate the straight lines between the samples, but for those over `longest_us`.

    `cells` gains in its rows the share of each cell that is covered, and the two bending stresses times that share.
    """
    cell, edge = -1, origin_us
    covered = sum_0 = sum_90 = 0.0
    for index in range(len(time_us) - 1):
        start, end = time_us[index], time_us[index + 1]
        if end - start > longest_us:
            continue
        at_0, at_90, to_0, to_90 = stress[1, index], stress[2, index], stress[1, index + 1], stress[2, index + 1]
        while end > edge:
            if start < edge:
                span = edge - start
                share = span / (end - start)
                next_0, next_90 = at_0 + share * (to_0 - at_0), at_90 + share * (to_90 - at_90)
                covered, sum_0, sum_90 = (
                    covered + span,
                    sum_0 + span * (at_0 + next_0),
                    sum_90 + span * (at_90 + next_90),
                )
                start, at_0, at_90 = edge, next_0, next_90
            _close(cells, cell, covered, sum_0, sum_90)
            cell, edge, covered, sum_0, sum_90 = cell + 1, edge + CELL_US, 0.0, 0.0, 0.0
        span = end - start
        covered, sum_0, sum_90 = covered + span, sum_0 + span * (at_0 + to_0), sum_90 + span * (at_90 + to_90)
    _close(cells, cell, covered, sum_0, sum_90)


@inline_kernel
def _close(cells: Floats, cell: int, covered: float, sum_0: float, sum_90: float) -> None:
    if 0 <= cell < cells.shape[1]:
        cells[0, cell] += covered * (1 / CELL_US)
        cells[1, cell] += sum_0 * (0.5 / CELL_US)
        cells[2, cell] += sum_90 * (0.5 / CELL_US)


@kernel
def with_cells_added(time_us: Ints, stress: Floats, factors: Floats, origin_us: int, cells: Floats) -> Floats:
    """Give three stresses at the same stamps: the axial one times its factor, and the bending from cubics in `cells`.

    Its rows are the share of the given bending that is passed on, times its factors, and what is added to each. The
    cells must reach two beyond the samples on each side.
    """
    result = np.empty(stress.shape)
    for index in range(len(time_us)):
        place = (time_us[index] - origin_us) * (1 / CELL_US) - 0.5
        cell = np.uint64(place)
        t = place - cell
        before, after = -0.5 * t * (1 - t) ** 2, -0.5 * t * t * (1 - t)  # Catmull and Rom's weights
        second = t + before - 2 * after
        first = 1 - before - second - after
        result[0, index] = factors[0] * stress[0, index]
        passed = 0.0
        for row in range(3):
            value = before * cells[row, cell - np.uint64(1)] + first * cells[row, cell]
            value += second * cells[row, cell + np.uint64(1)] + after * cells[row, cell + np.uint64(2)]
            if row:
                result[row, index] = passed * factors[row] * stress[row, index] + value
            else:
                passed = value
    return result
