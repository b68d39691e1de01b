"""How much the measured records can tell: on which spells of weather each bin rests, and how spells scatter."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats
from pipeline.reliability.cells import sum_by
from pipeline.reliability.climate import unseen_seasons
from pipeline.reliability.loads.change_points import DECLARED_SD
from pipeline.reliability.loads.directions import DIRECTIONS
from pipeline.reliability.loads.levels import Levels
from pipeline.reliability.loads.measured import Measured
from pipeline.reliability.loads.regression import PRIOR_SPELLS, spells_of
from pipeline.reliability.pooling import Pools


@dataclass(frozen=True)
class Evidence:
    overlap: Floats  # (bins, bins): the covariance of the bins' relative errors, for a scatter of 1
    scatter: float  # of a spell's sum of range^4 about what its conditions give, relative to that
    directions: Floats  # (directions + 1,): the share of the measured load that came from each
    level_errors: Floats  # by stretch, in the logarithm of the stress: from unseen seasons, and few spells


def weigh_evidence(measured: Measured, pools: Pools, rates: Floats, levels: Levels) -> Evidence:
    spells, exposure, of_record = spells_of(measured.start_us), measured.exposure, pools.of_cell[measured.cells]
    rests_on = pools.summed(exposure, spells, spells[-1] + 1)
    rests_on /= rests_on.sum(axis=1, keepdims=True)
    expected = rates[of_record] * exposure + 1e-300
    due, found = np.bincount(spells, expected), np.bincount(spells, measured.load)
    # A spell that is most of its bins is fitted by them, and shows too little of its error.
    leverage = (np.bincount(spells, expected * rests_on[of_record, spells]) / due).clip(max=0.75)
    shares = due / due.sum()
    count, seen = 1 / (shares**2).sum(), float(shares @ ((found / due - 1) ** 2 / (1 - leverage)))
    prior = (8 * measured.steadiness.seasons) ** 2
    scatter = np.sqrt(((count - 1) * seen + PRIOR_SPELLS * prior) / (count - 1 + PRIOR_SPELLS))

    stretches, errors = levels.stretches(measured.start_us), []
    for stretch in range(len(levels.measured)):
        within = stretches == stretch
        if not within.any():
            errors.append(DECLARED_SD)
            continue
        of_spell = np.bincount(spells[within], expected[within] / expected[within].sum())
        few = scatter / 4 * np.sqrt(max((of_spell**2).sum() - 1 / count, 0))
        unseen = unseen_seasons(measured.start_us[within], measured.coverage[within])
        errors.append(np.hypot(few, measured.steadiness.seasons * unseen))
    directions = sum_by(measured.directions, expected, DIRECTIONS + 1) / expected.sum()
    return Evidence(rests_on @ rests_on.T, float(scatter), directions, np.array(errors))
