"""A weld's stress concentration factor: a number, or the joint from which it is computed."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Discriminator, Tag

from connectors.settings.geometry import Size
from connectors.settings.model import NotNegative, Positive, Settings
from pipeline.fatigue.girth_joint import BUILT_IN_MISALIGNMENT, LARGEST_WALL_RATIO, girth_scf

_TAPER_SLOPE = 4


class GirthJoint(Settings):
    """Two cans that meet at a girth weld. The weld's own wall is the thinner one's."""

    thick_wall_mm: Size | None = None  # default: the same wall
    misalignment_mm: NotNegative = 0.0
    taper_mm: NotNegative | None = None  # default: 1 in 4, or between equal walls the weld's width

    def check(self, outer_diameter_mm: float | None, wall_mm: float) -> None:
        """Raises ValueError where the formula does not hold for the weld's section."""
        if outer_diameter_mm is None:
            raise ValueError("to compute the scf, add the weld's outer_diameter_mm")
        if outer_diameter_mm < 10 * wall_mm:
            raise ValueError("the scf's formula is for thin tubes, with a diameter of 10 walls or more; give a number")
        if not (self.thick_wall_mm or wall_mm) / wall_mm >= 1 - 1e-9:
            raise ValueError(
                f"scf.thick_wall_mm is less than the weld's wall of {wall_mm:g} mm; give the thinner can's as the "
                "weld's wall_mm, and the thicker one's here"
            )
        if (self.thick_wall_mm or wall_mm) > LARGEST_WALL_RATIO * wall_mm:
            raise ValueError(
                f"scf.thick_wall_mm is over twice the weld's wall of {wall_mm:g} mm, where the formula does not hold; "
                "give the scf as a number from a finite-element model"
            )
        if self.misalignment_mm > wall_mm / 2:
            raise ValueError(f"scf.misalignment_mm is over half the wall of {wall_mm:g} mm; check it, or give a number")
        if (self.taper_mm or 0) > 20 * wall_mm:
            raise ValueError(f"scf.taper_mm is over 20 walls of {wall_mm:g} mm; give the taper's length in mm")

    def length_mm(self, wall_mm: float, weld_width_mm: float | None) -> float:
        """The length over which the walls' middles change places. An unknown one counts as none, which is safe."""
        step_mm = (self.thick_wall_mm or wall_mm) - wall_mm
        default_mm = _TAPER_SLOPE * step_mm if step_mm > 1e-6 else weld_width_mm or 0.0
        return default_mm if self.taper_mm is None else self.taper_mm

    def scf(self, outer_diameter_mm: float, wall_mm: float, weld_width_mm: float | None, for_crack: bool) -> float:
        """An S-N curve holds some misalignment already. A crack's geometry holds none."""
        misalignment_mm = self.misalignment_mm - (0 if for_crack else BUILT_IN_MISALIGNMENT * wall_mm)
        thick_mm, length_mm = self.thick_wall_mm or wall_mm, self.length_mm(wall_mm, weld_width_mm)
        return girth_scf(outer_diameter_mm, wall_mm, thick_mm, misalignment_mm, length_mm)


def _form(value: Any) -> str:
    return "joint" if isinstance(value, Mapping | GirthJoint) else "number"


ScfSetting = Annotated[Annotated[Positive, Tag("number")] | Annotated[GirthJoint, Tag("joint")], Discriminator(_form)]
