"""What every study gives back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from numpy.typing import ArrayLike

Style = Literal["line", "dashed", "points", "open-points", "bars"]


@dataclass(frozen=True)
class Series:
    label: str  # an empty label stays out of the legend
    x: ArrayLike
    y: ArrayLike
    style: Style = "line"  # for bars, x holds their names
    colour: int | None = None  # series with the same number share a colour; default: the next one


@dataclass(frozen=True)
class MeshField:
    """A mesh of triangles, each coloured by a value from zero up."""

    label: str
    x: ArrayLike
    y: ArrayLike
    triangles: ArrayLike
    values: ArrayLike
    highest: float  # the end of the colour scale, since a stress may be singular


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Labels carry their units."""

    x_label: str
    y_label: str
    series: Sequence[Series]
    title: str = ""
    log_x: bool = False
    log_y: bool = False
    levels: Sequence[tuple[str, float]] = ()  # named horizontal lines, such as a target
    marks: Sequence[tuple[str, float]] = ()  # named vertical lines, such as an inspection
    to_scale: bool = False  # a drawing: both axes in the same unit
    field: MeshField | None = None  # drawn under the series
    window: tuple[float, float, float, float] | None = None  # the part shown: from x, to x, from y, to y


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
