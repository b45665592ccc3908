"""For one belief, the answers that cover some cell: a Pareto front in each segment."""

import math
from typing import NamedTuple

from adversary.engines.solve.fixed_capacity.cell_game import TOLD, Cells
from adversary.engines.solve.fixed_capacity.state_pool import Belief, Pool, add_run, two_lines
from solvers.compiled.jit import Floats, Ints, inlined

WIDEST_FRONT = 4096
_SERVER, _STATE, _LOW, _HIGH = range(4)


class Fronts(NamedTuple):
    """Indexed by segment, then by answer."""

    sizes: Ints
    answers: Ints
    # P and Q, as `two_lines` gives them.
    lines: Floats


@inlined
def offer(
    fronts: Fronts,
    segment: int,
    j: int,
    state: int,
    falling: float,
    rising: float,
    low: int,
    high: int,
) -> None:
    answers, lines, size = fronts.answers[segment], fronts.lines[segment], fronts.sizes[segment]
    at = 0
    while at < size:
        if answers[at, _SERVER] == j:
            if lines[at, 0] <= falling and lines[at, 1] <= rising:
                fronts.sizes[segment] = size
                return
            if lines[at, 0] >= falling and lines[at, 1] >= rising:
                size -= 1
                lines[at, 0], lines[at, 1] = lines[size, 0], lines[size, 1]
                for column in range(4):
                    answers[at, column] = answers[size, column]
                continue
        at += 1
    at = min(size, WIDEST_FRONT - 1)
    lines[at, 0], lines[at, 1], fronts.sizes[segment] = falling, rising, at + 1
    answers[at, _SERVER], answers[at, _STATE], answers[at, _LOW], answers[at, _HIGH] = (
        j,
        state,
        low,
        high,
    )


@inlined
def _shortfall(
    cells: Cells, segment: int, j: int, falling: float, rising: float, cell: int
) -> float:
    return float(
        max(falling - cells.fall[segment, j] * cell, rising + cells.rise[segment, j] * cell)
    )


@inlined
def weigh_told(cells: Cells, load: int, belief: Belief, count: int, told: Floats) -> None:
    """told[t, j]: as `weigh` gives it, with the best that any state after j could do."""
    for j in range(len(told)):
        for t in range(len(told) if cells.after[load, j] >= 0 else 0):
            most = -math.inf
            for at in range(count):
                used = cells.after[belief.loads[at], t]
                if used >= 0:
                    pair = cells.row[cells.after[load, j]] + used
                    most = max(most, belief.gains[at] + cells.values[TOLD, pair])
            told[t, j] = most


@inlined
def looks(cells: Cells, told: Floats, segment: int, j: int, cell: int) -> float:
    falling, rising = two_lines(cells, told, j, segment, j)
    return _shortfall(cells, segment, j, falling, rising, cell)


@inlined
def worst_open_cell(cells: Cells, fronts: Fronts, load: int, told: Floats) -> tuple[int, int]:
    """The uncovered cell whose best reply looks worst, or segment -1 if all are covered."""
    found, worst = (-1, 0), -math.inf
    for segment in range(len(cells.counts)):
        answers, replies = fronts.answers[segment], cells.replies[load, segment]
        start = 0
        while start < cells.counts[segment]:
            reach, end = start, cells.counts[segment]
            for at in range(fronts.sizes[segment]):
                if answers[at, _LOW] <= start:
                    reach = max(reach, answers[at, _HIGH] + 1)
                else:
                    end = min(end, answers[at, _LOW])
            if reach > start:
                start = reach
                continue
            # The least of two convex functions peaks at an end or where two of their lines cross.
            a, b = replies[0], max(replies[1], 0)
            first, second = (
                two_lines(cells, told, a, segment, a),
                two_lines(cells, told, b, segment, b),
            )
            for choice in range(1 if end == start + 1 else 6 if replies[1] >= 0 else 2):
                cell = start if choice == 0 else end - 1
                if choice >= 2:
                    one, other = choice & 1, choice >> 2
                    slope = cells.rise[segment, a] if one else -cells.fall[segment, a]
                    slope -= cells.rise[segment, b] if other else -cells.fall[segment, b]
                    crossing = (second[other] - first[one]) / slope
                    if not start < crossing < end - 1:
                        continue
                    cell = int(crossing + 0.5)
                least = math.inf
                for j in replies:
                    if j >= 0:
                        least = min(least, looks(cells, told, segment, j, cell))
                if least > worst or found[0] < 0:
                    found, worst = (segment, cell), least
            start = end
    return found


@inlined
def _slackest(cells: Cells, fronts: Fronts, segment: int, cell: int) -> int:
    answers, lines = fronts.answers[segment], fronts.lines[segment]
    best, least = -1, math.inf
    for at in range(fronts.sizes[segment]):
        if answers[at, _LOW] <= cell <= answers[at, _HIGH]:
            short = _shortfall(
                cells, segment, answers[at, _SERVER], lines[at, 0], lines[at, 1], cell
            )
            if short < least or best < 0:
                best, least = at, short
    return best


@inlined
def add_slackest_runs(cells: Cells, fronts: Fronts, pool: Pool) -> None:
    """Give each cell the answer with most slack, since slack is what lets others reuse a state."""
    for segment in range(len(cells.counts)):
        start = 0
        while start < cells.counts[segment]:
            best = _slackest(cells, fronts, segment, start)
            answer = fronts.answers[segment, best]
            low, high = start, answer[_HIGH] + 1
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (
                    (middle, high)
                    if _slackest(cells, fronts, segment, middle) == best
                    else (low, middle)
                )
            add_run(pool, segment, start, low, answer[_SERVER], answer[_STATE])
            start = high
