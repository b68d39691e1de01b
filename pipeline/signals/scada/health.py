"""The conditions as far as they can be believed, and an alert for each doubt. Doubtful time is unknown, never calm."""

from collections.abc import Iterator
from dataclasses import fields, replace
from itertools import pairwise

import numpy as np

from pipeline.alerts import Alert
from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.conditions import Conditions
from pipeline.signals.scada.clock import Activity, Lag, clock_lags
from pipeline.signals.scada.held import held, held_wind
from pipeline.signals.scada.power_curve import Period, anemometer_periods, too_little_wind
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_DAY, iso

_WAVES = ("wave_height_m", "wave_period_s")
_OF_THE_TURBINE = tuple(field.name for field in fields(Conditions)[1:] if field.name not in _WAVES)
_NEVER_STILL = {
    "wind_direction_deg": "the wind direction",
    "wind_speed_sd_m_s": "the wind's standard deviation",
    "nacelle_acceleration_m_s2": "the nacelle's acceleration",
    "wave_height_m": "the wave height",
}
NAMED_SHARE = 0.01  # less doubtful time than this is left out without an alert, unless it fills one day of two
SETTLED = 30 * RECORDS_PER_DAY  # a shorter period of the anemometer is no standard for the others
LONGEST_STOP = 60 * RECORDS_PER_DAY
MOST_NAMED = 3


def checked_conditions(conditions: Conditions, strain: Activity | None = None) -> tuple[Conditions, list[Alert]]:
    """Checks a turbine's conditions against themselves and against its strain, if it has any.

    What is held, or contradicts the power, becomes missing. A shifted anemometer and a wrong clock are undone.
    """
    alerts: list[Alert] = []
    if not len(conditions.start_us):
        return conditions, alerts
    still = held_wind(conditions.wind_speed_m_s)
    alerts += _unknown(conditions, still & (conditions.wind_speed_m_s == 0), "the wind speed is exactly zero")
    alerts += _unknown(conditions, still & (conditions.wind_speed_m_s != 0), "the wind speed stands still")
    conditions = _without(conditions, still, _OF_THE_TURBINE)
    for name, words in _NEVER_STILL.items():
        still = held(getattr(conditions, name), RECORDS_PER_DAY)
        alerts += _unknown(conditions, still, f"{words} stands still")
        conditions = _without(conditions, still, (name,))
    measured = np.isin(conditions.start_us, strain.start_us if strain else [], assume_unique=True)
    # A turbine may stand for months, but only its strain can tell that from a lost signal.
    still = held(np.where(measured, np.nan, conditions.power_kw), LONGEST_STOP)
    alerts += _unknown(conditions, still, "the power stands still, with no strain to show that the turbine did,")
    conditions = _without(conditions, still, ("power_kw", "power_sd_kw"))

    periods = anemometer_periods(conditions.start_us, conditions.wind_speed_m_s, conditions.power_kw)
    scale = np.repeat([period.scale for period in periods], [period.last - period.first for period in periods])
    low = too_little_wind(conditions.wind_speed_m_s / scale, conditions.power_kw)
    if len(periods) > 1:
        factor = _common_scale(periods, measured)
        alerts.append(_shift_alert(periods, conditions.start_us, factor))
        scaled = {name: getattr(conditions, name) * factor for name in ("wind_speed_m_s", "wind_speed_sd_m_s")}
        conditions = replace(conditions, **scaled)

    alerts += _unknown(conditions, low, "the wind speed is far too low for the power")
    conditions = _without(conditions, low, _OF_THE_TURBINE)

    if strain is not None and (lags := clock_lags(conditions, strain)):
        alerts.append(_clock_alert(lags))
        conditions = _on_the_strains_clock(conditions, lags)
    return conditions, alerts


def _without(conditions: Conditions, where: Bools, names: tuple[str, ...]) -> Conditions:
    if not where.any():
        return conditions
    return replace(conditions, **{name: np.where(where, np.nan, getattr(conditions, name)) for name in names})


def _unknown(conditions: Conditions, where: Bools, seen: str) -> Iterator[Alert]:
    starts = conditions.start_us[where]
    lasting = (starts[RECORDS_PER_DAY:] - starts[:-RECORDS_PER_DAY] < 2 * DAY_US).any()
    if lasting or len(starts) > max(NAMED_SHARE * len(where), RECORDS_PER_DAY / 8):
        yield Alert(
            "scada_suspect",
            f"{seen} in {len(starts):,} records ({where.mean():.0%} of the SCADA) from {iso(starts[0])} to "
            f"{iso(starts[-1])}. It counts as unknown in that time. Check the sensor, and how the export marks "
            "missing values",
            since=iso(starts[0]),
        )


def _common_scale(periods: list[Period], measured: Bools) -> Floats:
    """Gives each record the factor that takes its wind speed to one anemometer's, erring towards more damage.

    Nothing tells which anemometer was right. Damage is learnt from the periods with strain, where less wind is the
    safe side, and is applied to the others, where more is. So the wind of a period without strain is never lowered.
    """
    scales, sizes = np.array([(period.scale, period.last - period.first) for period in periods]).T
    learnt = np.array([measured[period.first : period.last].sum() for period in periods])
    settled = sizes >= min(SETTLED, sizes.max())
    if learnt.any():
        standard = scales[settled & ((learnt == learnt[settled].max()) & (learnt > 0) | (sizes == sizes.max()))].min()
    else:
        standard = scales[settled].max()
    factors = standard / scales
    return np.repeat(np.where(learnt > 0, factors, factors.clip(min=1)), sizes.astype(np.int64))


def _shift_alert(periods: list[Period], start_us: Ints, factor: Floats) -> Alert:
    shifts = [
        f"{abs(later.scale / earlier.scale - 1):.0%} {'more' if later.scale > earlier.scale else 'less'} from "
        f"{iso(start_us[later.first])[:10]}"
        for earlier, later in pairwise(periods)
    ]
    evened = np.ptp([period.scale * factor[period.first] for period in periods]) < 1e-9
    outcome = "The wind speeds were brought to one scale"
    if not evened:
        outcome = "Wind without strain beside it is raised to match but never lowered, so the life may be too short"
    return Alert(
        "scada_suspect",
        f"for the same power, the wind speed reads {_listed(shifts)}: the anemometer has changed, or the power curve "
        f"has. {outcome}. If it is the anemometer, correct the export",
        since=iso(start_us[periods[1].first]),
    )


def _clock_alert(lags: list[Lag]) -> Alert:
    def words(lag: Lag) -> str:
        hours, sixths = divmod(abs(lag.records), 6)
        apart = " ".join([f"{hours} h"] * bool(hours) + [f"{sixths}0 min"] * bool(sixths))
        state = f"{apart} {'ahead of' if lag.records > 0 else 'behind'}" if lag.records else "in step with"
        return f"{state} the strain's from {iso(lag.start_us)[:10]}"

    named = lags[1:] if lags[0].records == 0 else lags
    return Alert(
        "clock",
        f"by how the loads follow the wind, SCADA's clock is {_listed(list(map(words, named)))}. The assessment moves "
        "the SCADA to match. Check the `timezone` of both sources, and the logger's clock",
        since=iso(named[0].start_us),
    )


def _listed(changes: list[str]) -> str:
    more = len(changes) - MOST_NAMED
    return ", then ".join(changes[:MOST_NAMED]) + f", and changes {more} more time{'s' * (more > 1)}" * (more > 0)


def _on_the_strains_clock(conditions: Conditions, lags: list[Lag]) -> Conditions:
    """Moves the turbine's own quantities. Waves come from a source with its own clock, and stay."""
    offsets_us = np.array([lag.records for lag in lags]) * RECORD_US
    start_us = np.unique(conditions.start_us - np.unique([0, *offsets_us])[:, None])
    holding = np.searchsorted([lag.start_us for lag in lags[1:]], start_us, side="right")
    moved, stayed = conditions.at(start_us + offsets_us[holding]), conditions.at(start_us)
    values = {name: getattr(stayed if name in _WAVES else moved, name) for name in (*_OF_THE_TURBINE, *_WAVES)}
    known = np.isfinite(list(values.values())).any(axis=0)
    return Conditions(start_us[known], **{name: row[known] for name, row in values.items()})
