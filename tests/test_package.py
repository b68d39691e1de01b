"""The wheel holds all that the main job needs, and the docs lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.wheel import LAYERS, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_wheel_holds_every_file_under_one_name(installed):
    files = [path.relative_to(ROOT) for name in ("beachmark", *LAYERS) for path in (ROOT / name).rglob("*.*")]
    names = {path.as_posix().removeprefix("beachmark/") for path in files if "__pycache__" not in path.parts}
    assert installed.files == {f"beachmark/{name}" for name in names} >= {"beachmark/py.typed"}


def test_each_module_of_the_wheel_imports_beside_a_users_own(installed):
    program = (
        "import beachmark, importlib, pkgutil;"
        "[getattr(beachmark, name) for name in beachmark.__all__];"
        "[importlib.import_module(found.name) for found in pkgutil.walk_packages(beachmark.__path__, 'beachmark.')];"
        "print(beachmark.__file__)"
    )
    done = subprocess.run([sys.executable, "-c", program], **installed.options(), capture_output=True, text=True)
    assert Path(done.stdout.strip()).is_relative_to(installed.site), done.stderr


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_in_the_docs_lead_somewhere(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text(encoding="utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []
