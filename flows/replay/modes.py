"""The first mode of each record, as the count step and `check` find it among a turbine's sensors."""

from dataclasses import replace
from math import isnan, nan

from connectors.settings.farm import Turbine
from pipeline.counting import Record
from pipeline.frequency.record_mode import Mode, record_mode
from pipeline.signals.samples import Samples


class ModeFinder:
    """Takes a ring's own channels, and the turbine's accelerometers where those show no mode."""

    def __init__(self, turbine: Turbine) -> None:
        assert turbine.strain is not None
        self._rings = {spot.id: spot.build(turbine.strain.unit) for spot in turbine.measured_spots}
        self._accelerometers = [
            (each.build(), [turbine.strain_columns.index(name) for name in each.columns])
            for each in turbine.accelerometers
        ]

    def mode(self, ring_id: str, own: Samples, samples: Samples) -> Mode:
        """`own` holds the ring's channels of one record, and `samples` all of the turbine's."""
        mode = record_mode(own, self._rings[ring_id])
        for ring, rows in self._accelerometers:
            if isnan(mode.frequency_hz):
                mode = record_mode(samples.channels(rows), ring, accelerations=True)
        return mode

    def added(self, record: Record, ring_id: str, own: Samples, samples: Samples) -> Record:
        """Gives the record with its mode among its values. A computed ring has none, and a stored one keeps its own."""
        if ring_id not in self._rings or not isnan(record.values.get("frequency_hz", nan)):
            return record
        return replace(record, values=record.values | self.mode(ring_id, own, samples)._asdict())
