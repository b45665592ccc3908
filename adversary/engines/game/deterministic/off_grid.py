"""Moving a tree's requests off the grid with linear programs, and then to simple fractions."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import filterfalse

from ortools.linear_solver import pywraplp

from adversary.clock import Clock
from adversary.engines.game.deterministic.forced_ratio import forced_ratio
from adversary.engines.game.solver_seconds import solver_seconds
from adversary.records.tree import Node, leaves
from solvers.compiled.frame import Frame
from solvers.model.line import sorted_matching
from solvers.model.numbers import Ratio, ratio_of, simple_fractions_near
from solvers.model.problem import Problem

_MOST_ITERATIONS = 30
_LEAST_IMPROVEMENT = 1e-11
# Simpler requests may lose this share of the ratio.
_PRICE_OF_SIMPLICITY = Fraction(1, 10**8)

# One play of the game: the nodes from the root to a leaf, and the reply at each.
_Play = tuple[tuple[Node, ...], tuple[int, ...]]
# Where each node's request lies, in the coordinates of a Frame.
_Positions = dict[Node, float]


def optimise_requests(problem: Problem, tree: Node, clock: Clock) -> tuple[Ratio, Node]:
    """The same tree with its requests where they force most, and its exact ratio.

    In a finite metric the requests stay where they are.
    """
    best_ratio, best_tree = forced_ratio(problem, tree), tree
    if not problem.on_line:
        return best_ratio, best_tree
    frame = Frame(problem)
    for candidate in _rounded_trees(frame, tree, _best_positions(frame, tree, clock)):
        ratio = forced_ratio(problem, candidate)
        if ratio >= best_ratio * (1 if best_tree is tree else 1 - _PRICE_OF_SIMPLICITY):
            best_ratio, best_tree = ratio, candidate
        elif best_tree is not tree:
            break
    return best_ratio, best_tree


def simplify_requests(problem: Problem, tree: Node, ratio: Ratio) -> Node:
    """Move each request to the simplest nearby fraction at which the tree still forces `ratio`."""
    request_of = {node: node.request for node in tree.nodes()}
    plays_through: dict[Node, list[_Play]] = {node: [] for node in request_of}
    for nodes, replies in leaves(tree):
        for node in nodes:
            plays_through[node].append((nodes, replies))

    def reaches_ratio(play: _Play) -> bool:
        nodes, replies = play
        requests = [request_of[node] for node in nodes]
        return ratio_of(problem.cost(requests, replies), problem.optimum(requests)) >= ratio

    for node in reversed(request_of):
        for simpler in _simpler_requests(problem, node):
            request_of[node] = simpler
            if (failing := next(filterfalse(reaches_ratio, plays_through[node]), None)) is None:
                break
            plays_through[node].insert(0, failing)  # it is likely to fail again
            request_of[node] = node.request
    return tree.with_requests(request_of.__getitem__)


def _simpler_requests(problem: Problem, node: Node) -> list[Fraction]:
    """Points near the node's request that have a smaller denominator, the simplest first."""
    low, high = _allowed_interval(problem, node)
    slacks = [Fraction(1, 4**power) for power in range(1, 9)]
    nearby = set(
        simple_fractions_near(node.request, slacks, problem.servers[0], problem.smallest_gap)
    )
    return [
        point
        for point in sorted(nearby, key=lambda point: (point.denominator, point))
        if point.denominator < node.request.denominator and low <= point <= high
    ]


def _rounded_trees(frame: Frame, tree: Node, positions: _Positions) -> Iterator[Node]:
    """The tree with exact requests near `positions`, rounded ever more coarsely."""
    slacks = [Fraction(1, 10**places) for places in (9, 7, 5, 4, 3)]

    def roundings(node: Node) -> list[Fraction]:
        low, high = _allowed_interval(frame.problem, node)
        position = frame.to_point(positions[node])
        nearby = simple_fractions_near(position, slacks, frame.origin, frame.unit)
        return [max(low, min(request, high)) for request in nearby]

    for requests in zip(*map(roundings, positions), strict=True):
        yield tree.with_requests(dict(zip(positions, requests, strict=True)).__getitem__)


def _allowed_interval(problem: Problem, node: Node) -> tuple[Fraction, Fraction]:
    """Where a request may go and keep the same free servers around it."""
    around = [problem.servers[server] for server in node.replies]
    if len(around) == 2:
        return min(around), max(around)
    if node.request == around[0]:
        return around[0], around[0]
    if node.request < around[0]:
        return problem.servers[0], around[0]
    return around[0], problem.servers[-1]


def _best_positions(frame: Frame, tree: Node, clock: Clock) -> _Positions:
    """Maximise the least ratio over the leaves, by Dinkelbach's method for fractional programs."""
    positions = {node: frame.to_float(node.request) for node in tree.nodes()}
    plays = list(leaves(tree))
    c = _least_ratio(frame, plays, positions)
    for _ in range(_MOST_ITERATIONS):
        if clock.expired or (moved := _maximise_slack(frame, plays, positions, c, clock)) is None:
            break
        if (ratio := _least_ratio(frame, plays, moved)) < c + _LEAST_IMPROVEMENT:
            break
        positions, c = moved, ratio
    return positions


def _cost(requests: Sequence[float], servers: Sequence[float], assignment: Sequence[int]) -> float:
    pairs = zip(requests, assignment, strict=True)
    return sum(abs(request - servers[server]) for request, server in pairs)


def _least_ratio(frame: Frame, plays: list[_Play], positions: _Positions) -> float:
    servers, slots = frame.servers.tolist(), frame.problem.slots

    def ratio(nodes: Sequence[Node], replies: Sequence[int]) -> float:
        requests = [positions[node] for node in nodes]
        optimal_cost = _cost(requests, servers, sorted_matching(requests, slots))
        return _cost(requests, servers, replies) / max(optimal_cost, 1e-300)

    return min(ratio(*play) for play in plays)


def _maximise_slack(
    frame: Frame, plays: list[_Play], positions: _Positions, c: float, clock: Clock
) -> _Positions | None:
    """New positions that maximise z, with ALG - c * OPT >= z * (the present OPT) in each play.

    The optimum keeps its present matching in each play. None if the solver did not finish.
    """
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetTimeLimit(round(1000 * solver_seconds(clock)))
    problem, servers, infinity = frame.problem, frame.servers.tolist(), solver.infinity()
    variables = {
        node: solver.NumVar(*map(frame.to_float, _allowed_interval(problem, node)), "")
        for node in positions
    }
    slack = solver.NumVar(-infinity, 1, "")
    distances: dict[tuple[Node, int], pywraplp.Variable] = {}

    def distance(node: Node, server: int) -> pywraplp.Variable:
        """A variable that is at least |request - server|."""
        if (node, server) not in distances:
            distances[node, server] = solver.NumVar(0, infinity, "")
            for sign in (1, -1):
                at_least = solver.Constraint(-sign * servers[server], infinity)
                at_least.SetCoefficient(distances[node, server], 1)
                at_least.SetCoefficient(variables[node], -sign)
        return distances[node, server]

    for nodes, replies in plays:
        requests = [positions[node] for node in nodes]
        matching = sorted_matching(requests, problem.slots)
        row, constant = solver.Constraint(0, infinity), 0.0
        row.SetCoefficient(slack, -_cost(requests, servers, matching))
        for node, server, opt_server in zip(nodes, replies, matching, strict=True):
            # A request stays on one side of its reply, so the algorithm's cost is linear.
            sign = 1 if variables[node].lb() >= servers[server] else -1
            row.SetCoefficient(variables[node], sign)
            row.SetCoefficient(distance(node, opt_server), -c)
            constant += sign * servers[server]
        row.SetLb(constant)
    solver.Maximize(slack)
    if solver.Solve() != solver.OPTIMAL:
        return None
    return {node: variable.solution_value() for node, variable in variables.items()}
