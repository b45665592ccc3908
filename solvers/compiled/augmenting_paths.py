"""The work function and Robust-Matching on a line, in floats."""

import math

from solvers.compiled.compiled_algorithm import (
    CHANGED,
    COSTS,
    END,
    HISTORY,
    LENGTH,
    MATCHED,
    MOVED,
    NEXT,
    ORDERED,
    ROOM,
    USED,
    CompiledForm,
)
from solvers.compiled.jit import Floats, inlined


@inlined
def insert_sorted(values: Floats, count: int, value: float) -> None:
    while count > 0 and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


@inlined
def _merged(ordered: Floats, count: int, request: float, rank: int) -> float:
    """The request of a given rank, had the new one been sorted in."""
    below = ordered[rank - 1] if rank > 0 else -math.inf
    above = ordered[rank] if rank < count else math.inf
    return float(max(below, min(request, above)))


@inlined
def work_function_choice(compiled: CompiledForm, step: int, request: float) -> int:
    """One sweep prices every server: passing a used slot shifts it by one in the matching."""
    ordered, used = compiled.reals[ORDERED], compiled.reals[USED]
    best, least = -1, math.inf
    rank, shifted = 0, 0.0
    for j in range(len(compiled.servers)):
        if compiled.counts[ROOM, j] == 0:
            continue
        server = compiled.servers[j]
        while rank < step and used[rank] < server:
            shifted += abs(_merged(ordered, step, request, rank) - used[rank])
            shifted -= abs(_merged(ordered, step, request, rank + 1) - used[rank])
            rank += 1
        cost = shifted + abs(_merged(ordered, step, request, rank) - server)
        cost += compiled.weight * abs(request - server)
        if cost < least - compiled.tolerance:
            best, least = j, cost
    return best


@inlined
def _beats(compiled: CompiledForm, cost: float, other_cost: float, wins_ties: bool) -> bool:
    return cost < other_cost + (compiled.tolerance if wins_ties else -compiled.tolerance)


@inlined
def find_paths(compiled: CompiledForm, served: int) -> None:
    """The best augmenting path from each server on. It is the same for every next request."""
    counts, costs, k = compiled.counts, compiled.reals[COSTS], len(compiled.servers)
    for j in range(k):
        counts[CHANGED, j] = counts[ROOM, j] > 0
        costs[j] = 0.0 if counts[ROOM, j] > 0 else math.inf
        counts[END, j], counts[LENGTH, j], counts[NEXT, j], counts[MOVED, j] = j, 0, -1, -1
    for _ in range(k + 2):  # bounded, in case rounding makes a cycle look negative
        settled = True
        for j in range(k):
            if not counts[CHANGED, j]:
                continue
            counts[CHANGED, j] = 0
            for moved in range(served):
                source, request = counts[MATCHED, moved], compiled.reals[HISTORY, moved]
                cost = costs[j] + compiled.weight * abs(request - compiled.servers[j])
                cost -= abs(request - compiled.servers[source])
                if source == j or cost > costs[source] + compiled.tolerance:
                    continue
                path = (counts[END, j], counts[LENGTH, j] + 1, j, moved)
                known = (
                    counts[END, source],
                    counts[LENGTH, source],
                    counts[NEXT, source],
                    counts[MOVED, source],
                )
                if _beats(compiled, cost, costs[source], path < known):
                    costs[source], counts[CHANGED, source], settled = cost, 1, False
                    counts[END, source], counts[LENGTH, source] = path[0], path[1]
                    counts[NEXT, source], counts[MOVED, source] = j, moved
        if settled:
            break


@inlined
def robust_entry(compiled: CompiledForm, request: float) -> int:
    """The first server on the request's augmenting path."""
    counts = compiled.counts
    best, least = 0, math.inf
    for j in range(len(compiled.servers)):
        cost = compiled.weight * abs(request - compiled.servers[j]) + compiled.reals[COSTS, j]
        earlier = (counts[END, j], counts[LENGTH, j]) < (counts[END, best], counts[LENGTH, best])
        if _beats(compiled, cost, least, earlier):
            best, least = j, cost
    return best


@inlined
def augment(compiled: CompiledForm, step: int, request: float) -> None:
    counts, j = compiled.counts, robust_entry(compiled, request)
    counts[MATCHED, step] = j
    for _ in range(counts[LENGTH, j]):
        if counts[MOVED, j] >= 0:
            counts[MATCHED, counts[MOVED, j]] = counts[NEXT, j]
            j = counts[NEXT, j]
