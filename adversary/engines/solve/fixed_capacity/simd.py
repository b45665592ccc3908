"""The one vector operation of the search. numba does not vectorise such short loops by itself."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core.cgutils import do_boundscheck
from numba.extending import intrinsic

from solvers.compiled.jit import Floats

LANES = 16


def _typed_max_plus(
    _context: Any, best: Any, _best_start: Any, values: Any, _values_start: Any, _added: Any
) -> Any:
    def emit(target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.DoubleType(), LANES)

        def address(array_type: Any, array: Any, start: Any) -> Any:
            fields = target.make_array(array_type)(target, builder, array)
            if numba.config.BOUNDSCHECK:  # numba checks only the indexing that it compiles itself
                for index in (start, builder.add(start, start.type(LANES - 1))):
                    do_boundscheck(target, builder, index, fields.nitems)
            return builder.bitcast(builder.gep(fields.data, [start]), vector.as_pointer())

        into, source = address(best, *arguments[:2]), address(values, *arguments[2:4])
        added = builder.insert_element(vector(ir.Undefined), arguments[4], ir.IntType(32)(0))
        added = builder.shuffle_vector(added, added, ir.VectorType(ir.IntType(32), LANES)(None))
        total, old = builder.fadd(builder.load(source, align=8), added), builder.load(into, align=8)
        builder.store(builder.select(builder.fcmp_ordered(">", total, old), total, old), into, 8)

    return numba.void(best, numba.int64, values, numba.int64, numba.float64), emit


# max_plus(best, i, values, j, added) sets best[i + n] = max(best[i + n], values[j + n] + added)
# for each n below LANES. Both arrays must be contiguous, and are indexed as if flat.
max_plus: Callable[[Floats, int, Floats, int, float], None] = intrinsic(_typed_max_plus)
