"""The one place that imports Numba. Modules that need it are imported on first use.

To step through a kernel in a debugger, set the environment variable NUMBA_DISABLE_JIT=1.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function of plain loops to machine code, and keep that code on disk."""
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
    except RuntimeError:  # no folder can be written to, as on some JupyterHubs
        return cast(Function, numba.njit(error_model="numpy")(function))


def inline(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
