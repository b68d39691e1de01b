"""The alerts that stand beside an assessment's numbers."""

import math

import numpy as np

from pipeline.alerts import Alert
from pipeline.reliability.assessment import SamplingCheck
from pipeline.reliability.cells import ANY_STATE, PARKED, centres
from pipeline.reliability.climate import DesignClimate
from pipeline.reliability.pooling import Source
from pipeline.reliability.quantity_words import duration, percent
from pipeline.reliability.sequence_lives import CrackPath
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife
from pipeline.units import DAY_US, RECORDS_PER_YEAR, YEAR_DAYS, YEAR_US

_FORECAST_DAYS = 30
_FULL_YEAR = 0.85
_FEW_SEASONS = 0.05
_LONGEST_GAP_US = 14 * DAY_US
_OUTLASTED_MINER = 3  # under a spectrum, a class D weld's crack fails at up to about 2


def climate_share(life: WholeLife, source: Source) -> tuple[float, float]:
    """The share of an average year that falls in bins of one source, and their share of its damage."""
    chosen = (np.array(life.bins.sources) == source)[life.bins.of_cell[:-1]]
    time = life.site.cell_shares.ravel()
    damage = time * life.cell_damage.ravel()
    return float(time[chosen].sum()), float(damage[chosen].sum() / max(damage.sum(), 1e-300))


def unmeasured_share(life: WholeLife) -> float:
    """The share of the climate that was never measured: by bins, or without them by seasons."""
    return climate_share(life, "unmeasured")[0] if life.bins.by_wind else life.bins.unseen_seasons


def data_cautions(life: WholeLife, design: DesignClimate, margin: float) -> list[Alert]:
    """`margin` is the limit state's factor on the estimated stress."""
    return _length(life) + (_bins(life) + _climate(life, design) if life.bins.by_wind else _seasons(life, margin))


def form_cautions(converged: bool, check: SamplingCheck | None) -> list[Alert]:
    if not converged:
        return [
            Alert(
                "no_result", "FORM did not converge, so the probabilities and the life that depend on it are not given"
            )
        ]
    if check and abs(math.log(check.sampled_pf / max(check.form_pf, 1e-300))) > math.log(2) + 2 * check.sampled_cov:
        return [
            Alert(
                "inexact_probability",
                f"FORM is inexact here: it gives a cumulative probability of {check.form_pf:.1e} at {check.years:.0f} "
                f"years, and importance sampling {check.sampled_pf:.1e}",
            )
        ]
    return []


def crack_cautions(life: WholeLife, crack: CrackPath) -> list[Alert]:
    """Warn of a crack whose own settings let it far outlast the S-N curve."""
    span = [crack.start_years, life.years[-1] if crack.failure_years is None else crack.failure_years]
    first, last = np.interp(span, life.years, life.miner)
    if last - first <= _OUTLASTED_MINER:
        return []
    return [
        Alert(
            "crack_model",
            f"the crack outlasts a Miner's sum of {_OUTLASTED_MINER:g}, so its life may be far too long; check "
            "that its geometry, depth_mm and threshold suit this detail, as they do not follow the S-N class",
        )
    ]


def _length(life: WholeLife) -> list[Alert]:
    bins, counted = life.bins, duration(life.bins.years)
    if _samples_the_year(life):
        return []
    if bins.years * YEAR_DAYS < _FORECAST_DAYS - 2:
        return [
            Alert(
                "short_data",
                f"the data is too short: {counted} of strain cannot carry a forecast. The lives and probabilities are "
                "rough until a year has been measured",
            )
        ]
    if bins.unseen_seasons > _FEW_SEASONS:
        return [
            Alert(
                "short_data",
                f"short data: {counted} of strain leave {percent(bins.unseen_seasons)} of the seasons unmeasured, "
                "so the statistical uncertainty is raised",
            )
        ]
    if bins.years < _FULL_YEAR:
        return [
            Alert(
                "short_data",
                f"short data: {counted} of strain are less than a year, so the statistical uncertainty is raised",
            )
        ]
    return []


def _samples_the_year(life: WholeLife) -> bool:
    """Say whether the strain is spread over the whole year, and tells the stress as well as a gauge measures it.

    That is the record of a logger that works in spells. Its uncertainty is raised like any other's, and `strain_gaps`
    says how much is filled.
    """
    times_us = np.unique(life.bins.measured.start_us % YEAR_US)
    spread = np.diff(times_us, append=times_us[0] + YEAR_US).max() <= _LONGEST_GAP_US
    error = np.inf if life.loading.error is None else life.loading.error[-1]
    return bool(spread and life.bins.by_wind and error <= Uncertainty.measurement_cov)


def _seasons(life: WholeLife, margin: float) -> list[Alert]:
    if life.bins.unseen_seasons <= _FEW_SEASONS:
        return []
    allowed = f"; only the failure probability and the headline life allow {percent(margin - 1)} more stress"
    return [
        Alert(
            "no_scada",
            "without a wind speed beside the strain, the unmeasured seasons are filled at the measured mean rate, "
            "which is too low if the season was calm" + allowed * (margin > 1),
        )
    ]


def _bins(life: WholeLife) -> list[Alert]:
    cautions = []
    time, damage = climate_share(life, "unmeasured")
    if time > 0.01 or damage > 0.05:
        cautions.append(
            Alert(
                "unmeasured_climate",
                f"{percent(time)} of the climate was never measured{_unmeasured_winds(life)}. Those empty bins are "
                f"filled on the safe side, and give {percent(damage)} of the forecast damage",
            )
        )
    _, damage = climate_share(life, "thin")
    if damage > 0.1:
        cautions.append(
            Alert("unmeasured_climate", f"{percent(damage)} of the forecast damage rests on bins with too few records")
        )
    speeds = centres(life.bins.grid.from_m_s)
    working = life.site.cell_shares[:, (speeds > 5) & (speeds < 20)]
    if working[PARKED].sum() > 0.25 * working.sum():
        cautions.append(
            Alert(
                "often_parked",
                f"the SCADA shows the turbine parked for {percent(working[PARKED].sum() / working.sum())} of the time "
                "in winds of 5 to 20 m/s, and the forecast assumes that this goes on; check `power`",
            )
        )
    return cautions


def _unmeasured_winds(life: WholeLife) -> str:
    edges = life.bins.grid.from_m_s
    measured = np.flatnonzero([life.bins.sources[index] != "unmeasured" for index in life.bins.of_wind[ANY_STATE]])
    first, above = int(measured[0]), int(measured[-1]) + 1
    ends = [f"below {edges[first]:g}"] * (first > 0) + [f"above {edge:g}" for edge in edges[above : above + 1]]
    return f" (no strain in wind {' or '.join(ends)} m/s)" if ends else ""


def _climate(life: WholeLife, design: DesignClimate) -> list[Alert]:
    climate = life.climate
    if design.scale_m_s is None:
        if climate.measured_scales:
            return []
        return [
            Alert(
                "wind_climate",
                "the wind climate is estimated from less than a full year of SCADA; give the design climate as "
                "`prior` in [turbines.wind]",
            )
        ]
    measured = np.mean(climate.measured_scales or design.scale_m_s)
    if abs(measured / design.scale_m_s - 1) > 3 * design.cov:
        return [
            Alert(
                "wind_climate",
                f"the measured years' Weibull scale of {measured:.1f} m/s is far from the design climate's "
                f"{design.scale_m_s:.1f} m/s, which still weighs on the forecast; check [turbines.wind]",
            )
        ]
    return []


def gap_cautions(life: WholeLife) -> list[Alert]:
    """Of the time since monitoring began that has no strain."""
    starts = life.edges_us[:-1]
    monitored = (starts >= life.monitored_from_us) & (starts < life.as_of_us)
    unknown = life.unknown_years[monitored].sum()
    missing = unknown + life.scada_years[monitored].sum()
    share = missing / (missing + life.measured_records.sum() / RECORDS_PER_YEAR)
    if share <= 0.2:
        return []
    source = "the SCADA of its time" if unknown < missing / 2 else "the climate"
    return [
        Alert(
            "strain_gaps",
            f"{percent(share)} of the time since monitoring began ({duration(missing)}) has no strain, and is filled "
            + (f"mostly from {source}" if life.bins.by_wind else "at the measured mean rate"),
        )
    ]
