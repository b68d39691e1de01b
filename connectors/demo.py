"""Writes the simulated farm of `beachmark demo`."""

from concurrent.futures import ThreadPoolExecutor
from importlib.resources import files
from pathlib import Path

import numpy as np
import pyarrow as pa

from connectors.store.columns import numbers, times
from connectors.store.files import write_parquet, write_text
from pipeline.arrays import Floats, Ints
from pipeline.errors import InputError
from pipeline.simulation import farm
from pipeline.simulation.weather import Weather
from pipeline.units import DAY_US, iso

MARK = b"# Beachmark demo"
ROWS_IN_A_GROUP = 4 * 3600 * farm.RATE_HZ


def write_demo(folder: Path) -> Path:
    """Write what is missing of the demo, and return its farm file. No file that is there is touched."""
    farm_file, data = folder / "farm.toml", folder / "simulated"
    _refuse_anothers_folder(farm_file)
    data.mkdir(parents=True, exist_ok=True)
    if not farm_file.exists():
        write_text(farm_file, files(__name__.rpartition(".")[0]).joinpath("demo_farm.toml").read_text(encoding="utf-8"))
    site, hourly = farm.site_weather(), slice(None, None, 6)
    if not (data / "waves.csv").exists():
        waves = {"hs": site.wave_height_m[hourly].round(2), "tp": site.wave_period_s[hourly].round(1)}
        _write_csv(data / "waves.csv", site.start_us[hourly], waves)
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda turbine: _write_turbine(data / turbine.id, turbine, site), farm.TURBINES))
    return farm_file


def _refuse_anothers_folder(farm_file: Path) -> None:
    folder = farm_file.parent
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file. Give the demo a new or empty folder.")
    if farm_file.is_file() and MARK in farm_file.read_bytes()[:200]:
        return
    for path in (farm_file, folder / "store", folder / "dashboard"):
        if path.exists():
            raise InputError(f"{path}: is not the demo's, and is left as it is. Give the demo a new or empty folder.")


def _write_turbine(folder: Path, turbine: farm.DemoTurbine, site: Weather) -> None:
    folder.mkdir(exist_ok=True)
    if not (folder / "scada.csv").exists():
        _write_csv(folder / "scada.csv", site.start_us, farm.scada_columns(turbine, site))
    days = [iso(farm.STRAIN_START_US + day * DAY_US)[:10] for day in range(farm.STRAIN_DAYS)]
    paths = [folder / "strain" / f"{day}.parquet" for day in days]
    if all(path.exists() for path in paths):
        return
    for path, samples in zip(paths, farm.strain_days(turbine, site), strict=True):
        if not path.exists():
            columns = {
                name: numbers(row, np.float32) for name, row in zip(turbine.columns, samples.values, strict=True)
            }
            write_parquet(path, pa.table({"timestamp": times(samples.time_us), **columns}), ROWS_IN_A_GROUP)


def _write_csv(path: Path, time_us: Ints, columns: dict[str, Floats]) -> None:
    stamps = np.datetime_as_string(time_us.astype("datetime64[us]"), "s", "UTC").tolist()
    row = ",".join(["%s", *["%g"] * len(columns)]) + "\n"
    lines = (row % values for values in zip(stamps, *(column.tolist() for column in columns.values()), strict=True))
    write_text(path, ",".join(["timestamp", *columns]) + "\n" + "".join(lines))
