"""Linear conditions as z3 formulas."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import z3

from adversary.symbolic.linear import NEGATIVE, POSITIVE, ZERO, Terms

_RELATIONS = {
    NEGATIVE: z3.Z3_mk_lt,
    NEGATIVE | ZERO: z3.Z3_mk_le,
    ZERO: z3.Z3_mk_eq,
    POSITIVE | ZERO: z3.Z3_mk_ge,
    POSITIVE: z3.Z3_mk_gt,
}


class Formulas:
    """A z3 context of its own, so that an answer never depends on earlier work or a thread."""

    def __init__(self, count: int) -> None:
        self.context = z3.Context()
        self.variables = [z3.Real(f"r{n}", self.context) for n in range(1, count + 1)]
        # z3's Python operators are slow, and the same pieces recur on many branches.
        self._number = lru_cache(2**14)(lambda value: z3.RealVal(str(value), self.context))
        self._product = lru_cache(2**14)(lambda n, term: self._number(term) * self.variables[n])
        self.total = lru_cache(2**16)(self._total)
        self.condition = lru_cache(2**17)(self._condition)

    def _total(self, coefficients: Terms) -> Any:
        parts = [self._product(n, term) for n, term in enumerate(coefficients) if term]
        parts = parts or [self._number(0)]
        array = (z3.Ast * len(parts))(*(part.ast for part in parts))
        return z3.ArithRef(z3.Z3_mk_add(self.context.ref(), len(parts), array), self.context)

    def _condition(self, terms: Terms, signs: int) -> Any:
        left, right = self.total(terms[1:]), self._number(-terms[0])
        return z3.BoolRef(_RELATIONS[signs](self.context.ref(), left.ast, right.ast), self.context)

    def point(self, model: Any) -> tuple[Fraction, ...]:
        return tuple(model.eval(it, model_completion=True).as_fraction() for it in self.variables)
