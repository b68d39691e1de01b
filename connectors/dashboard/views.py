"""What a weld's page is made from: its assessment, and the little that the farm file adds."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from connectors.dashboard.farm_row import Standing
from connectors.settings.farm import Turbine
from connectors.settings.inspections import InspectionSettings
from connectors.settings.places import sensor_places, weld_elevation_m
from connectors.settings.welds import Weld
from connectors.store.assessments import LifeHistory
from pipeline.frequency.days import Days, Trend
from pipeline.reliability.assessment import Detail, GaugeFault, Summary
from pipeline.structure.shape import Structure
from pipeline.units import YEAR_US, to_us


@dataclass(frozen=True)
class Inspection:
    day: str
    result: str
    resets_crack: bool = False  # a repair, or a size to grow on from


@dataclass(frozen=True)
class WeldView:
    standing: Standing
    detail: Detail
    history: LifeHistory | None
    ring: str
    version: str | None = None  # of the Beachmark that assessed it
    gauge_names: tuple[str, ...] = ()  # none on a turbine that borrows another's
    gauges: dict[str, float] = field(default_factory=dict)  # the angles of those on a ring
    dff: float = 1.0
    inspections: tuple[Inspection, ...] = ()
    note: str = ""  # the turbine's
    has_scada: bool = True
    computed: bool = False
    elevation_m: float | None = None
    structure: Structure | None = None
    sensors: dict[str, list[tuple[str, float]]] = field(default_factory=dict)  # by kind: names and elevations
    frequency: Days = field(default_factory=Days.none)  # the turbine's
    frequency_trend: Trend | None = None

    @property
    def summary(self) -> Summary:
        return self.standing.summary

    @property
    def age_years(self) -> float:
        return self.summary.age_years or 0.0

    @property
    def design_years(self) -> float:
        return self.summary.design_life_years or 0.0

    @property
    def horizon_years(self) -> float:
        """The age up to which plots run: past the design life, and past the remaining life unless that is far off."""
        least = max(self.design_years, self.age_years) + 5
        end = self.age_years + (self.standing.life_years or 0) + 3
        wanted = max(least, end) if end < 2 * least else least
        return min(wanted, self.detail.damage.years[-1]) if self.detail.damage else wanted

    @property
    def why_empty(self) -> str:
        """The reason for a missing part, where the part has none of its own."""
        if self.standing.as_of_us is None:
            return "This weld has not been assessed yet. Run beachmark replay."
        return {
            "no_data": "There is no usable strain for this weld.",
            "no_damage": "The measured strain does no damage on this weld's S-N curve.",
            "not_converged": "The reliability analysis did not converge.",
        }.get(self.summary.reliability.status, "The assessment could not work this out; see the warnings.")

    @property
    def why_no_strain(self) -> str:
        return self.why_empty if self.gauge_names else "This turbine has no gauges of its own."

    @property
    def faults_by_gauge(self) -> dict[str, list[GaugeFault]]:
        """Sound gauges are listed too."""
        faults: dict[str, list[GaugeFault]] = {name: [] for name in self.gauge_names}
        for fault in self.detail.faults:
            faults.setdefault(fault.gauge, []).append(fault)
        return faults

    def days(self, ages_years: Sequence[float]) -> list[str]:
        """The dates at which the weld has these ages."""
        times_us = (self.standing.as_of_us or 0) + (np.asarray(ages_years) - self.age_years) * YEAR_US
        # To the second first: an age's rounding must not turn midnight into the day before.
        return np.round(times_us / 1e6).astype("datetime64[s]").astype("datetime64[D]").astype(str).tolist()

    def day(self, age_years: float) -> str:
        return self.days([age_years])[0]


def weld_view(
    turbine: Turbine, weld: Weld, standing: Standing, detail: Detail, history: LifeHistory | None, version: str | None
) -> WeldView:
    ring = next((ring for ring in turbine.rings if ring.id == weld.ring), None) if turbine.strain else None
    names = list(ring.angles if ring else weld.distances_mm if turbine.strain else ())
    if weld.is_computed and turbine.strain:
        spot = turbine.computed_spots[0]
        names = [name for own in spot.rings for name in own.angles]
        names += [name for own in spot.accelerometers for name in own.columns]
    done = sorted(weld.inspections, key=lambda inspection: inspection.date)
    return WeldView(
        standing,
        detail,
        history,
        ring="computed welds" if weld.is_computed else weld.ring_id,
        version=version,
        gauge_names=tuple(names),
        gauges=dict(ring.gauges or {}) if ring else {},
        dff=weld.dff,
        inspections=tuple(_inspection(each) for each in done if to_us(each.date) <= (standing.as_of_us or 0)),
        note=turbine.note,
        has_scada=turbine.scada is not None,
        computed=weld.is_computed,
        elevation_m=weld_elevation_m(turbine, weld),
        structure=turbine.structure.build() if turbine.structure else None,
        sensors=sensor_places(turbine),
    )


def _inspection(inspection: InspectionSettings) -> Inspection:
    parts = [] if inspection.outcome is None else ["crack found" if inspection.outcome else "nothing found"]
    parts += [
        f"{size:g} mm {way}" for size, way in ((inspection.depth_mm, "deep"), (inspection.length_mm, "long")) if size
    ]
    parts += [f"{inspection.repair} repair"] if inspection.repair else []
    resets_crack = bool(inspection.repair or inspection.depth_mm or inspection.length_mm)
    return Inspection(inspection.date.date().isoformat(), ", ".join(parts).capitalize(), resets_crack)
