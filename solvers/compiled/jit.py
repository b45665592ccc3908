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
# An array with named fields. Kernels write `array[index].field`, and Python `array["field"]`.
Records = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# Kernels allocate nothing, so they can do without numba's reference counts, which otherwise
# cost more than the arithmetic.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _source_digest(folder: Path) -> str:
    """A hash of all the code that a kernel in `folder` may call: that folder's, and this one's."""
    files = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _SafeCache(FunctionCache):  # type: ignore[misc]
    """A cache of machine code that notices edits to a callee's file, and survives a damaged file.

    numba's own does neither, nor does it tell code with bounds checks from code without.
    """

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        folder = Path(inspect.getfile(self._py_func)).parent
        bounds_checks = bool(numba.config.BOUNDSCHECK)
        return (*super()._index_key(signature, codegen), _source_digest(folder), bounds_checks)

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


def private_copy(array: NDArray[Any]) -> NDArray[Any]:
    """A copy of a flat array for one thread to write to.

    It has spare entries on both sides, since threads slow down if they share a cache line.
    """
    copy = np.empty(len(array) + 16, array.dtype)[8:-8]
    copy[:] = array
    return copy


def _zero_count(instruction: str) -> Callable[[int], int]:
    """LLVM's instruction that counts zero bits from one end of a word, for use in kernels."""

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


def _typed_select(_context: Any, _condition: Any, _if_true: Any, _if_false: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        selected = builder.select(*arguments)
        selected.set_metadata("unpredictable", builder.module.add_metadata([]))
        return selected

    return numba.int64(numba.boolean, numba.int64, numba.int64), emit


# `a if condition else b` that the compiler may not turn into a branch.
select: Callable[[bool, int, int], int] = intrinsic(_typed_select)
leading_zeros = _zero_count("ctlz")
trailing_zeros = _zero_count("cttz")
# Calls the C function at an address. An address is plain data, so the kernel can be cached.
call_back: Callable[[int, int, float, float], int] = intrinsic(_typed_callback)
