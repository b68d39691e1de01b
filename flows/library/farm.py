"""A farm to replay and to read results from."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from connectors.settings import farm as settings
from connectors.settings.dates import given_span
from connectors.settings.model import named
from connectors.store.export import table_parts
from flows.assessment.status import read_status
from flows.library.frames import alerts_frame, status_frame, table_frame
from flows.library.weld import Weld
from pipeline.errors import InputError

if TYPE_CHECKING:
    import pandas as pd
    from plotly.graph_objects import Figure


def open_farm(path: str | Path) -> "Farm":
    """Open a farm file, or a folder that holds `farm.toml`. A fault in the file raises InputError."""
    return Farm(settings.load_farm(path).path)


@dataclass(frozen=True)
class Farm:
    """A farm file and its store. Every call reads both anew, so it follows your edits and other processes' work."""

    path: Path

    def __repr__(self) -> str:
        return f"<Farm {str(self.path)!r}>"

    @property
    def name(self) -> str:
        return self._settings().name

    @property
    def turbines(self) -> list[str]:
        """The turbines' ids, in the farm file's order."""
        return [turbine.id for turbine in self._settings().turbines]

    def replay(self, *, workers: int | None = None, dask: str | None = None, prefect: bool = True) -> "pd.DataFrame":
        """Count, accumulate, assess and publish whatever is new or changed, as `beachmark replay`. Gives the status."""
        from flows.jobs.start import replay_job

        if workers is not None and workers < 1:
            raise InputError(f"workers is {workers}; give a whole number from 1, or leave it out to use all cores")
        replay_job(self._settings(), workers, dask, use_prefect=prefect)
        return self.status()

    def assess(self, as_of: str | date | None = None, *, prefect: bool = True) -> "pd.DataFrame":
        """Assess from the store and publish, as `beachmark assess`. Gives the status.

        `as_of` is a date or a time, in UTC unless it has a zone. The default is the end of the data.
        """
        from flows.assessment.farm import assessment_date
        from flows.jobs.start import assess_job

        farm = self._settings()
        assess_job(farm, assessment_date(farm, None if as_of is None else str(as_of)), use_prefect=prefect)
        return self.status()

    def status(self) -> "pd.DataFrame":
        """The latest results: a row for each weld, with the columns of the `assessments` table."""
        return status_frame(read_status(self._settings()))

    def alerts(self) -> "pd.DataFrame":
        """The open alerts, the most urgent first."""
        return alerts_frame(read_status(self._settings()).alerts)

    def table(
        self, name: str, turbine: str | None = None, start: str | date | None = None, end: str | date | None = None
    ) -> "pd.DataFrame":
        """A table of the store, as `beachmark export` prints it, from `start` up to but not including `end`."""
        span = given_span(start, end, ("start", "end"))
        return table_frame(table_parts(self._settings(), name, turbine, *span))

    def weld(self, turbine: str, weld: str) -> Weld:
        """One weld's results, tables and figures."""
        farm = self._settings()
        named("weld", weld, named("turbine", turbine, farm.turbines, farm.path).welds, farm.path)
        return Weld(self.path, turbine, weld)

    def plot(self, name: str, turbine: str | None = None) -> "Figure":
        """A figure of the dashboard's farm page, or of a turbine's page. An unknown name's error lists the known."""
        from connectors.dashboard import pages
        from connectors.dashboard.plots.for_python import plotly_figure
        from flows.assessment.publish import farm_page_parts, weld_views

        farm = self._settings()
        status = read_status(farm)
        if turbine is None:
            return plotly_figure(farm_page_parts(farm, status), name)
        views = weld_views(farm, named("turbine", turbine, farm.turbines, farm.path), status)
        return plotly_figure(pages.turbine_parts(views), name)

    def _settings(self) -> settings.Farm:
        return settings.load_farm(self.path)
