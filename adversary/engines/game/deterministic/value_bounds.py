"""What the rest of a game is worth, for each pair of the algorithm's and the optimum's loads.

The payoff is ALG - c * OPT. Three simpler games bracket the real one:
TOLD, where the algorithm is told which slot the optimum takes (never above the real value);
MEMORYLESS, where the algorithm follows one rule that ignores the history (never below it); and
ANY_REPLY, where the adversary picks the replies too (above the value of any play at all).
"""

import math
from typing import NamedTuple

from solvers.compiled.jit import Floats, Ints, inlined, kernel

TOLD, MEMORYLESS, ANY_REPLY = range(3)


class Grid(NamedTuple):
    # distances[point, server]
    distances: Floats
    # replies[load, point]: the servers worth trying, padded with -1.
    replies: Ints
    after: Ints
    first: Ints
    row: Ints
    # values[game, pair], and the request that earns the TOLD value.
    values: Floats
    told_request: Ints


@inlined
def _told_value(grid: Grid, c: float, load: int, used: int) -> None:
    best = -math.inf
    for t in range(grid.after.shape[1]):
        if grid.after[used, t] < 0:
            continue
        for point in range(len(grid.distances)):
            least = math.inf
            for j in grid.replies[load, point]:
                if j >= 0:
                    pair = grid.row[grid.after[load, j]] + grid.after[used, t]
                    least = min(least, grid.distances[point, j] + grid.values[TOLD, pair])
            if least - c * grid.distances[point, t] > best:
                best = least - c * grid.distances[point, t]
                grid.told_request[grid.row[load] + used] = point
    grid.values[TOLD, grid.row[load] + used] = best


@inlined
def _after_reply(
    grid: Grid, c: float, game: int, load: int, used: int, point: int, j: int
) -> float:
    best, base = -math.inf, grid.row[grid.after[load, j]]
    for t in range(grid.after.shape[1]):
        if grid.after[used, t] >= 0:
            best = max(
                best, grid.values[game, base + grid.after[used, t]] - c * grid.distances[point, t]
            )
    return float(best + grid.distances[point, j])


@kernel
def estimate_level(grid: Grid, c: float, level: int, memoryless: Floats) -> None:
    """Fill the values of one level. The fuller levels must be done already."""
    first, last = grid.first[level], grid.first[level + 1]
    for load in range(first, last):
        base = grid.row[load]
        for used in range(first, last):
            _told_value(grid, c, load, used)
            grid.values[MEMORYLESS, base + used] = grid.values[ANY_REPLY, base + used] = -math.inf
        for point in range(len(grid.distances)):
            # The memoryless rule takes the reply that falls least behind knowing the optimum.
            chosen, least_regret = 0, math.inf
            for option, j in enumerate(grid.replies[load, point]):
                if j < 0:
                    break
                regret = -math.inf
                for used in range(first, last):
                    any_reply = _after_reply(grid, c, ANY_REPLY, load, used, point, j)
                    grid.values[ANY_REPLY, base + used] = max(
                        grid.values[ANY_REPLY, base + used], any_reply
                    )
                    memoryless[option, used] = _after_reply(
                        grid, c, MEMORYLESS, load, used, point, j
                    )
                    regret = max(regret, memoryless[option, used] - grid.values[TOLD, base + used])
                if regret < least_regret:
                    chosen, least_regret = option, regret
            for used in range(first, last):
                grid.values[MEMORYLESS, base + used] = max(
                    grid.values[MEMORYLESS, base + used], memoryless[chosen, used]
                )
