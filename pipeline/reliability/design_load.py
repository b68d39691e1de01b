"""The measured load against the design's, which is how a life extension is argued.

Both are damage-equivalent ranges of nominal stress at one slope, so the SCF and the S-N curve, which the two share,
drop out of the comparison.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.fatigue.periods import Periods
from pipeline.reliability.assessment import LIFE_CAP_YEARS, AgainstDesign, DesignCurve


@dataclass(frozen=True)
class DesignLoad:
    """`cycles` cycles of `range_mpa` do the damage of the whole design life, on a curve of that slope."""

    range_mpa: float
    slope: float
    cycles: float
    life_years: float


def against_design(load: DesignLoad, nominal: Periods, age_years: float) -> tuple[AgainstDesign, DesignCurve]:
    """Compare a weld's spectra of nominal stress, in periods from commissioning, with its design load."""
    years = np.append(0.0, np.cumsum(nominal.years))
    by_period = (nominal.counts * (nominal.ranges_mpa / load.range_mpa) ** load.slope).sum(axis=1) / load.cycles
    used = np.append(0.0, np.cumsum(by_period))
    beyond = max(load.life_years - years[-1], 0.0) * by_period[-1] / nominal.years[-1]
    ratio = float(np.interp(load.life_years, years, used) + beyond) ** (1 / load.slope)
    left = float(np.clip(np.interp(1.0, used, years, right=np.inf) - age_years, 0, LIFE_CAP_YEARS))
    result = AgainstDesign(ratio, left, float(np.interp(age_years, years, used)), ratio * load.range_mpa)
    return result, DesignCurve(years.tolist(), used.tolist(), load.range_mpa, load.slope, load.cycles)
