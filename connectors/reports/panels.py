"""What a study's picture is made of, whichever library draws it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GUIDE = "#555555"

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


def grid(panels: int) -> tuple[int, int]:
    """The rows and columns in which so many panels stand."""
    columns = 2 if panels == 4 else min(panels, 3)
    return math.ceil(panels / columns), columns


def colour_of(series: Series, order: int) -> str:
    """The series' own colour, or that of its place in the panel."""
    return COLOURS[(order if series.colour is None else series.colour) % len(COLOURS)]
