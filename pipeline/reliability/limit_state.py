"""The fatigue limit state of Mai (2018), eq. 4.10 and 4.30, with the measured part of the life taken as measured.

    g = ln(Miner's sum at failure) - ln(damage: measured + estimated from SCADA + estimated from the climate)

Each damage is tabulated against the logarithm of a factor on its stress, so that both slopes of the S-N curve, a
cut-off and any number of bins cost one look-up.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, stdtrit

from pipeline.arrays import Floats, Ints
from pipeline.fatigue.curves import Curve
from pipeline.reliability.cells import centres
from pipeline.reliability.climate import Climate, bin_shares
from pipeline.reliability.splines import Splines
from pipeline.reliability.uncertainty import Uncertainty, log_sd
from pipeline.reliability.weibull import WeibullRanges

LOG_FACTORS = np.arange(-25, 36) / 10
UNFACTORED = 25  # where the factor is 1
CLASSES = 5  # of wind speed, 5 m/s wide as Mai's bins are; finer bins would average the statistical uncertainty away

# The columns of a point. Those of the classes follow, and then those of the years' winds.
MINER, LOG_A, MEASUREMENT, SCF, EXTRAPOLATION, SHORT_DATA, CLIMATE, FIRST_CLASS = range(8)
_NAMES = ("miner", "log_a", "measurement", "scf", "extrapolation", "statistical", "wind")
_LEAST_FACTOR = 0.02  # a normal factor far out in its tail must not turn negative
_STEEPEST = 20  # the power at which damage may fall with the stress
_FURTHEST_T = 10


def wind_classes(from_m_s: Floats) -> Ints:
    return np.minimum(centres(from_m_s) // 5, CLASSES - 1).astype(np.int64)


def damage_table(ranges: WeibullRanges, curve: Curve) -> Floats:
    """The damage of a record in each bin at each of the factors: (bins, factors)."""
    return ranges.scaled(np.exp(LOG_FACTORS)[:, None]).damage(curve).T


@dataclass(frozen=True)
class Loading:
    """A life's damage by how it is known, summed from the start to each of `years`; a last axis is LOG_FACTORS.

    Within a stage, the S-N curve and the level of the loads stay the same.
    """

    years: Floats  # rising from the start of the life
    measured: Floats  # (years, factors)
    from_scada: Floats  # (years, classes, factors)
    unknown_years: Floats  # (years, stages): the time that has neither strain nor wind
    year_in_wind: Floats  # (stages, wind bins, factors): the damage of a year spent wholly in each bin
    from_m_s: Floats
    classes: Ints  # of each wind bin
    climate: Climate
    error: Floats | None = None  # by `years`: the standard error of the logarithm of the estimated stress

    @property
    def climate_error(self) -> float:
        """The error in the logarithm of the stress that changes a year's damage as much as the climate's error does."""
        shares, slopes = bin_shares(self.from_m_s, self.climate.shape, np.array(self.climate.mean_m_s))
        lower, plain, higher = self.year_in_wind[-1, :, UNFACTORED - 1 : UNFACTORED + 2].T
        return self.climate.mean_cov * abs(float(slopes @ plain)) / max(float(shares @ (higher - lower)) / 0.2, 1e-300)

    def at(self, years: Floats, sums: Floats) -> Floats:
        """One of the sums at other times."""
        position = np.interp(years, self.years, np.arange(len(self.years)))
        before = np.minimum(position.astype(np.int64), len(self.years) - 2)
        share = (position - before).reshape(-1, *[1] * (sums.ndim - 1))
        return sums[before] * (1 - share) + sums[before + 1] * share


def climate_loading(year_in_wind: Floats, from_m_s: Floats, climate: Climate, years: float) -> Loading:
    """Mai's own case: no year is measured, and each bin of wind speed has a statistical uncertainty of its own."""
    bins, factors = year_in_wind.shape
    span, nothing = np.array([0.0, years]), np.zeros((2, bins, factors))
    return Loading(span, nothing[:, 0], nothing, span[:, None], year_in_wind[None], from_m_s, np.arange(bins), climate)


class LimitState:
    """The limit states at several times, one for each row of the points; or at one time, for any number of points.

    Each unknown year has a wind of its own. At the design point like years have the same wind, so FORM needs only
    one variable for all years of a stage. Sampling needs them apart: `each_year`, for a single time.
    """

    def __init__(self, loading: Loading, years: Floats, each_year: bool = False) -> None:
        self._loading = loading
        self._measured = _log_splines(loading.at(years, loading.measured))
        self._from_scada = _log_splines(loading.at(years, loading.from_scada))
        self._year_in_wind = _log_splines(loading.year_in_wind)
        self._in_class = np.eye(loading.from_scada.shape[1])[loading.classes]
        unknown = loading.at(years, loading.unknown_years)
        # (times, wind variables, stages)
        self._years = _split_years(unknown[0])[None] if each_year else unknown[:, :, None] * np.eye(unknown.shape[1])
        self._spread = 1 / np.sqrt(self._years.sum(axis=2).clip(min=1))
        self._first_wind = FIRST_CLASS + self._in_class.shape[1]
        self.variables = self._first_wind + self._years.shape[1]

    def importance(self, alpha: Floats) -> dict[str, float]:
        """One design point's squared direction cosines, summed by kind of variable."""
        factors = dict(zip(_NAMES, (alpha[:FIRST_CLASS] ** 2).tolist(), strict=True))
        factors["statistical"] += float((alpha[FIRST_CLASS : self._first_wind] ** 2).sum())
        factors["wind"] += float((alpha[self._first_wind :] ** 2).sum())
        return factors

    def margin(self, u: Floats, uncertainty: Uncertainty) -> tuple[Floats, Floats]:
        log_damage, gradient = self.log_damage(u, uncertainty)
        miner_sd, log_a_sd = log_sd(uncertainty.miner_cov), math.log(10) * uncertainty.log_a_sd
        median = math.log(uncertainty.miner_median) + math.log(10) * uncertainty.log_a_margin
        gradient = -gradient
        gradient[:, MINER], gradient[:, LOG_A] = miner_sd, log_a_sd
        return median + miner_sd * u[:, MINER] + log_a_sd * u[:, LOG_A] - log_damage, gradient

    def log_damage(self, u: Floats, uncertainty: Uncertainty, error: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The logarithm of Miner's sum on the characteristic curve, and its gradient.

        `error` is a further standard deviation of the logarithm of all estimated stress, at each time.
        """
        scf_sd, extrapolation_sd = log_sd(uncertainty.scf_cov), log_sd(uncertainty.extrapolation_cov)
        short_sd = np.hypot(log_sd(uncertainty.short_data_cov), error)
        gauge, gauge_slope = _log_normal_factor(u[:, MEASUREMENT], uncertainty.measurement_cov)
        of_class, class_slope = _log_normal_factor(u[:, FIRST_CLASS : self._first_wind], uncertainty.statistical_cov)
        on_all = gauge + scf_sd * u[:, SCF] + extrapolation_sd * u[:, EXTRAPOLATION]
        on_all += math.log(uncertainty.measurement_mean * uncertainty.scf_mean) - scf_sd**2 / 2
        of_short_data = math.log(uncertainty.short_data_median) + short_sd * u[:, SHORT_DATA]
        on_estimated = (on_all + of_short_data)[:, None] + of_class

        measured, measured_slope = _damage(self._measured, on_all)
        from_scada, by_class = _damage(self._from_scada, on_estimated)
        in_wind, in_wind_slope = _damage(self._year_in_wind, on_estimated[:, None, self._loading.classes])
        scale, scale_slope = self._wind_scale(u)
        share, share_slope = bin_shares(self._loading.from_m_s, self._loading.climate.shape, scale)
        years_in_wind = self._years.transpose(0, 2, 1) @ share
        total = measured + from_scada.sum(axis=1) + (years_in_wind * in_wind).sum(axis=(1, 2))

        by_class += (years_in_wind * in_wind_slope).sum(axis=1) @ self._in_class
        by_scale = ((share_slope @ in_wind.transpose(0, 2, 1)) * self._years).sum(axis=2)
        by_estimated = by_class.sum(axis=1)
        by_all = measured_slope + by_estimated
        gradient = np.zeros_like(u)
        gradient[:, MEASUREMENT], gradient[:, SCF] = by_all * gauge_slope, by_all * scf_sd
        gradient[:, EXTRAPOLATION], gradient[:, SHORT_DATA] = by_all * extrapolation_sd, by_estimated * short_sd
        gradient[:, CLIMATE] = by_scale.sum(axis=1) * log_sd(self._loading.climate.mean_cov)
        gradient[:, FIRST_CLASS : self._first_wind] = by_class * class_slope
        gradient[:, self._first_wind :] = by_scale * scale_slope
        return np.log(total), gradient / total[:, None]

    def _wind_scale(self, u: Floats) -> tuple[Floats, Floats]:
        """Each wind variable's Weibull scale, and the slope of its logarithm."""
        climate = self._loading.climate
        t, slope = _student(climate.dof)(u[:, self._first_wind :] * self._spread)
        log_factor, by_t = _log_normal_factor(t, climate.spread_m_s / climate.mean_m_s)
        shared = log_sd(climate.mean_cov) * u[:, CLIMATE, None]
        return climate.mean_m_s * np.exp(log_factor + shared), by_t * slope * self._spread


def _log_splines(damage: Floats) -> Splines:
    log_damage = np.log(damage.clip(min=1e-250))
    # Below a cut-off the damage drops to nothing. A steep slope in place of that cliff lets FORM find its way.
    lower, ramp = log_damage[..., UNFACTORED::-1], _STEEPEST * LOG_FACTORS[UNFACTORED::-1]
    lower[:] = np.maximum.accumulate(lower - ramp, axis=-1) + ramp
    return Splines(LOG_FACTORS, log_damage)


def _damage(splines: Splines, log_factor: Floats) -> tuple[Floats, Floats]:
    log_damage, exponent = splines(log_factor)
    damage = np.exp(log_damage)
    return damage, damage * exponent


def _log_normal_factor(u: Floats, cov: float) -> tuple[Floats, Floats]:
    """The logarithm of the factor 1 + cov u, and its slope."""
    factor = np.maximum(1 + cov * u, _LEAST_FACTOR)
    return np.log(factor), cov / factor * (factor > _LEAST_FACTOR)


@lru_cache(maxsize=64)
def _student(dof: float) -> Splines:
    """Student's t against the standard normal value of the same probability.

    Its far tails are bent to a limit. Else a year of endless storm would be the likeliest end of a very safe weld.
    """
    grid = np.arange(-160, 161) / 20
    t = -np.sign(grid) * stdtrit(dof, ndtr(-np.abs(grid)))
    return Splines(grid, t / (1 + (t / _FURTHEST_T) ** 4) ** 0.25)


def _split_years(unknown: Floats) -> Floats:
    """Each stage's unknown time in pieces of about a year: (pieces, stages)."""
    pieces = np.rint(unknown).clip(min=1).astype(np.int64)
    return np.repeat(np.diag(unknown / pieces), pieces, axis=0)
