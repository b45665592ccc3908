"""Vectors of levels by free set, indexed so that one word compares 64 of them."""

from typing import NamedTuple

import numpy as np

from adversary.engines.solve.any_capacity.debt_table import Tariff
from solvers.compiled.jit import Ints, inlined, leading_zeros

# Columns of Shelves.blocks. IN_USE and NEEDED have a bit for each of the block's vectors.
FREE, PREVIOUS, FILLED, IN_USE, NEEDED = range(5)


class Shelves(NamedTuple):
    """Vector n is lane n % 64 of block n // 64."""

    levels: np.ndarray
    blocks: Ints
    # at_least[block, price * (top + 1) + level]
    at_least: Ints
    # By free set. The last entry counts the blocks.
    newest: Ints
    # Scratch: the columns of `at_least` that a question looks at.
    question: Ints


def new_shelves(tariff: Tariff, most_bytes: int) -> Shelves:
    sets, prices = tariff.floor.shape
    columns = prices * (tariff.top + 1)
    blocks = most_bytes // (8 * columns + 64 * (2 * prices + 8))
    return Shelves(
        np.zeros((64 * blocks, prices), dtype=np.int16),
        np.zeros((blocks, 5), dtype=np.int64),
        np.zeros((blocks, columns), dtype=np.int64),
        np.array([-1] * sets + [0]),
        np.zeros(prices, dtype=np.int64),
    )


@inlined
def is_full(shelves: Shelves) -> bool:
    return bool(shelves.newest[-1] + 2 >= len(shelves.blocks))


@inlined
def has(shelves: Shelves, column: int, number: int) -> bool:
    return bool(shelves.blocks[number >> 6, column] >> (number & 63) & 1)


@inlined
def index(tariff: Tariff, shelves: Shelves, number: int) -> None:
    """Call when a vector is new or has risen."""
    for price, reached in enumerate(shelves.levels[number]):
        for level in range(1, reached + 1):
            shelves.at_least[number >> 6, price * (tariff.top + 1) + level] |= 1 << (number & 63)


@inlined
def shelve(tariff: Tariff, shelves: Shelves, free: int, levels: np.ndarray) -> int:
    block = shelves.newest[free]
    if block < 0 or shelves.blocks[block, FILLED] == 64:
        new = shelves.newest[free] = shelves.newest[-1]
        shelves.blocks[new, FREE], shelves.blocks[new, PREVIOUS], block = free, block, new
        shelves.newest[-1] += 1
    number = 64 * block + shelves.blocks[block, FILLED]
    shelves.blocks[block, FILLED] += 1
    shelves.blocks[block, IN_USE] |= 1 << (number & 63)
    for price in range(len(levels)):
        shelves.levels[number, price] = levels[price]
    index(tariff, shelves, number)
    return int(number)


@inlined
def pose(tariff: Tariff, shelves: Shelves, free: int, levels: np.ndarray, above: bool) -> int:
    """Ask for the vectors that are nowhere below these levels, or else nowhere above."""
    count = 0
    for price, level in enumerate(levels):
        if level > tariff.floor[free, price] if above else level < tariff.top:
            shelves.question[count] = price * (tariff.top + 1) + level + (0 if above else 1)
            count += 1
    return count


@inlined
def matches(shelves: Shelves, block: int, count: int, above: bool) -> int:
    lanes, question, flip = shelves.blocks[block, IN_USE], shelves.question, 0 if above else -1
    for at in range(count if lanes else 0):
        lanes &= shelves.at_least[block, question[at]] ^ flip
        if lanes == 0:  # what settled this block is likely to settle the next
            question[at >> 1], question[at] = question[at], question[at >> 1]
            break
    return int(lanes)


@inlined
def find(tariff: Tariff, shelves: Shelves, free: int, levels: np.ndarray, above: bool) -> int:
    """The newest such vector, or -1."""
    count, block = pose(tariff, shelves, free, levels, above), shelves.newest[free]
    while block >= 0:
        lanes = matches(shelves, block, count, above)
        if lanes != 0:
            return int(64 * block + 63 - leading_zeros(lanes))
        block = shelves.blocks[block, PREVIOUS]
    return -1
