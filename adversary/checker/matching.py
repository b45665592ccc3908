"""The offline optimum by augmenting paths, and a direct test of optimality on a line."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from solvers.model.numbers import common_denominator
from solvers.model.problem import Point, Problem


class Matching(NamedTuple):
    """A cheapest assignment of the requests so far."""

    # For each server, its requests, each as its distances to all the servers.
    held: tuple[tuple[Sequence[int], ...], ...]
    cost: int = 0

    def extended(self, distances: Sequence[int], capacities: Sequence[int]) -> "Matching":
        """With one more request, along a shortest augmenting path found by Bellman-Ford."""
        # price[j] is the least cost of a path that brings one more request to server j.
        held, price = list(self.held), list(distances)
        full = [
            len(requests) == capacity for requests, capacity in zip(held, capacities, strict=True)
        ]
        came_by: dict[int, tuple[int, Sequence[int]]] = {}
        waiting = {j for j, is_full in enumerate(full) if is_full}
        while waiting:
            waiting.remove(a := min(waiting, key=price.__getitem__))
            for moved in set(held[a]):
                for b, distance in enumerate(moved):
                    if (through := price[a] - moved[a] + distance) < price[b]:
                        price[b], came_by[b] = through, (a, moved)
                        if full[b]:
                            waiting.add(b)
        end = b = min((j for j, is_full in enumerate(full) if not is_full), key=price.__getitem__)
        while b in came_by:
            a, moved = came_by[b]
            at = held[a].index(moved)
            held[a], held[b], b = held[a][:at] + held[a][at + 1 :], (*held[b], moved), a
        held[b] = (*held[b], tuple(distances))
        return Matching(tuple(held), self.cost + price[end])


class Distances:
    """Each point's distances to the servers, in whole multiples of 1 / `scale`."""

    def __init__(self, problem: Problem, points: Sequence[Point]) -> None:
        exact = {
            point: [problem.distance(point, j) for j in range(problem.k)] for point in {*points}
        }
        self.scale = common_denominator(distance for row in exact.values() for distance in row)
        self.of = {
            point: tuple(int(distance * self.scale) for distance in row)
            for point, row in exact.items()
        }


def no_matching(problem: Problem) -> Matching:
    return Matching(((),) * problem.k)


def is_optimal(problem: Problem, requests: Sequence[Point], assignment: Sequence[int]) -> bool:
    cost = problem.cost(requests, assignment)
    if problem.on_line:
        return _is_optimal_on_a_line(problem, requests, Counter(assignment), cost)
    distances, matching = Distances(problem, requests), no_matching(problem)
    for request in requests:
        matching = matching.extended(distances.of[request], problem.capacities)
    return Fraction(matching.cost, distances.scale) == cost


def _is_optimal_on_a_line(
    problem: Problem, requests: Sequence[Point], loads: Counter[int], cost: Fraction
) -> bool:
    """The two conditions for a minimum-cost flow on a line.

    No gap is crossed in both directions, so the cost is that of the net flow. And moving one unit
    of load to a server with room, in either direction, saves nothing.
    """
    surplus = Counter(requests)
    index = {server: j for j, server in enumerate(problem.servers)}
    surplus.subtract({server: loads[j] for server, j in index.items()})
    for points in (sorted(surplus), sorted(surplus, reverse=True)):
        flow, travelled = 0, Fraction(0)
        # The least cost of bringing one unit of load here from a server that was passed.
        shift: Fraction | None = None
        for here, there in pairwise(points):
            if here in index and loads[index[here]]:
                shift = Fraction(0) if shift is None else min(shift, Fraction(0))
            flow += surplus[here]
            travelled += abs(flow * (there - here))
            if shift is not None:
                shift += abs(there - here) * (1 if flow >= 0 else -1)
                j = index.get(there)
                if shift < 0 and j is not None and loads[j] < problem.capacities[j]:
                    return False
        if travelled != cost:
            return False
    return True
