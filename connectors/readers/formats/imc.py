"""imc's .raw and .dat files (FAMOS, STUDIO), through IMCtermite."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.formats.channels import Axis, Channel, empty_table, tables_of
from connectors.readers.formats.extras import import_extra
from connectors.readers.table import Column, Hints, Table
from connectors.readers.units import seconds_in
from pipeline.errors import InputError

_EPOCH = np.datetime64("1980-01-01", "us")


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    file = import_extra("imctermite", "imc", "an imc file").ImcTermite(path)
    listed = file.get_channels_metadata()
    series = [about for about in listed if about.kind == "numeric" and seconds_in("", about.x_unit or "s")]
    if others := [repr(about.name) for about in listed if about not in series]:
        hints.findings.facts["left out"] = f"{', '.join(others[:8])}: events or spectra, which FAMOS can export as CSV"
    triggers_s = {about.uuid: _trigger_s(about) for about in series}
    zero_s = min(filter(None, triggers_s.values()), default=0.0)
    channels = [
        channel for about in series for channel in _channels(file, about, max(triggers_s[about.uuid] - zero_s, 0.0))
    ]
    start = str(_EPOCH + np.timedelta64(round(zero_s * 1e6), "us")) if zero_s else None
    yield from tables_of(channels, replace(empty_table("imc"), start=start, dated=True))


def _trigger_s(about: Any) -> float:
    """Since 1980, on the logger's clock; 0 where the file has no date."""
    return float(about.absolute_trigger_time) if 0 < about.absolute_trigger_time < 1e11 else 0.0


def _channels(file: Any, about: Any, delay_s: float) -> list[Channel]:
    unit_s, length = seconds_in("", about.x_unit or "s") or 1.0, about.sample_count

    def cut(first: int, last: int, part: str = "y") -> Column:
        chunk = next(iter(file.iter_channel_numpy(about.uuid, part == "x", last - first, start_index=first)), None)
        if chunk is None or len(chunk[part]) != last - first:
            raise InputError(f"the channel {about.name!r} lacks samples that the file lists. Copy the file again.")
        return chunk[part] * unit_s + delay_s if part == "x" else chunk[part]

    if about.dimension == 1:
        axis = Axis(((0, delay_s + about.x_offset * unit_s, about.x_step_width * unit_s),))
        return [Channel(about.name, about.y_unit, length, cut, axis=axis)]
    return [
        Channel(f"{about.name}/time", "s", length, lambda first, last: cut(first, last, "x")),
        Channel(f"{about.name}/{about.name}", about.y_unit, length, cut),
    ]
