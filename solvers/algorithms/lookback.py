"""Algorithms that look at earlier requests: Permutation, the work function, Robust-Matching."""

from fractions import Fraction
from typing import Any, NamedTuple

from solvers.model.problem import Point
from solvers.model.state import State


def _work(state: State, request: Point, j: int) -> Any:
    """The cost of the best matching of all requests so far to the used slots and one of j's."""
    requests = [earlier for earlier, _ in state.history] + [request]
    slots = [state.servers[used] for _, used in state.history] + [state.servers[j]]
    return state.space.matching_cost(requests, slots)


def permutation(state: State, request: Point) -> int:
    return min(state.free, key=lambda j: _work(state, request, j))


def work_function(state: State, request: Point, gamma: Fraction) -> int:
    return min(
        state.free, key=lambda j: gamma * _work(state, request, j) + state.distance(request, j)
    )


class _AugmentingPath(NamedTuple):
    """An augmenting path from some server on. Fields after `cost` break ties, in this order."""

    cost: Any
    # The free server at which it ends.
    end: int
    length: int = 0
    # Its first step moves the request `moved_request` to `next_server`.
    next_server: int = -1
    moved_request: int = -1

    def beats(self, other: "_AugmentingPath | None") -> bool:
        # One comparison of costs, where a tuple makes two: each is a branch for the prover.
        if other is None:
            return True
        return bool(self.cost <= other.cost if self[1:] < other[1:] else self.cost < other.cost)


def robust_matching(state: State, request: Point, t: Fraction) -> int:
    """Augment an offline matching along the path of least t * (edges added) - (edges removed)."""
    # The server of each earlier request in the offline matching.
    matched: list[int] = state.memory.setdefault("matched", [])
    path_from = _paths_to_free_servers(state, matched, t)
    best = None
    for j, path in sorted(path_from.items()):
        cost = t * state.distance(request, j) + path.cost
        if (entry := _AugmentingPath(cost, path.end, path.length, j)).beats(best):
            best = entry
    assert best is not None
    matched.append(best.next_server)
    path = path_from[best.next_server]
    while path.length:
        matched[path.moved_request] = path.next_server
        path = path_from[path.next_server]
    return best.end


def _paths_to_free_servers(
    state: State, matched: list[int], t: Fraction
) -> dict[int, _AugmentingPath]:
    """The cheapest augmenting path from each server to a free one, by Bellman-Ford.

    It terminates because the algorithm never leaves a cycle of negative cost.
    """
    path_from = {j: _AugmentingPath(0, j) for j in state.free}
    changed = set(path_from)
    while changed:
        j = min(changed)
        changed.remove(j)
        rest = path_from[j]
        for moved, ((request, _), source) in enumerate(zip(state.history, matched, strict=True)):
            if source == j:
                continue
            cost = t * state.distance(request, j) - state.distance(request, source) + rest.cost
            path = _AugmentingPath(cost, rest.end, rest.length + 1, j, moved)
            if path.beats(path_from.get(source)):
                path_from[source] = path
                changed.add(source)
    return path_from
