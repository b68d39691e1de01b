"""The standard error of the estimated stress, from what was measured and what is asked of it."""

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.reliability.cells import sum_by
from pipeline.reliability.loads.directions import DIRECTIONS
from pipeline.reliability.loads.regression import SPELL_US, spells_of
from pipeline.reliability.loads.site import PRIOR_RECORDS, Site
from pipeline.units import RECORDS_PER_YEAR, YEAR_US

_UNMEASURED_SD = 0.2  # of the stress in a bin that is filled by rule. Our judgement, like the next.
_YEARLY_SD = 0.07  # of a year's stress, where no wind speed tells a calm year from a rough one


def estimate_error(
    site: Site, edges_us: Ints, from_scada: Floats, from_climate: Floats, record_damage: Floats, filled: Floats
) -> Floats:
    """Give, at each edge, the error in the logarithm of the stress of all that was estimated until then.

    `from_scada` and `from_climate` are estimated damages by (period, bin). `record_damage` is that of each of the
    site's records, and `filled` how much of each record is estimated. A borrowed stress has its own error besides.
    """
    bins, evidence = site.bins, site.bins.evidence
    by_period = from_scada + from_climate
    by_bin = np.cumsum(by_period, axis=0)
    total = by_bin.sum(axis=1).clip(min=1e-100)
    shares, by_climate = by_bin / total[:, None], np.cumsum(from_climate.sum(axis=1)) / total
    years = np.diff(edges_us) / YEAR_US

    def spread(damage: Floats, lengths: Floats) -> Floats:
        """The sum of the squared shares of equal pieces of that damage, with so many pieces in each period."""
        return np.cumsum(damage.sum(axis=1) ** 2 / lengths.clip(min=1)) / total**2

    # Relative variances of sums of range^4: of the bins' rates, of the time that is estimated, and of the rose.
    learnt = np.einsum("pb,bc,pc->p", shares, evidence.overlap, shares, optimize=True)
    happened = spread(from_climate, years * YEAR_US / SPELL_US) + _by_spells(
        site, edges_us, record_damage * filled, total
    )
    of_sums = evidence.scatter**2 * (learnt + happened)
    of_sums += _rose_variance(site, record_damage) * (by_climate**2 + _scada_years(site) * spread(from_climate, years))

    stretches = np.eye(len(evidence.level_errors))[bins.levels.stretches(edges_us[:-1])]
    by_stretch = np.cumsum(by_period.sum(axis=1)[:, None] * stretches, axis=0) / total[:, None]
    variance = np.log1p(of_sums) / 16 + by_stretch**2 @ evidence.level_errors**2
    variance += (_UNMEASURED_SD * shares @ (np.array(bins.sources) == "unmeasured")) ** 2
    if bins.by_wind:
        variance += _direction_variance(site, record_damage)
    else:
        variance += _YEARLY_SD**2 * (1 / max(bins.years, 1) + spread(from_climate, years))
    return np.sqrt(np.concatenate([variance[:1], variance]))


def _by_spells(site: Site, edges_us: Ints, damage: Floats, total: Floats) -> Floats:
    """The sum of the squared shares that the spells with SCADA have in the estimated damage."""
    start_us = site.weather.start_us
    spells = spells_of(start_us)
    period = np.searchsorted(edges_us, start_us[np.flatnonzero(np.diff(spells, prepend=-1))], "right") - 1
    squares = sum_by(period.clip(min=0), np.square(np.bincount(spells, damage), dtype=np.float64), len(total))
    return np.cumsum(squares) / total**2


def _rose_variance(site: Site, damage: Floats) -> float:
    """How much the spells of the SCADA differ in damage at the same wind speeds, by direction, turbulence and stops."""
    grid, weather = site.bins.grid, site.weather.where(site.ordinary)
    winds, damage = grid.groups(weather.cells) % grid.shape[1], damage[site.ordinary]
    records = np.bincount(winds, minlength=grid.shape[1])
    mean = sum_by(winds, damage, grid.shape[1]) / records.clip(min=1)
    shares = site.climate.shares(np.array(grid.from_m_s))
    excess = np.bincount(
        spells_of(weather.start_us), (damage - mean[winds]) * (shares / (records + PRIOR_RECORDS))[winds]
    )
    return float(((excess / max(shares @ mean, 1e-300)) ** 2).sum())


def _scada_years(site: Site) -> float:
    return float(site.ordinary.sum() / RECORDS_PER_YEAR)


def _direction_variance(site: Site, damage: Floats) -> float:
    """What comes of the long-term damage's being from other directions than the measured."""
    if not site.own:
        return 0.0
    wanted = sum_by(site.weather.directions, damage, DIRECTIONS + 1) / max(damage.sum(), 1e-300)
    away = wanted - site.bins.evidence.directions
    return float(away @ site.bins.response.direction_covariance @ away)
