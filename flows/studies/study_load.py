"""A study's load, with the words and the time scale that go with it."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from connectors.reports.text import number
from pipeline.fatigue.loading import Loading

if TYPE_CHECKING:
    from connectors.settings.welds import Weld
    from pipeline.fatigue.curves import Curve


@dataclass(frozen=True)
class StudyLoad:
    loading: Loading
    description: str
    cycles_per_year: float | None = None
    warnings: tuple[str, ...] = ()
    weld: "Weld | None" = None  # whose measured spectrum it is; a spectrum has no order
    curve: "Curve | None" = None  # that weld's, at the end of its data

    @property
    def time_axis(self) -> tuple[str, float]:
        """The label of a plot's axis, and the cycles in one of its units."""
        return ("Years", self.cycles_per_year) if self.cycles_per_year else ("Cycles", 1.0)

    def years(self, cycles: float) -> float | None:
        return cycles / self.cycles_per_year if self.cycles_per_year else None

    def duration(self, cycles: float) -> str:
        """Cycles in words, with years where they are known."""
        if np.isinf(cycles):
            return "unlimited"
        years = self.years(cycles)
        return f"{number(cycles)} cycles" + ("" if years is None else f" ({number(years, 3)} years)")
