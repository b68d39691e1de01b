"""What the records of a computed ring say of the sensors behind it."""

import numpy as np

from connectors.settings.computed import ComputedSpot
from connectors.settings.rings import RingSettings
from connectors.store.columns import array, rows_where
from connectors.store.store import TurbineStore
from connectors.store.tables import FAULTS, RECORDS
from pipeline.alerts import Alert
from pipeline.spans import Span
from pipeline.structure.sensor_use import SCALED, misfit_alerts, scaled_alerts, silence_alerts


def computed_alerts(store: TurbineStore, spot: ComputedSpot, span: Span, settings: str) -> list[Alert]:
    """Give the alerts of the records in a span that were counted with these settings."""
    rows = store.read(RECORDS, ["coverage", "gauges_used", "gauges_faulty", "settings"], spot.id, *span)
    rows = rows and rows_where(
        rows, (array(rows, "coverage") > 0) & (np.array(rows["settings"].to_pylist()) == settings)
    )
    if not rows:
        return []
    scaled = array(rows, "gauges_used") >= SCALED
    alerts = list(scaled_alerts(spot.id, array(rows, "start")[scaled]))
    if scaled.all():
        return alerts
    start_us, coverage = (array(rows, name)[~scaled] for name in ("start", "coverage"))
    used, faulty = (array(rows, name)[~scaled].astype(np.int64) for name in ("gauges_used", "gauges_faulty"))
    faults = store.read(FAULTS, ["gauge", "reason"], spot.id, *span) if faulty.any() else None
    named = list(zip(faults["gauge"].to_pylist(), faults["reason"].to_pylist(), strict=True)) if faults else []
    for index, sensor in enumerate(spot.sensors):
        if isinstance(sensor, RingSettings):
            name, own = f"ring {sensor.id}", (sensor.id, *sensor.columns)
        else:
            name, own = f"the accelerometer at {sensor.elevation_m:g} m", sensor.columns
            alerts += silence_alerts(name, start_us, (used | faulty) >> index & 1 == 1)
        of_sensor, is_ring = [fault for fault in named if fault[0] in own], isinstance(sensor, RingSettings)
        alerts += misfit_alerts(name, is_ring, start_us, coverage, faulty >> index & 1 == 1, of_sensor)
    return alerts


def sensor_shares(store: TurbineStore, spot: ComputedSpot, until_us: int) -> dict[tuple[int, ...], float]:
    """Give the share of the damage that each set of sensors has found, by their places in the spot's `sensors`.

    A record that names no ring of today's settings is put down to the lowest alone.
    """
    rows = store.read(RECORDS, ["coverage", "gauges_used", "del_m4_mpa"], spot.id, end_us=until_us)
    shares: dict[tuple[int, ...], float] = {}
    if rows:
        damage, codes = (
            np.nan_to_num(array(rows, "coverage") * array(rows, "del_m4_mpa") ** 4),
            array(rows, "gauges_used"),
        )
        for code in np.unique(codes[damage > 0]).tolist():
            places = tuple(index for index in range(len(spot.sensors)) if int(code) >> index & 1)
            places = places if places and places[0] < len(spot.rings) else (0,)
            shares[places] = shares.get(places, 0.0) + float(damage[codes == code].sum() / damage.sum())
    return shares or {(0,): 1.0}
