"""The worst requests for a threshold rule or an automaton, once both sides' servers are fixed."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from adversary.witness.witness import Witness, least_ratio_close_to
from solvers.algorithms.automaton import Piece
from solvers.algorithms.threshold import ThresholdRule
from solvers.model.numbers import power_of_ten_below, ratio_of
from solvers.model.problem import Problem
from solvers.model.state import free_neighbours


def best_request(
    rule: ThresholdRule, j: int, neighbour: int | None, t: int
) -> tuple[Fraction, bool]:
    """The request nearest to server t that the rule sends to server j.

    `neighbour` is the free server next to j on t's side, if there is one. The flag is true if the
    point is an open end of j's region, so that requests can only approach it.
    """
    target = rule.servers[t]
    if neighbour is None or t == j:
        return target, False
    position, owner = rule.edge(min(j, neighbour), max(j, neighbour))
    if (target >= position) if t > j else (target <= position):
        return position, owner != j
    return target, False


def worst_requests_for_rule(
    rule: ThresholdRule,
    problem: Problem,
    choices: Sequence[int],
    offline: Sequence[int],
    above: Fraction | None = None,
) -> Witness:
    """Requests that make the rule pick `choices`, each as near its `offline` server as can be."""
    free, room = list(range(problem.k)), list(problem.capacities)
    points = []
    for j, t in zip(choices, offline, strict=True):
        neighbour = free_neighbours(free, j + 1)[1] if t > j else free_neighbours(free, j)[0]
        point, outside = best_request(rule, j, neighbour, t)
        points.append((point, rule.servers[j] if outside else point))
        room[j] -= 1
        if not room[j]:
            free.remove(j)
    return _witness_near(problem, points, choices, above)


def worst_requests_on_path(
    problem: Problem,
    path: Iterable[tuple[Sequence[Piece], int]],
    offline: Sequence[int],
    above: Fraction | None = None,
) -> Witness:
    """Requests that lead an automaton along `path`, each as near its `offline` server as can be.

    A step of the path is a state's pieces, and the index of the one that is taken.
    """
    points, choices = [], []
    for (pieces, index), t in zip(path, offline, strict=True):
        point, piece = problem.servers[t], pieces[index]
        low = pieces[index - 1].bound if index else None
        if piece.bound is not None:
            point = min(point, piece.bound)
        if low is not None:
            point = max(point, low)
        inside = point
        if not piece.holds(point):
            inside = point - 1 if low is None else (low + point) / 2
        elif index and pieces[index - 1].holds(point):
            inside = point + 1 if piece.bound is None else (point + piece.bound) / 2
        points.append((point, inside))
        choices.append(piece.server)
    return _witness_near(problem, points, choices, above)


def _witness_near(
    problem: Problem,
    points: Sequence[tuple[Fraction, Fraction]],
    choices: Sequence[int],
    above: Fraction | None,
) -> Witness:
    """The witness for requests that may lie on open ends of their regions.

    `points` pairs each request with a point inside its region. The request moves towards that
    point by an epsilon small enough to keep the ratio close to its limit.
    """

    def move_inside(epsilon: Fraction) -> tuple[tuple[Fraction, ...], Fraction | float]:
        requests = tuple(
            point + max(-epsilon, min(inside - point, epsilon)) for point, inside in points
        )
        return requests, ratio_of(problem.cost(requests, choices), problem.optimum(requests))

    requests, limit = move_inside(Fraction(0))
    if all(point == inside for point, inside in points):
        return Witness(requests, limit, limit)
    epsilon = power_of_ten_below(problem.smallest_gap) / 10**12
    while (moved := move_inside(epsilon))[1] < least_ratio_close_to(limit, above):
        epsilon /= 1000
    return Witness(*moved, max(limit, moved[1]))
