"""The work function and Robust-Matching on a line, in floats."""

import math

from solvers.compiled.jit import Floats, part
from solvers.compiled.machine import (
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
    Machine,
)


@part
def insert_sorted(values: Floats, count: int, value: float) -> None:
    while count > 0 and values[count - 1] > value:
        values[count] = values[count - 1]
        count -= 1
    values[count] = value


@part
def _merged(ordered: Floats, count: int, request: float, rank: int) -> float:
    """The request of a given rank, had the new one been sorted in."""
    below = ordered[rank - 1] if rank > 0 else -math.inf
    above = ordered[rank] if rank < count else math.inf
    return float(max(below, min(request, above)))


@part
def work_function_choice(machine: Machine, step: int, request: float) -> int:
    """One sweep prices every server: passing a used slot shifts it by one in the matching."""
    ordered, used = machine.reals[ORDERED], machine.reals[USED]
    best, least = -1, math.inf
    rank, shifted = 0, 0.0
    for j in range(len(machine.servers)):
        if machine.counts[ROOM, j] == 0:
            continue
        server = machine.servers[j]
        while rank < step and used[rank] < server:
            shifted += abs(_merged(ordered, step, request, rank) - used[rank])
            shifted -= abs(_merged(ordered, step, request, rank + 1) - used[rank])
            rank += 1
        cost = shifted + abs(_merged(ordered, step, request, rank) - server)
        cost += machine.weight * abs(request - server)
        if cost < least - machine.tolerance:
            best, least = j, cost
    return best


@part
def _beats(machine: Machine, cost: float, other_cost: float, wins_ties: bool) -> bool:
    return cost < other_cost + (machine.tolerance if wins_ties else -machine.tolerance)


@part
def find_paths(machine: Machine, served: int) -> None:
    """The best augmenting path from each server on. It is the same for every next request."""
    counts, costs, k = machine.counts, machine.reals[COSTS], len(machine.servers)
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
                source, request = counts[MATCHED, moved], machine.reals[HISTORY, moved]
                cost = costs[j] + machine.weight * abs(request - machine.servers[j])
                cost -= abs(request - machine.servers[source])
                if source == j or cost > costs[source] + machine.tolerance:
                    continue
                path = (counts[END, j], counts[LENGTH, j] + 1, j, moved)
                known = (
                    counts[END, source],
                    counts[LENGTH, source],
                    counts[NEXT, source],
                    counts[MOVED, source],
                )
                if _beats(machine, cost, costs[source], path < known):
                    costs[source], counts[CHANGED, source], settled = cost, 1, False
                    counts[END, source], counts[LENGTH, source] = path[0], path[1]
                    counts[NEXT, source], counts[MOVED, source] = j, moved
        if settled:
            break


@part
def robust_entry(machine: Machine, request: float) -> int:
    """The first server on the request's augmenting path."""
    counts = machine.counts
    best, least = 0, math.inf
    for j in range(len(machine.servers)):
        cost = machine.weight * abs(request - machine.servers[j]) + machine.reals[COSTS, j]
        earlier = (counts[END, j], counts[LENGTH, j]) < (counts[END, best], counts[LENGTH, best])
        if _beats(machine, cost, least, earlier):
            best, least = j, cost
    return best


@part
def augment(machine: Machine, step: int, request: float) -> None:
    counts, j = machine.counts, robust_entry(machine, request)
    counts[MATCHED, step] = j
    for _ in range(counts[LENGTH, j]):
        if counts[MOVED, j] >= 0:
            counts[MATCHED, counts[MOVED, j]] = counts[NEXT, j]
            j = counts[NEXT, j]
