"""The finitely many points that a request may take, numbered from 0."""

from bisect import bisect_left
from fractions import Fraction
from functools import cache

from solvers.algorithms.automaton import point_in_segment
from solvers.compiled.frame import Frame
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem, Rooms, after_serving
from solvers.model.state import free_neighbours

# A sequence, as the numbers of its points.
Requests = tuple[int, ...]

# On a line. Halves, thirds and fifths of a gap are among them.
POINTS_PER_GAP = 15 * 2**9


class RequestPoints:
    """The points of a finite metric, or a fine even grid in each gap of a line."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self._unit = problem, Frame(problem).unit
        if isinstance(problem.space, FiniteMetric):
            self.count = len(problem.space.names)
            self.servers = [problem.space.index[name] for name in problem.servers]
        else:
            self.count = (problem.k - 1) * POINTS_PER_GAP + 1
            self.servers = [server * POINTS_PER_GAP for server in range(problem.k)]
        self.distances = cache(self._distances)
        self.replies = cache(self._replies)
        self._optimum_of_sorted = cache(self._optimum)

    def grid(self, divisions: int) -> range:
        """The points that cut each gap into equal parts. In a finite metric, all points."""
        return range(0, self.count, POINTS_PER_GAP // divisions if self.problem.on_line else 1)

    def exact(self, point: int) -> Point:
        if not self.problem.on_line:
            return point_in_segment(self.problem, point, Fraction(0))
        gap, steps = divmod(point, POINTS_PER_GAP)
        if steps == 0:
            return self.problem.servers[gap]
        return point_in_segment(self.problem, gap, Fraction(steps, POINTS_PER_GAP))

    def optimum(self, requests: Requests) -> float:
        """OPT of a sequence that fills every server, on the scale of `distances`."""
        return self._optimum_of_sorted(tuple(sorted(requests)))

    def _distances(self, point: int) -> list[float]:
        """To each server, scaled to suit floats."""
        problem, request = self.problem, self.exact(point)
        return [
            float(problem.distance(request, server) / self._unit) for server in range(problem.k)
        ]

    def _replies(self, point: int, room: Rooms) -> list[tuple[int, Rooms]]:
        """Each server worth trying, with the room that it leaves.

        A best algorithm takes a free server at the request itself, and otherwise, on a line, the
        nearest free server on one side (Lemma 6.1).
        """
        servers = [server for server, left in enumerate(room) if left]
        if at_the_request := [server for server in servers if self.servers[server] == point]:
            servers = at_the_request
        elif self.problem.on_line:
            around = free_neighbours(servers, bisect_left(self.servers, point))
            servers = [server for server in around if server is not None]
        return [(server, after_serving(room, server)) for server in servers]

    def _optimum(self, requests: Requests) -> float:
        if self.problem.on_line:
            pairs = zip(requests, self.problem.slots, strict=True)
            return sum(self.distances(point)[server] for point, server in pairs)
        return float(self.problem.optimum(list(map(self.exact, requests))) / self._unit)
