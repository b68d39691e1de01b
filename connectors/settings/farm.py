"""The farm file."""

import os
from collections import Counter
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from connectors.settings.alerts import AlertSettings
from connectors.settings.computed import ComputedSpot, check_sensors, on_structure
from connectors.settings.defaults import with_defaults
from connectors.settings.former_ids import Formerly, check_former_ids
from connectors.settings.inspections import check_inspections
from connectors.settings.kafka import KafkaSettings
from connectors.settings.model import (
    Moment,
    Name,
    NotNegative,
    Number,
    Positive,
    Settings,
    digest,
    read_toml,
    suggestion,
    validate,
)
from connectors.settings.reliability import Change, WindSettings
from connectors.settings.rings import DirectSpot, RingSettings
from connectors.settings.sections import beside_ring, borrowing
from connectors.settings.sources import MetoceanSource, ScadaSource, Source, StrainSource
from connectors.settings.structure import AccelerometerSettings, StructureSettings
from connectors.settings.welds import Weld
from pipeline.units import RECORD_US

Spot = RingSettings | DirectSpot | ComputedSpot


class Counting(Settings):
    gate_mpa: NotNegative = 3.0  # closed cycles below it are kept as a summary, not in order
    record_kb: Annotated[Number, Field(ge=10, le=10_000)] = 36.0  # of skeletons; the gate rises to keep within it


def _refuse_misplaced(table: Any, own: type[Settings], homes: dict[str, type[Settings]]) -> Any:
    """A key that another table knows is in the wrong place, and no slip of the pen."""
    for key in table if isinstance(table, dict) else ():
        for heading, home in homes.items():
            if key not in own.model_fields and key in home.model_fields:
                raise ValueError(f"unknown key {key!r}. It belongs to {heading}: move it, or mend its heading.")
    return table


class Turbine(Settings):
    id: Name
    formerly: Formerly = ()
    note: str = ""  # for the dashboard's readers; no result depends on it
    commissioned: Moment
    design_life_years: Annotated[Positive, Field(le=200)] = 25.0
    latitude: Annotated[Number, Field(ge=-90, le=90)] | None = None
    longitude: Annotated[Number, Field(ge=-180, le=180)] | None = None
    like: Name | tuple[Name, ...] | None = None  # for a turbine without gauges: those whose strain stands in
    changes: tuple[Change, ...] = ()
    wind: WindSettings = Field(default_factory=WindSettings)
    counting: Counting = Field(default_factory=Counting)
    strain: StrainSource | None = None
    scada: ScadaSource | None = None
    metocean: MetoceanSource | None = None
    structure: StructureSettings | None = None
    rings: tuple[RingSettings, ...] = ()
    accelerometers: tuple[AccelerometerSettings, ...] = ()
    welds: tuple[Weld, ...]
    _with_each_lender: tuple["Turbine", ...] = PrivateAttr(())

    @model_validator(mode="before")
    @classmethod
    def _keys_in_place(cls, table: Any) -> Any:
        homes: dict[str, type[Settings]] = {
            "[turbines.strain]": StrainSource,
            "[[turbines.rings]]": RingSettings,
            "[[turbines.welds]]": Weld,
            "[turbines.structure]": StructureSettings,
        }
        return _refuse_misplaced(table, cls, homes)

    @field_validator("commissioned")
    @classmethod
    def _of_our_time(cls, day: datetime) -> datetime:
        if not 1970 <= day.year <= 2100:
            raise ValueError(f"the year {day.year} cannot be meant; write the date as 2015-06-01")
        return day

    @field_validator("like", mode="before")
    @classmethod
    def _one_id_or_several(cls, like: Any) -> Any:
        names = list(like) if isinstance(like, list | tuple) else [like]
        if like is not None and not (names and all(isinstance(name, str) and name.strip() for name in names)):
            raise ValueError('name one turbine with gauges, as "T01", or several, as ["T01", "T05"]')
        return names[0] if len(set(names)) == 1 else tuple(dict.fromkeys(names))

    @field_validator("changes")
    @classmethod
    def _in_service(cls, changes: tuple[Change, ...], info: ValidationInfo) -> tuple[Change, ...]:
        for change in changes:
            if change.date < info.data.get("commissioned", change.date):
                raise ValueError(f"the change of {change.date:%Y-%m-%d} is before commissioning; check its date")
        return changes

    @field_validator("welds")
    @classmethod
    def _welds_take_their_section(cls, welds: tuple[Weld, ...], info: ValidationInfo) -> tuple[Weld, ...]:
        if not {"rings", "structure"} <= info.data.keys():  # they are at fault themselves
            return welds
        if not welds:
            raise ValueError("there is no weld to assess; add [[turbines.welds]]")
        rings = {ring.id: ring for ring in info.data["rings"]}
        structure, borrowed = info.data["structure"], bool(info.data.get("like"))
        return tuple(
            on_structure(weld, structure) if weld.is_computed else _with_section(weld, rings, borrowed)
            for weld in welds
        )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.strain is None) == (self.like is None):
            raise ValueError(
                'give either [turbines.strain], or like = "<id of a turbine with gauges>" for a turbine without'
            )
        _refuse_repeats("weld", (weld.id for weld in self.welds))
        check_sensors(self.structure, self.rings, self.accelerometers, computes=bool(self.computed_spots))
        _refuse_repeats("ring or directly measured weld", (spot.id for spot in self.spots))
        check_former_ids("weld", self.welds)
        check_former_ids("ring or weld", (*self.rings, *(weld for weld in self.welds if weld.is_direct)))
        for spot in self.spots:
            assert self.strain is not None
            spot.build(self.strain.unit)
        for weld in self.welds:
            assert weld.wall_mm is not None
            try:
                weld.check_section()
                check_inspections(weld.inspections, self.commissioned, weld.wall_mm)
                if weld.design:
                    weld.design.nominal_mpa(weld.outer_diameter_mm, weld.wall_mm)
            except ValueError as error:
                raise ValueError(f"weld {weld.id!r}: {error}") from None
        return self

    @property
    def lenders(self) -> tuple[str, ...]:
        """The ids of the turbines that this one is `like`."""
        return (self.like,) if isinstance(self.like, str) else self.like or ()

    @property
    def with_each_lender(self) -> tuple["Turbine", ...]:
        """The turbine as it would be were it `like` each of its lenders alone. With one or none, that is itself."""
        return self._with_each_lender or (self,)

    @property
    def spots(self) -> tuple[Spot, ...]:
        """All that is counted."""
        return (*self.measured_spots, *self.computed_spots)

    @property
    def measured_spots(self) -> tuple[RingSettings | DirectSpot, ...]:
        """The rings, and the welds with gauges of their own."""
        direct = (weld.spot(weld.id) for weld in self.welds if weld.is_direct)
        return (*self.rings, *direct) if self.strain else ()

    @property
    def computed_spots(self) -> tuple[ComputedSpot, ...]:
        """A ring for each elevation at which a weld has no gauges."""
        if self.strain is None or self.structure is None:
            return ()
        rings = tuple(ring for ring in self.rings if ring.elevation_m is not None)
        places = {weld.ring_id: weld.elevation_m or 0.0 for weld in self.welds if weld.is_computed}
        return tuple(ComputedSpot(*place, self.structure, rings, self.accelerometers) for place in places.items())

    @property
    def reach_us(self) -> int:
        """How far the strain on each side of a record bears on what is counted for it."""
        return RECORD_US if self.computed_spots else 0

    @property
    def strain_columns(self) -> tuple[str, ...]:
        sensors = (*self.measured_spots, *self.accelerometers) if self.strain else ()
        return tuple(dict.fromkeys(column for sensor in sensors for column in sensor.columns))

    @property
    def sources(self) -> dict[str, Source]:
        """The sources that the turbine has, by kind of data."""
        given = {"scada": self.scada, "metocean": self.metocean, "strain": self.strain}
        return {kind: source for kind, source in given.items() if source is not None}

    def counting_digest(self, spot: Spot) -> str:
        """Changes with the settings that the records of a ring depend on."""
        assert self.strain is not None
        own = spot.digest(exclude={"elevation_m"}) if isinstance(spot, RingSettings) else spot.digest()
        return digest(self.strain.digest(exclude={"files"}), self.counting.digest(), own)

    def columns(self, kind: str) -> tuple[str, ...]:
        """The columns that are read of one kind of data."""
        return self.strain_columns if kind == "strain" else tuple(getattr(self, kind).columns.values())


class Farm(Settings):
    name: str = "Wind farm"
    note: str = ""
    store: Path = Field(Path("store"), validate_default=True)
    dashboard: Path = Field(Path("dashboard"), validate_default=True)
    kafka: KafkaSettings | None = None
    alerts: AlertSettings = Field(default_factory=AlertSettings)
    defaults: dict[str, Any] = Field(default_factory=dict)  # emptied into the turbines before validation
    turbines: tuple[Turbine, ...]
    _path: Path = PrivateAttr(Path("farm.toml"))

    @model_validator(mode="before")
    @classmethod
    def _keys_in_place(cls, table: Any) -> Any:
        return _refuse_misplaced(table, cls, {"[[turbines]] or [defaults]": Turbine})

    @field_validator("store", "dashboard")
    @classmethod
    def _beside_the_file(cls, path: Path, info: ValidationInfo) -> Path:
        return ((info.context or {}).get("folder", Path()) / os.path.expanduser(path)).resolve()  # noqa: PTH111

    @field_validator("turbines")
    @classmethod
    def _borrowed_stress_follows_the_section(cls, turbines: tuple[Turbine, ...]) -> tuple[Turbine, ...]:
        gauged = {turbine.id: turbine for turbine in turbines if turbine.strain}
        return tuple(_with_lenders(turbine, gauged) for turbine in turbines)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.turbines:
            raise ValueError("there is no turbine; add [[turbines]]")
        _refuse_repeats("turbine", (turbine.id for turbine in self.turbines))
        check_former_ids("turbine", self.turbines)
        self._check_muted()
        if self.store.is_relative_to(self.dashboard):
            raise ValueError("the dashboard's folder is served whole, and holds the store; give it a folder of its own")
        return self

    def _check_muted(self) -> None:
        for number, mute in enumerate(self.alerts.muted, 1):
            turbines = [turbine for turbine in self.turbines if mute.turbine in (None, turbine.id)]
            for key, name, known in (
                ("turbine", mute.turbine, [turbine.id for turbine in self.turbines]),
                ("weld", mute.weld, [weld.id for turbine in turbines for weld in turbine.welds]),
            ):
                if name is not None and name not in known:
                    raise ValueError(f"alerts.muted[{number}]: there is no {key} {name!r}. {suggestion(name, known)}")

    @property
    def path(self) -> Path:
        return self._path

    @property
    def folder(self) -> Path:
        return self._path.parent


def load_farm(path: Path | str) -> Farm:
    path = Path(path)
    if path.is_dir():
        path /= "farm.toml"
    farm = validate(Farm, with_defaults(read_toml(path)), path)
    farm._path = path.absolute().parent.resolve() / path.name
    return farm


def _with_lenders(turbine: Turbine, gauged: dict[str, Turbine]) -> Turbine:
    """Give a `like` turbine's welds the factors that carry each lender's stress over to their own sections."""
    each = []
    for name in turbine.lenders:
        if name not in gauged:
            raise ValueError(
                f"{turbine.id} is like {name!r}, which is no turbine with gauges. {suggestion(name, list(gauged))}"
            )
        welds = tuple(borrowing(weld, gauged[name].welds, gauged[name].rings) for weld in turbine.welds)
        each.append(turbine.model_copy(update={"like": name, "welds": welds}))
    if len(each) == 1:
        return each[0]
    turbine._with_each_lender = tuple(each)
    return turbine


def _with_section(weld: Weld, rings: dict[str, RingSettings], borrowed: bool) -> Weld:
    name = weld.ring
    if name is None and not weld.is_direct and len(rings) == 1:
        [name] = rings
    if name in rings:
        section = {key: getattr(weld, key) or getattr(rings[name], key) for key in ("wall_mm", "outer_diameter_mm")}
        weld = weld.model_copy(update={"ring": name, **section})
        return weld if borrowed else beside_ring(weld, rings[name])
    if not weld.is_direct and not borrowed:
        fault = f"there is no ring {name!r}" if name else "name its `ring`, or give it a `gauge` of its own"
        raise ValueError(f"weld {weld.id!r}: {fault}. {suggestion(name or '', list(rings))}")
    if weld.wall_mm is None:
        raise ValueError(f"weld {weld.id!r} has no ring to take its wall from; add wall_mm")
    return weld


def _refuse_repeats(kind: str, ids: Iterable[str]) -> None:
    for name, times in Counter(ids).items():
        if times > 1:
            raise ValueError(f"more than one {kind} has the id {name!r}; give each its own")
