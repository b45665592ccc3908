"""Can the adversary force ALG > c * OPT on a grid? Null-window alpha-beta search, compiled.

A position is the algorithm's load, what it has paid, and the work function: the optimum's least
cost for each load that it could have. Only the live loads are kept, which are those from which
ALG > c * OPT is still possible. The recursion is an explicit stack, so that the search can pause.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.game.deterministic.value_bounds import Grid, ValueBounds
from solvers.compiled.jit import Floats, Ints, Records, inlined, kernel

# A position's result is the number of a point that wins, or else one of these.
NO_WINNING_REQUEST, BUDGET_SPENT, _UNDECIDED = -1, -2, -3
# A win must be clear of rounding by this much.
_MARGIN = 1e-11

_TABLE_ENTRY = np.dtype(
    [
        ("key", np.int64),  # 0 if the entry is empty
        ("wins_from", np.float64),  # the adversary wins if the algorithm has paid at least this
        ("loses_up_to", np.float64),  # and loses if it has paid at most this
        ("request", np.int64),  # the point that wins
    ]
)
_POSITION = np.dtype(
    [
        ("load", np.int64),
        ("paid", np.float64),
        ("key", np.int64),  # in the transposition table
        ("live_count", np.int64),  # entries of Stack.live_loads and Stack.opt_costs
        ("move_count", np.int64),  # entries of Stack.moves
        ("moves_refuted", np.int64),  # also the index of the move that is being tried
        ("replies_beaten", np.int64),  # of the replies to that move
    ]
)


class TranspositionTable(NamedTuple):
    """Positions that are decided, by Zobrist hashing of the load and the multiset of requests.

    Those two fix the work function, so only the amount paid differs within an entry. A collision
    cannot give a wrong bound, since each tree's ratio is worked out again exactly.
    """

    # Of _TABLE_ENTRY. The length is a power of 2.
    entries: Records
    # Random numbers. A position's key is their sum over its requests and replies.
    point_keys: Ints
    server_keys: Ints


class Stack(NamedTuple):
    """The line of play that is being searched. The first index is the depth, except in scratch."""

    # Of _POSITION.
    positions: Records
    # The work function: the optimum's live loads, and its least cost for each.
    live_loads: Ints
    opt_costs: Floats
    # The points still worth requesting, best first, and an upper bound on the value of each.
    moves: Ints
    move_bounds: Floats
    # first_reply[depth, point]: the index in Grid.replies of the reply to try first.
    first_reply: Ints
    # Scratch: an upper bound by [server, optimum's server], and each load's index in live_loads.
    reply_bounds: Floats
    live_index: Ints


class Search(NamedTuple):
    grid: Grid
    bounds: ValueBounds
    table: TranspositionTable
    stack: Stack


def new_search(grid: Grid, bounds: ValueBounds, table_size: int) -> Search:
    """A search with the empty position at depth 0. `table_size` must be a power of 2."""
    depths, widest = len(grid.loads.first) - 1, int(np.diff(grid.loads.first).max())
    points, k = grid.distances.shape
    keys = np.random.default_rng(0).integers(2**62, size=points + k)
    entries = np.zeros(table_size, _TABLE_ENTRY)
    stack = Stack(
        positions=np.zeros(depths, _POSITION),
        live_loads=np.zeros((depths, widest), dtype=np.int64),
        opt_costs=np.zeros((depths, widest)),
        moves=np.zeros((depths, points), dtype=np.int64),
        move_bounds=np.zeros((depths, points)),
        first_reply=np.zeros((depths, points), dtype=np.int64),
        reply_bounds=np.zeros((k, k)),
        live_index=np.zeros(len(grid.loads.after), dtype=np.int64),
    )
    stack.positions["key"][0] = stack.positions["live_count"][0] = 1
    return Search(grid, bounds, TranspositionTable(entries, keys[:points], keys[points:]), stack)


@kernel
def winning_request(search: Search, root: int, budget: int, resume_depth: Ints) -> int:
    """The result of the position at depth `root`, or BUDGET_SPENT after `budget` positions.

    resume_depth[0] is the depth of the next position to enter. Set it to `root` at first; after
    BUDGET_SPENT, another call goes on from there. At each depth above it, the moves before the
    current one are refuted, and the adversary wins after each reply before the current one.
    """
    depth = resume_depth[0]
    for _ in range(budget):
        result = _known_result(search, depth)
        if result == _UNDECIDED:
            _list_moves(search, depth)
        while True:
            if result != _UNDECIDED:
                if depth == root:
                    return result
                depth -= 1
                _count_result(search.stack, depth, result)
            result = _descend_or_decide(search, depth)
            if result == _UNDECIDED:
                depth += 1
                break
    resume_depth[0] = depth
    return BUDGET_SPENT


@inlined
def _known_result(search: Search, depth: int) -> int:
    """The result if the lower bound or the transposition table gives it, and else _UNDECIDED."""
    grid, bounds, table, stack = search
    position = stack.positions[depth]
    row = grid.loads.row[position.load]
    best, request = _MARGIN, _UNDECIDED
    for index in range(position.live_count):
        pair = row + stack.live_loads[depth, index]
        value = position.paid + bounds.informed[pair] - grid.c * stack.opt_costs[depth, index]
        if value > best:
            best, request = value, bounds.informed_request[pair]
    if request != _UNDECIDED:
        return request
    if depth == len(stack.positions) - 1:
        return NO_WINNING_REQUEST
    entry = table.entries[position.key & (len(table.entries) - 1)]
    if entry.key == position.key:
        if position.paid >= entry.wins_from - _MARGIN / 100:
            return int(entry.request)
        if position.paid <= entry.loses_up_to + _MARGIN / 100:
            return NO_WINNING_REQUEST
    return _UNDECIDED


@inlined
def _store_result(table: TranspositionTable, position: Any, result: int) -> None:
    """Put a decided position in the table, in place of any other that has its entry."""
    entry = table.entries[position.key & (len(table.entries) - 1)]
    if entry.key != position.key:
        entry.key, entry.wins_from, entry.loses_up_to = position.key, math.inf, -math.inf
    if result == NO_WINNING_REQUEST:
        entry.loses_up_to = position.paid
    else:
        entry.wins_from, entry.request = position.paid, result


@inlined
def _count_result(stack: Stack, depth: int, child_result: int) -> None:
    """Go on to the next reply if the adversary won after this one, and else to the next move."""
    position = stack.positions[depth]
    if child_result == NO_WINNING_REQUEST:
        position.moves_refuted += 1
        position.replies_beaten = 0
    else:
        position.replies_beaten += 1


@inlined
def _descend_or_decide(search: Search, depth: int) -> int:
    """Write the next child to search and give _UNDECIDED, or store and give the result."""
    position, result = search.stack.positions[depth], NO_WINNING_REQUEST
    if position.moves_refuted < position.move_count:
        result = search.stack.moves[depth, position.moves_refuted]
        server = _next_reply(search.grid, search.stack, depth, result)
        if server >= 0:
            descend(search, depth, result, server)
            return _UNDECIDED
    _store_result(search.table, position, result)
    return result


@inlined
def _next_reply(grid: Grid, stack: Stack, depth: int, point: int) -> int:
    """The server to try next, or -1 after the last. The likeliest refutation comes first."""
    position, first = stack.positions[depth], stack.first_reply[depth, point]
    turn = position.replies_beaten
    if turn == grid.replies.shape[2]:
        return -1
    option = first if turn == 0 else turn - (turn <= first)
    return int(grid.replies[position.load, point, option])


@inlined
def _fill_reply_bounds(search: Search, depth: int) -> None:
    """Bound the final payoff for each pair of the algorithm's and the optimum's next servers.

    stack.reply_bounds leaves out what the algorithm has paid, and both costs of the next request.
    """
    grid, bounds, _, stack = search
    position, after = stack.positions[depth], grid.loads.after
    for server in range(after.shape[1]):
        if after[position.load, server] < 0:
            continue
        row = grid.loads.row[after[position.load, server]]
        for opt_server in range(after.shape[1]):
            best = -math.inf
            for index in range(position.live_count):
                opt_after = after[stack.live_loads[depth, index], opt_server]
                if opt_after >= 0:
                    cost = grid.c * stack.opt_costs[depth, index]
                    best = max(best, bounds.memoryless[row + opt_after] - cost)
            stack.reply_bounds[server, opt_server] = best


@inlined
def _list_moves(search: Search, depth: int) -> None:
    """Fill stack.moves with the points whose upper bound is a win after every reply, best first."""
    grid, stack = search.grid, search.stack
    position = stack.positions[depth]
    _fill_reply_bounds(search, depth)
    count = 0
    for point in range(len(grid.distances)):
        least = math.inf
        for option, server in enumerate(grid.replies[position.load, point]):
            if server < 0:
                break
            bound = -math.inf
            for opt_server in range(grid.distances.shape[1]):
                cost = grid.c * grid.distances[point, opt_server]
                bound = max(bound, stack.reply_bounds[server, opt_server] - cost)
            bound += grid.distances[point, server]
            if bound < least:
                least, stack.first_reply[depth, point] = bound, option
        if position.paid + least > _MARGIN:
            assert count < stack.moves.shape[1]
            index, count = count, count + 1
            while index > 0 and stack.move_bounds[depth, index - 1] < least:
                stack.move_bounds[depth, index] = stack.move_bounds[depth, index - 1]
                stack.moves[depth, index] = stack.moves[depth, index - 1]
                index -= 1
            stack.move_bounds[depth, index], stack.moves[depth, index] = least, point
    position.move_count, position.moves_refuted, position.replies_beaten = count, 0, 0


@kernel
def descend(search: Search, depth: int, point: int, server: int) -> None:
    """Write, at the next depth, the position after a request at `point` goes to `server`.

    Each live load is listed once. stack.live_index is never cleared: an entry counts only if it
    points into the list so far, at that same load.
    """
    grid, bounds, table, stack = search
    parent, child = stack.positions[depth], stack.positions[depth + 1]
    child.load = grid.loads.after[parent.load, server]
    child.key = parent.key + table.point_keys[point] + table.server_keys[server]
    child.paid = paid = parent.paid + grid.distances[point, server]
    row, count = grid.loads.row[child.load], 0
    for earlier in range(parent.live_count):
        for opt_server in range(grid.distances.shape[1]):
            opt_load = grid.loads.after[stack.live_loads[depth, earlier], opt_server]
            cost = stack.opt_costs[depth, earlier] + grid.distances[point, opt_server]
            if opt_load < 0 or paid + bounds.any_reply[row + opt_load] <= grid.c * cost:
                continue
            index = stack.live_index[opt_load]
            if index < count and stack.live_loads[depth + 1, index] == opt_load:
                stack.opt_costs[depth + 1, index] = min(stack.opt_costs[depth + 1, index], cost)
            else:
                assert count < stack.live_loads.shape[1]
                stack.live_index[opt_load], stack.live_loads[depth + 1, count] = count, opt_load
                stack.opt_costs[depth + 1, count] = cost
                count += 1
    child.live_count = count
