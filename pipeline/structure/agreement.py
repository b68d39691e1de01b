"""Whether a sensor fits the ring in one record, by what both read of the first mode.

There a sensor's reading over the ring's is the mode's shape, whichever load drives it and whatever the top mass. An
accelerometer's gain goes into the computed stress nearly one for one, so a small error is taken out, and a sensor with
a large one is not used.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from pipeline.arrays import Bools, Floats
from pipeline.signals.ring import Ring
from pipeline.structure.algebra import one_thread
from pipeline.structure.beam import first_frequency_hz
from pipeline.structure.response import Complexes, Response
from pipeline.structure.shape import Structure
from pipeline.structure.wiener import CELL_S, PRIOR, Sensor, ramp

BAND = (0.87, 1.2)  # of the model's first frequency; the waves, which upset the ratio, lie mostly below it
SOUND_GAIN, SCATTER = 0.98, 0.06  # what sound simulated sensors read, and how far they stray in one record
MOST_OFF = 0.17  # from the sound gain
MOST_TURNED = 0.25  # what a channel may read of the motion across it: about 15 degrees
STILL_MPA = 0.1  # in a mode that moves less, the gauges' noise would be taken for a low gain
FEWEST_CELLS = 200
TAPER_CELLS = 100
BLOCK_CELLS, BURST = 50, 4.0  # a block is noisy if it shakes this many times as much as the ring bears out


@dataclass(frozen=True, eq=False)
class Agreement:
    fits: bool = False  # a sensor that cannot be judged is not used either
    gains: tuple[float, ...] = ()  # what each channel reads over what it should; none where that cannot be told
    faults: tuple[tuple[str, str], ...] = ()  # channel, and a reason of `sensor_use.MISFITS`
    correction: Floats | None = None  # (2, 2), for the two bending rows


def agreement(
    structure: Structure, sensors: tuple[Sensor, Sensor], ring_cells: Floats, cells: Floats, units: float, ring: Ring
) -> Agreement:
    """Judge the second sensor, whose channels are those of `ring`. `units` is the first's unit over the second's."""
    bins, ratio, tilt = _expected(structure, sensors, cells.shape[1])
    both = (ring_cells[0] > 0.999) & (cells[0] > 0.999)
    if not len(bins) or np.count_nonzero(both) < FEWEST_CELLS:
        return Agreement()
    window = _window(both.tobytes())
    series = np.concatenate([own[1:, ::2] + own[1:, 1::2] for own in (ring_cells, cells)])  # half the work
    series -= np.einsum("ij,j->i", series, window / window.sum())[:, None]
    series *= window
    spectra = fft.rfft(series)[:, bins]
    power = (np.abs(spectra[:2]) ** 2).sum(axis=0)
    if not power.any():
        return Agreement()
    # The mode is where the ring is liveliest, which need not be where the model has it.
    weights = np.convolve(np.pad(power * tilt, 2), np.ones(5), "valid")
    weights *= power.sum() / (weights * power).sum()
    names, axes = (
        ((ring.id,) * 2, np.eye(2)) if ring.kind == "gauges" else (ring.gauges, np.linalg.inv(ring.geometry[1:]))
    )
    told, aside = (rows @ spectra[:2] for rows in (axes, axes[:, ::-1] * (-1, 1)))
    read = axes @ spectra[2:] / (units * ratio)
    motion, along, across = (
        (weights * (one.conj() * other).real).sum(axis=1) for one, other in ((told, told), (told, read), (aside, read))
    )
    # A channel that hardly moves is drawn to the gain of both, and that to 1 where neither does.
    common, pull = (along.sum() + STILL_MPA**2) / (motion.sum() + STILL_MPA**2), 0.1 * motion.sum() + STILL_MPA**2
    gains = (along + pull * common) / (motion + pull)
    leeway = min(np.sqrt(len(both) / np.count_nonzero(both)), 2.0)  # a part of a record scatters more
    turned = abs(across.sum()) > leeway * MOST_TURNED * max(abs(common), 1) * (motion.sum() + STILL_MPA**2)
    if turned or np.abs(gains - SOUND_GAIN).max() > leeway * MOST_OFF:
        own = (along + STILL_MPA**2) / (motion + STILL_MPA**2)
        off = np.abs(own - SOUND_GAIN)
        faults = [(name, _fault(gain)) for name, gain, far in zip(names, own, off > MOST_OFF, strict=True) if far]
        if not faults or (turned and own.min() > -0.7):
            faults = [(name, "turned") for name in names]
        return Agreement(False, tuple(own.tolist()), tuple(dict.fromkeys(faults)))
    # A gain within the scatter is left alone, and one that is half as far again is taken out wholly.
    shares = ramp(2 * (np.abs(gains - SOUND_GAIN) / (leeway * SCATTER) - 1))
    correction = np.linalg.solve(axes, (gains**-shares)[:, None] * axes) if shares.any() else None
    return Agreement(True, tuple(gains.tolist()), (), correction)


def noisy_cells(ring_cells: Floats, cells: Floats) -> Bools:
    """Give the cells in and beside the blocks in which a sensor shakes far more than usual, and the ring does not."""
    both = (ring_cells[0] > 0.999) & (cells[0] > 0.999)
    whole = both.reshape(-1, BLOCK_CELLS).all(axis=1)
    noisy = np.zeros(len(whole), bool)
    if whole.any():
        bends = (np.diff(own[1:].reshape(2, -1, BLOCK_CELLS), 2) for own in (ring_cells, cells))
        ring, other = (np.einsum("cbi,cbi->b", own, own)[whole] for own in bends)
        usual_ring, usual = (np.sort(own)[len(own) // 4] for own in (ring, other))
        noisy[whole] = other * usual_ring > BURST**2 * usual * np.maximum(ring, usual_ring)
    return np.repeat(np.convolve(noisy, np.ones(3), "same") > 0, BLOCK_CELLS)


def _fault(gain: float) -> str:
    return "reversed" if gain < -0.3 else "low_gain" if gain < 1 else "high_gain"


@lru_cache(maxsize=32)
@one_thread
def _expected(structure: Structure, sensors: tuple[Sensor, Sensor], cells: int) -> tuple[np.ndarray, Complexes, Floats]:
    """Give the band's bins, the second sensor's reading over the first's, and weights that level the loads' spectra."""
    hz, first_hz = fft.rfftfreq(cells, CELL_S), first_frequency_hz(structure)
    believed = np.minimum(*(sensor.belief(hz) for sensor in sensors)) > 0.5
    bins = np.flatnonzero((hz > BAND[0] * first_hz) & (hz < BAND[1] * first_hz) & believed & (hz < hz[-1] / 2))
    response = Response(structure, hz[bins], PRIOR.damping)
    ring, other = (sensor.reads(response)[0] * sensor.passed(hz[bins]) for sensor in sensors)
    return bins, other / ring, hz[bins] ** 4


@lru_cache(maxsize=8)
def _window(covered: bytes) -> Floats:
    """Give a taper for sums of two cells, scaled so that the squares of the spectrum add up to the variance."""
    pairs = np.frombuffer(covered, bool).reshape(-1, 2).all(axis=1)
    window = ramp(distance_to(~np.pad(pairs, 1))[1:-1] / (TAPER_CELLS / 2)) + 1e-12 * (not pairs.any())
    return window / np.sqrt(2 * len(window) * (window * window).sum())


def distance_to(marked: Bools) -> Floats:
    """Give the number of cells from each to the nearest that is marked."""
    places = np.arange(len(marked), dtype=float)
    before = places - np.maximum.accumulate(np.where(marked, places, -np.inf))
    return np.minimum(before, np.minimum.accumulate(np.where(marked, places, np.inf)[::-1])[::-1] - places)
