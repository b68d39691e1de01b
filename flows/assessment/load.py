"""A weld's load over its whole life, and how uncertain that is, from its settings and the measured history."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from pipeline.fatigue.history import WeldHistory
from pipeline.reliability.bins import Resistance, fit_bins
from pipeline.reliability.monitoring import with_data_length
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife, whole_life
from pipeline.signals.conditions import Conditions
from pipeline.spans import FOREVER
from pipeline.units import RECORD_US, floor, to_us


@dataclass(frozen=True)
class Strain:
    """The measured history that a weld is assessed from: its own, or that of the turbine which it is like."""

    turbine: Turbine
    weld: Weld
    history: WeldHistory
    conditions: Conditions


def weld_life(
    turbine: Turbine, weld: Weld, strain: Strain, conditions: Conditions, as_of_us: int, events_us: Sequence[int] = ()
) -> WholeLife:
    """The weld's damage from commissioning on: measured, filled and forecast."""
    bins = fit_bins(strain.history, strain.conditions, _resistance(strain.weld), weld.reliability.bins.build())
    records = None if turbine.like else strain.history.records
    start_us = floor(to_us(turbine.commissioned), RECORD_US)
    if records is not None:
        start_us = min(start_us, int(records.start_us[0]))
    elif not np.isfinite(conditions.wind_speed_m_s[conditions.start_us < as_of_us]).any():
        conditions = strain.conditions
    return whole_life(bins, records, conditions, _resistance(weld), turbine.wind.build(), start_us, as_of_us, events_us)


def weld_uncertainty(turbine: Turbine, weld: Weld, life: WholeLife) -> Uncertainty:
    settings = weld.reliability
    added = math.hypot(settings.like_cov * bool(turbine.like), settings.moment_factor_cov * (weld.moment_factor != 1))
    return with_data_length(replace(settings.build(), extrapolation_cov=added), life)


def _resistance(weld: Weld) -> Resistance:
    if weld.corrosion is None:
        curve = weld.curve_at(0)
        return Resistance((curve,), (weld.sn_factor(curve),))
    curves = weld.curve_at(-FOREVER), weld.curve_at(FOREVER)
    return Resistance(curves, tuple(map(weld.sn_factor, curves)), to_us(weld.corrosion.start.date()))
