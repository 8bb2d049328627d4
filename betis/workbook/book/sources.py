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


def gather(sphinx_dir: Path, params: Path | None, results: Path) -> None:
    """Create the folder `sphinx_dir`, and fill it with everything that Sphinx needs for the book.

    The notebooks are those of the current folder if it is a workbook, and otherwise the installed
    ones. If `params` names a parameter set, they are first run with it, into the folder `results`.
    """
    workbook = Path.cwd() if is_workbook(Path.cwd()) else SHIPPED
    notebooks = notebooks_in(workbook)
    parameters = load(params) if params else load()
    if params and notebooks:
        run_all(notebooks, parameters, results)

    for folder in "_static", "docs", "notebooks", "params":
        (sphinx_dir / folder).mkdir(parents=True)
    for name in "conf.py", "reference.rst", "_static/book.css", "_static/book.js":
        shutil.copyfile(TEMPLATE / name, sphinx_dir / name)
    copy_manual(workbook, sphinx_dir)
    titles = {}
    for path in notebooks:
        notebook = executed.read(results / "notebooks" / path.name if params else path)
        notebook = pages.prepare_for_book(notebook, path, sphinx_dir)
        titles[path.stem] = pages.title_of(notebook)
        notebook.cells = [*pages.banner(notebook, parameters), *notebook.cells]
        nbformat.write(notebook, sphinx_dir / "notebooks" / path.name)

    write_front_page(sphinx_dir, titles, changes(parameters), results)


def write_front_page(sphinx_dir: Path, titles: dict[str, str], changed: str, results: Path) -> None:
    """Write the book's front page, index.md, with the town's animation if there is one.

    Args:
        sphinx_dir: The folder that Sphinx reads, which gets the page and the animation.
        titles: The title of each notebook, by its file name without the extension.
        changed: The parameters that are not the defaults, in words. May be empty.
        results: The folder with the figures that were drawn at those parameters. If none has
            changed, the installed animation is shown instead.
    """
    animation = (results if changed else SHIPPED / "figures") / "town.gif"
    address = None
    if animation.exists():
        address = pages.store_picture(animation.read_bytes(), ".gif", sphinx_dir)
    text = front.front_page(titles, changed, address)
    (sphinx_dir / "index.md").write_text(text, encoding="utf-8")


def copy_manual(workbook: Path, sphinx_dir: Path) -> None:
    """Copy the manual's pages and the parameter sets into `sphinx_dir`, which Sphinx reads.

    A file in the folder `workbook` takes the place of the installed one of the same name.
    """
    for path in [*SHIPPED.glob("params/*.yaml"), *workbook.glob("params/*.yaml")]:
        shutil.copyfile(path, sphinx_dir / "params" / path.name)
    manual = {path.name: path for path in [*SHIPPED.glob("docs/*.md"), *workbook.glob("docs/*.md")]}
    for name, path in manual.items():
        text = path.read_text(encoding="utf-8-sig", errors="replace")
        text = pages.without_dead_links(text, workbook / "notebooks")
        text = pages.with_stored_pictures(text, path.parent, {}, sphinx_dir)
        (sphinx_dir / "docs" / name).write_text(text, encoding="utf-8")
