"""What a user is told of a store that cannot be used."""

from pathlib import Path

from connectors.store.version import FORMAT_VERSION
from pipeline.errors import InputError

MISSING = "is missing from the store"
REMEDY = "Run `beachmark verify FARM --repair`, or restore the store from a backup"


class DamagedError(InputError):
    """A file of the store is damaged or missing."""

    path: Path
    fault: str


def damaged(path: Path, fault: str) -> DamagedError:
    error = DamagedError(f"{path}: {fault}. {REMEDY}.")
    error.path, error.fault = path, fault
    return error


def missing(path: Path) -> DamagedError:
    return damaged(path, MISSING)


def later_format(path: Path, found: int) -> InputError:
    return InputError(f"{path}: has format {found}, and this version reads up to {FORMAT_VERSION}. Upgrade Beachmark.")
