"""The safety game over free sets and debts, solved on the fly with dominance.

The adversary picks a cell, the algorithm a server, and the adversary then says whether that server
is full. The algorithm must always keep some debt at 0 or below. Lower debts are never worse, so a
safe state can stand in for any with debts at most its own, and a lost one (a nogood) rules out all
with debts at least its own.

A new state is assumed to be safe until one of its cells has no answer. A task is a range of cells
that a state must answer. Every cell of every active state lies in a task, which is either waiting
or is answered and listed with the two next states that it relies on. If one of those is lost, the
task waits again. So when no task is waiting, the active states are a winning strategy.
"""

from typing import Any, NamedTuple

import numpy as np

from adversary.engines.solve.any_capacity.debt_table import (
    Debts,
    DebtTable,
    farthest_stretch,
    fill_next_debts,
    stretch_at,
)
from adversary.engines.solve.any_capacity.dominance_index import (
    DominanceIndex,
    find_newest,
    has_lane,
    insert_vector,
    is_full,
    matching_lanes,
    new_dominance_index,
    set_dominance_query,
)
from solvers.compiled.jit import Ints, Records, inlined, kernel, trailing_zeros
from solvers.compiled.outcomes import LOST, OUT_OF_MEMORY, UNFINISHED, WON


class _Task(NamedTuple):
    state: int
    gap: int
    # The first and last cell.
    low: int
    high: int


# A task in a linked list. Entry 0 is never used, so that 0 can end a list.
_TASK_ENTRY = np.dtype([(name, np.int64) for name in (*_Task._fields, "next_entry")])
_ALLOCATOR = np.dtype(
    [
        ("first_recycled", np.int64),  # the head of the list of entries that can be used again
        ("first_unused", np.int64),
    ]
)


class SafetyGame(NamedTuple):
    # The states that are assumed to be safe are the active ones.
    states: DominanceIndex
    nogoods: DominanceIndex
    # Of _TASK_ENTRY, and one _ALLOCATOR record.
    tasks: Records
    allocator: Any
    # The heads of the lists: waiting tasks by the size of their free set, and answered tasks by
    # the state that they rely on.
    waiting: Ints
    relying_on: Ints
    # Scratch: the next debts if the server keeps room and if it fills, and the next nogood.
    debts_with_room: Debts
    debts_when_full: Debts
    new_nogood: Debts


def new_safety_game(table: DebtTable, most_bytes: int) -> SafetyGame:
    """A game with no states. Pages that are never written take no memory."""
    states = new_dominance_index(table.least_debts, table.given_up, most_bytes // 2)
    game = SafetyGame(
        states=states,
        nogoods=new_dominance_index(table.least_debts, table.given_up, most_bytes // 6),
        tasks=np.empty(most_bytes // 3 // _TASK_ENTRY.itemsize, _TASK_ENTRY),
        allocator=np.zeros(1, _ALLOCATOR)[0],
        waiting=np.zeros(table.free_counts.max() + 1, dtype=np.int64),
        relying_on=np.zeros(len(states.debts), dtype=np.int64),
        debts_with_room=np.zeros_like(table.least_debts[0]),
        debts_when_full=np.zeros_like(table.least_debts[0]),
        new_nogood=np.zeros_like(table.least_debts[0]),
    )
    game.allocator["first_unused"] = 1
    return game


@kernel
def solve_safety_game(table: DebtTable, game: SafetyGame, start: int, budget: int) -> int:
    """Do up to `budget` tasks, those of the smallest free sets first, and give the outcome.

    WON means that the state `start` is safe. After UNFINISHED, another call goes on.
    """
    blocks = game.states.blocks
    for _ in range(budget):
        size = 0
        while size < len(game.waiting) and not game.waiting[size]:
            size += 1
        if not has_lane(blocks[start >> 6].active, start):
            return LOST
        if size == len(game.waiting):
            return WON
        # One task adds at most a state or a nogood, and fewer tasks than this.
        entries_needed = game.allocator.first_unused + 2 * len(game.waiting) + 4
        if entries_needed > len(game.tasks) or is_full(game.states) or is_full(game.nogoods):
            return OUT_OF_MEMORY
        task = _pop_waiting(game, size)
        is_active = has_lane(blocks[task.state >> 6].active, task.state)
        if is_active and not _answer_with_known_states(table, game, task):
            _add_next_state_or_lose(table, game, task)
    return UNFINISHED


@kernel
def add_assumed_state(table: DebtTable, game: SafetyGame, free: int, debts: Debts) -> int:
    """Add a state, with a waiting task for each gap, and give its number."""
    state = insert_vector(game.states, free, debts)
    for gap in range(table.replies.shape[1] if free else 0):
        task = _Task(state, gap, 0, table.cells_per_gap - 1)
        _push(game, game.waiting, table.free_counts[free], task)
    return state


@inlined
def _push(game: SafetyGame, heads: Ints, which: int, task: _Task) -> None:
    """Put a task at the front of the list that begins at heads[which]."""
    number = game.allocator.first_recycled
    if number:
        game.allocator.first_recycled = game.tasks[number].next_entry
    else:
        number = game.allocator.first_unused
        assert number < len(game.tasks)
        game.allocator.first_unused += 1
    entry = game.tasks[number]
    entry.state, entry.gap, entry.low, entry.high = task
    entry.next_entry, heads[which] = heads[which], number


@inlined
def _pop_waiting(game: SafetyGame, size: int) -> _Task:
    """Take the first task off a waiting list, which must not be empty, and recycle its entry."""
    number = game.waiting[size]
    entry = game.tasks[number]
    game.waiting[size], entry.next_entry = entry.next_entry, game.allocator.first_recycled
    game.allocator.first_recycled = number
    return _Task(entry.state, entry.gap, entry.low, entry.high)


@inlined
def _answer_with_known_states(table: DebtTable, game: SafetyGame, task: _Task) -> bool:
    """Answer the task's middle cell with two active next states, if there are such."""
    states, cell = game.states, (task.low + task.high) >> 1
    debts, free = states.debts[task.state], states.blocks[task.state >> 6].free
    for server in table.replies[free, task.gap]:
        if server < 0:
            continue
        stretch, smaller = stretch_at(table, task.gap, server, cell), free & ~(1 << server)
        only, with_room, when_full = (stretch, stretch), -1, -1
        if fill_next_debts(table, debts, only, smaller, game.debts_when_full):
            when_full = find_newest(states, smaller, game.debts_when_full, True)
        if when_full >= 0 and fill_next_debts(table, debts, only, free, game.debts_with_room):
            with_room = find_newest(states, free, game.debts_with_room, True)
        if with_room >= 0:
            _split_task(table, game, task, server, stretch, (with_room, when_full))
            return True
    return False


@inlined
def _split_task(
    table: DebtTable,
    game: SafetyGame,
    task: _Task,
    server: int,
    stretch: int,
    next_states: tuple[int, int],
) -> None:
    """List as answered the cells around `stretch` that the next states cover. The rest wait."""
    state, gap, low, high = task
    debts, size = game.states.debts, table.free_counts[game.states.blocks[state >> 6].free]
    first = leftmost = stretch_at(table, gap, server, low)
    last = stretch_at(table, gap, server, high)
    for next_state in next_states:
        first = farthest_stretch(table, debts[state], debts[next_state], stretch, first)
        last = farthest_stretch(table, debts[state], debts[next_state], stretch, last)
    first_cell = low if first == leftmost else table.last_cells[first - 1] + 1
    last_cell = min(table.last_cells[last], high)
    for next_state in next_states:
        _push(game, game.relying_on, next_state, _Task(state, gap, first_cell, last_cell))
    if first_cell > low:
        _push(game, game.waiting, size, _Task(state, gap, low, first_cell - 1))
    if last_cell < high:
        _push(game, game.waiting, size, _Task(state, gap, last_cell + 1, high))


@inlined
def _add_next_state_or_lose(table: DebtTable, game: SafetyGame, task: _Task) -> None:
    """Add a next state that the task's middle cell lacks, or a nogood if every reply is lost."""
    state, gap, low, high = task
    free, cell = game.states.blocks[state >> 6].free, (low + high) >> 1
    server = _most_promising_reply(table, game, state, gap, cell)
    if server < 0:
        _add_nogood(table, game, free)
        return
    # One state that also serves the cells around saves making a state for each.
    radius = high - low + 1
    while True:
        first = stretch_at(table, gap, server, max(low, cell - radius))
        last = stretch_at(table, gap, server, min(high, cell + radius))
        if not _reply_is_lost(table, game, state, server, (first, last)):
            break
        radius >>= 1
    _push(game, game.waiting, table.free_counts[free], task)
    smaller = free & ~(1 << server)
    if find_newest(game.states, smaller, game.debts_when_full, True) < 0:
        add_assumed_state(table, game, smaller, game.debts_when_full)
    else:
        add_assumed_state(table, game, free, game.debts_with_room)


@inlined
def _most_promising_reply(
    table: DebtTable, game: SafetyGame, state: int, gap: int, cell: int
) -> int:
    """Of the replies not known to lose, that with the least sum of debts after it.

    If there is none, the result is -1, and game.new_nogood holds the debts that suffice to lose.
    """
    free, best, least_sum = game.states.blocks[state >> 6].free, -1, 2**62
    for price_vector in range(len(game.new_nogood)):
        game.new_nogood[price_vector] = table.least_debts[free, price_vector]
    for server in table.replies[free, gap]:
        if server < 0:
            continue
        stretch = stretch_at(table, gap, server, cell)
        if not _reply_is_lost(table, game, state, server, (stretch, stretch)):
            debt_sum = 0
            for debt in game.debts_with_room:
                debt_sum += debt
            if debt_sum < least_sum:
                best, least_sum = server, debt_sum
    return best


@kernel
def _reply_is_lost(
    table: DebtTable, game: SafetyGame, state: int, server: int, stretches: tuple[int, int]
) -> bool:
    """Whether one of the two next states, for all these stretches at once, is known to lose.

    If not, game.debts_with_room and game.debts_when_full hold them. If so, and there is only one
    stretch, game.new_nogood is raised to the debts with which this reply still loses.
    """
    debts, free = game.states.debts[state], game.states.blocks[state >> 6].free
    for fills in range(2):
        next_free, nogood = free & ~(fills << server), -1
        next_debts = game.debts_when_full if fills else game.debts_with_room
        if fill_next_debts(table, debts, stretches, next_free, next_debts):
            nogood = find_newest(game.nogoods, next_free, next_debts, False)
            if nogood < 0:
                continue
        first, last = stretches
        for price_vector in range(len(debts) if first == last else 0):
            losing = (
                game.nogoods.debts[nogood, price_vector] if nogood >= 0 else table.stored_zero + 1
            )
            if losing > table.least_debts[next_free, price_vector]:
                before = min(losing - table.added[first, price_vector], table.given_up)
                game.new_nogood[price_vector] = max(game.new_nogood[price_vector], before)
        return True
    return False


@inlined
def _add_nogood(table: DebtTable, game: SafetyGame, free: int) -> None:
    """Store game.new_nogood, and make every state with at least its debts inactive."""
    states = game.states
    insert_vector(game.nogoods, free, game.new_nogood)
    query_length = set_dominance_query(states, free, game.new_nogood, True)
    block = states.newest_block[free]
    while block >= 0:
        lanes = matching_lanes(states, block, query_length, True)
        states.blocks[block].active &= ~lanes
        while lanes:
            _reopen_tasks(table, game, 64 * block + trailing_zeros(lanes))
            lanes &= lanes - 1
        block = states.blocks[block].previous


@inlined
def _reopen_tasks(table: DebtTable, game: SafetyGame, lost_state: int) -> None:
    """Move the tasks that relied on a lost state to the waiting lists."""
    number = game.relying_on[lost_state]
    while number:
        entry = game.tasks[number]
        size = table.free_counts[game.states.blocks[entry.state >> 6].free]
        entry.next_entry, game.waiting[size], number = game.waiting[size], number, entry.next_entry
