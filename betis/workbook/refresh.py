"""`make notebooks`: put the outputs of the last `make figures` into the committed files."""

import re
from pathlib import Path

import nbformat

from betis.files import write_whole
from betis.workbook.location import SHIPPED, notebooks_in

WIDGET = "application/vnd.jupyter.widget-view+json"
README_TABLE = re.compile(r"(?<=<!-- claims -->\n).*?(?=<!-- /claims -->)", re.DOTALL)


def cleaned(executed: Path) -> str:
    """The notebook without what differs from run to run: paths, timings and widget ids."""
    notebook = nbformat.read(executed, as_version=4)
    notebook.metadata = {"kernelspec": notebook.metadata.kernelspec}
    notebook.metadata["language_info"] = {"name": "python"}
    notebook.cells = [c for c in notebook.cells if "injected-parameters" not in c.metadata.tags]
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.tags else {}
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code, start=1):
        cell.execution_count = count
        outputs, cell.outputs = cell.outputs, []
        for output in outputs:
            output.get("data", {}).pop(WIDGET, None)
            if "execution_count" in output:
                output.execution_count = count
            # Where a kernel cuts printed text into pieces depends on timing.
            if cell.outputs and "name" in output and cell.outputs[-1].get("name") == output.name:
                cell.outputs[-1].text += output.text
            else:
                cell.outputs.append(output)
    return str(nbformat.writes(notebook)) + "\n"


def refresh(root: Path) -> None:
    for notebook in notebooks_in(root):
        write_whole(notebook, cleaned(root / "figures" / "notebooks" / notebook.name))
    table = (root / "figures" / "claims.md").read_text(encoding="utf-8")
    readme = (root / "README.md").read_text(encoding="utf-8")
    write_whole(root / "README.md", README_TABLE.sub(lambda _: table, readme))


if __name__ == "__main__":
    refresh(SHIPPED)
