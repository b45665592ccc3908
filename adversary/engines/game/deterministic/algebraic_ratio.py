"""Giving a strategy on a line its exact form: the algebraic ratio that its requests come close to.

Linear programs show which leaves are tight (tight_leaves.py). Their equations ALG = c * OPT give
the polynomial of c, and fix some of the requests (elimination.py). The others become simple
fractions. Floats only propose: the checker confirms the result, or it is dropped.
"""

from dataclasses import replace
from fractions import Fraction

from adversary.checker.algebraic import IDENTITY, Exact, forces, value_at
from adversary.checker.real_root import RealRoot
from adversary.clock import Clock
from adversary.engines.game.deterministic.completion import (
    add_missing_replies,
    nearest_replies_only,
)
from adversary.engines.game.deterministic.elimination import Equation, eliminate, solve_for
from adversary.engines.game.deterministic.forced_ratio import forced_ratio
from adversary.engines.game.deterministic.tight_leaves import (
    CONSTANT,
    LeafProgram,
    NoExactForm,
    Shifts,
    require_time,
)
from adversary.records.check import check
from adversary.records.exact_form import ExactForm
from adversary.records.kinds.strategy import Strategy
from adversary.records.tree import Node
from solvers.errors import LimitError
from solvers.model import polynomials
from solvers.model.numbers import simple_fractions_near

_SECONDS = 5.0
# A free request may move by these shares of its unit, as long as the loose leaves keep this slack.
_ROUNDINGS = [Fraction(1, 3**power) for power in range(24)]
_SLACK_TO_KEEP = 1e-8


def with_exact_form(strategy: Strategy, clock: Clock) -> Strategy:
    """The strategy with its exact form, or as it is if none is found in time.

    If the exact ratio is a fraction, the exact tree becomes the strategy itself.
    """
    if not strategy.problem.on_line or strategy.ratio == 1:
        return strategy
    clock = clock.within(_SECONDS)
    try:
        root, tree = _exact_tree(strategy, clock)
        if root <= strategy.ratio:
            return strategy
        if root.rational is None:
            improved = replace(strategy, exact=ExactForm(root, tree))
        else:
            improved = replace(strategy, ratio=forced_ratio(strategy.problem, tree), tree=tree)
        require_time(clock)
        is_true = check(improved.record)[1].valid
        return improved if is_true and improved.ratio >= strategy.ratio else strategy
    except (NoExactForm, LimitError):
        return strategy


def _exact_tree(strategy: Strategy, clock: Clock) -> tuple[RealRoot, Node]:
    problem = strategy.problem
    tree = nearest_replies_only(problem, strategy.tree)
    program = LeafProgram(problem, tree, clock)
    estimate = program.best_ratio()
    tight, shifts = program.tight_conditions(estimate)
    conditions = [program.conditions[index] for index in sorted(tight)]
    root, equations = eliminate(conditions, Fraction(estimate), clock)
    free = _simple_free_requests(program, tight, equations, estimate, shifts, clock)
    requests: dict[int, Exact] = {CONSTANT: Fraction(1), **free}
    for number in sorted(equations):
        requests[number] = solve_for(number, equations[number], root, requests)
    moved = {node: requests[number] for number, node in enumerate(program.nodes)}
    tree = tree.with_requests(lambda node: moved.get(node, node.request))
    c = value_at(root, IDENTITY)

    def is_enough(online_cost: Exact, optimal_cost: Exact) -> bool:
        require_time(clock)
        return forces(c, online_cost, optimal_cost)

    return root, add_missing_replies(problem, tree, is_enough)


def _simple_free_requests(
    program: LeafProgram,
    tight: set[int],
    equations: dict[int, Equation],
    c: float,
    shifts: Shifts,
    clock: Clock,
) -> dict[int, Fraction]:
    """Round the free requests in turn, each to the simplest fraction that keeps the loose leaves
    loose. The requests that depend on it move with it."""
    loose = set(range(len(program.conditions))) - tight
    weights = {
        number: _dependence(program, number, equations[number], c) for number in sorted(equations)
    }
    free = {}
    for number in sorted(set(range(len(program.nodes))) - set(equations)):
        require_time(clock)
        direction = {number: 1.0}
        for dependent, weight_of in weights.items():
            if earlier := weight_of.keys() & direction.keys():
                direction[dependent] = sum(weight_of[key] * direction[key] for key in earlier)
        affected = [
            i for i in loose if not direction.keys().isdisjoint(program.conditions[i].online)
        ]
        for place in _fractions_near(program, number, shifts[number]):
            step = program.shift(number, place) - shifts[number]
            moved = shifts | {key: shifts[key] + step * rate for key, rate in direction.items()}
            if all(program.slack(index, c, moved) > _SLACK_TO_KEEP for index in affected):
                break
        free[number], shifts = place, moved
    return free


def _dependence(program: LeafProgram, number: int, equation: Equation, c: float) -> Shifts:
    """How far a request shifts when each earlier request in its equation shifts by 1."""
    weights = {
        key: polynomials.evaluate(coefficient, Fraction(c)) * program.units[key]
        for key, coefficient in equation.items()
        if key != CONSTANT
    }
    own = weights.pop(number)
    return {key: float(-weight / own) for key, weight in weights.items()}


def _fractions_near(program: LeafProgram, number: int, shift: float) -> list[Fraction]:
    """Places for a free request, from the simplest to the nearest."""
    origin, gap = program.problem.servers[0], program.problem.smallest_gap
    slacks = [share * program.units[number] / gap for share in _ROUNDINGS]
    nearby = simple_fractions_near(program.position(number, shift), slacks, origin, gap)
    places = dict.fromkeys([program.nodes[number].request, *nearby])
    return sorted(places, key=lambda place: ((place - origin) / gap).denominator)
