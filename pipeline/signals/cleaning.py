"""The careful path: a record that showed a sign of a fault, taken through each check in turn."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.blocks import NOISY, QUIET, judge_blocks
from pipeline.signals.coverage import hole_us
from pipeline.signals.dropouts import check_again
from pipeline.signals.jumps import FEWEST_SAMPLES, Rule, find_excursions, find_pulse, spans
from pipeline.signals.mismatch import odd_gauge
from pipeline.signals.ring import Layout, Ring
from pipeline.signals.screen import BLOCK, has_jumps, is_held, last_digit
from pipeline.signals.steps import LOWEST_RATE_HZ, find_steps, step_levels
from pipeline.signals.stuck import find_fills, find_flats, find_stray_zeros, find_zeros
from pipeline.units import SECOND_US

REASONS = (
    "",
    "missing",
    "range",
    "zeros",
    "flat",
    "spike",
    "dropout",
    "noisy",
    "drift",
    "mismatch",
    "step",
    "jump",
    "aligned",
    "pulse",
)
SLOWEST_ALIGNED_US = 2 * SECOND_US
QUICKEST_PULSE_S = 1.0  # a pulse that lasts longer, and builds up over several samples, may be a load
STILL_MPA = 0.1  # a flat gauge is sound where its witnesses say that it moves by less


def flat_samples(flat_s: float, interval_us: float) -> int:
    return max(round(flat_s * SECOND_US / interval_us), 10)


def is_coarse(interval_us: float) -> bool:
    return interval_us * LOWEST_RATE_HZ > 1.01 * SECOND_US


class Cleaning:
    """One record's gauges in MPa, with NaN where a value was removed, and the reason for each."""

    @np.errstate(over="ignore", invalid="ignore")  # a broken sensor may write any number
    def __init__(self, time_us: Ints, readings: Floats, thermal: Floats | None, ring: Ring, interval_us: float) -> None:
        self.ring, self.limits, self.time_us, self.interval_us = ring, ring.limits, time_us, interval_us
        self.layout: Layout = ring.whole
        self.gauges = ring.calibration.stress(time_us, readings)
        self.reasons: NDArray[np.int8] = np.zeros(readings.shape, np.int8)
        self._complete: tuple[Ints, Floats] | None = None  # forgotten at each change
        self.steps = np.zeros(readings.shape)  # what was taken off for undeclared steps
        scales = ring.calibration.scales[ring.calibration.period(int(time_us[0]))]
        for gauge, series in enumerate(self.gauges):
            self._remove(gauge, ~np.isfinite(series), "missing")
        if self.limits.enabled:
            self._allow_for_rounding(readings, np.abs(scales))
            self._remove_written_values(readings, np.abs(scales))
        if thermal is not None:
            self.gauges -= thermal * scales[:, None]
        if self.limits.enabled:
            self._remove_excursions()
        self._align()
        self._carry_on()
        if self.limits.enabled:
            self._hear_witnesses()

    def complete(self) -> tuple[Ints, Floats]:
        """The samples at which every gauge in use has a value, and those values; zeros for the other gauges."""
        if self._complete is None:
            used = self.layout.used
            rows = np.flatnonzero(np.isfinite(self.gauges)[used].all(axis=0))
            whole = len(rows) == len(self.time_us) and used.all()
            self._complete = rows, self.gauges if whole else self.gauges.take(rows, axis=1)
            self._complete[1][~used] = 0.0
        return self._complete

    def faults(self) -> list[tuple[int, str, int]]:
        """Gauge, reason and samples."""
        counts = [np.bincount(row[row > 0]).tolist() for row in self.reasons]
        return [(gauge, REASONS[code], n) for gauge, row in enumerate(counts) for code, n in enumerate(row) if n]

    def _remove(self, gauge: int, where: Bools | Ints | slice, reason: str) -> None:
        """A sample keeps the first reason that it was removed for."""
        earlier = self.reasons[gauge, where]
        self.reasons[gauge, where] = np.where(earlier > 0, earlier, REASONS.index(reason))
        self.gauges[gauge, where] = np.nan
        self._complete = None if earlier.size else self._complete

    def _may_jump(self, series: Floats, min_jump: float) -> bool:
        return len(series) > 1 and has_jumps(series[None], min_jump, self.limits.jump_ratio)

    def _known(self, gauge: int) -> Ints:
        return np.flatnonzero(np.isfinite(self.gauges[gauge]))

    def _after_hole(self, rows: Ints) -> Bools:
        time_us = self.time_us[rows]
        return np.diff(time_us, prepend=time_us[:1]) > hole_us(self.interval_us)

    def _allow_for_rounding(self, readings: Floats, scales: Floats) -> None:
        """The flicker of a last digit is neither a jump nor noise, however coarse the digit."""
        limits = self.limits
        digit = min(last_digit(np.array(readings, np.float64, order="C"), scales), limits.min_step_mpa)
        # All gauges may flicker at once, and the axial stress is watched for one gauge's share of a jump.
        digits = 1.1 / self.layout.axial_share if self.layout.axial_share else 2.5
        self.limits = replace(
            limits,
            min_jump_mpa=max(limits.min_jump_mpa, digits * digit),
            min_step_mpa=max(limits.min_step_mpa, digits * digit),
            min_noise_mpa=max(limits.min_noise_mpa, digit),
        )

    def _remove_written_values(self, readings: Floats, scales: Floats) -> None:
        zeros = find_zeros(readings, self.limits.min_jump_mpa / scales)
        for gauge, series in enumerate(readings):
            self._remove(gauge, find_fills(series, self.ring.fill_values), "missing")
            self._remove(gauge, zeros, "zeros")
            self._remove(gauge, _out_of_range(self.gauges[gauge], self.limits.max_stress_mpa), "range")
        self._remove_flats(readings, scales)
        if is_coarse(self.interval_us) and not self.layout.witnessed.any():  # else they show as jumps
            for gauge, series in enumerate(np.where(np.isfinite(self.gauges), readings, np.nan)):
                self._remove(gauge, find_stray_zeros(series, self.limits.min_jump_mpa / scales[gauge]), "dropout")

    def _remove_flats(self, readings: Floats, scales: Floats) -> None:
        limits, enough = self.limits, flat_samples(self.limits.flat_s, self.interval_us)
        known = [self._known(gauge) for gauge in range(len(readings))]
        series = [row[rows] for row, rows in zip(readings, known, strict=True)]
        constant = [len(row) >= enough and row.min() == row.max() for row in series]
        flats = []
        for gauge, rows in enumerate(known):
            # A load that keeps to one plane leaves one moment at zero.
            in_plane = self.ring.kind != "direct" and not self.layout.witnessed[gauge] and not series[gauge].any()
            if constant[gauge] and (all(constant) or not in_plane):
                flats.append((gauge, rows))
            elif is_held(series[gauge], enough) or self._may_jump(series[gauge], limits.min_jump_mpa / scales[gauge]):
                found = find_flats(series[gauge] * scales[gauge], enough, limits.min_jump_mpa, limits.jump_ratio)
                flats += [(gauge, rows[first:last]) for first, last in found]
        for gauge, rows in [flat for flat in flats if not self._on_neutral_axis(*flat)]:
            self._remove(gauge, rows, "flat" if readings[:, rows].any() else "zeros")

    def _on_neutral_axis(self, gauge: int, rows: Ints) -> bool:
        """Whether the other gauges move, and in a way that leaves this one still."""
        others = np.delete(self.gauges.take(rows[:: len(rows) // 1000 | 1], axis=1), gauge, axis=0)
        others = others[:, np.isfinite(others).all(axis=0)]
        changes = np.abs(np.diff(others))
        if not self.layout.witnessed[gauge] or not changes.any():
            return False
        told, still = np.delete(self.layout.witness[gauge], gauge) @ others, 0.02 * others.std(axis=1).max()
        if len(rows) == len(self._known(gauge)):
            last_digit = min(changes[changes > 0].min(), self.limits.min_jump_mpa)
            still = max(still, STILL_MPA, last_digit)
        return bool(told.std() <= still)

    def _rule(self, min_jump: float) -> Rule:
        limits = self.limits
        longest = max(4 * limits.spike_samples, round(limits.dropout_s * SECOND_US / self.interval_us))
        return Rule(min_jump, limits.jump_ratio, limits.spike_samples, longest, is_coarse(self.interval_us))

    def _excursions(self, series: Floats, rows: Ints, min_jump: float) -> list[tuple[Ints, str]]:
        limits = self.limits
        if not self._may_jump(series, min_jump):
            return []
        rate_hz = SECOND_US / self.interval_us
        found = find_excursions(series, self._after_hole(rows), self._rule(min_jump))
        return [
            (rows[first:last], "spike" if last - first <= limits.spike_samples else "dropout")
            for first, last in spans(found)
            if last - first <= QUICKEST_PULSE_S * rate_hz or not self._is_pulse(series, rows, first, last)
        ]

    def _is_pulse(self, series: Floats, rows: Ints, first: int, last: int) -> bool:
        """Whether an excursion builds up over several samples, and in all gauges that should feel a load."""
        pulse = series[max(first - 1, 0) : last + 1]
        if np.abs(np.diff(pulse)).max() >= 0.7 * np.ptp(pulse):
            return False
        if not self.layout.compared:
            return True
        sizes = np.sort(np.abs(np.nan_to_num(self._departures(rows[first:last]))).max(axis=1))
        return bool(sizes[-2] > 0.25 * sizes[-1])

    def _remove_excursions(self) -> None:
        found = []
        for gauge, series in enumerate(self.gauges):
            known = self._known(gauge)
            excursions = self._excursions(series[known], known, self.limits.min_jump_mpa)
            excursions = [(rows, reason) for rows, reason in excursions if not self._is_bending(gauge, rows)]
            found += [(gauge, rows, reason) for rows, reason in self._checked_again(gauge, known, excursions)]
        for gauge, rows, reason in found:
            self._remove(gauge, rows, reason)

    def _checked_again(self, gauge: int, known: Ints, excursions: list[tuple[Ints, str]]) -> list[tuple[Ints, str]]:
        """The excursions, or what must go in their place if the gauge is still torn without them."""
        series, rule = self.gauges[gauge, known], self._rule(self.limits.min_jump_mpa)
        if not self._may_jump(series, rule.min_jump):
            return excursions
        found = np.isin(known, np.concatenate([known[:0], *(rows for rows, _ in excursions)]))
        ticks = (self.time_us[known] - self.time_us[0]) / self.interval_us
        false = check_again(series, ticks, found, rule, self.layout.compared)
        if false is None or self._bends_as_a_whole(gauge, known):
            return excursions
        return [(known[false], "dropout")]

    def _bends_as_a_whole(self, gauge: int, known: Ints) -> bool:
        """Whether the gauge's large changes are all confirmed by the others, and leave the axial stress still."""
        changes = np.diff(self.gauges[:, known])
        if not self.layout.witnessed[gauge] or not np.isfinite(changes).all():
            return False
        return bool(
            np.abs(self.layout.weights[0] @ changes).max() < 0.1 * self.layout.axial_share * np.abs(changes).max()
        )

    def _departures(self, rows: Ints) -> Floats:
        """How far each gauge is, in these samples, from the line between the samples around them."""
        around = [row for row in (rows[0] - 1, rows[-1] + 1) if 0 <= row < len(self.time_us)]
        if not around:
            return self.gauges[:, rows] * np.nan
        share = (rows - around[0]) / max(around[-1] - around[0], 1)
        return self.gauges[:, rows] - self.gauges[:, around[:1]] * (1 - share) - self.gauges[:, around[-1:]] * share

    def _is_bending(self, gauge: int, rows: Ints) -> bool:
        """Whether the other gauges confirm an excursion, which is then real however brief."""
        if not self.layout.witnessed[gauge]:
            return False
        departures, witness = self._departures(rows), self.layout.witness[gauge]
        told = witness[witness != 0] @ departures[witness != 0]
        return bool(np.abs(departures[gauge] - told).max() < 0.3 * np.abs(departures[gauge]).max())

    def _align(self) -> None:
        """Interpolate the gauges that are logged at a slower rate, or at other instants, than the rest."""
        for gauge, series in enumerate(self.gauges):
            missing = self.reasons[gauge] == REASONS.index("missing")
            if not 0.1 * len(series) <= np.count_nonzero(missing) <= len(series) - 3:
                continue
            logged = np.flatnonzero(~missing)
            time_us = self.time_us - self.time_us[0]
            intervals, known = np.diff(time_us[logged]), self._known(gauge)
            own = np.median(intervals)
            skipped = np.diff(logged)[intervals <= 1.5 * own] > 1
            if own > SLOWEST_ALIGNED_US or skipped.mean() < 0.1 or len(known) < 2:
                continue
            rows = np.flatnonzero(missing)
            later = np.searchsorted(known, rows).clip(1, len(known) - 1)
            before, after = time_us[known[later - 1]], time_us[known[later]]
            rows = rows[(before <= time_us[rows]) & (time_us[rows] <= after) & (after - before <= 1.5 * own)]
            series[rows] = np.interp(time_us[rows], time_us[known], series[known])
            self.reasons[gauge, rows] = REASONS.index("aligned")

    def _carry_on(self) -> None:
        """Do without a gauge that is mostly gone, and fill the holes of one from the rest, where the ring can."""
        if not self.layout.spare.any():
            return
        self._complete, known = None, np.isfinite(self.gauges)
        counts = known.sum(axis=1)
        for gauge in np.argsort(counts, kind="stable").tolist():
            rest = self.ring.layout(self.layout.used & (np.arange(len(counts)) != gauge))
            if rest and self.layout.used[gauge] and counts[gauge] < 0.5 * counts.max():
                self.layout = rest
        for gauge in np.flatnonzero(self.layout.spare & (counts < known.shape[1])).tolist():
            if rest := self.ring.layout(self.layout.used & (np.arange(len(counts)) != gauge)):
                told = (self.ring.geometry[gauge] @ rest.weights)[rest.used] @ self.gauges[rest.used]
                _fill_holes(self.gauges[gauge], told, self.limits.min_step_mpa)

    def _hear_witnesses(self) -> None:
        if len(self.complete()[0]) < FEWEST_SAMPLES:
            return
        if self.layout.witnessed.any():
            self._remove_axial_spikes()
        self._remove_steps()
        if self.layout.compared:
            self._remove_blocks()
        if is_coarse(self.interval_us) and not self.layout.witnessed.any():
            self._name_pulses()
        while self.layout.spare.any() and (odd := odd_gauge(self.complete()[1], self.layout, self.ring, self.limits)):
            self._remove(odd[0], slice(None), odd[1])
            earlier = self.layout
            self._carry_on()
            if self.layout is earlier:
                break

    def _remove_axial_spikes(self) -> None:
        """The axial stress is nearly still, so it shows spikes that a gauge's own vibration hides."""
        rows, gauges = self.complete()
        shares = self.layout.weights[0]
        min_jump = self.limits.min_jump_mpa * self.layout.axial_share
        found = []
        for where, reason in self._excursions(shares @ gauges, rows, min_jump):
            departures = np.nan_to_num(self._departures(where)) * shares[:, None]
            axial = departures.sum(axis=0)
            # Unequal gains put a few per cent of a real bending pulse into the axial stress.
            if np.abs(axial).max() >= 0.2 * np.abs(departures).max():
                found.append((int((departures @ axial).argmax()), where, reason))
        for gauge, where, reason in found:
            self._remove(gauge, where, reason)
        if found:
            self._carry_on()

    def _name_pulses(self) -> None:
        """A few coarse samples last as long as a load may, so they are counted."""
        rows, gauges = self.complete()
        pulses = [find_pulse(series, self.limits.spike_samples, self.limits.min_step_mpa) for series in gauges]
        for gauge, pulse in enumerate(pulses):
            self.reasons[gauge, rows[pulse]] = REASONS.index("pulse")

    def _remove_blocks(self) -> None:
        rows, gauges = self.complete()
        if len(rows) < FEWEST_SAMPLES:
            return
        blocks, limits = max(len(rows) // BLOCK, 1), self.limits
        verdicts = np.zeros((len(gauges), blocks), np.int8)
        coarse = is_coarse(self.interval_us) and self.layout.axial_share > 0
        if not judge_blocks(gauges, self.layout.witness, limits.noise_ratio, limits.min_noise_mpa, coarse, verdicts):
            return
        lengths = np.diff(np.arange(blocks + 1) * len(rows) // blocks)
        if coarse:  # the error of interpolation is as white as noise
            verdicts[(verdicts == NOISY) & (self.reasons == REASONS.index("aligned")).any(axis=1)[:, None]] = 0
        # Two gauges that are quiet beside a noisy third are sound.
        verdicts[(verdicts == QUIET) & (verdicts == NOISY).any(axis=0)] = 0
        for gauge, row in enumerate(verdicts):
            for verdict, reason in ((QUIET, "flat"), (NOISY, "noisy")):
                # A fault begins and ends within the blocks beside those that show it.
                spread = np.convolve(row == verdict, np.ones(3))[1:-1] > 0
                self._remove(gauge, rows[np.repeat(spread | (spread.mean() > 0.7), lengths)], reason)
        self._carry_on()

    def _remove_steps(self) -> None:
        rows, gauges = self.complete()
        layout = self.layout
        watched = [(series, 1.0) for series in gauges[layout.used & ~layout.witnessed]]
        watched += [(layout.weights[0] @ gauges, layout.axial_share)] if layout.axial_share else []
        if not any(self._may_jump(series, share * self.limits.min_jump_mpa) for series, share in watched):
            return
        steps = find_steps(gauges, self._after_hole(rows), self.layout, SECOND_US / self.interval_us, self.limits)
        for step in steps:
            self.reasons[step.gauge, rows[step.after]] = REASONS.index("step" if step.certain else "jump")
        for gauge in {step.gauge for step in steps if step.certain}:
            own = [step for step in steps if step.gauge == gauge and step.certain]
            levels = step_levels(own, rows, len(self.time_us))
            self.gauges[gauge] -= levels
            self.steps[gauge], self._complete = levels, None
            for step in own:
                self._remove(gauge, slice(rows[step.before] + 1, rows[step.after]), "step")


def _out_of_range(series: Floats, limit_mpa: float) -> Bools:
    """Values beyond the limit; all values, if the signal itself sweeps beyond it, as it does in a wrong unit."""
    if not max(-np.fmin.reduce(series), np.fmax.reduce(series)) > limit_mpa:
        return np.zeros(len(series), bool)
    size = np.abs(series)
    beyond, within = size > limit_mpa, size <= limit_mpa
    sweeps = np.count_nonzero(within & (size > limit_mpa / 2)) > 0.1 * within.sum() and beyond.mean() > 0.01
    return beyond | within if sweeps or within.sum() < 0.02 * beyond.sum() else beyond


def _fill_holes(series: Floats, told: Floats, min_step_mpa: float) -> None:
    """Fill a gauge's holes with what the others tell, at the gauge's own level on both sides."""
    offsets = series - told
    known = np.flatnonzero(np.isfinite(offsets))
    for first, last in spans(np.isnan(series) & np.isfinite(told)) if len(known) else ():
        place = np.searchsorted(known, first)
        sides = [
            np.median(offsets[side])
            for side in (known[max(place - 15, 0) : place], known[place : place + 15])
            if len(side)
        ]
        # A gauge that comes back at another level has a step, which must stay sharp to be found.
        end = sides[-1] if abs(sides[-1] - sides[0]) < min_step_mpa else sides[0]
        series[first:last] = told[first:last] + np.linspace(sides[0], end, last - first)
