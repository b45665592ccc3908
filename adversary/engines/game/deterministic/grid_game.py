"""The game on one finite set of points: set up the arrays, search, and read off the tree."""

from collections.abc import Sequence

import numpy as np

from adversary.clock import Clock
from adversary.engines.game.deterministic.alpha_beta import (
    BUDGET_SPENT,
    NO_WINNING_REQUEST,
    Search,
    descend,
    new_search,
    winning_request,
)
from adversary.engines.game.deterministic.value_bounds import Grid, ValueBounds, fill_value_bounds
from adversary.records.tree import Node
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Floats, Ints
from solvers.compiled.loads import Loads, all_loads, neighbours
from solvers.model.problem import Point, Problem

# The most pairs of the algorithm's and the optimum's loads that a game may have.
MOST_PAIRS = 750_000
# Entries of the transposition table. At 32 bytes each, this is 512 MB.
_LARGEST_TABLE = 2**24
_POSITIONS_BETWEEN_CLOCK_CHECKS = 20_000


class GameUndecided(Exception):
    """The budget or the time ran out before the game was decided."""


class GridGame:
    """The adversary may request any of `points`, and wins if it forces ALG > c * OPT."""

    def __init__(self, problem: Problem, points: Sequence[Point], c: float, clock: Clock) -> None:
        self._points, self._clock = points, clock
        self._total_capacity = problem.total_capacity
        self._grid = grid = _build_grid(problem, points, c)
        pairs = grid.loads.pairs
        self._bounds = ValueBounds(
            informed=np.zeros(pairs),
            informed_request=np.zeros(pairs, dtype=np.int64),
            memoryless=np.zeros(pairs),
            any_reply=np.zeros(pairs),
        )
        scratch = np.zeros((grid.replies.shape[2], len(grid.loads.after)))
        for level in reversed(range(problem.total_capacity)):
            if clock.expired:
                raise GameUndecided
            fill_value_bounds(grid, self._bounds, level, scratch)

    def winning_tree(self, budget: int = 10**9) -> Node | None:
        """A winning strategy, or None if there is none. Each node may search `budget` positions.

        On a line it has replies only for the nearest free server on each side of a request.
        """
        table_size = min(_LARGEST_TABLE, 2 ** budget.bit_length())
        return self._tree_from(new_search(self._grid, self._bounds, table_size), 0, budget)

    def _tree_from(self, search: Search, depth: int, budget: int) -> Node | None:
        resume_depth, point = np.array([depth]), BUDGET_SPENT
        for _ in range(0, budget, _POSITIONS_BETWEEN_CLOCK_CHECKS):
            point = winning_request(search, depth, _POSITIONS_BETWEEN_CLOCK_CHECKS, resume_depth)
            if point != BUDGET_SPENT or self._clock.expired:
                break
        if point == BUDGET_SPENT or self._clock.expired:
            raise GameUndecided
        if point == NO_WINNING_REQUEST:
            if depth > 0:  # its parent was a win, so two keys of the table have collided
                raise GameUndecided
            return None
        is_last = depth + 1 == self._total_capacity
        replies: dict[int, Node | None] = {}
        for server in self._grid.replies[search.stack.positions["load"][depth], point].tolist():
            if server >= 0:
                descend(search, depth, point, server)
                replies[server] = None if is_last else self._tree_from(search, depth + 1, budget)
        return Node(self._points[point], replies)


def _build_grid(problem: Problem, points: Sequence[Point], c: float) -> Grid:
    frame, loads = Frame(problem), all_loads(problem.capacities)
    coordinates = frame.floats(points)
    if problem.on_line:
        distances = np.abs(coordinates[:, None] - frame.servers)
        replies = _nearest_free_servers(problem, frame.servers, coordinates)
    else:
        distances = frame.distances[np.ix_(coordinates.astype(int), frame.servers.astype(int))]
        replies = all_free_servers(loads, len(points))
    return Grid(c, loads, np.ascontiguousarray(distances), replies)


def _nearest_free_servers(problem: Problem, servers: Floats, points: Floats) -> Ints:
    """By load and point, the nearest free server on each side. Lemma 6.1 rules out the others."""
    table = neighbours(problem.capacities)
    left = table[:, np.searchsorted(servers, points, side="right"), 0]
    right = table[:, np.searchsorted(servers, points, side="left"), 1]
    right = np.where(right == left, -1, right)
    return np.ascontiguousarray(np.dstack([np.maximum(left, right), np.minimum(left, right)]))


def all_free_servers(loads: Loads, points: int) -> Ints:
    """By load and point, every free server in descending order, padded with -1."""
    free = -np.sort(-np.where(loads.after >= 0, np.arange(loads.after.shape[1]), -1))
    return np.repeat(free[:, None], points, axis=1)
