"""From a pool to a small automaton: few states, few pieces, and simple boundaries.

Level by level, each state that is needed is given the belief with which it is really reached,
and is covered anew. Any pooled state that covers a cell can stand in for the one that did.
"""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity import state_pool as pooled
from adversary.engines.solve.fixed_capacity.cell_game import Cells, gain, is_reply
from adversary.engines.solve.fixed_capacity.simd import LANES
from adversary.engines.solve.fixed_capacity.state_pool import VALUES, Belief, Pool
from solvers.compiled.jit import Floats, Ints, inlined, kernel

_SERVER, _STATE, _LOW, _HIGH = range(4)
_MOST_ANSWERS = 20_000


class _Work(NamedTuple):
    # By state: whether it is needed, and how much it could cover.
    needed: Ints
    appeal: Floats
    # Laid out like Pool.numbers.
    reached: Floats
    gains: Floats
    belief: Belief
    answers: Ints
    # The runs of the state at hand, as in Pool.runs.
    runs: Ints
    denominators: Ints


def needed_runs(cells: Cells, pool: Pool, root: int) -> dict[int, list[list[int]]]:
    """The runs of each state that is kept, with the root first."""
    count, widest = int(pool.used[pooled.STATES]), len(pool.column)
    finest = int(cells.counts.max())
    small = [it for it in range(1, math.isqrt(finest) + 1) if finest % it == 0]
    work = _Work(
        np.zeros(count, dtype=np.int64),
        np.zeros(count),
        np.full(pool.used[pooled.NUMBERS], -math.inf),
        np.zeros(widest),
        Belief(np.zeros(widest, dtype=np.int64), np.zeros(widest)),
        np.zeros((_MOST_ANSWERS, 4), dtype=np.int64),
        np.zeros((_MOST_ANSWERS, 5), dtype=np.int64),
        np.array(sorted({*small, *(finest // it for it in small)})),
    )
    work.needed[root], work.reached[pool.states[root, VALUES]] = 1, 0
    levels = np.searchsorted(cells.first, pool.states[:count, pooled.LOAD], side="right") - 1
    kept = {}
    for level in range(len(cells.first) - 2):
        states = np.flatnonzero((levels == level) & (work.needed > 0))
        for state in states.tolist():
            _cover(cells, pool, work, state, level, False)
        # The newest states were made for the hardest beliefs, and have the least choice.
        for state in states[::-1].tolist():
            if (runs := _cover(cells, pool, work, state, level, True)) < 0:
                raise RuntimeError("a state no longer covers the belief that it was chosen for")
            kept[state] = work.runs[:runs].tolist()
    return kept


@kernel
def _cover(cells: Cells, pool: Pool, work: _Work, state: int, level: int, for_good: bool) -> int:
    """Note what each next state could cover; or, `for_good`, choose the runs and count them."""
    load, k = pool.states[state, pooled.LOAD], cells.after.shape[1]
    for place in range(cells.first[level + 1] - cells.first[level]):
        work.gains[place] = work.reached[pool.states[state, VALUES] + place * LANES]
    live = pooled.keep_live(cells, load, level, work.gains, work.belief)
    # Here each level allows more rounding than the one before, whose beliefs it inherits.
    slack, found = cells.tolerance * (3 + level), 0
    for j in range(k):
        block = pool.newest_block[cells.after[load, j]] if cells.after[load, j] >= 0 else -1
        while block >= 0:
            entry = pool.blocks[block]
            pooled.weigh(cells, pool, level, work.belief, live, entry[pooled.START])
            for segment in range(len(cells.counts)):
                if not is_reply(cells, load, segment, j):
                    continue
                pooled.weigh_lines(cells, pool, segment, j)
                for lane in range(entry[pooled.FILLED]):
                    falling, rising = pool.lines[0, lane] - slack, pool.lines[1, lane] - slack
                    low, high = pooled.covered(cells, segment, j, falling, rising)
                    following = entry[pooled.MEMBERS + lane]
                    if low <= high and not for_good:
                        work.appeal[following] += (high - low + 1) / cells.counts[segment]
                    elif low <= high and (
                        found < _MOST_ANSWERS // 2 or _is_child(pool, state, following)
                    ):
                        answer, offset = work.answers[found], segment * 2**32
                        answer[_SERVER], answer[_STATE] = j, following
                        answer[_LOW], answer[_HIGH] = offset + low, offset + high
                        found += 1
            block = entry[pooled.PREVIOUS]
    count = _sweep(cells, work, found) if for_good else 0
    for run in work.runs[: max(count, 0)]:
        reached = work.reached[pool.states[run[pooled.NEXT], VALUES] :]
        for t in range(k):
            added = gain(
                cells, run[pooled.SEGMENT], run[pooled.SERVER], t, run[pooled.LOW], run[pooled.HIGH]
            )
            for at in range(live):
                place = (cells.after[work.belief.loads[at], t] - cells.first[level + 1]) * LANES
                if place >= 0:
                    reached[place] = max(reached[place], work.belief.gains[at] + added)
    return count


@inlined
def _is_child(pool: Pool, state: int, following: int) -> bool:
    """A state's own next states always cover it, so they are never crowded out."""
    found = False
    for run in range(pool.states[state, pooled.FIRST_RUN], pool.states[state, pooled.LAST_RUN]):
        found |= pool.runs[run, pooled.NEXT] == following
    return found


@inlined
def _sweep(cells: Cells, work: _Work, found: int) -> int:
    """From left to right: go on with the same answer, else with a state that is needed anyway."""
    count, previous = 0, -1
    for segment in range(len(cells.counts)):
        offset, start, size = segment * 2**32, 0, cells.counts[segment]
        while start < size:
            best, most = -1, -1.0
            for at in range(found):
                answer = work.answers[at]
                if answer[_LOW] <= offset + start <= answer[_HIGH]:
                    share, appeal = (
                        (answer[_HIGH] - offset - start + 1) / size,
                        work.appeal[answer[_STATE]],
                    )
                    merit = share * (1 + appeal)
                    if work.needed[answer[_STATE]]:
                        merit = (
                            1e9 * (1 + share) + appeal + (1e9 if answer[_STATE] == previous else 0)
                        )
                    if merit > most:
                        best, most = at, merit
            if best < 0:
                return -1
            answer = work.answers[best]
            if start:
                last = work.runs[count - 1]
                start = _simplest(
                    work, size, max(answer[_LOW] - offset, last[pooled.LOW] + 1), start
                )
                last[pooled.HIGH] = start - 1
            run, previous = work.runs[count], answer[_STATE]
            run[pooled.SEGMENT], run[pooled.LOW], run[pooled.HIGH] = (
                segment,
                start,
                answer[_HIGH] - offset,
            )
            run[pooled.SERVER], run[pooled.NEXT], work.needed[previous] = (
                answer[_SERVER],
                previous,
                1,
            )
            count, start = count + 1, run[pooled.HIGH] + 1
    return count


@inlined
def _simplest(work: _Work, size: int, low: int, high: int) -> int:
    for denominator in work.denominators:
        step = size // denominator
        if size % denominator == 0 and high // step * step >= low:
            return int(high // step * step)
    return high
