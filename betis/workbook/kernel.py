"""Run one notebook with papermill, in a kernel of this very Python."""

import logging
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.exceptions import PapermillExecutionError

from betis.checks import InputError
from betis.workbook.params import Parameters


class ThisPython(KernelSpecManager):
    """Ignores installed kernels, whose `python3` may belong to another environment."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        argv = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=argv, language="python", env={"BETIS_PROGRESS": "0"})


def execute(notebook: Path, parameters: Parameters, result: Path) -> None:
    """Write the executed `notebook` to `result`. It gets the `parameters` that it declares."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        declared = papermill.inspect_notebook(str(notebook))
    except (nbformat.reader.NotJSONError, nbformat.ValidationError, ValueError) as error:
        raise InputError(f"{notebook.name} cannot be read: {str(error).splitlines()[0]}") from None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as sockets:

        class Manager(AsyncKernelManager):
            def __init__(self, **options: Any) -> None:
                if os.name == "posix" and len(sockets) < 80:  # files can't clash as ports can
                    options |= {"transport": "ipc", "ip": str(Path(sockets) / "kernel")}
                super().__init__(kernel_spec_manager=ThisPython(), **options)

        try:
            executed = papermill.execute_notebook(
                nbformat.read(notebook, as_version=4),
                None,
                {key: value for key, value in parameters.items() if key in declared},
                kernel_name="python3",
                kernel_manager_class=Manager,
                cwd=str(notebook.parent),
                progress_bar=False,
            )
        except PapermillExecutionError as error:
            cause = f"{error.ename}: {' '.join(str(error.evalue).split())}"
            raise InputError(
                f"{notebook.name} failed in cell [{error.exec_count}]: {cause}"
            ) from None
        except RuntimeError as error:  # the kernel died, or never started
            raise InputError(f"{notebook.name} did not finish: {error}") from None
    nbformat.write(executed, result)
