"""From a file to its tables. The content decides the format, not the name."""

import bz2
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path, PurePosixPath
from typing import IO

from connectors.readers.formats.compression import Unpacking, refuse_bomb
from connectors.readers.formats.foreign import HAWC2, is_hawc2_data, refuse_foreign
from connectors.readers.table import Hints, Table
from connectors.readers.text.delimited import Opener, read_text
from connectors.readers.times.time_columns import by_time_column
from pipeline.errors import InputError

# How a file starts, and the module whose `read_tables(path, hints)` reads it. The first match wins. All else is text.
_BINARY = {
    "parquet": rb"PAR1",
    "tdms": rb"TDSm",
    # Version 5 may begin with any text. Version 4 has a type, two sizes, a flag, a length and the variable's name.
    "matlab": rb"MATLAB |.{124}(\0\x01IM|\x01\0MI)"
    rb"|([\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x40])[A-Za-z]\w*\0",
    "excel": rb"\xd0\xcf\x11\xe0",
    "hdf5": rb"(.{512})?\x89HDF\r\n",
    "netcdf": rb"CDF[\1\2\5]",
    "gantner": rb"[\0\1].{4}UniversalDataBinFile",
    "imc": rb"\|CF,\d|\|imc3,",
    "catman": rb"[\x91-\x97]\x13",
    "openfast": rb"[\1-\4]\0",
}
_COMPRESSED: dict[bytes, Callable] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_ZIP = b"PK\x03\x04"
_MOST_LAYERS = 3


def open_tables(path: Path, hints: Hints) -> Generator[Table | InputError, None, None]:
    """Each table can be read until the next is asked for. A zip's unreadable member comes as its error."""
    if is_hawc2_data(path) and not _is_read_by_number(path, hints):
        raise InputError(HAWC2)
    for table in _tables(lambda: path.open("rb"), path.stat().st_size, hints, path, path.name, 0):
        yield from [table] if isinstance(table, InputError) else by_time_column(table)


def _is_read_by_number(path: Path, hints: Hints) -> bool:
    """Whether the columns are asked for as 1, 2 and 3, and the file is text."""
    with path.open("rb") as file:
        return (
            bool(hints.wanted)
            and all(map(str.isdecimal, hints.wanted))
            and not file.read(500).strip(b" \t\r\n+-.0123456789eE")
        )


def _tables(
    opener: Opener, size: int, hints: Hints, path: Path | None, name: str, layers: int
) -> Iterator[Table | InputError]:
    with opener() as stream:
        start = stream.read(520)
    if layers > _MOST_LAYERS:
        raise InputError(f"packed more than {_MOST_LAYERS} times over. Unpack it.")
    refuse_foreign(start, name)
    module = next((module for module, mark in _BINARY.items() if re.match(mark, start, re.DOTALL)), None)
    decompress = next((function for magic, function in _COMPRESSED.items() if start.startswith(magic)), None)
    if decompress:
        yield from _tables(_unpacking(opener, decompress, size, hints), size, hints, None, name, layers + 1)
    elif module or start.startswith(_ZIP):
        with _on_disk(opener, path) as file:
            yield from _zipped(file, hints, layers) if start.startswith(_ZIP) else _binary(str(module), file, hints)
    else:
        yield from read_text(opener, hints)


def _unpacking(opener: Callable, decompress: Callable, size: int, hints: Hints) -> Opener:
    def reopen() -> IO[bytes]:
        packed = opener()
        return io.BufferedReader(Unpacking(decompress(packed), packed, size, hints.findings))

    return reopen


@contextmanager
def _on_disk(opener: Opener, path: Path | None) -> Iterator[Path]:
    """Binary formats need to seek, so a packed one is unpacked to scratch."""
    if path:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="beachmark-") as folder:
        with opener() as stream, Path(folder, "unpacked").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield Path(folder, "unpacked")


def _binary(module: str, path: Path, hints: Hints) -> Iterator[Table]:
    return import_module(f"{__package__}.{module}").read_tables(path, hints)


def _zipped(path: Path, hints: Hints, layers: int) -> Iterator[Table | InputError]:
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
        refuse_bomb(sum(member.file_size for member in members), path.stat().st_size)
        if {"[Content_Types].xml", "content.xml"} & set(archive.namelist()):
            yield from _binary("excel", path, hints)
            return
        for member in _chosen(members, hints.source.member):
            if member.flag_bits & 1:
                raise InputError(f"{member.filename} in it needs a password. Unpack it, or pack it without one.")
            opener = _unpacking(
                lambda member=member: archive.open(member), lambda stream: stream, member.file_size, hints
            )
            try:
                for table in _tables(opener, member.compress_size, hints, None, member.filename, layers + 1):
                    yield (
                        table
                        if isinstance(table, InputError)
                        else replace(table, label=f"{member.filename} {table.label}".strip(), member=member.filename)
                    )
            except InputError as error:
                yield InputError(f"{member.filename}: {error}")


def _chosen(members: list[zipfile.ZipInfo], pattern: str | None) -> list[zipfile.ZipInfo]:
    files = [
        member for member in members if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    chosen = [member for member in files if fnmatch(member.filename, f"*{pattern or ''}")]
    if pattern and not chosen:
        listed = ", ".join(member.filename for member in files[:10])
        raise InputError(f"nothing in it matches member = {pattern!r}. It holds: {listed}.")
    return sorted(chosen, key=lambda member: member.filename)
