"""A path condition, and the worst ratio under it.

The points that meet one path condition form a polyhedron on which every comparison comes out
alike. Both costs are linear there, so the worst ratio is a linear-fractional program.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import z3

from adversary.clock import Clock
from adversary.symbolic.concolic import ConcolicOracle, Values
from adversary.symbolic.linear import (
    ANY_SIGN,
    NEGATIVE,
    POSITIVE,
    ZERO,
    Linear,
    Terms,
)
from adversary.symbolic.requests import unknown_requests, variables_at
from adversary.symbolic.z3_formulas import Formulas
from adversary.witness.witness import least_ratio_close_to
from solvers.algorithms.online import Algorithm, assignment_of, play
from solvers.model.numbers import Ratio, common_denominator, ratio_of, simplest_near
from solvers.model.problem import Problem

_LONGEST_SOLVE_SECONDS = 60


class Undecided(Exception):
    """z3 used up the time or the effort that it was allowed."""


@dataclass(frozen=True)
class PathCondition:
    """With the two costs that hold on the path."""

    # For each expression, the signs that it may have.
    conditions: Mapping[Terms, int]
    online: Linear
    # The cost of one offline assignment: never below the optimum.
    offline: Linear

    def ratio_at(self, point: Values) -> Ratio:
        return ratio_of(self.online.at(point), self.offline.at(point))

    def contains(self, point: Values) -> bool:
        oracle = ConcolicOracle(point)
        return all(oracle.sign(terms) & signs for terms, signs in self.conditions.items())


def path_condition_of(
    algorithm: Algorithm, problem: Problem, requests: Values, offline: Sequence[int]
) -> tuple[PathCondition, tuple[int, ...]]:
    """The path that the algorithm takes on a sequence, and its answers on that path."""
    oracle = ConcolicOracle(variables_at(problem, requests))
    unknowns = unknown_requests(problem, len(requests), oracle)
    choices = assignment_of(play(algorithm, problem, unknowns))
    if oracle.refusal:
        raise oracle.refusal
    costs: list[Any] = [problem.cost(unknowns, servers) for servers in (choices, offline)]
    return PathCondition(oracle.conditions, *costs), choices


def worst_in(
    path: PathCondition,
    floor: Fraction,
    above: Fraction | None = None,
    effort: int = 0,
    clock: Clock | None = None,
) -> tuple[Ratio, Values] | None:
    """The supremum of the ratio on the path, and a point that attains or approaches it.

    None if no point reaches `floor`, which is at least 1. `effort` limits z3's steps in each call,
    unless it is 0. Unlike the clock, it gives the same result on every machine.
    """
    with Formulas(
        len(path.online.terms) - 1, clock or Clock().within(_LONGEST_SOLVE_SECONDS)
    ) as formulas:
        return _maximise_ratio(path, formulas, floor, above, effort)


def worst_in_cone(
    conditions: Iterable[tuple[Terms, int]],
    online: Linear,
    offline: Linear,
    floor: Fraction,
    above: Fraction | None,
    clock: Clock,
) -> tuple[Ratio, Values]:
    """As `worst_in`, on a path that may be stretched without bound, and that exceeds `floor`.

    Dinkelbach's iteration need not end there. So the constant 1 becomes one more unknown, which is
    positive, and the algorithm's cost is held at 1 in its place (Charnes and Cooper).
    """

    def homogeneous(terms: Terms, constant: int = 0) -> Terms:
        return (constant, *terms[1:], terms[0])

    signs_of = {
        homogeneous((1, *[0] * (len(online.terms) - 1))): POSITIVE,
        homogeneous(online.terms, -online.scale): ZERO,
    }
    for terms, signs in conditions:
        signs_of[homogeneous(terms)] = signs_of.get(homogeneous(terms), ANY_SIGN) & signs
    costs = (Linear(homogeneous(cost.terms), cost.scale, cost.oracle) for cost in (online, offline))
    worst = worst_in(PathCondition(signs_of, *costs), floor, above, clock=clock)
    assert worst is not None
    supremum, (*point, one) = worst
    return supremum, tuple(value / one for value in point)


def _maximise_ratio(
    path: PathCondition, formulas: Formulas, floor: Fraction, above: Fraction | None, effort: int
) -> tuple[Ratio, Values] | None:
    inside = [formulas.condition(*condition) for condition in path.conditions.items()]
    closure = [formulas.condition(terms, signs | ZERO) for terms, signs in path.conditions.items()]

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
        if (satisfiable := formulas.check(solver)) is None:
            raise Undecided
        return formulas.point(solver.model()) if satisfiable else None

    def beating(ratio: Ratio, signs: int) -> list[Any]:
        if ratio == math.inf:
            free = formulas.condition(path.offline.terms, ZERO)
            return [free, formulas.condition(path.online.terms, POSITIVE)]
        costly = formulas.condition(path.online.terms, POSITIVE)
        return [costly, formulas.condition((path.online - ratio * path.offline).terms, signs)]

    # Dinkelbach's iteration. It ends on z3's proof that no point is better, not on the optimiser.
    supremum: Ratio = floor
    corner = None
    while supremum != math.inf and (better := solve(closure + beating(supremum, POSITIVE))):
        gain = path.online - supremum * path.offline
        best = solve(closure + beating(supremum, POSITIVE), gain) or better
        corner, supremum = best, path.ratio_at(best)
    if attained := solve(inside + beating(supremum, POSITIVE | ZERO)):
        return supremum, attained
    if corner is None:
        return None
    goal = least_ratio_close_to(supremum, above)
    near = solve(inside + beating(goal, POSITIVE | ZERO))
    assert near is not None, "a polyhedron's points approach every point of its closure"
    # A new context, so that the direction that z3 picks does not depend on the calls above.
    with Formulas(len(near), formulas.clock) as fresh:
        return supremum, _simplest_point(path, fresh, corner, near, goal)


def _simplest_point(
    path: PathCondition, formulas: Formulas, corner: Values, near: Values, goal: Fraction
) -> Values:
    """A point like `near` that is simple fractions plus whole multiples of a small epsilon."""
    slack = Fraction(1, 10**8)
    base = tuple(simplest_near(value, slack) for value in near)
    for anchor in (base, corner):
        oracle, solver = ConcolicOracle(anchor), z3.SimpleSolver(formulas.context)
        for terms, signs in path.conditions.items():
            if oracle.sign(terms) == ZERO:
                margin = {POSITIVE: -1, NEGATIVE: 1}.get(signs, 0)
                solver.add(formulas.condition((margin, *terms[1:]), signs | ZERO))
        if not formulas.check(solver):
            continue
        direction = formulas.point(solver.model())
        stretch = common_denominator(direction)
        for power in range(12, 30):
            epsilon = Fraction(stretch, 10**power)
            point = tuple(at + epsilon * way for at, way in zip(anchor, direction, strict=True))
            if path.ratio_at(point) >= goal and path.contains(point):
                return point
    return near
