"""MATLAB files: up to version 7 through SciPy, version 7.3 through h5py, and their objects through mat-io."""

import warnings
from collections.abc import Iterator, Mapping
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers import limits
from connectors.readers.column_names import match_columns
from connectors.readers.formats.arrays import Arrays
from connectors.readers.formats.extras import how_to_install
from connectors.readers.formats.matlab_check import check_version_4, check_version_5
from connectors.readers.table import Hints, Table

_DEEPEST = 8
_LABELS = ("label", "name", "Name")  # of a struct's fields, that which may name its values, as in Simulink's logs
_VALUES = ("values", "data", "Data")


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with path.open("rb") as file:
        header = file.read(128)
    arrays, has_reader = Arrays(), find_spec("matio") is not None
    objects = "objects of a kind that cannot be read"
    objects = objects if has_reader else f"objects such as tables or datetimes, which need {how_to_install('matlab')}"
    if header.startswith(b"MATLAB 7.3") or header[124:] in (b"\0\2IM", b"\2\0MI"):
        import h5py

        with h5py.File(path, "r") as file:
            fits = has_reader and "#refs#" in file and _size_of_hdf5(file) <= limits.IN_MEMORY_BYTES
            if not (loaded := _load_with_objects(path) if fits else None):
                _add_hdf5(arrays, "", file, objects)
                yield from arrays.tables("MATLAB", hints)
                return
    else:
        is_version_4 = 0 in header[:4]
        with path.open("rb") as file:
            (check_version_4 if is_version_4 else check_version_5)(file)
        has_objects = not is_version_4 and header[116:124].strip(b"\0 ")
        loaded = _load_with_objects(path) if has_objects and has_reader else None
    variables, timezone = loaded or (_load(path), None)
    for name, value in variables.items():
        if not name.startswith("__"):
            _add(arrays, name, value, objects, hints.wanted)
    yield from arrays.tables("MATLAB", hints, timezone)


def _load(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    with warnings.catch_warnings(action="ignore"):  # of objects, which all have the name None
        return dict(loadmat(path, appendmat=False))


def _load_with_objects(path: Path) -> tuple[dict[str, Any], str | None] | None:
    """The variables, and "UTC" if their datetimes have a zone: MATLAB stores those in UTC, and others as they read."""
    from matio import load_from_mat

    with warnings.catch_warnings(record=True, action="always") as remarks:
        try:
            variables = load_from_mat(str(path), add_table_attrs=True)
        except Exception:  # one strange object must not cost the plain vectors beside it
            return None
    return variables, "UTC" if any("saved with timezone" in str(remark.message) for remark in remarks) else None


def _add(arrays: Arrays, name: str, value: Any, objects: str, wanted: tuple[str, ...]) -> None:
    """A struct's field is named struct/field, an element of a struct array struct(2), and of a cell array cell{2}."""
    if name.count("/") + name.count("{") > _DEEPEST:
        return
    if hasattr(value, "columns"):
        _add_table(arrays, name, value)
    elif type(value).__name__ == "MatlabOpaque" and isinstance(value, np.ndarray):  # SciPy's holds its own name
        arrays.leave_out(name if name != "None" else value[0][0].decode(errors="replace"), objects)
    elif not isinstance(value, np.ndarray):
        arrays.leave_out(name, objects)
    elif value.dtype.names:
        _add_structs(arrays, name, value.ravel("F"), objects, wanted)
    elif value.dtype.kind == "T":
        arrays.add(name, value.astype(object))
    elif value.dtype.kind != "O":
        arrays.add(name, value)
    elif (column := _as_column(value)) is not None:
        arrays.add(name, column)
    else:
        for number, cell in enumerate(value.ravel("F")[: limits.COLUMNS], 1):
            _add(arrays, f"{name}{{{number}}}", cell, objects, wanted)


def _as_column(cells: np.ndarray) -> np.ndarray | None:
    """Cells that each hold one number or one text, as one array."""
    if not all(isinstance(cell, np.ndarray) and cell.size < 2 and cell.dtype.kind in "fiuUM" for cell in cells.flat):
        return None
    kinds = {cell.dtype.kind for cell in cells.flat if cell.size}
    blank = "" if "U" in kinds else np.datetime64("NaT", "ns") if kinds == {"M"} else np.nan
    return np.array([cell.flat[0] if cell.size else blank for cell in cells.flat]).reshape(cells.shape)


def _add_structs(arrays: Arrays, name: str, structs: np.ndarray, objects: str, wanted: tuple[str, ...]) -> None:
    fields = structs.dtype.names or ()
    if len(structs) > 1 and all(_as_column(structs[field]) is not None for field in fields):  # a struct for each row
        for field in fields:
            arrays.add(f"{name}/{field}", _as_column(structs[field]))
        return
    for number, one in enumerate(structs[: limits.COLUMNS], 1):
        own = f"{name}({number})" if len(structs) > 1 else name
        labels = [one[field] for field in _LABELS if field in fields and isinstance(one[field], np.ndarray)]
        label = next((str(text.flat[0]) for text in labels if text.dtype.kind == "U" and text.size == 1), "")
        for field in fields:
            is_labelled = label and field in _VALUES and not _is_asked_for(f"{own}/{field}", wanted)
            _add(arrays, f"{own}/{label if is_labelled else field}", one[field], objects, wanted)


def _is_asked_for(name: str, wanted: tuple[str, ...]) -> bool:
    """Whether the settings name the field itself, or a column of it."""
    stems = [column.partition("(:")[0].rstrip("0123456789").removesuffix("_") for column in wanted]
    return any(match_columns([stem], [name]) == (0,) for stem in stems)


def _add_table(arrays: Arrays, name: str, frame: Any) -> None:
    units = list(frame.attrs.get("VariableUnits") or frame.attrs.get("varUnits") or ())
    units = units if len(units) == len(frame.columns) else [""] * len(frame.columns)
    if frame.index.dtype.kind in "Mm":
        arrays.add(f"{name}/{frame.index.name or 'Time'}", frame.index.to_numpy())
    for (column, cells), unit in zip(frame.items(), units, strict=True):
        values = cells.to_numpy()
        if values.dtype.kind != "O" or all(isinstance(cell, str | float) for cell in values):
            arrays.add(f"{name}/{column}", values, str(unit))


def _size_of_hdf5(file: Any) -> int:
    sizes: list[int] = []
    file.visititems(lambda _, member: sizes.append(getattr(member, "nbytes", 0)))
    return sum(sizes)


def _add_hdf5(arrays: Arrays, prefix: str, group: Any, objects: str) -> None:
    for name, member in group.items():
        if name.startswith("#") or member is None or prefix.count("/") > _DEEPEST:
            continue
        if isinstance(member, Mapping):
            _add_hdf5(arrays, f"{prefix}{name}/", member, objects)
        elif "MATLAB_object_decode" in member.attrs or member.dtype.kind == "O":
            arrays.leave_out(prefix + name, objects)
        elif member.attrs.get("MATLAB_class") != b"char" and "MATLAB_empty" not in member.attrs:
            arrays.add(prefix + name, member)
