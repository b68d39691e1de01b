"""A weld's load over its whole life, and how uncertain that is, from its settings and the measured history."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld
from pipeline.arrays import Floats
from pipeline.fatigue.history import WeldHistory
from pipeline.reliability.bins import Bins, Resistance, fit_bins, with_residue
from pipeline.reliability.loads.site import Site, site_of
from pipeline.reliability.monitoring import with_data_length
from pipeline.reliability.uncertainty import Uncertainty
from pipeline.reliability.whole_life import WholeLife, whole_life
from pipeline.signals.conditions import Conditions
from pipeline.spans import FOREVER
from pipeline.units import RECORD_US, YEAR_US, floor, to_us

_FEW = 0.01


@dataclass(frozen=True)
class Strain:
    """The measured history that a weld is assessed from: its own, or that of the turbine which it is like."""

    turbine: Turbine
    weld: Weld
    history: WeldHistory
    conditions: Conditions
    bins: Bins | None = None  # where they have been fitted already


def at_worst_angle(strain: Strain, weld: Weld, as_of_us: int, read: Callable[[int], WeldHistory]) -> Strain:
    """Turn a strain to the angle that takes the most damage over the whole life. `read` gives an angle's history.

    `weld` is the one that is to be assessed from it.
    """
    bins, history = _bins(strain, weld, as_of_us), strain.history
    if bins.angles > 1:
        site = site_of(bins, strain.conditions, strain.turbine.wind.build(), None)
        years = _horizon_years(strain.turbine, as_of_us) - bins.years
        by_angle = history.by_angle["miner"] + max(years, 0) * _yearly_damage(site, strain.weld, as_of_us)
        if (angle := _worst(by_angle, history.hot_spot)) != history.hot_spot:
            bins, history = replace(bins, hot_spot=angle), read(angle)
    return replace(strain, history=replace(history, round_ring=None), bins=bins)


def weld_life(
    turbine: Turbine, weld: Weld, strain: Strain, conditions: Conditions, as_of_us: int, events_us: Sequence[int] = ()
) -> WholeLife:
    """The weld's damage from commissioning on: measured, filled and forecast."""
    bins, resistance = _bins(strain, weld, as_of_us), _resistance(weld)
    start_us = floor(to_us(turbine.commissioned), RECORD_US)
    if not turbine.like:
        site, records = site_of(bins, conditions, turbine.wind.build(), None), with_residue(strain.history)
        start_us = min(start_us, int(records.start_us[0]))
        return whole_life(site, bins.hot_spot, records, resistance, start_us, as_of_us, events_us)
    lives = []
    for site in _borrowers_sites(turbine, strain, bins, _until(conditions, as_of_us), as_of_us):
        angle = _worst(_yearly_damage(site, weld, as_of_us), bins.hot_spot)
        lives.append(whole_life(site, angle, None, resistance, start_us, as_of_us, events_us))
    return max(lives, key=partial(lifetime_damage, turbine))


def lifetime_damage(turbine: Turbine, life: WholeLife) -> float:
    """Give Miner's sum at the end of the design life, or today if that is later: the measure of which case is worse."""
    return float(np.interp(_horizon_years(turbine, life.as_of_us), life.years, life.miner))


def weld_uncertainty(turbine: Turbine, weld: Weld, life: WholeLife) -> Uncertainty:
    settings = weld.reliability
    away = weld.moment_factor != 1 or weld.is_computed
    added = math.hypot(settings.like_cov * bool(turbine.like), settings.moment_factor_cov * away)
    return with_data_length(replace(settings.build(), extrapolation_cov=added), life)


def _bins(strain: Strain, weld: Weld, as_of_us: int) -> Bins:
    if strain.bins is not None:
        return strain.bins
    conditions, grid = _until(strain.conditions, as_of_us), weld.reliability.bins.build()
    return fit_bins(strain.history, conditions, _resistance(strain.weld), grid, _changes_us(strain.turbine, as_of_us))


def _borrowers_sites(turbine: Turbine, strain: Strain, bins: Bins, own: Conditions, as_of_us: int) -> list[Site]:
    """A `like` turbine's own conditions, and the same with the lender's wherever its own turbulence is not known.

    A wake lowers the wind and raises the load. So less wind earns no life unless the turbulence bears it out.
    """
    lent, changes_us = _until(strain.conditions, as_of_us), _changes_us(turbine, as_of_us)
    if not (own.wind_speed_m_s >= 0).any():
        return [site_of(bins, lent, turbine.wind.build(), changes_us)]
    site = site_of(bins, own, turbine.wind.build(), changes_us)
    judged = site.weather.start_us[site.weather.shows_a_wake]
    if np.isin(bins.weather.start_us, judged, invert=True).sum() <= _FEW * len(judged):
        return [site]
    start_us = np.union1d(judged, lent.start_us)
    known, own, lent = np.isin(start_us, judged), own.at(start_us), lent.at(start_us)
    mixed = Conditions(*(np.where(known, *pair) for pair in zip(vars(own).values(), vars(lent).values(), strict=True)))
    design = (turbine if known.any() else strain.turbine).wind.build()
    return [site, replace(site_of(bins, mixed, design, changes_us), first_us=site.first_us)]


def _yearly_damage(site: Site, weld: Weld, as_of_us: int) -> Floats:
    curve = weld.curve_at(as_of_us)
    return site.yearly_damage(curve, weld.sn_factor(curve), as_of_us)


def _worst(by_angle: Floats, measured: int) -> int:
    """The angle with the most damage. The measured hot spot stays unless it is clearly passed."""
    angle = int(np.argmax(by_angle >= by_angle.max() * (1 - 1e-9)))
    return angle if by_angle[angle] > (1 + _FEW) * by_angle[measured] else measured


def _horizon_years(turbine: Turbine, as_of_us: int) -> float:
    return max(turbine.design_life_years, (as_of_us - to_us(turbine.commissioned)) / YEAR_US)


def _changes_us(turbine: Turbine, as_of_us: int) -> list[int]:
    times_us = {floor(to_us(change.date), RECORD_US) for change in turbine.changes}
    return sorted(time_us for time_us in times_us if time_us <= as_of_us)


def _until(conditions: Conditions, as_of_us: int) -> Conditions:
    end = np.searchsorted(conditions.start_us, as_of_us - RECORD_US, side="right")
    return Conditions(*(values[:end] for values in vars(conditions).values()))


def _resistance(weld: Weld) -> Resistance:
    if weld.corrosion is None:
        curve = weld.curve_at(0)
        return Resistance((curve,), (weld.sn_factor(curve),))
    curves = weld.curve_at(-FOREVER), weld.curve_at(FOREVER)
    return Resistance(curves, tuple(map(weld.sn_factor, curves)), to_us(weld.corrosion.start.date()))
