"""Following every branch of code that runs on linear expressions. z3 says which exist."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple, TypeVar

import z3

from adversary.clock import Clock
from adversary.symbolic.linear import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, BranchOracle, Terms
from adversary.symbolic.z3_formulas import Formulas

_Value = TypeVar("_Value")
Condition = tuple[Terms, int]
# Bounds on single requests are kept on this grid, rounded outwards. It has many divisors, so
# that common bounds are exact.
_GRID = 2**10 * 3**3 * 5**2 * 7
# An example stays one over this, in smallest gaps, away from each tie.
_MARGIN = 2**14


class OutOfTime(BaseException):
    """Not an Exception: it passes through the user's code."""


class _Fork(NamedTuple):
    condition: Condition
    # The signs of the branch that is still to be followed, or 0.
    other: int
    learned: int
    bounds: tuple[list[float], list[float]]


def _with_margin(terms: Terms, signs: int) -> Condition:
    side = 1 if signs & POSITIVE else -1
    margin = side * max(map(abs, terms[1:]))
    return (terms[0] * _MARGIN - margin, *(term * _MARGIN for term in terms[1:])), signs


class Brancher(BranchOracle):
    """A judge that keeps one path of conditions, and moves it through all paths in turn."""

    def __init__(self, count: int, clock: Clock) -> None:
        self._clock, self._formulas = clock, Formulas(count)
        self._solver = z3.SimpleSolver(self._formulas.context)
        self._solver.set(ctrl_c=False)
        self._handles = self._formulas.context.ref(), self._solver.solver
        self._forks: list[_Fork] = []
        # The signs that an expression may still have on this path, and how to undo that.
        self._signs: dict[Terms, int] = {}
        self._learned: list[Condition] = []
        self._low: list[float] = [_GRID, *[-math.inf] * count]
        self._high: list[float] = [_GRID, *[math.inf] * count]

    @property
    def path(self) -> list[Condition]:
        return [fork.condition for fork in self._forks]

    @property
    def known(self) -> dict[Terms, int]:
        """The path, and all that was found to follow from it and from its confinements."""
        return {terms: signs for terms, signs in self._signs.items() if signs != ANY_SIGN}

    @contextmanager
    def confined(self, options: Sequence[Condition]) -> Iterator[None]:
        """Only branches that can meet one of the conditions are followed."""
        learned = len(self._learned)
        self._solver.push()
        self._solver.add(z3.Or([self._formulas.condition(*it) for it in options]))
        yield
        self._solver.pop()
        self._forget(learned)

    def example(self) -> tuple[tuple[Fraction, ...], bool]:
        """A point on the path, and whether it is well off the path's ties."""
        margins = [self._formulas.condition(*_with_margin(*it)) for it in self.path]
        inside = z3.Z3_solver_check_assumptions(
            *self._handles, len(margins), (z3.Ast * len(margins))(*(it.ast for it in margins))
        )
        if inside != z3.Z3_L_TRUE and self._solver.check() != z3.sat:
            raise OutOfTime
        return self._formulas.point(self._solver.model()), inside == z3.Z3_L_TRUE

    def paths(self, run: Callable[[], _Value]) -> Iterator[_Value]:
        """Call `run` once for each way that it can go. Its conditions hold during the yield."""
        depth = len(self._forks)
        while True:
            yield run()
            while len(self._forks) > depth and not self._forks[-1].other:
                self._retract()
            if len(self._forks) == depth:
                return
            fork = self._retract()
            self.assume(fork.condition[0], fork.other)

    def has_sign(self, terms: Terms, signs: int) -> bool:
        if not self.can_have(terms, ANY_SIGN ^ signs):
            return True
        if not self.can_have(terms, signs):
            return False
        self.assume(terms, signs, other=ANY_SIGN ^ signs)
        return True

    def leans(self, terms: Terms) -> int:
        """At 0 both answers are right, so 0 alone never makes a branch."""
        if not self.can_have(terms, NEGATIVE):
            return 1
        if not self.can_have(terms, POSITIVE):
            return -1
        self.assume(terms, POSITIVE | ZERO, other=NEGATIVE)
        return 1

    def can_have(self, terms: Terms, signs: int) -> bool:
        known = self._signs.get(terms)
        if known is None:
            known = self._learn(terms, self._signs_within_bounds(terms))
        if not known & signs:
            return False
        if not known & ~signs:
            return True
        if self._clock.expired:
            self.refusal = OutOfTime()
            raise self.refusal
        question = (z3.Ast * 1)(self._formulas.condition(terms, signs).ast)
        answer = z3.Z3_solver_check_assumptions(*self._handles, 1, question)
        if answer == z3.Z3_L_UNDEF:
            self.refusal = OutOfTime()
            raise self.refusal
        if answer == z3.Z3_L_FALSE:
            self._learn(terms, ANY_SIGN ^ signs)
        return bool(answer == z3.Z3_L_TRUE)

    def assume(self, terms: Terms, signs: int, other: int = 0) -> None:
        self._forks.append(
            _Fork((terms, signs), other, len(self._learned), (self._low, self._high))
        )
        z3.Z3_solver_push(*self._handles)
        z3.Z3_solver_assert(*self._handles, self._formulas.condition(terms, signs).ast)
        self._learn(terms, signs)
        self._narrow_bounds(terms, signs)

    def _retract(self) -> _Fork:
        fork = self._forks.pop()
        z3.Z3_solver_pop(*self._handles, 1)
        self._low, self._high = fork.bounds
        self._forget(fork.learned)
        return fork

    def _forget(self, kept: int) -> None:
        while len(self._learned) > kept:
            terms, before = self._learned.pop()
            if before:
                self._signs[terms] = before
            else:
                del self._signs[terms]

    def _learn(self, terms: Terms, signs: int) -> int:
        before = self._signs.get(terms, 0)
        self._learned.append((terms, before))
        known = self._signs[terms] = (before or ANY_SIGN) & signs
        return known

    def _signs_within_bounds(self, terms: Terms) -> int:
        """Most comparisons are settled by each request's own range, with no call to z3."""
        least: float = 0  # exact integers, unless infinite
        most: float = 0
        try:
            for term, low, high in zip(terms, self._low, self._high, strict=True):
                if term > 0:
                    least, most = least + term * low, most + term * high
                elif term < 0:
                    least, most = least + term * high, most + term * low
        except OverflowError:  # an enormous integer met an infinite bound
            return ANY_SIGN
        return NEGATIVE * (least < 0) | ZERO * (least <= 0 <= most) | POSITIVE * (most > 0)

    def _narrow_bounds(self, terms: Terms, signs: int) -> None:
        variables = [n for n, term in enumerate(terms) if n and term]
        if len(variables) == 1:  # in normal form, so its coefficient is positive
            n = variables[0]
            self._low, self._high = self._low.copy(), self._high.copy()
            if not signs & NEGATIVE:
                self._low[n] = max(self._low[n], -terms[0] * _GRID // terms[n])
            if not signs & POSITIVE:
                self._high[n] = min(self._high[n], -(terms[0] * _GRID // terms[n]))
