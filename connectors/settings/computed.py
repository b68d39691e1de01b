"""Welds that have an elevation and no gauges: the rings that are computed for them, and what those need."""

from collections.abc import Sequence
from dataclasses import dataclass

from connectors.settings.model import digest
from connectors.settings.rings import RingSettings
from connectors.settings.structure import AccelerometerSettings, StructureSettings
from connectors.settings.welds import Weld
from pipeline.signals.calibration import Calibration
from pipeline.signals.limits import Limits
from pipeline.signals.ring import Ring, moment_weights, section_modulus_mm3


@dataclass(frozen=True)
class ComputedSpot:
    """The stress in the can at one elevation, in the part of a ring. All welds at that elevation share it."""

    id: str
    elevation_m: float
    structure: StructureSettings
    rings: tuple[RingSettings, ...]  # those with an elevation, from the lowest up
    accelerometers: tuple[AccelerometerSettings, ...]

    def __post_init__(self) -> None:
        object.__setattr__(self, "rings", tuple(sorted(self.rings, key=lambda ring: ring.elevation_m or 0.0)))

    @property
    def sensors(self) -> tuple[RingSettings | AccelerometerSettings, ...]:
        return (*self.rings, *self.accelerometers)

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of its rings. An accelerometer alone makes no record."""
        return tuple(dict.fromkeys(column for ring in self.rings for column in ring.columns))

    def digest(self) -> str:
        # An id is no part of what is counted.
        sensors = [sensor.digest(exclude={"id"}) for sensor in self.sensors]
        return digest(self.elevation_m, self.structure.digest(), *sensors)

    def build(self, unit: str) -> Ring:
        """Give a pair of moments that needs no cleaning, since the sensors behind it have had theirs."""
        weights, calibration = moment_weights([0, 90]), Calibration.of(2, 1.0, ())
        return Ring(self.id, "moments", ("0", "90"), weights, "MPa", calibration, limits=Limits(enabled=False))


def on_structure(weld: Weld, structure: StructureSettings | None) -> Weld:
    """Give a weld with an elevation its computed ring, and the can's section where it has none of its own."""
    assert weld.elevation_m is not None
    if structure is None:
        raise ValueError(f"weld {weld.id!r} has an elevation_m, so its stress is computed: add [turbines.structure]")
    if weld.moment_factor != 1:
        raise ValueError(f"weld {weld.id!r}: its elevation_m takes the place of moment_factor; take out one of the two")
    structure.require_on_it(weld.elevation_m, f"weld {weld.id!r}")
    can = structure.build().section_mm(weld.elevation_m)
    diameter, wall = weld.outer_diameter_mm or can[0], weld.wall_mm or can[1]
    if 2 * wall > diameter:
        raise ValueError(f"weld {weld.id!r}: wall_mm is more than half of the diameter; give both in millimetres")
    ring = f"at {weld.elevation_m + 0.0:.10g} m"
    placed = weld.model_copy(update={"ring": ring, "outer_diameter_mm": diameter, "wall_mm": wall})
    return placed.scaled(section_modulus_mm3(*can) / section_modulus_mm3(diameter, wall))


def check_sensors(
    structure: StructureSettings | None,
    rings: Sequence[RingSettings],
    accelerometers: Sequence[AccelerometerSettings],
    computes: bool,
) -> None:
    """Refuse sensors that are not on the structure, and too few of them for a turbine that `computes` a weld."""
    columns = [column for ring in rings for column in ring.columns]
    for column in (column for accelerometer in accelerometers for column in accelerometer.columns):
        if column in columns:
            raise ValueError(f"accelerometers: the column {column!r} belongs to another sensor too; name its own")
        columns.append(column)
    named = [(f"ring {ring.id!r}", ring.elevation_m) for ring in rings]
    named += [(f"accelerometers[{number}]", one.elevation_m) for number, one in enumerate(accelerometers, 1)]
    for name, elevation_m in named:
        if structure is not None and elevation_m is not None:
            structure.require_on_it(elevation_m, name)
        elif computes and name.startswith("accelerometers"):
            raise ValueError(f"{name}: add its elevation_m, which the computed welds need")
    if computes and all(ring.elevation_m is None for ring in rings):
        raise ValueError("a weld with an elevation_m is computed from rings that have one; add elevation_m to a ring")
