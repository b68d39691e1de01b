"""A structure as the settings describe it, beside its modes and its stress."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pipeline.structure.beam import beam_of
from pipeline.structure.profile import stress_profile
from pipeline.structure.shape import Structure

_STEEL, _WATER, _SOIL, _LINE, _OTHER = "#8a96a3", "#d6eaf8", "#eadfc8", "#1f5f8b", "#d98200"
_MARKS = {"Weld": ("_", "#d1342f", 1), "Ring": ("s", _LINE, -1), "Accelerometer": ("^", "#00805e", -1)}


def plot_structure(
    path: Path, title: str, structure: Structure, places: Mapping[str, Sequence[tuple[str, float]]]
) -> None:
    """`places` has the names and elevations of each kind in _MARKS."""
    figure = Figure(figsize=(13, 8), layout="constrained")
    drawing, walls, modes, stress = figure.subplots(1, 4, sharey=True, width_ratios=(2.2, 1, 1, 1))
    _draw(drawing, structure, places)
    elevations = [end for can in structure.cans for end in (can.from_m, can.to_m)]
    walls.plot([wall for can in structure.cans for wall in can.wall_mm], elevations, color=_LINE)
    beam = beam_of(structure)
    for mode, (colour, dashes) in enumerate(((_LINE, "-"), (_OTHER, "--"))):
        shape, name = beam.modes.deflection[:, mode], f"{beam.frequencies_hz[mode]:.3f} Hz"
        modes.plot(shape / np.abs(shape).max(), beam.elevation_m, dashes, color=colour, label=name)
    modes.legend(loc="lower right")
    stress.plot(*stress_profile(structure)[::-1], color=_LINE)
    drawing.set(xlabel="m, widened", ylabel="elevation, m")
    walls.set(xlabel="wall, mm", xlim=(0, None))
    modes.set(xlabel="first two modes", xlim=(-1.1, 1.1))
    stress.set(xlabel="nominal stress range in a typical\nwind and sea, over the largest", xlim=(0, 1.05))
    for panel in (drawing, walls, modes, stress):
        panel.grid(alpha=0.3)
        if structure.seabed_m is not None:
            panel.axhspan(structure.seabed_m, 0, color=_WATER, zorder=0)
            panel.axhspan(structure.cans[0].from_m - 3, structure.seabed_m, color=_SOIL, zorder=0)
    drawing.set_ylim(structure.cans[0].from_m - 3, structure.hub_m + 6)
    figure.suptitle(title, parse_math=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(path, dpi=110)


def _draw(panel: Axes, structure: Structure, places: Mapping[str, Sequence[tuple[str, float]]]) -> None:
    for can in structure.cans:
        radii = np.array(can.outer_diameter_mm) / 2000
        panel.fill_betweenx([can.from_m, can.to_m], -radii, radii, facecolor=_STEEL, edgecolor="black", linewidth=0.6)
    widest = max(max(can.outer_diameter_mm) for can in structure.cans) / 2000
    panel.plot(0, structure.top_mass_m, "o", color="black", markersize=11, label=f"{structure.top_mass_t:g} t")
    for kind, named in places.items():
        marker, colour, side = _MARKS[kind]
        for number, (name, elevation) in enumerate(named):
            edge = side * structure.section_mm(elevation)[0] / 2000 * (0.5 if kind == "Accelerometer" else 1)
            panel.plot(edge, elevation, marker, color=colour, ms=9, mew=2, label=None if number else kind)
            shift = {"Weld": 0, "Ring": 6, "Accelerometer": -6}[kind]
            panel.annotate(
                name if len(name) <= 26 else f"{name[:25]}…",
                (1.2 * side * widest, elevation),
                (0, shift),
                textcoords="offset points",
                ha="left" if side > 0 else "right",
                va="center",
                color=colour,
                fontsize=8,
                parse_math=False,
            )
    panel.set_xlim(-4.5 * widest, 4.5 * widest)
    panel.legend(loc="upper right")
