"""Is there an automaton of ratio c on these cells? A search over beliefs, compiled.

A belief gives, for each load of the optimum, the most that ALG - c * OPT can have reached. It is
won by a state that covers every cell, and lost if on some cell every reply is lost.
"""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity import state_pool as pooled
from adversary.engines.solve.fixed_capacity.cell_game import TOLD, Cells, gain, is_reply
from adversary.engines.solve.fixed_capacity.nogoods import NONE, Losses, known_reason, learn
from adversary.engines.solve.fixed_capacity.pareto_fronts import (
    WIDEST_FRONT,
    Fronts,
    add_slackest_runs,
    looks,
    offer,
    weigh_told,
    worst_open_cell,
)
from adversary.engines.solve.fixed_capacity.state_pool import Belief, Pool
from solvers.compiled.jit import Floats, Ints, inlined, kernel
from solvers.compiled.outcomes import LOST, OUT_OF_MEMORY, UNFINISHED, WON

_OPEN = -1
# Columns of Stack.marks.
_LOAD, _LIVE, _SEGMENT, _CELL, _FIRST_REPLY, _TURN, _LIFT = range(7)
# A next belief is first tried with each gain lifted by a share of what it lacks to be lost. A
# state that wins even so covers many cells and beliefs. Without this the search creeps along a
# fine grid, and with much more it wastes its time on beliefs that are barely lost.
_LIFTS = (0.06, 0.02, 0.005, 0.001, 0.0001, 0.0)


class Stack(NamedTuple):
    """One row for each number of requests."""

    marks: Ints
    gains: Floats
    live_loads: Ints
    live_gains: Floats
    told: Floats
    # Why each reply to the open cell is lost.
    below: Ints
    sizes: Ints
    answers: Ints
    lines: Floats
    # The depth to go on from, and at the end the winning state or the reason for the loss.
    cursor: Ints


def new_stack(cells: Cells) -> Stack:
    depths, widest = len(cells.first) - 1, int(np.diff(cells.first).max())
    segments, k = cells.fall.shape
    return Stack(
        marks=np.zeros((depths, 7), dtype=np.int64),
        gains=np.zeros((depths, widest)),
        live_loads=np.zeros((depths, widest), dtype=np.int64),
        live_gains=np.zeros((depths, widest)),
        told=np.zeros((depths, k, k)),
        below=np.zeros((depths, k), dtype=np.int64),
        sizes=np.zeros((depths, segments), dtype=np.int64),
        answers=np.zeros((depths, segments, WIDEST_FRONT, 4), dtype=np.int64),
        lines=np.zeros((depths, segments, WIDEST_FRONT, 2)),
        cursor=np.zeros(2, dtype=np.int64),
    )


@inlined
def _belief(stack: Stack, depth: int) -> Belief:
    return Belief(stack.live_loads[depth], stack.live_gains[depth])


@inlined
def _fronts(stack: Stack, depth: int) -> Fronts:
    return Fronts(stack.sizes[depth], stack.answers[depth], stack.lines[depth])


@kernel
def _offer_block(
    cells: Cells, pool: Pool, stack: Stack, depth: int, j: int, block: int, first_lane: int
) -> None:
    load, entry = stack.marks[depth, _LOAD], pool.blocks[block]
    pooled.weigh(
        cells, pool, depth, _belief(stack, depth), stack.marks[depth, _LIVE], entry[pooled.START]
    )
    # Each level allows a little more rounding than the next, so that a new state covers its cell.
    slack = cells.tolerance * (2 - depth / len(stack.marks))
    for segment in range(len(cells.counts)):
        if not is_reply(cells, load, segment, j):
            continue
        pooled.weigh_lines(cells, pool, segment, j)
        for lane in range(first_lane, entry[pooled.FILLED]):
            falling, rising = pool.lines[0, lane], pool.lines[1, lane]
            low, high = pooled.covered(cells, segment, j, falling - slack, rising - slack)
            if low <= high:
                state = entry[pooled.MEMBERS + lane]
                offer(_fronts(stack, depth), segment, j, state, falling, rising, low, high)


@inlined
def _open(cells: Cells, pool: Pool, stack: Stack, depth: int) -> None:
    load, belief = stack.marks[depth, _LOAD], _belief(stack, depth)
    live = stack.marks[depth, _LIVE] = pooled.keep_live(
        cells, load, depth, stack.gains[depth], belief
    )
    weigh_told(cells, load, belief, live, stack.told[depth])
    for segment in range(len(cells.counts)):
        stack.sizes[depth, segment] = 0
    for j in range(cells.after.shape[1]):
        block = pool.newest_block[cells.after[load, j]] if cells.after[load, j] >= 0 else -1
        while block >= 0:
            _offer_block(cells, pool, stack, depth, j, block, np.int64(0))  # type: ignore[arg-type]
            block = pool.blocks[block, pooled.PREVIOUS]


@inlined
def _option(cells: Cells, stack: Stack, depth: int) -> int:
    """The place among the replies of this turn's, the best-looking first; or -1 after the last."""
    marks = stack.marks[depth]
    turn, first, replies = (
        marks[_TURN],
        marks[_FIRST_REPLY],
        cells.replies[marks[_LOAD], marks[_SEGMENT]],
    )
    if turn == len(replies) or replies[turn] < 0:
        return -1
    return int(first if turn == 0 else turn - 1 if turn <= first else turn)


@inlined
def _pick_cell(cells: Cells, stack: Stack, depth: int) -> bool:
    marks, told = stack.marks[depth], stack.told[depth]
    segment, cell = worst_open_cell(cells, _fronts(stack, depth), marks[_LOAD], told)
    marks[_SEGMENT], marks[_CELL], marks[_TURN], marks[_FIRST_REPLY] = segment, cell, 0, 0
    least, marks[_LIFT] = math.inf, 0
    for option, j in enumerate(cells.replies[marks[_LOAD], max(segment, 0)]):
        if j >= 0 and segment >= 0 and looks(cells, told, segment, j, cell) < least:
            least, marks[_FIRST_REPLY] = looks(cells, told, segment, j, cell), option
    return segment >= 0


@inlined
def _descend(cells: Cells, stack: Stack, depth: int, j: int) -> None:
    marks, gains, first = stack.marks[depth], stack.gains[depth + 1], cells.first[depth + 1]
    stack.marks[depth + 1, _LOAD] = cells.after[marks[_LOAD], j]
    for place in range(cells.first[depth + 2] - first):
        gains[place] = -math.inf
    for t in range(cells.after.shape[1]):
        added = gain(cells, marks[_SEGMENT], j, t, marks[_CELL], marks[_CELL])
        for at in range(marks[_LIVE]):
            used = cells.after[stack.live_loads[depth, at], t]
            if used >= 0:
                gains[used - first] = max(gains[used - first], stack.live_gains[depth, at] + added)
    told = cells.values[TOLD, cells.row[stack.marks[depth + 1, _LOAD]] + first :]
    for place in range(cells.first[depth + 2] - first):
        if -math.inf < gains[place] < -told[place]:
            gains[place] -= _LIFTS[marks[_LIFT]] * (gains[place] + told[place])


@kernel
def search_beliefs(cells: Cells, pool: Pool, losses: Losses, stack: Stack, budget: int) -> int:
    """Enter up to `budget` beliefs. After UNFINISHED, another call goes on."""
    depth = stack.cursor[0]
    for _ in range(budget):
        result = known_reason(cells, losses, stack.marks[depth, _LOAD], depth, stack.gains[depth])
        outcome = _OPEN if result == NONE else LOST
        if outcome == _OPEN and depth == len(stack.marks) - 1:  # within rounding of a tie
            outcome, result = LOST, ~(len(cells.after) - 1)
        if outcome == _OPEN:
            _open(cells, pool, stack, depth)
        while True:
            if outcome != _OPEN and depth == 0:
                stack.cursor[1] = result
                return outcome
            if outcome != _OPEN:
                depth -= 1
            marks = stack.marks[depth]
            load = marks[_LOAD]
            if outcome == LOST:
                stack.below[depth, _option(cells, stack, depth)] = result
                marks[_TURN] += 1
            else:
                if outcome == WON:
                    j = cells.replies[load, marks[_SEGMENT], _option(cells, stack, depth)]
                    block = pool.newest_block[cells.after[load, j]]
                    _offer_block(
                        cells, pool, stack, depth, j, block, pool.blocks[block, pooled.FILLED] - 1
                    )
                    if stack.sizes[depth, marks[_SEGMENT]] == WIDEST_FRONT:
                        return OUT_OF_MEMORY
                if not _pick_cell(cells, stack, depth):
                    if not pooled.has_room(cells, pool, 4 * WIDEST_FRONT * len(cells.counts)):
                        return OUT_OF_MEMORY
                    first_run = pool.used[pooled.RUNS]
                    add_slackest_runs(cells, _fronts(stack, depth), pool)
                    outcome, result = WON, pooled.add_state(cells, pool, load, depth, first_run)
                    continue
            if _option(cells, stack, depth) < 0 and marks[_LIFT] < len(_LIFTS) - 1:
                marks[_TURN], marks[_LIFT] = 0, marks[_LIFT] + 1
            option = _option(cells, stack, depth)
            if option >= 0:
                _descend(cells, stack, depth, cells.replies[load, marks[_SEGMENT], option])
                depth += 1
                break
            outcome = LOST
            result = learn(
                cells,
                losses,
                load,
                depth,
                stack.gains[depth],
                marks[_SEGMENT],
                marks[_CELL],
                stack.below[depth],
            )
            if result == NONE:
                return OUT_OF_MEMORY
    stack.cursor[0] = depth
    return UNFINISHED
