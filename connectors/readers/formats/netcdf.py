"""netCDF files, classic and version 4, through netCDF4. A grid gives the series at the point that `point` chooses."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from connectors.readers.column_names import match_columns
from connectors.readers.formats.channels import Channel, empty_table, tables_of
from connectors.readers.formats.compression import refuse_bomb
from connectors.readers.formats.extras import import_extra
from connectors.readers.table import Column, Hints, Table
from connectors.readers.times.since import Since, counted_since
from pipeline.errors import InputError

_PLACE = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon")}
_VERSIONS = "expver"  # ERA5's final and provisional data, each of which is missing where the other is not
_KM_PER_DEGREE = 111.2
_NEAR_KM = 50.0  # a point may be this far from the data's, or as far as those are from each other


def read_tables(path: Path, hints: Hints) -> Iterator[Table]:
    with import_extra("netCDF4", "netcdf", "a netCDF file").Dataset(path.resolve()) as file:
        variables = {name: one for name, one in _variables(file, "") if np.dtype(one.dtype).kind in "fiu"}
        for variable in variables.values():
            refuse_bomb(max(variable.shape, default=1) * variable.dtype.itemsize, path.stat().st_size)
        times = _times(variables)
        if not times:
            raise InputError(
                'no variable has units such as "hours since 1900-01-01", so it holds no series in time. Export one '
                "with its times."
            )
        chosen = _chosen(variables, hints)
        tables = [list(_tables(variables, name, times[name], chosen, hints)) for name in times]
        if not any(tables):
            raise InputError("no variable changes with its time. Export one that does.")
        yield from (table for group in tables for table in group)


def _variables(group: Any, prefix: str) -> Iterator[tuple[str, Any]]:
    yield from ((prefix + name, variable) for name, variable in group.variables.items())
    for name, inner in group.groups.items():
        yield from _variables(inner, f"{prefix}{name}/")


def _since(variable: Any) -> Since | None:
    return counted_since(str(getattr(variable, "units", "")), str(getattr(variable, "calendar", "standard")))


def _times(variables: Mapping[str, Any]) -> dict[str, Since]:
    """One variable of times for each dimension that has any: that of its own name, or else the first."""
    by_dimension: dict[tuple[str, str], tuple[str, Since]] = {}
    for name, variable in variables.items():
        if variable.ndim == 1 and (since := _since(variable)):
            key = name.rpartition("/")[0], variable.dimensions[0]
            if key not in by_dimension or variable.name == key[1]:
                by_dimension[key] = name, since
    return dict(by_dimension.values())


def _numbers(values: Any) -> np.ndarray:
    return np.ma.filled(values if values.dtype.kind == "f" else values.astype(np.float64), np.nan)


def _chosen(variables: Mapping[str, Any], hints: Hints) -> dict[str, int]:
    """The index that `point` picks in each dimension."""
    chosen: dict[str, int] = {}
    point, said = dict(hints.source.point or {}), []
    place = [next((point.pop(key) for key in keys if key in point), None) for keys in _PLACE.values()]
    if place != [None, None]:
        chosen, words = _nearest(variables, *place)
        said.append(words)
    sizes = {name: size for one in variables.values() for name, size in zip(one.dimensions, one.shape, strict=True)}
    for name, wanted in point.items():
        if name not in sizes:
            raise InputError(f"no dimension {name!r}. Mend point: the file has {', '.join(sizes)}.")
        values = _numbers(variables[name][:]) if name in variables else np.arange(1, sizes[name] + 1)
        if not (found := np.flatnonzero(np.isclose(values, wanted))).size:
            raise InputError(f"no {name} of {wanted:g}. Mend point: the file has {_listed(values)}.")
        chosen[name] = int(found[0])
        said.append(f"{name} {wanted:g}")
    if said:
        hints.findings.facts["point"] = ", ".join(said)
    return chosen


def _listed(values: np.ndarray) -> str:
    return ", ".join(f"{value:g}" for value in values[:12]) + (", ..." if len(values) > 12 else "")


def _nearest(
    variables: Mapping[str, Any], latitude: float | None, longitude: float | None
) -> tuple[dict[str, int], str]:
    """On a regular or a curved grid, or among stations."""
    names = {name.lower(): variable for name, variable in variables.items()}
    north, east = (next((names[key] for key in keys if key in names), None) for keys in _PLACE.values())
    if latitude is None or longitude is None or north is None or east is None:
        raise InputError("point needs both latitude and longitude, and the file variables of those names. Mend it.")
    latitudes, longitudes, dimensions = _numbers(north[...]), _numbers(east[...]), north.dimensions
    if north.dimensions != east.dimensions:
        latitudes, longitudes = np.meshgrid(latitudes, longitudes, indexing="ij")
        dimensions = north.dimensions + east.dimensions

    def away_km(north_deg: float, east_deg: float) -> np.ndarray:
        across = ((longitudes - east_deg + 180) % 360 - 180) * math.cos(math.radians(north_deg))
        return np.nan_to_num(_KM_PER_DEGREE * np.hypot(latitudes - north_deg, across), nan=np.inf)

    away = away_km(latitude, longitude)
    at = np.unravel_index(away.argmin(), away.shape)
    words = f"latitude {latitudes[at]:g}, longitude {longitudes[at]:g}, {away[at]:.1f} km from point"
    # Stations may lie an ocean apart, but a grid's points are neighbours.
    spacing = np.sort(away_km(latitudes[at], longitudes[at]), axis=None)[1:4] if away.ndim > 1 else ()
    if away[at] > max([_NEAR_KM, *spacing]):
        raise InputError(f"its nearest data are at {words}. Mend point, or fetch the data for that place.")
    return dict(zip(dimensions, map(int, at), strict=False)), words


def _tables(
    variables: Mapping[str, Any], time_name: str, since: Since, chosen: dict[str, int], hints: Hints
) -> Iterator[Table]:
    """The series along one time. Those with a dimension left open make a table that asks for `point`."""
    time, group = variables[time_name], time_name.rpartition("/")[0]
    (along,), (length,) = time.dimensions, time.shape
    clock = Channel(time_name, "", length, lambda first, last: since.stamps(_numbers(time[first:last])), "M")
    by_open: dict[tuple[str, ...], list[Channel]] = {}
    for name, variable in variables.items():
        sizes = dict(zip(variable.dimensions, variable.shape, strict=True))
        if sizes.get(along) == length and name.startswith(group) and 0 not in sizes.values() and not _since(variable):
            still_open = tuple(
                one for one, size in sizes.items() if size > 1 and one not in (along, _VERSIONS, *chosen)
            )
            by_open.setdefault(still_open, []).append(_channel(name, variable, along, chosen, hints))
    for still_open, channels in sorted(by_open.items()):
        names = [channel.name for channel in channels]
        if still_open and () in by_open and set(match_columns(hints.wanted, names)) <= {None}:
            hints.findings.facts["left out"] = f"variables such as {names[0]!r}, for which point must be set"
            continue
        like = replace(empty_table("netCDF"), row_word="row", timezone="UTC", clock=(0,))
        if still_open:
            like = replace(like, question=("point", _ask_for_point(variables, names[0], still_open)))
        yield from tables_of([clock, *channels], like)


def _ask_for_point(variables: Mapping[str, Any], name: str, dimensions: tuple[str, ...]) -> str:
    places = [one for keys in _PLACE.values() for key, one in variables.items() if key.lower() in keys and one.size]
    places = [one for one in places if set(one.dimensions) & set(dimensions)]
    example = {key: np.nanmedian(_numbers(one[...])) for key, one in zip(_PLACE, places, strict=False)}
    for other in (other for other in dimensions if not any(other in one.dimensions for one in places)):
        example[other] = _numbers(variables[other][:]).flat[0] if other in variables else 1
    return (
        f"{name!r} has a series for each {' and '.join(dimensions)}. Choose one, as in "
        f"point = {{ {', '.join(f'{key} = {value:g}' for key, value in example.items())} }}."
    )


def _channel(name: str, variable: Any, along: str, chosen: dict[str, int], hints: Hints) -> Channel:
    length = variable.shape[variable.dimensions.index(along)]

    def cut(first: int, last: int) -> Column:
        where = {_VERSIONS: slice(None), **chosen, along: slice(first, last)}
        values = _numbers(variable[tuple(where.get(dimension, 0) for dimension in variable.dimensions)])
        if values.ndim > 1:
            values = np.fmax.reduce(
                values, axis=int(variable.dimensions.index(_VERSIONS) > variable.dimensions.index(along))
            )
        if chosen and last - first == length and np.isnan(values).all():
            hints.findings.note(f"{name!r} has no values at the chosen point, which may be on land")
        return values

    return Channel(name, str(getattr(variable, "units", "")), length, cut)
