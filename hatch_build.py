"""The wheel's build: an installed Beachmark owns one top-level name.

`pipeline`, `flows` and `connectors` are folders at the top of the repository, and are imported by those names. In a
wheel they would clash with users' own modules, so it holds them under `beachmark`, with their imports rewritten. An
editable install runs the repository as it is.
"""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

LAYERS = ("pipeline", "flows", "connectors")


def relocated(source: str, root: Path) -> str:
    """The source, with `beachmark.` before the layers' names in imports, and in strings that name their modules."""
    layers = "|".join(LAYERS)
    if re.search(rf"^\s*import ({layers})\b", source, re.MULTILINE):
        raise ValueError("`import layer.module` cannot be moved; write `from layer import module`")
    source = re.sub(rf"^(\s*from )({layers})\b(?=[\w.]* import )", r"\1beachmark.\2", source, flags=re.MULTILINE)

    def string(found: re.Match[str]) -> str:
        layer, member = root / found[2], found[3]
        is_module = member == "{" or (layer / member).is_dir() or (layer / f"{member}.py").is_file()
        return f"{found[1]}beachmark.{found[2]}.{member}" if is_module else found[0]

    return re.sub(rf"([\"'])({layers})\.(\w+|\{{)", string, source)


class Relocation(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root, self.scratch = Path(self.root), Path(tempfile.mkdtemp(prefix="beachmark-wheel-"))
        if version == "editable":
            return
        for package in ("beachmark", *LAYERS):
            for path in sorted((root / package).rglob("[!.]*")):
                if not path.is_file() or "__pycache__" in path.parts:
                    continue
                name = path.relative_to(root) if package == "beachmark" else "beachmark" / path.relative_to(root)
                if path.suffix == ".py":
                    text, path = relocated(path.read_text(encoding="utf-8"), root), self.scratch / name
                    path.parent.mkdir(parents=True, exist_ok=True)
                    path.write_text(text, encoding="utf-8", newline="\n")
                build_data["force_include"][str(path)] = name.as_posix()

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        shutil.rmtree(self.scratch)
