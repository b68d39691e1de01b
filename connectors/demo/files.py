"""Writes the simulated farm of `beachmark demo`, and on a later day the days since."""

import hashlib
import logging
import tomllib
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, time, timedelta
from importlib.resources import files
from itertools import pairwise
from pathlib import Path
from string import Template

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from connectors.settings.structure import StructureSettings
from connectors.store.columns import numbers, times
from connectors.store.files import replace_file, write_text
from pipeline.arrays import Floats
from pipeline.errors import InputError
from pipeline.simulation import farm
from pipeline.units import RECORDS_PER_DAY, to_us

log = logging.getLogger(__name__)

MARK = b"# Beachmark demo"
DAYS_FILE = "simulated-days.txt"  # the first day, and the end of each run
DAYS_IN_A_STRAIN_FILE = 62
DAYS_IN_SERVICE, DAYS_SINCE_INSPECTION = 2922, 60  # at the end of the first run
EARLIEST_END = date(1990, 1, 1)
_PARTS = ("simulated", "store", "dashboard", "farm.toml")
_FIRST_RELEASE_SHA256 = "fd06dd019d5ba4fb06799f0045e9c99777e3798cbff01bd5eca7c7eef90d8104"  # of its farm file


def write_demo(folder: Path, end: date | None = None) -> Path:
    """Write what is missing of the demo up to the start of the day `end`, and return its farm file.

    No file of data or settings that is there is changed. The default is today, in UTC.
    """
    today = datetime.now(UTC).date()
    if not EARLIEST_END <= (end := end or today) <= today:
        raise InputError(f"--end: {end} cannot end the demo's data. Give a day from {EARLIEST_END} to {today}.")
    folder = _own_folder(folder)
    days, farm_file = _days(folder, end), folder / "farm.toml"
    text = _farm_text(days[0], is_current=days[1] == today)
    if not farm_file.exists():
        write_text(farm_file, text)
    # The simulated steel is that of our text: what a user changes is only what Beachmark is told.
    defaults = tomllib.loads(text)["defaults"]
    structure, ring_m = StructureSettings(**defaults["structure"]).build(), defaults["rings"][0]["elevation_m"]
    site = farm.Site(to_us(datetime.combine(days[0], time())), (end - days[0]).days, structure, ring_m)
    for first, last in pairwise(days):
        _write_run(folder / "simulated", site, range((first - days[0]).days, (last - days[0]).days))
    return farm_file


def _own_folder(folder: Path) -> Path:
    """Give the folder to write in. The five-day demo of version 0.1 is another farm, and is kept beside this one."""
    farm_file = folder / "farm.toml"
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give the demo a new or empty folder.")
    is_marked = farm_file.is_file() and MARK in farm_file.read_bytes()[:200]
    if (folder / DAYS_FILE).exists() and (is_marked or not farm_file.exists()):
        return folder
    if not is_marked:
        for path in (folder / name for name in reversed(_PARTS)):
            if path.exists():
                raise InputError(
                    f"{path}: is not the demo's, and is left as it is. Give the demo a new or empty folder."
                )
        return folder
    aside = folder / "earlier-demo"
    unedited = hashlib.sha256(farm_file.read_bytes().replace(b"\r\n", b"\n")).hexdigest() == _FIRST_RELEASE_SHA256
    if not unedited or aside.exists():
        log.warning("%s is of an earlier demo, and stays as you left it. This one is in %s.", farm_file, folder / "new")
        return _own_folder(folder / "new")
    aside.mkdir()
    for name in _PARTS:
        if (folder / name).exists():
            (folder / name).rename(aside / name)
    log.warning("The earlier demo in %s was another farm, and has moved to %s.", folder, aside)
    return folder


def _days(folder: Path, end: date) -> list[date]:
    """Give the first day and the end of each run, and note this run's."""
    path = folder / DAYS_FILE
    known: list[date] = []
    if path.exists():
        try:
            known = sorted({date.fromisoformat(word) for word in path.read_text(encoding="utf-8").split()})
        except ValueError:
            known = []
        if len(known) < 2:
            raise InputError(f"{path}: does not hold the demo's days. Give the demo a new or empty folder.")
        if end < known[-1]:
            raise InputError(f"--end: the demo in {folder} already runs to {known[-1]}. For {end}, give a new folder.")
    days = sorted({*(known or [end - timedelta(farm.DAYS)]), end})
    if days != known:
        folder.mkdir(parents=True, exist_ok=True)
        write_text(path, "".join(f"{day}\n" for day in days))
    return days


def _farm_text(first: date, is_current: bool) -> str:
    template = files(__name__.rpartition(".")[0]).joinpath("farm.toml").read_text(encoding="utf-8")
    return Template(template).substitute(
        commissioned=first + timedelta(farm.DAYS - DAYS_IN_SERVICE),
        inspected=first + timedelta(farm.DAYS - DAYS_SINCE_INSPECTION),
        scoured=first + timedelta(farm.SCOUR_DAY),
        stale_after_days="7               # `beachmark demo` adds the days since its last run"
        if is_current
        else "false           # the data ends on a fixed day",
    )


def _write_run(folder: Path, site: farm.Site, days: range) -> None:
    """Each file is named by its first day."""
    name, weather = _name(site, days), site.weather
    records = slice(days.start * RECORDS_PER_DAY, days.stop * RECORDS_PER_DAY)
    if not (path := folder / "waves" / f"{name}.csv").exists():
        waves = {"hs": weather.wave_height_m.round(2), "tp": weather.wave_period_s.round(1)}
        _write_csv(path, site, waves, slice(records.start, records.stop, 6))
    for turbine in farm.TURBINES:
        if not (path := folder / turbine.id / "scada" / f"{name}.csv").exists():
            _write_csv(path, site, site.scada_columns(turbine), records)
    parts = [days[first : first + DAYS_IN_A_STRAIN_FILE] for first in range(0, len(days), DAYS_IN_A_STRAIN_FILE)]
    wanted = [(turbine, part) for turbine in farm.TURBINES if turbine.logged_records for part in parts]
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda each: _write_strain(folder, site, *each), wanted))


def _name(site: farm.Site, days: range) -> str:
    return str(site.start_us[days.start * RECORDS_PER_DAY].astype("datetime64[us]"))[:10]


def _write_strain(folder: Path, site: farm.Site, turbine: farm.DemoTurbine, days: range) -> None:
    path = folder / turbine.id / "strain" / f"{_name(site, days)}.parquet"
    if not path.exists():
        samples = site.logged(turbine, days)
        rows = zip((*farm.GAUGES, *farm.CHANNELS), samples.values, strict=True)
        columns = {name: numbers(row, np.float32) for name, row in rows}
        # A logger's few distinct values take half the room and time in a dictionary that they do in the store's files.
        packing = {"use_dictionary": list(columns), "column_encoding": {"timestamp": "DELTA_BINARY_PACKED"}}
        path.parent.mkdir(parents=True, exist_ok=True)
        table, scratch = (
            pa.table({"timestamp": times(samples.time_us), **columns}),
            path.with_name(f".{path.stem}.part"),
        )
        pq.write_table(table, scratch, compression="none", write_statistics=["timestamp"], **packing)
        replace_file(scratch, path)


def _write_csv(path: Path, site: farm.Site, columns: dict[str, Floats], rows: slice) -> None:
    stamps = np.datetime_as_string(site.start_us[rows].astype("datetime64[us]"), "s", "UTC").tolist()
    row = ",".join(["%s", *["%g"] * len(columns)]) + "\n"
    lines = (row % values for values in zip(stamps, *(each[rows].tolist() for each in columns.values()), strict=True))
    path.parent.mkdir(parents=True, exist_ok=True)
    write_text(path, ",".join(["timestamp", *columns]) + "\n" + "".join(lines))
