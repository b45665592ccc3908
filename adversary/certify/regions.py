"""The worst requests for a threshold rule, once both sides' servers are fixed."""

from collections.abc import Sequence
from fractions import Fraction

from adversary.certify.witness import Witness, near_enough
from solvers.algorithms.threshold import ThresholdRule
from solvers.exact import power_of_ten_below, ratio_of
from solvers.problem import Problem
from solvers.state import free_neighbours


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


def tightened(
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
        points.append(best_request(rule, j, beside, t))
        room[j] -= 1
        if not room[j]:
            free.remove(j)

    def moved_in(hair: Fraction) -> tuple[tuple[Fraction, ...], Fraction | float]:
        requests = tuple(
            point + max(-hair, min(rule.servers[j] - point, hair)) if outside else point
            for (point, outside), j in zip(points, choices, strict=True)
        )
        return requests, ratio_of(problem.cost(requests, choices), problem.optimum(requests))

    requests, limit = moved_in(Fraction(0))
    if not any(outside for _, outside in points):
        return Witness(requests, limit, limit)
    hair = power_of_ten_below(problem.smallest_gap) / 10**12
    while (moved := moved_in(hair))[1] < near_enough(limit, above):
        hair /= 1000
    return Witness(*moved, max(limit, moved[1]))
