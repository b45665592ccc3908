"""A cell: sequences on which every comparison comes out alike, so that both costs are linear."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul
from typing import Any

import z3

from adversary.symbolic.linear import (
    ANY_SIGN,
    NEGATIVE,
    POSITIVE,
    ZERO,
    BranchOracle,
    Linear,
    Terms,
    sign_of,
    unknown_requests,
    variables_at,
)
from adversary.symbolic.z3_formulas import Formulas
from adversary.witness.sequence import least_ratio_close_to
from solvers.algorithms.online import Algorithm, assignment_of, play
from solvers.model.numbers import Ratio, common_denominator, ratio_of, simplest_near
from solvers.model.problem import Problem

Values = tuple[Fraction, ...]
# Within one over this, in smallest gaps, rounding may decide a comparison.
_NEAR_A_TIE = 10**7


class Undecided(Exception):
    """z3 used up the effort that it was allowed."""


@dataclass(frozen=True)
class PathCondition:
    conditions: Mapping[Terms, int]
    online: Linear
    # The cost of one offline assignment: never below the optimum.
    offline: Linear

    def ratio_at(self, point: Values) -> Ratio:
        return ratio_of(self.online.at(point), self.offline.at(point))

    def contains(self, point: Values) -> bool:
        judge = ConcolicOracle(point)
        return all(judge.sign(terms) & signs for terms, signs in self.conditions.items())


class ConcolicOracle(BranchOracle):
    """Answers as one sequence would, and notes the conditions that keep the answers."""

    def __init__(self, point: Values) -> None:
        self.move_to(point)

    def move_to(self, point: Values) -> None:
        scale, self.saw_tie = common_denominator(point), False
        self._point = (scale, *(int(value * scale) for value in point))
        self.conditions: dict[Terms, int] = {}

    def sign(self, terms: Terms) -> int:
        return sign_of(sum(map(mul, terms, self._point)))

    def has_sign(self, terms: Terms, signs: int) -> bool:
        holds = bool(self.sign(terms) & signs)
        size = self._point[0] * sum(map(abs, terms[1:]))
        self.saw_tie |= abs(sum(map(mul, terms, self._point))) * _NEAR_A_TIE <= size
        kept = signs if holds else ANY_SIGN ^ signs
        self.conditions[terms] = self.conditions.get(terms, ANY_SIGN) & kept
        return holds

    def leans(self, terms: Terms) -> int:
        known = self.conditions.get(terms, ANY_SIGN)
        at_least_zero = known & POSITIVE and self.sign(terms) != NEGATIVE
        self.has_sign(terms, ZERO | (POSITIVE if at_least_zero else NEGATIVE))
        return 1 if at_least_zero else -1


def path_condition_of(
    algorithm: Algorithm, problem: Problem, requests: Values, offline: Sequence[int]
) -> tuple[PathCondition, tuple[int, ...]]:
    """The cell of a sequence, and the algorithm's answers in it."""
    judge = ConcolicOracle(variables_at(problem, requests))
    unknowns = unknown_requests(problem, len(requests), judge)
    choices = assignment_of(play(algorithm, problem, unknowns))
    if judge.refusal:
        raise judge.refusal
    costs: list[Any] = [problem.cost(unknowns, servers) for servers in (choices, offline)]
    return PathCondition(judge.conditions, *costs), choices


def worst_in(
    cell: PathCondition, floor: Fraction, above: Fraction | None = None, effort: int = 0
) -> tuple[Ratio, Values] | None:
    """The supremum of the ratio in the cell, and a point that attains or approaches it.

    None if no point reaches `floor`, which is at least 1. An `effort` of 0 is unlimited.
    """
    formulas = Formulas(len(cell.online.terms) - 1)
    inside = [formulas.condition(*it) for it in cell.conditions.items()]
    closure = [formulas.condition(terms, signs | ZERO) for terms, signs in cell.conditions.items()]

    def solve(conditions: list[Any], maximum: Linear | None = None) -> Values | None:
        solver = (
            z3.Optimize(ctx=formulas.context)
            if maximum is not None
            else z3.SimpleSolver(formulas.context)
        )
        solver.set(rlimit=effort, ctrl_c=False)
        solver.add(conditions)
        if maximum is not None:
            solver.maximize(formulas.total(maximum.terms[1:]))
        if (answer := solver.check()) == z3.unknown:
            raise Undecided
        return formulas.point(solver.model()) if answer == z3.sat else None

    def beating(ratio: Ratio, signs: int) -> list[Any]:
        if ratio == math.inf:
            free = formulas.condition(cell.offline.terms, ZERO)
            return [free, formulas.condition(cell.online.terms, POSITIVE)]
        costly = formulas.condition(cell.online.terms, POSITIVE)
        return [costly, formulas.condition((cell.online - ratio * cell.offline).terms, signs)]

    # Dinkelbach's iteration. It ends on z3's proof that no point is better, not on the optimiser.
    supremum: Ratio = floor
    corner = None
    while supremum != math.inf and (better := solve(closure + beating(supremum, POSITIVE))):
        gain = cell.online - supremum * cell.offline
        best = solve(closure + beating(supremum, POSITIVE), gain) or better
        corner, supremum = best, cell.ratio_at(best)
    if attained := solve(inside + beating(supremum, POSITIVE | ZERO)):
        return supremum, attained
    if corner is None:
        return None
    goal = least_ratio_close_to(supremum, above)
    near = solve(inside + beating(goal, POSITIVE | ZERO))
    assert near is not None, "a cell's points approach every point of its closure"
    return supremum, _tidied(cell, corner, near, goal)


def _tidied(cell: PathCondition, corner: Values, near: Values, goal: Fraction) -> Values:
    """A point like `near` that reads as simple fractions plus whole multiples of a hair."""
    slack = Fraction(1, 10**8)
    base = tuple(simplest_near(value, slack) for value in near)
    formulas = Formulas(len(near))
    for anchor in (base, corner):
        judge, solver = ConcolicOracle(anchor), z3.SimpleSolver(formulas.context)
        for terms, signs in cell.conditions.items():
            if judge.sign(terms) == ZERO:
                margin = {POSITIVE: -1, NEGATIVE: 1}.get(signs, 0)
                solver.add(formulas.condition((margin, *terms[1:]), signs | ZERO))
        if solver.check() != z3.sat:
            continue
        direction = formulas.point(solver.model())
        stretch = common_denominator(direction)
        for power in range(12, 30):
            hair = Fraction(stretch, 10**power)
            point = tuple(at + hair * way for at, way in zip(anchor, direction, strict=True))
            if cell.ratio_at(point) >= goal and cell.contains(point):
                return point
    return near
