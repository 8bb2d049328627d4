"""`make notebooks`: put the outputs of the last `make figures` into the committed files."""

import re
from pathlib import Path

import nbformat

from betis.support.files import write_whole
from betis.workbook.location import SHIPPED, notebooks_in

README_TABLE = re.compile(r"(?<=<!-- claims -->\n).*?(?=<!-- /claims -->)", re.DOTALL)


def unsigned(executed: Path) -> str:
    """Without its signature, so that a student's copy never passes for output that may go."""
    notebook = nbformat.read(executed, as_version=4)
    del notebook.metadata["betis"]
    notebook.metadata["language_info"] = {"name": "python"}
    return str(nbformat.writes(notebook)) + "\n"


def refresh(root: Path) -> None:
    for notebook in notebooks_in(root):
        write_whole(notebook, unsigned(root / "figures" / "notebooks" / notebook.name))
    table = (root / "figures" / "claims.md").read_text(encoding="utf-8")
    readme = (root / "README.md").read_text(encoding="utf-8")
    write_whole(root / "README.md", README_TABLE.sub(lambda _: table, readme))


if __name__ == "__main__":
    refresh(SHIPPED)
