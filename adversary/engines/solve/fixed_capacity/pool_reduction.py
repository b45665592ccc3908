"""From the pool of a search that won to a small automaton with simple boundaries.

Level by level, each state that is needed gets the belief with which it is really reached, and its
cells are covered again by greedy set cover. Any pooled state that covers a cell can serve as the
next state there, so most of the pool is never needed.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import CellGame, is_reply, largest_gain
from adversary.engines.solve.fixed_capacity.simd import LANES
from adversary.engines.solve.fixed_capacity.state_pool import (
    BELIEF_ENTRY,
    RUN,
    Belief,
    StatePool,
    covered_cells,
    evaluate_block,
    evaluate_lines,
    list_live_loads,
)
from solvers.compiled.jit import Floats, Ints, Records, inlined, kernel

# Runs are chosen from this many candidates, and from those that lead to a state's own children.
_MOST_CANDIDATES = 10_000
# The arrays of candidates and runs begin with this length, and double when they are full.
_FIRST_LENGTH = 20_000
# In the merit of a candidate, this outweighs all the other terms.
_PRIORITY = 1e9

# A segment, its first and last cell, the server, and the next state.
Run = tuple[int, int, int, int, int]


class _Workspace(NamedTuple):
    # By state: 1 if a chosen run leads to it.
    needed: Ints
    # By state: how much it could cover, in segments, summed over the states of the level before.
    coverage: Floats
    # The belief with which each needed state is reached, laid out like StatePool.values.
    reached: Floats
    # The belief of the current state: a gain for each load of its level, and its live loads.
    gains: Floats
    belief: Belief
    # For the current state, of RUN: each answer with all the cells it covers, and those chosen.
    candidates: Records
    runs: Records
    # The divisors of the number of cells in a gap, ascending.
    denominators: Ints


def reduce_pool(game: CellGame, pool: StatePool, start: int) -> dict[int, list[Run]]:
    """The runs of each state that is kept, level by level. The end state is left out."""
    work = _new_workspace(game, pool)
    work.needed[start], work.reached[pool.states["values_start"][start]] = 1, 0
    loads = pool.states["load"][: pool.used["states"]]
    levels = np.searchsorted(game.loads.first, loads, side="right") - 1

    def list_candidates(state: int, level: int) -> int:
        nonlocal work
        while (count := _list_candidates(game, pool, work, state, level)) < 0:
            length = 2 * len(work.runs)
            work = work._replace(candidates=np.empty(length, RUN), runs=np.empty(length, RUN))
        return count

    kept = {}
    for level in range(len(game.loads.first) - 2):
        states = np.flatnonzero((levels == level) & (work.needed > 0)).tolist()
        for state in states:
            count = list_candidates(state, level)
            _add_coverage(game.segments.cell_counts, work.candidates, count, work.coverage)
        # The newest states were made for the hardest beliefs, and have the least choice.
        for state in reversed(states):
            count = list_candidates(state, level)
            if (run_count := _choose_runs(game, pool, work, state, level, count)) < 0:
                raise RuntimeError("a state no longer covers the belief that it was chosen for")
            kept[state] = work.runs[:run_count].tolist()
    return kept


def _new_workspace(game: CellGame, pool: StatePool) -> _Workspace:
    cells = int(game.segments.cell_counts.max())
    small = [divisor for divisor in range(1, math.isqrt(cells) + 1) if cells % divisor == 0]
    return _Workspace(
        needed=np.zeros(pool.used["states"], dtype=np.int64),
        coverage=np.zeros(pool.used["states"]),
        reached=np.full(pool.used["values"], -math.inf),
        gains=np.zeros(game.widest_level),
        belief=np.empty(game.widest_level, BELIEF_ENTRY),
        candidates=np.empty(_FIRST_LENGTH, RUN),
        runs=np.empty(_FIRST_LENGTH, RUN),
        denominators=np.array(sorted({*small, *(cells // divisor for divisor in small)})),
    )


@inlined
def _fill_belief(game: CellGame, work: _Workspace, state: Any, level: int) -> int:
    """Fill work.belief with the belief with which a state is reached, and give its size."""
    for index in range(game.loads.first[level + 1] - game.loads.first[level]):
        work.gains[index] = work.reached[state.values_start + index * LANES]
    return list_live_loads(game, state.load, level, work.gains, work.belief)


@kernel
def _list_candidates(
    game: CellGame, pool: StatePool, work: _Workspace, state: int, level: int
) -> int:
    """Fill work.candidates for a state, and count them. -1 if there is no room for them all."""
    segments, load, count = game.segments, pool.states[state].load, 0
    belief = work.belief[: _fill_belief(game, work, pool.states[state], level)]
    # Here each level allows more rounding than the one before, whose beliefs it inherits.
    slack = game.tolerance * (3 + level)
    for server, next_load in enumerate(game.loads.after[load]):
        block = pool.newest_block[next_load] if next_load >= 0 else -1
        while block >= 0:
            evaluate_block(game, pool, level, belief, block)
            for segment in range(len(segments.cell_counts)):
                if not is_reply(game, load, segment, server):
                    continue
                evaluate_lines(segments, pool, segment, server)
                for lane in range(pool.blocks[block].lanes_used):
                    left_intercept, right_intercept = (
                        pool.left_intercept[lane] - slack,
                        pool.right_intercept[lane] - slack,
                    )
                    low, high = covered_cells(
                        segments, segment, server, left_intercept, right_intercept
                    )
                    if low > high:
                        continue
                    if count == len(work.candidates):
                        return -1
                    run, count = work.candidates[count], count + 1
                    run.segment, run.low, run.high = segment, low, high
                    run.server, run.next_state = server, pool.block_states[block, lane]
            block = pool.blocks[block].previous
    return count


@kernel
def _add_coverage(cell_counts: Ints, candidates: Records, count: int, coverage: Floats) -> None:
    """Credit the next state of each of the first `count` candidates with the share it covers."""
    for index in range(count):
        run = candidates[index]
        coverage[run.next_state] += (run.high - run.low + 1) / cell_counts[run.segment]


@kernel
def _choose_runs(
    game: CellGame, pool: StatePool, work: _Workspace, state: int, level: int, count: int
) -> int:
    """Fill work.runs from `count` candidates, and count the runs. -1 if a cell has no candidate.

    Their next states become needed, and inherit this state's belief in work.reached.
    """
    count = _drop_surplus_candidates(pool, work.candidates, pool.states[state], count)
    run_count = _cover_cells(game.segments.cell_counts, work, work.candidates[:count])
    belief = work.belief[: _fill_belief(game, work, pool.states[state], level)]
    for index in range(run_count):
        _pass_belief_on(game, work, belief, level, work.runs[index], pool.states)
    return run_count


@inlined
def _drop_surplus_candidates(pool: StatePool, candidates: Records, state: Any, count: int) -> int:
    """Shorten the list, and give its new length. A state's own children stay: they cover it."""
    kept = min(count, _MOST_CANDIDATES)
    for index in range(kept, count):
        is_child = False
        for run in range(state.runs_start, state.runs_end):
            is_child |= pool.runs[run].next_state == candidates[index].next_state
        if is_child:
            candidates[kept] = candidates[index]
            kept += 1
    return kept


@inlined
def _cover_cells(cell_counts: Ints, work: _Workspace, candidates: Records) -> int:
    """Fill work.runs from left to right, and count them. -1 if a cell has no candidate."""
    count, previous_state = 0, -1
    for segment, cell_count in enumerate(cell_counts):
        start = 0
        while start < cell_count:
            best = _best_candidate(work, candidates, segment, start, cell_count, previous_state)
            if best < 0:
                return -1
            chosen = candidates[best]
            if start > 0:  # the boundary may lie anywhere in the overlap of the two runs
                last = work.runs[count - 1]
                earliest = max(chosen.low, last.low + 1)
                start = _simplest_boundary(work.denominators, cell_count, earliest, start)
                last.high = start - 1
            assert count < len(work.runs)  # no candidate is chosen twice
            work.runs[count] = chosen
            work.runs[count].low = start
            work.needed[chosen.next_state], previous_state = 1, chosen.next_state
            count, start = count + 1, chosen.high + 1
    return count


@inlined
def _best_candidate(
    work: _Workspace,
    candidates: Records,
    segment: int,
    cell: int,
    cell_count: int,
    previous_state: int,
) -> int:
    """The index of the candidate to use from `cell` on, or -1 if none covers it.

    Best is the next state of the run before, then one that is needed anyway. Otherwise it counts
    how far the candidate reaches, and how much its next state could cover elsewhere.
    """
    best, most = -1, -1.0
    for index in range(len(candidates)):
        run = candidates[index]
        if run.segment == segment and run.low <= cell <= run.high:
            share, coverage = (run.high - cell + 1) / cell_count, work.coverage[run.next_state]
            merit = share * (1 + coverage)
            if work.needed[run.next_state]:
                merit = _PRIORITY * (1 + share) + coverage
                merit += _PRIORITY if run.next_state == previous_state else 0
            if merit > most:
                best, most = index, merit
    return best


@inlined
def _simplest_boundary(denominators: Ints, cell_count: int, low: int, high: int) -> int:
    """The cell from `low` to `high` that begins at the simplest fraction of its segment."""
    for denominator in denominators:
        step = cell_count // denominator
        if cell_count % denominator == 0 and high // step * step >= low:
            return int(high // step * step)
    return high


@inlined
def _pass_belief_on(
    game: CellGame, work: _Workspace, belief: Belief, level: int, run: Any, states: Records
) -> None:
    """Raise work.reached of the run's next state to the belief after any request in the run."""
    reached = work.reached[states[run.next_state].values_start :]
    for opt_server in range(game.loads.after.shape[1]):
        gain = largest_gain(game.segments, run.segment, run.server, opt_server, run.low, run.high)
        for live in range(len(belief)):
            opt_after = game.loads.after[belief[live].opt_load, opt_server]
            if opt_after >= 0:
                index = (opt_after - game.loads.first[level + 1]) * LANES
                reached[index] = max(reached[index], belief[live].gain + gain)
