"""Which leaves of a strategy hold with equality at its best requests, found in floats.

Each request stays between the same two servers, and each leaf keeps its optimal assignment. Both
costs are then linear in the requests, so the leaves and those bounds form a linear program.
"""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ortools.linear_solver import pywraplp

from adversary.clock import Clock
from adversary.engines.game.solver_seconds import solver_seconds
from adversary.records.tree import Node, leaves
from solvers.model.optimum import optimal_assignment
from solvers.model.problem import Problem

# The key of a linear form's constant term. The other keys number the requests that may move.
CONSTANT = -1
LinearForm = dict[int, Fraction]
# For each request that may move: how far it does, in its own unit. The constant's entry is 1.
Shifts = dict[int, float]

_MOST_ITERATIONS, _LEAST_IMPROVEMENT = 30, 1e-14
# The ratio is lowered by this share, so that rounding cannot make the program infeasible.
_ROUNDING = 1e-11
# Slack is sought up to the first share of a leaf's optimum, and counts from the second.
_ENOUGH_SLACK, _LEAST_SLACK = 1e-3, 1e-6


class NoExactForm(Exception):
    """The time ran out, or floats were too coarse to show which leaves are tight."""


def require_time(clock: Clock) -> None:
    if clock.expired:
        raise NoExactForm


class Condition(NamedTuple):
    """online >= c * optimal. For a bound on one request, `optimal` is empty."""

    online: LinearForm
    optimal: LinearForm


class LeafProgram:
    """The conditions under which a tree forces c, exactly and as well-scaled floats."""

    def __init__(self, problem: Problem, tree: Node, clock: Clock) -> None:
        self.problem, self._clock = problem, clock
        servers = problem.servers
        # A request on a server stays there. A parent comes before its children.
        self.nodes = [
            node
            for node in tree.nodes()
            if node.request not in servers and servers[0] < node.request < servers[-1]
        ]
        self._number = {node: number for number, node in enumerate(self.nodes)}
        # A request's unit is its distance from the nearest server, as gaps may differ widely.
        # It has a floor, since rounding can leave a request all but on a server.
        nearest = (min(abs(node.request - server) for server in servers) for node in self.nodes)
        self.units = [max(distance, problem.smallest_gap / 10) for distance in nearest]
        self.conditions: list[Condition] = []
        self._scaled: list[tuple[Shifts, Shifts]] = []
        for nodes, replies in leaves(tree):
            require_time(clock)
            optimal = optimal_assignment(problem, [node.request for node in nodes])
            leaf = Condition(self._cost(nodes, replies), self._cost(nodes, optimal))
            if optimal_cost := self._present_value(leaf.optimal):
                self._add(leaf, optimal_cost)
        for node, unit in zip(self.nodes, self.units, strict=True):
            right = bisect_left(servers, node.request)
            for server in (right - 1, right):
                self._add(Condition(self._cost([node], [server]), {}), unit)

    def best_ratio(self) -> float:
        """The most that the tree can force, by Dinkelbach's method."""
        shifts = dict.fromkeys(range(len(self.nodes)), 0.0) | {CONSTANT: 1.0}
        c = self._least_ratio(shifts)
        for _ in range(_MOST_ITERATIONS):
            solver = pywraplp.Solver.CreateSolver("GLOP")
            margin = solver.NumVar(-1, 1, "")
            solver.Maximize(margin)
            slacks = [(margin, _value(optimal, shifts)) for _, optimal in self._scaled]
            shifts = self._solve(solver, c * (1 - _ROUNDING), slacks)
            if (ratio := self._least_ratio(shifts)) < c * (1 + _LEAST_IMPROVEMENT):
                break
            c = ratio
        return c

    def tight_conditions(self, c: float) -> tuple[set[int], Shifts]:
        """The conditions that can have no slack at c, and a point where all the others have some.

        Each round gives slack to as many of the remaining conditions as it can. The point is the
        average of the rounds' solutions.
        """
        tight, solutions = set(range(len(self.conditions))), []
        while True:
            solver = pywraplp.Solver.CreateSolver("GLOP")
            slacks = [
                solver.NumVar(0, _ENOUGH_SLACK if index in tight else 0, "")
                for index in range(len(self.conditions))
            ]
            solver.Maximize(solver.Sum(slacks))
            shifts = self._solve(solver, c * (1 - _ROUNDING), [(slack, 1.0) for slack in slacks])
            solutions.append(shifts)
            loose = {index for index in tight if self.slack(index, c, shifts) > _LEAST_SLACK}
            if not loose:
                average = {key: sum(s[key] for s in solutions) / len(solutions) for key in shifts}
                return tight, average
            tight -= loose

    def slack(self, index: int, c: float, shifts: Shifts) -> float:
        """By how much a condition holds."""
        online, optimal = self._scaled[index]
        return _value(online, shifts) - c * _value(optimal, shifts)

    def position(self, number: int, shift: float) -> Fraction:
        position: Fraction = self.nodes[number].request + self.units[number] * Fraction(shift)
        return position

    def shift(self, number: int, position: Fraction) -> float:
        return float((position - self.nodes[number].request) / self.units[number])

    def _cost(self, nodes: Sequence[Node], assignment: Sequence[int]) -> LinearForm:
        cost = {CONSTANT: Fraction(0)}
        for node, server in zip(nodes, assignment, strict=True):
            if node in self._number:
                sign = 1 if node.request > self.problem.servers[server] else -1
                cost[self._number[node]] = Fraction(sign)
                cost[CONSTANT] -= sign * self.problem.servers[server]
            else:
                cost[CONSTANT] += self.problem.distance(node.request, server)
        return cost

    def _present_value(self, form: LinearForm) -> Fraction:
        terms = (
            weight if key == CONSTANT else weight * self.nodes[key].request
            for key, weight in form.items()
        )
        return sum(terms, Fraction(0))

    def _add(self, condition: Condition, size: Fraction) -> None:
        def in_shifts(form: LinearForm) -> Shifts:
            weights = {key: form[key] * self.units[key] for key in form if key != CONSTANT}
            weights[CONSTANT] = self._present_value(form)
            return {key: float(weight / size) for key, weight in weights.items()}

        self.conditions.append(condition)
        self._scaled.append((in_shifts(condition.online), in_shifts(condition.optimal)))

    def _least_ratio(self, shifts: Shifts) -> float:
        costs = ([_value(form, shifts) for form in forms] for forms in self._scaled)
        return min((online / optimal for online, optimal in costs if optimal > 0), default=1.0)

    def _solve(
        self, solver: pywraplp.Solver, c: float, slacks: list[tuple[pywraplp.Variable, float]]
    ) -> Shifts:
        """Require each condition to hold with its slack, a variable times a weight, and solve."""
        require_time(self._clock)
        solver.SetTimeLimit(round(1000 * solver_seconds(self._clock)))
        infinity = solver.infinity()
        shifts = [solver.NumVar(-infinity, infinity, "") for _ in self.nodes]
        for (online, optimal), (slack, weight) in zip(self._scaled, slacks, strict=True):
            row = solver.Constraint(c * optimal[CONSTANT] - online[CONSTANT], infinity)
            row.SetCoefficient(slack, -weight)
            for key in online.keys() - {CONSTANT}:
                row.SetCoefficient(shifts[key], online[key] - c * optimal.get(key, 0))
        if solver.Solve() != solver.OPTIMAL:
            raise NoExactForm
        return {key: shift.solution_value() for key, shift in enumerate(shifts)} | {CONSTANT: 1.0}


def _value(form: Shifts, shifts: Shifts) -> float:
    return sum(weight * shifts[key] for key, weight in form.items())
