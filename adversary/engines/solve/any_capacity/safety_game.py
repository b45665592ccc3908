"""The safety game, compiled. A new state is taken to win until some cell has no answer.

A task is a range of cells that a state must answer. Once answered, it is filed with the next
states that it relies on, and it comes back if one of them is lost.
"""

from typing import NamedTuple

import numpy as np

from adversary.engines.solve.any_capacity import dominance_index as shelf
from adversary.engines.solve.any_capacity.debt_table import Levels, Tariff
from adversary.engines.solve.any_capacity.dominance_index import FREE, IN_USE, Shelves, find, has
from solvers.compiled.jit import Ints, inlined, kernel, trailing_zeros
from solvers.compiled.outcomes import LOST, OUT_OF_MEMORY, UNFINISHED, WON

# Columns of Game.tasks. Task 0 ends every list.
_STATE, _GAP, _LOW, _HIGH, _LINK = range(5)
_SPARE, _USED = range(2)


class Game(NamedTuple):
    states: Shelves
    # The least levels that are known to lose.
    losses: Shelves
    tasks: Ints
    # The heads of lists of tasks: by the size of the free set, and by the state relied on.
    waiting: Ints
    relying: Ints
    counters: Ints
    # Scratch: the next levels with room and when full, and the reason for a loss.
    levels: np.ndarray


def new_game(tariff: Tariff, most_bytes: int) -> Game:
    """Pages that are never written take no memory."""
    states = shelf.new_shelves(tariff, most_bytes // 2)
    return Game(
        states,
        shelf.new_shelves(tariff, most_bytes // 6),
        np.zeros((most_bytes // 3 // 40, 5), dtype=np.int64),
        np.zeros(tariff.sizes.max() + 1, dtype=np.int64),
        np.zeros(len(states.levels), dtype=np.int64),
        np.array([0, 1]),
        np.zeros((3, tariff.floor.shape[1]), dtype=np.int16),
    )


@inlined
def stretch_at(tariff: Tariff, gap: int, j: int, cell: int) -> int:
    group = gap * (tariff.replies.shape[1] + 1) + j
    low, high = tariff.first[group], tariff.first[group + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (low, middle) if tariff.ends[middle] >= cell else (middle + 1, high)
    return int(low)


@inlined
def advance(tariff: Tariff, levels: Levels, first: int, last: int, free: int, into: Levels) -> bool:
    """The next levels after any of these stretches. False if they are hopeless."""
    least = tariff.top
    for price in range(len(levels)):
        # What a cell adds is convex along a gap, so the ends decide.
        level = levels[price] + max(tariff.added[first, price], tariff.added[last, price])
        level = tariff.top if levels[price] == tariff.top else min(level, tariff.top)
        into[price] = level = max(level, tariff.floor[free, price])
        least = min(least, level)
    return bool(least <= tariff.zero)


@inlined
def reach(tariff: Tariff, levels: Levels, following: Levels, stretch: int, limit: int) -> int:
    """The last stretch, on the way to `limit`, that the next state still covers."""
    while stretch != limit:
        middle, exceeds = (stretch + limit + int(limit > stretch)) >> 1, False
        for price in range(len(levels)):
            level = levels[price] + tariff.added[middle, price]
            exceeds |= (level > following[price]) & (following[price] < tariff.top)
        if exceeds:
            limit = middle + (-1 if limit > stretch else 1)
        else:
            stretch = middle
    return stretch


@inlined
def _file(game: Game, heads: Ints, at: int, state: int, gap: int, low: int, high: int) -> None:
    number = game.counters[_SPARE]
    if number:
        game.counters[_SPARE] = game.tasks[number, _LINK]
    else:
        number, game.counters[_USED] = game.counters[_USED], game.counters[_USED] + 1
    task = game.tasks[number]
    task[_STATE], task[_GAP], task[_LOW], task[_HIGH] = state, gap, low, high
    task[_LINK], heads[at] = heads[at], number


@kernel
def new_state(tariff: Tariff, game: Game, free: int, levels: Levels) -> int:
    state = shelf.shelve(tariff, game.states, free, levels)
    for gap in range(tariff.replies.shape[1] if free else 0):
        _file(game, game.waiting, tariff.sizes[free], state, gap, 0, tariff.fineness - 1)
    return state


@inlined
def _lose(tariff: Tariff, game: Game, free: int, reason: Levels) -> None:
    """Every state at or above the reason is lost, and the tasks that relied on one come back."""
    states = game.states
    shelf.shelve(tariff, game.losses, free, reason)
    count, block = shelf.pose(tariff, states, free, reason, True), states.newest[free]
    while block >= 0:
        lanes = shelf.matches(states, block, count, True)
        states.blocks[block, IN_USE] &= ~lanes
        while lanes:
            number, lanes = game.relying[64 * block + trailing_zeros(lanes)], lanes & (lanes - 1)
            while number:
                task = game.tasks[number]
                size = tariff.sizes[states.blocks[task[_STATE] >> 6, FREE]]
                task[_LINK], game.waiting[size], number = game.waiting[size], number, task[_LINK]
        block = states.blocks[block, shelf.PREVIOUS]


@kernel
def _is_lost(tariff: Tariff, game: Game, state: int, j: int, first: int, last: int) -> bool:
    """Whether this reply to these stretches is known to lose. If so, add why to the reason."""
    levels, free = game.states.levels[state], game.states.blocks[state >> 6, FREE]
    for side in range(2):
        left, into, loss = free & ~(side << j), game.levels[side], -1
        if advance(tariff, levels, first, last, left, into):
            loss = find(tariff, game.losses, left, into, False)
            if loss < 0:
                continue
        for price in range(len(levels) if first == last else 0):
            needed = game.losses.levels[loss, price] if loss >= 0 else tariff.zero + 1
            if needed > tariff.floor[left, price]:
                needed = min(needed - tariff.added[first, price], tariff.top)
                game.levels[2, price] = max(game.levels[2, price], needed)
        return True
    return False


@inlined
def _answer(tariff: Tariff, game: Game, state: int, gap: int, low: int, high: int) -> bool:
    """Answer the middle cell and those around it with states that are there already."""
    states, cell = game.states, (low + high) >> 1
    levels, free = states.levels[state], states.blocks[state >> 6, FREE]
    for j in tariff.replies[free, gap]:
        if j < 0:
            continue
        stretch, with_room, when_full = stretch_at(tariff, gap, j, cell), -1, -1
        if advance(tariff, levels, stretch, stretch, free & ~(1 << j), game.levels[1]):
            when_full = find(tariff, states, free & ~(1 << j), game.levels[1], True)
        if when_full >= 0 and advance(tariff, levels, stretch, stretch, free, game.levels[0]):
            with_room = find(tariff, states, free, game.levels[0], True)
        if with_room < 0:
            continue
        first = start = stretch_at(tariff, gap, j, low)
        last = stretch_at(tariff, gap, j, high)
        for following in (with_room, when_full):
            first = reach(tariff, levels, states.levels[following], stretch, first)
            last = reach(tariff, levels, states.levels[following], stretch, last)
        since, until = low if first == start else tariff.ends[first - 1] + 1, tariff.ends[last]
        for following in (with_room, when_full):
            _file(game, game.relying, following, state, gap, since, min(until, high))
        if since > low:
            _file(game, game.waiting, tariff.sizes[free], state, gap, low, since - 1)
        if until < high:
            _file(game, game.waiting, tariff.sizes[free], state, gap, until + 1, high)
        return True
    return False


@inlined
def _extend(tariff: Tariff, game: Game, state: int, gap: int, low: int, high: int) -> None:
    """Make a state for the middle cell's better-looking reply, or lose if it has none."""
    states, cell, chosen, least = game.states, (low + high) >> 1, -1, 2**62
    free = states.blocks[state >> 6, FREE]
    for price in range(game.levels.shape[1]):
        game.levels[2, price] = tariff.floor[free, price]
    for j in tariff.replies[free, gap]:
        stretch = stretch_at(tariff, gap, max(j, 0), cell)
        if j >= 0 and not _is_lost(tariff, game, state, j, stretch, stretch):
            total = 0
            for level in game.levels[0]:
                total += level
            if total < least:
                chosen, least = j, total
    if chosen < 0:
        _lose(tariff, game, free, game.levels[2])
        return
    # A state that serves the cells around too saves making one for each.
    radius = high - low + 1
    while True:
        first = stretch_at(tariff, gap, chosen, max(low, cell - radius))
        last = stretch_at(tariff, gap, chosen, min(high, cell + radius))
        if not _is_lost(tariff, game, state, chosen, first, last):
            break
        radius >>= 1
    _file(game, game.waiting, tariff.sizes[free], state, gap, low, high)
    # The smaller free set comes first.
    if find(tariff, states, free & ~(1 << chosen), game.levels[1], True) < 0:
        new_state(tariff, game, free & ~(1 << chosen), game.levels[1])
    else:
        new_state(tariff, game, free, game.levels[0])


@kernel
def play(tariff: Tariff, game: Game, start: int, budget: int) -> int:
    """Do up to `budget` tasks. After UNFINISHED, another call goes on."""
    for _ in range(budget):
        size = 0
        while size < len(game.waiting) and not game.waiting[size]:
            size += 1
        if not has(game.states, IN_USE, start):
            return LOST
        if size == len(game.waiting):
            return WON
        crowded = game.counters[_USED] + 2 * len(game.waiting) + 4 > len(game.tasks)
        if crowded or shelf.is_full(game.states) or shelf.is_full(game.losses):
            return OUT_OF_MEMORY
        number = game.waiting[size]
        task = game.tasks[number]
        state, gap, low, high = task[_STATE], task[_GAP], task[_LOW], task[_HIGH]
        game.waiting[size], task[_LINK] = task[_LINK], game.counters[_SPARE]
        game.counters[_SPARE] = number
        if has(game.states, IN_USE, state) and not _answer(tariff, game, state, gap, low, high):
            _extend(tariff, game, state, gap, low, high)
    return UNFINISHED
