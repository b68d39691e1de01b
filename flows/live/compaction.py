"""Keeps a turbine's landed files and day files few, and deletes raw strain when its retention has ended."""

import logging
import time
from collections.abc import Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from filelock import FileLock, Timeout

from connectors.settings.farm import Farm, Turbine
from connectors.store.day_files import fold_days, has_days_to_fold
from connectors.store.files import replace_file, sync
from connectors.store.raw import raw_folder
from connectors.store.raw_days import compact, landed_days, remove_abandoned
from connectors.store.store import Store
from flows.replay.turbine import replace_landed, update_turbine

log = logging.getLogger(__name__)

SETTLED_S = 900.0


def tidy_turbine(farm: Farm, turbine: Turbine, settled_s: float = SETTLED_S) -> None:
    """Compact or delete each day that is over, and in which nothing has landed for `settled_s`."""
    for kind in turbine.sources:
        folder = raw_folder(farm.store, turbine.id, kind)
        if not folder.is_dir():
            continue
        try:
            # Not the turbine's own lock, which would hold up the counting while a day is written.
            with FileLock(folder / ".tidying", timeout=0):
                remove_abandoned(folder)
                _tidy(farm, turbine, kind, settled_s)
        except Timeout:
            continue
    # A stream that goes on would set the newest day apart again with its next record.
    store, keep_newest = Store(farm.store).turbine(turbine.id), settled_s > 0
    if has_days_to_fold(store, keep_newest):
        with store.writing():
            fold_days(store, keep_newest)


def _tidy(farm: Farm, turbine: Turbine, kind: str, settled_s: float) -> None:
    days, today = landed_days(farm.store, turbine.id, kind), datetime.now(UTC).date()
    retention = farm.kafka.retention_days if farm.kafka and kind == "strain" else None
    # From the newest data and not from today, so that a turbine that fell silent keeps its last days.
    newest = min(max(days, default=today), today)
    expired = {day for day in days if retention is not None and (newest - day).days > retention}
    due = [day for day, files in days.items() if day in expired or (len(files) > 1 and day < today)]
    due = [day for day in due if _last_landing(days[day]) <= time.time() - settled_s]
    if due:
        update_turbine(farm, turbine, by_day=True)
    for day in due:
        if day in expired:
            replace_landed(farm, turbine, kind, days[day], None)
        else:
            _compact(farm, turbine, kind, day, days[day])


def _compact(farm: Farm, turbine: Turbine, kind: str, day: date, files: Sequence[Path]) -> None:
    try:
        hidden, path = compact(turbine.id, day, files)
    except ValueError as error:
        log.warning("%s: the files of %s in %s stay as they are: %s", turbine.id, day, files[0].parent, error)
        return
    try:
        with Store(farm.store).turbine(turbine.id).writing():
            replace_file(hidden, path)
            sync(path.parent)
            replace_landed(farm, turbine, kind, files, path)
    finally:
        hidden.unlink(missing_ok=True)


def _last_landing(files: Sequence[Path]) -> float:
    return max(path.stat().st_mtime for path in files)
