"""Where strain is measured: a ring of gauges or moments, or the gauges at one weld."""

from typing import Literal, Self

from pydantic import model_validator

from connectors.settings.former_ids import Formerly
from connectors.settings.model import Name, NotNegative, Number, Positive
from connectors.settings.sensors import SensorSettings
from pipeline.signals.ring import (
    WORST_AMPLIFICATION,
    Ring,
    amplification,
    gauge_response,
    moment_weights,
    same_angles,
    section_modulus_mm3,
    toe_weights,
)

MOMENT_UNITS_NMM = {"Nm": 1e3, "kNm": 1e6, "MNm": 1e9}
MOST_GAUGES = 48  # the store names the gauges in use by the bits of one number


class RingSettings(SensorSettings):
    id: Name
    formerly: Formerly = ()
    elevation_m: Number | None = None
    outer_diameter_mm: Positive
    wall_mm: Positive
    gauge_face: Literal["inner", "outer"] = "inner"
    gauges: dict[str, Number] | None = None
    moments: dict[str, Number] | None = None
    axial: bool = True

    @model_validator(mode="after")
    def _check(self) -> Self:
        if 2 * self.wall_mm > self.outer_diameter_mm:
            raise ValueError("wall_mm is more than half of outer_diameter_mm; give both in millimetres")
        if (self.gauges is None) == (self.moments is None):
            raise ValueError("give either gauges = { G1 = 0, G2 = 120, G3 = 240 } or moments = { My = 0, Mx = 90 }")
        (_check_gauges if self.moments is None else _check_moments)(self.angles)
        self._check_sensors(list(self.angles))
        return self

    @property
    def angles(self) -> dict[str, float]:
        """The angle of each gauge or moment."""
        return self.gauges or self.moments or {}

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of the strain source that this ring needs: its gauges or moments, then temperatures."""
        return self._columns(list(self.angles))

    @property
    def replacements(self) -> list[tuple[str, ...]]:
        """Each set of gauges at one angle. A file needs only one of them."""
        names = list(self.gauges or {})
        places = same_angles(list((self.gauges or {}).values()))
        return [tuple(names[gauge] for gauge in place) for place in places if len(place) > 1]

    def build(self, unit: str) -> Ring:
        names, angles = tuple(self.angles), list(self.angles.values())
        if self.gauges:
            inset = 2 * self.wall_mm / self.outer_diameter_mm if self.gauge_face == "inner" else 0.0
            geometry, unit_mpa = gauge_response(angles, 1 - inset), self._gauge_unit_mpa(unit, f"ring {self.id!r}")
        elif unit in MOMENT_UNITS_NMM:
            geometry = moment_weights(angles)
            unit_mpa = MOMENT_UNITS_NMM[unit] / section_modulus_mm3(self.outer_diameter_mm, self.wall_mm)
        else:
            raise ValueError(
                f"ring {self.id!r} has moments, but the strain's unit is {unit}. "
                "Set the unit to kNm, Nm or MNm, or declare the columns as `gauges`"
            )
        return Ring(
            self.id,
            "gauges" if self.gauges else "moments",
            names,
            geometry,
            unit,
            self._calibration(names, unit_mpa),
            self.temperature.build(names) if self.temperature else None,
            self.axial,
            self.cleaning.build(),
        )


def _check_gauges(gauges: dict[str, float]) -> None:
    if not 3 <= len(gauges) <= MOST_GAUGES:
        raise ValueError(
            f"a ring needs 3 to {MOST_GAUGES} gauges to tell axial stress from bending in two directions, "
            f"not {len(gauges)}. For one or two gauges at a weld, give the weld `gauge` or `gauges` and no ring"
        )
    places, names, angles = same_angles(list(gauges.values())), list(gauges), list(gauges.values())
    if len(places) < 3:
        one, other = next(place for place in places if len(place) > 1)[:2]
        raise ValueError(
            f"gauges {names[one]!r} and {names[other]!r} are at the same angle ({angles[one]:g} and {angles[other]:g} "
            "degrees), so the ring measures under three points. Correct the angle"
        )
    if (factor := amplification(gauge_response([angles[place[0]] for place in places]))) > WORST_AMPLIFICATION:
        raise ValueError(
            f"the gauges lie nearly in a line, on one side of the ring: their errors would grow {factor:.0f} times. "
            "Angles are in degrees, and the gauges must spread over more than a fifth of the circle"
        )


def _check_moments(moments: dict[str, float]) -> None:
    if len(moments) != 2:
        raise ValueError(f"a ring needs two moments, as in {{ My = 0, Mx = 90 }}, not {len(moments)}")
    if amplification(gauge_response(list(moments.values()))[:, 1:]) > WORST_AMPLIFICATION / 2:
        raise ValueError(
            "the two moments are parallel or nearly so, and bending across them is unknown. "
            "Give the angle in degrees at which each pulls, as in { My = 0, Mx = 90 }"
        )


class DirectSettings(SensorSettings):
    """The keys of a weld that has gauges of its own: one, or two with their distances from the toe in mm."""

    gauge: str | None = None
    gauges: dict[str, NotNegative] | None = None

    @model_validator(mode="after")
    def _check_direct(self) -> Self:
        if self.gauge is not None and self.gauges is not None:
            raise ValueError("give either `gauge` or `gauges`, not both")
        if self.gauges is not None:
            _check_distances(self.gauges)
        if self.is_direct:
            self._check_sensors(list(self.distances_mm))
        elif misplaced := sorted(self.model_fields_set & set(SensorSettings.model_fields)):
            raise ValueError(f"`{misplaced[0]}` belongs to the ring, unless the weld has a `gauge` of its own; move it")
        return self

    @property
    def is_direct(self) -> bool:
        return self.gauge is not None or self.gauges is not None

    @property
    def distances_mm(self) -> dict[str, float]:
        return {self.gauge: 0.0} if self.gauge is not None else self.gauges or {}

    def spot(self, id: str) -> "DirectSpot":
        """The weld's gauges, in the part of a ring with one angle."""
        keys = self.model_fields_set & set(DirectSettings.model_fields)
        return DirectSpot.model_construct(id=id, **{key: getattr(self, key) for key in keys})


def _check_distances(gauges: dict[str, float]) -> None:
    if len(gauges) != 2:
        raise ValueError(
            'give two gauges with their distances from the toe in mm, as in { G1 = 8, G2 = 25 }, or gauge = "G1"'
        )
    near, far = sorted(gauges.values())
    if far <= 1.2 * near:
        raise ValueError(
            f"gauges at {near:g} and {far:g} mm are too close together to extrapolate to the toe; "
            "the far one must be more than 1.2 times as far as the near one"
        )


class DirectSpot(DirectSettings):
    id: str

    @property
    def columns(self) -> tuple[str, ...]:
        return self._columns(list(self.distances_mm))

    def build(self, unit: str) -> Ring:
        names = tuple(self.distances_mm)
        return Ring(
            self.id,
            "direct",
            names,
            toe_weights(list(self.distances_mm.values())),
            unit,
            self._calibration(names, self._gauge_unit_mpa(unit, f"weld {self.id!r}")),
            self.temperature.build(names) if self.temperature else None,
            limits=self.cleaning.build(),
        )
