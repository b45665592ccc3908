"""Moving a tree's requests off the grid with a linear program, and back to small fractions."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import filterfalse

from ortools.linear_solver import pywraplp

from adversary.clock import Clock
from adversary.engines.game.deterministic.forced_ratio import least_ratio
from adversary.records.tree import Node, leaves
from solvers.compiled.frame import Frame
from solvers.model.line import sorted_matching
from solvers.model.numbers import Ratio, ratio_of, simplest_near
from solvers.model.problem import Problem

_ROUNDS = 30
_GAIN = 1e-11
# A simpler tree may fall this far, relatively, below the best one.
_PRICE_OF_SIMPLICITY = Fraction(1, 10**8)


def move_off_grid(problem: Problem, tree: Node, clock: Clock) -> tuple[Ratio, Node]:
    """The tree with the best positions for its shape, and its exact ratio."""
    frame = Frame(problem)
    positions = _best_positions(frame, tree, clock)
    best = least_ratio(problem, tree), tree
    for places in (9, 7, 5, 4, 3):
        slack = Fraction(1, 10**places)

        def rounded(node: Node, slack: Fraction = slack) -> Fraction:
            request = simplest_near(
                frame.to_point(positions[node]), slack, frame.origin, frame.unit
            )
            low, high = _window(problem, node)
            return max(low, min(request, high))

        candidate = tree.moved(rounded)
        ratio = least_ratio(problem, candidate)
        if ratio >= best[0] * (1 if best[1] is tree else 1 - _PRICE_OF_SIMPLICITY):
            best = ratio, candidate
        elif best[1] is not tree:
            break
    return best


def with_simple_requests(problem: Problem, tree: Node, ratio: Ratio) -> Node:
    """Few requests decide the ratio. Each of the others moves to a simple fraction."""
    at = {node: node.request for node in tree.nodes()}
    below: dict[Node, list[tuple[tuple[Node, ...], tuple[int, ...]]]] = {node: [] for node in at}
    for path in leaves(tree):
        for node in path[0]:
            below[node].append(path)

    def holds(path: tuple[tuple[Node, ...], tuple[int, ...]]) -> bool:
        requests = [at[node] for node in path[0]]
        return ratio_of(problem.cost(requests, path[1]), problem.optimum(requests)) >= ratio

    origin, unit = problem.servers[0], problem.smallest_gap
    for node in reversed(at):
        low, high = _window(problem, node)
        nearby = {
            simplest_near(node.request, Fraction(1, 4**it), origin, unit) for it in range(1, 9)
        }
        for simpler in sorted(nearby, key=lambda it: (it.denominator, it)):
            if simpler.denominator < node.request.denominator and low <= simpler <= high:
                at[node] = simpler
                if (failing := next(filterfalse(holds, below[node]), None)) is None:
                    break
                below[node].insert(0, failing)  # it is likely to fail again
                at[node] = node.request
    return tree.moved(at.__getitem__)


def _window(problem: Problem, node: Node) -> tuple[Fraction, Fraction]:
    """Where a request may go and keep the same free servers around it."""
    around = [problem.servers[j] for j in node.replies]
    if len(around) == 2:
        return min(around), max(around)
    if node.request == around[0]:
        return around[0], around[0]
    return (
        (problem.servers[0], around[0])
        if node.request < around[0]
        else (around[0], problem.servers[-1])
    )


def _best_positions(frame: Frame, tree: Node, clock: Clock) -> dict[Node, float]:
    """Maximise the least ratio over the leaves: raise c while a program finds room to spare."""
    servers, slots = frame.servers.tolist(), frame.problem.slots
    positions = {node: frame.to_float(node.request) for node in tree.nodes()}
    paths = list(leaves(tree))

    def costs(at: dict[Node, float]) -> list[tuple[float, float]]:
        def cost(nodes: Sequence[Node], assignment: Sequence[int]) -> float:
            return sum(abs(at[it] - servers[j]) for it, j in zip(nodes, assignment, strict=True))

        return [
            (cost(nodes, replies), cost(nodes, sorted_matching([at[it] for it in nodes], slots)))
            for nodes, replies in paths
        ]

    def least(at: dict[Node, float]) -> float:
        return min(online / max(offline, 1e-300) for online, offline in costs(at))

    c = least(positions)
    for _ in range(_ROUNDS):
        if clock.expired:
            break
        moved = _with_most_room(
            frame, paths, positions, c, [offline for _, offline in costs(positions)]
        )
        if moved is None or (better := least(moved)) < c + _GAIN:
            break
        positions, c = moved, better
    return positions


def _with_most_room(
    frame: Frame,
    paths: list[tuple[tuple[Node, ...], tuple[int, ...]]],
    positions: dict[Node, float],
    c: float,
    weights: list[float],
) -> dict[Node, float] | None:
    """Maximise z with ALG - c * OPT >= z * weight at each leaf, whose matching is kept."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    problem, servers, infinity = frame.problem, frame.servers.tolist(), solver.infinity()
    x = {
        node: solver.NumVar(*map(frame.to_float, _window(problem, node)), "") for node in positions
    }
    room = solver.NumVar(-infinity, 1, "")
    apart: dict[tuple[Node, int], pywraplp.Variable] = {}
    for (nodes, replies), weight in zip(paths, weights, strict=True):
        signs = [
            1 if x[node].lb() >= servers[j] else -1 for node, j in zip(nodes, replies, strict=True)
        ]
        leaf = solver.Constraint(
            sum(s * servers[j] for s, j in zip(signs, replies, strict=True)), infinity
        )
        leaf.SetCoefficient(room, -weight)
        for node, sign in zip(nodes, signs, strict=True):
            leaf.SetCoefficient(x[node], sign)
        offline = sorted_matching([positions[node] for node in nodes], problem.slots)
        for node, t in zip(nodes, offline, strict=True):
            if (node, t) not in apart:
                apart[node, t] = solver.NumVar(0, infinity, "")
                for sign in (1, -1):
                    at_least = solver.Constraint(-sign * servers[t], infinity)
                    at_least.SetCoefficient(apart[node, t], 1)
                    at_least.SetCoefficient(x[node], -sign)
            leaf.SetCoefficient(apart[node, t], -c)
    solver.Maximize(room)
    if solver.Solve() != solver.OPTIMAL:
        return None
    return {node: variable.solution_value() for node, variable in x.items()}
