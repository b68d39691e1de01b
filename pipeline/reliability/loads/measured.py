"""The measured records, each in its cell and with the factor that its conditions put on the stress."""

from dataclasses import dataclass

import numpy as np

from pipeline.arrays import Bools, Floats, Ints
from pipeline.fatigue.history import RecordHistory
from pipeline.reliability.loads.change_points import BY_WIND, BY_WIND_AND_TURBULENCE, WITHOUT_WIND, Steadiness
from pipeline.reliability.loads.directions import UNKNOWN
from pipeline.reliability.loads.response import Response, Weather
from pipeline.reliability.loads.stops import in_long_stop


@dataclass(frozen=True)
class Measured:
    start_us: Ints
    coverage: Floats
    load: Floats  # the sum of range^4; of a ring, the mean over its angles
    cells: Ints  # the grid's size where the wind is not known
    directions: Ints
    ordinary: Bools  # not of a long stop
    log_factor: Floats  # on the stress, by turbulence and by the sector of the wind
    log_level: Floats  # likewise, by changes of load
    steadiness: Steadiness

    @property
    def exposure(self) -> Floats:
        """How many of its bin's plain records each record is worth, by range^4."""
        return self.coverage * np.exp(4 * (self.log_factor + self.log_level))


def place_records(
    records: RecordHistory, load: Floats, weather: Weather, response: Response, by_wind: bool
) -> Measured:
    """Join the records to the SCADA. Unless `by_wind`, all are of one cell."""
    grid, count = response.grid, len(load)
    _, own, beside = np.intersect1d(records.start_us, weather.start_us, assume_unique=True, return_indices=True)
    cells, directions = np.full(count, grid.size - (not by_wind)), np.full(count, UNKNOWN)
    ordinary, log_factor = np.ones(count, bool), np.zeros(count)
    cells[own], directions[own] = weather.cells[beside], weather.directions[beside]
    ordinary[own] = ~in_long_stop(weather.start_us, grid.states(weather.cells))[beside]
    log_factor[own] = weather.log_roughness[beside] + response.by_direction[directions[own]]
    steadiness = WITHOUT_WIND
    if by_wind:
        share = float(weather.shows_a_wake[beside].mean())
        steadiness = Steadiness(*(share * np.array(BY_WIND_AND_TURBULENCE) + (1 - share) * np.array(BY_WIND)).tolist())
    return Measured(
        records.start_us, records.coverage, load, cells, directions, ordinary, log_factor, np.zeros(count), steadiness
    )
