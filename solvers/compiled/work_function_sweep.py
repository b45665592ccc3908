"""The work function algorithm on a line, in floats. Permutation is the case of weight 0.

It chooses the free server s that minimises W(s) + weight * d(request, s). W(s) is the cheapest
matching of all requests, the new one included, to the used slots and a slot of s. On a line that
matching pairs them in sorted order, so one sweep from left to right compares every s.
"""

import math
from typing import NamedTuple

from solvers.compiled.jit import Floats, inlined
from solvers.compiled.servers import Servers


class WorkFunction(NamedTuple):
    """After n requests, the first n entries of both arrays are filled, in ascending order."""

    weight: float
    # Costs that differ by less are a tie, which the leftmost server wins.
    tolerance: float
    sorted_requests: Floats
    used_slots: Floats


@inlined
def insert_sorted(values: Floats, count: int, value: float) -> None:
    """Add `value` to the first `count` values, which ascend before and after."""
    if count >= len(values):
        raise IndexError("no room for another sorted value")
    while count > 0 and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


@inlined
def _request_of_rank(sorted_requests: Floats, served: int, request: float, rank: int) -> float:
    """The entry at `rank` if `request` were inserted among the first `served` sorted requests."""
    below = sorted_requests[rank - 1] if rank > 0 else -math.inf
    above = sorted_requests[rank] if rank < served else math.inf
    return float(max(below, min(request, above)))


@inlined
def work_function_choice(work: WorkFunction, servers: Servers, served: int, request: float) -> int:
    """The server for the request that follows `served` earlier ones. Changes nothing.

    A used slot left of the candidate is matched to the request of its own rank, and any other
    to the next one. `passed_cost` is what the slots on the left change in W by that, so costs
    are right up to a constant that all candidates share.
    """
    requests, used = work.sorted_requests, work.used_slots
    best, least = -1, math.inf
    rank, passed_cost = 0, 0.0
    for server in range(len(servers.positions)):
        if servers.room[server] == 0:
            continue
        position = servers.positions[server]
        while rank < served and used[rank] < position:
            passed_cost += abs(_request_of_rank(requests, served, request, rank) - used[rank])
            passed_cost -= abs(_request_of_rank(requests, served, request, rank + 1) - used[rank])
            rank += 1
        cost = passed_cost + abs(_request_of_rank(requests, served, request, rank) - position)
        cost += work.weight * abs(request - position)
        if cost < least - work.tolerance:
            best, least = server, cost
    return best


@inlined
def work_function_boundary(work: WorkFunction, served: int, left: float, right: float) -> float:
    """The last request for which the free server at `left` is as good as the one at `right`.

    As the request moves right, the left server's lead falls at the rate 2 * weight where an edge
    of the sorted matching passes, and at 2 * weight + 2 elsewhere.
    """
    requests, used = work.sorted_requests, work.used_slots
    lead, reached = (work.weight + 1) * (right - left) + work.tolerance, left
    for rank in range(served):  # a path to the right gains where it undoes an edge to the left
        start, end = max(used[rank], reached), min(requests[rank], right)
        if start < end:
            lead, reached = lead - 2 * (end - start), end
    reached, slow, fast = left, 2 * work.weight, 2 * work.weight + 2
    for rank in range(served):
        start = max(min(requests[rank], used[rank]), reached)
        end = max(requests[rank], used[rank])
        if start < end:
            if lead < fast * (start - reached):
                break
            lead -= fast * (start - reached)
            if lead < slow * (end - start):
                return float(start + lead / slow)
            lead, reached = lead - slow * (end - start), end
    return float(reached + lead / fast)
