"""What a ring's stored records say about its sensors, each with the remedy."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pipeline.alerts import Alert
from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.jumps import spans
from pipeline.signals.replaced_gauges import DOUBLED
from pipeline.signals.ring import Ring
from pipeline.signals.shifts import Borders
from pipeline.signals.summary import DEVIATIONS, MEANS
from pipeline.units import DAY_US, RECORDS_PER_DAY, iso

BEYOND_STEEL_MPA = 460.0  # the yield stress of the strongest steel used in towers
NEAR_NOTHING_MPA = 0.02  # a tenth of a microstrain: below any gauge's noise
MISMATCH_DRIFT_MPA = 20.0
AXIAL_SHARE = 0.1  # of the bending's standard deviation; gains 5 % apart give a third of that
LOST = ("missing", "range", "zeros", "flat", "dropout", "noisy", "drift", "mismatch")


def ring_alerts(
    start_us: Ints, coverage: Floats, flags: Sequence[str], summary: Mapping[str, Floats], ring: Ring
) -> list[Alert]:
    """From all of a ring's records in time order, unusable ones too. `flags` has one text for each record."""
    if not len(start_us):
        return []
    records = _Records(start_us, coverage, flags, summary, ring)
    checks = [records.unit, records.gauges, records.steps, records.swings, records.drift]
    checks += [records.deafness, records.the_rest]
    return [of_ring(alert, ring) for check in checks for alert in check()]


def of_ring(alert: Alert, ring: Ring) -> Alert:
    """Puts the name of the ring, or of the directly measured weld, before the alert's text."""
    return replace(alert, text=f"{'weld' if ring.kind == 'direct' else 'ring'} {ring.id}: {alert.text}")


class _Records:
    def __init__(
        self, start_us: Ints, coverage: Floats, flags: Sequence[str], summary: Mapping[str, Floats], ring: Ring
    ) -> None:
        self.start_us, self.coverage, self.summary, self.ring = start_us, coverage, summary, ring
        texts: dict[str, int] = {}
        self.flag_codes = np.fromiter((texts.setdefault(text, len(texts)) for text in flags), np.int64, len(start_us))
        self.flag_texts = list(texts)
        self.usable = coverage > 0
        self.alive = self.usable & (summary["change_mpa"] > 0)
        self.spread = np.sqrt(sum(summary[key] ** 2 for key in DEVIATIONS))
        self.borders = Borders(start_us[self.usable], {key: row[self.usable] for key, row in summary.items()}, ring)
        self.border_gauges = self.borders.steps()[0]

    def _flagged(self, word: str) -> Bools:
        return np.array([word in (text or "") for text in self.flag_texts])[self.flag_codes]

    def _faulty(self, gauge: int) -> Bools:
        return np.nan_to_num(self.summary["gauges_faulty"]).astype(np.int64) >> gauge & 1 == 1

    def _since(self, where: Bools) -> str:
        return iso(self.start_us[where][0])

    def _when(self, where: Bools) -> str:
        starts = self.start_us[where]
        if len(starts) == 1:
            return f"in the record of {iso(starts[0])}"
        return f"in {len(starts):,} records from {iso(starts[0])} to {iso(starts[-1])}"

    def _by_day(self, values: Floats, where: Bools, reduce: np.ufunc) -> tuple[Ints, Ints, Floats]:
        """Each day that has such records, how many, and their values reduced."""
        days, firsts, counts = np.unique(self.start_us[where] // DAY_US, return_index=True, return_counts=True)
        return days * DAY_US, counts, reduce.reduceat(values[where], firsts) if len(days) else np.zeros(0)

    def unit(self) -> Iterator[Alert]:
        ring, summary = self.ring, self.summary
        remedy = f'a likely unit error. Check unit = "{ring.unit}"'
        remedy += " and the ring's diameter and wall" if ring.kind == "moments" else ""
        level = np.abs(summary[MEANS[0]]) + np.hypot(summary[MEANS[1]], summary[MEANS[2]])
        everywhere = np.all([self._faulty(gauge) for gauge in range(len(ring.gauges))], axis=0)
        beyond = self._flagged("range") & ~self.usable & (everywhere | (ring.kind == "moments"))
        if beyond.any():
            yield (
                Alert(
                    "unit_suspect",
                    f"stresses beyond {ring.limits.max_stress_mpa:g} MPa, which no steel bears, {self._when(beyond)}: "
                    f"{remedy}, or declare the offsets under calibrations. That time was not counted",
                    since=self._since(beyond),
                )
            )
        elif (high := self.usable & (level + 2 * self.spread > BEYOND_STEEL_MPA)).any():
            yield (
                Alert(
                    "unit_suspect",
                    f"stresses beyond the yield of tower steel ({BEYOND_STEEL_MPA:g} MPa) {self._when(high)}: "
                    f"{remedy}, or declare the offsets under calibrations",
                    since=self._since(high),
                )
            )
        days, counts, liveliest = self._by_day(self.spread, self.alive, np.maximum)
        still = liveliest < NEAR_NOTHING_MPA
        if ring.kind == "moments":  # whose units are only a thousand apart
            still |= (level + 2 * self.spread)[self.alive].max(initial=0.0) < BEYOND_STEEL_MPA / 2000
        still &= (counts >= RECORDS_PER_DAY // 2) | still.all()
        if still.any():
            yield (
                Alert(
                    "unit_suspect",
                    f"stress is near nothing (it varies by {liveliest[still].max():.1g} MPa at most) on {still.sum()} "
                    f"day(s) from {iso(days[still][0])[:10]}: {remedy}. Damage from that time is too low if so",
                    since=iso(days[still][0]),
                )
            )

    def gauges(self) -> Iterator[Alert]:
        lost = np.any([self._flagged(word) for word in LOST], axis=0)
        faulty = np.array([self._faulty(gauge) & lost for gauge in range(len(self.ring.gauges))])
        together = faulty.all(axis=0) & (len(faulty) > 1)
        for gauge, where in enumerate([*(faulty & ~together), together & ~self._flagged("range")]):
            if not where.any():
                continue
            shares = {word: self._flagged(word)[where].mean() for word in LOST}
            reasons = ", ".join(word for word in LOST if shares[word] >= max(shares.values()) / 2)
            gaps = np.count_nonzero(self.coverage[where] < 0.9)
            outcome = (
                "the other gauges carried on" if gaps < where.sum() / 2 else "that time counts as a gap, and is filled"
            )
            subject, remedy = "all channels were", "Check the sensor, its cable and the logger"
            if gauge < len(faulty):
                subject, remedy = f"gauge {self.ring.gauges[gauge]} was", self._doubt(gauge, where) or remedy
            yield Alert(
                "gauge_fault",
                f"{subject} dead or faulty ({reasons}) {self._when(where)}; {outcome}. {remedy}",
                since=self._since(where),
            )

    def _doubt(self, gauge: int, where: Bools) -> str:
        """What to say if the gauge was left out on the word of one other gauge, which may be the faulty one."""
        if self.ring.kind == "direct" and self._flagged("noisy")[where].any():
            return "Check both gauges: beside a dead one, a sound one can pass for noisy"
        where = where & self.usable & (self._flagged("drift") | self._flagged("mismatch"))
        for code in np.unique(self.summary["gauges_used"][where]).astype(np.int64).tolist():
            before = self.ring.layout_of(code | 1 << gauge)
            say = np.abs(before.witness[gauge]) if before and before.used.sum() == 4 else np.zeros(1)
            if say.max() > 0.6 * say.sum():
                return (
                    f"Four gauges cannot tell it for certain from {self.ring.gauges[say.argmax()]} opposite. If that "
                    "is the faulty one, its error was counted as load and the damage is wrong, most likely too high. "
                    "Check both, and remove the faulty one from `gauges`"
                )
        return ""

    def steps(self) -> Iterator[Alert]:
        remedy = "If it was zeroed or replaced, declare the date and offset under calibrations"
        later = np.flatnonzero(self.usable)[1:]
        for gauge, name in enumerate(self.ring.gauges):
            where, between = self._flagged("step") & self._faulty(gauge), later[self.border_gauges == gauge]
            where[between] = True
            if len(between) and self.ring.kind == "direct":
                name = " or ".join(self.ring.gauges)
            if where.any():
                yield Alert(
                    "gauge_step",
                    f"gauge {name} has an undeclared step {self._when(where)}, which was not counted. {remedy}",
                    since=self._since(where),
                )
        where = self._flagged("jump")
        where[later] |= self.borders.lone_jumps() & (self.border_gauges < 0)
        if where.any():
            yield (
                Alert(
                    "gauge_step",
                    f"the level jumps {self._when(where)}. No other gauge can tell whether that is a load or a step "
                    "in the sensor, so it was counted. If a sensor was zeroed, declare that under calibrations",
                    since=self._since(where),
                )
            )

    def swings(self) -> Iterator[Alert]:
        if self.ring.kind != "gauges" or not self.ring.axial or not self.usable.any():
            return
        # A step or a change of gauges moves the axial stress too, and has its own warning.
        borders, axial = self.borders, self.summary[MEANS[0]].copy()
        moves = np.diff(axial[self.usable]) * (borders.judged & (self.border_gauges < 0))
        axial[self.usable] = np.concatenate([[0.0], np.cumsum(moves)])
        reach = np.sqrt(2) * self.summary[DEVIATIONS[0]]
        days, _, highest = self._by_day(axial + reach, self.usable, np.maximum)
        swing = highest - self._by_day(axial - reach, self.usable, np.minimum)[2]
        if (large := swing > self.ring.limits.axial_swing_mpa).any():
            yield (
                Alert(
                    "temperature",
                    f"axial stress swings by up to {swing.max():.0f} MPa on {large.sum()} day(s) from "
                    f"{iso(days[large][0])[:10]}, which is more than a tower's can, and is counted as load. "
                    "Temperature or a gauge's drift is the likely cause: set `temperature`, or axial = false",
                    since=iso(days[large][0]),
                )
            )
            return
        own, bending = self.summary[DEVIATIONS[0]], np.hypot(*(self.summary[key] for key in DEVIATIONS[1:]))
        lively = self.usable & (bending > 4 * self.ring.limits.min_noise_mpa)
        where = lively & (own > np.maximum(AXIAL_SHARE * bending, self.ring.limits.min_noise_mpa))
        if where.sum() > min(lively.sum() / 2, RECORDS_PER_DAY // 2):
            yield (
                Alert(
                    "gauge_gain",
                    f"axial stress varies by {np.median(own[where] / bending[where]):.0%} as much as the bending "
                    f"{self._when(where)}, which a tower's does not. A gauge may be noisy, or have a wrong gain, sign, "
                    "angle or clock, and the damage may be too high or too low. "
                    "Compare the gauges in `beachmark check`",
                    since=self._since(where),
                )
            )

    def drift(self) -> Iterator[Alert]:
        """A drift too slow to show within a record."""
        borders = self.borders
        moves = np.diff(self.summary["mismatch_mpa"][self.usable]) * (borders.judged & (self.border_gauges < 0))
        if len(moves) and (wander := np.ptp(np.cumsum(moves))) > MISMATCH_DRIFT_MPA:
            yield (
                Alert(
                    "gauge_drift",
                    f"the gauges have drifted apart by {wander:.0f} MPa, so one of them drifts or has a wrong gain or "
                    "angle. Check them, and declare new offsets under calibrations; `beachmark zero` estimates them",
                )
            )

    def deafness(self) -> Iterator[Alert]:
        """A sensor that has come loose reads only its own noise. With no witness, that may also be a calm."""
        ring, limits = self.ring, self.ring.limits
        if ring.kind == "gauges":
            return
        judged, outcome = self.alive & (self.coverage > 0.5), "is dead or loose, damage is too low there"
        if ring.kind == "moments":
            less, more = np.sort([self.summary[key] for key in DEVIATIONS[1:]], axis=0)
            still = judged & (less < limits.min_noise_mpa) & (less < more / 10)
            if (where := still & (less < more / 100) | _lasting(still, RECORDS_PER_DAY // 8)).any():
                yield Alert(
                    "gauge_fault",
                    f"one moment is zero or nearly still {self._when(where)}. If its sensor {outcome}",
                    since=self._since(where),
                )
        # White noise changes from one sample to the next by 1.4 times its standard deviation.
        noise = self.spread / np.linalg.norm(ring.whole.weights)
        white = np.abs(self.summary["change_mpa"] - np.sqrt(2) * noise) < 0.15 * noise
        faint = (noise > NEAR_NOTHING_MPA) & (noise < limits.min_noise_mpa)
        if (where := _lasting(judged & white & faint, RECORDS_PER_DAY // 4)).any():
            yield Alert(
                "gauge_fault",
                f"nothing but noise was measured {self._when(where)}. If the sensor {outcome}",
                since=self._since(where),
            )

    def the_rest(self) -> Iterator[Alert]:
        if (where := self._flagged("no_temperature")).any():
            yield Alert(
                "temperature",
                f"no temperature {self._when(where)}, which went uncompensated. Check that the column is in Celsius",
                since=self._since(where),
            )
        if (where := self._flagged(DOUBLED)).any():
            pairs = (
                " and ".join(self.ring.gauges[gauge] for gauge in place) for place in self.ring.places if place[1:]
            )
            yield Alert(
                "gauge_fault",
                f"gauges at one angle ({'; '.join(pairs)}) give different signals {self._when(where)}. The one listed "
                "last was counted. Check their angles and gains, and list a new gauge after the one that it replaces",
                since=self._since(where),
            )
        if (where := self._flagged("aligned")).any():
            yield (
                Alert(
                    "slow_sampling",
                    f"a gauge with samples at other times than the rest was interpolated {self._when(where)}. "
                    "If it has fewer than about 20 to a sway, its peaks are cut and the damage is too low. "
                    "Log all gauges together",
                    since=self._since(where),
                )
            )
        if (where := self._flagged("pulse")).any():
            yield (
                Alert(
                    "gauge_fault",
                    f"a brief pulse stands far out of the signal {self._when(where)}. At so low a rate it may be a "
                    "load or a spike, so it was counted. Look at the raw data: if it is a spike, the damage is "
                    "too high",
                    since=self._since(where),
                )
            )


def _lasting(where: Bools, records: int) -> Bools:
    """The stretches of at least so many records."""
    lasting = np.zeros(len(where), bool)
    for first, last in spans(where):
        lasting[first:last] = last - first >= records
    return lasting
