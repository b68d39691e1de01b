"""The summaries that show what the forecast made of a weld's loads."""

import numpy as np

from pipeline.arrays import Floats
from pipeline.fatigue.history import WeldHistory
from pipeline.reliability.cells import PARKED, sum_by
from pipeline.reliability.detail import listed
from pipeline.reliability.loads.directions import DIRECTIONS
from pipeline.reliability.loads.results import DamageByAngle, LoadSignature, MonthlyDamage, WindRose
from pipeline.reliability.loads.stress_steps import STEPS, at_factor
from pipeline.reliability.loads.turbulence import INPUTS, usual_inputs
from pipeline.reliability.whole_life import WholeLife
from pipeline.signals.conditions import Conditions
from pipeline.units import RECORDS_PER_DAY

EQUIVALENT_CYCLES = 1e7


def equivalent_range_mpa(life: WholeLife) -> float:
    """Give the nominal range of which 10 million cycles equal a coming year at the hot spot, at a slope of 4."""
    records = life.estimated_records[-1] @ np.exp(4 * STEPS) / np.diff(life.years)[-1]
    return float(records @ life.bins.at_hot_spot.range_sum(4, 0, np.inf) / EQUIVALENT_CYCLES) ** 0.25


def monthly_damage(life: WholeLife) -> MonthlyDamage | None:
    """Hold each month's measured damage against what its conditions would have given."""
    bins, records = life.bins, life.records
    if records is None:
        return None
    measured, levels = bins.measured, bins.levels
    months, month = np.unique(records.start_us.astype("datetime64[us]").astype("datetime64[M]"), return_inverse=True)
    place = life.resistance.phase(records.start_us) * len(bins.records) + bins.of_cell[measured.cells]
    table, log_factors = life.step_damage.reshape(-1, len(STEPS)), bins.measured_log_factors()
    expected, taken = (
        records.coverage * at_factor(table, place, log_factors + levels.of_records(measured, bins.grid, each))
        for each in (np.broadcast_to(levels.measured[0], levels.measured.shape), levels.taken)
    )
    columns = (records.coverage / RECORDS_PER_DAY, records.damage, expected, taken)
    return MonthlyDamage(months.astype(str).tolist(), *(listed(np.bincount(month, column)) for column in columns))


def damage_by_angle(life: WholeLife, history: WeldHistory) -> DamageByAngle | None:
    """Carry the hot spot's estimated damage round the ring, as the long-term wind rose shares it out."""
    if life.bins.angles == 1:
        return None
    phase, parts = life.phase_today, life.damage_parts()
    yearly = life.site.yearly_damage(life.resistance.curves[phase], life.resistance.factors[phase], life.as_of_us)
    shares, measured = yearly / max(yearly[life.angle], 1e-300), history.by_angle["miner"] * life.site.own
    total = measured + (parts["before_monitoring"] + parts["filled"]).sum() * shares
    return DamageByAngle(*map(listed, (history.angles_deg, measured, total, life.yearly_damage * shares)))


def wind_rose(life: WholeLife) -> WindRose | None:
    site, measured = life.site, life.bins.measured
    if (site.weather.directions == DIRECTIONS).all():
        return None
    long_term = np.einsum("sw,swd->d", site.cell_shares.sum(axis=(2, 3)), site.rose())[:-1]
    seen = sum_by(measured.directions, measured.coverage * site.own, DIRECTIONS + 1)[:-1]
    shares = (each / max(each.sum(), 1e-300) for each in (long_term, seen))
    return WindRose(listed(np.arange(DIRECTIONS) * 360 / DIRECTIONS), *(listed(each, 3) for each in shares))


def load_signature(life: WholeLife, conditions: Conditions, ring: str, modulus: float) -> LoadSignature | None:
    """Sum up a gauged weld's ring for the fleet's comparison. `modulus` turns its stress into a moment."""
    bins, grid = life.bins, life.bins.grid
    if life.records is None or not bins.by_wind:
        return None
    known = bins.measured.cells < grid.size
    groups, count = grid.groups(bins.measured.cells[known]), grid.group_count
    records, load = (sum_by(groups, each[known], count) for each in (bins.measured.coverage, bins.measured.load))
    log_load = np.log(load / records.clip(min=1e-300), out=np.full(count, np.nan), where=load > 0) / 4
    inputs = usual_inputs(conditions.at(bins.measured.start_us[known]), groups, count).log_effective
    powers: Floats = np.zeros((len(INPUTS), count))
    parked = np.arange(count) // grid.shape[1] == PARKED
    powers[bins.response.usual.has] = bins.response.lasting_powers[1 * parked].T
    return LoadSignature(
        ring,
        f"{bins.angles} angles, bins from {grid.from_m_s}",
        listed(records),
        listed(log_load + np.log(modulus), 7),
        [listed(row) for row in inputs],
        [listed(row, 3) for row in powers],
    )
