"""The pool of finished automaton states, and the test of whether one is safe to go to.

A state is a list of runs. A run is a range of cells with one answer, and an answer is a server
and a next state. Each state also has values V: for each load of the optimum, the most that can
still be gained from it.

A belief holds, for each load of the optimum, the most that can have been gained so far. The
excess of an answer on a cell is the largest sum of the belief, the cell's gain and the next
state's V. The answer covers the cell if that is at most 0. Along a segment, the excess on cell m
is max(left_intercept - left_slope * m, right_intercept + right_slope * m).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import CellGame, Segments, largest_gain
from adversary.engines.solve.fixed_capacity.simd import LANES, max_plus
from solvers.compiled.jit import Floats, Ints, Records, inlined

# An array of BELIEF_ENTRY. It lists only the live loads: those that can still end above 0.
Belief = Records
BELIEF_ENTRY = np.dtype([("opt_load", np.int64), ("gain", np.float64)])
# The cells from `low` to `high`, inclusive.
RUN = np.dtype([(name, np.int32) for name in ("segment", "low", "high", "server", "next_state")])
_STATE = np.dtype(
    [
        ("load", np.int64),
        ("values_start", np.int64),  # V at the n-th load of its level is n * LANES past this
        ("runs_start", np.int64),
        ("runs_end", np.int64),
    ]
)
_BLOCK = np.dtype(
    [
        ("values_start", np.int64),
        ("previous", np.int64),  # the next older block of the same load, or -1
        ("lanes_used", np.int64),
    ]
)
_USED = np.dtype([(name, np.int64) for name in ("states", "runs", "blocks", "values")])


class StatePool(NamedTuple):
    """States never change once added. State 0 is the end, where every server is full.

    The states of one load are kept in blocks of LANES, with their values interleaved, so that
    one vector operation tests a whole block against a belief.
    """

    # Of _STATE, RUN and _BLOCK.
    states: Records
    runs: Records
    blocks: Records
    # block_states[block, lane]
    block_states: Ints
    # By load, or -1.
    newest_block: Ints
    values: Floats
    # One _USED record: how much of each array is taken.
    used: Any
    # The results of `evaluate_block`, by [optimum's server, lane], and of `evaluate_lines`.
    totals: Floats
    left_intercept: Floats
    right_intercept: Floats
    # Scratch for `_fill_values`.
    run_gains: Floats
    next_values: Floats
    best_by_server: Floats


def new_state_pool(game: CellGame, most_bytes: int) -> StatePool:
    """A pool with only the end state. Pages that are never written take no memory."""
    load_count, k = game.loads.after.shape
    most_states, row_length = most_bytes // 600, game.widest_level + LANES
    most_blocks = most_states // LANES + load_count + 1
    pool = StatePool(
        states=np.empty(most_states, _STATE),
        runs=np.empty(most_bytes // 4 // RUN.itemsize, RUN),
        blocks=np.empty(most_blocks, _BLOCK),
        block_states=np.empty((most_blocks, LANES), dtype=np.int64),
        newest_block=np.full(load_count, -1),
        values=np.empty(most_bytes * 2 // 3 // 8),
        used=np.zeros(1, _USED)[0],
        totals=np.zeros((k, LANES)),
        left_intercept=np.zeros(LANES),
        right_intercept=np.zeros(LANES),
        run_gains=np.zeros(k),
        next_values=np.zeros(row_length),
        best_by_server=np.zeros((k, row_length)),
    )
    full_load = load_count - 1
    pool.states[0], pool.blocks[0] = (full_load, 0, 0, 0), (0, -1, 1)
    pool.newest_block[full_load] = pool.block_states[0, 0] = pool.values[:LANES] = 0
    pool.used["states"], pool.used["blocks"], pool.used["values"] = 1, 1, LANES
    return pool


@inlined
def list_live_loads(game: CellGame, load: int, level: int, gains: Floats, belief: Belief) -> int:
    """Fill `belief` from `gains`, which has one gain for each load of the level. Give its size."""
    first, count = game.loads.first[level], 0
    for opt_load in range(first, game.loads.first[level + 1]):
        gain = gains[opt_load - first]
        if gain + game.future_gain_upper[game.loads.row[load] + opt_load] > 0:
            assert count < len(belief)
            belief[count].opt_load, belief[count].gain = opt_load, gain
            count += 1
    return count


@inlined
def evaluate_block(game: CellGame, pool: StatePool, level: int, belief: Belief, block: int) -> None:
    """Fill pool.totals with the largest sum of the belief and V, for a block of the next level.

    That is the excess of each state of the block, less the gain of the request in between.
    """
    for opt_server in range(len(pool.totals)):
        for lane in range(LANES):
            pool.totals[opt_server, lane] = -math.inf
    start = pool.blocks[block].values_start - game.loads.first[level + 1] * LANES
    for index in range(len(belief)):
        after, gain = game.loads.after[belief[index].opt_load], belief[index].gain
        for opt_server in range(len(after)):
            if after[opt_server] >= 0:
                values_start = start + after[opt_server] * LANES
                max_plus(pool.totals, opt_server * LANES, pool.values, values_start, gain)


@inlined
def evaluate_lines(segments: Segments, pool: StatePool, segment: int, server: int) -> None:
    """After `evaluate_block`, fill pool.falling and pool.rising with the lines of each lane."""
    for lane in range(LANES):
        pool.left_intercept[lane] = pool.right_intercept[lane] = -math.inf
    for opt_server, base in enumerate(segments.base[segment, server]):
        lines = (
            pool.left_intercept
            if opt_server < segments.first_right[segment]
            else pool.right_intercept
        )
        max_plus(lines, 0, pool.totals, opt_server * LANES, base)


@inlined
def covered_cells(
    segments: Segments, segment: int, server: int, left_intercept: float, right_intercept: float
) -> tuple[int, int]:
    """The first and last cell on which both lines are at most 0. The range may be empty."""
    count = segments.cell_counts[segment]
    left_slope, right_slope = (
        segments.left_slope[segment, server],
        segments.right_slope[segment, server],
    )
    if right_intercept > 0 or left_intercept * right_slope + right_intercept * left_slope > 0:
        return 0, -1
    low = (
        0
        if left_intercept <= 0
        else count
        if left_intercept > left_slope * count
        else math.ceil(left_intercept / left_slope)
    )
    return low, count - 1 if right_intercept + right_slope * (count - 1) <= 0 else math.floor(
        -right_intercept / right_slope
    )


@inlined
def add_state(game: CellGame, pool: StatePool, load: int, level: int, runs_start: int) -> int:
    """Make a state of the runs from `runs_start` on. Give its number, or -1 if there is no room.

    It takes the last lane in use of its load's newest block.
    """
    used, block = pool.used, pool.newest_block[load]
    block_length = (game.loads.first[level + 1] - game.loads.first[level]) * LANES
    if (
        used.states == len(pool.states)
        or used.blocks == len(pool.blocks)
        or used.values + block_length > len(pool.values)
    ):
        return -1
    if block < 0 or pool.blocks[block].lanes_used == LANES:
        block = _add_block(pool, load, block_length)
    number, lane = used.states, pool.blocks[block].lanes_used
    used.states += 1
    pool.block_states[block, lane], pool.blocks[block].lanes_used = number, lane + 1
    state = pool.states[number]
    state.load, state.values_start = load, pool.blocks[block].values_start + lane
    state.runs_start, state.runs_end = runs_start, used.runs
    _fill_values(game, pool, state, level)
    return int(number)


@inlined
def _add_block(pool: StatePool, load: int, length: int) -> int:
    """Begin a block with `length` values. They are infinite, so an unused lane covers nothing."""
    number, start = pool.used.blocks, pool.used.values
    block = pool.blocks[number]
    block.values_start, block.previous, block.lanes_used = start, pool.newest_block[load], 0
    for index in range(start, start + length):
        pool.values[index] = math.inf
    pool.newest_block[load], pool.used.blocks, pool.used.values = number, number + 1, start + length
    return int(number)


@inlined
def _fill_values(game: CellGame, pool: StatePool, state: Any, level: int) -> None:
    """Work out V: the most, over the runs and the optimum's servers, of the gain and the next V."""
    first, next_first = game.loads.first[level], game.loads.first[level + 1]
    _fill_best_by_server(game.segments, pool, state, game.loads.first[level + 2] - next_first)
    for opt_load in range(first, next_first):
        most = -math.inf
        for opt_server, opt_after in enumerate(game.loads.after[opt_load]):
            if opt_after >= 0:
                most = max(most, pool.best_by_server[opt_server, opt_after - next_first])
        pool.values[state.values_start + (opt_load - first) * LANES] = most


@inlined
def _fill_best_by_server(segments: Segments, pool: StatePool, state: Any, next_size: int) -> None:
    """Fill pool.best_by_server[optimum's server, n] with the most, over the runs, of gain + V.

    n numbers the `next_size` loads of the next level. Neighbouring runs with one next state are
    taken together: pool.run_gains has their largest gain for each server of the optimum.
    """
    k = len(pool.run_gains)
    for opt_server in range(k):
        pool.run_gains[opt_server] = -math.inf
        for index in range(next_size):
            pool.best_by_server[opt_server, index] = -math.inf
    for number in range(state.runs_start, state.runs_end):
        run = pool.runs[number]
        for opt_server in range(k):
            gain = largest_gain(segments, run.segment, run.server, opt_server, run.low, run.high)
            pool.run_gains[opt_server] = max(pool.run_gains[opt_server], gain)
        if number + 1 < state.runs_end and pool.runs[number + 1].next_state == run.next_state:
            continue
        start = pool.states[run.next_state].values_start
        for index in range(next_size):
            pool.next_values[index] = pool.values[start + index * LANES]
        for opt_server in range(k):
            best, gain = pool.best_by_server[opt_server], pool.run_gains[opt_server]
            for index in range(0, next_size, LANES):
                max_plus(best, index, pool.next_values, index, gain)
            pool.run_gains[opt_server] = -math.inf
