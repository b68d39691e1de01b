"""Tables from formats that store each channel apart. Channels that share their times make one table."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from connectors.readers.column_names import key_of
from connectors.readers.table import Column, Kind, Table, sliced
from connectors.readers.text.header import kind_of_cells
from connectors.readers.times.scales import Scale
from connectors.readers.times.time_columns import is_time_name
from connectors.readers.units import seconds_in
from pipeline.arrays import Floats
from pipeline.units import SECOND_US

AXIS_NAME = "waveform time"
_DEFAULT_STEP_S = 1.0  # what LabVIEW writes for a waveform that was given no step


@dataclass(frozen=True)
class Axis:
    """Evenly spaced times, in stretches of (first sample, its seconds since zero, step in seconds)."""

    stretches: tuple[tuple[int, float, float], ...]
    zero_us: int | None = None  # in UTC, where the format says so

    def seconds(self, first: int, last: int) -> Floats:
        firsts, offsets, steps = (np.array(column) for column in zip(*self.stretches, strict=True))
        rows = np.arange(first, last)
        at = np.searchsorted(firsts, rows, "right") - 1 if len(firsts) > 1 else 0
        with np.errstate(all="ignore"):
            return offsets[at] + (rows - firsts[at]) * steps[at]

    def cut(self, first: int, last: int) -> Column:
        seconds = self.seconds(first, last)
        return seconds if self.zero_us is None else Scale("", 1e6, origin_us=self.zero_us).times(seconds).view("M8[us]")


@dataclass(frozen=True)
class Channel:
    """A named series. `cut(first, last)` reads a stretch of it; a / in the name parts it from its group."""

    name: str
    unit: str
    length: int
    cut: Callable[[int, int], Column]
    holds: str = "f"  # numpy's letter for the kind of its values
    axis: Axis | None = None
    apart: Hashable = None  # channels that differ in this never share a table

    @property
    def group(self) -> str:
        return self.name.rpartition("/")[0]

    @property
    def kind(self) -> Kind:
        if self.holds in "OUS":
            return kind_of_cells([str(cell) for cell in self.cut(0, min(self.length, 20))])
        return "stamp" if self.holds == "M" else "number"

    @property
    def is_time(self) -> bool:
        """By its type, or by its name if its unit allows: T may be a temperature."""
        return self.holds == "M" or (is_time_name(self.name) and (not self.unit or bool(seconds_in("", self.unit))))


def tables_of(channels: Sequence[Channel], like: Table) -> Iterator[Table]:
    """The tables, with the description and other particulars of `like`.

    Where several groups have times of one length, each channel goes with those of the nearest group around it.
    """
    times: dict[int, list[Channel]] = defaultdict(list)
    for channel in channels:
        times[channel.length] += [channel] * channel.is_time
    tables: dict[tuple[int, Axis | None, str | None, Hashable], list[Channel]] = defaultdict(list)
    for channel in (channel for channel in channels if channel.length and not channel.is_time):
        groups = {time.group for time in times[channel.length]}
        around = [group for group in groups if not group or channel.name.startswith(f"{group}/")]
        owner = max(around, key=len) if around and len(groups) > 1 else None
        tables[channel.length, channel.axis, owner, channel.apart].append(channel)
    used: set[str] = set()
    for (length, axis, owner, _), members in tables.items():
        own = [time for time in times[length] if owner in (None, time.group)]
        own = [time for time in own if axis is None or time.axis in (None, axis)]
        members[:0] = own
        used.update(time.name for time in own)
    for time in (time for length in times for time in times[length] if length and time.name not in used):
        tables[time.length, time.axis, time.group, AXIS_NAME].append(time)
    for (length, axis, owner, _), members in tables.items():
        label = (owner or members[-1].group or f"vectors of {length}") if len(tables) > 1 else ""
        yield _table(members, axis, replace(like, label=label))


def empty_table(description: str) -> Table:
    """A table without columns, for `tables_of`."""
    return Table(description, (), (), lambda _: "empty", sliced(0, lambda *_: None), row_word="sample")


def _table(channels: list[Channel], axis: Axis | None, like: Table) -> Table:
    length = channels[0].length
    if axis:
        like = _with_clock(like, channels, axis)
        is_dated = axis.zero_us is not None
        channels = [*channels, Channel(AXIS_NAME, "" if is_dated else "s", length, axis.cut, "M" if is_dated else "f")]
    return replace(
        like,
        names=tuple(channel.name for channel in channels),
        units=tuple(channel.unit for channel in channels),
        kind=lambda place: channels[place].kind,
        read=sliced(length, lambda place, first, last: channels[place].cut(first, last)),
        # Text and serial days in a channel are in whatever zone the program kept.
        timezone=like.timezone if any(channels[at].holds == "M" for at in like.clock or range(len(channels))) else None,
    )


def _with_clock(table: Table, channels: list[Channel], axis: Axis) -> Table:
    """The axis is the time, unless a channel of times knows better. Where neither yields, the user must choose."""
    verdicts = {place: _agrees(channel, axis) for place, channel in enumerate(channels) if channel.is_time}
    others = [place for place, agrees in verdicts.items() if agrees is not None]
    if not others or any(verdicts.values()):
        return replace(table, clock=(len(channels),))
    rival = channels[others[0]]
    if axis.stretches[0][2] == _DEFAULT_STEP_S or (rival.holds == "M" and axis.zero_us is None):
        start = table.start if axis.zero_us is None else f"{np.datetime64(axis.zero_us, 'us')}Z"
        return replace(table, clock=(others[0],), start=start)
    refusal = (
        f"the channel {rival.name!r} and the start and step in the header give different times. Say which is right: "
        f'time = "{rival.name}" or time = "{AXIS_NAME}".'
    )
    return replace(table, clock=(len(channels),), question=("time", refusal))


def _agrees(channel: Channel, axis: Axis) -> bool | None:
    """Whether a channel of times spans what the axis does. None where it is no channel of times after all."""
    step_s, last = axis.stretches[0][2], channel.length - 1
    if channel.holds in "OUS":
        return step_s != _DEFAULT_STEP_S if channel.kind == "stamp" else None
    head, end = channel.cut(0, min(channel.length, 100)), channel.cut(last, last + 1)
    if not (head[0] < end[0] and (head[1:] >= head[:-1]).all()) or (key_of(channel.name) == "t" and not channel.unit):
        return None
    first_s, last_s = axis.seconds(0, 1)[0], axis.seconds(last, last + 1)[0]
    slack_s = max(1.5, 2 * step_s, 0.002 * (last_s - first_s))
    if channel.holds == "M":
        ends_s = [
            (int(stamp.astype("M8[us]").astype(int)) - (axis.zero_us or 0)) / SECOND_US for stamp in (head[0], *end)
        ]
        return bool(max(abs(ends_s[0] - first_s), abs(ends_s[1] - last_s)) < slack_s)
    declared = seconds_in(channel.name, channel.unit)
    units_s = [declared] if declared else [1, 1e-3, 1e-6, 1e-9, 86_400]
    return any(abs((float(end[0]) - float(head[0])) * unit - (last_s - first_s)) < slack_s for unit in units_s)
