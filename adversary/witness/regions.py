"""The worst requests for a threshold rule or an automaton, once both sides' servers are fixed."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from adversary.witness.sequence import Witness, least_ratio_close_to
from solvers.algorithms.automaton import Piece
from solvers.algorithms.threshold import ThresholdRule
from solvers.model.numbers import power_of_ten_below, ratio_of
from solvers.model.problem import Problem
from solvers.model.state import free_neighbours


def best_request(
    rule: ThresholdRule, j: int, neighbour: int | None, t: int
) -> tuple[Fraction, bool]:
    """Server t's position clamped into j's region, and whether that point itself is outside.

    `neighbour` is the free server next to j on t's side, if there is one.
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
        beside = free_neighbours(free, j + 1)[1] if t > j else free_neighbours(free, j)[0]
        point, outside = best_request(rule, j, beside, t)
        points.append((point, rule.servers[j] if outside else point))
        room[j] -= 1
        if not room[j]:
            free.remove(j)
    return _approached(problem, points, choices, above)


def worst_requests_on_path(
    problem: Problem,
    path: Iterable[tuple[Sequence[Piece], int]],
    offline: Sequence[int],
    above: Fraction | None = None,
) -> Witness:
    """The same for an automaton. A step of the path is a state's pieces and one's place."""
    points, choices = [], []
    for (pieces, place), t in zip(path, offline, strict=True):
        point, piece = problem.servers[t], pieces[place]
        low = pieces[place - 1].bound if place else None
        if piece.bound is not None:
            point = min(point, piece.bound)
        if low is not None:
            point = max(point, low)
        inside = point
        if not piece.holds(point):
            inside = point - 1 if low is None else (low + point) / 2
        elif place and pieces[place - 1].holds(point):
            inside = point + 1 if piece.bound is None else (point + piece.bound) / 2
        points.append((point, inside))
        choices.append(piece.server)
    return _approached(problem, points, choices, above)


def _approached(
    problem: Problem,
    points: Sequence[tuple[Fraction, Fraction]],
    choices: Sequence[int],
    above: Fraction | None,
) -> Witness:
    """Each point comes with one inside its region, towards which it moves by a hair."""

    def moved_in(hair: Fraction) -> tuple[tuple[Fraction, ...], Fraction | float]:
        requests = tuple(point + max(-hair, min(inside - point, hair)) for point, inside in points)
        return requests, ratio_of(problem.cost(requests, choices), problem.optimum(requests))

    requests, limit = moved_in(Fraction(0))
    if all(point == inside for point, inside in points):
        return Witness(requests, limit, limit)
    hair = power_of_ten_below(problem.smallest_gap) / 10**12
    while (moved := moved_in(hair))[1] < least_ratio_close_to(limit, above):
        hair /= 1000
    return Witness(*moved, max(limit, moved[1]))
