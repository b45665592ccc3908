"""Robust-Matching on a line, in floats.

The algorithm keeps an offline matching. It augments that along the path of least
weight * (edges added) - (edges removed), and serves the request by the free server at its end.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Floats, Ints, Records, inlined
from solvers.compiled.servers import Servers

# The best augmenting path from one server on. The four fields after `cost` break ties, in order.
_PATH = np.dtype(
    [
        ("cost", np.float64),
        # The free server at which it ends, and how many requests it moves.
        ("end", np.int64),
        ("length", np.int64),
        # Its first step gives this server this earlier request. Both are -1 if it has no step.
        ("next_server", np.int64),
        ("moved_request", np.int64),
        # 1 while Bellman-Ford has yet to extend the path.
        ("pending", np.int64),
    ]
)


class RobustMatching(NamedTuple):
    weight: float
    # Costs that differ by less are a tie.
    tolerance: float
    # For each request so far, its server in the offline matching.
    matched: Ints
    # One for each server. They suit any next request.
    paths: Records
    # Scratch for `update_paths`: the requests that the paths in question may move.
    movable: Ints


def new_robust_matching(weight: float, tolerance: float, k: int, length: int) -> RobustMatching:
    matched, movable = np.zeros((2, length), np.int64)
    return RobustMatching(weight, tolerance, matched, np.zeros(k, _PATH), movable)


@inlined
def _is_cheaper(cost: float, other_cost: float, tolerance: float, wins_ties: bool) -> bool:
    """Compare two costs, where those within `tolerance` of each other are a tie."""
    return cost < other_cost + (tolerance if wins_ties else -tolerance)


@inlined
def _extend_path(
    matching: RobustMatching, positions: Floats, requests: Floats, movable: int, to: int
) -> bool:
    """Try each movable request as a step before the path from server `to`. True if any gains."""
    rest, improved = matching.paths[to], False
    for index in range(movable):
        moved = matching.movable[index]
        source, request = matching.matched[moved], requests[moved]
        known = matching.paths[source]
        cost = rest.cost + matching.weight * abs(request - positions[to])
        cost -= abs(request - positions[source])
        if cost > known.cost + matching.tolerance or source == to:
            continue
        known_order = (known.end, known.length, known.next_server, known.moved_request)
        wins_ties = (rest.end, rest.length + 1, to, moved) < known_order
        if _is_cheaper(cost, known.cost, matching.tolerance, wins_ties):
            known.cost, known.end, known.length = cost, rest.end, rest.length + 1
            known.next_server, known.moved_request, known.pending = to, moved, 1
            improved = True
    return improved


@inlined
def reset_path(matching: RobustMatching, servers: Servers, server: int) -> None:
    """Leave the server only the path that moves no request, which it has if it is free."""
    path, is_free = matching.paths[server], servers.room[server] > 0
    path.cost, path.pending = 0.0 if is_free else math.inf, is_free
    path.end, path.length, path.next_server, path.moved_request = server, 0, -1, -1


@inlined
def update_paths(matching: RobustMatching, servers: Servers, requests: Floats, taken: int) -> None:
    """Correct `paths` by Bellman-Ford, once the server `taken` has the last of the `requests`.

    Augmenting makes no path cheaper, so only those that ended at `taken` can change. No path has
    a negative cost, so a best one never passes a server that is still unused.
    """
    first, last, k = taken, taken, len(servers.positions)
    while first > 0 and servers.room[first] < servers.capacities[first]:
        first -= 1
    while last < k - 1 and servers.room[last] < servers.capacities[last]:
        last += 1
    movable = 0
    for request in range(len(requests)):
        matching.movable[movable] = request
        movable += matching.paths[matching.matched[request]].end == taken
    for server in range(first, last + 1):
        matching.paths[server].pending = 1
        if matching.paths[server].end == taken:
            reset_path(matching, servers, server)
    for sweep in range(k + 2):  # bounded, in case rounding makes a cycle look negative
        improved = False
        for offset in range(last - first + 1):
            server = last - offset if sweep & 1 else first + offset
            if matching.paths[server].pending:
                matching.paths[server].pending = 0
                improved |= _extend_path(matching, servers.positions, requests, movable, server)
        if not improved:
            break


@inlined
def first_on_path(matching: RobustMatching, positions: Floats, request: float) -> int:
    """The first server on the request's best augmenting path. Changes nothing."""
    best, least = 0, math.inf
    for server in range(len(positions)):
        path, best_path = matching.paths[server], matching.paths[best]
        cost = matching.weight * abs(request - positions[server]) + path.cost
        wins_ties = (path.end, path.length) < (best_path.end, best_path.length)
        if _is_cheaper(cost, least, matching.tolerance, wins_ties):
            best, least = server, cost
    return best


@inlined
def robust_boundary(matching: RobustMatching, positions: Floats, left: int, right: int) -> float:
    """The request between two free servers whose best paths to them cost the same."""
    to_left, to_right = math.inf, math.inf
    for server in range(left, right + 1):
        path, reach = matching.paths[server], matching.weight * positions[server]
        if path.end <= left:
            to_left = min(to_left, path.cost - reach)
        else:
            to_right = min(to_right, path.cost + reach)
    return (to_right - to_left) / (2 * matching.weight)


@inlined
def augment(matching: RobustMatching, positions: Floats, served: int, request: float) -> None:
    """Append the request to `matched`, and move the earlier requests that lie on its path."""
    if served >= len(matching.matched):
        raise IndexError("no room for another matched request")
    server = first_on_path(matching, positions, request)
    matching.matched[served] = server
    for _ in range(matching.paths[server].length):
        path = matching.paths[server]
        if path.moved_request >= 0:
            matching.matched[path.moved_request] = path.next_server
            server = path.next_server
