"""From the safe states of a game that was won to a small automaton.

A state can stand in for any other with the same free set and debts at most its own. Each round
raises the debts of every state as far as its next states allow, so that it stands in for more,
and then removes each state that its parents can do without.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from adversary.clock import Clock
from adversary.engines.solve.any_capacity.debt_table import (
    Debts,
    DebtTable,
    farthest_stretch,
    fill_next_debts,
    stretch_at,
)
from adversary.engines.solve.any_capacity.dominance_index import (
    DominanceIndex,
    has_lane,
    matching_lanes,
    raise_vector,
    set_dominance_query,
)
from solvers.compiled.jit import Records, inlined, kernel, trailing_zeros

# A next state is the best of this many candidates, and of as many more that are needed anyway.
_MOST_CANDIDATES = 64
# The rounds end with one that keeps more than this share of the states.
_MOST_SHARE_KEPT = 0.99


class PricedRun(NamedTuple):
    """The cells from `low` to `high` of a gap, with their server and its two next states."""

    gap: int
    low: int
    high: int
    server: int
    with_room: int
    when_full: int


_PRICED_RUN = np.dtype([(name, np.int64) for name in PricedRun._fields])
RunsByState = dict[int, list[PricedRun]]


class _Workspace(NamedTuple):
    table: DebtTable
    states: DominanceIndex
    # Scratch: one vector of debts.
    debts: Debts


class StateReduction:
    """It changes `states`: debts rise, and the states that are left out become inactive."""

    def __init__(self, table: DebtTable, states: DominanceIndex, start: int) -> None:
        self._start = start
        self._work = _Workspace(table, states, np.zeros_like(states.debts[0]))
        blocks = states.blocks[: states.used["blocks"]]
        self._free, self._active, self._needed = blocks["free"], blocks["active"], blocks["needed"]
        self._runs = np.zeros(len(table.last_cells), _PRICED_RUN)

    def run(self, clock: Clock) -> RunsByState:
        """The runs of each state that is kept, with the start first."""
        kept = self._keep_reachable()
        while not clock.expired:
            count_before = len(kept)
            # Subsets first, since how far their debts rise decides how far the others' can.
            for state in sorted(kept, key=lambda state: self._free[state >> 6]):
                _raise_debts(self._work, state, np.array(kept[state], _PRICED_RUN))
            self._remove_unneeded(self._keep_reachable(), clock)
            kept = self._keep_reachable()
            if len(kept) > count_before * _MOST_SHARE_KEPT:
                break
        return kept

    def _runs_of(self, state: int) -> list[PricedRun] | None:
        """Runs that lead to active states only, or None if some cell has no such answer."""
        count = _choose_runs(self._work, state, self._runs)
        return None if count < 0 else list(map(PricedRun._make, self._runs[:count].tolist()))

    def _keep_reachable(self) -> RunsByState:
        """Choose runs breadth first from the start, and leave only the states reached active."""
        self._needed[:] = 0
        self._needed[self._start >> 6] = _lane_bit(self._start)
        queue, kept = [self._start], {self._start: list[PricedRun]()}
        for state in queue:
            if (runs := self._runs_of(state)) is None:
                raise RuntimeError("a state that won has a cell without an answer")
            kept[state] = runs
            for next_state in _next_states(runs):
                if next_state not in kept:
                    kept[next_state] = []
                    queue.append(next_state)
        self._active[:] = self._needed
        return kept

    def _remove_unneeded(self, kept: RunsByState, clock: Clock) -> None:
        """Make each state inactive in turn, and undo that if a parent then has no runs."""
        parents: dict[int, set[int]] = defaultdict(set)

        def note_parent(state: int, runs: list[PricedRun]) -> None:
            for next_state in _next_states(runs):
                parents[next_state].add(state)

        for state, runs in kept.items():
            note_parent(state, runs)
        for state in sorted(set(kept) - {self._start}, key=lambda state: len(parents[state])):
            if clock.expired:
                return
            self._active[state >> 6] ^= _lane_bit(state)
            for parent in [other for other in parents[state] if other != state and other in kept]:
                if (new_runs := self._runs_of(parent)) is None:
                    self._active[state >> 6] ^= _lane_bit(state)
                    break
                note_parent(parent, new_runs)
            else:
                del kept[state]


def _lane_bit(state: int) -> np.int64:
    return np.int64(1) << (state & 63)


def _next_states(runs: list[PricedRun]) -> list[int]:
    return [state for run in runs for state in (run.with_room, run.when_full)]


@kernel
def _raise_debts(work: _Workspace, state: int, runs: Records) -> None:
    """Raise a state's debts to the most with which its runs, of _PRICED_RUN, still hold."""
    table, states, most = work
    for price_vector in range(len(most)):
        most[price_vector] = table.given_up
    for run in runs:
        for cell in (run.low, run.high):
            added = table.added[stretch_at(table, run.gap, run.server, cell)]
            for next_state in (run.with_room, run.when_full):
                for price_vector, debt in enumerate(states.debts[next_state]):
                    if debt < table.given_up:
                        most[price_vector] = min(
                            most[price_vector], debt - added[price_vector], table.given_up - 1
                        )
    if len(runs) == 0:  # every server is full, and one debt of 0 is enough
        for price_vector, debt in enumerate(states.debts[state]):
            if debt <= table.stored_zero:
                most[price_vector] = table.stored_zero
                break
    raise_vector(states, state, most)


@kernel
def _choose_runs(work: _Workspace, state: int, runs: Records) -> int:
    """Fill `runs`, of _PRICED_RUN, from left to right and count them. -1 if a cell has no answer.

    Their next states are marked as needed.
    """
    table, blocks, count = work.table, work.states.blocks, 0
    free = blocks[state >> 6].free
    for gap in range(table.replies.shape[1] if free else 0):
        cell = 0
        while cell < table.cells_per_gap:
            assert count < len(runs)  # no two runs end with the same stretch
            run, most = runs[count], -1
            for server in table.replies[free, gap]:
                if server >= 0:
                    merit, new = _longest_run(work, state, gap, cell, server)
                    if merit > most:
                        most = merit
                        run.gap, run.low, run.high, run.server, run.with_room, run.when_full = new
            if most < 0:
                return -1
            for next_state in (run.with_room, run.when_full):
                blocks[next_state >> 6].needed |= 1 << (next_state & 63)
            count, cell = count + 1, run.high + 1
    return count


@inlined
def _longest_run(
    work: _Workspace, state: int, gap: int, cell: int, server: int
) -> tuple[int, PricedRun]:
    """Return (merit, run) for a run from `cell` with this server. The merit is -1 if none exists.

    The merit counts first the next states that are needed anyway, and then the run's length.
    """
    table, blocks = work.table, work.states.blocks
    first = stretch_at(table, gap, server, cell)
    last = limit = stretch_at(table, gap, server, table.cells_per_gap)
    merit, with_room, when_full = 0, -1, -1
    for fills in range(2):
        next_free = blocks[state >> 6].free & ~(fills << server)
        next_state, farthest = _best_next_state(work, state, next_free, first, limit)
        if next_state < 0:
            return -1, PricedRun(gap, cell, cell, server, with_room, when_full)
        with_room, when_full = (with_room, next_state) if fills else (next_state, when_full)
        last = min(last, farthest)
        merit += table.cells_per_gap * has_lane(blocks[next_state >> 6].needed, next_state)
    high = table.last_cells[last]
    return merit + high, PricedRun(gap, cell, high, server, with_room, when_full)


@inlined
def _best_next_state(
    work: _Workspace, state: int, next_free: int, stretch: int, limit: int
) -> tuple[int, int]:
    """An active state to go to after `stretch`, or -1; and how far towards `limit` it serves.

    Best is one that is needed anyway, then one that serves farthest, then the largest debts.
    """
    table, states, next_debts = work
    debts = states.debts[state]
    if not fill_next_debts(table, debts, (stretch, stretch), next_free, next_debts):
        return -1, -1
    best, best_farthest, most, tried = -1, -1, -1, 0
    query_length = set_dominance_query(states, next_free, next_debts, True)
    block = states.newest_block[next_free]
    while block >= 0:
        lanes = matching_lanes(states, block, query_length, True)
        while lanes and tried < 2 * _MOST_CANDIDATES:
            candidate, lanes = 64 * block + trailing_zeros(lanes), lanes & (lanes - 1)
            is_needed = has_lane(states.blocks[block].needed, candidate)
            if is_needed or tried < _MOST_CANDIDATES:
                tried += 1
                farthest = farthest_stretch(table, debts, states.debts[candidate], stretch, limit)
                merit = (int(is_needed) << 60) + ((farthest - stretch) << 32)
                for debt in states.debts[candidate]:
                    merit += debt
                if merit > most:
                    best, best_farthest, most = candidate, farthest, merit
        block = states.blocks[block].previous
    return best, best_farthest
