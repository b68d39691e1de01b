"""The small summaries that explain an assessment."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pipeline.arrays import Floats, Ints
from pipeline.fatigue.history import RecordHistory
from pipeline.reliability.assessment import Availability, DamageCurve, DamagingRecord, Spectrum, WindBin
from pipeline.reliability.cells import sum_by
from pipeline.reliability.loads.stress_steps import STEPS
from pipeline.reliability.probability import damage_band
from pipeline.reliability.spectra import LifeSpectra, cycles_of
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife, running_sum
from pipeline.signals.conditions import Conditions
from pipeline.units import DAY_US, RECORDS_PER_DAY, RECORDS_PER_YEAR, iso

_STATES = ("producing", "parked", "unknown")
_WORST = 10
_HIGHEST_SHOWN_MPA = 330


def listed(values: ArrayLike, digits: int = 5) -> list[Any]:
    """Numbers rounded for a plot, with None for NaN."""
    return [float(f"{x:.{digits}g}") if math.isfinite(x) else None for x in np.asarray(values, float).tolist()]


def shown_edges(life: WholeLife, design_life_years: float, remaining_years: float) -> Ints:
    """The edges that plots run over: to ten years beyond the design life or the remaining life."""
    return np.flatnonzero(life.years <= max(design_life_years, life.age_years + remaining_years) + 10.5)


def damage_curve(life: WholeLife, uncertainty: Uncertainty, isodamage: Floats, shown: Ints) -> DamageCurve:
    parts = {name: running_sum(damage)[shown] for name, damage in life.damage_parts().items()}
    total, years = np.sum(list(parts.values()), axis=0), life.years[shown]
    low, high = damage_band(life.loading, uncertainty, years)
    series = {**parts, "total": total, "low": np.minimum(low, total), "high": np.maximum(high, total) * (total > 0)}
    return DamageCurve(
        years=listed(years, 7),
        isodamage=listed(isodamage[shown]),
        **{name: listed(values) for name, values in series.items()},
    )


def spectrum(life: WholeLife, spectra: LifeSpectra, design_life_years: float) -> Spectrum:
    """On the S-N curve that holds on the day of the assessment."""
    phase = life.phase_today
    curve, factor = life.resistance.curves[phase], life.resistance.factors[phase]
    within = ((design_life_years - life.years[:-1]) / np.diff(life.years)).clip(0, 1)
    measured = spectra.measured.sum(axis=1)
    whole = measured + within @ spectra.estimated
    ranges, counts = cycles_of(whole)
    # The empty classes above let a plot show the curve's knee beside a light load.
    filled = (counts > 0.01) | ((ranges > ranges[counts.argmax()]) & (ranges * factor < _HIGHEST_SHOWN_MPA))
    counts = np.where(counts > 0.01, counts, 0)
    with np.errstate(divide="ignore"):
        lives = 1 / curve.damage(ranges * factor)
    columns = (ranges * factor, measured[0] / ranges**3, counts, lives)
    range_mpa, measured_cycles, design_cycles, curve_cycles = (listed(column[filled], 4) for column in columns)
    return Spectrum(range_mpa, measured_cycles, design_cycles, curve_cycles, curve.name)


def wind_bins(life: WholeLife, records: RecordHistory | None) -> list[WindBin]:
    """A row for each state and wind speed that was measured or is expected. `records` is None for borrowed bins."""
    bins, grid = life.bins, life.bins.grid
    phase = life.phase_today
    ranges, cells = bins.at_hot_spot.scaled(life.resistance.factors[phase]), bins.measured.cells
    of_cell = bins.of_cell[:-1].reshape(grid.shape)
    columns = (
        np.zeros((2, len(cells)))
        if records is None or life.records is None
        else (life.records.coverage, life.records.damage)
    )
    counted = np.array([sum_by(cells, column, grid.size + 1) for column in columns])
    by_wind = counted[:, :-1].reshape(2, *grid.shape).sum(axis=(3, 4))
    shares, damage = ((life.site.cell_shares * each).sum(axis=(2, 3)) for each in (1, life.cell_damage))
    scales = (life.forecast_steps @ np.exp(4 * STEPS)) ** 0.25
    edges = (*grid.from_m_s, None) if bins.by_wind else (None, None)

    def row(
        index: int, speeds: Any, state: Any, measured: Floats, share: float, yearly: float, seas: int, scale: float
    ) -> WindBin:
        mean = yearly / share if share > 0 else measured[1] / max(measured[0], 1e-300)
        figures = listed([*measured, mean, share, yearly * RECORDS_PER_YEAR], 7)
        fit = listed([ranges.scale_mpa[index] * scale, ranges.shape[index], ranges.cycles[index]])
        return WindBin(*speeds, state, *figures, bins.sources[index], seas, *fit)  # type: ignore[call-arg]

    rows = []
    for wind, state in np.argwhere(((shares > 1e-7) | (by_wind[0] > 0)).T).tolist():
        seas = len(
            {index for index in of_cell[state, wind].flat if bins.sources[index] != "unmeasured"}
            - {bins.of_wind[state, wind]}
        )
        at = state, wind
        measured = by_wind[:, state, wind]
        rows.append(
            row(
                bins.of_wind[at],
                edges[wind : wind + 2],
                _STATES[state],
                measured,
                shares[at],
                damage[at],
                max(seas, 1),
                scales[at],
            )
        )
    if counted[0, -1] > 0:
        rows.append(row(bins.of_cell[-1], (None, None), "unknown", counted[:, -1], 0.0, 0.0, 1, 1.0))
    return rows


def worst_records(records: RecordHistory, conditions: Conditions) -> list[DamagingRecord]:
    count = min(_WORST, len(records.damage))
    candidates = np.flatnonzero(records.damage >= max(np.partition(records.damage, -count)[-count], 1e-300))
    worst = candidates[np.argsort(-records.damage[candidates], kind="stable")[:count]]
    then = conditions.at(records.start_us[worst])
    columns = (records.damage[worst], then.wind_speed_m_s, then.power_kw, then.wave_height_m)
    return [DamagingRecord(*row) for row in zip(map(iso, then.start_us), *map(listed, columns), strict=True)]


def availability(records: RecordHistory) -> Availability:
    """Rounded up, so that a day with any strain does not look empty."""
    day = records.start_us // DAY_US
    percent = np.ceil(100 * np.bincount(day - day[0], records.coverage) / RECORDS_PER_DAY - 1e-4)
    return Availability(iso(records.start_us[0])[:10], percent.clip(0, 100).astype(int).tolist())
