"""From the limit state to probabilities by year, a remaining life, and what it depends on."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from pipeline.arrays import Floats
from pipeline.reliability.assessment import SamplingCheck, Sensitivity
from pipeline.reliability.form import form, importance_sampling
from pipeline.reliability.limit_state import LimitState, Loading
from pipeline.reliability.uncertainty import Uncertainty

LEAST_PF = 1e-300  # a probability is never reported as zero

LABELS = {
    "scf": "Stress concentration factor",
    "log_a": "S-N curve",
    "miner": "Miner's sum at failure",
    "measurement": "Strain measurement",
    "statistical": "Statistical (length of the data)",
    "wind": "Wind climate",
    "extrapolation": "Extrapolation",
}
# A sensitivity's name, the fields that it moves, and the factors on them.
_VARIED = (
    ("scf", "Stress concentration factor", ("scf_mean",), (0.9, 1.1)),
    ("scf_cov", "Uncertainty of the SCF", ("scf_cov",), (0.5, 1.5)),
    ("log_a_sd", "Scatter of the S-N curve", ("log_a_sd",), (0.5, 1.5)),
    ("miner_cov", "Uncertainty of Miner's sum at failure", ("miner_cov",), (0.5, 1.5)),
    ("measurement_cov", "Uncertainty of the measurement", ("measurement_cov",), (0.5, 1.5)),
    ("statistical_cov", "Statistical uncertainty", ("statistical_cov", "short_data_cov"), (0.5, 1.5)),
    ("extrapolation_cov", "Uncertainty of the extrapolation", ("extrapolation_cov",), (0.5, 1.5)),
)


@dataclass(frozen=True)
class YearlyReliability:
    """The cumulative index at times one year apart: infinite before the life starts, NaN where FORM failed."""

    years: Floats
    beta: Floats
    design_points: Floats

    @property
    def cumulative_pf(self) -> Floats:
        return ndtr(-self.beta).clip(min=LEAST_PF)

    @property
    def annual_pf(self) -> Floats:
        """Of the year that ends at each time but the first, given survival until it began (Mai 2018, eq. 4.33).

        That rate can be low for a weld that has probably failed already. So beyond even odds the cumulative
        probability stands in its place. So it does, as an upper bound, where FORM has moved to another design point
        and makes the rate negative.
        """
        rate = -np.expm1(np.diff(log_ndtr(self.beta)))
        return np.where((self.beta[1:] < 0) | (rate < 0), self.cumulative_pf[1:], rate).clip(min=LEAST_PF)

    def end_of_life(self, target_pf: float) -> float | None:
        """When the annual probability passes the target, from `years[1]` on; infinite if it does not.

        The year that ends at `years[1]` is over, so it alone cannot end the life. None where FORM failed first.
        """
        index, target = -ndtri(self.annual_pf.clip(max=1 - 1e-16)), -ndtri(target_pf)
        unsafe = np.flatnonzero(~(index[1:] > target))
        if not len(unsafe):
            return float("inf")
        last_safe = int(unsafe[0])
        before, after = index[last_safe : last_safe + 2]
        if np.isnan(after):
            return None
        start, end = self.years[last_safe + 1 : last_safe + 3]
        if not before > target:
            return float(start)
        if start < 1e-9:  # a new weld has no index to go by, and an even rate errs on the safe side
            return float(end * target_pf / self.annual_pf[last_safe + 1])
        # The index falls with the logarithm of the age, as that of the damage rises.
        return float(start * (end / start) ** ((before - target) / (before - after)))


class Analysis:
    """FORM on a loading, at times one year apart."""

    def __init__(self, loading: Loading, years: Floats) -> None:
        self._loading, self._years = loading, years
        self._begun = years > loading.years[0] + 1e-9
        self._state = LimitState(loading, years[self._begun])

    def solve(self, uncertainty: Uncertainty, near: YearlyReliability | None = None) -> YearlyReliability:
        start = np.zeros((self._begun.sum(), self._state.variables)) if near is None else near.design_points
        points = form(partial(self._state.margin, uncertainty=uncertainty), start)
        beta = np.full(len(self._years), np.inf)
        beta[self._begun] = points.beta
        return YearlyReliability(self._years, beta, points.u)

    def sensitivities(self, uncertainty: Uncertainty, target_pf: float, scf: float, cap: float) -> list[Sensitivity]:
        """The life from `years[1]`, up to `cap`, with the SCF and each uncertainty lower and higher."""
        central, rows = self.solve(uncertainty), []

        def life(fields: tuple[str, ...], factor: float) -> float | None:
            varied = replace(uncertainty, **{name: getattr(uncertainty, name) * factor for name in fields})
            end = self.solve(varied, central).end_of_life(target_pf)
            return None if end is None else min(end - float(self._years[1]), cap)

        for setting, label, fields, (low, high) in _VARIED:
            value = scf if setting == "scf" else float(np.linalg.norm([getattr(uncertainty, name) for name in fields]))
            if value:
                lives = life(fields, low), life(fields, high)
                rows.append(Sensitivity(setting, label, value, value * low, value * high, *lives))
        return rows


def examine(
    loading: Loading, uncertainty: Uncertainty, years: float, samples: int
) -> tuple[dict[str, float], SamplingCheck | None]:
    """At one time, with a wind for each year: the importance factors, and FORM beside importance sampling."""
    state = LimitState(loading, np.array([years]), each_year=True)
    margin = partial(state.margin, uncertainty=uncertainty)
    point = form(margin, np.zeros((1, state.variables)))
    if not point.converged[0]:
        return {}, None
    sampled, cov = importance_sampling(margin, point.u[0], float(point.beta[0]), samples)
    check = SamplingCheck(years, float(ndtr(-point.beta[0])), sampled, cov) if sampled > LEAST_PF else None
    return state.importance(point.alpha[0]), check


def damage_band(loading: Loading, uncertainty: Uncertainty, years: Floats) -> tuple[Floats, Floats]:
    """The 5 % and 95 % points of Miner's sum, by inverse FORM.

    The band is that of what gauges at the weld would have counted. So it holds the error that the data show the
    estimate to have, the wind and any extrapolation; not the gauges, the SCF or the S-N curve, nor any allowance.
    """
    counted = Uncertainty(
        measurement_cov=0.0, scf_cov=0.0, statistical_cov=0.0, extrapolation_cov=uncertainty.extrapolation_cov
    )
    error = 0.0 if loading.error is None else loading.at(years, loading.error)
    state, limits = LimitState(loading, years), []
    for radius in ndtri([0.05, 0.95]):
        u = np.zeros((len(years), state.variables))
        for _ in range(6):
            log_damage, gradient = state.log_damage(u, counted, error)
            u = radius * gradient / np.linalg.norm(gradient, axis=1, keepdims=True).clip(min=1e-12)
        limits.append(np.exp(log_damage))
    return limits[0], limits[1]
