"""A whole life as spectra in time order, for the models that remember the order of loads."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats
from pipeline.fatigue.history import CLASS_EDGES_MPA, CLASSES, CLASSES_PER_OCTAVE, WeldHistory
from pipeline.fatigue.periods import Periods
from pipeline.reliability.loads.stress_steps import STEPS
from pipeline.reliability.whole_life import WholeLife, period_of
from pipeline.units import RECORD_US

# A Weibull tail has no end, and a tower's loads do. Estimated ranges stop this far above the largest one counted.
_BEYOND_LARGEST = 1.5
_MOSTLY_MEASURED = 0.9


@dataclass(frozen=True)
class LifeSpectra:
    """Sums of nominal range^3 and range^5, shaped (2, periods, classes): from them a class keeps both damages."""

    measured: Floats
    estimated: Floats
    periods: Periods


def cycles_of(sums: Floats) -> tuple[Floats, Floats]:
    """The range and count of each class that have its two sums."""
    third, fifth = sums
    filled = (third > 1e-100) & (fifth > 1e-100)
    ranges = np.where(filled, np.sqrt(fifth / np.where(filled, third, 1)), CLASS_EDGES_MPA[:-1])
    return ranges, filled * third / ranges**3


def life_spectra(life: WholeLife, history: WeldHistory, own: bool) -> LifeSpectra:
    """Counted cycles where there is strain, and the bins' elsewhere. Unless `own`, the history is another weld's."""
    days, count = history.days, len(life.edges_us) - 1
    halves = np.abs(np.diff(history.residue_mpa))
    largest = max(days.ranges_mpa[days.counts > 0].max(initial=0), halves.max(initial=0))
    highest, mean = float(days.highest_mpa.max()), float(days.mean_mpa.mean())
    measured, peaks = np.zeros((2, count, CLASSES)), np.full(count, highest)
    if own:
        period = period_of(life.edges_us, days.start_us.clip(min=life.monitored_from_us))
        firsts = np.flatnonzero(np.diff(period, prepend=-1))
        classes = (np.searchsorted(CLASS_EDGES_MPA, halves, side="right") - 1).clip(0, CLASSES - 1)
        for sums, power in zip(measured, (3, 5), strict=True):
            sums[period[firsts]] = np.add.reduceat(days.counts * days.ranges_mpa**power, firsts)
            sums[period[-1]] += np.bincount(classes, halves**power / 2, CLASSES)
        # An unmeasured stretch may have held the highest peak again.
        complete = life.measured_records >= _MOSTLY_MEASURED * np.diff(life.edges_us) / RECORD_US
        peaks[period[firsts]] = np.maximum.reduceat(days.highest_mpa, firsts)
        peaks[~complete] = highest
    estimated = _estimated_sums(life, _BEYOND_LARGEST * largest)
    lift = _to_tension_side(history, highest)
    periods = Periods(np.diff(life.years), *cycles_of(measured + estimated), np.full(count, mean + lift), peaks + lift)
    return LifeSpectra(measured, estimated, periods)


def by_curve(life: WholeLife, periods: Periods, span: slice = slice(None)) -> list[tuple[int, Periods]]:
    """A span of periods, split where corrosion sets in, each part with the index of its S-N curve."""
    phases = life.phase[span]
    return [
        (phase, Periods(*(values[span][phases == phase] for values in vars(periods).values())))
        for phase in np.unique(phases).tolist()
    ]


def _to_tension_side(history: WeldHistory, highest_mpa: float) -> float:
    """How much higher the stress peaks elsewhere on the ring, where the damage is at least half the hot spot's.

    Opposite sides of a tower take nearly the same damage, and the hot spot may be the one that the thrust compresses.
    """
    alike = history.by_angle["miner"] >= history.miner / 2
    return max(float(history.by_angle["highest_mpa"][alike].max()) - highest_mpa, 0.0)


def _estimated_sums(life: WholeLife, largest_mpa: float) -> Floats:
    """Each bin's classes are weighted to keep its damage at each step, which its cut tail and the classes would change.

    The tail is cut where the record that is typical of the bin's damage would reach `largest_mpa`, which rises with
    the stress where the life is rougher than what was measured.
    """
    bins, resistance, records = life.bins, life.resistance, life.estimated_records
    damage_by_step = records.sum(axis=0) * life.step_damage[0]
    typical = np.exp(damage_by_step @ STEPS / damage_by_step.sum(axis=1).clip(min=1e-300))
    measured = np.exp(bins.measured_log_factors() + bins.measured.log_level)
    weights = bins.measured.load + 1e-300
    rougher = np.average(typical, weights=damage_by_step.sum(axis=1) + 1e-300) / np.average(measured, weights=weights)
    limits = largest_mpa * max(rougher, 1.0) * bins.raised / typical
    edges = np.minimum(np.concatenate([[0], CLASS_EDGES_MPA[1:-1], [np.inf]])[:, None], limits)
    in_record = np.array([bins.at_hot_spot.range_sum(power, edges[:-1], edges[1:]).T for power in (3, 5)])
    (ranges, counts), sums = cycles_of(in_record), np.zeros((2, len(records), CLASSES))
    for step in np.flatnonzero(records.any(axis=(0, 1))):
        scale, curves = np.exp(STEPS[step]), zip(resistance.curves, resistance.factors, strict=True)
        damage = np.array([(counts * curve.damage(ranges * factor * scale)).sum(axis=1) for curve, factor in curves])
        weight = np.divide(life.step_damage[..., step], damage, out=np.ones_like(damage), where=damage > 0)
        moved = (np.arange(CLASSES) + np.log2(scale) * CLASSES_PER_OCTAVE).clip(0, CLASSES - 1)
        into = (1 - np.abs(moved[:, None] - np.arange(CLASSES))).clip(min=0)
        scaled = in_record * scale ** np.array([3, 5])[:, None, None] @ into
        sums += (records[..., step] * weight[life.phase]) @ scaled
    return sums
