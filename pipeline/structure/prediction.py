"""What the sensors would most likely have read beyond the end of their data.

All are predicted together, from the spectra that the filter is made for. So they go on to fit each other, and the
filter gives the best estimate that the data allow right up to a gap.
"""

from functools import lru_cache

import numpy as np
from scipy import fft
from scipy.linalg import solve_triangular

from pipeline.arrays import Floats
from pipeline.structure.algebra import one_thread
from pipeline.structure.shape import Structure
from pipeline.structure.wiener import HZ, REACH, Sensor, sensor_spectra

MEMORY = 150  # cells that a prediction rests on


def continued(structure: Structure, sensors: tuple[Sensor, ...], series: Floats, backwards: bool) -> Floats:
    """Give REACH cells that follow (sensors, 2, cells) of readings, or that come before them."""
    known = series[..., :MEMORY] if backwards else series[..., : -MEMORY - 1 : -1]
    level = known.mean(axis=2, keepdims=True)
    nearest_first = np.ascontiguousarray((known - level).transpose(1, 2, 0)).reshape(2, -1)
    whiten, ahead = _predictor(structure, sensors, backwards)
    size = nearest_first.shape[1]
    news = np.einsum("ij,pj->pi", whiten[:size, :size], nearest_first)
    cells = np.einsum("ij,pj->pi", ahead[:, :size], news).reshape(2, REACH, len(sensors)).transpose(2, 0, 1) + level
    return cells[..., ::-1] if backwards else cells


@lru_cache(maxsize=8)
@one_thread
def _predictor(structure: Structure, sensors: tuple[Sensor, ...], backwards: bool) -> tuple[Floats, Floats]:
    """Give the matrices from known cells to their independent parts, and from those to the cells ahead.

    The nearest cell comes first, so the leading blocks serve where fewer are known.
    """
    spectra = sensor_spectra(structure, sensors)
    for index, sensor in enumerate(sensors):
        spectra[:, index, index] /= np.maximum(sensor.belief(HZ), 0.3) ** 2
    covariance, sense = fft.irfft(spectra, axis=0), -1 if backwards else 1
    known = -np.arange(MEMORY)

    def with_known(cells: np.ndarray) -> Floats:
        blocks = covariance[sense * (cells[:, None] - known)]
        return blocks.transpose(0, 2, 1, 3).reshape(len(cells) * len(sensors), -1)

    factor = np.linalg.cholesky(with_known(known))
    whiten = np.ascontiguousarray(solve_triangular(factor, np.eye(len(factor)), lower=True))
    return whiten, with_known(1 + np.arange(REACH)) @ whiten.T
