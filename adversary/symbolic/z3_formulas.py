"""Linear conditions as z3 formulas, and the one way to call z3, which has a time limit."""

import threading
from fractions import Fraction
from functools import lru_cache
from typing import Any, Self

import z3

from adversary.clock import Clock
from adversary.symbolic.linear import NEGATIVE, POSITIVE, ZERO, Terms

_SECONDS_BETWEEN_CLOCK_CHECKS = 0.1
_RELATIONS = {
    NEGATIVE: z3.Z3_mk_lt,
    NEGATIVE | ZERO: z3.Z3_mk_le,
    ZERO: z3.Z3_mk_eq,
    POSITIVE | ZERO: z3.Z3_mk_ge,
    POSITIVE: z3.Z3_mk_gt,
}


class Formulas:
    """A z3 context of its own, so that an answer never depends on earlier work or a thread.

    Inside `with`, a thread interrupts any `check` once the clock has expired. z3's own timeout
    would start a timer for each call, which adds half to the cost of a small one.
    """

    def __init__(self, count: int, clock: Clock) -> None:
        self.clock, self._closed = clock, threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._checking = self._expired = False
        self.context = z3.Context()
        self.variables = [z3.Real(f"r{n}", self.context) for n in range(1, count + 1)]
        # z3's Python operators are slow, and the same pieces recur on many branches.
        self._number = lru_cache(2**14)(lambda value: z3.RealVal(str(value), self.context))
        self._product = lru_cache(2**14)(lambda n, term: self._number(term) * self.variables[n])
        self.total = lru_cache(2**16)(self._total)
        self.condition = lru_cache(2**17)(self._condition)

    def __enter__(self) -> Self:
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closed.set()
        self._watcher.join()

    def check(self, solver: Any, *assumptions: Any) -> bool | None:
        """Whether the solver's conditions and the assumptions can all hold. None if z3 gave up."""
        assert self._watcher.is_alive(), "a call of z3 would have no time limit"
        if self.clock.expired:
            return None
        array = (z3.Ast * len(assumptions))(*(formula.ast for formula in assumptions))
        self._checking = True
        try:
            if isinstance(solver, z3.Optimize):
                answer = solver.check(*assumptions).r
            else:
                answer = z3.Z3_solver_check_assumptions(
                    self.context.ref(), solver.solver, len(array), array
                )
        finally:
            self._checking = False
        return None if self._expired or answer == z3.Z3_L_UNDEF else bool(answer == z3.Z3_L_TRUE)

    def _watch(self) -> None:
        while not self._closed.wait(_SECONDS_BETWEEN_CLOCK_CHECKS):
            self._expired = self.clock.expired
            if self._expired and self._checking:
                self.context.interrupt()

    def _total(self, coefficients: Terms) -> Any:
        parts = [self._product(n, term) for n, term in enumerate(coefficients) if term]
        parts = parts or [self._number(0)]
        array = (z3.Ast * len(parts))(*(part.ast for part in parts))
        return z3.ArithRef(z3.Z3_mk_add(self.context.ref(), len(parts), array), self.context)

    def _condition(self, terms: Terms, signs: int) -> Any:
        left, right = self.total(terms[1:]), self._number(-terms[0])
        return z3.BoolRef(_RELATIONS[signs](self.context.ref(), left.ast, right.ast), self.context)

    def point(self, model: Any) -> tuple[Fraction, ...]:
        return tuple(
            model.eval(variable, model_completion=True).as_fraction() for variable in self.variables
        )
