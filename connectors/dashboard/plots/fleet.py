"""The fleet ranked by load, with each gauged turbine as the others predict it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from connectors.dashboard.plots.figure import BLUE, INK, ORANGE, Plot, axis, hatching, label, numbers, points
from pipeline.reliability.assessment import Summary
from pipeline.reliability.loads.fleet import agreements, leave_one_out
from pipeline.reliability.loads.results import LoadSignature

Signatures = Mapping[str, Mapping[str, LoadSignature | None]]  # by turbine and weld

_MOST_NAMED = 60


@dataclass(frozen=True)
class FleetRow:
    turbine: str
    weld: str
    equivalent_range_mpa: float
    extrapolated: str | None
    leave_one_out_error: float | None  # in stress: the others' prediction over the measured, less 1


def fleet_ranking(summaries: Iterable[Summary], signatures: Signatures) -> tuple[list[FleetRow], str]:
    """Rank the welds by load, and say in words how well the gauged turbines predict each other."""
    left_out = leave_one_out((turbine, each) for turbine, welds in signatures.items() for each in welds.values())
    rows = []
    for summary in summaries:
        signature = signatures.get(summary.turbine, {}).get(summary.weld)
        found = left_out.get((summary.turbine, signature.ring)) if signature else None
        if (range_mpa := summary.equivalent_range_mpa) is not None:
            error = found.error if found else None
            rows.append(FleetRow(summary.turbine, summary.weld, range_mpa, summary.extrapolated, error))
    words = " ".join(f"At {ring}, {agreement}." for ring, agreement in agreements(left_out).items())
    return sorted(rows, key=lambda row: -row.equivalent_range_mpa), words


def fleet_plot(rows: Sequence[FleetRow], words: str) -> Plot:
    id, title = "fleet", "The fleet by load"
    if not rows:
        return Plot(id, title, "No weld has a forecast of its load.")
    # Stresses at different welds would rank the sections, and not the loads.
    [(common, _)] = Counter(row.weld for row in rows).most_common(1)
    chosen = {row.turbine: row for row in [*reversed(rows), *(row for row in rows if row.weld == common)]}
    shown = list(enumerate(row for row in rows if chosen[row.turbine] is row))
    data = [
        {
            "type": "bar",
            "name": name,
            "x": [place for place, _ in own],
            "y": numbers([row.equivalent_range_mpa for _, row in own]),
            "width": 0.7,
            "hovertext": [label(f"{row.turbine} {row.weld}") for _, row in own],
            "hovertemplate": "%{hovertext}: %{y:.3g} MPa<extra></extra>",
            "marker": {"color": colour, "pattern": hatching(shape, "white", colour)},
        }
        for name, colour, shape, extrapolated in (("Measured", BLUE, "", False), ("Extrapolated", ORANGE, "/", True))
        if (own := [(place, row) for place, row in shown if bool(row.extrapolated) == extrapolated])
    ]
    known = {row.turbine: row.leave_one_out_error for row in reversed(rows) if row.leave_one_out_error is not None}
    if errors := {place: (row, known[row.turbine]) for place, row in shown if row.turbine in known}:
        ranges = [row.equivalent_range_mpa * (1 + error) for row, error in errors.values()]
        hover = {"text": [f"{error:+.1%}" for _, error in errors.values()], "hovertemplate": "%{text}"}
        data.append(points("Predicted from the others", list(errors), ranges, INK, "diamond", 9, **hover))
    named = shown[:: -(-len(shown) // _MOST_NAMED)]
    names = [label(row.turbine, 12) + f"<br>{label(row.weld, 12)}" * (row.weld != common) for _, row in named]
    ticks = {"tickvals": [place for place, _ in named], "ticktext": names}
    layout = {
        "xaxis": axis("Turbine", range=[-0.7, max(len(shown), 4) - 0.3], showgrid=False, zeroline=False, **ticks),
        "yaxis": axis("Equivalent range (MPa)", rangemode="tozero"),
        "barmode": "overlay",
    }
    text = (
        "The nominal stress range of which ten million cycles equal a coming year, at a slope of 4. It is that of weld "
        f"{common}, or of the one that is named. {words}"
    )
    return Plot(id, title, text.strip(), data, layout, table="fleet")
