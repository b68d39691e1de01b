"""What a weld takes on when its stress is computed: the model's uncertainty, and the words that say so."""

import math

from connectors.settings.farm import Turbine
from connectors.settings.rings import RingSettings
from connectors.settings.welds import Weld
from connectors.store.computed import sensor_shares
from connectors.store.store import TurbineStore
from pipeline.alerts import Alert

MOST_COV = 0.5  # near the toe, where the moment dies away, its relative error grows without bound


def with_model_error(
    store: TurbineStore, turbine: Turbine, weld: Weld, source: Turbine, lent: Weld, until_us: int
) -> Weld:
    """Give the weld as it is assessed from the weld `lent` of the turbine `source`, which may be its own.

    The model's uncertainty joins `moment_factor_cov`. It is that of the sensors that did the work, so one that has
    failed earns nothing. A `like` turbine whose structure or elevation draws a higher moment gets a factor for it.
    """
    if not lent.is_computed:
        return weld
    # These bring in scipy's linear algebra, which a farm without a structure need not wait for.
    from pipeline.structure.trust import model_cov, safe_factor
    from pipeline.structure.wiener import Sensor

    [spot] = (spot for spot in source.computed_spots if spot.id == lent.ring_id)
    structure = spot.structure.build()
    sensors = [
        Sensor(isinstance(one, RingSettings), one.elevation_m or 0.0, getattr(one, "above_hz", 0.0))
        for one in spot.sensors
    ]
    variance = sum(
        share * model_cov(structure, tuple(sensors[place] for place in places), spot.elevation_m) ** 2
        for places, share in sensor_shares(store, spot, until_us).items()
    )
    cov = round(min(math.hypot(weld.reliability.moment_factor_cov, math.sqrt(variance)), MOST_COV), 3)
    changes: dict[str, object] = {"reliability": weld.reliability.model_copy(update={"moment_factor_cov": cov})}
    if turbine.structure is None or weld.elevation_m is None:
        return weld.model_copy(update=changes | {"elevation_m": spot.elevation_m})
    own = turbine.structure.build(), weld.elevation_m
    factor = 1.0 if own == (structure, spot.elevation_m) else safe_factor(structure, spot.elevation_m, *own)
    return weld.model_copy(update=changes).scaled(max(round(factor, 3), 1.0))


def computed_from(turbine: Turbine, weld: Weld) -> str:
    """Say where a computed weld's stress comes from."""
    place = f"computed at {weld.elevation_m:g} m by the beam model"
    if not turbine.computed_spots:
        return place
    spot = turbine.computed_spots[0]
    rings, count = ", ".join(ring.id for ring in spot.rings), len(spot.accelerometers)
    others = f"and {count} accelerometer{'s' * (count > 1)}" if count else "alone, on the safe side"
    return f"{place} from ring{'s' * (len(spot.rings) > 1)} {rings} {others}"


def lever_arm_alerts(turbine: Turbine, weld: Weld) -> list[Alert]:
    """Say what a stated moment factor misses, on a turbine that is known to stand in water."""
    if turbine.structure is not None:
        in_water = bool(turbine.structure.seabed_m)
    else:
        in_water = turbine.metocean is not None and bool(turbine.metocean.wave_height or turbine.metocean.wave_period)
    if not in_water or weld.moment_factor == weld.section_factor:
        return []
    remedy = "an elevation_m in its place" + ("" if turbine.structure else ", and the turbine a structure")
    text = (
        "a moment factor misses the waves and the inertia below the ring. At the seabed of a simulated monopile the "
        "lever arm read the stress up to 12 % too low, and missed up to 44 % of the damage, so the "
        f"life may be too long. If the weld is under water, give it {remedy}"
    )
    return [Alert("lever_arm", text)]
