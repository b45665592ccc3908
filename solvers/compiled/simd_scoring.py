"""Scoring short sequences under a threshold rule, many at once, with the processor's SIMD units.

Each sequence of a block has one lane. Every innermost loop runs over the lanes and has no branch,
so that the compiler vectorises it.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from solvers.compiled.compiled_algorithm import CompiledAlgorithm, Kind
from solvers.compiled.jit import (
    Floats,
    Ints,
    Records,
    inlined,
    kernel,
    leading_zeros,
    select,
    trailing_zeros,
)

# Not a power of two, which would make the rows compete for the same cache sets.
_LANES = 120
# The free servers and the two sentinels must fit one word, as in `Servers.free_bits`.
_BITS = 64
# For longer sequences, a sorting network does more work than it saves.
_LONGEST = 128

# One record of fixed shape, in place of six arrays: the loops then need few registers and no
# tests for overlap. A server is indexed by its bit, which is its number plus 1.
_RULE_STATE = np.dtype(
    [
        # For each lane: its free servers, how many servers its request has passed, and its cost.
        ("free_bits", np.int64, _LANES),
        ("passed", np.int64, _LANES),
        ("online_cost", np.float64, _LANES),
        ("room", np.int64, (_BITS, _LANES)),
        # Padded with infinity, so that eight can be read from any server on.
        ("positions", np.float64, 2 * _BITS),
        # As in `ThresholdTable`.
        ("last_left", np.float64, (_BITS, _BITS)),
    ]
)


class _Block(NamedTuple):
    """The arrays for scoring `_LANES` sequences."""

    # Indexed by step and lane.
    requests: Floats
    # One `_RULE_STATE`.
    rule_state: Records
    # The dynamic program for the optimum, indexed by 1 + the slots skipped, and by lane.
    matching_costs: Floats
    # Pairs of steps. Putting each pair in order, in turn, sorts a sequence.
    sorting_network: Ints


def fits_simd(algorithm: CompiledAlgorithm, length: int) -> bool:
    fits_a_word = len(algorithm.servers.positions) + 2 <= _BITS
    return algorithm.kind == Kind.THRESHOLD_RULE and fits_a_word and length <= _LONGEST


def score_with_simd(
    algorithm: CompiledAlgorithm, slots: Floats, batch: Floats, costs: Floats
) -> None:
    """Write the online cost of each row of `batch` to costs[0], and its optimum to costs[1]."""
    k, length = len(algorithm.servers.positions), batch.shape[1]
    rule_state = np.zeros(1, _RULE_STATE)
    rule_state["positions"] = rule_state["last_left"] = math.inf
    rule_state["positions"][0, 1 : k + 1] = algorithm.servers.positions
    rule_state["last_left"][0, : k + 2, : k + 2] = algorithm.thresholds.last_left
    matching_costs = np.zeros((len(slots) - length + 2, _LANES))
    block = _Block(
        _cache_aligned_rows(length), rule_state, matching_costs, _sorting_network(length)
    )
    _score_blocks(block, algorithm.servers.capacities, slots, batch, costs)


def _cache_aligned_rows(rows: int) -> Floats:
    """Zeros that start on a cache line. A vector across two lines takes twice as long to store."""
    spare = np.zeros(rows * _LANES + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][: rows * _LANES].reshape(rows, _LANES)


@cache
def _sorting_network(length: int) -> Ints:
    """Batcher's odd-even merge sort, as pairs of indices to put in order."""
    pairs = []
    for level in range(max(length - 1, 0).bit_length()):
        run = 1 << level
        for apart in (run >> halvings for halvings in range(level + 1)):
            for start in range(apart % run, length - apart, 2 * apart):
                pairs += [
                    (lower, lower + apart)
                    for lower in range(start, min(start + apart, length - apart))
                    if lower // (2 * run) == (lower + apart) // (2 * run)
                ]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


@inlined
def _count_passed(state: Any, requests: Floats, k: int) -> None:
    """Set `state.passed` to the number of servers at or left of each lane's request."""
    for lane in range(len(requests)):
        state.passed[lane] = 0
    for first in range(0, k, 8):
        rest = state.positions[1 + first :]
        eight = (rest[0], rest[1], rest[2], rest[3], rest[4], rest[5], rest[6], rest[7])
        for lane in range(len(requests)):
            count = state.passed[lane]
            for position in eight:
                count += position <= requests[lane]
            state.passed[lane] = count


@inlined
def _serve_lanes(state: Any, requests: Floats) -> None:
    """Serve one request in each lane, and update its room, free servers and cost.

    `& 63` keeps every index inside its array even for NaN, and spares numba's test of the sign.
    """
    for lane in range(_LANES):
        bit, free, request = state.passed[lane] & 63, state.free_bits[lane], requests[lane]
        left = (bit - leading_zeros(free << (63 - bit))) & 63
        right = (bit + trailing_zeros((free >> bit) & -2)) & 63
        chosen = select(request > state.last_left[left, right], right, left) & 63
        room = state.room[chosen, lane] - 1
        state.room[chosen, lane] = room
        state.free_bits[lane] = free ^ (int(room == 0) << chosen)
        state.online_cost[lane] += abs(request - state.positions[chosen])


@inlined
def _sort_lanes(block: _Block) -> None:
    """Sort the requests of each lane in place."""
    for pair in range(len(block.sorting_network)):
        lower = block.requests[block.sorting_network[pair, 0]]
        upper = block.requests[block.sorting_network[pair, 1]]
        for lane in range(len(lower)):
            first, second = lower[lane], upper[lane]
            # Adding 0 stops the compiler from storing only on a swap, which is far slower.
            lower[lane], upper[lane] = min(first, second) + 0.0, max(first, second) + 0.0


@inlined
def _match_lanes(block: _Block, slots: Floats) -> None:
    """Match the sorted requests to the ascending `slots`, in order.

    matching_costs[1 + s] becomes the least cost with at most s slots skipped. Row 0 is infinite.
    """
    table = block.matching_costs
    for row in range(len(table)):
        for lane in range(table.shape[1]):
            table[row, lane] = 0.0 if row else math.inf
    for rank in range(len(block.requests)):
        requests = block.requests[rank]
        for skipped in range(len(table) - 1):
            fewer_skipped, costs, slot = table[skipped], table[skipped + 1], slots[rank + skipped]
            for lane in range(table.shape[1]):
                cost = costs[lane] + abs(requests[lane] - slot)
                costs[lane] = cost if cost < fewer_skipped[lane] else fewer_skipped[lane]


@kernel
def _score_blocks(
    block: _Block, capacities: Ints, slots: Floats, batch: Floats, costs: Floats
) -> None:
    """Fill `costs` as `score_with_simd` says, for `_LANES` rows of `batch` at a time."""
    state = block.rule_state[0]
    for first in range(0, len(batch), _LANES):
        lanes_used = min(_LANES, len(batch) - first)  # the other lanes replay what they held
        rows = batch[first:]
        for lane in range(lanes_used):
            for step in range(len(block.requests)):
                block.requests[step, lane] = rows[lane, step]
        for server, capacity in enumerate(capacities):
            for lane in range(_LANES):
                state.room[server + 1, lane] = capacity
        for lane in range(_LANES):
            state.free_bits[lane], state.online_cost[lane] = -1, 0.0
        for step in range(len(block.requests)):
            _count_passed(state, block.requests[step], len(capacities))
            _serve_lanes(state, block.requests[step])
        _sort_lanes(block)
        _match_lanes(block, slots)
        online, optimal = costs[0, first:], costs[1, first:]
        for lane in range(lanes_used):
            online[lane], optimal[lane] = state.online_cost[lane], block.matching_costs[-1, lane]
