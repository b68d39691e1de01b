"""Time as netCDF's CF conventions count it: "hours since 1900-01-01 00:00:00", in UTC unless an offset follows."""

import re
from dataclasses import dataclass

import numpy as np

from connectors.readers.times.dates import NO_TIME
from connectors.readers.times.scales import Scale
from connectors.readers.units import seconds_in
from pipeline.errors import InputError
from pipeline.units import DAY_US, SECOND_US

_UNITS = re.compile(
    r"\s*([a-z]+)\s+since\s+(\d{1,4})-(\d\d?)-(\d\d?)(?:[t\s]+(\d\d?)(?::(\d\d?)(?::(\d\d?(?:\.\d*)?))?)?)?"
    r"\s*(?:z|utc|gmt)?\s*(?:([+-]?)(\d\d?)(?::?(\d\d))?)?\s*",
    re.IGNORECASE | re.ASCII,
)
_MIXED = ("standard", "gregorian")  # Julian before October 1582


@dataclass(frozen=True)
class Since:
    unit_s: float
    origin_us: int

    def stamps(self, numbers: np.ndarray) -> np.ndarray:
        """NaT where a number is missing. A fraction of an hour or day is never exact, and is rounded to 1 ms."""
        largest = np.nanmax(np.abs(numbers), initial=0)
        is_exact = numbers.dtype != np.float32 or (largest <= 2**24 and not np.nansum(numbers % 1))
        if not is_exact and np.spacing(largest) * self.unit_s > 1:
            raise InputError("its times are in single precision, which blurs them. Export them in double precision.")
        times = Scale("", self.unit_s * 1e6, origin_us=self.origin_us).times(np.ravel(numbers).astype(np.float64))
        if self.unit_s >= 60:
            times = np.where(times == NO_TIME, NO_TIME, (times + 500) // 1000 * 1000)
        return times.view("M8[us]").reshape(numbers.shape)


def counted_since(units: str, calendar: str = "standard") -> Since | None:
    """None where the units are not of this form."""
    if not (found := _UNITS.fullmatch(units)) or not (unit_s := seconds_in("", found[1])):
        return None
    if calendar.lower() not in (*_MIXED, "proleptic_gregorian"):
        raise InputError(f"its calendar is {calendar!r}, whose days are no real dates. Export it in the standard one.")
    year, month, day, hour, minute = (int(part or 0) for part in found.groups()[1:6])
    days = int(np.datetime64((year - 1970) * 12 + month - 1, "M").astype("M8[D]").astype(np.int64)) + day - 1
    if calendar.lower() in _MIXED and (year, month, day) < (1582, 10, 15):
        century = (year - (month < 3)) // 100
        days += century - century // 4 - 2
    offset_minutes = (60 * int(found[9] or 0) + int(found[10] or 0)) * (-1 if found[8] == "-" else 1)
    clock_s = (60 * hour + minute - offset_minutes) * 60 + float(found[7] or 0)
    return Since(unit_s, days * DAY_US + round(clock_s * SECOND_US))
