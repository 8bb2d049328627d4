"""Gather what Sphinx reads: the template, the front page, the notebooks and the manual."""

import shutil
from pathlib import Path

import nbformat

from betis.workbook import executed
from betis.workbook.book import front, pages
from betis.workbook.figures import run_all
from betis.workbook.location import SHIPPED, is_workbook, notebooks_in
from betis.workbook.params import changes, load

TEMPLATE = Path(__file__).parent / "template"


def gather(source: Path, params: Path | None, results: Path) -> None:
    """Fill the new folder `source` with the book's pages.

    The notebooks are those of the workbook in the current folder, and no others; elsewhere they are
    the installed ones. Given a set in `params`, they are first run with it into `results`.
    """
    workbook = Path.cwd() if is_workbook(Path.cwd()) else SHIPPED
    notebooks = notebooks_in(workbook)
    parameters = load(params) if params else load()
    if params and notebooks:
        run_all(notebooks, parameters, results)

    for folder in "_static", "docs", "notebooks", "params":
        (source / folder).mkdir(parents=True)
    for name in "conf.py", "reference.rst", "_static/book.css", "_static/book.js":
        shutil.copyfile(TEMPLATE / name, source / name)
    copy_manual(workbook, source)
    titles = {}
    for path in notebooks:
        notebook = executed.read(results / "notebooks" / path.name if params else path)
        notebook = pages.prepare_for_book(notebook, path, source)
        titles[path.stem] = pages.title_of(notebook)
        notebook.cells = [*pages.banner(notebook, parameters), *notebook.cells]
        nbformat.write(notebook, source / "notebooks" / path.name)

    changed = changes(parameters)
    animation = (results if changed else SHIPPED / "figures") / "town.gif"
    address = None
    if animation.exists():
        address = pages.store_picture(animation.read_bytes(), ".gif", source)
    text = front.front_page(titles, changed, address)
    (source / "index.md").write_text(text, encoding="utf-8")


def copy_manual(workbook: Path, source: Path) -> None:
    """Copy the manual and the sets into `source`. The `workbook`'s files replace installed ones."""
    for path in [*SHIPPED.glob("params/*.yaml"), *workbook.glob("params/*.yaml")]:
        shutil.copyfile(path, source / "params" / path.name)
    manual = {path.name: path for path in [*SHIPPED.glob("docs/*.md"), *workbook.glob("docs/*.md")]}
    for name, path in manual.items():
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        text = pages.without_dead_links(text, workbook / "notebooks")
        text = pages.with_stored_pictures(text, path.parent, {}, source)
        (source / "docs" / name).write_text(text, encoding="utf-8")
