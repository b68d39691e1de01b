"""The factors on a weld's stress and where they came from, as lines of its assumptions."""

from connectors.settings.scf import GirthJoint
from connectors.settings.welds import Weld
from pipeline.fatigue.curves import Curve


def stress_facts(weld: Weld, curve: Curve) -> dict[str, str]:
    thickness_mm = weld.thickness_mm(curve)
    wall = f"a wall of {weld.wall_mm:g} mm"
    if thickness_mm != weld.wall_mm:
        wall = f"an effective thickness of {thickness_mm:.3g} mm (a weld {weld.weld_width_mm:g} mm wide in {wall})"
    return {
        "Factors on the stress": f"SCF {weld.sn_scf:.4g}, thickness {curve.thickness_factor(thickness_mm):.3g} "
        f"for {wall}, moment {weld.moment_factor:g}",
        "Source of the SCF": _source(weld),
    }


def _source(weld: Weld) -> str:
    joint, wall_mm = weld.scf, weld.wall_mm or 0.0
    if not isinstance(joint, GirthJoint):
        return "given in the farm file" if "scf" in weld.model_fields_set else "none is given, so it is taken as 1"
    return (
        f"computed for a girth weld (DNV-RP-C203, 3.3.7.3) between walls of {wall_mm:g} and "
        f"{joint.thick_wall_mm or wall_mm:g} mm, with a misalignment of {joint.misalignment_mm:g} mm and a taper of "
        f"{joint.length_mm(wall_mm, weld.weld_width_mm):.4g} mm. The crack takes {weld.crack_scf:.4g}, which includes "
        "the misalignment that the S-N curve holds already"
    )
