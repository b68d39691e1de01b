"""Reads a weld's tracked history, in summary, for the assessment."""

import numpy as np
import pyarrow as pa

from connectors.store.columns import array, ragged_array, rows_where
from connectors.store.files import read_parquet
from connectors.store.store import TurbineStore
from connectors.store.tables import DAMAGE, DAYS
from pipeline.arrays import Floats, Singles
from pipeline.fatigue.history import CLASSES, DayHistory, RecordHistory, WeldHistory, class_spectrum, most_damaged
from pipeline.spans import FOREVER
from pipeline.units import RECORD_US

RECORD_QUANTITIES = ("damage", "sum3_mpa3", "sum4_mpa4", "sum5_mpa5")

# The fields of DayHistory that are columns of `days`.
_DAY_COLUMNS = {
    **{name: name for name in ("miner", "slow_miner", "isodamage", "highest_mpa", "lowest_mpa", "mean_mpa")},
    **{name: f"crack_{name}" for name in ("depth_mm", "half_length_mm", "depth_with_sequence_mm")},
}


def angle_column(quantity: str, angle_deg: int) -> str:
    return f"{quantity}_at_{angle_deg:03}_deg"


def read_history(
    store: TurbineStore, weld: str, until_us: int | None = None, angle: int | None = None, round_ring: bool = False
) -> WeldHistory | None:
    """Read the days whose records all end by `until_us`; None where there is no usable record.

    The history is of the angle with the index `angle`, by default of that with the most damage. `round_ring` adds
    what every angle took in each record.
    """
    last = last_day(store, weld, FOREVER if until_us is None else until_us)
    if last is None:
        return None
    angles_deg, end_us = array(last, "angle_deg"), int(array(last, "last_record")[0]) + RECORD_US
    by_angle = {field.name: array(last, field.name) for field in last.schema if pa.types.is_floating(field.type)}
    hot_spot = most_damaged(by_angle["miner"]) if angle is None else angle
    days, by_angle["highest_mpa"] = _days(store, weld, hot_spot, len(angles_deg), end_us)
    del by_angle["lowest_mpa"], by_angle["mean_mpa"]

    names = [angle_column(quantity, int(angles_deg[hot_spot])) for quantity in RECORD_QUANTITIES]
    rows = store.read(DAMAGE, ["coverage", "level_shift_mpa", *names], weld, end_us=end_us)
    assert rows is not None  # committed together with the days
    values = np.array([array(rows, name) for name in names], np.float64)
    records = RecordHistory(array(rows, "start"), array(rows, "coverage"), values[0], values[1:])
    shifts = int(np.count_nonzero(array(rows, "level_shift_mpa")))
    sums = _round_ring(store, weld, last, records.coverage, end_us) if round_ring and len(angles_deg) > 1 else None
    residue = _residue(last, hot_spot)
    return WeldHistory(angles_deg.astype(np.float64), hot_spot, end_us, records, days, residue, by_angle, shifts, sums)


def _residue(last: pa.Table, angle: int) -> Floats:
    _, checkpoint = ragged_array(last.slice(angle, 1), "checkpoint", np.float64)
    return checkpoint[int(checkpoint[0]) :]


def _round_ring(store: TurbineStore, weld: str, last: pa.Table, coverage: Floats, end_us: int) -> Singles:
    """Each angle's own residue is shared out over its records: in a short history it decides which angle is worst."""
    names = [angle_column("sum4_mpa4", int(angle)) for angle in array(last, "angle_deg")]
    rows = store.read(DAMAGE, names, weld, end_us=end_us)
    assert rows is not None
    sums = np.array([array(rows, name) for name in names], np.float32)
    for angle, closed in enumerate(sums):
        share = closed if closed.any() else coverage
        closed += share * ((np.diff(_residue(last, angle)) ** 4).sum() / 2 / share.sum(dtype=np.float64))
    return sums


def last_day(store: TurbineStore, weld: str, until_us: int, columns: list[str] | None = None) -> pa.Table | None:
    """The rows, one for each angle, of the last day whose records all end by that time."""
    for path in reversed(store.files(DAYS, weld, end_us=until_us)):
        rows = read_parquet(path, columns)
        last = array(rows, "last_record")
        if len(early := last[last + RECORD_US <= until_us]):
            return rows_where(rows, last == early[-1])
    return None


def _days(store: TurbineStore, weld: str, angle: int, angles: int, end_us: int) -> tuple[DayHistory, Floats]:
    """The days at one angle, and the highest stress of all time at each."""
    months, spectra, highest = [], [], np.full(angles, -np.inf)
    for path in store.files(DAYS, weld, end_us=end_us):
        rows = read_parquet(path, ["start", "class_sums", *_DAY_COLUMNS.values()])
        rows = rows_where(rows, array(rows, "start") < end_us)
        months.append([array(rows, name)[angle::angles].copy() for name in ("start", *_DAY_COLUMNS.values())])
        spectra.append(ragged_array(rows, "class_sums", np.float32)[1].reshape(-1, CLASSES, 2)[angle::angles].copy())
        highest = np.maximum(highest, array(rows, "highest_mpa").reshape(-1, angles).max(axis=0))
    start, *columns = map(np.concatenate, zip(*months, strict=True))
    ranges, counts = class_spectrum(*np.moveaxis(np.concatenate(spectra), 2, 0).astype(np.float64, order="C"))
    return DayHistory(start, ranges_mpa=ranges, counts=counts, **dict(zip(_DAY_COLUMNS, columns, strict=True))), highest
