"""The damage that `verify` or a job has met, remembered for the alarm `store_damaged`."""

import json
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from connectors.store.files import write_text
from connectors.store.refusals import REMEDY
from pipeline.alerts import Alert

_MOST_NAMED = 3

Damage = dict[str, str]  # what is wrong with each file, by its path from the store's folder


def remember_damage(root: Path, damage: Mapping[str, str], is_all: bool = False) -> None:
    """Note damaged files, beside the known ones unless `is_all`. A store that cannot be written to is left alone."""
    known = ({} if is_all else known_damage(root)) | dict(damage)
    with suppress(OSError):
        if known:
            _path(root).parent.mkdir(exist_ok=True)
            noted = {place: [fault, _signature(root, place)] for place, fault in known.items()}
            write_text(_path(root), json.dumps(noted, indent=1))
        else:
            _path(root).unlink(missing_ok=True)


def known_damage(root: Path) -> Damage:
    """The files that were found damaged and have not been replaced since."""
    try:
        noted = json.loads(_path(root).read_text(encoding="utf-8"))
        return {place: fault for place, (fault, signature) in noted.items() if signature == _signature(root, place)}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def damage_alarms(root: Path) -> dict[str, Alert]:
    """An alarm for each folder, which is mostly a turbine's, that has known damage."""
    by_folder = defaultdict(list)
    for place, fault in sorted(known_damage(root).items()):
        by_folder[Path(place).parent.name].append(f"{place} {fault}")
    return {folder: Alert("store_damaged", _sentence(faults)) for folder, faults in by_folder.items()}


def _sentence(faults: list[str]) -> str:
    more = f", and {len(faults) - _MOST_NAMED} more files" if len(faults) > _MOST_NAMED else ""
    return f"{'; '.join(faults[:_MOST_NAMED])}{more}. Results that need it are no longer updated. {REMEDY}"


def _signature(root: Path, place: str) -> list[list[int]]:
    """It changes when the file is written, also by a restore that keeps its date. A place may hold a `*`."""
    return [[status.st_size, status.st_mtime_ns, status.st_ctime_ns] for status in map(Path.stat, root.glob(place))]


def _path(root: Path) -> Path:
    return root / "_state" / "damaged.json"
