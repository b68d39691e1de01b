"""HDF5 files, through h5py: vectors, matrices and tables of records, in any groups."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from connectors.readers.column_names import choose_sheets
from connectors.readers.formats import netcdf
from connectors.readers.formats.arrays import Arrays
from connectors.readers.formats.binary import decoded
from connectors.readers.formats.compression import refuse_bomb
from connectors.readers.formats.foreign import HAWC2
from connectors.readers.table import Hints, Table
from connectors.readers.times.since import counted_since
from pipeline.errors import InputError


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with h5py.File(path, "r") as file:
        members: dict[str, Any] = {}
        file.visititems(members.__setitem__)  # follows no link to another file
        if "general time series" in str(_attributes(file).get("type")).lower():
            raise InputError(HAWC2)
        if any("pandas_type" in member.attrs for member in members.values()):
            raise InputError("a pandas HDFStore, whose layout is its own. Save the frame with to_parquet.")
        if "_NCProperties" not in file.attrs and not any("_Netcdf4Dimid" in one.attrs for one in members.values()):
            yield from _arrays(file, members, path, hints).tables("HDF5", hints, "UTC")
            return
    yield from netcdf.read_tables(path, hints)


def _arrays(file: h5py.File, members: dict[str, Any], path: Path, hints: Hints) -> Arrays:
    arrays = Arrays(scalars=list(_attributes(file).items()))
    groups = {"", *(name for name, member in members.items() if isinstance(member, h5py.Group))}
    chosen = set(choose_sheets(sorted(groups), hints.source.sheet))
    for name, member in members.items():
        if (name if name in groups else name.rpartition("/")[0]) not in chosen:
            continue
        about = _attributes(member)
        arrays.scalars += about.items()
        if not isinstance(member, h5py.Dataset) or not member.size:
            continue
        if member.external or member.is_virtual:
            arrays.leave_out(name, "data that lie in other files")
            continue
        refuse_bomb(member.nbytes, path.stat().st_size)
        for field in member.dtype.names or (None,):
            own, series = (
                (f"{name}/{field}", _Series(member, field, {})) if field else (name, _Series(member, None, about))
            )
            arrays.add(own, series, "" if series.dtype.kind == "M" else series.unit)
    return arrays


def _attributes(member: Any) -> dict[str, Any]:
    """Those that hold one value."""
    values = {
        name: np.ravel(member.attrs[name]) for name in member.attrs if member.attrs.get_id(name).shape in ((), (1,))
    }
    return {name: decoded(one[0]) if isinstance(one[0], bytes) else one[0] for name, one in values.items()}


@dataclass(frozen=True)
class _Series:
    """A data set, or one field of it, with text decoded and the usual attributes of fill, scale and time applied."""

    data: h5py.Dataset
    field: str | None
    about: dict[str, Any]

    @property
    def unit(self) -> str:
        return next((str(value) for name, value in self.about.items() if name.lower() in ("unit", "units")), "")

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(self.data.shape)

    @property
    def dtype(self) -> np.dtype:
        stored = self.data.dtype[self.field] if self.field else self.data.dtype
        if h5py.check_string_dtype(stored):
            return np.dtype("U")
        return np.dtype("V" if stored.kind not in "fiub" else "M8[us]" if counted_since(self.unit) else float)

    def __getitem__(self, where: Any) -> np.ndarray:
        values = np.asarray((self.data.fields(self.field) if self.field else self.data)[where])
        if self.dtype.kind == "U":
            return np.array([decoded(text) for text in values.flat], str).reshape(values.shape)
        if self.dtype.kind == "V":
            return values
        if fills := [self.about[name] for name in ("_FillValue", "missing_value") if name in self.about]:
            values = np.where(np.isin(values, np.array(fills).astype(values.dtype)), np.nan, values)
        if "scale_factor" in self.about or "add_offset" in self.about:
            values = values * float(self.about.get("scale_factor", 1)) + float(self.about.get("add_offset", 0))
        return since.stamps(values) if (since := counted_since(self.unit)) else values
