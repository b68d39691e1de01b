"""What inspections say of a weld's future."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from pipeline.alerts import Alert
from pipeline.arrays import Floats
from pipeline.reliability.inspection.places import PlaceLife

LONGEST_LIFE_YEARS = 100.0

Status = Literal["ok", "not-needed", "poor-sample", "poor-calibration", "contradictory"]


def _empty() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Outlook:
    """Times are years since commissioning. The curves are empty where no crack had to be sampled.

    Each year's probability is that of the worst place, takes in the inspections before it, and is never zero.
    """

    status: Status
    next_inspection_year: float | None = None
    planned_years: tuple[float, ...] = ()  # to the end of the design life and its extension
    plan_holds: bool = True  # whether the plan keeps the annual probability at its target to that end
    remaining_life_years: float | None = None  # the worst place's; None where sampled cracks have no say in it
    years: Floats = field(default_factory=_empty)
    annual_pf: Floats = field(default_factory=_empty)
    cumulative_pf: Floats = field(default_factory=_empty)  # since the last inspection
    sampling_error: Floats = field(default_factory=_empty)  # the standard error of `annual_pf`, as a share of it
    planned_annual_pf: Floats = field(default_factory=_empty)  # if each planned inspection finds nothing
    planned_cumulative_pf: Floats = field(default_factory=_empty)
    samples: int = 0
    effective_samples: float | None = None
    calibration_factor: float | None = None  # on the growth rate
    calibration_misfit: float | None = None  # root mean square difference of the annual reliability indices
    places: tuple[PlaceLife, ...] = ()  # the weld at large first; none without an S-N life
    alerts: tuple[Alert, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """The alerts' sentences."""
        return tuple(alert.text for alert in self.alerts)
