"""The space cut into cells, and what a cell adds to ALG - c * OPT.

A segment is a gap of the line, or one point of a finite metric. On cell m of a segment the gain
is base - fall * m if the optimum's server lies to the left, and base + rise * m otherwise.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, Ints, inlined, kernel
from solvers.compiled.loads import all_loads, neighbours
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Problem

# Rows of Cells.values.
TOLD, ANY_REPLY = range(2)


class Cells(NamedTuple):
    # Cells in each segment, and the first server to its right.
    counts: Ints
    splits: Ints
    # base[segment, server, the optimum's server]; fall and rise by segment and server.
    base: Floats
    fall: Floats
    rise: Floats
    # replies[load, segment]: the servers worth trying, padded with -1.
    replies: Ints
    after: Ints
    first: Ints
    row: Ints
    # before[load, j]: the load without one request at j, or -1.
    before: Ints
    # The distances between the servers.
    between: Floats
    # By pair of loads, bounds on what the rest can add: if the algorithm is told the optimum's
    # server, which is the least, and if the adversary picks the replies, which is the most.
    values: Floats
    # Sums that differ by less are equal.
    tolerance: float


def cut_into_cells(problem: Problem, c: float, fineness: int) -> Cells:
    frame, loads, k = Frame(problem), all_loads(problem.capacities), problem.k
    servers = frame.servers
    if isinstance(problem.space, FiniteMetric):
        apart = frame.distances[:, servers.astype(int)]
        base, splits = apart[:, :, None] - c * apart[:, None, :], np.full(len(apart), k)
        counts, fall, rise = np.ones_like(splits), np.zeros(apart.shape), np.zeros(apart.shape)
        free = -np.sort(-np.where(loads.after >= 0, np.arange(k), -1))
        replies, between = np.repeat(free[:, None], len(apart), axis=1), apart[servers.astype(int)]
    else:
        splits, widths = np.arange(1, k), (np.diff(servers) / fineness)[:, None]
        counts = np.full(k - 1, fineness)
        left = np.arange(k) < splits[:, None]
        # The end of the first cell that is nearer the optimum's server.
        x = (servers[:-1, None] + np.where(left, 0, widths))[:, None, :]
        base = np.abs(x - servers[:, None]) - c * np.abs(x - servers)
        side = np.where(left, 1, -1)
        fall, rise = (c - side) * widths, (c + side) * widths
        replies = -np.sort(-neighbours(problem.capacities)[:, 1:k])
        between = np.abs(servers[:, None] - servers)
    before, (earlier, server) = np.full_like(loads.after, -1), np.nonzero(loads.after >= 0)
    before[loads.after[earlier, server], server] = earlier
    arrays: list[Any] = [counts, splits, base, fall, rise, replies, *loads, before, between]
    tolerance = 1e-13 * c * float(between.max()) * problem.total_capacity
    cells = Cells._make([*map(np.ascontiguousarray, arrays), np.zeros((2, loads.pairs)), tolerance])
    _fill_values(cells)
    return cells


@inlined
def is_reply(cells: Cells, load: int, segment: int, j: int) -> bool:
    found = False
    for reply in cells.replies[load, segment]:
        found |= reply == j
    return found


@inlined
def gain(cells: Cells, segment: int, j: int, t: int, low: int, high: int) -> float:
    """The most over the cells from `low` to `high`."""
    if t < cells.splits[segment]:
        return float(cells.base[segment, j, t] - cells.fall[segment, j] * low)
    return float(cells.base[segment, j, t] + cells.rise[segment, j] * high)


@kernel
def _fill_values(cells: Cells) -> None:
    k = len(cells.between)
    for level in range(len(cells.first) - 3, -1, -1):
        for load in range(cells.first[level], cells.first[level + 1]):
            for used in range(cells.first[level], cells.first[level + 1]):
                told = worst = -math.inf
                for t in range(k):
                    if cells.after[used, t] < 0:
                        continue
                    least = math.inf
                    for j in range(k):
                        if cells.after[load, j] >= 0:
                            pair = cells.row[cells.after[load, j]] + cells.after[used, t]
                            least = min(least, cells.between[j, t] + cells.values[TOLD, pair])
                    told = max(told, least)
                    for segment in range(len(cells.counts)):
                        for j in cells.replies[load, segment]:
                            if j >= 0:
                                pair = cells.row[cells.after[load, j]] + cells.after[used, t]
                                most = gain(cells, segment, j, t, 0, cells.counts[segment] - 1)
                                worst = max(worst, most + cells.values[ANY_REPLY, pair])
                cells.values[TOLD, cells.row[load] + used] = told
                cells.values[ANY_REPLY, cells.row[load] + used] = worst
