"""A weld's load against its design load, in the daily assessment."""

from dataclasses import replace

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from pipeline.alerts import Alert
from pipeline.fatigue.periods import Periods
from pipeline.reliability.assessment import WeldAssessment
from pipeline.reliability.design_load import DesignLoad, against_design


def with_design(result: WeldAssessment, turbine: Turbine, weld: Weld, at_ring: Periods) -> WeldAssessment:
    """Add the comparison, if the weld has a `design`. `at_ring` is its whole life in the ring's nominal stress."""
    design, summary = weld.design, result.summary
    if design is None or weld.wall_mm is None or summary.age_years is None:
        return result
    range_mpa = design.nominal_mpa(weld.outer_diameter_mm, weld.wall_mm)
    load = DesignLoad(range_mpa, design.slope, design.cycles, turbine.design_life_years)
    compared, curve = against_design(load, at_ring.scaled(weld.nominal_factor), summary.age_years)
    text = (
        f"the load over the design life is {compared.load_ratio:.2f} times the design's, which is used up "
        + (f"in {compared.life_years:.1f} years" if compared.life_years else "already")
        + ". The design's own checks do not cover this load: have them repeated with it"
    )
    alerts = summary.alerts + [Alert("design_load", text)] * (compared.load_ratio > 1)
    return WeldAssessment(replace(summary, design=compared, alerts=alerts), replace(result.detail, design=curve))
