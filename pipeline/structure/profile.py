"""Where along a structure the stress ranges are largest, by its model alone."""

from functools import lru_cache

import numpy as np

from pipeline.arrays import Floats
from pipeline.signals.ring import section_modulus_mm3
from pipeline.structure.algebra import one_thread
from pipeline.structure.response import LoadCase, Response
from pipeline.structure.shape import Structure

TYPICAL = LoadCase(0.7, 2.0, (6.0,), 0.04)
_HZ = np.linspace(0.0, 2.0, 501)


@lru_cache(maxsize=16)
@one_thread
def stress_profile(structure: Structure) -> tuple[Floats, Floats]:
    """Give elevations, and the range of nominal stress at each in a typical wind and sea, over the largest."""
    response, spectra = Response(structure, _HZ, TYPICAL.damping), TYPICAL.spectra(structure, _HZ)
    nodes = response.beam.elevation_m
    elevations = (nodes[1:] + nodes[:-1]) / 2
    ranges = np.array(
        [
            np.sqrt((np.abs(response.moment(elevation)) ** 2 * spectra).sum(axis=0) @ np.sqrt(_HZ))
            / section_modulus_mm3(*structure.section_mm(elevation))
            for elevation in elevations
        ]
    )
    return elevations, ranges / ranges.max()
