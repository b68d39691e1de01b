"""A turbine's conditions as an assessment takes them: after the health check of its SCADA."""

import numpy as np

from connectors.settings.farm import Turbine
from connectors.store.columns import array, rows_where
from connectors.store.conditions import read_conditions
from connectors.store.store import TurbineStore
from connectors.store.tables import RECORDS
from pipeline.alerts import Alert
from pipeline.signals.conditions import Conditions
from pipeline.signals.scada.clock import Activity
from pipeline.signals.scada.health import checked_conditions
from pipeline.signals.summary import DEVIATIONS, MEANS


def read_checked_conditions(store: TurbineStore, turbine: Turbine, until_us: int) -> tuple[Conditions, list[Alert]]:
    """Reads the conditions before that time, without what is doubtful, and gives an alert for each doubt."""
    conditions = read_conditions(store)
    if len(conditions.start_us) and conditions.start_us[-1] >= until_us:
        conditions = conditions.at(conditions.start_us[conditions.start_us < until_us])
    return checked_conditions(conditions, _activity(store, turbine, until_us) if len(conditions.start_us) else None)


def _activity(store: TurbineStore, turbine: Turbine, until_us: int) -> Activity | None:
    """Reads the records of the ring that has the most months of them."""
    if not turbine.measured_spots:
        return None
    spot = max(turbine.measured_spots, key=lambda spot: len(store.periods(RECORDS, spot.id, end_us=until_us)))
    # A ring's axial stress follows the temperature, and a weld's own gauges have no other.
    stresses = slice(1, 3) if spot in turbine.rings else slice(0, 1)
    rows = store.read(RECORDS, ["coverage", *MEANS[stresses], *DEVIATIONS[stresses]], spot.id, end_us=until_us)
    if rows is None or not (rows := rows_where(rows, array(rows, "coverage") > 0)):
        return None
    means, deviations = (np.column_stack([array(rows, key) for key in keys[stresses]]) for keys in (MEANS, DEVIATIONS))
    return Activity.of(array(rows, "start"), means, deviations)
