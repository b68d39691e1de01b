"""A weld's inspections in the daily assessment."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from connectors.settings.farm import Turbine
from connectors.settings.inspections import build_pod
from connectors.settings.scatter import flaw_scatter, mean_crack, weld_scatter
from connectors.settings.welds import Weld
from pipeline.alerts import Alert
from pipeline.arrays import Floats
from pipeline.fatigue.periods import Periods
from pipeline.reliability.inspection.outlook import LONGEST_LIFE_YEARS, Outlook
from pipeline.reliability.inspection.places import Limit, Place, PlaceLife
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.units import YEAR_US, iso, to_us

if TYPE_CHECKING:
    from pipeline.fracture.model import CrackModel


def weld_outlook(
    turbine: Turbine,
    weld: Weld,
    periods: Periods,
    sn_cumulative_pf: Floats,
    target: float,
    as_of_us: int,
    sn_life_years: float,
    uncertainty: Uncertainty | None = None,
    limit: Callable[[Place], Limit] = lambda place: Limit(),
) -> Outlook:
    """The life of each of the weld's places after its inspections, and the plan of the next ones.

    `periods` run from commissioning, in the stress that the crack sees. `sn_cumulative_pf` is the S-N model's
    probability at the end of each year since then, and `sn_life_years` its remaining life at `as_of_us`.
    `uncertainty` is that model's, with what short data and extrapolation add. `limit` gives the single lives.
    """
    age_years = max((as_of_us - to_us(turbine.commissioned)) / YEAR_US, 0.0)
    listed = sorted(weld.inspections, key=lambda inspection: inspection.date)
    made = tuple(inspection.build(turbine.commissioned) for inspection in listed if to_us(inspection.date) <= as_of_us)
    left_out = tuple(
        Alert(
            "inspection_unused",
            f"the inspection of {inspection.date:%Y-%m-%d} is later than this assessment of {iso(as_of_us)[:10]}, "
            "and is left out",
        )
        for inspection in listed[len(made) :]
    )
    plan = weld.inspection_plan
    end_year = min(turbine.design_life_years + plan.extension_years, age_years + LONGEST_LIFE_YEARS)
    if not made and not weld.crack.states_flaw:
        due = age_years + sn_life_years if sn_life_years < LONGEST_LIFE_YEARS else None
        at_large = Place("weld", ())
        life = PlaceLife(at_large, sn_life_years, None, due).within(limit(at_large), age_years)
        if age_years + life.years >= end_year:
            return Outlook("not-needed", life.due_year, places=(life,), alerts=left_out)

    # A farm whose welds need no inspection does not wait for these kernels to load.
    from pipeline.reliability.inspection.crack import SampledCrack
    from pipeline.reliability.inspection.loading import build_loading
    from pipeline.reliability.inspection.planning import PlanRules
    from pipeline.reliability.inspection.weld import StatedFlaw, WeldCase, outlook

    stages, sn = _stages(turbine, weld.at_large(), periods), uncertainty or weld.reliability.build()
    crack = SampledCrack(build_loading(stages), weld_scatter(weld.crack.at_large(), stages[0][0], plan, sn))
    rules = PlanRules(build_pod(plan.pod), target, end_year, plan.shortest_interval_years)
    flaw = StatedFlaw(*flaw_scatter(weld.crack, crack.scatter, plan)) if weld.crack.states_flaw else None
    sampling = plan.calibrate, plan.samples, plan.seed
    result = outlook(crack, WeldCase(made, age_years, sn_cumulative_pf, sn_life_years, rules, *sampling, flaw, limit))
    return replace(result, alerts=result.alerts + left_out)


def _stages(turbine: Turbine, weld: Weld, periods: Periods) -> list[tuple["CrackModel", Periods]]:
    """The spectra with the mean crack model, and with another from the day on which corrosion starts."""
    start_us = to_us(turbine.commissioned)
    sampled = weld.model_copy(update={"crack": mean_crack(weld.crack)})
    protected = sampled.crack_model(weld.curve_at(start_us), known=True)
    if weld.corrosion is None:
        return [(protected, periods)]
    change_us = to_us(weld.corrosion.start)
    corroding = sampled.crack_model(weld.curve_at(change_us), known=True)
    if corroding.law == protected.law:
        return [(protected, periods)]
    starts = np.cumsum(periods.years) - periods.years
    before = np.clip(((change_us - start_us) / YEAR_US - starts) / np.maximum(periods.years, 1e-12), 0, 1)
    shares = ((protected, before), (corroding, 1 - before))
    return [(model, _part(periods, share)) for model, share in shares if share.any()]


def _part(periods: Periods, share: Floats) -> Periods:
    kept = share > 0
    years, counts = periods.years * share, periods.counts * share[:, None]
    return Periods(years[kept], periods.ranges_mpa[kept], counts[kept], periods.mean_mpa[kept], periods.peak_mpa[kept])
