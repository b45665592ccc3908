"""Depth-first symbolic execution: take each feasible branch of some code in turn.

The code is run again from its start for each path, and z3 says which branches are feasible.
Nothing here knows what the unknowns stand for.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

import z3

from adversary.symbolic.linear import ANY_SIGN, NEGATIVE, POSITIVE, ZERO, BranchOracle, Terms
from adversary.symbolic.z3_formulas import Formulas

_Value = TypeVar("_Value")
Condition = tuple[Terms, int]
# Bounds on single unknowns are kept on this grid, rounded outwards. It has many divisors, so
# that common bounds are exact.
_GRID = 2**10 * 3**3 * 5**2 * 7
# An example stays one over this away from each tie.
_MARGIN = 2**14


class OutOfTime(BaseException):
    """The clock has expired. Not an Exception: it passes through the user's code."""


class _BranchPoint(NamedTuple):
    condition: Condition
    # The signs of the branch that is still to be followed, or 0.
    other: int
    # What to restore on leaving the branch: the length of the undo log, and the bounds.
    learned: int
    bounds: tuple[list[float], list[float]]


def _with_margin(terms: Terms, signs: int) -> Condition:
    side = 1 if signs & POSITIVE else -1
    margin = side * max(map(abs, terms[1:]))
    return (terms[0] * _MARGIN - margin, *(term * _MARGIN for term in terms[1:])), signs


class BranchExplorer(BranchOracle):
    """Holds the path condition of the current path, and backtracks through all the others."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas, count = formulas, len(formulas.variables)
        self._solver = z3.SimpleSolver(self._formulas.context)
        self._solver.set(ctrl_c=False)
        self._handles = self._formulas.context.ref(), self._solver.solver
        self._branch_points: list[_BranchPoint] = []
        # The signs that an expression may still have on this path, and an undo log for that.
        self._signs: dict[Terms, int] = {}
        self._learned: list[Condition] = []
        self._low: list[float] = [_GRID, *[-math.inf] * count]
        self._high: list[float] = [_GRID, *[math.inf] * count]

    @property
    def path(self) -> list[Condition]:
        return [branch_point.condition for branch_point in self._branch_points]

    @property
    def known(self) -> dict[Terms, int]:
        """The path condition, and all that was found to follow from it and from `restricted_to`."""
        return {terms: signs for terms, signs in self._signs.items() if signs != ANY_SIGN}

    @contextmanager
    def restricted_to(self, options: Sequence[Condition]) -> Iterator[None]:
        """Only branches that can meet one of the conditions are followed."""
        learned = len(self._learned)
        self._solver.push()
        self._solver.add(z3.Or([self._formulas.condition(*option) for option in options]))
        yield
        self._solver.pop()
        self._forget(learned)

    def example(self) -> tuple[tuple[Fraction, ...], bool]:
        """A point on the path, and whether it is well off the path's ties."""
        margins = [self._formulas.condition(*_with_margin(*condition)) for condition in self.path]
        off_ties = self._is_feasible(*margins)
        if not (off_ties or self._is_feasible()):
            raise RuntimeError("z3 finds no point on a path that it called feasible")
        return self._formulas.point(self._solver.model()), off_ties

    def point_where(self, *formulas: Any) -> tuple[Fraction, ...] | None:
        """A point on the path that meets these z3 formulas too, if there is one."""
        return self._formulas.point(self._solver.model()) if self._is_feasible(*formulas) else None

    def current_point(self) -> tuple[Fraction, ...]:
        return self.example()[0]

    def paths(self, run: Callable[[], _Value]) -> Iterator[_Value]:
        """Call `run` once for each way that it can go. Its conditions hold during the yield."""
        depth = len(self._branch_points)
        while True:
            yield run()
            while len(self._branch_points) > depth and not self._branch_points[-1].other:
                self._retract()
            if len(self._branch_points) == depth:
                return
            branch_point = self._retract()
            self.assume(branch_point.condition[0], branch_point.other)

    def has_sign(self, terms: Terms, signs: int) -> bool:
        if not self.can_have(terms, ANY_SIGN ^ signs):
            return True
        if not self.can_have(terms, signs):
            return False
        self.assume(terms, signs, other=ANY_SIGN ^ signs)
        return True

    def weak_sign(self, terms: Terms) -> int:
        """At 0 both answers are right, so 0 alone never makes a branch."""
        if not self.can_have(terms, NEGATIVE):
            return 1
        if not self.can_have(terms, POSITIVE):
            return -1
        self.assume(terms, POSITIVE | ZERO, other=NEGATIVE)
        return 1

    def can_have(self, terms: Terms, signs: int) -> bool:
        """Whether some point on the path gives the expression one of the signs."""
        known = self._signs.get(terms)
        if known is None:
            known = self._learn(terms, self._signs_within_bounds(terms))
        if not known & signs:
            return False
        if not known & ~signs:
            return True
        feasible = self._is_feasible(self._formulas.condition(terms, signs))
        if not feasible:
            self._learn(terms, ANY_SIGN ^ signs)
        return feasible

    def _is_feasible(self, *formulas: Any) -> bool:
        feasible = self._formulas.check(self._solver, *formulas)
        if feasible is None:
            self.refusal = OutOfTime()
            raise self.refusal
        return feasible

    def assume(self, terms: Terms, signs: int, other: int = 0) -> None:
        """Add a condition to the path. `other` has the signs of a branch to come back to."""
        self._branch_points.append(
            _BranchPoint((terms, signs), other, len(self._learned), (self._low, self._high))
        )
        z3.Z3_solver_push(*self._handles)
        z3.Z3_solver_assert(*self._handles, self._formulas.condition(terms, signs).ast)
        self._learn(terms, signs)
        self._narrow_bounds(terms, signs)

    def _retract(self) -> _BranchPoint:
        branch_point = self._branch_points.pop()
        z3.Z3_solver_pop(*self._handles, 1)
        self._low, self._high = branch_point.bounds
        self._forget(branch_point.learned)
        return branch_point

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
        """Most comparisons are settled by each unknown's own range, with no call to z3."""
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
