"""The one place that imports Numba. Modules that need it are imported on first use.

To step through a kernel in a debugger, set the environment variable NUMBA_DISABLE_JIT=1.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class OptionalCache(FunctionCache):
    """Numba's store of compiled code on disk, except that failing to write to it is no error."""

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store the code `data` compiled for the argument types `sig`, if there is room."""
        try:
            super().save_overload(sig, data)
        except OSError:  # a full disk: the code is in memory, and is compiled again next time
            with suppress(OSError):  # empty the index, which may list code that was never written
                self.flush()


def kernel(function: Function) -> Function:
    """Compile a function of plain loops to machine code, and keep that code on disk if possible.

    While the result runs, other threads can run too.
    """
    compiled: Any = numba.njit(nogil=True, error_model="numpy")(function)
    with suppress(RuntimeError):  # no folder can be written to, as on some JupyterHubs
        compiled._cache = OptionalCache(function)  # what Numba's cache=True does with its own
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Compile a small helper into each kernel that calls it."""
    return cast(Function, numba.njit(inline="always", error_model="numpy")(function))
