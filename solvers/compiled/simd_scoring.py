"""Short sequences of a threshold rule, many at once, so that the processor can use its vectors.

A lane is one sequence. Every innermost loop runs over the lanes and has no branch.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.compiled.compiled_algorithm import THRESHOLD, CompiledForm
from solvers.compiled.jit import Floats, Ints, inlined, kernel, leading_zeros, pick, trailing_zeros

# No power of two, which would make the rows compete for the same cache sets.
_LANES = 120
# The free set and its two end marks fill one word.
_BITS = 64
# Past this a sorting network does more work than it saves.
_LONGEST = 128
# Fixed places in two flat arrays: the loops then need few registers and no tests for overlap.
_FREE, _PLACE, _ROOM = 0, _LANES, 2 * _LANES
_PAID, _POSITIONS, _CUTS = 0, _LANES, _LANES + 2 * _BITS


class Lanes(NamedTuple):
    # Indexed by step and lane.
    requests: Floats
    words: Ints
    reals: Floats
    table: Floats
    network: Ints


def fits_lanes(compiled: CompiledForm, length: int) -> bool:
    return compiled.form == THRESHOLD and len(compiled.cuts) <= _BITS and length <= _LONGEST


def new_lanes(compiled: CompiledForm, length: int, slots: int) -> Lanes:
    k, reals = len(compiled.servers), np.full(_CUTS + _BITS * _BITS, math.inf)
    reals[_POSITIONS + 1 :][:k] = compiled.servers
    reals[_CUTS:].reshape(_BITS, _BITS)[: k + 2, : k + 2] = compiled.cuts
    return Lanes(
        requests=_on_cache_lines(length),
        words=np.zeros(_ROOM + _BITS * _LANES, dtype=np.int64),
        reals=reals,
        table=np.zeros((slots - length + 2, _LANES)),
        network=_sorting_network(length),
    )


def _on_cache_lines(rows: int) -> Floats:
    """A vector that straddles two cache lines takes twice as long to store."""
    spare = np.zeros(rows * _LANES + 8)
    return spare[-spare.ctypes.data % 64 // 8 :][: rows * _LANES].reshape(rows, _LANES)


@cache
def _sorting_network(length: int) -> Ints:
    """Batcher's odd-even merge sort, as pairs of places to put in order."""
    pairs = []
    for level in range(max(length - 1, 0).bit_length()):
        run = 1 << level
        for apart in (run >> halvings for halvings in range(level + 1)):
            for start in range(apart % run, length - apart, 2 * apart):
                places = range(start, min(start + apart, length - apart))
                pairs += [
                    (a, a + apart) for a in places if a // (2 * run) == (a + apart) // (2 * run)
                ]
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


@inlined
def _locate(words: Ints, reals: Floats, requests: Floats, k: int) -> None:
    """Count the servers at or left of each request, eight at a time."""
    for lane in range(len(requests)):
        words[_PLACE + lane] = 0
    for first in range(0, k, 8):
        at = reals[_POSITIONS + 1 + first :]
        eight = (at[0], at[1], at[2], at[3], at[4], at[5], at[6], at[7])
        for lane in range(len(requests)):
            count = words[_PLACE + lane]
            for server in eight:
                count += server <= requests[lane]
            words[_PLACE + lane] = count


@inlined
def _serve(words: Ints, reals: Floats, requests: Floats) -> None:
    """The masks keep every index in its array even for NaN, and spare numba's sign tests."""
    for lane in range(_LANES):
        bit, free, request = words[_PLACE + lane] & 63, words[_FREE + lane], requests[lane]
        left = (bit - leading_zeros(free << (63 - bit))) & 63
        right = (bit + trailing_zeros((free >> bit) & -2)) & 63
        chosen = pick(request > reals[_CUTS + left * _BITS + right], right, left) & 63
        room = words[_ROOM + chosen * _LANES + lane] - 1
        words[_ROOM + chosen * _LANES + lane] = room
        words[_FREE + lane] = free ^ (int(room == 0) << chosen)
        reals[_PAID + lane] += abs(request - reals[_POSITIONS + chosen])


@inlined
def _sort(lanes: Lanes) -> None:
    for pair in range(len(lanes.network)):
        lower = lanes.requests[lanes.network[pair, 0]]
        upper = lanes.requests[lanes.network[pair, 1]]
        for lane in range(len(lower)):
            a, b = lower[lane], upper[lane]
            # Adding 0 stops the compiler from storing only on a swap, which is far slower.
            lower[lane], upper[lane] = min(a, b) + 0.0, max(a, b) + 0.0


@inlined
def _match(lanes: Lanes, slots: Floats) -> None:
    """table[s + 1] becomes the least cost of the sorted requests with s slots skipped."""
    for row in range(len(lanes.table)):
        for lane in range(lanes.table.shape[1]):
            lanes.table[row, lane] = 0.0 if row else math.inf
    for rank in range(len(lanes.requests)):
        requests = lanes.requests[rank]
        for skipped in range(len(lanes.table) - 1):
            fewer, costs, slot = (
                lanes.table[skipped],
                lanes.table[skipped + 1],
                slots[rank + skipped],
            )
            for lane in range(lanes.table.shape[1]):
                cost = costs[lane] + abs(requests[lane] - slot)
                costs[lane] = cost if cost < fewer[lane] else fewer[lane]


@kernel
def score_in_lanes(
    compiled: CompiledForm,
    lanes: Lanes,
    slots: Floats,
    batch: Floats,
    online: Floats,
    optimal: Floats,
) -> None:
    words, reals = lanes.words, lanes.reals
    for first in range(0, len(batch), _LANES):
        width = min(_LANES, len(batch) - first)  # the other lanes replay what they held
        block = batch[first:]
        for lane in range(width):
            for step in range(len(lanes.requests)):
                lanes.requests[step, lane] = block[lane, step]
        for j, capacity in enumerate(compiled.capacities):
            for lane in range(_LANES):
                words[_ROOM + (j + 1) * _LANES + lane] = capacity
        for lane in range(_LANES):
            words[_FREE + lane], reals[_PAID + lane] = -1, 0.0
        for step in range(len(lanes.requests)):
            _locate(words, reals, lanes.requests[step], len(compiled.servers))
            _serve(words, reals, lanes.requests[step])
        _sort(lanes)
        _match(lanes, slots)
        for lane in range(width):
            online[first + lane], optimal[first + lane] = reals[_PAID + lane], lanes.table[-1, lane]
