"""One weld's assessment from the store: its own strain or its lenders', the checked SCADA, and the data's alerts."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from connectors.settings.audit import lender
from connectors.settings.farm import Farm, Turbine
from connectors.settings.welds import Weld
from connectors.store.checked_conditions import read_checked_conditions
from connectors.store.gauge_faults import gauge_faults
from connectors.store.history import read_history
from connectors.store.quality import data_alerts, file_alerts, stored_false_zero
from connectors.store.store import Store
from flows.assessment.computed import lever_arm_alerts, with_model_error
from flows.assessment.load import Strain, at_worst_angle, lifetime_damage, weld_life
from flows.assessment.weld import assess_weld
from pipeline.alerts import Alert
from pipeline.reliability.assessment import WeldAssessment
from pipeline.reliability.loads.fleet import Agreement
from pipeline.signals.conditions import Conditions
from pipeline.units import to_us


class StoredWelds:
    """Assesses the welds of one turbine, which share their conditions. `fleet` is by the id of a ring."""

    def __init__(self, farm: Farm, turbine: Turbine, as_of_us: int, fleet: Mapping[str, Agreement]) -> None:
        self._farm, self._turbine, self._as_of_us, self._fleet = farm, turbine, as_of_us, fleet
        self._store, self._checked = Store(farm.store), dict[str, tuple[Conditions, list[Alert]]]()

    def assess(self, weld_id: str) -> WeldAssessment:
        turbine, weld, strain, unused = self._worst_lender(weld_id)
        (source, source_weld), as_of_us = lender(self._farm, turbine, weld), self._as_of_us
        store, (conditions, of_scada) = self._store.turbine(source.id), self._conditions(turbine)
        lines = {"Lenders": f"{', '.join(self._turbine.lenders)}; the one that gives the most damage governs"}
        lines = lines if len(self._turbine.lenders) > 1 else {}
        if turbine.like and (agreement := self._fleet.get(source_weld.ring_id)):
            like_cov = agreement.cov(weld.reliability.like_cov)
            weld = weld.model_copy(update={"reliability": weld.reliability.model_copy(update={"like_cov": like_cov})})
            lines["Leave-one-out"] = f"{agreement}, which sets the uncertainty of the borrowed stress to {like_cov:.2g}"
        zero = stored_false_zero(store, source, source_weld.ring_id, as_of_us)
        result = assess_weld(turbine, weld, strain, conditions, as_of_us, zero)

        of_data = data_alerts(store, source, source_weld.ring_id, as_of_us) + self._conditions(source)[1]
        behind = [ring.id for ring in source.computed_spots[0].rings] if source_weld.is_computed else []
        rings = [] if turbine.like else [*behind, weld.ring_id]
        faults = [fault for ring in rings for fault in gauge_faults(store, ring, as_of_us)]
        if turbine.like:
            own = file_alerts(self._store.turbine(turbine.id), turbine) + of_scada
            of_data = own + [replace(alert, text=f"turbine {source.id}: {alert.text}") for alert in of_data]
        of_weld = result.summary.alerts + unused + lever_arm_alerts(turbine, weld)
        alerts = [replace(alert, weld=weld.id) for alert in of_weld] + of_data
        placed = [replace(alert, turbine=turbine.id) for alert in dict.fromkeys(alerts)]
        assumptions = result.detail.assumptions and result.detail.assumptions | lines
        return WeldAssessment(
            replace(result.summary, alerts=placed, computed=weld.is_computed),
            replace(result.detail, faults=faults, assumptions=assumptions),
        )

    def _worst_lender(self, weld_id: str) -> tuple[Turbine, Weld, Strain | None, list[Alert]]:
        """Give the turbine and weld with the one strain that does them the most damage, and say which lent none."""
        cases = []
        for turbine in self._turbine.with_each_lender:
            weld = next(weld for weld in turbine.welds if weld.id == weld_id)
            source, lent = lender(self._farm, turbine, weld)
            weld = with_model_error(self._store.turbine(source.id), turbine, weld, source, lent, self._as_of_us)
            cases.append((turbine, weld, self._strain(turbine, weld)))
        usable = [(turbine, weld, strain) for turbine, weld, strain in cases if strain is not None]
        unused = [
            Alert("extrapolated", f"turbine {turbine.like} has no usable strain to lend")
            for turbine, _, strain in cases
            if usable and strain is None
        ]
        if len(usable) > 1 and to_us(self._turbine.commissioned) < self._as_of_us:
            return *max(usable, key=lambda case: (self._damage(*case), case[0].like)), unused
        return *(usable or cases)[0], unused

    def _damage(self, turbine: Turbine, weld: Weld, strain: Strain) -> float:
        return lifetime_damage(turbine, weld_life(turbine, weld, strain, self._conditions(turbine)[0], self._as_of_us))

    def _strain(self, turbine: Turbine, weld: Weld) -> Strain | None:
        source, source_weld = lender(self._farm, turbine, weld)
        read = partial(read_history, self._store.turbine(source.id), source_weld.id, self._as_of_us)
        if (history := read(round_ring=True)) is None:
            return None
        strain = Strain(source, source_weld, history, self._conditions(source)[0])
        return at_worst_angle(strain, weld, self._as_of_us, lambda angle: read(angle) or history)

    def _conditions(self, turbine: Turbine) -> tuple[Conditions, list[Alert]]:
        if turbine.id not in self._checked:
            store = self._store.turbine(turbine.id)
            self._checked[turbine.id] = read_checked_conditions(store, turbine, self._as_of_us)
        return self._checked[turbine.id]
