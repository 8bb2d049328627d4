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
from papermill.exceptions import PapermillExecutionError

from betis.checks import InputError
from betis.workbook.params import Parameters

LAUNCHER = "ipykernel_launcher"


def manager_class(sockets: str, cores: int) -> type[AsyncKernelManager]:
    class ThisPython(KernelSpecManager):
        """Ignores installed kernels, whose `python3` may belong to another environment."""

        def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
            argv = [sys.executable, "-m", LAUNCHER, "-f", "{connection_file}", "--log-level=50"]
            limits = ["LOKY_MAX_CPU_COUNT", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"]
            env = {"BETIS_PROGRESS": "0"} | dict.fromkeys(limits, str(cores))
            return KernelSpec(argv=argv, language="python", env=env)

    class Manager(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            if os.name == "posix" and len(sockets) < 80:  # socket files can't clash as ports can
                options |= {"transport": "ipc", "ip": str(Path(sockets) / "kernel")}
            super().__init__(kernel_spec_manager=ThisPython(), **options)

    return Manager


def execute(notebook: Path, parameters: Parameters, result: Path, cores: int) -> None:
    """Write the executed `notebook` to `result`. It gets the `parameters` that it declares."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        declared = papermill.inspect_notebook(str(notebook))
    except (nbformat.ValidationError, ValueError) as error:
        raise InputError(f"{notebook.name} cannot be read: {str(error).splitlines()[0]}") from None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as sockets:
        try:
            executed = papermill.execute_notebook(
                nbformat.read(notebook, as_version=4),
                None,
                {key: value for key, value in parameters.items() if key in declared},
                kernel_name="python3",
                language="python",
                kernel_manager_class=manager_class(sockets, cores),
                resources={"metadata": {"path": str(notebook.parent)}},  # the kernel's folder
                progress_bar=False,
            )
        except PapermillExecutionError as error:
            cause = f"{error.ename}: {' '.join(str(error.evalue).split())}"
            raise InputError(f"{notebook.name} failed: {cause}") from None
        except RuntimeError as error:  # the kernel died, or never started
            raise InputError(f"{notebook.name} did not finish: {error}") from None
    nbformat.write(executed, result)


def kill_kernels() -> None:
    """End the kernels that this process has started, and their workers."""
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            if LAUNCHER in child.cmdline():
                for process in [*child.children(recursive=True), child]:
                    process.kill()
