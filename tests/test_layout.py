"""No module imports itself by way of others, not even from inside a function, and the docs name real files."""

import re
from graphlib import TopologicalSorter

import grimp

from tests.wheel import ROOT


def test_imports_run_in_no_circle():
    graph = grimp.build_graph("beachmark", "flows", "connectors", "pipeline", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules  # a circle raises, and names its modules


def test_every_file_that_the_development_page_names_is_there():
    named = re.findall(r"`([\w/]+/\w+\.py)`", (ROOT / "docs" / "development.md").read_text(encoding="utf-8"))
    assert len(named) > 20
    assert [name for name in named if not (ROOT / name).is_file()] == []
