"""The finished states, each with its pieces and V: the most that can still be gained from it."""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import ANY_REPLY, Cells, gain
from adversary.engines.solve.fixed_capacity.simd import LANES, raise_lanes
from solvers.compiled.jit import Floats, Ints, inlined

# Columns of Pool.states and of Pool.runs. A run is a stretch of cells with one answer.
LOAD, VALUES, FIRST_RUN, LAST_RUN = range(4)
SEGMENT, LOW, HIGH, SERVER, NEXT = range(5)
# Columns of Pool.blocks: where its values start, the load's previous block, and its states.
START, PREVIOUS, FILLED, MEMBERS = range(4)
# Entries of Pool.used.
STATES, RUNS, BLOCKS, NUMBERS = range(4)
# The state in which no room is left.
END = 0


class Pool(NamedTuple):
    """The states of one load stand in blocks, side by side, so that one vector serves several."""

    states: Ints
    runs: np.ndarray
    blocks: Ints
    newest_block: Ints
    numbers: Floats
    used: Ints
    # Scratch. most[t, lane]: the most that belief and V add up to if the optimum takes t.
    most: Floats
    # P and Q of `two_lines`, for each lane.
    lines: Floats
    best: Floats
    gains: Floats
    column: Floats


def new_pool(cells: Cells, most_bytes: int) -> Pool:
    """Pages that are never written take no memory."""
    k, widest = cells.after.shape[1], int(np.diff(cells.first).max())
    states = most_bytes // 600
    pool = Pool(
        states=np.empty((states, 4), dtype=np.int64),
        runs=np.empty((most_bytes // 4 // 20, 5), dtype=np.int32),
        blocks=np.empty((states // LANES + len(cells.after) + 1, MEMBERS + LANES), dtype=np.int64),
        newest_block=np.full(len(cells.after), -1),
        numbers=np.empty(most_bytes * 2 // 3 // 8),
        used=np.array([1, 0, 1, LANES]),
        most=np.zeros((k, LANES)),
        lines=np.zeros((2, LANES)),
        best=np.zeros((k, widest + LANES)),
        gains=np.zeros(k),
        column=np.zeros(widest + LANES),
    )
    pool.states[END], pool.blocks[0, : MEMBERS + 1] = (
        (len(cells.after) - 1, 0, 0, 0),
        (0, -1, 1, END),
    )
    pool.numbers[:LANES], pool.newest_block[-1] = 0, 0
    return pool


class Belief(NamedTuple):
    """For each load of the optimum that can still matter, the most that was gained so far."""

    loads: Ints
    gains: Floats


@inlined
def keep_live(cells: Cells, load: int, level: int, gains: Floats, belief: Belief) -> int:
    """List the loads with which a ratio above c is still possible, and count them."""
    count = 0
    for used in range(cells.first[level], cells.first[level + 1]):
        so_far = gains[used - cells.first[level]]
        if so_far + cells.values[ANY_REPLY, cells.row[load] + used] > 0:
            belief.loads[count], belief.gains[count] = used, so_far
            count += 1
    return count


@inlined
def weigh(cells: Cells, pool: Pool, level: int, belief: Belief, count: int, start: int) -> None:
    """Fill pool.most for the block of next states whose values begin at `start`."""
    for t in range(len(pool.most)):
        for lane in range(LANES):
            pool.most[t, lane] = -math.inf
    start -= cells.first[level + 1] * LANES
    for at in range(count):
        after, so_far = cells.after[belief.loads[at]], belief.gains[at]
        for t in range(len(after)):
            if after[t] >= 0:
                raise_lanes(pool.most, t * LANES, pool.numbers, start + after[t] * LANES, so_far)


@inlined
def weigh_lines(cells: Cells, pool: Pool, segment: int, j: int) -> None:
    """`two_lines` for every lane that was weighed."""
    for lane in range(LANES):
        pool.lines[0, lane] = pool.lines[1, lane] = -math.inf
    for t, base in enumerate(cells.base[segment, j]):
        raise_lanes(
            pool.lines, 0 if t < cells.splits[segment] else LANES, pool.most, t * LANES, base
        )


@inlined
def two_lines(cells: Cells, most: Floats, lane: int, segment: int, j: int) -> tuple[float, float]:
    """P and Q: on cell m the answer falls short by max(P - fall * m, Q + rise * m)."""
    falling = rising = -math.inf
    for t in range(cells.splits[segment]):
        falling = max(falling, most[t, lane] + cells.base[segment, j, t])
    for t in range(cells.splits[segment], len(most)):
        rising = max(rising, most[t, lane] + cells.base[segment, j, t])
    return falling, rising


@inlined
def covered(cells: Cells, segment: int, j: int, falling: float, rising: float) -> tuple[int, int]:
    """The cells on which both lines are at most 0. The range may be empty."""
    count, fall, rise = cells.counts[segment], cells.fall[segment, j], cells.rise[segment, j]
    if rising > 0 or falling * rise + rising * fall > 0:
        return 0, -1
    low = 0 if falling <= 0 else count if falling > fall * count else math.ceil(falling / fall)
    return low, count - 1 if rising + rise * (count - 1) <= 0 else math.floor(-rising / rise)


@inlined
def has_room(cells: Cells, pool: Pool, runs: int) -> bool:
    return bool(
        pool.used[STATES] < len(pool.states)
        and pool.used[RUNS] + runs <= len(pool.runs)
        and pool.used[NUMBERS] + len(pool.column) * LANES <= len(pool.numbers)
    )


@inlined
def add_run(pool: Pool, segment: int, low: int, high: int, j: int, following: int) -> None:
    run = pool.runs[pool.used[RUNS]]
    run[SEGMENT], run[LOW], run[HIGH], run[SERVER], run[NEXT] = segment, low, high, j, following
    pool.used[RUNS] += 1


@inlined
def add_state(cells: Cells, pool: Pool, load: int, level: int, first_run: int) -> int:
    """Make a state of the runs from `first_run` on, and work out its V."""
    size, later = (
        cells.first[level + 1] - cells.first[level],
        cells.first[level + 2] - cells.first[level + 1],
    )
    block = pool.newest_block[load]
    if block < 0 or pool.blocks[block, FILLED] == LANES:
        new = pool.blocks[pool.used[BLOCKS]]
        new[START], new[PREVIOUS], new[FILLED] = pool.used[NUMBERS], block, 0
        for at in range(size * LANES):
            pool.numbers[new[START] + at] = math.inf
        block = pool.newest_block[load] = pool.used[BLOCKS]
        pool.used[BLOCKS] += 1
        pool.used[NUMBERS] += size * LANES
    state, lane = pool.used[STATES], pool.blocks[block, FILLED]
    pool.used[STATES] += 1
    pool.blocks[block, MEMBERS + lane], pool.blocks[block, FILLED] = state, lane + 1
    entry = pool.states[state]
    entry[LOAD], entry[VALUES] = load, pool.blocks[block, START] + lane
    entry[FIRST_RUN], entry[LAST_RUN] = first_run, pool.used[RUNS]
    k, column = len(pool.gains), pool.column[:later]
    for t in range(k):
        pool.gains[t] = -math.inf
        for at in range(later):
            pool.best[t, at] = -math.inf
    for number in range(first_run, pool.used[RUNS]):
        run = pool.runs[number]
        for t in range(k):
            most = gain(cells, run[SEGMENT], run[SERVER], t, run[LOW], run[HIGH])
            pool.gains[t] = max(pool.gains[t], most)
        goes_on = number + 1 < pool.used[RUNS] and pool.runs[number + 1, NEXT] == run[NEXT]
        if goes_on:
            continue
        for at in range(later):
            column[at] = pool.numbers[pool.states[run[NEXT], VALUES] + at * LANES]
        for t in range(k):
            for at in range(0, later, LANES):
                raise_lanes(pool.best[t], at, pool.column, at, pool.gains[t])
            pool.gains[t] = -math.inf
    for at in range(size):
        most = -math.inf
        for t in range(k):
            used = cells.after[cells.first[level] + at, t]
            if used >= 0:
                most = max(most, pool.best[t, used - cells.first[level + 1]])
        pool.numbers[entry[VALUES] + at * LANES] = most
    return int(state)
