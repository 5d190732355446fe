from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "from-dataframes.ipynb"
_CHECKS = """
assert tiestore.verify_plan(study.case, found.plan).ok
assert found.bound.proof.bound <= found.cost < found.designs["proposal"].cost
at_base = [each.sizes.storage["base", "battery"].power_mw for each in (found.bound, ruled)]
assert at_base[0] < 360 <= at_base[1] + 1e-6
"""


@pytest.mark.slow
def test_the_example_runs_and_shows_its_results(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(_CHECKS))
    NotebookClient(notebook, timeout=None, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.get("data", {}) for output in outputs]
    assert sum("image/png" in each for each in shown) == 2
    for word in ("proposal", "storage_at_the_base"):
        assert any(word in each.get("text/html", "") for each in shown)
    assert not [output for output in outputs if "Warning" in output.get("text", "")]
    assert not list(tmp_path.iterdir())
