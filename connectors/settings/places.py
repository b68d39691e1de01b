"""Where on its structure a turbine's sensors and welds are, for the drawings."""

from connectors.settings.farm import Turbine
from connectors.settings.welds import Weld


def sensor_places(turbine: Turbine) -> dict[str, list[tuple[str, float]]]:
    """Give the name and elevation of each ring and accelerometer that has one, by kind."""
    rings, accelerometers = (turbine.rings, turbine.accelerometers) if turbine.strain else ((), ())
    places = {
        "Ring": [(ring.id, ring.elevation_m) for ring in rings],
        "Accelerometer": [(", ".join(one.columns), one.elevation_m) for one in accelerometers],
    }
    return {kind: [(name, at) for name, at in named if at is not None] for kind, named in places.items()}


def weld_elevation_m(turbine: Turbine, weld: Weld) -> float | None:
    """Give the weld's own elevation, or that of the ring which it is at."""
    if weld.elevation_m is not None or weld.moment_factor != weld.section_factor:
        return weld.elevation_m
    return next((ring.elevation_m for ring in turbine.rings if ring.id == weld.ring), None)
