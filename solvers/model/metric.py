"""A finite metric space with named points."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any

from solvers import limits
from solvers.errors import InputError, excerpt, unknown
from solvers.model.numbers import common_denominator


@dataclass(frozen=True)
class FiniteMetric:
    """Points are names, and `distances` is the matrix in the order of `names`."""

    names: tuple[str, ...]
    distances: tuple[tuple[Any, ...], ...]

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    def point(self, value: object, digits: int = limits.DIGITS) -> str:
        """The point with this name. Case is ignored where that leaves only one match."""
        name = str(value).strip()
        if name in self.index:
            return name
        matches = [known for known in self.names if known.casefold() == name.casefold()]
        if len(matches) != 1:
            raise unknown("point", name, self.names)
        return matches[0]

    def distance(self, a: str, b: str) -> Any:
        return self.distances[self.index[a]][self.index[b]]

    def matching_cost(self, requests: Sequence[str], slots: Sequence[str]) -> Any:
        """The cheapest way to give each request a slot of its own."""
        return least_matching_cost(
            [[self.distance(request, slot) for slot in slots] for request in requests]
        )

    def optimum(
        self, requests: Sequence[str], servers: Sequence[str], capacities: Sequence[int]
    ) -> Fraction:
        rooms = (min(capacity, len(requests)) for capacity in capacities)
        slots = [server for server, room in zip(servers, rooms, strict=True) for _ in range(room)]
        return Fraction(self.in_integers.matching_cost(requests, slots), self.scale)

    @cached_property
    def scale(self) -> int:
        """The common denominator of all distances."""
        return common_denominator(d for row in self.distances for d in row)

    @cached_property
    def in_integers(self) -> "FiniteMetric":
        """The same space, stretched by `scale`: as exact as fractions and much faster."""
        rows = tuple(tuple(int(d * self.scale) for d in row) for row in self.distances)
        return FiniteMetric(self.names, rows)


def checked_metric(names: Sequence[str], rows: Sequence[Sequence[Fraction]]) -> FiniteMetric:
    """Build a space, or name the points that keep the matrix from being a metric."""
    size = len(names)
    limits.require_at_most(size, limits.METRIC_POINTS, "points in the metric")
    if len(set(names)) < size:
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"the point {excerpt(twice)} is listed twice.")
    if size == 0 or len(rows) != size or any(len(row) != size for row in rows):
        raise InputError(f"the matrix must have one row and one column for each of {size} points.")
    metric = FiniteMetric(tuple(names), tuple(map(tuple, rows)))
    require_metric(metric, metric.in_integers.distances)
    return metric


def require_metric(metric: FiniteMetric, d: Sequence[Sequence[Any]]) -> None:
    """`d` is any positive multiple of its distances. Integers are the quickest to compare."""
    names, rows, size = metric.names, metric.distances, len(metric.names)

    def describe(a: int, b: int) -> str:
        return f"d({names[a]}, {names[b]}) = {rows[a][b]}"

    for a in range(size):
        if d[a][a] != 0:
            raise InputError(f"not a metric: {describe(a, a)}, but it must be 0.")
        for b in range(a):
            if d[a][b] != d[b][a]:
                raise InputError(f"not a metric: {describe(b, a)}, but {describe(a, b)}.")
            if d[a][b] <= 0:
                raise InputError(f"not a metric: {describe(b, a)}, but it must be positive.")
    for a in range(size):
        for b in range(a):
            if min(map(operator.add, d[a], d[b])) < d[a][b]:
                via = next(c for c in range(size) if d[a][c] + d[c][b] < d[a][b])
                raise InputError(
                    f"not a metric: {describe(b, a)} is more than {describe(b, via)} plus "
                    f"{describe(via, a)}, which breaks the triangle inequality."
                )


def shortest_paths(lengths: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """The distances in a connected graph, by Floyd and Warshall. None stands for no edge."""
    rows = [list(row) for row in lengths]
    for via, from_via in enumerate(rows):
        for row in rows:
            for end, rest in enumerate(from_via if row[via] is not None else ()):
                if rest is not None and (row[end] is None or row[via] + rest < row[end]):
                    row[end] = row[via] + rest
    return rows


def needed_edges(distances: Sequence[Sequence[Any]]) -> list[tuple[int, int]]:
    """The pairs with no third point between them. Their shortest paths give all the distances."""
    points = range(len(distances))
    return [
        (a, b)
        for a, b in combinations(points, 2)
        if all(
            distances[a][via] + distances[via][b] > distances[a][b]
            for via in points
            if via not in (a, b)
        )
    ]


def least_matching_cost(costs: list[list[Any]]) -> Any:
    """The least cost of giving each row its own column, by the Hungarian method.

    Each row is added along a shortest augmenting path. `price` holds the columns' dual prices.
    """
    width = len(costs[0]) if costs else 0
    price = [0] * width
    row_of: list[int | None] = [None] * width
    for row, row_costs in enumerate(costs):
        distance_to = [cost - paid for cost, paid in zip(row_costs, price, strict=True)]
        previous_column: list[int | None] = [None] * width
        unsettled, settled = set(range(width)), []
        while True:
            column = min(unsettled, key=distance_to.__getitem__)
            if (matched_row := row_of[column]) is None:
                break
            unsettled.remove(column)
            settled.append(column)
            base = distance_to[column] - costs[matched_row][column] + price[column]
            for other in unsettled:
                if (through := base + costs[matched_row][other] - price[other]) < distance_to[
                    other
                ]:
                    distance_to[other], previous_column[other] = through, column
        for other in settled:
            price[other] += distance_to[other] - distance_to[column]
        while (previous := previous_column[column]) is not None:
            row_of[column], column = row_of[previous], previous
        row_of[column] = row
    return sum(costs[row][column] for column, row in enumerate(row_of) if row is not None)
