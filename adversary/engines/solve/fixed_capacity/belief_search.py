"""Is there an automaton of ratio c on these cells? Depth-first AND-OR search over beliefs.

A belief is the largest ALG - c * OPT so far, for each load of the optimum. A reply is a server,
and an answer is a reply together with a next state.

The algorithm wins a belief if every cell is covered by some answer (see state_pool.py), and loses
it if on some cell every reply leads to a lost belief. The search first covers what it can with
states from the pool. It then picks an uncovered cell, and searches the belief after each reply
until one is won. A win adds a state to the pool, and a loss adds a nogood. The recursion is an
explicit stack, so that the search can pause.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import CellGame, is_reply, largest_gain
from adversary.engines.solve.fixed_capacity.nogoods import (
    NO_NOGOOD,
    LostCell,
    NogoodStore,
    find_nogood,
    learn_nogood,
)
from adversary.engines.solve.fixed_capacity.pareto_fronts import (
    ANSWER,
    Answer,
    ParetoFronts,
    append_safest_runs,
    best_reply,
    fill_optimistic_totals,
    hardest_uncovered_cell,
    offer_answer,
)
from adversary.engines.solve.fixed_capacity.state_pool import (
    BELIEF_ENTRY,
    StatePool,
    add_state,
    covered_cells,
    evaluate_block,
    evaluate_lines,
    list_live_loads,
)
from solvers.compiled.jit import Floats, Ints, Records, inlined, kernel
from solvers.compiled.outcomes import LOST, OUT_OF_MEMORY, UNFINISHED, WON

_LARGEST_FRONT = 4096
# The next belief is first tried with a handicap: each gain is raised by this share of its distance
# from a sure loss. A state that wins even so covers many cells and beliefs. With no handicap the
# search creeps along a fine grid, and with a larger one it wastes time on beliefs that it loses.
_HANDICAPS = (0.06, 0.02, 0.005, 0.001, 0.0001, 0.0)

_NODE = np.dtype(
    [
        ("load", np.int64),
        ("live_count", np.int64),  # entries of BeliefStack.beliefs
        ("segment", np.int64),  # the uncovered cell that is being tried
        ("cell", np.int64),
        ("first_option", np.int64),  # the index in CellGame.replies of the reply to try first
        ("replies_lost", np.int64),  # on this cell, at this handicap
        ("handicap", np.int64),  # an index in _HANDICAPS
    ]
)
_CURSOR = np.dtype(
    [
        ("depth", np.int64),  # of the next belief to enter
        ("certificate", np.int64),  # the start state after WON, the first nogood after LOST
    ]
)


class BeliefStack(NamedTuple):
    """The beliefs from the start to the current one. The first index is the depth, or level."""

    # Of _NODE.
    nodes: Records
    # The belief: as a gain for each load of the level, and as its live loads, of BELIEF_ENTRY.
    gains: Floats
    beliefs: Records
    # See `fill_optimistic_totals`.
    optimistic_totals: Floats
    # For the cell that is being tried, the nogood after each reply that has been lost.
    child_nogoods: Ints
    # The two arrays of ParetoFronts.
    front_answers: Records
    front_sizes: Ints
    # One _CURSOR record.
    cursor: Any


def new_belief_stack(game: CellGame) -> BeliefStack:
    """A stack with the first belief, in which nothing has been gained."""
    depths, widest = len(game.loads.first) - 1, game.widest_level
    segments, k = game.segments.left_slope.shape
    return BeliefStack(
        nodes=np.zeros(depths, _NODE),
        gains=np.zeros((depths, widest)),
        beliefs=np.empty((depths, widest), BELIEF_ENTRY),
        optimistic_totals=np.zeros((depths, k, k)),
        child_nogoods=np.zeros((depths, k), dtype=np.int64),
        front_answers=np.empty((depths, segments, _LARGEST_FRONT), ANSWER),
        front_sizes=np.zeros((depths, segments), dtype=np.int64),
        cursor=np.zeros(1, _CURSOR)[0],
    )


@kernel
def search_beliefs(
    game: CellGame, pool: StatePool, store: NogoodStore, stack: BeliefStack, budget: int
) -> int:
    """Enter up to `budget` beliefs, and give the outcome. After UNFINISHED, another call goes on.

    Each step gives the outcome of one belief, with its certificate: a state if it is WON, and a
    nogood if it is LOST. WON and LOST are from the algorithm's side.
    """
    depth = stack.cursor.depth
    for _ in range(budget):
        outcome, certificate = _enter_belief(game, pool, store, stack, depth)
        while True:
            if outcome == OUT_OF_MEMORY or (outcome != UNFINISHED and depth == 0):
                stack.cursor.certificate = certificate
                return outcome
            if outcome != UNFINISHED:
                depth -= 1
            if outcome == LOST:
                _note_lost_reply(game, stack, depth, certificate)
            else:
                outcome, certificate = _cover_or_pick_cell(game, pool, stack, depth, outcome == WON)
                if outcome != UNFINISHED:
                    continue
            if _write_next_belief(game, stack, depth):
                depth += 1
                break
            outcome, certificate = _lose_belief(game, store, stack, depth)
    stack.cursor.depth = depth
    return UNFINISHED


@inlined
def _fronts(stack: BeliefStack, depth: int) -> ParetoFronts:
    return ParetoFronts(stack.front_answers[depth], stack.front_sizes[depth])


@inlined
def _enter_belief(
    game: CellGame, pool: StatePool, store: NogoodStore, stack: BeliefStack, depth: int
) -> tuple[int, int]:
    """LOST if a nogood applies. Otherwise UNFINISHED, with the fronts filled from the pool."""
    node, gains, after = stack.nodes[depth], stack.gains[depth], game.loads.after
    nogood = find_nogood(game, store, node.load, depth, gains)
    if nogood != NO_NOGOOD:
        return LOST, nogood
    if depth == len(stack.nodes) - 1:  # the end state did not cover it, if only by rounding
        return LOST, ~(len(after) - 1)
    node.live_count = list_live_loads(game, node.load, depth, gains, stack.beliefs[depth])
    belief = stack.beliefs[depth, : node.live_count]
    fill_optimistic_totals(game, node.load, belief, stack.optimistic_totals[depth])
    for segment in range(stack.front_sizes.shape[1]):
        stack.front_sizes[depth, segment] = 0
    for server, next_load in enumerate(after[node.load]):
        if next_load >= 0:
            _offer_states(game, pool, stack, depth, server, np.bool_(False))
    return UNFINISHED, 0


@kernel
def _offer_states(
    game: CellGame,
    pool: StatePool,
    stack: BeliefStack,
    depth: int,
    server: int,
    newest_only: np.bool_,
) -> None:
    """Offer the fronts each answer of `server` and a pooled state that covers some cell.

    `newest_only` is no plain bool, since numba would compile this once for each constant.
    """
    node, segments, fronts = stack.nodes[depth], game.segments, _fronts(stack, depth)
    belief = stack.beliefs[depth, : node.live_count]
    # Each level allows a little more rounding than the next, so that a new state covers its cell.
    slack = game.tolerance * (2 - depth / len(stack.nodes))
    block = pool.newest_block[game.loads.after[node.load, server]]
    while block >= 0:
        lanes_used = pool.blocks[block].lanes_used
        evaluate_block(game, pool, depth, belief, block)
        for segment in range(len(segments.cell_counts)):
            if not is_reply(game, node.load, segment, server):
                continue
            evaluate_lines(segments, pool, segment, server)
            for lane in range(lanes_used - 1 if newest_only else 0, lanes_used):
                left_intercept, right_intercept = (
                    pool.left_intercept[lane],
                    pool.right_intercept[lane],
                )
                low, high = covered_cells(
                    segments, segment, server, left_intercept - slack, right_intercept - slack
                )
                if low <= high:
                    state = pool.block_states[block, lane]
                    offer_answer(
                        fronts,
                        segment,
                        Answer(server, state, low, high, left_intercept, right_intercept),
                    )
        block = -1 if newest_only else pool.blocks[block].previous


@inlined
def _current_option(game: CellGame, node: Any) -> int:
    """The index in CellGame.replies of the reply that is being tried, or -1 if all are lost."""
    replies, turn = game.replies[node.load, node.segment], node.replies_lost
    if turn == len(replies) or replies[turn] < 0:
        return -1
    return int(node.first_option if turn == 0 else turn - 1 if turn <= node.first_option else turn)


@inlined
def _note_lost_reply(game: CellGame, stack: BeliefStack, depth: int, nogood: int) -> None:
    """Go on to the next reply. After the last, begin again with a smaller handicap, if any."""
    node = stack.nodes[depth]
    stack.child_nogoods[depth, _current_option(game, node)] = nogood
    node.replies_lost += 1
    if _current_option(game, node) < 0 and node.handicap < len(_HANDICAPS) - 1:
        node.replies_lost, node.handicap = 0, node.handicap + 1


@inlined
def _cover_or_pick_cell(
    game: CellGame, pool: StatePool, stack: BeliefStack, depth: int, reply_has_won: bool
) -> tuple[int, int]:
    """WON, with a new state, if every cell is covered. Otherwise UNFINISHED, with a cell to try.

    If the current reply has just won, the state that it added to the pool is offered first.
    """
    node, fronts, totals = stack.nodes[depth], _fronts(stack, depth), stack.optimistic_totals[depth]
    if reply_has_won:
        server = game.replies[node.load, node.segment, _current_option(game, node)]
        _offer_states(game, pool, stack, depth, server, np.bool_(True))
        if fronts.sizes[node.segment] == fronts.answers.shape[1]:
            return OUT_OF_MEMORY, 0
    segment, cell = hardest_uncovered_cell(game, fronts, node.load, totals)
    if segment >= 0:
        node.segment, node.cell, node.replies_lost, node.handicap = segment, cell, 0, 0
        replies = game.replies[node.load, segment]
        node.first_option, _ = best_reply(game.segments, totals, replies, segment, cell)
        return UNFINISHED, 0
    runs_start = pool.used.runs
    if not append_safest_runs(game.segments, fronts, pool):
        return OUT_OF_MEMORY, 0
    state = add_state(game, pool, node.load, depth, runs_start)
    return WON if state >= 0 else OUT_OF_MEMORY, state


@inlined
def _write_next_belief(game: CellGame, stack: BeliefStack, depth: int) -> bool:
    """Write, at the next depth, the belief after the current reply. False if all are lost."""
    node, after, gains = stack.nodes[depth], game.loads.after, stack.gains[depth + 1]
    option = _current_option(game, node)
    if option < 0:
        return False
    server = game.replies[node.load, node.segment, option]
    next_load = stack.nodes[depth + 1].load = after[node.load, server]
    first, end = game.loads.first[depth + 1], game.loads.first[depth + 2]
    for index in range(end - first):
        gains[index] = -math.inf
    for opt_server in range(after.shape[1]):
        gain = largest_gain(game.segments, node.segment, server, opt_server, node.cell, node.cell)
        for live in range(node.live_count):
            entry = stack.beliefs[depth, live]
            index = after[entry.opt_load, opt_server] - first
            if index >= 0:
                gains[index] = max(gains[index], entry.gain + gain)
    future_gain_lower, share = (
        game.future_gain_lower[game.loads.row[next_load] + first :],
        _HANDICAPS[node.handicap],
    )
    for index in range(end - first):
        if -math.inf < gains[index] < -future_gain_lower[index]:
            gains[index] -= share * (gains[index] + future_gain_lower[index])
    return True


@inlined
def _lose_belief(
    game: CellGame, store: NogoodStore, stack: BeliefStack, depth: int
) -> tuple[int, int]:
    """LOST, with a new nogood, once every reply to the current cell is lost with no handicap."""
    node, gains, children = stack.nodes[depth], stack.gains[depth], stack.child_nogoods[depth]
    lost = LostCell(node.load, depth, gains, node.segment, node.cell, children)
    nogood = learn_nogood(game, store, lost)
    return LOST if nogood != NO_NOGOOD else OUT_OF_MEMORY, nogood
