"""Years of simulated stress cycles at a tower weld, record by record, whose damage is known exactly.

The model is deliberately not that of the assessment. Its stress also follows what no bin sees: the wind's direction,
a wake, the season, spells of turbulence, and starts and stops.
"""

from dataclasses import dataclass, fields, replace

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtr

from connectors.settings.welds import Weld
from pipeline.fatigue.history import CLASS_EDGES_MPA, CLASSES, DayHistory, RecordHistory, WeldHistory
from pipeline.signals.conditions import Conditions
from pipeline.units import DAY_US, RECORD_US, RECORDS_PER_DAY, YEAR_US, to_us

_RATED_M_S = 11.0
# Rayleigh-distributed ranges in classes: each one's range over the standard deviation of stress, and its share.
_RANGES = np.arange(0.5, 9)
_SHARES = -np.diff(np.exp(-(np.arange(10.0) ** 2) / 8))


@dataclass(frozen=True)
class Cycles:
    """Each record's nominal ranges and their counts, shaped (records, kinds of cycle)."""

    start_us: np.ndarray
    ranges_mpa: np.ndarray
    counts: np.ndarray

    def __getitem__(self, chosen: np.ndarray) -> "Cycles":
        return Cycles(self.start_us[chosen], self.ranges_mpa[chosen], self.counts[chosen])

    def damage(self, weld: Weld) -> np.ndarray:
        """Miner's sum of each record, on the curve of its date."""
        first, last = weld.curve_at(int(self.start_us[0])), weld.curve_at(int(self.start_us[-1]))
        if first == last:
            return (self.counts * first.damage(self.ranges_mpa * weld.sn_factor(first))).sum(1)
        before, after = ((self.counts * c.damage(self.ranges_mpa * weld.sn_factor(c))).sum(1) for c in (first, last))
        return np.where(self.start_us < (to_us(weld.corrosion.start) if weld.corrosion else 0), before, after)

    def history(self, weld: Weld, coverage: float = 1.0) -> WeldHistory:
        """What the store would hold of them, had `coverage` of each record been counted."""
        counted = Cycles(self.start_us, self.ranges_mpa, self.counts * coverage)
        damage, cubes = counted.damage(weld), counted.counts * self.ranges_mpa**2 * self.ranges_mpa
        sums = [cubes, cubes * self.ranges_mpa, cubes * self.ranges_mpa**2]
        days, day = np.unique(self.start_us // DAY_US, return_inverse=True)
        place = day[:, None] * CLASSES + (np.searchsorted(CLASS_EDGES_MPA, self.ranges_mpa) - 1).clip(0, CLASSES - 1)
        third, fifth = (
            np.bincount(place.ravel(), values.ravel(), len(days) * CLASSES).reshape(-1, CLASSES) for values in sums[::2]
        )
        ranges = np.sqrt(np.divide(fifth, third, out=np.ones_like(third), where=third > 0))
        miner, flat = np.cumsum(np.bincount(day, damage)), np.ones(len(days))
        highest = (ranges * (third > 0)).max(axis=1)
        tracked = {"miner": miner, "slow_miner": 0 * flat, "isodamage": miner}
        crack = {"depth_mm": 0.15 * flat, "half_length_mm": 0.25 * flat, "depth_with_sequence_mm": 0.15 * flat}
        stress = {"highest_mpa": highest, "lowest_mpa": 0 * flat, "mean_mpa": highest / 2}
        at_end = {**tracked, **{f"crack_{name}": values for name, values in crack.items()}, "crack_failure": 0 * flat}
        return WeldHistory(
            np.zeros(1),
            0,
            int(self.start_us[-1]) + RECORD_US,
            RecordHistory(self.start_us, np.full(len(damage), coverage), damage, np.sum(sums, axis=2)),
            DayHistory(days * DAY_US, **tracked, **crack, **stress, ranges_mpa=ranges, counts=third / ranges**3),
            np.empty(0),
            {name: values[-1:] for name, values in at_end.items()} | {"highest_mpa": highest.max(keepdims=True)},
        )


def conditions_of(start_us: np.ndarray, **known: np.ndarray) -> Conditions:
    missing = {field.name: np.full(len(start_us), np.nan) for field in fields(Conditions)[1:]}
    return Conditions(start_us, **missing | known)


def simulate_wind(start_us: np.ndarray, seed: int, scale_m_s: float = 9.0) -> Conditions:
    """Rayleigh wind that lasts for hours, from the south-west on the whole, with a stop now and then."""
    generator, count = np.random.default_rng(seed), len(start_us)
    wind = scale_m_s * np.sqrt(-np.log(ndtr(_spells(generator, count, 0.3))))
    stopped = (wind < 3) | (wind > 25) | (_spells(generator, count, 1) > 2)
    return conditions_of(
        start_us,
        wind_speed_m_s=wind,
        wind_direction_deg=(230 + 70 * _spells(generator, count, 1)) % 360,
        power_kw=np.where(stopped, 0, 2000 * np.minimum(wind / _RATED_M_S, 1) ** 3),
    )


@dataclass(frozen=True)
class Tower:
    """A simulated tower in given conditions. Arrays run by record."""

    conditions: Conditions
    weld_deg: float
    turbulence: np.ndarray
    counts: np.ndarray
    sway: np.ndarray | float = 1.0  # a factor on the stress that the turbulence gives

    def cycles(self, turn_deg: float = 0.0, chosen: np.ndarray | slice = slice(None)) -> Cycles:
        """The cycles at the weld, or so much further round the ring."""
        wind, producing = self.conditions.wind_speed_m_s[chosen], self.conditions.power_kw[chosen] > 0
        facing = np.cos(np.radians(self.conditions.wind_direction_deg[chosen] - self.weld_deg - turn_deg))
        by_wind = np.where(producing, 3.6 * np.minimum(wind / _RATED_M_S, 1) ** 0.7, 0.1 * wind)
        deviation = by_wind * (self.sway * self.turbulence)[chosen] * np.sqrt(0.25 + 0.75 * facing**2)
        # A start or a stop makes half a cycle of the thrust.
        thrust = 45 * np.minimum(wind / _RATED_M_S, _RATED_M_S / wind.clip(min=1)) ** 2 * np.abs(facing)
        ranges = np.column_stack([deviation[:, None] * _RANGES, thrust + 4 * deviation])
        return Cycles(self.conditions.start_us[chosen], ranges, self.counts[chosen])

    def ring_history(self, weld: Weld, chosen: np.ndarray | slice, angle: int | None = None) -> WeldHistory:
        """What the store would hold of a ring that starts at the weld: at one angle, by default the most damaged."""
        half = [self.cycles(turn, chosen) for turn in range(0, 180, 10)]
        miner = np.tile([cycles.damage(weld).sum() for cycles in half], 2)
        sums = np.tile(
            [np.einsum("rk,rk->r", cycles.counts, np.square(cycles.ranges_mpa) ** 2) for cycles in half], (2, 1)
        )
        angle = int(miner.argmax()) if angle is None else angle
        history = half[angle % 18].history(weld)
        by_angle = {name: values.repeat(36) for name, values in history.by_angle.items()} | {"miner": miner}
        return replace(history, angles_deg=np.arange(0.0, 360, 10), hot_spot=angle, by_angle=by_angle, round_ring=sums)

    def logged_turbulence(self, seed: int, noise: float = 0.1) -> np.ndarray:
        """The turbulence as a SCADA column: each record's is off by a lognormal factor."""
        return self.turbulence * np.exp(noise * np.random.default_rng([seed, 1]).standard_normal(len(self.turbulence)))


def simulate_tower(conditions: Conditions, seed: int) -> Tower:
    """A tower in every record of `conditions`, which must have no holes. Each seed is another site."""
    generator, wind = np.random.default_rng(seed), conditions.wind_speed_m_s
    weld_deg, wake_deg = generator.uniform(0, 360, 2)
    wake = np.exp(-((((conditions.wind_direction_deg - wake_deg + 180) % 360 - 180) / 15) ** 2))
    season = np.cos(2 * np.pi * (conditions.start_us / YEAR_US - generator.uniform()))
    turbulence = 0.12 * (0.75 * wind + 5.6) * (1 + 0.4 * wake) * (1 + 0.06 * season)
    turbulence *= np.exp(0.12 * _spells(generator, len(wind), 2) + 0.12 * generator.standard_normal(len(wind)))
    switched = np.diff(conditions.power_kw > 0, prepend=conditions.power_kw[0] > 0)
    counts = np.column_stack([generator.poisson(180 * _SHARES, (len(wind), len(_SHARES))), switched / 2])
    return Tower(conditions, weld_deg, turbulence, counts)


def simulate_cycles(conditions: Conditions, seed: int) -> Cycles:
    return simulate_tower(conditions, seed).cycles()


def _spells(generator: np.random.Generator, count: int, days: float) -> np.ndarray:
    """Standard normal noise that remembers itself for so many days."""
    kept = np.exp(-1 / (days * RECORDS_PER_DAY))
    noise = np.sqrt(1 - kept**2) * generator.standard_normal(count)
    return lfilter([1], [1, -kept], noise, zi=[kept * generator.standard_normal()])[0]
