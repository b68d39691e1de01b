"""Finding the settings' column names among those of a file or message."""

import difflib
import re
import unicodedata
from collections.abc import Callable, Sequence
from fnmatch import fnmatchcase
from functools import lru_cache

from pipeline.errors import InputError

_WITH_UNIT = re.compile(r"(.*\S)\s*[\[(]([^\[\]()]*)[\])]")


def fold(name: str) -> str:
    """The name without what people change unawares: letter case, spaces, quotes and invisible marks."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).strip("\"'#\ufeff\u200b")


def split_unit(name: str) -> tuple[str, str]:
    """`G090 [µε]` as its name and its unit. The unit is empty where there is none."""
    found = _WITH_UNIT.fullmatch(name.strip()) if len(name) < 300 else None
    return (found[1], found[2].strip()) if found and not found[2].strip().isdigit() else (name, "")


def _loose(name: str) -> str:
    return fold(name).replace("_", "")


def _bare(name: str) -> str:
    return _loose(split_unit(name)[0])


@lru_cache(maxsize=4096)
def key_of(name: str) -> str:
    """What is left of a name under the most lenient matching."""
    return _leaf(name) or _bare(name)


def _leaf(name: str) -> str:
    return _bare(name.rpartition("/")[2]) if "/" in split_unit(name)[0] else ""


def _as_path(name: str) -> str:
    """MATLAB's `out.bodies(1).position(:,3)` as out/bodies(1)/position_3."""
    return _loose(re.sub(r"\(\s*:\s*,\s*(\d+)\s*\)$", r"_\1", name.strip()).replace(".", "/")).lstrip("/")


# From strict to lenient, each as (what is made of the wanted name, what is made of the file's).
_SPELLINGS: tuple[tuple[Callable[[str], str], Callable[[str], str]], ...] = (
    (str.strip, str.strip),
    (fold, fold),
    (_loose, _loose),
    (_loose, _bare),
    (_loose, _leaf),
    (_as_path, _loose),  # this one may match the end of a longer path
)


def match_columns(wanted: Sequence[str], names: Sequence[str]) -> tuple[int | None, ...]:
    """The position in `names` of each wanted column, or None where it is absent.

    An exact match wins; then letter case, spaces, underscores, a unit in brackets and a leading `group/` are let
    pass. Raises InputError, without a file's name, where two columns match equally well.
    """
    return _match(tuple(wanted), tuple(names))


@lru_cache(maxsize=256)
def _match(wanted: tuple[str, ...], names: tuple[str, ...]) -> tuple[int | None, ...]:
    found: dict[str, int] = {}
    for spell_wanted, spell_name in _SPELLINGS:
        if found.keys() >= set(wanted):
            break
        spelled = [spell_name(name) for name in names]
        taken = set(found.values())
        for name in (name for name in wanted if name not in found):
            key = spell_wanted(name)
            ending = f"/{key}" if spell_wanted is _as_path and "/" in key else "\0"
            alike = (place for place, other in enumerate(spelled) if other == key or other.endswith(ending))
            places = [place for place in alike if key and place not in taken]
            if len(places) > 1:
                raise InputError(
                    f"{name!r} could be column {places[0] + 1} ({names[places[0]]!r}) or column {places[1] + 1} "
                    f"({names[places[1]]!r}). Give the columns different names, and write the full name."
                )
            if places:
                found[name] = places[0]
    return tuple(found.get(name) for name in wanted)


def listing(wanted: str, names: Sequence[str]) -> str:
    """A sentence or two that offer the nearest name, and show the others."""
    keys = {key_of(name): name for name in names}
    nearest = difflib.get_close_matches(key_of(wanted), keys, 1) if wanted else []
    shown = ", ".join(repr(name[:60]) for name in names[:20]) + (
        f" and {len(names) - 20} more" if len(names) > 20 else ""
    )
    return (f"Did you mean {keys[nearest[0]][:60]!r}? " if nearest else "") + f"Its columns are {shown}."


def choose_sheets(names: Sequence[str], pattern: str | None) -> list[str]:
    """The sheets or groups that the setting `sheet` selects."""
    if pattern is None:
        return list(names)
    chosen = [name for name in names if name == pattern] or [
        name for name in names if fnmatchcase(fold(name), fold(pattern))
    ]
    if not chosen:
        raise InputError(f"no sheet or group {pattern!r}. Set sheet to one of {', '.join(map(repr, names[:20]))}.")
    return chosen
