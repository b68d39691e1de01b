"""The reliability of a weld from its monitoring: probabilities by year, and the remaining lives on its S-N curve."""

import math
from dataclasses import dataclass, replace

import numpy as np

from pipeline.reliability.assessment import LIFE_CAP_YEARS, SamplingCheck, Sensitivity
from pipeline.reliability.probability import Analysis, YearlyReliability, examine
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife

_SAMPLES = 2000
_MARGIN, _LARGEST_MARGIN = 10, 0.15  # times the error's square. Ours, set by the back-test.


@dataclass(frozen=True)
class Prognosis:
    by_service_year: YearlyReliability  # at 0, 1, 2, ... years in service
    annual_pf: float | None  # of the coming year
    cumulative_pf: float | None  # to its end
    remaining_years: float | None  # None where FORM did not converge
    importance: dict[str, float]
    check: SamplingCheck | None
    sensitivities: list[Sensitivity]


def with_data_length(uncertainty: Uncertainty, life: WholeLife) -> Uncertainty:
    """The uncertainty with its statistical part, which is given for one year, set to the strain that there is.

    The estimate's own error is a floor to it. Beside the SCF's, a variance alone would hardly shorten a life that an
    unlucky campaign has made too long. So the median is raised too, by a margin that fades as the data grow.
    """
    assert life.loading.error is not None
    by_class, shared = life.bins.short_data_cov(uncertainty.statistical_cov)
    asked = uncertainty.statistical_cov / Uncertainty.statistical_cov
    error, of_climate = asked * float(life.loading.error[-1]), asked * life.loading.climate_error
    shared, margin = max(shared, error), 1 + min(_MARGIN * (error**2 + of_climate**2), _LARGEST_MARGIN)
    return replace(uncertainty, statistical_cov=by_class, short_data_cov=shared, short_data_median=margin)


def prognosis(life: WholeLife, uncertainty: Uncertainty, target_pf: float, scf: float) -> Prognosis:
    loading, age = life.loading, life.age_years
    ahead = Analysis(loading, age + np.arange(-1, LIFE_CAP_YEARS + 1))
    coming = ahead.solve(uncertainty)
    by_service_year = Analysis(loading, np.arange(math.ceil(age + LIFE_CAP_YEARS) + 1.0)).solve(uncertainty)
    end = coming.end_of_life(target_pf)
    annual, cumulative = (
        float(pf) if np.isfinite(pf) else None for pf in (coming.annual_pf[1], coming.cumulative_pf[2])
    )
    if end is None:
        return Prognosis(by_service_year, annual, cumulative, None, {}, None, [])
    remaining = remaining_years(end, age)
    importance, check = examine(loading, uncertainty, age + max(remaining, 1), _SAMPLES)
    sensitivities = ahead.sensitivities(uncertainty, target_pf, scf, LIFE_CAP_YEARS)
    return Prognosis(by_service_year, annual, cumulative, remaining, importance, check, sensitivities)


def miner_life(life: WholeLife, dff: float) -> float:
    """The years until Miner's sum times the design fatigue factor reaches 1."""
    return remaining_years(float(np.interp(1 / dff, life.miner, life.years)), life.age_years)


def remaining_years(end_years: float | None, age_years: float) -> float:
    """From 0 to the cap. A life without an end is at the cap."""
    return LIFE_CAP_YEARS if end_years is None else min(max(end_years - age_years, 0.0), LIFE_CAP_YEARS)
