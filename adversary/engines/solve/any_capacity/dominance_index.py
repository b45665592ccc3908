"""A store of debt vectors by free set, which answers dominance queries.

A query asks for the vectors whose every debt is at least, or at most, a given one. This is a
range-encoded bitmap index: vectors stand in blocks of 64, one to each bit (or lane) of a word, so
that one AND compares a debt of all 64. Vector n is lane n % 64 of block n // 64.
"""

from typing import Any, NamedTuple

import numpy as np

from adversary.engines.solve.any_capacity.debt_table import Debts
from solvers.compiled.jit import Ints, Records, inlined, leading_zeros

_BLOCK = np.dtype(
    [
        ("free", np.int64),  # the free set of all its vectors
        ("previous", np.int64),  # the next older block of that free set, or -1
        ("lanes_used", np.int64),
        ("active", np.int64),  # a bit for each lane: queries see only the active vectors
        ("needed", np.int64),  # a bit for each lane, which only dominance_reduction.py uses
    ]
)
_USED = np.dtype([("blocks", np.int64)])


class DominanceIndex(NamedTuple):
    # As in DebtTable. Every debt of every vector lies between these two.
    least_debts: Debts
    given_up: int
    # debts[vector, price]
    debts: Debts
    # Of _BLOCK.
    blocks: Records
    # debt_masks[block, price_vector * (given_up + 1) + debt]: the lanes with at least that debt,
    # for a debt above 0.
    debt_masks: Ints
    # By free set, or -1.
    newest_block: Ints
    # One _USED record.
    used: Any
    # The current query, as the columns of `debt_masks` that it looks at.
    query: Ints


def new_dominance_index(least_debts: Debts, given_up: int, most_bytes: int) -> DominanceIndex:
    """An empty index. Pages that are never written take no memory."""
    free_sets, prices = least_debts.shape
    columns = prices * (given_up + 1)
    blocks = most_bytes // (8 * columns + 64 * (2 * prices + 8))
    return DominanceIndex(
        least_debts=least_debts,
        given_up=given_up,
        debts=np.zeros((64 * blocks, prices), dtype=np.int16),
        blocks=np.zeros(blocks, _BLOCK),
        debt_masks=np.zeros((blocks, columns), dtype=np.int64),
        newest_block=np.full(free_sets, -1),
        used=np.zeros(1, _USED)[0],
        query=np.zeros(prices, dtype=np.int64),
    )


@inlined
def is_full(index: DominanceIndex) -> bool:
    return bool(index.used.blocks + 2 >= len(index.blocks))


@inlined
def has_lane(lanes: int, vector: int) -> bool:
    """Whether a word of the vector's block has its bit set."""
    return bool(lanes >> (vector & 63) & 1)


@inlined
def insert_vector(index: DominanceIndex, free: int, debts: Debts) -> int:
    """Add an active vector, and give its number. The index must not be full."""
    number = index.newest_block[free]
    if number < 0 or index.blocks[number].lanes_used == 64:
        assert index.used.blocks < len(index.blocks)
        previous, number = number, index.used.blocks
        index.blocks[number].free, index.blocks[number].previous = free, previous
        index.newest_block[free], index.used.blocks = number, number + 1
    block = index.blocks[number]
    vector = 64 * number + block.lanes_used
    block.active |= 1 << block.lanes_used
    block.lanes_used += 1
    raise_vector(index, vector, debts)
    return int(vector)


@inlined
def raise_vector(index: DominanceIndex, vector: int, debts: Debts) -> None:
    """Give a vector new debts. None may be lower than before, since no bit is ever cleared."""
    for price_vector, debt in enumerate(debts):
        index.debts[vector, price_vector] = debt
        for reached in range(1, debt + 1):
            column = price_vector * (index.given_up + 1) + reached
            index.debt_masks[vector >> 6, column] |= 1 << (vector & 63)


@inlined
def set_dominance_query(index: DominanceIndex, free: int, debts: Debts, at_least: bool) -> int:
    """Prepare to find the vectors whose every debt is at least (or else at most) `debts`.

    Gives the length of the query, which leaves out the debts that every vector passes.
    """
    length = 0
    for price_vector, debt in enumerate(debts):
        if debt > index.least_debts[free, price_vector] if at_least else debt < index.given_up:
            assert length < len(index.query)
            index.query[length] = (
                price_vector * (index.given_up + 1) + debt + (0 if at_least else 1)
            )
            length += 1
    return length


@inlined
def matching_lanes(index: DominanceIndex, block: int, query_length: int, at_least: bool) -> int:
    """The active lanes of a block that match the current query, as bits."""
    lanes, query, negation = index.blocks[block].active, index.query, 0 if at_least else -1
    for place in range(query_length if lanes else 0):
        lanes &= index.debt_masks[block, query[place]] ^ negation
        if lanes == 0:  # this column is likely to rule out the next block too, so move it forward
            query[place >> 1], query[place] = query[place], query[place >> 1]
            break
    return int(lanes)


@inlined
def find_newest(index: DominanceIndex, free: int, debts: Debts, at_least: bool) -> int:
    """The newest active vector whose every debt is at least (or else at most) `debts`, or -1."""
    query_length = set_dominance_query(index, free, debts, at_least)
    block = index.newest_block[free]
    while block >= 0:
        lanes = matching_lanes(index, block, query_length, at_least)
        if lanes != 0:
            return int(64 * block + 63 - leading_zeros(lanes))
        block = index.blocks[block].previous
    return -1
