"""A tower's first mode as the cylinder that sheds vortices, and the stress that its swing causes."""

import numpy as np

from pipeline.signals.ring import section_modulus_mm3
from pipeline.structure.beam import Beam
from pipeline.vortex.shedding import Cylinder


def cylinder_of(beam: Beam, log_decrement: float) -> Cylinder:
    """The part that stands in the wind, with the diameter of its top, where the motion is largest.

    The equivalent mass is the whole mode's, with the nacelle and all below the sea, spread over that part.
    """
    structure = beam.structure
    foot_m = structure.foot_m if structure.seabed_m is None else 0.0
    heights = np.linspace(foot_m, structure.top_m, 401)
    shape = np.interp(heights, beam.elevation_m, beam.modes.deflection[:, 0])  # of a modal mass of 1 kg
    diameter_m, mass_kg_m = structure.section_mm(structure.top_m)[0] / 1000, 1 / float(np.trapezoid(shape**2, heights))
    frequency_hz = float(beam.frequencies_hz[0])
    return Cylinder(structure.top_m - foot_m, diameter_m, frequency_hz, mass_kg_m, log_decrement, shape / shape[-1])


def stress_for_deflection(beam: Beam, elevation_m: float, section_mm: tuple[float, float] | None = None) -> float:
    """The nominal stress in MPa for each metre that the top swings, in the can or in another diameter and wall."""
    moment_nm = float(beam.at(beam.modes.moment[:, 0], elevation_m)) / beam.modes.deflection[-1, 0]
    return abs(float(moment_nm)) * 1000 / section_modulus_mm3(*(section_mm or beam.structure.section_mm(elevation_m)))
