"""Whether a ring's zero is one that physics allows, from the means and deviations of its records.

A gauge that is glued on in service reads its bridge's imbalance on top of the stress. Two things are known of the true
stress: the axial part is no more than the dead weight, and in a calm the bending is no more than the nacelle's
overhang. The limits are our own judgement; docs/sensors.md gives the reasons.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Floats
from pipeline.signals.ring import Ring
from pipeline.signals.summary import DEVIATIONS, MEANS
from pipeline.units import RECORDS_PER_DAY

DEAD_WEIGHT_MPA = 25.0
THERMAL_MPA = 10.0  # what the seasons add to a gauge without compensation
OVERHANG_MPA = 15.0
STANDING_AT_A_WELD_MPA = 100.0  # in a jacket, the dead weight bends the members too
STEADIEST_THRUST = 30.0  # its mean over its standard deviation, in the smoothest wind
CALMEST_SHARE = 0.02
SURE_OF_A_LULL = 7 * RECORDS_PER_DAY


@dataclass(frozen=True)
class FalseZero:
    """What a ring reads with no load on it. The dead weight is taken as nothing, which errs towards tension."""

    stress_mpa: tuple[float, float, float]  # axial, and bending at 0 and 90 degrees
    doubt_mpa: float  # how much true stress the calmest records may hold, which was taken for the zero

    def at(self, angles_deg: Floats | float) -> Floats:
        """What to subtract from the nominal stress at these angles."""
        axial, bending_0, bending_90 = self.stress_mpa
        return np.asarray(
            axial + bending_0 * np.cos(np.radians(angles_deg)) + bending_90 * np.sin(np.radians(angles_deg))
        )


def false_zero(summary: Mapping[str, Floats], ring: Ring) -> FalseZero | None:
    """Estimates the false zero of usable records that share one calibration. None where the zero is plausible."""
    means, deviations = (np.column_stack([summary[key] for key in keys]) for keys in (MEANS, DEVIATIONS))
    if not len(means):
        return None
    if ring.kind == "direct":
        (level,), thrust = calm_level(means[:, :1], deviations[:, 0])
        allowed = STANDING_AT_A_WELD_MPA + thrust
        return FalseZero((float(level), 0.0, 0.0), allowed) if abs(level) > allowed else None
    axial = float(np.median(means[:, 0]))
    bending, thrust = calm_level(means[:, 1:], np.hypot(deviations[:, 1], deviations[:, 2]))
    allowed = OVERHANG_MPA + thrust
    if -DEAD_WEIGHT_MPA - THERMAL_MPA <= axial <= THERMAL_MPA and np.hypot(*bending) <= allowed:
        return None
    return FalseZero((axial, float(bending[0]), float(bending[1])), allowed)


def calm_level(means: Floats, deviation: Floats) -> tuple[Floats, float]:
    """The mean stresses of the calmest records, and the most that the thrust can have added to them.

    Thrust fluctuates, so little fluctuation means little thrust. A week holds a lull, and then the records show how
    far their means move. Thrust grows about as the square of its fluctuation, and twice what that leaves for the
    calmest records is allowed.
    """
    calm, lively = np.quantile(deviation, (CALMEST_SHARE, 0.9)).tolist()
    level, thrust = np.median(means[deviation <= calm], axis=0), STEADIEST_THRUST * calm
    if len(means) >= SURE_OF_A_LULL and lively > calm:
        reach = float(np.quantile(np.linalg.norm(means - level, axis=1), 0.99))
        thrust = min(thrust, 2 * reach * calm**2 / (lively**2 - calm**2))
    return level, thrust
