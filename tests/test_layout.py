"""No module imports itself by way of others, not even from inside a function."""

from graphlib import TopologicalSorter

import grimp


def test_imports_run_in_no_circle():
    graph = grimp.build_graph("beachmark", "flows", "connectors", "pipeline", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules  # a circle raises, and names its modules
