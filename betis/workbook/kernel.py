"""Run one notebook with papermill, in a kernel of this very Python."""

import logging
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from papermill.exceptions import PapermillExecutionError

from betis.support.checks import InputError
from betis.workbook import cell, executed
from betis.workbook.keys import FILES
from betis.workbook.params import Parameters

LAUNCHER = "ipykernel_launcher"


def manager_class(sockets: str, cores: int) -> type[AsyncKernelManager]:
    class ThisPython(KernelSpecManager):
        """Ignores installed kernels, whose `python3` may belong to another environment."""

        def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
            argv = [sys.executable, "-m", LAUNCHER, "-f", "{connection_file}", "--log-level=50"]
            env = {"BETIS_PROGRESS": "0", "LOKY_MAX_CPU_COUNT": str(cores)}
            env["PYDEVD_DISABLE_FILE_VALIDATION"] = "1"  # or an older ipykernel warns at its start
            # The workers inherit these, and have a core each.
            env |= {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
            return KernelSpec(argv=argv, language="python", env=env)

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            if os.name == "posix" and len(sockets) < 80:  # socket files can't clash as ports can
                options |= {"transport": "ipc", "ip": str(Path(sockets) / "kernel")}
            super().__init__(kernel_spec_manager=ThisPython(), **options)

    return Manager


def prepare(path: Path, parameters: Parameters, home: Path) -> tuple[NotebookNode, Parameters]:
    """The notebook with the values of those `parameters` that it declares, and the ones to inject.

    Paths of this machine are only injected. The cell shows a file as seen from the folder `home`.
    """
    notebook = executed.read(path)
    notebook.cells = executed.own_cells(notebook)
    if not (cells := executed.tagged(notebook, "parameters")):
        return notebook, {}
    try:
        values = {k: v for k, v in parameters.items() if k in cell.declared(cells[0].source)}
    except SyntaxError as error:
        raise InputError(
            f"{path.name}, line {error.lineno} of its parameters: {error.msg}"
        ) from None
    local = {key: values.pop(key) for key in ("figure_dir", *FILES) if values.get(key)}
    for key in local.keys() & FILES:
        with suppress(ValueError):  # on Windows, no path leads to another drive
            values[key] = os.path.relpath(local[key], home)
    cells[0].source = cell.with_values(cells[0].source, values)
    return notebook, local


def execute(path: Path, parameters: Parameters, home: Path, cores: int) -> str:
    """Run the notebook at `path`, and return its executed copy as text, for the folder `home`."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    notebook, local = prepare(path, parameters, home)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as sockets:
        try:
            notebook = papermill.execute_notebook(
                notebook,
                None,
                local,
                kernel_name="python3",
                language="python",
                kernel_manager_class=manager_class(sockets, cores),
                resources={"metadata": {"path": str(path.parent)}},  # the kernel's folder
                progress_bar=False,
            )
        except PapermillExecutionError as error:
            cause = f"{error.ename}: {' '.join(str(error.evalue).split())}"
            raise InputError(f"{path.name} failed: {cause}") from None
        except RuntimeError as error:  # the kernel died, or never started
            raise InputError(f"{path.name} did not finish: {error}") from None
    executed.finish(notebook)
    return str(nbformat.writes(notebook)) + "\n"


def kill_kernels() -> None:
    """End the kernels that this process has started, and their workers."""
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if LAUNCHER in child.cmdline():
                for process in [*child.children(recursive=True), child]:
                    process.kill()
