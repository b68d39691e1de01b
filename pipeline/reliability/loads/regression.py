"""A log-linear regression of the records' stress, with a rate of its own for each cell and a prior on each term."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from pipeline.arrays import Floats, Ints
from pipeline.units import DAY_US

SPELL_US = 3 * DAY_US  # records are alike within a spell of weather, so spells are taken as the independent samples

PRIOR_SPELLS = 2
_PRIOR_SCATTER = 0.12  # of the stress, between spells
_LARGEST_EXCESS = 30  # a start in a calm may be thousands of times its cell's mean, and must not steer the fit


@dataclass(frozen=True)
class Fit:
    coefficients: Floats
    covariance: Floats


def spells_of(start_us: Ints) -> Ints:
    """Number the spells that hold records, which are in time order."""
    return np.cumsum(np.diff(start_us // SPELL_US, prepend=start_us[:1] // SPELL_US) > 0)


def cell_rates(cells: Ints, load: Floats, exposure: Floats) -> Floats:
    """Give each record's expected load: its exposure times the rate of its cell."""
    root = np.sqrt(exposure)
    return exposure * (np.bincount(cells, load / root) / np.bincount(cells, root).clip(min=1e-300))[cells]


def regress(
    start_us: Ints, cells: Ints, coverage: Floats, load: Floats, terms: Floats, prior: Floats, prior_sd: Floats
) -> Fit:
    """Fit load = coverage x the cell's rate x exp(4 terms . coefficients), where a load is a sum of range^4.

    It fits the mean, as a fit to the logarithms would not. A record weighs by the root of its expected load, which is
    halfway between letting one storm decide and letting the harmless calms decide (a Tweedie power of 1.5).
    """
    loaded = np.bincount(cells, load)[cells] > 0
    if not (loaded.any() and len(prior)):
        return Fit(prior, np.diag(prior_sd**2))
    cells, coverage, load, terms = cells[loaded], coverage[loaded], load[loaded], terms[loaded]
    spells, cells = spells_of(start_us[loaded]), np.unique(cells, return_inverse=True)[1]
    in_cell = csr_array((np.ones(len(cells)), (cells, np.arange(len(cells)))))
    coefficients = prior
    for _ in range(8):
        expected = cell_rates(cells, load, coverage * np.exp(4 * terms @ coefficients))
        weights, excess = np.sqrt(expected), np.minimum(load / expected - 1, _LARGEST_EXCESS)
        of_cell = in_cell @ weights
        excess -= (in_cell @ (weights * excess) / of_cell)[cells]
        weighted = terms * weights[:, None]
        summed = in_cell @ weighted
        dispersion = _dispersion(spells, weights, excess)
        precision = 16 * (terms.T @ weighted - summed.T @ (summed / of_cell[:, None])) / dispersion
        covariance = np.linalg.inv(precision + np.diag(prior_sd**-2.0))
        step = covariance @ (4 * excess @ weighted / dispersion - (coefficients - prior) / prior_sd**2)
        largest = np.abs(step).max()
        coefficients = coefficients + step * min(1, 0.4 / max(largest, 1e-12))
        if largest < 3e-3:
            break
    return Fit(coefficients, covariance)


def _dispersion(spells: Ints, weights: Floats, excess: Floats) -> float:
    of_spell = np.bincount(spells, weights)
    count = of_spell.sum() ** 2 / (of_spell**2).sum()
    found = (np.bincount(spells, weights * excess) ** 2).sum() / (of_spell**2).sum()
    scatter = (count * found + PRIOR_SPELLS * (4 * _PRIOR_SCATTER) ** 2) / (count - 1 + PRIOR_SPELLS)
    return float(scatter * (of_spell**2).sum() / of_spell.sum())
