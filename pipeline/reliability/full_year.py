"""How much of a short life is owed to short data."""

from dataclasses import replace

import numpy as np

from pipeline.reliability.assessment import LIFE_CAP_YEARS
from pipeline.reliability.monitoring import remaining_years
from pipeline.reliability.probability import Analysis
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife


def life_with_full_year(life: WholeLife, uncertainty: Uncertainty, target_pf: float) -> float | None:
    """The S-N life under the same loads, without the uncertainty that short data adds. None where FORM fails."""
    full_year = replace(uncertainty, short_data_cov=0.0, short_data_median=1.0)
    ahead = Analysis(life.loading, life.age_years + np.arange(-1, LIFE_CAP_YEARS + 1))
    end = ahead.solve(full_year).end_of_life(target_pf)
    return None if end is None else remaining_years(end, life.age_years)
