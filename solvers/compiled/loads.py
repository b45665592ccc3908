"""Every way that the servers' room can be partly used, numbered level by level."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from solvers.compiled.jit import Ints
from solvers.model.state import free_neighbours


class Loads(NamedTuple):
    """Load vectors in order of how many requests they hold: 0 is empty and the last is full."""

    # after[load, j]: the load once server j takes one more, or -1 if j is full.
    after: Ints
    # The loads that hold m requests are first[m] up to first[m + 1].
    first: Ints
    # With the loads a and b of one level as a pair, the pair's number is row[a] + b.
    row: Ints

    @property
    def pairs(self) -> int:
        return int(self.row[-1]) + len(self.row)


@lru_cache(maxsize=4)
def all_loads(capacities: tuple[int, ...]) -> Loads:
    shape = np.array(capacities) + 1
    strides = np.cumprod([1, *shape[:-1]])
    codes = np.arange(shape.prod())
    used = codes[:, None] // strides % shape
    order = np.argsort(used.sum(axis=1), kind="stable")
    number, used = np.argsort(order), used[order]
    has_room = used < shape - 1
    after = np.where(has_room, number[np.where(has_room, order[:, None] + strides, 0)], -1)
    level = used.sum(axis=1)
    sizes = np.bincount(level)
    first = np.concatenate([[0], np.cumsum(sizes)])
    row = np.cumsum(sizes[level]) - sizes[level] - first[level]
    return Loads(after, first, row)


@lru_cache(maxsize=16)
def neighbours(capacities: tuple[int, ...]) -> Ints:
    """`free_neighbours` as a table: [load, index from 0 to k, side], with -1 for none."""
    free = [np.flatnonzero(row >= 0).tolist() for row in all_loads(capacities).after]
    table = [[free_neighbours(it, index) for index in range(len(capacities) + 1)] for it in free]
    return np.array(np.nan_to_num(np.array(table, dtype=float), nan=-1), dtype=np.int64)
