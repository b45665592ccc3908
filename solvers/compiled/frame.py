"""Float coordinates for a problem, chosen so that far-off or tiny layouts lose no precision."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from solvers.compiled.jit import Floats
from solvers.errors import InputError
from solvers.model.metric import FiniteMetric
from solvers.model.problem import Point, Problem

# Coordinates are clamped to this, so that sums and products of them stay finite.
_FARTHEST = 10**150


class Frame:
    """The coordinate frame in which kernels see a problem.

    A line is shifted and scaled so that its smallest gap becomes [0, 1]. In a finite metric a
    point's coordinate is its index, and `distances` is the matrix in units of the least distance.
    On a line `distances` is empty. `servers` holds the servers' coordinates.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.origin, self.unit = Fraction(0), Fraction(1)
        self.distances: Floats = np.zeros((0, 0))
        if isinstance(problem.space, FiniteMetric):
            rows = problem.space.distances
            self.unit = min((entry for row in rows for entry in row if entry), default=self.unit)
            self.distances = np.array([[self._in_units(entry) for entry in row] for row in rows])
        else:
            self.unit = problem.smallest_gap
            self.origin = problem.servers[problem.gaps.index(self.unit) if problem.k > 1 else 0]
        self.servers = self.floats(problem.servers)
        self._server_at = dict(zip(self.servers.tolist(), problem.servers, strict=True))
        if len(self._server_at) < problem.k:
            raise InputError(
                "the gaps between the servers differ too much for floats to tell the servers "
                "apart. `score` and `prove` are exact and have no such limit."
            )

    def _in_units(self, end: Fraction, start: Fraction = Fraction(0)) -> float:
        """(end - start) / unit. It avoids `Fraction`, which is too slow for a table of k * k."""
        numerator = end.numerator * start.denominator - start.numerator * end.denominator
        numerator *= self.unit.denominator
        denominator = end.denominator * start.denominator * self.unit.numerator
        farthest = _FARTHEST * denominator
        return max(-farthest, min(numerator, farthest)) / denominator

    def to_float(self, point: Point) -> float:
        if isinstance(self.problem.space, FiniteMetric):
            return float(self.problem.space.index[point])
        return self._in_units(point, self.origin)

    def floats(self, points: Iterable[Point]) -> Floats:
        return np.array([self.to_float(point) for point in points], dtype=np.float64)

    def to_point(self, coordinate: float) -> Point:
        """The exact point. A server's rounded coordinate gives the server itself."""
        if coordinate in self._server_at:
            return self._server_at[coordinate]
        if isinstance(self.problem.space, FiniteMetric):
            return self.problem.space.names[int(coordinate)]
        return self.origin + Fraction(coordinate) * self.unit
