"""The game on one finite set of points: set up the arrays, search, and read off the tree."""

from collections.abc import Sequence

import numpy as np

from adversary.clock import Clock
from adversary.engines.game.deterministic.alpha_beta import (
    COUNT,
    KEY,
    LOAD,
    UNFINISHED,
    Stack,
    Table,
    descend,
    winning_request,
)
from adversary.engines.game.deterministic.value_bounds import Grid, estimate_level
from adversary.records.tree import Node
from solvers.compiled.frame import Frame
from solvers.compiled.jit import Ints
from solvers.compiled.loads import all_loads, neighbours
from solvers.model.problem import Point, Problem

MOST_PAIRS = 750_000
# 32 bytes a row: 512 MB.
_LARGEST_TABLE = 2**24
_CHUNK = 20_000


class Unfinished(Exception):
    """The budget or the time ran out before the game was decided."""


class GridGame:
    def __init__(self, problem: Problem, points: Sequence[Point], c: float, clock: Clock) -> None:
        self._points, self._c, self._clock = points, c, clock
        frame, loads = Frame(problem), all_loads(problem.capacities)
        coordinates = frame.floats(points)
        if problem.on_line:
            distances = np.abs(coordinates[:, None] - frame.servers)
            replies = _surrounding(neighbours(problem.capacities), frame.servers, coordinates)
        else:
            distances = frame.distances[np.ix_(coordinates.astype(int), frame.servers.astype(int))]
            replies = _all_free(loads.after >= 0, len(points))
        self._grid = Grid(
            np.ascontiguousarray(distances),
            replies,
            *loads,
            values=np.zeros((3, loads.pairs)),
            told_request=np.zeros(loads.pairs, dtype=np.int64),
        )
        scratch = np.zeros((replies.shape[2], len(loads.after)))
        for level in reversed(range(problem.total_capacity)):
            if clock.expired:
                raise Unfinished
            estimate_level(self._grid, c, level, scratch)
        self._stack = _new_stack(self._grid)

    def winning_tree(self, budget: int = 10**9) -> Node | None:
        """A strategy that forces more than c, with the replies that matter, or None."""
        rows = min(_LARGEST_TABLE, 2 ** budget.bit_length())
        keys = np.random.default_rng(0).integers(2**62, size=sum(self._grid.distances.shape))
        self._table = Table(
            np.zeros(rows, dtype=np.int64),
            np.zeros((rows, 2)),
            np.zeros(rows, dtype=np.int64),
            keys[: len(self._points)],
            keys[len(self._points) :],
        )
        self._budget = budget
        try:
            return self._tree_from(0)
        finally:
            del self._table

    def _tree_from(self, depth: int) -> Node | None:
        grid, table, stack = self._grid, self._table, self._stack
        resume, point = np.array([depth]), UNFINISHED
        for _ in range(0, self._budget, _CHUNK):
            point = winning_request(grid, table, stack, depth, self._c, _CHUNK, resume)
            if point != UNFINISHED or self._clock.expired:
                break
        # Losing below the root would take a table collision.
        if point == UNFINISHED or self._clock.expired or (point < 0 and depth > 0):
            raise Unfinished
        if point < 0:
            return None
        replies: dict[int, Node | None] = {}
        for j in grid.replies[stack.marks[depth, LOAD], point].tolist():
            if j >= 0:
                descend(grid, table, stack, depth, point, j, self._c)
                replies[j] = self._tree_from(depth + 1) if depth + 3 < len(grid.first) else None
        return Node(self._points[point], replies)


def _surrounding(table: Ints, servers: np.ndarray, points: np.ndarray) -> Ints:
    """Only the nearest free server on each side need be tried (Lemma 6.1)."""
    left = table[:, np.searchsorted(servers, points, side="right"), 0]
    right = table[:, np.searchsorted(servers, points, side="left"), 1]
    right = np.where(right == left, -1, right)
    return np.ascontiguousarray(np.dstack([np.maximum(left, right), np.minimum(left, right)]))


def _all_free(free: np.ndarray, points: int) -> Ints:
    listed = -np.sort(-np.where(free, np.arange(free.shape[1]), -1))
    return np.repeat(listed[:, None], points, axis=1)


def _new_stack(grid: Grid) -> Stack:
    depths, widest = len(grid.first) - 1, int(np.diff(grid.first).max())
    points, k = grid.distances.shape
    marks = np.zeros((depths, 6), dtype=np.int64)
    marks[0, KEY] = marks[0, COUNT] = 1  # key 0 marks an empty row of the table
    return Stack(
        marks=marks,
        paid=np.zeros(depths),
        used=np.zeros((depths, widest), dtype=np.int64),
        costs=np.zeros((depths, widest)),
        moves=np.zeros((depths, points), dtype=np.int64),
        hopes=np.zeros((depths, points)),
        first_reply=np.zeros((depths, points), dtype=np.int64),
        hope_by=np.zeros((k, k)),
        place=np.zeros(len(grid.after), dtype=np.int64),
    )
