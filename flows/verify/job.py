"""The job of `beachmark verify`."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from connectors.settings.farm import Farm
from connectors.store.known_damage import Damage, remember_damage
from connectors.store.refusals import DamagedError
from connectors.store.store import turbine_lock
from connectors.store.transaction import finish_commit
from connectors.store.verification import fault_of, missing_files, stored_files, turbine_folders
from connectors.terminal.progress_bar import progress_bar
from flows.running.progress import Share
from pipeline.errors import InputError


@dataclass
class Verification:
    """What was found, by each file's path from the store's folder."""

    files: int
    damaged: Damage  # what is still wrong with each
    repaired: dict[str, str] = field(default_factory=dict)  # what was done about each
    reasons: dict[str, str] = field(default_factory=dict)  # why a damaged one could not be made again

    def lines(self, tried_repair: bool) -> list[str]:
        """The report, with what to do next."""
        lines = [f"{place}: {done}" for place, done in self.repaired.items()]
        for place, fault in self.damaged.items():
            lines.append(f"{place}: {fault}" + (f"; {self.reasons[place]}" if place in self.reasons else ""))
        if not self.damaged:
            return [*lines, f"The store's {self.files} files are sound."]
        advice = (
            "Put back their raw files and repair again, or restore the store from a backup. "
            "To go on without what they held, add --accept-loss."
            if tried_repair
            else "`beachmark verify FARM --repair` makes again all that can be."
        )
        return [*lines, f"Damaged or missing: {len(self.damaged)} of the store's files. {advice}"]


def verify_job(farm: Farm, repair: bool = False, accept_loss: bool = False) -> Verification:
    """Read every file of the store, and with `repair` make again those that are damaged, where that can be done."""
    if accept_loss and not repair:
        raise InputError("--accept-loss tells --repair to give up what it cannot make again. Give both.")
    if not farm.store.is_dir() or not stored_files(farm.store):
        raise InputError(f"{farm.store}: there is no store. If there was one, check that its disk is mounted.")
    result = _verify(farm.store, f"Verifying {farm.name}")
    if repair and result.damaged:
        from flows.verify.repair import repair_store  # brings in numba

        with progress_bar(f"Repairing {farm.name}") as report:
            outcomes = repair_store(farm, result.damaged, accept_loss, Share(report))
        result = _verify(farm.store, f"Verifying {farm.name} again")
        result.repaired = {place: text for place, (_, text) in outcomes.items() if place not in result.damaged}
        result.reasons = {place: text for place, (done, text) in outcomes.items() if not done}
    return result


def _verify(root: Path, title: str) -> Verification:
    files, folders, damage = stored_files(root), turbine_folders(root), {}
    sizes = [_size(path) for path in files]
    with progress_bar(title) as report:
        share, total = Share(report), max(sum(sizes), 1)
        for path, size in zip(files, sizes, strict=True):
            if fault := fault_of(path):
                damage[path.relative_to(root).as_posix()] = fault
            share.advance(0.8 * size / total)
        for folder in folders:
            damage |= _missing(root, folder, damage)
            share.advance(0.2 / len(folders))
    remember_damage(root, damage, is_all=True)
    return Verification(len(files), dict(sorted(damage.items())))


def _missing(root: Path, folder: str, damage: Damage) -> Damage:
    """Tables also disagree during a commit and after a kill. So a finding is checked under the turbine's lock."""
    with suppress(FileNotFoundError, DamagedError):
        if not missing_files(root, folder, damage):
            return {}
    work = root / "_state" / folder
    with turbine_lock(work, folder):
        try:
            if f"_state/{folder}/journal.json" not in damage:
                finish_commit(root, work)
            return missing_files(root, folder, damage)
        except DamagedError as error:
            return {error.path.relative_to(root).as_posix(): error.fault}


def _size(path: Path) -> int:
    """Opening a file costs about as much as reading 50 kB."""
    try:
        return path.stat().st_size + 50_000
    except FileNotFoundError:
        return 0
