"""Brings a store of an earlier format to the present one.

Each file is replaced whole, and reads the same before and after. So a migration that is killed harms nothing, and the
next writer goes on with it.
"""

from contextlib import suppress
from pathlib import Path

from connectors.store.added_columns import ADDED, added_after
from connectors.store.files import file_format, parquet_names, read_parquet, write_parquet
from connectors.store.transaction import finish_commit
from pipeline.errors import InputError


def migrate(root: Path) -> None:
    """Write the added columns into the files of every turbine, also of those that have left the farm file."""
    from filelock import FileLock

    folders = {path.name for table in ("_state", *ADDED) for path in (root / table).glob("*") if path.is_dir()}
    for folder in sorted(folders):
        work = root / "_state" / folder
        work.mkdir(parents=True, exist_ok=True)
        with FileLock(work / "lock", is_singleton=True):
            with suppress(InputError):  # a damaged journal refuses its own turbine, not the others
                finish_commit(root, work)
            for table in ADDED:
                for name in parquet_names(root / table / folder):
                    migrate_file(root / table / folder / name)


def migrate_file(path: Path) -> None:
    """Write the added columns into a file that lacks them. A damaged one stays as it is, to be named when needed."""
    with suppress(InputError):
        if added_after(path.parent.parent.name, file_format(path)):
            write_parquet(path, read_parquet(path))
