"""A crack's settings as the variables that are sampled."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from connectors.settings.crack import CrackKeys, WeldCrack
from connectors.settings.distributions import Distribution, mean_of
from connectors.settings.inspections import SIZING_SHARE, PlanSettings
from connectors.settings.laws import Bs7910Settings, FourZoneSettings
from pipeline.reliability.inspection.scatter import Scatter
from pipeline.reliability.inspection.variables import Fixed, Variable, relative, scattered, weibull_toughness
from pipeline.reliability.uncertainty import Uncertainty

if TYPE_CHECKING:
    from pipeline.fracture.model import CrackModel

# BS 7910's threshold of 63 N/mm^1.5 is a lower bound. The mean is 140 (Mai 2018, table 3.4).
MEAN_OVER_LOWEST_THRESHOLD = 140 / 63

_SIZES_AND_STRENGTHS = ("depth_mm", "aspect", "final_depth_mm", "toughness", "yield_mpa", "tensile_mpa")
_LAW_FACTORS = {"C": "growth", "C1": "first_stage", "C2": "growth", "threshold": "threshold"}


def _written(crack: CrackKeys) -> dict[str, Variable]:
    """The distributions that stand in the crack's table, by their names in Scatter."""
    variables = {
        key: value.build() for key, value in crack if key in _SIZES_AND_STRENGTHS and isinstance(value, Distribution)
    }
    for key, value in crack.law:
        if key in _LAW_FACTORS and isinstance(value, Distribution):
            variables[_LAW_FACTORS[key]] = relative(value.build())
    return variables


def written_scatter(crack: CrackKeys, model: "CrackModel") -> Scatter:
    """Only what is written as a distribution varies."""
    failure = model.failure
    means = (
        model.depth_mm,
        model.aspect,
        model.final_depth_mm,
        failure.toughness,
        model.yield_mpa,
        failure.tensile_mpa,
    )
    return replace(Scatter(*map(Fixed, means)), **_written(crack))


def mean_crack(crack: WeldCrack) -> WeldCrack:
    """The crack with a named law at its mean, about which the samples scatter."""
    if isinstance(crack.law, Bs7910Settings | FourZoneSettings):
        return crack.model_copy(update={"law": crack.law.model_copy(update={"upper": False})})
    return crack


def weld_scatter(crack: WeldCrack, model: "CrackModel", plan: PlanSettings, sn: Uncertainty) -> Scatter:
    """What is written as a number scatters as the plan says. The stress is as uncertain as in the S-N model."""
    own = (sn.scf_cov, sn.measurement_cov) if plan.stress_cov is None else (plan.stress_cov,)
    stress_cov = math.hypot(*own, sn.short_data_cov, sn.extrapolation_cov)
    # The last two are given by their medians, and have means above those.
    added_mean = sn.short_data_median * math.hypot(1, sn.short_data_cov, sn.extrapolation_cov)
    stress_mean = sn.scf_mean * sn.measurement_mean * added_mean
    failure = model.failure
    lowest_threshold = isinstance(crack.law, Bs7910Settings) and crack.law.threshold is None
    defaults = Scatter(
        depth_mm=scattered(model.depth_mm, plan.depth_cov),
        aspect=scattered(model.aspect, plan.aspect_cov),
        final_depth_mm=Fixed(model.final_depth_mm),
        toughness=weibull_toughness(failure.toughness) if plan.toughness_scatter else Fixed(failure.toughness),
        yield_mpa=scattered(model.yield_mpa, plan.yield_cov),
        tensile_mpa=scattered(failure.tensile_mpa, plan.tensile_cov),
        first_stage=scattered(1.0, plan.first_stage_cov),
        growth=scattered(1.0, plan.growth_cov),
        threshold=scattered(MEAN_OVER_LOWEST_THRESHOLD if lowest_threshold else 1.0, plan.threshold_cov),
        stress=scattered(stress_mean, stress_cov),
        sif=scattered(1.0, plan.sif_cov),
    )
    return replace(defaults, **_written(crack))


def flaw_scatter(crack: WeldCrack, at_large: Scatter, plan: PlanSettings) -> tuple[Scatter, Scatter]:
    """Give the variables of a stated flaw, whose depth is as sure as a measured one, and of a crack that is found."""
    written = {key: variable for key, variable in _written(crack).items() if key in ("depth_mm", "aspect")}
    aspect = scattered(mean_of(crack.aspect), plan.aspect_cov)

    def with_cov(depth_cov: float) -> Scatter:
        return replace(
            at_large, **{"depth_mm": scattered(mean_of(crack.depth_mm), depth_cov), "aspect": aspect} | written
        )

    return with_cov(plan.depth_cov if "depth_cov" in plan.model_fields_set else SIZING_SHARE), with_cov(plan.depth_cov)
