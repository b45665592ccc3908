"""The points that sequences are made of, as integers, with distances in floats."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache

from solvers.algorithms.automaton import point_in
from solvers.compiled.frame import Frame
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem, Rooms, after_serving
from solvers.model.state import free_neighbours

Requests = tuple[int, ...]

# Points in each gap of a line. Halves, thirds and fifths are among them.
STEPS = 15 * 2**9


class Board:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._frame = problem, Frame(problem)
        if isinstance(problem.space, FiniteMetric):
            self.size = len(problem.space.names)
            self.servers = [problem.space.index[it] for it in problem.servers]
        else:
            self.size = (problem.k - 1) * STEPS + 1
            self.servers = [j * STEPS for j in range(problem.k)]
        self.distances = cache(self._distances)
        self.replies = cache(self._replies)
        self._sorted_optimum = cache(self._optimum)

    def grid(self, parts: int) -> range:
        return range(0, self.size, STEPS // parts if self.problem.on_line else 1)

    def exact(self, point: int) -> Point:
        if not self.problem.on_line:
            return point_in(self.problem, point, Fraction(0))
        gap, steps = divmod(point, STEPS)
        return (
            point_in(self.problem, gap, Fraction(steps, STEPS))
            if steps
            else self.problem.servers[gap]
        )

    def _distances(self, point: int) -> list[float]:
        at = self.exact(point)
        return [
            float(self.problem.distance(at, j) / self._frame.unit) for j in range(self.problem.k)
        ]

    def _replies(self, point: int, room: Rooms) -> list[tuple[float, Rooms]]:
        """The cost and the room left, for each server that is worth trying."""
        free = [j for j, left in enumerate(room) if left]
        if own := [j for j in free if self.servers[j] == point]:
            free = own
        elif self.problem.on_line:
            around = free_neighbours(free, bisect_left(self.servers, point))
            free = [j for j in around if j is not None]
        return [(self.distances(point)[j], after_serving(room, j)) for j in free]

    def optimum(self, requests: Requests) -> float:
        return self._sorted_optimum(tuple(sorted(requests)))

    def _optimum(self, requests: Requests) -> float:
        if self.problem.on_line:
            pairs = zip(requests, self.problem.slots, strict=True)
            return sum(self.distances(point)[j] for point, j in pairs)
        return float(self.problem.optimum(list(map(self.exact, requests))) / self._frame.unit)
