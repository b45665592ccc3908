"""The one vector operation of the search, which numba does not find by itself for short rows."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

from solvers.compiled.jit import Floats

LANES = 16


def _typed(_context: Any, best: Any, _at: Any, values: Any, _start: Any, _added: Any) -> Any:
    def emit(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def address(kind: Any, array: Any, offset: Any) -> Any:
            start = target.make_array(kind)(target, builder, array).data
            return builder.bitcast(builder.gep(start, [offset]), vector.as_pointer())

        into, source = address(best, *arguments[:2]), address(values, *arguments[2:4])
        added = builder.insert_element(vector(ir.Undefined), arguments[4], ir.IntType(32)(0))
        added = builder.shuffle_vector(added, added, ir.VectorType(ir.IntType(32), LANES)(None))
        total, old = builder.fadd(builder.load(source, align=8), added), builder.load(into, align=8)
        builder.store(builder.select(builder.fcmp_ordered(">", total, old), total, old), into, 8)

    return numba.void(best, numba.int64, values, numba.int64, numba.float64), emit


# best[at + n] = max(best[at + n], values[start + n] + added) for each lane n, on flat arrays.
raise_lanes: Callable[[Floats, int, Floats, int, float], None] = intrinsic(_typed)
