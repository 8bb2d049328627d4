import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from betis.workbook import reference
from tests.reference import ROOT


@pytest.mark.slow
def test_a_book_for_a_set(command, file, tmp_path):
    pytest.importorskip("myst_nb")
    cells = [
        new_markdown_cell("# Mine"),
        new_code_cell("beta = 0", metadata={"tags": ["parameters"]}),
        new_code_cell("print('twice beta is', 2 * beta)"),
    ]
    metadata = nbformat.read(ROOT / "notebooks" / "01_tracing.ipynb", 4).metadata
    file(nbformat.writes(new_notebook(cells=cells, metadata=metadata)), "notebooks/20_mine.ipynb")
    file("", "params/paper.yaml")
    assert command("book", "--params", file("beta: 0.125", "class.yaml"))[::2] == (0, "")
    site = tmp_path / "output" / "class" / "book"
    pages = {
        p.name: p.read_text(encoding="utf-8")
        for p in site.rglob("*.html")
        if "_static" not in p.parts
    }
    assert "beta = 0.125" in pages["index.html"] and "twice beta is 0.25" in pages["20_mine.html"]
    assert (site / "searchindex.js").exists() and "hindsight" in pages["reference.html"]
    for name, page in pages.items():
        assert not re.search(r"<(script|link|img)[^>]+(src|href)=.https?:", page), name


def test_a_folder_of_other_things_is_left_alone(command, file):
    pytest.importorskip("myst_nb")
    mine = file("mine", "site/index.html")
    assert "other files" in command("book", "--out", "site")[2] and mine.read_text() == "mine"


def test_the_reference_has_the_public_names():
    page = reference.page()
    assert "estimate(seen, model, method='betis'" in page and "### Posterior.risk" in page
