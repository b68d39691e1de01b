"""Patterns of file names: drafting one from a sample, and telling what one misses."""

import fnmatch
import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from connectors.archive.parts import Archive
from connectors.readers.times.starts import moment_in_name

_YEAR = r"(?:19|20)\d\d"
_DATE_IN_NAME = re.compile(
    rf"(?<!\d)(?:(?<![A-Za-z])\d\d?([-.])\d\d?\1{_YEAR}|{_YEAR})"
    r"(?:[-_T. h]?\d\d)*(?!\d)"
)
_START_IN_NAME = re.compile(
    rf"(?<!\d){_YEAR}(?P<mark>[-_.]?)\d\d(?P=mark)\d\d(?P<between>[-_T. ]{{0,2}})\d\d(?P<colon>[-_.h]?)\d\d"
    r"(?:(?P<last>[-_.m]?)\d\d)?(?!\d)"
)
_DATED_FOLDERS = re.compile(rf"(?<=/){_YEAR}(?:(?:/\d\d){{2}}|(?:[-_.]?\d\d){{0,2}})$")


def pattern_for(path: Path, folder: Path, dated: bool) -> str:
    """A pattern for the file and those of other dates. Other digits stay, since they may name the turbine."""
    path, folder = path.absolute(), folder.absolute()
    near = path.anchor == folder.anchor and os.path.relpath(path.parent.resolve(), folder.resolve()).count("..") <= 2
    parent = Path(os.path.relpath(path.parent.resolve(), folder.resolve())) if near else path.parent.resolve()
    place, name = glob.escape(parent.as_posix()), glob.escape(path.name)
    if dated:
        place = _DATED_FOLDERS.sub(lambda found: re.sub(r"\d", "[0-9]", found[0]), place)
        name = _DATE_IN_NAME.sub("*", name)
    return Path(place, name).as_posix()


def start_spelling(name: str) -> str | None:
    """How the name spells a date and a time of day, in `strptime` codes, if it has them with the year first."""
    if (found := _START_IN_NAME.search(name)) is None:
        return None
    mark, between, colon = found["mark"], found["between"], found["colon"]
    seconds = f"{found['last']}%S" if found["last"] is not None else ""
    spelling = f"%Y{mark}%m{mark}%d{between}%H{colon}%M{seconds}"
    return spelling if moment_in_name(name, spelling) else None


def left_out(sample: Path, patterns: Iterable[str], folder: Path) -> list[str]:
    """The files beside the sample whose names differ from it in digits or letter case alone, and fit no pattern."""

    def shape(name: str) -> str:
        return re.sub(r"\d+", "0", name.lower())

    here = sample.parent.resolve()
    paths = {folder / os.path.expanduser(pattern) for pattern in patterns}  # noqa: PTH111
    if any(here.is_relative_to(path.resolve()) for path in paths):
        return []
    names = {path.name for path in paths if glob.has_magic(str(path.parent)) or path.parent.resolve() == here}
    taken = re.compile("|".join(map(fnmatch.translate, {*names, glob.escape(sample.name)})))
    wanted = shape(sample.name)
    return sorted(path.name for path in here.iterdir() if not taken.match(path.name) and shape(path.name) == wanted)


def why_no_match(archive: Archive) -> str:
    patterns = archive.request.source.patterns
    if not patterns:
        return 'no files are named. Add a pattern, as in files = "data/*.csv", or [kafka] for live data.'
    path = archive.folder / os.path.expanduser(patterns[0])  # noqa: PTH111
    fixed = next(parent for parent in path.parents if os.path.isdir(parent))  # noqa: PTH112
    if "\\" in patterns[0] and os.sep == "/":
        remedy = "Write / for \\."
    elif path.is_relative_to(archive.store):
        remedy = "Files in the store's folder are not read: give the store a folder of its own."
    else:
        held = sorted(glob.iglob("*", root_dir=fixed))[:5]  # noqa: PTH207
        remedy = f"Paths are relative to the farm file, and letter case counts. {fixed} holds "
        remedy += f"names such as {', '.join(held)}." if held else "nothing."
    return f"no file matches {', '.join(patterns)!r}. {remedy}"
