"""The executed copy of a notebook: tidy it, sign it, and tell later whether it has been edited."""

import hashlib
import json
import re
from copy import deepcopy
from enum import Enum, auto
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from betis.support.checks import InputError
from betis.workbook.cell import literals

WIDGET = "application/vnd.jupyter.widget-view+json"
FINDINGS = re.compile(r"(?<=<!-- claims -->\n\n).*?(?=\n<!-- /claims -->)", re.DOTALL)
WARNINGS_SOURCE = re.compile(r"^.*\.py:\d+: (?=\w*Warning)", re.MULTILINE)  # a path and a line
# Release 96e966f did not sign its copies. These are the fingerprints of its notebooks.
UNSIGNED = (
    "2ed08e4355e3", "1a420438d866", "3f3d5fd0bf9e", "c6705be84139", "6e38d0ca4370",
    "387f12a33cbc", "fb63f89cea0e", "03a4ecca5f69", "75c4ba7bae6d", "3f87a2fb9c87",
    "67ee6122be7a", "cce1b0f18179", "41b782bda2f1",
)  # fmt: skip


class Edits(Enum):
    """Whether replacing a file would lose somebody's work."""

    NONE = auto()  # there is no file, or it is an executed copy just as we wrote it
    POSSIBLE = auto()  # it is an unsigned copy, of a notebook unlike any that we know
    CERTAIN = auto()  # it was edited since we wrote it, or we never wrote it


def read(path: Path) -> NotebookNode:
    """The notebook at `path`. A file that is not one raises an `InputError`."""
    try:
        notebook: NotebookNode = nbformat.read(path, as_version=4)
    except (nbformat.ValidationError, ValueError, AttributeError) as error:
        raise InputError(f"{path.name} cannot be read: {str(error).splitlines()[0]}") from None
    return notebook


def tagged(notebook: NotebookNode, tag: str) -> list[NotebookNode]:
    """The notebook's cells that carry `tag`."""
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", [])]


def own_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """The notebook's cells, without the one that papermill adds to pass parameters in."""
    injected = tagged(notebook, "injected-parameters")
    return [cell for cell in notebook.cells if cell not in injected]


def fingerprint(cells: list[NotebookNode]) -> str:
    """A short hash of what a person wrote in these `cells`. Their outputs don't count."""
    written = [[cell.cell_type, cell.source, cell.get("attachments") or None] for cell in cells]
    return hashlib.sha256(json.dumps(written).encode()).hexdigest()[:12]


def with_findings(text: str, table: str) -> str:
    """`text`, with `table` in place of what stands between <!-- claims --> and <!-- /claims -->."""
    return FINDINGS.sub(lambda _: table, text)


def finished(notebook: NotebookNode) -> NotebookNode:
    """A tidy copy of a notebook that has just run, which is the same after every run.

    Timings, paths and widget ids are taken out, and the code cells are numbered from 1. An output
    with "findings" in its metadata, which is the replication report's table of verdicts, is copied
    into the first cell. Last, a hash of the cells is stored, so that later edits can be noticed.
    """
    notebook = deepcopy(notebook)
    notebook.cells = own_cells(notebook)
    for part in notebook, *notebook.cells:
        for key in "papermill", "execution", "widgets":  # paths, timings and ids
            part.metadata.pop(key, None)
        if not part.metadata.get("tags"):
            part.metadata.pop("tags", None)
    code_cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    for count, cell in enumerate(code_cells, start=1):
        cell.execution_count = count
        cell.outputs = tidy_outputs(cell.outputs, count)
        for output in cell.outputs:
            if output.get("metadata", {}).get("findings"):
                opening = notebook.cells[0]
                opening.source = with_findings(opening.source, output.data["text/markdown"])
    notebook.metadata["betis"] = {"fingerprint": fingerprint(notebook.cells)}
    return notebook


def tidy_outputs(outputs: list[NotebookNode], count: int) -> list[NotebookNode]:
    """Copies of the `outputs` of code cell number `count`, without widget ids or paths.

    Printed text is joined up, since timing decides where a kernel cuts it into pieces.
    """
    tidy: list[NotebookNode] = []
    for output in deepcopy(outputs):
        stream = output.get("name")  # "stdout" or "stderr", if it is printed text
        output.get("data", {}).pop(WIDGET, None)
        if stream == "stderr":  # "/home/me/x.py:12: UserWarning" becomes "UserWarning"
            output.text = WARNINGS_SOURCE.sub("", output.text)
        if "execution_count" in output:
            output.execution_count = count
        if stream and tidy and tidy[-1].get("name") == stream:
            tidy[-1].text += output.text
        else:
            tidy.append(output)
    return tidy


def edits_in(target: Path, source: Path) -> Edits:
    """Whether saving the executed copy of `source` at `target` would overwrite someone's edits.

    Our copies carry a hash of their cells, under "betis" in the metadata, so any edit shows. Older
    ones have only the metadata of papermill, which ran them. Any other file counts as edited.
    """
    if not target.exists():
        return Edits.NONE
    try:
        notebook = read(target)
    except InputError:
        return Edits.CERTAIN
    if "betis" in notebook.metadata:
        unchanged = notebook.metadata.betis.get("fingerprint") == fingerprint(notebook.cells)
        return Edits.NONE if unchanged else Edits.CERTAIN
    if "papermill" in notebook.metadata:
        return edits_in_unsigned(notebook, source)
    return Edits.CERTAIN


def edits_in_unsigned(notebook: NotebookNode, source: Path) -> Edits:
    """Whether an executed `notebook` that carries no hash of its cells has been edited.

    Our release 96e966f wrote such copies with papermill, a tool that runs a notebook after adding
    a cell of parameters to it. The copy counts as unedited if both of these are true:

    - Its other cells are those of the notebook at `source`, or of one from that release, whose
      hashes are in `UNSIGNED`.
    - The added cell still sets the values that papermill recorded in the metadata.
    """
    if fingerprint(own_cells(notebook)) not in (*UNSIGNED, fingerprint(read(source).cells)):
        return Edits.POSSIBLE
    injected = "\n".join(cell.source for cell in tagged(notebook, "injected-parameters"))
    try:
        unchanged = literals(injected) == notebook.metadata.papermill.get("parameters")
    except SyntaxError:
        return Edits.CERTAIN
    return Edits.NONE if unchanged else Edits.POSSIBLE
