"""Numbers for all load vectors, which say how many requests each server holds."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Ints
from solvers.model.state import free_neighbours


class Loads(NamedTuple):
    """Load vectors, numbered in order of their total. Load 0 is empty, and the last is full."""

    # after[load, j]: the load once server j takes one more, or -1 if j is full.
    after: Ints
    # The loads that hold m requests are first[m] up to first[m + 1].
    first: Ints
    # Pairs of loads with the same total are numbered too: the pair (a, b) is row[a] + b.
    row: Ints

    @property
    def pairs(self) -> int:
        """How many pairs of loads have the same total."""
        return int(self.row[-1]) + len(self.row)


@lru_cache(maxsize=4)
def all_loads(capacities: tuple[int, ...]) -> Loads:
    """Number the loads. Each is first coded in mixed radix, with one digit for each server."""
    shape = np.array(capacities) + 1
    strides = np.cumprod([1, *shape[:-1]])
    codes = np.arange(shape.prod())
    used = codes[:, None] // strides % shape
    order = np.argsort(used.sum(axis=1), kind="stable")
    number, used = np.argsort(order), used[order]
    has_room = used < shape - 1
    after = np.where(has_room, number[np.where(has_room, order[:, None] + strides, 0)], -1)
    totals = used.sum(axis=1)
    sizes = np.bincount(totals)
    first = np.concatenate([[0], np.cumsum(sizes)])
    row = np.cumsum(sizes[totals]) - sizes[totals] - first[totals]
    return Loads(after, first, row)


@lru_cache(maxsize=16)
def neighbours(capacities: tuple[int, ...]) -> Ints:
    """The nearest free server on each side of a request, or -1 if there is none.

    It is indexed by the load, the number of servers left of the request, and the side (0 is left).
    """
    free_sets = [np.flatnonzero(row >= 0).tolist() for row in all_loads(capacities).after]
    table = [
        [free_neighbours(free, passed) for passed in range(len(capacities) + 1)]
        for free in free_sets
    ]
    return np.array(np.nan_to_num(np.array(table, dtype=float), nan=-1), dtype=np.int64)
