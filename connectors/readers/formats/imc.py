"""imc's .raw and .dat files (FAMOS, STUDIO), through IMCtermite."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.formats import imc_loader
from connectors.readers.formats.channels import Axis, Channel, empty_table, tables_of
from connectors.readers.formats.extras import import_extra
from connectors.readers.table import Hints, Table, refuse_too_large
from connectors.readers.units import seconds_in
from pipeline.errors import InputError

_EPOCH = np.datetime64("1980-01-01", "us")
_LONGEST_S = 600


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    import_extra("imctermite", "imc", "an imc file")
    refuse_too_large(path.stat().st_size, "Split it in FAMOS.")
    arrays = _load(path)
    listed = [
        about | {"x": arrays.get(f"x{number}"), "y": arrays.get(f"y{number}")}
        for number, about in enumerate(json.loads(str(arrays["about"])))
    ]
    series = [about for about in listed if _is_series(about)]
    if others := [repr(about["name"]) for about in listed if not _is_series(about)]:
        hints.findings.facts["left out"] = f"{', '.join(others[:8])}: events or spectra, which FAMOS can export as CSV"
    zero_s = min(filter(None, map(_trigger_s, series)), default=0.0)
    channels = [channel for about in series for channel in _channels(about, max(_trigger_s(about) - zero_s, 0.0))]
    start = str(_EPOCH + np.timedelta64(round(zero_s * 1e6), "us")) if zero_s else None
    yield from tables_of(channels, replace(empty_table("imc"), start=start, dated=True))


def _load(path: Path) -> dict[str, np.ndarray]:
    with tempfile.TemporaryDirectory(prefix="beachmark-") as folder:
        command = [sys.executable, "-P", str(imc_loader.__file__), str(path), archive := f"{folder}/channels.npz"]
        ended = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_LONGEST_S)
        said = (ended.stdout + ended.stderr).decode(errors="replace").strip()
        # The library reads on past the end of a cut-off file, after a warning.
        if ended.returncode or "invalid length" in said:
            reason = said.splitlines()[-1][:200] if said else "the library that reads it crashed"
            raise InputError(f"an imc file that is damaged, or still being written ({reason}). Copy it again.")
        with np.load(archive) as arrays:
            return dict(arrays)


def _is_series(about: dict[str, Any]) -> bool:
    return about["y"] is not None and bool(seconds_in("", about["x_unit"] or "s"))


def _trigger_s(about: dict[str, Any]) -> float:
    """Since 1980, on the logger's clock; 0 where the file has no date."""
    return float(about["absolute_trigger_time"]) if 0 < about["absolute_trigger_time"] < 1e11 else 0.0


def _channels(about: dict[str, Any], delay_s: float) -> list[Channel]:
    name, x, y, unit_s = about["name"], about["x"], about["y"], seconds_in("", about["x_unit"] or "s") or 1.0
    values = Channel(name, about["y_unit"], len(y), lambda first, last: y[first:last])
    if x is None:
        return [
            replace(values, axis=Axis(((0, delay_s + about["x_offset"] * unit_s, about["x_step_width"] * unit_s),)))
        ]
    times = Channel(f"{name}/time", "s", len(x), lambda first, last: x[first:last] * unit_s + delay_s)
    return [times, replace(values, name=f"{name}/{name}")]
