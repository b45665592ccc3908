"""The answers that cover cells of one belief, as a Pareto front in each segment.

Of two answers with the same server, one dominates the other if both lines of its excess are no
higher (see state_pool.py). It then covers every cell that the other covers.
"""

import math
from typing import NamedTuple

import numpy as np

from adversary.engines.solve.fixed_capacity.cell_game import CellGame, Segments
from adversary.engines.solve.fixed_capacity.state_pool import Belief, StatePool
from solvers.compiled.jit import Floats, Ints, Records, inlined


class Answer(NamedTuple):
    server: int
    next_state: int
    # The first and last cell that it covers.
    low: int
    high: int
    # The two lines of its excess.
    left_intercept: float
    right_intercept: float


ANSWER = np.dtype(list(Answer.__annotations__.items()))


class ParetoFronts(NamedTuple):
    # answers[segment, :sizes[segment]], of ANSWER. None of them dominates another.
    answers: Records
    sizes: Ints


@inlined
def offer_answer(fronts: ParetoFronts, segment: int, new: Answer) -> None:
    """Add an answer unless it is dominated, and remove those that it dominates.

    If the front is full, the new answer replaces the last.
    """
    front, size, index = fronts.answers[segment], fronts.sizes[segment], 0
    while index < size:
        old = front[index]
        if old.server == new.server:
            if (
                old.left_intercept <= new.left_intercept
                and old.right_intercept <= new.right_intercept
            ):
                fronts.sizes[segment] = size
                return
            if (
                old.left_intercept >= new.left_intercept
                and old.right_intercept >= new.right_intercept
            ):
                size -= 1
                front[index] = front[size]
                continue
        index += 1
    index = min(size, len(front) - 1)
    entry, fronts.sizes[segment] = front[index], index + 1
    (
        entry.server,
        entry.next_state,
        entry.low,
        entry.high,
        entry.left_intercept,
        entry.right_intercept,
    ) = new


@inlined
def _excess(
    segments: Segments, segment: int, server: int, lines: tuple[float, float], cell: int
) -> float:
    left_intercept, right_intercept = lines
    left_slope, right_slope = (
        segments.left_slope[segment, server],
        segments.right_slope[segment, server],
    )
    return float(max(left_intercept - left_slope * cell, right_intercept + right_slope * cell))


@inlined
def fill_optimistic_totals(
    game: CellGame, load: int, belief: Belief, optimistic_totals: Floats
) -> None:
    """Fill optimistic_totals[server, optimum's server] for each free server.

    It is what `evaluate_block` would give for an ideal next state, whose V is the lower bound.
    """
    after = game.loads.after
    for server in range(len(optimistic_totals)):
        if after[load, server] < 0:
            continue
        row = game.loads.row[after[load, server]]
        for opt_server in range(len(optimistic_totals)):
            most = -math.inf
            for index in range(len(belief)):
                opt_after = after[belief[index].opt_load, opt_server]
                if opt_after >= 0:
                    most = max(most, belief[index].gain + game.future_gain_lower[row + opt_after])
            optimistic_totals[server, opt_server] = most


@inlined
def _least_lines(
    segments: Segments, optimistic_totals: Floats, segment: int, server: int
) -> tuple[float, float]:
    """The falling and the rising line of the excess, with an ideal next state."""
    base, totals = segments.base[segment, server], optimistic_totals[server]
    left_intercept = right_intercept = -math.inf
    for opt_server in range(segments.first_right[segment]):
        left_intercept = max(left_intercept, totals[opt_server] + base[opt_server])
    for opt_server in range(segments.first_right[segment], len(totals)):
        right_intercept = max(right_intercept, totals[opt_server] + base[opt_server])
    return left_intercept, right_intercept


@inlined
def best_reply(
    segments: Segments, optimistic_totals: Floats, replies: Ints, segment: int, cell: int
) -> tuple[int, float]:
    """The index in `replies` of least excess with an ideal next state, and that excess."""
    best, least = 0, math.inf
    for option, server in enumerate(replies):
        if server >= 0:
            lines = _least_lines(segments, optimistic_totals, segment, server)
            excess = _excess(segments, segment, server, lines, cell)
            if excess < least:
                best, least = option, excess
    return best, least


@inlined
def hardest_uncovered_cell(
    game: CellGame, fronts: ParetoFronts, load: int, optimistic_totals: Floats
) -> tuple[int, int]:
    """The segment and cell whose `best_reply` is worst. The segment is -1 if all are covered."""
    hardest, most = (-1, 0), -math.inf
    for segment, cell_count in enumerate(game.segments.cell_counts):
        replies, start = game.replies[load, segment], 0
        while start < cell_count:
            is_covered, end = _range_from(fronts, segment, start, cell_count)
            if not is_covered:
                cell, excess = _hardest_cell_between(
                    game.segments, optimistic_totals, replies, segment, (start, end - 1)
                )
                if excess > most or hardest[0] < 0:
                    hardest, most = (segment, cell), excess
            start = end
    return hardest


@inlined
def _range_from(
    fronts: ParetoFronts, segment: int, start: int, cell_count: int
) -> tuple[bool, int]:
    """Whether the cell `start` is covered, and the end of a range from it with the same status."""
    covered_end, uncovered_end = start, cell_count
    for index in range(fronts.sizes[segment]):
        answer = fronts.answers[segment, index]
        if answer.low <= start:
            covered_end = max(covered_end, answer.high + 1)
        else:
            uncovered_end = min(uncovered_end, answer.low)
    return (True, covered_end) if covered_end > start else (False, uncovered_end)


@inlined
def _hardest_cell_between(
    segments: Segments,
    optimistic_totals: Floats,
    replies: Ints,
    segment: int,
    cells: tuple[int, int],
) -> tuple[int, float]:
    """The cell, from the first of `cells` to the second, whose best excess is most; and that.

    A range of several cells occurs only on the real line, so it has at most two replies. The
    smaller of their excesses peaks at an end, or where their linear parts cross: six candidates.
    """
    low, high = cells
    one, other = replies[0], max(replies[1], 0)
    one_lines = _least_lines(segments, optimistic_totals, segment, one)
    other_lines = _least_lines(segments, optimistic_totals, segment, other)
    one_slopes = -segments.left_slope[segment, one], segments.right_slope[segment, one]
    other_slopes = -segments.left_slope[segment, other], segments.right_slope[segment, other]
    hardest, most = low, -math.inf
    for candidate in range(1 if low == high else 6 if replies[1] >= 0 else 2):
        cell = low if candidate == 0 else high
        if candidate >= 2:
            one_line, other_line = candidate & 1, candidate >> 2
            height = other_lines[other_line] - one_lines[one_line]
            crossing = height / (one_slopes[one_line] - other_slopes[other_line])
            if not low < crossing < high:
                continue
            cell = int(crossing + 0.5)
        _, excess = best_reply(segments, optimistic_totals, replies, segment, cell)
        if excess > most:
            hardest, most = cell, excess
    return hardest, most


@inlined
def _safest_answer(segments: Segments, fronts: ParetoFronts, segment: int, cell: int) -> int:
    """The index of the answer of least excess, among those that cover the cell."""
    best, least = -1, math.inf
    for index in range(fronts.sizes[segment]):
        answer = fronts.answers[segment, index]
        if answer.low <= cell <= answer.high:
            lines = answer.left_intercept, answer.right_intercept
            excess = _excess(segments, segment, answer.server, lines, cell)
            if excess < least or best < 0:
                best, least = index, excess
    return best


@inlined
def append_safest_runs(segments: Segments, fronts: ParetoFronts, pool: StatePool) -> bool:
    """Append runs to the pool that give each cell its safest answer. False if there is no room.

    Every cell must be covered. A low excess keeps V low, so that more beliefs can use the state.
    """
    for segment, cell_count in enumerate(segments.cell_counts):
        start = 0
        while start < cell_count:
            safest = _safest_answer(segments, fronts, segment, start)
            answer = fronts.answers[segment, safest]
            last, end = start, answer.high + 1
            while end - last > 1:  # bisect for the last cell on which it is the safest
                middle = (last + end) // 2
                if _safest_answer(segments, fronts, segment, middle) == safest:
                    last = middle
                else:
                    end = middle
            if pool.used.runs == len(pool.runs):
                return False
            run = pool.runs[pool.used.runs]
            run.segment, run.low, run.high = segment, start, last
            run.server, run.next_state = answer.server, answer.next_state
            pool.used.runs += 1
            start = end
    return True
