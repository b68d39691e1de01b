"""Files that are recognised but not read, and what to export in their place."""

import re
from pathlib import Path, PurePath

from pipeline.errors import InputError

HAWC2 = "HAWC2 results. Export the channels as CSV with a time column and names, as with Pdap or the wetb package."
_BLADED = "Bladed results. Export the channels of one station as a text table with a time column, from its Data View."
_DEWESOFT = "a Dewesoft file. Export it from DewesoftX as CSV, MATLAB or TDMS, with absolute time."

_BY_START = {
    rb"TDSh": "the index of a TDMS file, not the data. Let the pattern of files end in .tdms.",
    rb'"TOB\d': "a binary Campbell table (TOB). Convert it to TOA5, as with LoggerNet's CardConvert.",
    rb"MULTI_STREAM_FILE": _DEWESOFT,
    rb"MDF {5}|UnFinMF ": "an ASAM MDF file. Export it as CSV, Parquet or MATLAB, as with asammdf.",
    rb"FILE\s+\S.*\.\$\w+\s+ACCESS": _BLADED,
    rb"[\s-]*Version ID\s*:\s*HAWC2": HAWC2,
    rb"GRIB\0\0": "a GRIB file. Fetch or convert it as netCDF.",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it, or pack it as zip.",
    rb"Rar!": "a RAR archive. Unpack it, or pack it as zip.",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it, or pack it with gzip.",
    rb"%PDF": "a PDF document. Export the data as CSV or Parquet.",
    rb"(?s:.{257})ustar": "a tar archive. Unpack it, or pack it as zip.",
}
_FOREIGN = re.compile(b"|".join(b"(%s)" % start for start in _BY_START))
# These have no mark in their content: a Bladed result is bare numbers, whose layout is in another file.
_BY_ENDING = {r"\.[$%](\d{2,3}|pj|te|me)(\.(gz|bz2|xz))?$": _BLADED, r"\.(dxd|dxz|d7d|d7z)$": _DEWESOFT}


def refuse_foreign(start: bytes, name: str) -> None:
    """Refuses a file of a known format that cannot be read, by its first bytes or the end of its name."""
    if found := _FOREIGN.match(start):
        raise InputError(list(_BY_START.values())[(found.lastindex or 1) - 1])
    for ending, refusal in _BY_ENDING.items():
        if re.search(ending, name.lower()):
            raise InputError(refusal)


def is_hawc2_data(path: Path) -> bool:
    """HAWC2's .dat holds bare numbers, whose names and scales are in the .sel file beside it."""
    if PurePath(path.name.lower()).suffix != ".dat" or not (names := path.with_suffix(".sel")).is_file():
        return False
    with names.open("rb") as file:
        return b"HAWC2" in file.read(2000).upper()
