"""Beachmark as its wheel installs it, beside a user's modules that have the names of its three lower layers."""

import os
import zipfile
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]
LAYERS = ("flows", "connectors", "pipeline")


@dataclass(frozen=True)
class Installed:
    site: Path
    users_folder: Path
    files: set

    def options(self, env=os.environ):
        """For a process that runs it. The user's modules hide the repository's, wherever the process goes."""
        path = os.pathsep.join(map(str, (self.users_folder, self.site)))
        return {"cwd": self.users_folder, "env": {**env, "PYTHONPATH": path}}


def install(folder):
    """Build and unpack the wheel, unless another test process has: they share it, so its kernels compile once."""
    site, users = folder / "site", folder / "users"
    users.mkdir(parents=True, exist_ok=True)
    with FileLock(folder / "lock"):
        if not site.exists():
            [wheel] = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall(site)
            for layer in LAYERS:
                (users / f"{layer}.py").write_text("raise SystemExit('the module of a user was imported')")
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as archive:
        return Installed(site, users, {name for name in archive.namelist() if ".dist-info/" not in name})
