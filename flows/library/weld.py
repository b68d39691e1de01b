"""One weld's results: what its page of the dashboard shows."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from connectors.settings.farm import load_farm
from connectors.settings.model import named, suggestion
from flows.assessment.status import read_status
from flows.library.frames import alerts_frame, columns_frame
from pipeline.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure

    from connectors.dashboard.views import WeldView


@dataclass(frozen=True)
class Weld:
    """A weld of a farm. Every call gives the results of the assessment that was made last."""

    farm_file: Path
    turbine: str
    id: str

    def __repr__(self) -> str:
        return f"<Weld {self.id!r} of turbine {self.turbine!r}>"

    def summary(self) -> dict[str, Any]:
        """The weld's entry in `beachmark status --json`."""
        return read_status(load_farm(self.farm_file)).by_weld[self.turbine, self.id].to_json()

    def alerts(self) -> "pd.DataFrame":
        """The alerts that are open on the weld or its turbine."""
        return alerts_frame(self._view().summary.alerts)

    def spectrum(self) -> "pd.DataFrame":
        """Cycles by class of stress range, all factors included: measured, over the design life, and on the curve."""
        return self.table("spectrum")

    def table(self, name: str) -> "pd.DataFrame":
        """The numbers behind a figure, as in the page's CSV file of that name."""
        from connectors.dashboard.tables import weld_tables

        tables = weld_tables(view := self._view())
        if name not in tables:
            raise InputError(f"weld {self.id!r} has no table {name!r}. {suggestion(name, list(tables))}")
        if not any(tables[name].values()):
            raise InputError(f"the table {name!r} of weld {self.id!r} is empty. {view.why_empty}")
        return columns_frame(tables[name])

    def plot(self, name: str = "damage") -> "Figure":
        """A figure of the weld's page. An unknown name's error lists the known ones."""
        from connectors.dashboard.pages import weld_parts
        from connectors.dashboard.plots.for_python import plotly_figure

        return plotly_figure(weld_parts(self._view()), name)

    def _view(self) -> "WeldView":
        from flows.assessment.publish import weld_views

        farm = load_farm(self.farm_file)
        turbine = named("turbine", self.turbine, farm.turbines, farm.path)
        weld = named("weld", self.id, turbine.welds, farm.path)
        return weld_views(farm, turbine, read_status(farm))[turbine.welds.index(weld)]
