"""The wind's direction: how a ring's load turns with it, and what it may do to the size of the load.

Mai's bins have no direction. But a weld is fixed to the tower, and a campaign's winds may come from other quarters
than a life's. A ring sees every angle from the wind in every record, so what it measured carries over to any direction.
"""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats, Ints

DIRECTIONS = 36  # as many as a ring has angles
UNKNOWN = DIRECTIONS

# What the logarithm of the stress may vary by before anything is measured, as standard deviations. Our judgement.
_BY_SECTOR = 0.05  # wakes and terrain
_BY_FACING = {2: 0.25, 4: 0.06}  # by waves round the compass: a lone gauge is loaded most along the wind
_WITHOUT_DIRECTION = 0.3
_LEAST_SHARE = 1e-3
_WELL_LOADED = 0.5  # of the ring's mean load


def directions_of(direction_deg: Floats) -> Ints:
    """Give the nearest of the directions, of which the first is north, or UNKNOWN."""
    place = np.full(len(direction_deg), UNKNOWN)
    known = np.isfinite(direction_deg)
    place[known] = np.floor(direction_deg[known] * (DIRECTIONS / 360) + 0.5).astype(np.int64) % DIRECTIONS
    return place


def direction_terms(sectors: int, is_ring: bool) -> tuple[Floats, Floats]:
    """Give the terms by which direction may scale the stress, shaped (directions + 1, terms), and each one's prior."""
    turn = np.arange(DIRECTIONS) / DIRECTIONS
    terms = [(column, _BY_SECTOR) for column in np.eye(sectors)[np.floor(turn * sectors + 0.5).astype(int) % sectors].T]
    for waves, prior in () if is_ring else _BY_FACING.items():
        terms += [(wave(2 * np.pi * waves * turn), prior) for wave in (np.cos, np.sin)]
    table = np.zeros((DIRECTIONS + 1, len(terms) + 1))
    table[:-1, :-1], table[-1, -1] = np.transpose([column for column, _ in terms]), 1
    return table, np.array([*(prior for _, prior in terms), _WITHOUT_DIRECTION])


def with_unknown(log_factors: Floats, rose: Floats) -> Floats:
    """Append to the last axis the factor for an unknown direction, which does the rose's damage at a slope of 5."""
    return np.concatenate([log_factors, np.log(np.exp(5 * log_factors) @ rose)[..., None] / 5], axis=-1)


@dataclass(frozen=True)
class Turning:
    """How each bin's load lies round the ring. Both are logarithms of factors on the stress."""

    with_wind: Floats  # (bins, angles, directions + 1): what follows from the angle to the wind
    fixed: Floats  # (bins, angles): what is left, as from waves out of one quarter or a wind of unknown direction


def fit_turning(measured: Floats, expected: Floats, rose: Floats) -> Turning:
    """Learn the turning from sums of range^4, shaped (bins, directions + 1, angles).

    `expected` is (bins, directions + 1): the ring's mean that the bin's rate gives for the same records.
    """
    bins, _, angles = measured.shape
    shares = np.ones((bins, angles, DIRECTIONS))
    if angles == DIRECTIONS:
        each = np.arange(DIRECTIONS)
        from_wind = measured[:, each[:, None], (each[:, None] + each) % angles].sum(axis=1)
        from_wind[from_wind.sum(axis=1) == 0] = from_wind.sum(axis=0) if from_wind.any() else 1
        from_wind = (from_wind / from_wind.mean(axis=1, keepdims=True)).clip(min=_LEAST_SHARE)
        shares = from_wind[:, (each[:, None] - each) % angles]
    with_wind = with_unknown(np.log(shares) / 4, rose)
    turned = np.einsum("bad,bd->ba", np.exp(4 * with_wind), expected).clip(min=1e-300)
    # An angle that the measured winds hardly loaded says little of itself, and takes what the others show.
    trust = np.minimum(turned / (_WELL_LOADED * expected.sum(axis=1, keepdims=True)).clip(min=1e-300), 1)
    ratio = 1 + trust * (measured.sum(axis=1) / turned - 1)
    return Turning(with_wind, np.log(ratio.clip(min=1e-12)) / 4)
