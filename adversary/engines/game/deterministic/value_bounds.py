"""Bounds on the value of the rest of a game, from three relaxed games.

The payoff is ALG - c * OPT. The real game's value depends on all the requests so far. Each
relaxed game depends only on the algorithm's load and the optimum's, so a dynamic program over
pairs of loads solves it, from the full loads backwards.
"""

import math
from typing import NamedTuple

from solvers.compiled.jit import Floats, Ints, inlined, kernel
from solvers.compiled.loads import Loads


class Grid(NamedTuple):
    """The rules of one game: where requests may lie, and the target ratio c."""

    c: float
    loads: Loads
    # distances[point, server]
    distances: Floats
    # replies[load, point]: the servers worth trying, padded with -1.
    replies: Ints


class ValueBounds(NamedTuple):
    """What the remaining requests add to ALG - c * OPT. Each array is indexed by pair of loads."""

    # A lower bound: the algorithm is told, with each request, which server the optimum uses.
    informed: Floats
    # The point to request in order to earn `informed`.
    informed_request: Ints
    # An upper bound: the algorithm follows one rule, which sees only its load and the request.
    memoryless: Floats
    # An upper bound for any play at all: the adversary picks the replies too.
    any_reply: Floats


@kernel
def fill_value_bounds(grid: Grid, bounds: ValueBounds, level: int, scratch: Floats) -> None:
    """Fill `bounds` for the loads that hold `level` requests. Higher levels must be filled.

    `scratch` has a row for each reply to a point, and a column for each load.
    """
    first, end = grid.loads.first[level], grid.loads.first[level + 1]
    for load in range(first, end):
        row = grid.loads.row[load]
        for opt_load in range(first, end):
            _fill_informed(grid, bounds, load, opt_load)
            bounds.memoryless[row + opt_load] = bounds.any_reply[row + opt_load] = -math.inf
        for point in range(len(grid.distances)):
            _raise_upper_bounds(grid, bounds, level, load, point, scratch)


@inlined
def _fill_informed(grid: Grid, bounds: ValueBounds, load: int, opt_load: int) -> None:
    """Maximise over the request and the optimum's server, then minimise over the reply."""
    after, row = grid.loads.after, grid.loads.row
    best = -math.inf
    for opt_server in range(after.shape[1]):
        opt_after = after[opt_load, opt_server]
        if opt_after < 0:
            continue
        for point in range(len(grid.distances)):
            least = math.inf
            for server in grid.replies[load, point]:
                if server >= 0:
                    rest = bounds.informed[row[after[load, server]] + opt_after]
                    least = min(least, grid.distances[point, server] + rest)
            value = least - grid.c * grid.distances[point, opt_server]
            if value > best:
                best = value
                bounds.informed_request[row[load] + opt_load] = point
    bounds.informed[row[load] + opt_load] = best


@inlined
def _raise_upper_bounds(
    grid: Grid, bounds: ValueBounds, level: int, load: int, point: int, memoryless: Floats
) -> None:
    """Raise both upper bounds of `load`, with each load of the optimum, to allow for `point`.

    The memoryless rule is chosen here: it takes the reply of least regret against the informed
    algorithm. memoryless[option, opt_load] is scratch, for the value of each reply.
    """
    first, end = grid.loads.first[level], grid.loads.first[level + 1]
    row = grid.loads.row[load]
    chosen, least_regret = 0, math.inf
    for option, server in enumerate(grid.replies[load, point]):
        if server < 0:
            break
        regret, cost = -math.inf, grid.distances[point, server]
        next_row = grid.loads.row[grid.loads.after[load, server]]
        for opt_load in range(first, end):
            value = _best_for_optimum(grid, bounds.any_reply, next_row, opt_load, point) + cost
            bounds.any_reply[row + opt_load] = max(bounds.any_reply[row + opt_load], value)
            value = _best_for_optimum(grid, bounds.memoryless, next_row, opt_load, point) + cost
            memoryless[option, opt_load] = value
            regret = max(regret, value - bounds.informed[row + opt_load])
        if regret < least_regret:
            chosen, least_regret = option, regret
    for opt_load in range(first, end):
        pair = row + opt_load
        bounds.memoryless[pair] = max(bounds.memoryless[pair], memoryless[chosen, opt_load])


@inlined
def _best_for_optimum(
    grid: Grid, values: Floats, next_row: int, opt_load: int, point: int
) -> float:
    """The most, over the optimum's server for `point`, of the next value less c times its cost.

    `values` is indexed by pair of loads, and `next_row` is the row of the algorithm's next load.
    """
    best = -math.inf
    for opt_server in range(grid.loads.after.shape[1]):
        opt_after = grid.loads.after[opt_load, opt_server]
        if opt_after >= 0:
            cost = grid.c * grid.distances[point, opt_server]
            best = max(best, values[next_row + opt_after] - cost)
    return best
