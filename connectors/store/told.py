"""Which alerts each address has been told of.

Each is an empty file, named for the alert's code, turbine and weld. Most file systems take those when they are full,
which is just when an alarm must go out, and only once.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from connectors.store.files import sync
from connectors.store.names import safe_name

FOLDER = "_notices"


class AlertKey(NamedTuple):
    """What makes an alert the same one while the figures in its text change. Ids are as in paths; "" is none."""

    code: str
    turbine: str
    weld: str

    @classmethod
    def of(cls, code: str, turbine: str | None, weld: str | None) -> "AlertKey":
        return cls(code, safe_name(turbine) if turbine else "", safe_name(weld) if weld else "")


@dataclass(frozen=True)
class KeyList:
    """A folder of alerts' keys, for the holder of the notices' lock."""

    folder: Path

    def read(self) -> dict[AlertKey, float]:
        """Each key, with the time in seconds since 1970 at which it was added."""
        files = ((path.stem.split("."), path) for path in sorted(self.folder.glob("*.alert")))
        return {AlertKey(*words): path.stat().st_mtime for words, path in files if len(words) == 3}

    def add(self, key: AlertKey) -> None:
        self._path(key).touch()
        sync(self.folder)

    def remove(self, key: AlertKey) -> None:
        self._path(key).unlink(missing_ok=True)
        sync(self.folder)

    def _path(self, key: AlertKey) -> Path:
        return self.folder / f"{'.'.join(key)}.alert"


def key_list(store: Path, name: str) -> KeyList:
    """The list of that name. Making its folder proves, before anything is sent, that it can be written."""
    folder = store / FOLDER / name
    folder.mkdir(parents=True, exist_ok=True)
    (folder / ".writable").touch()
    return KeyList(folder)
