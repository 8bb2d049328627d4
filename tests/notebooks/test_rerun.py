"""After a full run, any cell gives the same output again, pictures included."""

from copy import deepcopy

import pytest

from betis.workbook import executed, kernel, params
from betis.workbook.location import notebooks_in
from tests.reference import ROOT

pytestmark = pytest.mark.slow
TINY = {"population": 300, "d_inf": 0.04, "days": 15, "loop_days": 8, "seeds": 2, "grid_seeds": 2}


@pytest.mark.parametrize("path", notebooks_in(ROOT), ids=lambda path: path.name)
def test_any_cell_can_be_rerun(path, execute, tmp_path):
    notebook, _ = kernel.prepare(path, params.defaults() | TINY | {"p_initial": 0.05}, tmp_path)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = code + deepcopy(code[::-1])  # backwards, so that no cell prepares the next
    execute(notebook)
    cells = executed.finished(notebook).cells

    def shown(cell):
        return [o.get("text") or o.data for o in cell.outputs if o.get("name") != "stderr"]

    for first, again in zip(cells[: len(code)], cells[::-1], strict=False):
        assert shown(first) == shown(again), first.source
