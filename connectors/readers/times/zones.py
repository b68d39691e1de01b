"""Local time to UTC, through the hours that a clock change repeats or skips."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from connectors.readers.findings import Findings
from connectors.readers.times.dates import HOUR_US
from connectors.settings.sources import zone_named
from pipeline.arrays import Bools, Floats, Ints
from pipeline.errors import InputError
from pipeline.units import DAY_US, iso

_QUARTER_US = HOUR_US // 4  # clocks change on a quarter of an hour
_MINUTE_US = HOUR_US // 60
_TICK = timedelta(microseconds=1)


@dataclass(frozen=True)
class Rows:
    """Stamped rows in the order of the file. `local` says which stamps are not yet UTC."""

    time_us: Ints
    values: Floats
    local: Bools | bool = False

    def __len__(self) -> int:
        return len(self.time_us)

    def __getitem__(self, rows: slice | Bools | Ints) -> "Rows":
        local = self.local if isinstance(self.local, bool) else self.local[rows]
        return Rows(self.time_us[rows], self.values[:, rows], local)

    def __add__(self, other: "Rows") -> "Rows":
        local = np.concatenate([np.broadcast_to(rows.local, len(rows)) for rows in (self, other)])
        return Rows(np.concatenate([self.time_us, other.time_us]), np.hstack([self.values, other.values]), local)


def offsets_us(wall_us: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """The zone's offset at each wall time, before and after a clock change. Elsewhere the two are equal."""

    def at(moments: Ints, fold: int) -> Ints:
        walls = (datetime(1970, 1, 1) + int(moment) * _TICK for moment in moments)
        return np.array([(zone.utcoffset(wall.replace(fold=fold)) or 0 * _TICK) // _TICK for wall in walls], np.int64)

    first, last = wall_us.min() // DAY_US, wall_us.max() // DAY_US
    if last - first < 7 and len(set(steady := at(np.arange(first - 1, last + 3) * DAY_US, 0))) == 1:
        return (np.broadcast_to(steady[0], wall_us.shape),) * 2
    days, day = np.unique(wall_us // DAY_US, return_inverse=True)
    morning = at(days * DAY_US, 0)
    before, after = morning[day], morning[day]
    changing = (morning != at((days + 1) * DAY_US, 1))[day]
    quarters, quarter = np.unique(wall_us[changing] // _QUARTER_US, return_inverse=True)
    before[changing], after[changing] = (at(quarters * _QUARTER_US, fold)[quarter] for fold in (0, 1))
    return before, after


def to_utc(chunks: Iterable[Rows], timezone: str | None, findings: Findings) -> Iterator[Rows]:
    held: Rows | None = None
    previous_us: int | None = None
    for rows in chunks:
        rows, held = rows if held is None else held + rows, None
        if not np.any(rows.local):
            yield rows
            continue
        if timezone is None:
            raise InputError(
                f"stamps such as {_wall(rows.time_us[np.argmax(rows.local)])} carry no offset, and no time zone is "
                'set. Set timezone to what the logger keeps, as in timezone = "UTC" or timezone = "Europe/Berlin".'
            )
        findings.facts["zone"] = f"no offset in the stamps; read as {timezone}"
        before, after = offsets_us(rows.time_us[-1:], zone_named(timezone))
        if before[0] > after[0]:
            held = rows  # the repeated hour can be told apart only as a whole
        else:
            yield _converted(rows, timezone, previous_us, findings)
            previous_us = int(rows.time_us[-1])
    if held is not None:
        yield _converted(held, str(timezone), previous_us, findings)


def _wall(time_us: int) -> str:
    return iso(time_us).replace("T", " ").removesuffix("Z")


def _converted(rows: Rows, timezone: str, previous_us: int | None, findings: Findings) -> Rows:
    wall = rows.time_us
    before, after = (offset * rows.local for offset in offsets_us(wall, zone_named(timezone)))
    time, keep = wall - before, before >= after
    if not keep.all():
        fault = f"row(s) set aside in an hour that {timezone} skips; does the logger keep summer time?"
        findings.count(fault, int((~keep).sum()), _wall(wall[~keep][0]))
    repeated = np.flatnonzero(before > after)
    for day in np.unique(wall[repeated] // DAY_US):
        hour = repeated[wall[repeated] // DAY_US == day]
        second = _second_pass(wall, hour, previous_us)
        if second is not None:
            time[hour[second]] = (wall - after)[hour[second]]
        elif len(hour) == len(wall) and previous_us is None:
            raise InputError(
                f"all stamps from {_wall(wall[0])} lie in the hour that {timezone} repeats, and nothing tells in which "
                "pass. Join the file to those before and after it, or export it with offsets or in UTC."
            )
        else:
            keep[hour] = False
            fault = f"row(s) set aside in an hour that {timezone} repeats but the file holds once"
            findings.count(fault, len(hour), _wall(wall[hour[0]]))
    converted = Rows(time, rows.values)
    return converted if keep.all() else converted[keep]


def _second_pass(wall: Ints, hour: Ints, previous_us: int | None) -> Bools | None:
    """Which rows of a repeated hour come after the change, or None where the order of the rows does not tell."""
    signs = np.sign(np.diff(wall))
    direction = -1 if signs.sum() < 0 else 1
    steps = np.diff(wall[hour]) * direction
    back = np.flatnonzero(steps < -_MINUTE_US)
    if len(back) == 1:
        return (np.arange(len(hour)) > back[0]) == (direction > 0)
    stamps, firsts, counts = np.unique(wall[hour], return_index=True, return_counts=True)
    if (counts == 2).all() and (np.diff(stamps) >= _MINUTE_US).all():
        # Hourly rows, or slow ones sorted by their local stamps.
        return ~np.isin(np.arange(len(hour)), firsts) == (direction > 0)
    entered, left = hour[0] > 0 or previous_us is not None, hour[-1] < len(wall) - 1
    return None if entered == left or len(back) else np.full(len(hour), left == (direction > 0))
