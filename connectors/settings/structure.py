"""A turbine's `structure` and `accelerometers` in the farm file."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from connectors.settings.model import NotNegative, Number, Positive, Settings
from connectors.settings.sensors import CalibrationSettings, CleaningSettings, SensorSettings
from pipeline.signals.ring import WORST_AMPLIFICATION, Ring, amplification, gauge_response, moment_weights
from pipeline.structure.shape import GRAVITY_M_S2, Can, SoilLayer, Structure

ACCELERATION_UNITS_M_S2 = {"m/s2": 1.0, "g": GRAVITY_M_S2, "mg": GRAVITY_M_S2 / 1000}
# Cleaning has its limits in MPa. A tower that sways by 1 m/s2 bends by about this much, so the same limits serve.
MPA_PER_M_S2 = 50.0


def _pair(value: Any) -> Any:
    if isinstance(value, list | tuple) and len(value) != 2:
        raise ValueError("write one number, or two for its start and its end, as in [6000, 3870]")
    return value if isinstance(value, list | tuple) else (value, value)


Elevation = Annotated[Number, Field(ge=-300, le=400)]
PositivePair = Annotated[tuple[Positive, Positive], BeforeValidator(_pair)]


class _Stretch(Settings):
    from_m: Elevation
    to_m: Elevation

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError(f"to_m must be more than from_m, but they are {self.to_m:g} and {self.from_m:g}")
        return self


class CanSettings(_Stretch):
    outer_diameter_mm: PositivePair
    wall_mm: PositivePair

    @model_validator(mode="after")
    def _a_tube(self) -> Self:
        for diameter, wall in zip(self.outer_diameter_mm, self.wall_mm, strict=True):
            if not 1 <= wall <= diameter / 2:
                raise ValueError(f"a wall of {wall:g} in a diameter of {diameter:g}: give both in millimetres")
        return self


class SoilSettings(_Stretch):
    stiffness_mn_m2: Annotated[tuple[NotNegative, NotNegative], BeforeValidator(_pair)]

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.from_m < 0:
            raise ValueError("from_m and to_m of the soil are depths below the seabed, from 0 on, and not elevations")
        if max(self.stiffness_mn_m2) > 1e5:
            raise ValueError("that is stiffer than rock; give stiffness_mn_m2 in MN/m for each metre of pile")
        return self


class PointMass(Settings):
    elevation_m: Elevation
    mass_t: Annotated[Positive, Field(le=5000)]


class StructureSettings(Settings):
    hub_m: Elevation
    top_mass_t: Annotated[NotNegative, Field(le=5000)]
    top_mass_m: Elevation | None = None  # default: the hub's
    top_inertia_kg_m2: NotNegative = 0.0
    seabed_m: Annotated[Elevation, Field(le=0)] | None = None
    density_kg_m3: Annotated[Number, Field(ge=1000, le=30_000)] = 7850.0
    youngs_modulus_mpa: Annotated[Number, Field(ge=1000, le=1e6)] = 210_000.0
    cans: Annotated[tuple[CanSettings, ...], Field(min_length=1, max_length=300)]
    soil: Annotated[tuple[SoilSettings, ...], Field(max_length=200)] = ()
    masses: Annotated[tuple[PointMass, ...], Field(max_length=100)] = ()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        built = self.build()
        for name, stretches in (("cans", self.cans), ("soil", self.soil)):
            for one, next_one in pairwise(sorted(stretches, key=lambda stretch: stretch.from_m)):
                if one.to_m != next_one.from_m:
                    raise ValueError(
                        f"{name}: one ends at {one.to_m:g} m and the next starts at {next_one.from_m:g} m. Let each "
                        "start where the last ends; where two cans overlap, give one with the sum of their walls"
                    )
        foot, top = built.cans[0].from_m, built.top_m
        for key in ("hub_m", "top_mass_m"):
            if not 0 <= getattr(built, key) - top <= (top - foot) / 4:
                raise ValueError(f"{key} must lie at or a little above the top of the cans, which is at {top:g} m")
        if self.seabed_m is None and self.soil:
            raise ValueError("soil needs seabed_m, from which its depths count; for a pile on land write seabed_m = 0")
        if self.seabed_m is not None and not foot <= self.seabed_m < top:
            raise ValueError(f"the cans run from {foot:g} to {top:g} m, and must reach the seabed at {self.seabed_m:g}")
        if self.seabed_m is not None and self.soil:
            embedded_m = self.seabed_m - foot
            if built.soil[-1].to_m < embedded_m - 1e-6:
                raise ValueError(f"soil: the pile goes {embedded_m:g} m into the seabed; give layers down to its toe")
            if not any(layer.from_m < embedded_m and any(layer.stiffness_mn_m2) for layer in built.soil):
                raise ValueError(
                    "soil: no layer holds the pile. Give it a stiffness, or leave it out to clamp the pile"
                )
        for mass in self.masses:
            self.require_on_it(mass.elevation_m, "masses")
        return self

    def require_on_it(self, elevation_m: float, owner: str) -> None:
        """Refuse an elevation at which the beam has no section."""
        built = self.build()
        if not built.foot_m <= elevation_m <= built.top_m:
            clamped = built.cans[0].from_m <= elevation_m < built.foot_m
            remedy = "Without `soil` it is clamped at the seabed: add that" if clamped else "Mend the one or the other"
            raise ValueError(
                f"{owner}: elevation_m = {elevation_m:g} is off the structure, which runs from {built.foot_m:g} to "
                f"{built.top_m:g} m. {remedy}"
            )

    def build(self) -> Structure:
        return Structure(
            tuple(Can(**dict(can)) for can in sorted(self.cans, key=lambda can: can.from_m)),
            self.hub_m,
            self.top_mass_t,
            self.hub_m if self.top_mass_m is None else self.top_mass_m,
            self.top_inertia_kg_m2,
            self.seabed_m,
            tuple(SoilLayer(**dict(layer)) for layer in sorted(self.soil, key=lambda layer: layer.from_m)),
            tuple((mass.elevation_m, mass.mass_t) for mass in self.masses),
            self.density_kg_m3,
            self.youngs_modulus_mpa,
        )


class AccelerometerSettings(Settings):
    """Two level channels that are fixed to the structure, as columns of the strain's files or messages."""

    elevation_m: Elevation | None = None  # a computed weld needs it; the frequency does not
    unit: Literal["m/s2", "g", "mg"]
    channels: dict[str, Number]  # the direction in which each reads positive, in the angles of the rings
    above_hz: Annotated[NotNegative, Field(le=5)] = 0.0
    calibrations: tuple[CalibrationSettings, ...] = ()
    cleaning: CleaningSettings = CleaningSettings()

    @model_validator(mode="after")
    def _two_directions(self) -> Self:
        response = gauge_response(list(self.channels.values()))[:, 1:]
        if len(self.channels) != 2 or amplification(response) > WORST_AMPLIFICATION / 2:
            raise ValueError(
                "give two level channels across each other, each with the direction in degrees in which it reads "
                "positive, as in channels = { ax = 0, ay = 90 }"
            )
        self._sensor._check_sensors(self.columns)
        return self

    @property
    def _sensor(self) -> SensorSettings:
        return SensorSettings.model_construct(calibrations=self.calibrations)

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.channels)

    def build(self) -> Ring:
        """Give the channels as a pair of moments, to be cleaned like one. Its stress is MPA_PER_M_S2 x acceleration."""
        calibration = self._sensor._calibration(self.columns, MPA_PER_M_S2 * ACCELERATION_UNITS_M_S2[self.unit])
        weights, limits = moment_weights(list(self.channels.values())), self.cleaning.build()
        return Ring(" and ".join(self.columns), "moments", self.columns, weights, self.unit, calibration, limits=limits)
