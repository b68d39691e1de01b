"""The first mode of one record, from a ring or from accelerometers. It depends on no other record."""

from math import nan
from typing import NamedTuple

import numpy as np

from pipeline.frequency.resonance import first_mode
from pipeline.frequency.sway import side_sway
from pipeline.signals.replaced_gauges import longest_stretch
from pipeline.signals.ring import Ring
from pipeline.signals.samples import Samples

SWAYS_FOR_DAMPING = 50  # with fewer, the record's length sets the peak's width


class Mode(NamedTuple):
    """The side-to-side mode. The names are those of the columns in the table `records`."""

    frequency_hz: float = nan
    damping_ratio: float = nan


def record_mode(samples: Samples, ring: Ring, accelerations: bool = False) -> Mode:
    """Identifies the mode from a ring's channels, or from accelerometers in the form of a ring. NaN if none shows."""
    stretch = longest_stretch(samples, ring)
    if ring.kind == "direct" or not (found := side_sway(stretch.samples, stretch.ring.whole.weights[1:])):
        return Mode()
    sway, step_s = found
    length = -(-len(sway) // 64) * 64  # a length with large prime factors would be slow
    spectrum = np.fft.rfft(sway, length)
    frequency, damping = first_mode(spectrum.real**2 + spectrum.imag**2, accelerations)
    return Mode(frequency / (length * step_s), damping if frequency >= SWAYS_FOR_DAMPING else nan)
