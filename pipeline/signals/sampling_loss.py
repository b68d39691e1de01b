"""How much damage a logger misses because its samples fall beside the peaks."""

from collections.abc import Mapping

import numpy as np

from pipeline.arrays import Floats
from pipeline.signals.ring import Ring

SLOPE = 4
ACROSS = 0.5  # the sway across the worst direction, as a share of that along it


def share_counted(sways_per_sample: float, means: bool) -> float:
    """The share of the sum of range^4 that is left of a sway, logged as plain samples or as means between them.

    The nearest sample lies up to half an interval from the peak, and so reads sinc(f / rate) of it on average. A mean
    over the interval takes the same factor again.
    """
    return float(np.sinc(sways_per_sample) ** (SLOPE * (2 if means else 1)))


def sways_per_sample(values: Mapping[str, Floats], rate_hz: Floats, ring: Ring) -> float:
    """The frequency of the cycles that do the damage, over the rate, from the statistics of some records.

    A narrow-banded Gaussian sway of x cycles a sample changes by 2 sigma sin(pi x) from sample to sample, and its sum
    of range^4 is 128 x sigma^4 sinc(x)^4 a sample. So change^4 over that sum is pi^4 x^3 / 8, whatever sigma is. Slow
    large cycles lower the result, and rightly, since they are caught.
    """
    change = values["change_mpa"] / _liveliest_share(values["del_angle_deg"], ring)
    ratio = np.sum(change**4) / np.sum(values["del_m4_mpa"] ** 4 / rate_hz)
    return min(float(np.cbrt(8 * ratio / np.pi**4)), 0.5)


def _liveliest_share(angle_deg: Floats, ring: Ring) -> Floats:
    """What the liveliest channel reads of the sway at the worst angle, which may lie between the channels."""
    if ring.kind == "direct":
        return np.full(len(angle_deg), 1 / ring.geometry[0].sum())
    north, east = (ring.geometry[:, 1:] if ring.kind == "gauges" else np.linalg.inv(ring.geometry[1:])).T[:, :, None]
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return np.asarray(np.hypot(north * cos + east * sin, ACROSS * (east * cos - north * sin)).max(axis=0))
