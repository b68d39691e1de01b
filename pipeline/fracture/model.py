"""A crack model: the flaw, and all that decides how it grows and ends."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from pipeline.arrays import Floats
from pipeline.fracture import layout
from pipeline.fracture.failure import FAD, FINAL_DEPTH, TOUGHNESS, Failure
from pipeline.fracture.geometry import Geometry
from pipeline.fracture.law import Law
from pipeline.fracture.law_tables import tabulate_law
from pipeline.fracture.shapes import ShapeTable, tabulate

_SEQUENCES = {
    "wheeler": layout.WHEELER,
    "wheeler-underloads": layout.UNDERLOADS,
    "willenborg": layout.WILLENBORG,
    "closure": layout.CLOSURE,
}
_CRITERIA = {"depth": FINAL_DEPTH, "toughness": TOUGHNESS, "fad": FAD}


@dataclass(frozen=True)
class Retardation:
    """A load-sequence model. An overload leaves a plastic zone of `zone_factor` (K_max / yield)^2."""

    kind: Literal["wheeler", "wheeler-underloads", "willenborg", "closure"]
    zone_factor: float
    exponent: float = 0.0  # Wheeler's
    shutoff_ratio: float = 3.0  # Willenborg's


class Tables(NamedTuple):
    """A model as the kernels take it."""

    constants: Floats
    shapes: Floats
    rates: Floats


@dataclass(frozen=True)
class CrackModel:
    geometry: Geometry
    law: Law
    depth_mm: float
    final_depth_mm: float
    aspect: float = 1.0  # a/c
    keep_aspect: bool = False
    sequence: Retardation | None = None
    failure: Failure = field(default_factory=Failure)
    yield_mpa: float = 355.0
    residual_mpa: float = 0.0  # raises R and K_max during growth
    surface_factor: float = 1.0  # on K at the surface point during growth

    @property
    def shapes(self) -> ShapeTable:
        return tabulate(self.geometry)

    @property
    def grows_in_length(self) -> bool:
        """Whether the length follows the surface point's own K. If not, the aspect stays."""
        return self.geometry.has_length and not self.keep_aspect

    @property
    def sequence_code(self) -> int:
        return _SEQUENCES[self.sequence.kind] if self.sequence else layout.NO_SEQUENCE

    @property
    def outside_note(self) -> str:
        return (
            f"the crack leaves the range of the {self.geometry.name} solution ({self.geometry.valid_range}), "
            "which is extrapolated there"
        )

    @cached_property
    def tables(self) -> Tables:
        sequence = self.sequence or Retardation("wheeler", 0.0)
        rates, lowest_threshold = tabulate_law(self.law, sequence.exponent)
        constants = np.zeros(layout.CONSTANTS)
        constants[: layout.FINAL_MM] = self.shapes.grid
        for index, value in {
            layout.FINAL_MM: self.final_depth_mm,
            layout.FIXED_ASPECT: 0.0 if self.grows_in_length else self.aspect,
            layout.SURFACE_FACTOR: self.surface_factor,
            layout.RESIDUAL: self.residual_mpa,
            layout.LOWEST_THRESHOLD: lowest_threshold,
            layout.USES_RATIO: self.law.uses_ratio,
            layout.P: self.law.asymptotes.p,
            layout.Q: self.law.asymptotes.q,
            layout.LAW_TOUGHNESS: self.law.asymptotes.toughness,
            layout.SMALL_CRACK_MM: self.law.asymptotes.small_crack_mm,
            layout.ZONE: sequence.zone_factor / self.yield_mpa**2,
            layout.SHUTOFF: sequence.shutoff_ratio,
            layout.CRITERION: _CRITERIA[self.failure.criterion],
            layout.K_MAT: self.failure.toughness,
            layout.YIELD: self.yield_mpa,
            layout.TENSILE: self.failure.tensile_mpa,
            layout.SECONDARY: self.failure.residual_mpa,
            layout.EXTREME: self.failure.extreme_mpa,
        }.items():
            constants[index] = value
        return Tables(constants, self.shapes.values, rates)

    def new_crack(self) -> Floats:
        """The state of the initial flaw, with no load behind it."""
        crack = np.zeros(layout.CRACK_SIZE)
        crack[[layout.DEPTH, layout.BASE]] = self.depth_mm
        crack[[layout.DEPTH + 1, layout.BASE + 1]] = self.depth_mm / self.aspect
        return crack
