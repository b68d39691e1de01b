"""When a file's elapsed time began: by the settings, by the file's name, or by its header."""

import re
from dataclasses import dataclass
from datetime import datetime
from pathlib import PurePath
from typing import Literal

import numpy as np
import pyarrow as pa

from connectors.readers.findings import Findings
from connectors.readers.table import Table
from connectors.readers.times.date_order import decide_order
from connectors.readers.times.dates import NO_TIME, spell_out
from connectors.readers.times.zones import offsets_us
from connectors.settings.sources import Source, name_pattern, zone_named
from pipeline.errors import InputError
from pipeline.units import iso, to_us


@dataclass(frozen=True)
class Start:
    """A moment in UTC, and where it was found."""

    time_us: int
    basis: Literal["start", "starts", "the file's name", "the file's header"]

    def __str__(self) -> str:
        return f"{iso(self.time_us)}, by {self.basis}"


def declared_start(path: PurePath, table: Table, source: Source) -> Start | None:
    """The start that the settings give for this file: by `starts`, else by `start_from_name`, else by `start`."""
    if path.name in source.starts:
        return Start(to_us(source.starts[path.name]), "starts")
    if spelling := source.start_from_name:
        name = path.as_posix() if "/" in spelling else path.name
        # A zip file's member has a name of its own.
        if moment := moment_in_name(table.member, spelling) or moment_in_name(name, spelling):
            is_utc = moment.tzinfo or re.search(r"(?<!%)Z$|UTC", spelling)
            zone = "UTC" if is_utc else source.timezone or "UTC"
            return Start(_in_utc(to_us(moment), zone, path.name), "the file's name")
    return Start(to_us(source.start), "start") if source.start else None


def moment_in_name(name: str, spelling: str) -> datetime | None:
    """The first date and time in the name that is spelled so, in `strptime` codes."""
    for found in name_pattern(spelling).finditer(name):
        try:
            return datetime.strptime(found[0], spelling)
        except ValueError:
            continue
    return None


def header_start(path: PurePath, table: Table, source: Source, findings: Findings) -> Start | None:
    """The start that the file's header gives. Without an offset, it needs `timezone` as any stamp does."""
    if not table.start:
        return None
    cells = pa.array([table.start])
    spelled, name = spell_out(cells), None
    if spelled.open.any():
        order = decide_order([cells], source.date_order)
        name = findings.facts["date order"] = order.name
        if order.note:
            findings.note(order.note)
    if (time_us := int(spelled.times(name)[0])) == NO_TIME:
        return None
    if not spelled.zoned[0] and source.timezone is None:
        raise InputError(
            f"its header gives the start {table.start!r} without an offset, and no time zone is set. Set timezone to "
            'what the logger keeps, as in timezone = "UTC" or timezone = "Europe/Berlin".'
        )
    return Start(_in_utc(time_us, "UTC" if spelled.zoned[0] else str(source.timezone), path.name), "the file's header")


def how_to_give_a_start(source: Source) -> str:
    """The remedy for a file that needs a start and has none, as the end of a sentence."""
    if source.start_from_name:
        return f"mend start_from_name, since the file's name holds nothing like {source.start_from_name!r}"
    return (
        'set start, as in start = 2024-01-01T00:00:00Z, or for several files start_from_name = "%Y%m%d_%H%M%S" or '
        "starts"
    )


def _in_utc(wall_us: int, timezone: str, name: str) -> int:
    before, after = offsets_us(np.array([wall_us]), zone_named(timezone))
    if before[0] != after[0]:
        raise InputError(
            f"it starts at {iso(wall_us).removesuffix('Z')}, in the hour that {timezone} repeats or skips. Give the "
            f'start with its offset, as in starts = {{ "{name}" = 2024-10-27T02:10:00+01:00 }}.'
        )
    return wall_us - int(before[0])
