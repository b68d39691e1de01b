"""False jumps of level between one record and the next, from the records' summaries."""

from collections.abc import Mapping

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.signals.ring import Ring
from pipeline.signals.summary import DEVIATIONS, FIRST_STEPS, FIRSTS, LAST_STEPS, LASTS, MEANS, NEXT_CHANGES
from pipeline.units import SECOND_US

TOUCHING_S, ADJACENT_S = 0.25, 2.5
GAP_STEP = 6.0  # times `min_step_mpa`: over a gap, temperature moves the axial stress too
SWAY_RAD_S = np.pi  # half a hertz: a quick sway for a tower
ALIKE = 1.5  # the most by which the vibrations of two records differ, if nothing was set swinging between them


class Borders:
    """What changes from the end of each usable record to the start of the next."""

    def __init__(self, start_us: Ints, summary: Mapping[str, Floats], ring: Ring) -> None:
        self.ring, self.summary = ring, summary
        self.jumps = self._stack(FIRSTS)[1:] - self._stack(LASTS)[:-1]
        self.taken_out = self._stack(LAST_STEPS)[:-1] - self._stack(FIRST_STEPS)[1:]
        self.apart_s = np.diff(start_us) / SECOND_US + summary["first_s"][1:] - summary["last_s"][:-1]
        self.adjacent, self.touching = self.apart_s <= ADJACENT_S, self.apart_s <= TOUCHING_S + 1e-6
        self.jumps -= self._stack(NEXT_CHANGES)[:-1] * self.adjacent[:, None]
        self.same_gauges = np.diff(ring.places_used(summary["gauges_used"])) == 0
        self.stepped = self.taken_out.any(axis=1)
        change, spread = summary["change_mpa"], np.hypot(summary[DEVIATIONS[1]], summary[DEVIATIONS[2]])
        # The change that the load alone may make over each border.
        self.usual = np.where(self.adjacent, _larger(change), np.sqrt(2) * _larger(spread))
        self.judged = self.same_gauges & ~self.stepped & (change[1:] > 0) & (change[:-1] > 0)

    def _stack(self, keys: tuple[str, ...]) -> Floats:
        return np.column_stack([self.summary[key] for key in keys])

    def steps(self) -> tuple[Ints, Floats]:
        """The gauge that has an undeclared step at each border (-1 for none), and what it adds to the stresses."""
        gauges, shifts = np.full(len(self.jumps), -1), np.zeros_like(self.jumps)
        if not self.ring.limits.enabled:
            return gauges, shifts
        if self.ring.kind != "gauges":
            return self._lone_steps()
        limits, codes = self.ring.limits, self.summary["gauges_used"][1:].astype(np.int64)
        mismatch = np.diff(self.summary["mismatch_mpa"])
        for code in np.unique(codes[self.judged]).tolist():
            layout = self.ring.layout_of(code)
            if layout is None:  # counted under other settings
                continue
            # Nearly all borders are too calm to hold a step.
            moved = np.abs(self.jumps[:, 0]) >= limits.min_step_mpa * layout.axial_share
            rows = np.flatnonzero(
                self.judged & (codes == code) & (moved | (np.abs(mismatch) > limits.min_step_mpa / 5))
            )
            jumps, best = self.jumps[rows], np.full(len(rows), np.inf)
            for gauge in np.flatnonzero(layout.witnessed):
                effect = layout.weights[:, gauge]
                if abs(layout.mismatch[gauge]) > 0.2:
                    size = mismatch[rows] / layout.mismatch[gauge]
                    # Unequal gains let a change of the mean bending into the mismatch.
                    turned = np.hypot(*(self.summary[key][rows + 1] - self.summary[key][rows] for key in MEANS[1:]))
                    found = np.abs(size) > np.maximum(limits.min_step_mpa, limits.mismatch_share * turned)
                    misfit = np.linalg.norm((jumps - np.outer(size, effect)) * (5, 1, 1), axis=1)
                else:
                    size = jumps[:, 0] / effect[0]
                    misfit = np.linalg.norm(jumps - np.outer(size, effect), axis=1)
                    found = self._fits_one_gauge(rows, size, misfit, float(np.hypot(*effect[1:])))
                better = found & (misfit < best)
                best[better], gauges[rows[better]] = misfit[better], gauge
                shifts[rows[better]] = np.outer(size[better], effect)
        return gauges, shifts

    def _fits_one_gauge(self, rows: Ints, size: Floats, misfit: Floats, lever: float) -> Bools:
        """Whether the axial stress and the bending jump together, just as a step in this gauge would make them."""
        adjacent, usual, bending = self.adjacent[rows], self.usual[rows], np.abs(size) * lever
        least = np.maximum(self.ring.limits.min_step_mpa * np.where(adjacent, 1, GAP_STEP), 4 * usual)
        allowed = np.where(adjacent, 0.35, 0.5) * bending
        allowed = np.where(self.touching[rows], np.minimum(allowed, 0.05 * bending + 3 * usual), allowed)
        # A lively axial stress jumps from record to record by itself.
        lively = 4 * np.maximum(self.summary[DEVIATIONS[0]][rows], self.summary[DEVIATIONS[0]][rows + 1]) * ~adjacent
        return (np.abs(size) >= least) & (misfit < allowed) & (np.abs(self.jumps[rows, 0]) > lively)

    def lone_jumps(self) -> Bools:
        """Where channels with no witness jump to a new level, by more than their own vibration can in the time."""
        limits = self.ring.limits
        if self.ring.kind == "gauges" or not limits.enabled:
            return np.zeros(len(self.jumps), bool)
        size, spread = np.linalg.norm(self.jumps, axis=1), np.linalg.norm(self._stack(DEVIATIONS), axis=1)
        change = self.usual * np.linalg.norm(self.ring.whole.weights, 2)
        # Samples may be missing at the border, and the tower sways on meanwhile.
        sway = _larger(spread) * np.minimum(SWAY_RAD_S * self.apart_s, 1.0)
        least = np.maximum(limits.min_step_mpa, np.maximum(limits.jump_ratio / 2 * change, 3 * sway))
        lasting = (np.diff(self._stack(MEANS), axis=0) * self.jumps).sum(axis=1) > 0.3 * size**2
        return self.judged & self.adjacent & (size > least) & lasting

    def _lone_steps(self) -> tuple[Ints, Floats]:
        """As within a record, a step is sharp and in one channel, and the vibration goes on as before.

        Of two gauges at a weld only the stress at the toe is kept, so their step is put down to the first.
        """
        change, deviations = self.summary["change_mpa"], self._stack(DEVIATIONS)
        spread, weights = np.linalg.norm(deviations, axis=1), self.ring.whole.weights
        first, last = (np.linalg.norm(self._stack(keys) - self._stack(MEANS), axis=1) for keys in (FIRSTS, LASTS))
        found = self.lone_jumps() & self.touching & (last < 4 * spread)[:-1] & (first < 4 * spread)[1:]
        for vibration in (change, spread):
            found &= _larger(vibration) < ALIKE * np.minimum(vibration[1:], vibration[:-1])
        vibrates = (spread > change) & (deviations[:, weights.any(axis=1)] > 0).all(axis=1)
        found &= vibrates[1:] & vibrates[:-1]
        if self.ring.kind == "direct":
            return np.where(found, 0, -1), self.jumps * found[:, None]
        sizes = self.jumps @ np.linalg.pinv(weights).T
        gauges, smaller = np.abs(sizes).argmax(axis=1), np.abs(sizes).min(axis=1)
        found &= smaller < np.maximum(self.ring.limits.min_jump_mpa, 3 * self.usual)
        own = sizes[np.arange(len(sizes)), gauges] * found
        return np.where(found, gauges, -1), weights.T[gauges] * own[:, None]

    def set_changes(self) -> Floats:
        """What a change of the gauges in use adds. Over a gap, that is known only for one gauge out of four."""
        shifts, whole = self.jumps.copy(), self.ring.whole
        codes, mismatch = self.summary["gauges_used"], self.summary["mismatch_mpa"]
        for gauge in np.flatnonzero(whole.spare).tolist():
            effect = whole.weights[:, gauge]
            full, without = codes == whole.code, codes == whole.code - (1 << gauge)
            lost, back = full[:-1] & without[1:], without[:-1] & full[1:]
            if whole.witnessed[gauge]:
                # One gauge moves the stresses in a fixed proportion. The axial stress shows how far, free of the sway.
                rows = (lost | back) & self.adjacent & ~self.stepped
                shifts[rows] = np.outer(self.jumps[rows, 0] / effect[0], effect)
            if len(whole.used) == 4:
                rows = (lost | back) & ~self.adjacent & ~self.stepped
                sizes = np.where(lost, -mismatch[:-1], mismatch[1:]) / whole.mismatch[gauge]
                shifts[rows] = np.outer(sizes[rows], effect)
        return shifts


def level_shifts(start_us: Ints, summary: Mapping[str, Floats], ring: Ring) -> Floats:
    """For consecutive usable records, what to add to the stresses before each, to bring them to its level.

    Row 0 is zero, and row i depends on records i - 1 and i alone. Sound data gives exactly zero.
    """
    if len(start_us) < 2:
        return np.zeros((len(start_us), 3))
    borders = Borders(start_us, summary, ring)
    jumps, taken_out = borders.jumps, borders.taken_out
    shifts = borders.steps()[1]
    # A step that was taken out may have been undone in the gap.
    lasted = np.linalg.norm(jumps - taken_out, axis=1) < np.linalg.norm(jumps, axis=1)
    lasted |= borders.stepped & borders.adjacent
    shifts[lasted] = taken_out[lasted]
    shifts[~borders.same_gauges] = borders.set_changes()[~borders.same_gauges]
    # What the load can make of a jump stays in it: at a low rate, that is much of a cycle.
    rejoined = borders.stepped & borders.adjacent & (np.linalg.norm(jumps - shifts, axis=1) > 4 * borders.usual)
    shifts[rejoined] = jumps[rejoined]
    shifts[:, 0] *= ring.axial
    return np.vstack([np.zeros(3), shifts])


def _larger(values: Floats) -> Floats:
    return np.maximum(values[1:], values[:-1])
