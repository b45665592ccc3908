"""A whole class of spaces as unknowns: every layout of a line, or every metric.

The points are the k servers, and then one request for each slot. No shorter sequence is worse:
requests on the slots that the optimum leaves free cost it nothing.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise
from typing import Any, ClassVar, NamedTuple

from adversary.symbolic.linear import CannotFollow, Linear
from adversary.symbolic.opaque_points import OpaquePoint, OpaqueSpace
from solvers.model.metric import FiniteMetric, shortest_paths
from solvers.model.problem import Point, Problem, Rooms

BETWEEN_REQUESTS = "a distance between two requests"


class Instance(NamedTuple):
    problem: Problem
    requests: tuple[Point, ...]


class _UncheckedProblem(Problem):
    def __post_init__(self) -> None:
        """That the servers are apart and in order is a condition on the unknowns."""


@dataclass(frozen=True)
class UnknownSpace(ABC):
    """Each method that takes `unknowns` uses the first `count`."""

    # What one unknown stands for.
    NOUN: ClassVar[str]

    capacities: Rooms

    @property
    def k(self) -> int:
        return len(self.capacities)

    @property
    def length(self) -> int:
        return sum(self.capacities)

    @property
    @abstractmethod
    def count(self) -> int:
        """The number of unknowns."""

    @abstractmethod
    def server_gaps(self, unknowns: Sequence[Linear]) -> list[Linear]:
        """These must be positive."""

    def triangle_slacks(self, unknowns: Sequence[Any]) -> Iterator[Any]:
        """These must be at least 0."""
        return iter(())

    @abstractmethod
    def distance_pieces(self, unknowns: Sequence[Linear], step: int, j: int) -> list[Linear]:
        """The distance from a request to server j is the largest of these."""

    @abstractmethod
    def symbolic(self, unknowns: Sequence[Linear]) -> Instance:
        """What the algorithm is run on."""

    @abstractmethod
    def instance_at(self, values: Sequence[Any], length: int | None = None) -> Instance:
        """The problem and its first requests at these values: fractions, or numbers in ε."""

    @abstractmethod
    def example(self) -> Problem:
        """One problem of the class, in which the distances differ."""


class UnknownLayout(UnknownSpace):
    """The unknowns are the positions of the points."""

    NOUN = "position"

    @property
    def count(self) -> int:
        return self.k + self.length

    def server_gaps(self, unknowns: Sequence[Linear]) -> list[Linear]:
        return [right - left for left, right in pairwise(unknowns[: self.k])]

    def distance_pieces(self, unknowns: Sequence[Linear], step: int, j: int) -> list[Linear]:
        offset = unknowns[self.k + step] - unknowns[j]
        return [offset, -offset]

    def symbolic(self, unknowns: Sequence[Linear]) -> Instance:
        problem = _UncheckedProblem(tuple(unknowns[: self.k]), self.capacities)
        return Instance(problem, tuple(unknowns[self.k : self.count]))

    def instance_at(self, values: Sequence[Any], length: int | None = None) -> Instance:
        problem = Problem(tuple(values[: self.k]), self.capacities)
        return Instance(problem, tuple(values[self.k : self.count][:length]))

    def example(self) -> Problem:
        return self.instance_at([Fraction(j * (j + 3), 2) for j in range(self.k)]).problem


@dataclass(frozen=True)
class UnknownMetric(UnknownSpace):
    """The unknowns are the distances between the points. Points at distance 0 are the same."""

    NOUN = "distance"

    # If False, the distances between requests are left out, and code may not ask for them.
    # Whatever the others are, shortest paths complete them to a metric.
    between_requests: bool = True

    @cached_property
    def pairs(self) -> dict[tuple[int, int], int]:
        """The number of the unknown for each two points a < b."""
        every = combinations(range(self.k + self.length), 2)
        kept = (pair for pair in every if self.between_requests or pair[0] < self.k)
        return {pair: number for number, pair in enumerate(kept)}

    @property
    def count(self) -> int:
        return len(self.pairs)

    def server_gaps(self, unknowns: Sequence[Linear]) -> list[Linear]:
        return [unknowns[self.pairs[pair]] for pair in combinations(range(self.k), 2)]

    def triangle_slacks(self, unknowns: Sequence[Any]) -> Iterator[Any]:
        if self.k == 1:  # there may be no triangle to keep a distance from being negative
            yield from unknowns[: self.count]
        for corners in combinations(range(self.k + self.length), 3):
            if corners[1:] in self.pairs:
                a, b, c = (unknowns[self.pairs[pair]] for pair in combinations(corners, 2))
                yield from (a + b - c, a + c - b, b + c - a)

    def distance_pieces(self, unknowns: Sequence[Linear], step: int, j: int) -> list[Linear]:
        return [unknowns[self.pairs[j, self.k + step]]]

    def symbolic(self, unknowns: Sequence[Linear]) -> Instance:
        oracle, zero = unknowns[0].oracle, unknowns[0] * 0

        def distance(a: int, b: int) -> Any:
            if a == b:
                return zero
            if (number := self.pairs.get((a, b) if a < b else (b, a))) is None:
                oracle.refusal = CannotFollow(BETWEEN_REQUESTS)
                raise oracle.refusal
            return unknowns[number]

        space: Any = OpaqueSpace(distance, oracle)
        points = tuple(OpaquePoint(space, number, self.k) for number in range(self.k + self.length))
        return Instance(
            _UncheckedProblem(points[: self.k], self.capacities, space), points[self.k :]
        )

    def instance_at(self, values: Sequence[Any], length: int | None = None) -> Instance:
        size = self.k + (self.length if length is None else length)
        rows: list[list[Any]] = [[None] * size for _ in range(size)]
        for (a, b), number in self.pairs.items():
            if b < size:
                rows[a][b] = rows[b][a] = values[number]
        for a in range(size):
            rows[a][a] = Fraction(0)
            for b in range(self.k, a):
                if rows[a][b] is None:
                    rows[a][b] = rows[b][a] = min(rows[a][j] + rows[b][j] for j in range(self.k))
        return metric_instance(rows, self.capacities, range(self.k, size))

    def example(self) -> Problem:
        """A star, with the servers at the leaves and one request at the centre."""
        edges: list[list[Any]] = [[None] * (self.k + 1) for _ in range(self.k + 1)]
        for j in range(self.k + 1):
            edges[j][self.k] = edges[self.k][j] = Fraction(j + 1)
            edges[j][j] = Fraction(0)
        return metric_instance(shortest_paths(edges), self.capacities, [self.k]).problem


def metric_instance(
    distances: Sequence[Sequence[Any]], capacities: Rooms, requests: Sequence[int]
) -> Instance:
    """Requests at these rows of a matrix whose first rows are the servers.

    Points at distance 0 are merged, and unused ones dropped. The servers are named s0, s1, ...,
    and any other point after the first request there: r1, r2, ...
    """
    names = {j: f"s{j}" for j in range(len(capacities))}
    named_requests = []
    for step, row in enumerate(requests, 1):
        same = next((other for other in names if distances[row][other] == 0), row)
        named_requests.append(names.setdefault(same, f"r{step}"))
    rows = tuple(tuple(distances[a][b] for b in names) for a in names)
    space = FiniteMetric(tuple(names.values()), rows)
    return Instance(
        Problem(space.names[: len(capacities)], capacities, space), tuple(named_requests)
    )
