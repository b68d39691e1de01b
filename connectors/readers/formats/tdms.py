"""NI TDMS files, through npTDMS. Channels that share a time axis make one table."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from nptdms import TdmsChannel, TdmsFile

from connectors.readers.column_names import choose_sheets
from connectors.readers.table import Column, Hints, Kind, Table, sliced
from connectors.readers.text.header import kind_of_cells
from pipeline.units import SECOND_US

Axis = tuple[int, np.datetime64 | None, float, float | None]  # samples, start, offset and step in seconds


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with TdmsFile.open(path) as file:
        if file.file_status.incomplete_final_segment:
            hints.findings.note("the file is cut off, and was read as far as it goes")
        tables: dict[tuple[Axis, int], list[TdmsChannel]] = defaultdict(list)
        seen: Counter[str] = Counter()
        for group in choose_sheets([group.name for group in file.groups()], hints.source.sheet):
            for channel in filter(len, file[group].channels()):
                tables[_axis(channel), seen[channel.name]].append(channel)
                seen[channel.name] += 1
        for (axis, _), channels in tables.items():
            yield _table(axis, channels, labelled=len(tables) > 1)


def _axis(channel: TdmsChannel) -> Axis:
    properties = channel.properties
    start = properties.get("wf_start_time")
    # LabVIEW writes its epoch, 1904, for a waveform that has no date.
    dated = isinstance(start, np.datetime64) and start > np.datetime64("1905")
    return (
        len(channel),
        start if dated else None,
        properties.get("wf_start_offset", 0.0),
        properties.get("wf_increment"),
    )


def _table(axis: Axis, channels: list[TdmsChannel], labelled: bool) -> Table:
    length, start, offset_s, step_s = axis

    def cut(place: int, first: int, last: int) -> Column:
        if place < len(channels):
            return channels[place].read_data(first, last - first)
        elapsed_s = offset_s + np.arange(first, last) * (step_s or 0.0)
        return elapsed_s if start is None else start + np.rint(elapsed_s * SECOND_US).astype("m8[us]")

    def kind(place: int) -> Kind:
        first = cut(place, 0, min(length, 20))
        return (
            kind_of_cells(list(first)) if first.dtype.kind in "OU" else "stamp" if first.dtype.kind == "M" else "number"
        )

    names = [f"{channel.group_name}/{channel.name}" for channel in channels]
    units = [str(channel.properties.get("unit_string", "")) for channel in channels]
    if step_s:
        names, units = [*names, "waveform time"], [*units, "s" if start is None else ""]
    return Table(
        "NI TDMS",
        tuple(names),
        tuple(units),
        kind,
        sliced(length, cut),
        label=channels[0].group_name if labelled else "",
        row_word="sample",
        clock=(len(channels),) if step_s else (),
        # The format's own stamps are UTC. Text and serial days in a channel are whatever the program wrote.
        timezone="UTC" if step_s or any(channel.dtype.kind == "M" for channel in channels) else None,
    )
