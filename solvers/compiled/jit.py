"""How kernels are compiled and cached, and the few machine operations that numba lacks."""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core.caching import FunctionCache
from numba.extending import intrinsic
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without numba's reference counts, which otherwise
# cost more than the arithmetic.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _digest(folder: Path) -> str:
    files = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _SafeCache(FunctionCache):  # type: ignore[misc]
    """numba's own cache goes stale when a callee's file changes, and fails on a damaged file."""

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        folder = Path(inspect.getfile(self._py_func)).parent
        return (*super()._index_key(signature, codegen), _digest(folder))

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, compiled)


def kernel(function: _Function) -> _Function:
    """Compile a function that Python calls, and keep its machine code for later runs."""
    dispatcher = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError, OSError):  # no writable folder: compile in each process
        dispatcher._cache = _SafeCache(function)
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """Compile a function that only kernels call, into each of them."""
    options = {**_OPTIONS, "forceinline": True, "no_cpython_wrapper": True}
    return cast(_Function, numba.njit(**options)(function))


def _zero_count(instruction: str) -> Callable[[int], int]:
    def typed(_context: Any, _word: Any) -> Any:
        def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            return getattr(builder, instruction)(arguments[0], ir.IntType(1)(0))

        return numba.int64(numba.int64), emit

    return cast(Callable[[int], int], intrinsic(typed))


def _typed_callback(_context: Any, _address: Any, _step: Any, _previous: Any, _request: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        shape = ir.FunctionType(ir.IntType(64), [ir.IntType(64), ir.DoubleType(), ir.DoubleType()])
        return builder.call(builder.inttoptr(arguments[0], shape.as_pointer()), arguments[1:])

    return numba.int64(numba.int64, numba.int64, numba.float64, numba.float64), emit


def _typed_pick(_context: Any, _condition: Any, _if_true: Any, _if_false: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        picked = builder.select(*arguments)
        picked.set_metadata("unpredictable", builder.module.add_metadata([]))
        return picked

    return numba.int64(numba.boolean, numba.int64, numba.int64), emit


# `a if condition else b` that the compiler may not turn into a branch.
pick: Callable[[bool, int, int], int] = intrinsic(_typed_pick)
leading_zeros = _zero_count("ctlz")
trailing_zeros = _zero_count("cttz")
# Calls the C function at an address. An address is plain data, so the kernel can be cached.
call_back: Callable[[int, int, float, float], int] = intrinsic(_typed_callback)
