"""One level of the dynamic program in free_sets.py, compiled.

A load says how many requests each server holds. A level has all the loads with the same total,
numbered from 0. The last axis of `gains`, `later` and `values` holds the limbs of a big integer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from adversary.engines.prove.big_integers import BELOW_ALL, raise_to_sum
from solvers.compiled.jit import Ints, kernel


class Level(NamedTuple):
    # free[load]: its free servers in ascending order, padded with k.
    free: Ints
    # after[load, i]: the load of the next level, once the server free[load, i] takes a request.
    after: Ints


class Choices(NamedTuple):
    """The best move at [the algorithm's load, the optimum's load], as positions in `Level.free`."""

    online: NDArray[np.uint8]
    offline: NDArray[np.uint8]


class Tables(NamedTuple):
    # gains[j, n, t]: the most that one request adds to ALG - c * OPT, if the algorithm takes j and
    # the optimum t. n is the algorithm's next free server from j towards t, or k if it has none.
    gains: Ints
    # values[a, b]: the most that the remaining requests add, with the algorithm at the load a and
    # the optimum at b. It starts as zeros.
    values: Ints
    # The `values` of the next level.
    later: Ints
    # Room for one big integer.
    scratch: Ints


def empty_choices(level: Level) -> Choices:
    size, width = level.free.shape
    if width > np.iinfo(np.uint8).max:
        raise OverflowError(f"a choice among {width} free servers does not fit a byte")
    return Choices(*np.zeros((2, size, size), dtype=np.uint8))


@kernel
def solve_rows(first: int, last: int, level: Level, tables: Tables, choices: Choices) -> None:
    """Fill `tables.values` and `choices` for the algorithm's loads from `first` up to `last`."""
    free, after = level
    gains, values, later, scratch = tables
    k, width = len(gains), free.shape[1]
    for a in range(first, last):
        for b in range(len(free)):
            values[a, b, 0] = BELOW_ALL
        for online in range(width):
            j = free[a, online]
            if j == k:
                break
            left = free[a, online - 1] if online > 0 else k
            right = free[a, online + 1] if online + 1 < width else k
            rest = later[after[a, online]]
            for b in range(len(free)):
                for offline in range(width):
                    t = free[b, offline]
                    if t == k:
                        break
                    gain = gains[j, left if t < j else right, t]
                    # The first limbs, plus a possible carry, rule out most moves.
                    if gain[0] + rest[after[b, offline], 0] + 1 >= values[a, b, 0] and (
                        raise_to_sum(values[a, b], gain, rest[after[b, offline]], scratch)
                    ):
                        choices.online[a, b], choices.offline[a, b] = online, offline
