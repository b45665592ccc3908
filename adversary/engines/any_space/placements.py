"""Where the servers and the requests are, in floats, and the random moves of the walk.

The points are numbered with the k servers first, and then the requests in the order of arrival.
"""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

import numpy as np
from ortools.graph.python import linear_sum_assignment

from adversary.symbolic.concolic import Values
from adversary.symbolic.unknown_spaces import Instance, UnknownMetric, UnknownSpace
from solvers.compiled.jit import Floats
from solvers.model.problem import slots_of

# Numbers are rounded to about this many bits, on a grid that has the fractions with small
# denominators, so that ties between those stay exact.
_BITS, _GRID_DIVISORS = 44, 720_720


@dataclass
class Placement(ABC):
    k: int
    array: Floats

    @property
    def size(self) -> int:
        return len(self.array)

    @abstractmethod
    def distances(self) -> Floats:
        """Between each two points."""

    @abstractmethod
    def of_points(self, points: Sequence[int], k: int | None = None) -> Self:
        """A copy with these points, in this order. A point may be listed twice."""

    @abstractmethod
    def put(self, point: int, a: int, b: int, share: float, offset: float) -> None:
        """Move the point to `share` of the way from a to b, and then `offset` away from there."""

    @abstractmethod
    def shake(self, strength: float, generator: random.Random) -> None:
        """Change the distances by about this share."""

    @abstractmethod
    def relabelled(self, generator: random.Random) -> Self:
        """The same space with the servers in another order, which may decide ties."""

    @abstractmethod
    def rounded(self, space: UnknownSpace) -> tuple[Self, Values]:
        """A nearby placement that is exactly in the class, and its values of the unknowns."""

    def optimal_assignment(self, space: UnknownSpace) -> list[int]:
        slots = slots_of(space.capacities)
        costs = self.distances()[self.k :, slots]
        whole = np.rint(costs / (costs.max() or 1) * 2**40).astype(np.int64)
        solver = linear_sum_assignment.SimpleLinearSumAssignment()
        rows, columns = np.indices(whole.shape, dtype=np.int32)
        solver.add_arcs_with_cost(rows.ravel(), columns.ravel(), whole.ravel())
        if (status := solver.solve()) != solver.OPTIMAL:
            raise RuntimeError(f"OR-Tools found no optimal assignment: {status}")
        return [slots[solver.right_mate(step)] for step in range(len(slots))]

    def _on_grid(self) -> tuple[Any, Fraction]:
        """The array in whole steps, and the length of a step."""
        largest = float(np.abs(self.array).max()) or 1.0
        step = Fraction(2) ** (math.frexp(largest * _GRID_DIVISORS)[1] - _BITS) / _GRID_DIVISORS
        return np.rint(self.array / float(step)).astype(np.int64), step


class LinePlacement(Placement):
    """`array` has the position of each point."""

    def distances(self) -> Floats:
        return np.abs(self.array[:, None] - self.array)

    def of_points(self, points: Sequence[int], k: int | None = None) -> Self:
        return type(self)(k or self.k, self.array[list(points)])

    def put(self, point: int, a: int, b: int, share: float, offset: float) -> None:
        self.array[point] = self.array[a] + share * (self.array[b] - self.array[a]) + offset

    def shake(self, strength: float, generator: random.Random) -> None:
        order = np.argsort(self.array, kind="stable")
        gaps = np.diff(self.array[order]) * _random_factors(self.size - 1, strength, generator)
        self.array[order[1:]] = self.array[order[0]] + np.cumsum(gaps)

    def relabelled(self, generator: random.Random) -> Self:
        return type(self)(self.k, -self.array)

    def rounded(self, space: UnknownSpace) -> tuple[Self, Values]:
        whole, step = self._on_grid()
        whole[: self.k].sort()
        for j in range(1, self.k):
            whole[j] = max(whole[j], whole[j - 1] + 1)
        return type(self)(self.k, whole * float(step)), tuple(step * n for n in whole.tolist())


class MetricPlacement(Placement):
    """`array` is the matrix of distances. A move may break a triangle, which `rounded` repairs."""

    def distances(self) -> Floats:
        return self.array

    def of_points(self, points: Sequence[int], k: int | None = None) -> Self:
        return type(self)(k or self.k, self.array[np.ix_(points, points)])

    def put(self, point: int, a: int, b: int, share: float, offset: float) -> None:
        row = (1 - share) * self.array[a] + share * self.array[b] + abs(offset)
        row[point] = 0
        self.array[point] = self.array[:, point] = row

    def shake(self, strength: float, generator: random.Random) -> None:
        factors = _random_factors(self.size**2, strength, generator).reshape(self.array.shape)
        self.array *= np.sqrt(factors * factors.T)

    def relabelled(self, generator: random.Random) -> Self:
        points = list(range(self.size))
        a, b = generator.randrange(self.k), generator.randrange(self.k)
        points[a], points[b] = b, a
        return self.of_points(points)

    def rounded(self, space: UnknownSpace) -> tuple[Self, Values]:
        assert isinstance(space, UnknownMetric)
        whole, step = self._on_grid()
        whole = np.maximum(whole, 0)
        for via in range(self.size):
            whole = np.minimum(whole, whole[:, via, None] + whole[via])
        for j in range(self.k):
            if not whole[j, :j].all():  # it is on another server, so move it one step away
                whole[j] += 1
                whole[:, j] += 1
                whole[j, j] = 0
        rows = whole.tolist()
        values = tuple(step * rows[a][b] for a, b in space.pairs)
        return type(self)(self.k, whole * float(step)), values


def placement_at(space: UnknownSpace, values: Floats) -> Placement:
    """The placement in which the unknowns have these values."""
    if not isinstance(space, UnknownMetric):
        return LinePlacement(space.k, values.copy())
    size = space.k + space.length
    matrix = np.full((size, size), math.inf)
    np.fill_diagonal(matrix, 0)
    first, second = np.array(list(space.pairs)).T
    matrix[first, second] = matrix[second, first] = values
    for j in range(space.k):
        matrix = np.minimum(matrix, matrix[:, j, None] + matrix[j])
    return MetricPlacement(space.k, matrix)


def placement_of(instance: Instance, offline: Sequence[int], space: UnknownSpace) -> Placement:
    """A sequence on a line, with a request added on each slot that `offline` leaves free."""
    problem, requests = instance
    rooms = [capacity - offline.count(j) for j, capacity in enumerate(problem.capacities)]
    points = [*problem.servers, *requests, *(problem.servers[j] for j in slots_of(rooms))]
    line = LinePlacement(problem.k, np.array(points, dtype=np.float64))
    return MetricPlacement(line.k, line.distances()) if isinstance(space, UnknownMetric) else line


def random_neighbour(placement: Placement, generator: random.Random) -> Placement:
    k, points = placement.k, list(range(placement.size))
    request, choice = generator.randrange(k, placement.size), generator.random()
    if choice < 0.15:
        points.insert(generator.randrange(k, placement.size), points.pop(request))
        return placement.of_points(points)
    if choice < 0.22:
        return placement.relabelled(generator)
    if choice < 0.5:  # take out a server and the request nearest to it, and add them anew
        server = generator.randrange(k)
        nearest = k + int(placement.distances()[server, k:].argmin())
        kept = [point for point in points if point not in (server, nearest)]
        return (
            with_one_more_server(placement.of_points(kept, k - 1), generator)
            if k > 1
            else placement
        )
    moved = placement.of_points(points)
    if choice < 0.6:
        moved.put(request, (server := generator.randrange(k)), server, 0, 0)
    elif choice < 0.8:
        point = generator.choice(points)
        _put_near(moved, point, generator.choice((point, generator.choice(points))), generator)
    elif choice < 0.98:
        moved.shake(10 ** generator.uniform(-2, 0), generator)
    else:  # this matters only to code that compares a distance with a constant
        moved.array *= 4 ** generator.uniform(-1, 1)
    return moved


def with_one_more_server(placement: Placement, generator: random.Random) -> Placement:
    """Add a server, and a request, usually on it, at a random time."""
    k, size = placement.k, placement.size
    time = generator.choice((size, generator.randint(k, size)))
    server = generator.choice((0, k, generator.randint(0, k)))
    # Often the new server is near the request that comes just before the new one.
    anchor = generator.choice((time - 1, generator.randrange(size)))
    points = list(range(size))
    points.insert(time, anchor)
    points.insert(server, anchor)
    grown, request = placement.of_points(points, k + 1), time + 1
    _put_near(grown, server, server, generator)
    grown.put(request, server, server, 0, 0)
    if generator.random() < 0.25:
        _put_near(grown, request, server, generator)
    return grown


def _put_near(placement: Placement, point: int, anchor: int, generator: random.Random) -> None:
    """Towards another point, or off by about the distance to one."""
    distances = placement.distances()[anchor]
    others = np.flatnonzero(distances > distances.max() * 1e-6).tolist()
    other = generator.choice(others or [anchor])
    if others and generator.random() < 0.3:
        placement.put(point, anchor, other, generator.random(), 0)
    else:
        placement.put(
            point, anchor, anchor, 0, (distances[other] or 1) * generator.uniform(-1.3, 1.3)
        )


def _random_factors(count: int, strength: float, generator: random.Random) -> Floats:
    return np.exp([strength * generator.uniform(-1, 1) for _ in range(count)])
