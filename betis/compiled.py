"""The one place that imports Numba. Modules that need it are imported on first use."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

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


def _emit_prefetch(_typing: Any, _address: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        to_read, keep_close, is_data = word(0), word(3), word(1)
        builder.call(
            function, [builder.inttoptr(arguments[0], pointer), to_read, keep_close, is_data]
        )

    return numba.void(numba.intp), generate


_prefetch: Any = intrinsic(_emit_prefetch)
AHEAD = 8  # steps of a loop


@inline
def prefetch(array: Any, row: int) -> None:
    """Tell the processor that this row is needed soon. It changes no result.

    With a million people, the loops otherwise spend half their time waiting for memory.
    """
    size = array.strides[0]
    for offset in range(0, size + 63, 64):
        _prefetch(numba.intp(array.ctypes.data) + row * size + min(offset, size - 1))
