"""From the states that won to few of them. Any state whose debts are nowhere lower can stand in."""

from collections import defaultdict

import numpy as np

from adversary.clock import Clock
from adversary.engines.solve.any_capacity import dominance_index as shelf
from adversary.engines.solve.any_capacity.debt_table import Levels, Tariff
from adversary.engines.solve.any_capacity.dominance_index import FREE, IN_USE, NEEDED, Shelves
from adversary.engines.solve.any_capacity.safety_game import advance, reach, stretch_at
from solvers.compiled.jit import Ints, inlined, kernel, trailing_zeros

# Columns of a run: a stretch of cells with one answer.
_GAP, _LOW, _HIGH, _SERVER, _WITH_ROOM, _WHEN_FULL = range(6)
_MOST_CANDIDATES = 64
# Another round must be worth its time: the last has to have left at most this share.
_WORTH_GOING_ON = 0.99

Runs = dict[int, list[list[int]]]


class Shrinker:
    def __init__(self, tariff: Tariff, states: Shelves, start: int) -> None:
        self._tariff, self._states, self._start = tariff, states, start
        self._blocks = states.blocks[: states.newest[-1]]
        self._runs = np.zeros((len(tariff.ends), 6), dtype=np.int64)
        self._levels = np.zeros(tariff.floor.shape[1], dtype=np.int16)

    def shrunk(self, clock: Clock) -> Runs:
        """The runs of each state that is kept, with the start first."""
        kept = self._needed()
        while not clock.expired:
            before = len(kept)
            # Small free sets first, since what they can bear decides what the others can.
            for state in sorted(kept, key=lambda it: self._blocks[it >> 6, FREE]):
                runs = np.array(kept[state], dtype=np.int64).reshape(-1, 6)
                _raise_debts(self._tariff, self._states, state, runs, self._levels)
            kept = self._needed()
            self._drop_what_can_go(kept, clock)
            kept = self._needed()
            if len(kept) > before * _WORTH_GOING_ON:
                break
        return kept

    def _cover(self, state: int) -> list[list[int]] | None:
        count = _cover(self._tariff, self._states, state, self._runs, self._levels)
        return None if count < 0 else self._runs[:count].tolist()

    def _needed(self) -> Runs:
        self._blocks[:, NEEDED] = 0
        self._blocks[self._start >> 6, NEEDED] = np.int64(1) << (self._start & 63)
        order, kept = [self._start], {self._start: list[list[int]]()}
        for state in order:
            if (runs := self._cover(state)) is None:
                raise RuntimeError("a state that won has a cell without an answer")
            kept[state] = runs
            for following in (it for run in runs for it in run[_WITH_ROOM:]):
                if following not in kept:
                    kept[following] = []
                    order.append(following)
        self._blocks[:, IN_USE] = self._blocks[:, NEEDED]
        return kept

    def _drop_what_can_go(self, kept: Runs, clock: Clock) -> None:
        parents: dict[int, set[int]] = defaultdict(set)

        def note(state: int, runs: list[list[int]]) -> None:
            for following in {it for run in runs for it in run[_WITH_ROOM:]}:
                parents[following].add(state)

        for state, runs in kept.items():
            note(state, runs)
        for state in sorted(set(kept) - {self._start}, key=lambda it: len(parents[it])):
            if clock.expired:
                return
            bit = np.int64(1) << (state & 63)
            self._blocks[state >> 6, IN_USE] ^= bit
            for parent in [it for it in parents[state] if it != state and it in kept]:
                if (others := self._cover(parent)) is None:
                    self._blocks[state >> 6, IN_USE] ^= bit
                    break
                note(parent, others)
            else:
                del kept[state]


@kernel
def _raise_debts(tariff: Tariff, states: Shelves, state: int, runs: Ints, levels: Levels) -> None:
    """To the most that its next states can bear, so that it can stand in for more."""
    for price in range(len(levels)):
        levels[price] = tariff.top
    for run in runs:
        for end in (run[_LOW], run[_HIGH]):
            added = tariff.added[stretch_at(tariff, run[_GAP], run[_SERVER], end)]
            for following in (run[_WITH_ROOM], run[_WHEN_FULL]):
                for price, level in enumerate(states.levels[following]):
                    if level < tariff.top:
                        levels[price] = min(levels[price], level - added[price], tariff.top - 1)
    settled = False
    for price, level in enumerate(states.levels[state]):
        if len(runs) == 0 and level <= tariff.zero and not settled:  # at the end one debt is enough
            levels[price], settled = tariff.zero, True
        states.levels[state, price] = levels[price]
    shelf.index(tariff, states, state)


@inlined
def _best_next(
    tariff: Tariff,
    states: Shelves,
    state: int,
    free: int,
    stretches: tuple[int, int],
    levels: Levels,
) -> tuple[int, int]:
    """A state that is needed anyway, else one that bears most; and the last stretch it covers."""
    own, (stretch, limit) = states.levels[state], stretches
    best, farthest, most, tried = -1, -1, -1, 0
    block = states.newest[free] if advance(tariff, own, stretch, stretch, free, levels) else -1
    count = shelf.pose(tariff, states, free, levels, True)
    while block >= 0:
        lanes = shelf.matches(states, block, count, True)
        while lanes and tried < 2 * _MOST_CANDIDATES:
            other, lanes = 64 * block + trailing_zeros(lanes), lanes & (lanes - 1)
            needed = shelf.has(states, NEEDED, other)
            if needed or tried < _MOST_CANDIDATES:
                tried, last = tried + 1, reach(tariff, own, states.levels[other], stretch, limit)
                merit = (int(needed) << 60) + ((last - stretch) << 32)
                for level in states.levels[other]:
                    merit += level
                if merit > most:
                    best, farthest, most = other, last, merit
        block = states.blocks[block, shelf.PREVIOUS]
    return best, farthest


@kernel
def _cover(tariff: Tariff, states: Shelves, state: int, runs: Ints, levels: Levels) -> int:
    """Choose the runs from left to right and count them. -1 if a cell has no answer."""
    free, count = states.blocks[state >> 6, FREE], 0
    for gap in range(tariff.replies.shape[1] if free else 0):
        cell = 0
        while cell < tariff.fineness:
            run, most = runs[count], -1
            for j in tariff.replies[free, gap]:
                if j < 0:
                    continue
                span = stretch_at(tariff, gap, j, cell), stretch_at(tariff, gap, j, tariff.fineness)
                with_room = when_full = -1
                last, merit = span[1], 0
                for side in range(2):
                    found, end = _best_next(
                        tariff, states, state, free & ~(side << j), span, levels
                    )
                    with_room, when_full, last = when_full, found, min(last, end)
                    if found < 0:
                        break
                    merit += tariff.fineness * shelf.has(states, NEEDED, found)
                if last >= 0 and merit + tariff.ends[last] > most:
                    most = merit + tariff.ends[last]
                    run[_GAP], run[_LOW], run[_HIGH] = gap, cell, tariff.ends[last]
                    run[_SERVER], run[_WITH_ROOM], run[_WHEN_FULL] = j, with_room, when_full
            if most < 0:
                return -1
            for following in (run[_WITH_ROOM], run[_WHEN_FULL]):
                states.blocks[following >> 6, NEEDED] |= 1 << (following & 63)
            count, cell = count + 1, run[_HIGH] + 1
    return count
