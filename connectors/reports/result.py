"""What every study gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from connectors.reports.panels import Panel

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


@dataclass(frozen=True)
class TextTable:
    """Numbers are rounded for reading; None shows as a dash."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | float | None]]
    title: str = ""


@dataclass(frozen=True)
class StudyResult:
    title: str
    values: Mapping[str, Any]  # the JSON; numpy values are fine, and what is not finite becomes null
    facts: Sequence[tuple[str, str]]  # the readable result: a label, and a value with its unit
    panels: Sequence[Panel]
    tables: Sequence[TextTable] = ()
    notes: Sequence[str] = ()  # paragraphs printed as they are, such as settings to paste
    warnings: Sequence[str] = ()

    def __repr__(self) -> str:
        return f"<StudyResult {self.title!r}: {len(self.values)} values, {len(self.warnings)} warnings>"

    def plot(self) -> "Figure":
        """The study's picture, as Plotly's figure."""
        from connectors.reports.plotly_figure import study_figure

        return study_figure(self.title, self.panels, self.warnings)
