"""Can the adversary force ALG > c * OPT on a grid? A null-window search, compiled.

A position is the algorithm's load, what it has paid, and the optimum's least cost for each load
that could still matter. Positions with the same load and multiset of requests share a table row.
"""

import math
from typing import NamedTuple

from adversary.engines.game.deterministic.value_bounds import ANY_REPLY, MEMORYLESS, TOLD, Grid
from solvers.compiled.jit import Floats, Ints, inlined, kernel

LOST, UNFINISHED, _OPEN = -1, -2, -3
_MARGIN = 1e-11
# Columns of Stack.marks.
LOAD, KEY, COUNT, _MOVES, _MOVE, _REPLY = range(6)
# Columns of Table.paid.
_WINS_FROM, _LOSES_UP_TO = range(2)


class Table(NamedTuple):
    """Positions already decided. A collision can only cost strength: results are checked."""

    keys: Ints
    paid: Floats
    requests: Ints
    # Random numbers whose sums are the keys.
    point_keys: Ints
    server_keys: Ints


class Stack(NamedTuple):
    """One row for each depth."""

    marks: Ints
    paid: Floats
    used: Ints
    costs: Floats
    moves: Ints
    hopes: Floats
    # The reply to try first, for each point.
    first_reply: Ints
    # Scratch: the best hope by reply and the optimum's server, and a place for each load.
    hope_by: Floats
    place: Ints


@inlined
def _verdict(grid: Grid, table: Table, stack: Stack, depth: int, c: float) -> int:
    """A winning request or LOST if that is known without searching, and else _OPEN."""
    base, paid = grid.row[stack.marks[depth, LOAD]], stack.paid[depth]
    best, request = _MARGIN, _OPEN
    for at in range(stack.marks[depth, COUNT]):
        pair = base + stack.used[depth, at]
        margin = paid + grid.values[TOLD, pair] - c * stack.costs[depth, at]
        if margin > best:
            best, request = margin, grid.told_request[pair]
    if request != _OPEN:
        return request
    if depth == len(grid.first) - 2:
        return LOST
    key = stack.marks[depth, KEY]
    row = key & (len(table.keys) - 1)
    if table.keys[row] == key:
        if paid >= table.paid[row, _WINS_FROM] - _MARGIN / 100:
            return int(table.requests[row])
        if paid <= table.paid[row, _LOSES_UP_TO] + _MARGIN / 100:
            return LOST
    return _OPEN


@inlined
def _remember(table: Table, stack: Stack, depth: int, request: int) -> None:
    key = stack.marks[depth, KEY]
    row = key & (len(table.keys) - 1)
    if table.keys[row] != key:
        table.keys[row] = key
        table.paid[row, _WINS_FROM], table.paid[row, _LOSES_UP_TO] = math.inf, -math.inf
    if request == LOST:
        table.paid[row, _LOSES_UP_TO] = stack.paid[depth]
    else:
        table.paid[row, _WINS_FROM], table.requests[row] = stack.paid[depth], request


@inlined
def _list_moves(grid: Grid, stack: Stack, depth: int, c: float) -> None:
    """The requests that leave hope after every reply, the most hopeful first."""
    load, k = stack.marks[depth, LOAD], grid.after.shape[1]
    for j in range(k):
        if grid.after[load, j] < 0:
            continue
        base = grid.row[grid.after[load, j]]
        for t in range(k):
            best = -math.inf
            for at in range(stack.marks[depth, COUNT]):
                used = grid.after[stack.used[depth, at], t]
                if used >= 0:
                    best = max(
                        best, grid.values[MEMORYLESS, base + used] - c * stack.costs[depth, at]
                    )
            stack.hope_by[j, t] = best
    count = 0
    for point in range(len(grid.distances)):
        least = math.inf
        for option, j in enumerate(grid.replies[load, point]):
            if j < 0:
                break
            hope = -math.inf
            for t in range(k):
                hope = max(hope, stack.hope_by[j, t] - c * grid.distances[point, t])
            if hope + grid.distances[point, j] < least:
                least, stack.first_reply[depth, point] = hope + grid.distances[point, j], option
        if stack.paid[depth] + least > _MARGIN:
            at, count = count, count + 1
            while at > 0 and stack.hopes[depth, at - 1] < least:
                stack.hopes[depth, at] = stack.hopes[depth, at - 1]
                stack.moves[depth, at] = stack.moves[depth, at - 1]
                at -= 1
            stack.hopes[depth, at], stack.moves[depth, at] = least, point
    stack.marks[depth, _MOVES], stack.marks[depth, _MOVE], stack.marks[depth, _REPLY] = count, 0, 0


@kernel
def descend(
    grid: Grid, table: Table, stack: Stack, depth: int, point: int, j: int, c: float
) -> None:
    """Write the position after a request and its reply at the next depth."""
    load = stack.marks[depth + 1, LOAD] = grid.after[stack.marks[depth, LOAD], j]
    stack.marks[depth + 1, KEY] = (
        stack.marks[depth, KEY] + table.point_keys[point] + table.server_keys[j]
    )
    paid = stack.paid[depth + 1] = stack.paid[depth] + grid.distances[point, j]
    count = 0
    for at in range(stack.marks[depth, COUNT]):
        for t in range(grid.after.shape[1]):
            used, cost = (
                grid.after[stack.used[depth, at], t],
                stack.costs[depth, at] + grid.distances[point, t],
            )
            if used < 0 or paid + grid.values[ANY_REPLY, grid.row[load] + used] <= c * cost:
                continue
            place = stack.place[used]
            if place < count and stack.used[depth + 1, place] == used:
                stack.costs[depth + 1, place] = min(stack.costs[depth + 1, place], cost)
            else:
                stack.place[used], stack.used[depth + 1, count] = count, used
                stack.costs[depth + 1, count] = cost
                count += 1
    stack.marks[depth + 1, COUNT] = count


@inlined
def _next_reply(grid: Grid, stack: Stack, depth: int, point: int) -> int:
    """Replies in order, except that the one most likely to refute goes first. -1 at the end."""
    turn, first = stack.marks[depth, _REPLY], stack.first_reply[depth, point]
    if turn == grid.replies.shape[2]:
        return -1
    option = first if turn == 0 else turn - (turn <= first)
    return int(grid.replies[stack.marks[depth, LOAD], point, option])


@kernel
def winning_request(
    grid: Grid, table: Table, stack: Stack, root: int, c: float, budget: int, resume: Ints
) -> int:
    """A point that wins from depth `root`, LOST, or UNFINISHED once `budget` positions are seen.

    resume[0] is the depth of the position to enter next: `root`, or where the last call stopped.
    """
    depth = resume[0]
    for _ in range(budget):
        outcome = _verdict(grid, table, stack, depth, c)
        if outcome == _OPEN:
            _list_moves(grid, stack, depth, c)
        while True:
            if outcome != _OPEN:
                if depth == root:
                    return outcome
                depth -= 1
                stack.marks[depth, _REPLY] += 1
                if outcome == LOST:
                    stack.marks[depth, _MOVE] += 1
                    stack.marks[depth, _REPLY] = 0
            outcome = LOST
            if stack.marks[depth, _MOVE] < stack.marks[depth, _MOVES]:
                outcome = stack.moves[depth, stack.marks[depth, _MOVE]]
                j = _next_reply(grid, stack, depth, outcome)
                if j >= 0:
                    descend(grid, table, stack, depth, outcome, j, c)
                    depth += 1
                    break
            _remember(table, stack, depth, outcome)
    resume[0] = depth
    return UNFINISHED
