"""Wind, waves and the turbine's state, brought onto the 10-minute records."""

from dataclasses import dataclass, field, fields

import numpy as np

from pipeline.arrays import Floats, Ints
from pipeline.signals.samples import Samples
from pipeline.units import RECORD_US

# A quantity's key in the settings, and its name in the store.
QUANTITIES = {
    "wind_speed": "wind_speed_m_s",
    "wind_direction": "wind_direction_deg",
    "yaw": "yaw_deg",
    "power": "power_kw",
    "wave_height": "wave_height_m",
    "wave_period": "wave_period_s",
    "wind_speed_sd": "wind_speed_sd_m_s",
    "power_sd": "power_sd_kw",
    "nacelle_acceleration": "nacelle_acceleration_m_s2",
}
# The quantities that measure a scatter, each with the mean about which it is taken, if any.
_SCATTER_ABOUT = {"wind_speed_sd_m_s": "wind_speed_m_s", "power_sd_kw": "power_kw", "nacelle_acceleration_m_s2": None}
LONGEST_HOLD = 18  # records; hindcasts give waves every three hours


def _left_out() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Conditions:
    """The records for which anything is known, in time order. NaN is missing, and so is a scatter that is left out."""

    start_us: Ints
    wind_speed_m_s: Floats
    wind_direction_deg: Floats
    yaw_deg: Floats
    power_kw: Floats
    wave_height_m: Floats
    wave_period_s: Floats
    wind_speed_sd_m_s: Floats = field(default_factory=_left_out)  # the standard deviation within the record
    power_sd_kw: Floats = field(default_factory=_left_out)
    nacelle_acceleration_m_s2: Floats = field(default_factory=_left_out)  # the root mean square

    def __post_init__(self) -> None:
        for name in _SCATTER_ABOUT:
            if not len(getattr(self, name)):
                object.__setattr__(self, name, np.full(len(self.start_us), np.nan))

    def at(self, start_us: Ints) -> "Conditions":
        """The conditions of the given records, missing where nothing is known."""
        names = [each.name for each in fields(self)[1:]]
        return Conditions(start_us, **{name: look_up(self.start_us, getattr(self, name), start_us) for name in names})


def look_up(start_us: Ints, values: Floats, wanted_us: Ints) -> Floats:
    if not len(start_us):
        return np.full(len(wanted_us), np.nan)
    index = np.searchsorted(start_us, wanted_us).clip(max=len(start_us) - 1)
    return np.where(start_us[index] == wanted_us, values[index], np.nan)


def record_means(samples: Samples, names: list[str]) -> tuple[Ints, Ints, dict[str, Floats]]:
    """The records that hold samples, how many each holds, and each quantity's mean.

    Directions average as vectors, and scatters by their squares. A record's variance is that within its rows plus that
    between their means.
    """
    record = samples.time_us // RECORD_US
    firsts = np.flatnonzero(np.diff(record, prepend=record[0] - 1))
    counts = np.diff(firsts, append=len(record))
    rows = dict(zip(names, samples.values, strict=True))

    def mean(values: Floats) -> Floats:
        known = np.add.reduceat(np.isfinite(values), firsts, dtype=np.int64)
        return np.where(known > 0, np.add.reduceat(np.nan_to_num(values), firsts) / known.clip(min=1), np.nan)

    means = {}
    for name, values in rows.items():
        if name.endswith("_deg"):
            vectors = mean(np.exp(1j * np.radians(values)))
            means[name] = np.degrees(np.angle(vectors)).round(9) % 360
        elif name in _SCATTER_ABOUT:
            level = rows.get(_SCATTER_ABOUT[name] or "", np.zeros(len(values)))
            between = mean((level - np.repeat(mean(level), counts)) ** 2)
            means[name] = np.sqrt(mean(values**2) + np.nan_to_num(between))
        else:
            means[name] = mean(values)
    return record[firsts] * RECORD_US, counts, means


def hold(start_us: Ints, values: Floats, backward: bool = False) -> tuple[Ints, Floats]:
    """The known values, with those of a slower series held over the records that each stands for.

    The series' own interval is the median of the nine nearest, so that a gap is not taken for a slow series and
    a change of interval is followed. `backward` is for series stamped at the end of their interval.
    """
    known = np.isfinite(values)
    start_us, values = start_us[known], values[known]
    steps = np.diff(start_us) // RECORD_US
    if not len(steps) or steps.max() == 1:
        return start_us, values
    nearest = np.lib.stride_tricks.sliding_window_view(np.pad(steps, (4, 5), mode="reflect"), 9)
    room = np.insert(steps, 0 if backward else len(steps), LONGEST_HOLD)
    usual = np.ones(len(start_us), np.int64)
    usual[room > 1] = np.median(nearest[room > 1], axis=1)
    lengths = np.where(usual <= LONGEST_HOLD, np.minimum(usual, room), 1)
    firsts = start_us - (lengths - 1) * RECORD_US if backward else start_us
    within = np.arange(lengths.sum()) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    return np.repeat(firsts, lengths) + within * RECORD_US, np.repeat(values, lengths)
