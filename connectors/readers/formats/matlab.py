"""MATLAB files: up to version 7 through SciPy, version 7.3 through h5py. Vectors of one length make a table."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.table import Column, Hints, Kind, Table, refuse_too_large, refuse_too_wide, sliced
from connectors.readers.text.header import kind_of_cells
from pipeline.errors import InputError

Vector = tuple[str, int, Callable[[slice], Column]]  # name, length, and how to read a stretch


def read_tables(path: Path, _hints: Hints) -> Iterator[Table]:
    with path.open("rb") as file:
        is_hdf5 = file.read(10) == b"MATLAB 7.3"
    if is_hdf5:
        import h5py

        with h5py.File(path, "r") as file:
            yield from _tables(file)
    else:
        from scipy.io import loadmat, whosmat

        size = sum(8 * math.prod(shape) for _, shape, _ in whosmat(path, appendmat=False))
        refuse_too_large(max(size, path.stat().st_size), "Save it with -v7.3.")
        yield from _tables(loadmat(path, appendmat=False, simplify_cells=True))


def _tables(variables: Mapping[str, Any]) -> Iterator[Table]:
    by_length: dict[int, list[Vector]] = defaultdict(list)
    for vector in _vectors(variables, ""):
        by_length[vector[1]].append(vector)
    if not by_length:
        raise InputError(
            "holds no vectors of numbers. Only MATLAB can read its table, timetable and datetime objects: save each "
            "column as a vector, and times through posixtime."
        )
    for length in sorted(by_length, reverse=True):
        yield _table(by_length[length], f"vectors of {length}" if len(by_length) > 1 else "")


def _vectors(variables: Mapping[str, Any], prefix: str) -> Iterator[Vector]:
    """A struct's field is named struct/field, and a matrix's columns matrix_1, matrix_2 and so on."""
    for name in (name for name in variables if not name.startswith(("__", "#"))):
        value = variables[name]
        if isinstance(value, Mapping):
            yield from _vectors(value, f"{prefix}{name}/") if prefix.count("/") < 8 else ()
        elif _is_data(value) and value.ndim == 1:
            yield prefix + name, len(value), value.__getitem__
        elif _is_data(value) and value.ndim == 2:
            refuse_too_wide(width := min(value.shape))
            for column in range(width):
                yield prefix + name + (f"_{column + 1}" if width > 1 else ""), max(value.shape), _stretch(value, column)


def _is_data(value: Any) -> bool:
    if not hasattr(value, "dtype") or value.size < 2:
        return False
    attributes = getattr(value, "attrs", {})
    if attributes.get("MATLAB_class") == b"char" or "MATLAB_object_decode" in attributes:
        return False
    return value.dtype.kind in "fiuU" or (isinstance(value, np.ndarray) and isinstance(value.flat[0], str))


def _stretch(matrix: Any, column: int) -> Callable[[slice], Column]:
    tall = matrix.shape[0] >= matrix.shape[1]
    return lambda rows: matrix[rows, column] if tall else matrix[column, rows]


def _table(vectors: list[Vector], label: str) -> Table:
    def cut(place: int, first: int, last: int) -> Column:
        return vectors[place][2](slice(first, last))

    def kind(place: int) -> Kind:
        first = cut(place, 0, 20)
        return kind_of_cells([str(cell) for cell in first]) if first.dtype.kind in "OU" else "number"

    names = tuple(name for name, _, _ in vectors)
    return Table("MATLAB", names, ("",) * len(names), kind, sliced(vectors[0][1], cut), label)
