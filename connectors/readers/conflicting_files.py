"""Files that give different signals for the same times, as when one pattern matches two turbines."""

from collections.abc import Sequence

import numpy as np

from pipeline.signals.samples import Samples

_FEWEST_STAMPS = 30  # files that are cut within a coarse stamp may disagree on a few


def conflicting_files(pieces: Sequence[tuple[str, Samples]]) -> set[str]:
    """The names of those that disagree with another. Each piece is held against the earlier one that ends last."""
    found: set[str] = set()
    (name, reaching), *rest = sorted(pieces, key=lambda piece: (piece[1].time_us[0], piece[0]))
    for other, samples in rest:
        if other != name and samples.time_us[0] < reaching.time_us[-1] and _disagree(reaching, samples):
            found |= {name, other}
        if samples.time_us[-1] > reaching.time_us[-1]:
            name, reaching = other, samples
    return found


def _disagree(one: Samples, other: Samples) -> bool:
    """By more than rounding, in most samples of a channel. Zeros are the tail of a file that was cut off."""
    _, here, there = np.intersect1d(one.time_us, other.time_us, return_indices=True)
    for ours, theirs in zip(one.values[:, here], other.values[:, there], strict=True):
        both = np.abs(ours * theirs) > 0
        if both.sum() >= _FEWEST_STAMPS:
            ours, theirs = ours[both], theirs[both]
            if np.median(np.abs(ours - theirs)) > max(0.1 * ours.std(), 1e-4 * np.abs(ours).max()):
                return True
    return False
