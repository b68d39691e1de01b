"""The example notebook runs in a real kernel, and ends in a life and a plot."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "first-look.ipynb"


def test_the_notebook_goes_from_a_loggers_file_to_a_life_and_a_plot(tmp_path, monkeypatch):
    for name in ("TMPDIR", "IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(status.life_years[0], status.miner_life_years[0])"))
    NotebookClient(notebook, timeout=None, startup_timeout=300).execute()
    *outputs, lives = (output for cell in notebook.cells for output in cell.get("outputs", ()))
    headline, by_miner = map(float, lives["text"].split())
    assert 0 < headline < by_miner <= 100
    assert any("application/vnd.plotly.v1+json" in output.get("data", ()) for output in outputs)
