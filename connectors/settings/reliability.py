"""The settings of an assessment: a weld's uncertainties and bins, and a turbine's wind climate and changes."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from connectors.settings.model import Moment, NotNegative, Number, Positive, Settings
from pipeline.reliability.uncertainty import Uncertainty

if TYPE_CHECKING:
    from pipeline.reliability.cells import Grid
    from pipeline.reliability.climate import DesignClimate


def _ratio(value: float) -> float:
    if value > 1:
        raise ValueError(f"write a ratio of at most 1, not a percentage: {value:g} % is {value / 100:g}")
    return value


def _rising_from_zero(edges: tuple[float, ...]) -> tuple[float, ...]:
    if not edges or edges[0] != 0 or any(low >= high for low, high in pairwise(edges)):
        raise ValueError("list the bins' lower edges in rising order from 0, as in [0, 5, 10]")
    return edges


Cov = Annotated[NotNegative, AfterValidator(_ratio)]
Edges = Annotated[tuple[Number, ...], AfterValidator(_rising_from_zero), Field(max_length=60)]
WindSpeed = Annotated[Number, Field(ge=1, le=30)]


class BinSettings(Settings):
    """Lower edges; the last bin has no upper one."""

    from_m_s: Edges = tuple(float(edge) for edge in range(0, 32, 2))
    wave_height_from_m: Edges = (0.0, 1.0, 2.0, 3.0, 4.0, 6.0)
    wave_period_from_s: Edges = (0.0, 6.0, 9.0)
    direction_sectors: Annotated[int, Field(ge=1, le=36, strict=True)] = 12
    producing_above_kw: Number = 0.0
    min_records: Annotated[int, Field(ge=1, strict=True)] = 12
    min_wave_records: Annotated[int, Field(ge=1, strict=True)] = 144

    def build(self) -> "Grid":
        from pipeline.reliability.cells import Grid

        return Grid(**dict(self))


class UncertaintySettings(Settings):
    """The random variables of Mai (2018), table 4.2."""

    miner_median: Positive = Uncertainty.miner_median
    miner_cov: Cov = Uncertainty.miner_cov
    measurement_mean: Positive = Uncertainty.measurement_mean
    measurement_cov: Annotated[Cov, Field(le=0.3)] = Uncertainty.measurement_cov
    scf_mean: Positive = Uncertainty.scf_mean
    scf_cov: Cov = Uncertainty.scf_cov
    log_a_margin: Annotated[Number, Field(ge=-2, le=2)] = Uncertainty.log_a_margin
    log_a_sd: Cov = Uncertainty.log_a_sd
    statistical_cov: Annotated[Cov, Field(le=0.3)] = Uncertainty.statistical_cov
    target_annual_pf: Annotated[Number, Field(gt=0, lt=0.5)] = 5e-4

    @model_validator(mode="after")
    def _something_is_uncertain(self) -> Self:
        if not (self.miner_cov or self.measurement_cov or self.scf_cov or self.log_a_sd):
            raise ValueError(
                "nothing is uncertain; set one of miner_cov, measurement_cov, scf_cov and log_a_sd above 0"
            )
        return self

    def build(self) -> Uncertainty:
        return Uncertainty(**{name: getattr(self, name) for name in UncertaintySettings.model_fields.keys() - _OTHER})


_OTHER = {"target_annual_pf"}


class ReliabilitySettings(UncertaintySettings):
    """`[turbines.welds.reliability]`."""

    like_cov: Cov = 0.10  # on the stress of a turbine that borrows another's bins
    moment_factor_cov: Cov = 0.05  # on the stress of a weld away from its ring
    bins: BinSettings = BinSettings()


class Change(Settings):
    """What may have changed the loads, such as a new controller. Before and after are learnt apart."""

    date: Moment
    note: Annotated[str, Field(max_length=200)] = ""


class WindPrior(Settings):
    """The design climate, by its Weibull scale or by its mean wind speed, in m/s at the height of the SCADA's."""

    scale: WindSpeed | None = None
    mean: WindSpeed | None = None
    cov: Annotated[Cov, Field(gt=0, le=0.3)] = 0.06  # of the scale, from year to year
    years: Annotated[Number, Field(ge=3)] = 10.0  # the prior weighs as much as this many measured years

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if (self.scale is None) == (self.mean is None):
            raise ValueError("give either scale (the Weibull scale) or mean (the mean wind speed), in m/s")
        return self


class WindSettings(Settings):
    """`[turbines.wind]`. Without a prior, the climate is the one that the SCADA shows."""

    shape: Annotated[Number, Field(ge=1, le=5)] | None = None
    prior: WindPrior | None = None
    measured_scales: tuple[WindSpeed, ...] = ()  # Weibull scales of years that are not in the SCADA files

    def build(self) -> "DesignClimate":
        from pipeline.reliability.climate import RAYLEIGH, DesignClimate

        if self.prior is None:
            return DesignClimate(self.shape, measured_scales=self.measured_scales)
        shape = self.shape or RAYLEIGH
        scale = self.prior.scale or (self.prior.mean or 0.0) / math.gamma(1 + 1 / shape)
        return DesignClimate(shape, scale, self.prior.cov, self.prior.years, self.measured_scales)
