"""The wind climate: a Weibull distribution whose scale varies from year to year."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import gammaln

from pipeline.arrays import Floats, Ints
from pipeline.units import RECORDS_PER_DAY, RECORDS_PER_YEAR, YEAR_US

RAYLEIGH = 2.0
FULL_YEAR = 0.9  # the share of a year's records that makes it a measured year

# Without a design climate. These six are our own judgement.
DAYS_TO_KNOW_A_MONTH = 15
_UNSEEN_SEASON_MARGIN = 0.10  # on the scale, were no season seen
_UNSEEN_SEASON_COV = 0.12
_LARGEST_MEAN_COV = 0.2
_SEASONS_FOR_A_SHAPE = (0.1, 0.5)  # the unseen shares between which the fitted shape gives way to Rayleigh's
_YEARS_FOR_FEW_STORMS = 2  # one year with fewer storms than Rayleigh's shape gives may have been luck


@dataclass(frozen=True)
class DesignClimate:
    """What the user knows of the wind, apart from the SCADA."""

    shape: float | None = None
    scale_m_s: float | None = None
    cov: float = 0.06
    years: float = 10.0
    measured_scales: tuple[float, ...] = ()


@dataclass(frozen=True)
class Climate:
    """A year's Weibull scale is `mean_m_s` + `spread_m_s` x Student's t."""

    shape: float
    mean_m_s: float
    spread_m_s: float
    dof: float
    measured_scales: tuple[float, ...] = ()
    mean_cov: float = 0.0  # the error that all years share, where there is no design climate

    def shares(self, from_m_s: Floats) -> Floats:
        """The share of an average year in each bin of wind speed."""
        return bin_shares(from_m_s, self.shape, np.array(self.mean_m_s))[0]


STEADY = Climate(RAYLEIGH, 1.0, 0.0, 30.0)  # for a single bin, on which the wind has no say


def bin_shares(from_m_s: Floats, shape: float, scale_m_s: Floats) -> tuple[Floats, Floats]:
    """Each bin's probability (Mai 2018, eq. 4.31) along a new last axis, and its slope against the log of the scale."""
    reduced = from_m_s**shape / scale_m_s[..., None] ** shape
    share = np.exp(-reduced)
    slope = shape * reduced * share
    share[..., :-1] -= share[..., 1:]
    slope[..., :-1] -= slope[..., 1:]
    return share, slope


def update(shape: float, scale_m_s: float, cov: float, years: float, measured_scales: Sequence[float]) -> Climate:
    """The predictive distribution of a year's scale: Mai (2018), eq. 4.17 and 4.18, whose t needs a square root."""
    weight = years + len(measured_scales)
    mean = (years * scale_m_s + sum(measured_scales)) / weight
    squares = (years - 1) * (cov * scale_m_s) ** 2 + years * (scale_m_s - mean) ** 2
    squares += sum((scale - mean) ** 2 for scale in measured_scales)
    return Climate(
        shape, mean, math.sqrt(squares / (weight - 1) * (weight + 1) / weight), weight - 1, (*measured_scales,)
    )


def estimate(design: DesignClimate, start_us: Ints, wind_m_s: Floats) -> Climate:
    """The design climate, updated by each full year of the measured wind. Without one, the measured wind's own."""
    if design.scale_m_s is not None:
        shape = design.shape or RAYLEIGH
        scales = (*design.measured_scales, *yearly_scales(start_us, wind_m_s, shape))
        return update(shape, design.scale_m_s, design.cov, design.years, scales)
    month = _month(start_us)
    unseen = unseen_seasons(start_us, np.ones(len(start_us)))
    # Each month weighs alike, so that two summers and one winter make an average year.
    weights = 1 / np.bincount(month).clip(min=DAYS_TO_KNOW_A_MONTH * RECORDS_PER_DAY)[month]
    known = float(np.interp(unseen, _SEASONS_FOR_A_SHAPE, (1, 0)))
    own_years, listed, fitted = len(start_us) / RECORDS_PER_YEAR, design.measured_scales, _shape(wind_m_s, weights)
    known *= min(own_years / _YEARS_FOR_FEW_STORMS, 1) if fitted > RAYLEIGH else 1
    shape = design.shape or known * fitted + (1 - known) * RAYLEIGH
    own_scale = max(float(np.average(wind_m_s**shape, weights=weights)) ** (1 / shape), 1.0)
    years = own_years + len(listed)
    mean = (own_years * own_scale * (1 + _UNSEEN_SEASON_MARGIN * unseen) + sum(listed)) / years
    mean_cov = math.hypot(design.cov / math.sqrt(years), _UNSEEN_SEASON_COV * unseen * own_years / years)
    climate = update(shape, mean, design.cov, design.years, (*listed, *yearly_scales(start_us, wind_m_s, shape)))
    return replace(climate, mean_m_s=mean, mean_cov=min(mean_cov, _LARGEST_MEAN_COV))


def yearly_scales(start_us: Ints, wind_m_s: Floats, shape: float) -> list[float]:
    """The likeliest Weibull scale of each full year, counted from the first record."""
    if not len(start_us):
        return []
    year = (start_us - start_us[0]) // YEAR_US
    records, sums = np.bincount(year), np.bincount(year, wind_m_s**shape)
    full = (records >= FULL_YEAR * RECORDS_PER_YEAR) & (sums > 0)
    return ((sums[full] / records[full]) ** (1 / shape)).tolist()


def unseen_seasons(start_us: Ints, coverage: Floats) -> float:
    """The share of the twelve months that the records leave unknown."""
    days = np.bincount(_month(start_us), coverage, 12) / RECORDS_PER_DAY
    return float(1 - np.minimum(days / DAYS_TO_KNOW_A_MONTH, 1).mean())


def _month(start_us: Ints) -> Ints:
    return start_us % YEAR_US * 12 // YEAR_US


def _shape(wind_m_s: Floats, weights: Floats) -> float:
    """The shape that has the wind's second and fourth moments: damage comes from the strong winds, not the calms."""
    squares = wind_m_s**2
    second, fourth = np.average(squares, weights=weights), np.average(squares**2, weights=weights)
    if second == 0:
        return RAYLEIGH
    shapes = np.linspace(5, 1, 401)
    return float(np.interp(np.log(fourth / second**2), gammaln(1 + 4 / shapes) - 2 * gammaln(1 + 2 / shapes), shapes))
