"""NI TDMS files, through npTDMS, with each segment's own start and rate."""

import io
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from nptdms import TdmsChannel, TdmsFile

from connectors.readers.column_names import choose_sheets
from connectors.readers.formats.channels import Axis, Channel, empty_table, tables_of
from connectors.readers.formats.tdms_segments import Changes, scan_segments
from connectors.readers.table import Column, Hints, Table
from connectors.readers.times.header_times import start_among
from connectors.readers.units import seconds_in
from pipeline.errors import InputError
from pipeline.units import SECOND_US

_KNOWN_SCALES = "Linear Polynomial RTD Strain Table Thermistor Thermocouple Add Subtract AdvancedAPI"
_MOST_SCALES = 100
# LabVIEW counts from 1904 where a waveform has no date.
_DATED_US = range(*np.array(["1905", "9999"], "M8[us]").astype(np.int64).tolist())
_LARGEST_JITTER_S = 1.0  # a segment that seems to begin less than this before the last one's end follows it


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with path.open("rb") as whole:
        segments, size = scan_segments(whole), path.stat().st_size
        if segments.end < size:
            hints.findings.note(f"its last {size - segments.end:,} bytes are damaged, and were left out")
        whole.seek(0)
        # An open file keeps npTDMS from the index beside it, which may be older than the data.
        with TdmsFile.open(io.BufferedReader(_Head(whole, segments.end))) as file:
            if file.file_status.incomplete_final_segment:
                hints.findings.note("the file is cut off, and was read as far as it goes")
            channels, seen = [], Counter[str]()
            groups = [file[name] for name in choose_sheets([one.name for one in file.groups()], hints.source.sheet)]
            for group in groups:
                for channel in filter(len, group.channels()):
                    changes = segments.changes[channel.path]
                    fault = _scale_fault(channel, changes, group.properties, file.properties)
                    channels.append(_channel(channel, changes, fault, apart=seen[channel.name]))
                    seen[channel.name] += 1
            about = [*(groups[0].properties.items() if len(groups) == 1 else ()), *file.properties.items()]
            start = start_among((name, _in_words(value)) for name, value in about)
            yield from tables_of(channels, replace(empty_table("NI TDMS"), timezone="UTC", start=start))


class _Head(io.RawIOBase):
    """The first bytes of a file, as if it ended there."""

    def __init__(self, file: IO[bytes], size: int) -> None:
        self._file, self._size = file, size

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._file.seek(self._size + offset) if whence == io.SEEK_END else self._file.seek(offset, whence)

    def readinto(self, buffer: Any) -> int:
        data = self._file.read(max(min(len(buffer), self._size - self._file.tell()), 0))
        buffer[: len(data)] = data
        return len(data)


def _in_words(value: Any) -> Any:
    is_dated = isinstance(value, np.datetime64) and value > np.datetime64("1905")
    return f"{value}Z" if is_dated else value if isinstance(value, str) else None


def _channel(channel: TdmsChannel, changes: Changes, fault: str, apart: int) -> Channel:
    name = f"{channel.group_name}/{channel.name}"

    def cut(first: int, last: int) -> Column:
        if fault:
            raise InputError(f"the channel {name!r} {fault}. Export it with scaled values, as TDMS or CSV.")
        if len(values := channel.read_data(first, last - first)) != last - first:
            raise InputError(f"the channel {name!r} lacks samples that the file lists. Copy the file again.")
        return values

    unit = str(channel.properties.get("unit_string", ""))
    holds = "f" if fault else channel.dtype.kind
    return Channel(name, unit, len(channel), cut, holds, _axis(changes, len(channel)), apart)


def _scale_fault(channel: TdmsChannel, changes: Changes, *around: Mapping[str, Any]) -> str:
    """Why npTDMS would give raw counts, or one scale's values for another's. Empty if it would not."""
    for first, changed in changes.items():
        if 0 < first < len(channel) and any(not name.startswith("wf_") for name in changed):
            return f"changes its scale or unit at sample {first + 1}"
    for properties in (channel.properties, *around):
        count = properties.get("NI_Number_Of_Scales")
        if count == 0 or properties.get("NI_Scaling_Status") == "scaled":
            continue
        kinds = {
            int(found[1]): kind
            for name, kind in properties.items()
            if (found := re.fullmatch(r"NI_Scale\[([0-9]+)\]_Scale_Type", name))
        }
        if not isinstance(count, int | None) or max([count or 0, *kinds]) > _MOST_SCALES:
            return "holds raw counts, with a damaged list of scales"
        if unknown := [kind for kind in kinds.values() if kind not in _KNOWN_SCALES.split()]:
            return f"holds raw counts, with a scale of the kind {unknown[0]!r} that cannot be applied"
        if count or kinds:
            break
    return ""


def _axis(changes: Changes, length: int) -> Axis | None:
    """A new start or offset begins a stretch at that time. A new step alone goes on where the last stretch ended."""
    now: dict[str, Any] = {}
    stretches: list[tuple[int, float, float]] = []
    zero_us = changes.get(0, {}).get("wf_start_time")
    for first, changed in sorted(changes.items()):
        if first >= length:
            break
        now |= changed
        unit_s = seconds_in("", str(now.get("wf_xunit_string", "")).strip() or "s")
        step, offset, start_us = now.get("wf_increment"), now.get("wf_start_offset", 0.0), now.get("wf_start_time")
        if not (unit_s and _is_number(step) and _is_number(offset) and step and step > 0):
            return None
        since_us = start_us - zero_us if isinstance(start_us, int) and isinstance(zero_us, int) else 0
        begins_s, step_s = since_us / SECOND_US + offset * unit_s, step * unit_s
        if stretches:
            earlier, earlier_s, earlier_step_s = stretches[-1]
            ended_s = earlier_s + (first - earlier) * earlier_step_s
            is_restarted = "wf_start_time" in changed or "wf_start_offset" in changed
            if not is_restarted or -_LARGEST_JITTER_S < begins_s - ended_s < earlier_step_s / 2:
                if step_s == earlier_step_s:
                    continue
                begins_s = ended_s
        stretches.append((first, begins_s, step_s))
    is_dated = isinstance(zero_us, int) and zero_us in _DATED_US
    return Axis(tuple(stretches), zero_us if is_dated else None) if stretches else None


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and math.isfinite(value)
