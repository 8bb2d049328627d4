"""The executed copy of a notebook: tidy it, sign it, and tell later whether it has been edited."""

import hashlib
import json
import re
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

from betis.support.checks import InputError
from betis.workbook.cell import literals

WIDGET = "application/vnd.jupyter.widget-view+json"
FINDINGS = re.compile(r"(?<=<!-- claims -->\n\n).*?(?=\n<!-- /claims -->)", re.DOTALL)
# Release 96e966f did not sign its copies. These are the fingerprints of its notebooks.
UNSIGNED = (
    "2ed08e4355e3", "1a420438d866", "3f3d5fd0bf9e", "c6705be84139", "6e38d0ca4370",
    "387f12a33cbc", "fb63f89cea0e", "03a4ecca5f69", "75c4ba7bae6d", "3f87a2fb9c87",
    "67ee6122be7a", "cce1b0f18179", "41b782bda2f1",
)  # fmt: skip


def read(path: Path) -> NotebookNode:
    try:
        notebook: NotebookNode = nbformat.read(path, as_version=4)
    except (nbformat.ValidationError, ValueError, AttributeError) as error:
        raise InputError(f"{path.name} cannot be read: {str(error).splitlines()[0]}") from None
    return notebook


def tagged(notebook: NotebookNode, tag: str) -> list[Any]:
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def own_cells(notebook: NotebookNode) -> list[Any]:
    """All but the cell that papermill injects."""
    injected = tagged(notebook, "injected-parameters")
    return [cell for cell in notebook.cells if cell not in injected]


def fingerprint(cells: list[Any]) -> str:
    written = [[cell.cell_type, cell.source, cell.get("attachments") or None] for cell in cells]
    return hashlib.sha256(json.dumps(written).encode()).hexdigest()[:12]


def with_findings(text: str, table: str) -> str:
    return FINDINGS.sub(lambda _: table, text)


def finish(notebook: NotebookNode) -> None:
    """Take out what differs from run to run, which is paths, timings and widget ids, and sign."""
    notebook.cells = own_cells(notebook)
    for part in notebook, *notebook.cells:
        for key in "papermill", "execution", "widgets":
            part.metadata.pop(key, None)
        if not part.metadata.get("tags"):
            part.metadata.pop("tags", None)
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), start=1):
        cell.execution_count = count
        outputs, cell.outputs = cell.outputs, []
        for output in outputs:
            output.get("data", {}).pop(WIDGET, None)
            if output.get("name") == "stderr":  # a warning starts with the path of its source
                output.text = re.sub(r"(?m)^.*\.py:\d+: (?=\w*Warning)", "", output.text)
            if "execution_count" in output:
                output.execution_count = count
            # Where a kernel cuts printed text into pieces depends on timing.
            if cell.outputs and "name" in output and cell.outputs[-1].get("name") == output.name:
                cell.outputs[-1].text += output.text
            else:
                cell.outputs.append(output)
    for cell in notebook.cells:  # a report opens with the table that its last cells compute
        for output in cell.get("outputs", []):
            if output.get("metadata", {}).get("findings"):
                notebook.cells[0].source = with_findings(
                    notebook.cells[0].source, output.data["text/markdown"]
                )
    notebook.metadata["betis"] = {"fingerprint": fingerprint(notebook.cells)}


def may_replace(target: Path, source: Path) -> bool | None:
    """Whether `target` is absent, or an executed copy of ours that nobody has edited since.

    None if there is no telling: it is an unsigned copy, of a notebook unlike any that we know.
    """
    if not target.exists():
        return True
    try:
        notebook = read(target)
    except InputError:
        return False
    if "betis" in notebook.metadata:
        return bool(notebook.metadata.betis.get("fingerprint") == fingerprint(notebook.cells))
    if "papermill" not in notebook.metadata:
        return False
    known = fingerprint(own_cells(notebook)) in (*UNSIGNED, fingerprint(read(source).cells))
    injected = "\n".join(cell.source for cell in tagged(notebook, "injected-parameters"))
    try:
        return (
            known and literals(injected) == notebook.metadata.papermill.get("parameters")
        ) or None
    except SyntaxError:
        return False
