"""What the forecast made of turbulence, direction, changes and stops, in words."""

import numpy as np

from pipeline.alerts import Alert
from pipeline.reliability.loads.change_points import Step
from pipeline.reliability.loads.stops import ORDINARY_DAYS
from pipeline.reliability.loads.turbulence import INPUTS
from pipeline.reliability.quantity_words import duration, percent
from pipeline.reliability.whole_life import WholeLife
from pipeline.units import RECORDS_PER_DAY, RECORDS_PER_YEAR, iso

_ENOUGH_SINCE_CHANGE = 28 * RECORDS_PER_DAY
_FOLLOWED = "The forecast follows the new level, and the past keeps the old one. Find the cause"
_DECLARE = "then add the date to the turbine's `changes`"


def change_alerts(life: WholeLife, lender: str | None) -> list[Alert]:
    """Say which lasting rises nobody has declared, and whether a declared change is still to be measured."""
    bins, whose = life.bins, f"turbine {lender}: " if lender else ""
    alerts = [
        Alert(
            "load_change",
            f"{whose}since about {_day(step)} the stress is {percent(factor - 1)} higher than the same conditions gave "
            f"before. {_FOLLOWED} (control, rotor balance, damping, scour, a gauge or the anemometer), {_DECLARE}",
            since=iso(step.start_us),
        )
        for step, factor in bins.levels.rises
    ]
    alerts += [
        Alert(
            "load_change",
            f"since about {_day(step)} the SCADA shows rougher running in the same wind, by {percent(factor - 1)} of "
            f"the stress. {_FOLLOWED} (a new wake, control, damping or the sensor), {_DECLARE}",
            since=iso(step.start_us),
        )
        for step, factor in life.site.roughness.rises
    ]
    for step in [step for step in bins.levels.steps if step.declared][-1:]:
        since = bins.measured.coverage[bins.measured.start_us >= step.start_us].sum()
        if since < min(_ENOUGH_SINCE_CHANGE, bins.measured.coverage.sum()):
            counted = f"only {duration(since / RECORDS_PER_YEAR)} of" if since else "no"
            text = f"{whose}there is {counted} strain since the change of {_day(step)}, so the forecast is less sure"
            alerts.append(Alert("short_data", text, since=iso(step.start_us)))
    return alerts


def load_assumptions(life: WholeLife, notes: dict[int, str]) -> dict[str, str]:
    """Give the lines for the list of assumptions. `notes` are those of the declared changes, by their time."""
    site, stopped = life.site, (~life.site.ordinary).sum() / RECORDS_PER_YEAR
    steps = [_step(step, "stress", notes) for step in life.bins.levels.steps if step.certainty >= 0.1]
    steps += [_step(step, "roughness", notes) for step in site.roughness.steps if step.certainty >= 0.1]
    assert life.loading.error is not None
    lines = {
        "Turbulence": _inputs(life),
        "Wind direction": _direction(life),
        "Changes of load": "; ".join(steps),
        "Long stops": f"{duration(stopped)} beyond the first {ORDINARY_DAYS} days of a stop, counted once"
        * bool(stopped),
        "Error of the estimate": f"{percent(life.loading.error[-1])} of the estimated stress, as a standard deviation",
    }
    return {label: text for label, text in lines.items() if text}


def _inputs(life: WholeLife) -> str:
    response = life.bins.response
    names = [name for name, has in zip(INPUTS.values(), response.usual.has, strict=True) if has]
    parts = (
        f"{name} to the power {working:.2f} (parked: {parked:.2f})"
        for name, working, parked in zip(names, *response.lasting_powers, strict=True)
    )
    return f"within a bin, the stress follows {' and '.join(parts)}" if names else ""


def _direction(life: WholeLife) -> str:
    bins = life.bins
    if (life.site.weather.directions == len(bins.response.rose)).all():
        return ""
    factors = np.exp(bins.response.by_direction[:-1])
    parts = ["the load turns with the wind, and the worst angle under the long-term rose governs"] * (bins.angles > 1)
    parts += [f"by direction, the stress is {factors.min():.2f} to {factors.max():.2f} times its bin's"] * life.site.own
    return "; ".join(parts)


def _step(step: Step, what: str, notes: dict[int, str]) -> str:
    size = f"{what} x {np.exp(step.size):.2f}"
    if step.declared:
        return f"{_day(step)}, declared{f' ({note})' if (note := notes.get(step.start_us)) else ''}: {size}"
    if step.size < 0:
        return f"{_day(step)}, found: {size}, which earns no life until it is declared"
    return f"{_day(step)}, found: {size}" + f", of which {percent(step.certainty)} is followed" * (step.certainty < 1)


def _day(step: Step) -> str:
    return iso(step.start_us)[:10]
