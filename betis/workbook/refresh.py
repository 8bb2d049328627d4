"""`make notebooks`: put the outputs of the last `make figures` into the committed files."""

from pathlib import Path

import nbformat

from betis.support.files import write_whole
from betis.workbook.executed import FINDINGS, with_findings
from betis.workbook.location import SHIPPED, notebooks_in


def unsigned(executed: Path) -> str:
    """The text of the `executed` notebook, without the hash that `betis figures` left in it.

    That hash marks a copy as output that the command may replace. A student's copy of a committed
    notebook must not pass for one.
    """
    notebook = nbformat.read(executed, as_version=4)
    del notebook.metadata["betis"]
    notebook.metadata["language_info"] = {"name": "python"}
    return str(nbformat.writes(notebook)) + "\n"


def refresh(root: Path) -> None:
    """In the checkout at `root`, renew the notebooks and the README's table from figures/."""
    for notebook in notebooks_in(root):
        write_whole(notebook, unsigned(root / "figures" / "notebooks" / notebook.name))
    report = nbformat.read(root / "notebooks" / "07_replication_report.ipynb", as_version=4)
    [table] = FINDINGS.findall(report.cells[0].source)
    readme = root / "README.md"
    write_whole(readme, with_findings(readme.read_text(encoding="utf-8"), table))


if __name__ == "__main__":
    refresh(SHIPPED)
