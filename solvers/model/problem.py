"""A problem: servers with capacities, in a space where requests appear."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import Any

from solvers import limits
from solvers.errors import InputError
from solvers.model.line import Line
from solvers.model.metric import FiniteMetric

# A number on the line, a name in a finite metric.
Point = Any
Space = Line | FiniteMetric
# How many more requests each server can take. A load is the opposite: how many it has taken.
Rooms = tuple[int, ...]


@dataclass(frozen=True)
class Problem:
    """On a line the servers are in increasing order. Each unit of capacity is a slot."""

    servers: tuple[Point, ...]
    capacities: tuple[int, ...]
    space: Space = Line()

    def __post_init__(self) -> None:
        if not self.servers:
            raise InputError("the list of servers is empty.")
        limits.require_at_most(self.k, limits.SERVERS, "servers")
        if len(self.capacities) != self.k:
            raise InputError(
                f"{len(self.capacities)} capacities for {self.k} servers. "
                "Give one capacity, or one for each server."
            )
        if min(self.capacities) < 1:
            raise InputError("every capacity must be at least 1.")
        limits.require_at_most(max(self.capacities), limits.CAPACITY, "slots at one server")
        if len(set(self.servers)) < self.k:
            raise InputError("two servers are at the same point.")
        if self.on_line and any(a > b for a, b in pairwise(self.servers)):
            raise InputError("the servers are not in order from left to right.")

    @property
    def k(self) -> int:
        return len(self.servers)

    @property
    def total_capacity(self) -> int:
        return sum(self.capacities)

    @property
    def on_line(self) -> bool:
        return isinstance(self.space, Line)

    @property
    def gaps(self) -> list[Fraction]:
        return [b - a for a, b in pairwise(self.servers)]

    @property
    def smallest_gap(self) -> Fraction:
        return min(self.gaps, default=Fraction(1))

    @property
    def equidistant(self) -> bool:
        return self.on_line and len(set(self.gaps)) <= 1

    @property
    def slots(self) -> list[int]:
        return slots_of(self.capacities)

    @property
    def capacity_text(self) -> str:
        """The capacities as `--capacity` takes them: "2" if all are equal, or else "1,2,1"."""
        rooms = self.capacities
        return ",".join(map(str, rooms[:1] if len(set(rooms)) == 1 else rooms))

    def at_capacity_one(self) -> "Problem":
        return replace(self, capacities=(1,) * self.k)

    def servers_to_fill(self, leave: Sequence[int]) -> list[int]:
        """The servers to request, each at its own position, until server j has `leave[j]` room."""
        pairs = enumerate(zip(self.capacities, leave, strict=True))
        return [j for j, (capacity, room) in pairs for _ in range(capacity - room)]

    def distance(self, request: Point, j: int) -> Any:
        return self.space.distance(request, self.servers[j])

    def cost(self, requests: Sequence[Point], assignment: Sequence[int]) -> Fraction:
        pairs = zip(requests, assignment, strict=True)
        return sum((self.distance(request, j) for request, j in pairs), Fraction(0))

    def optimum(self, requests: Sequence[Point]) -> Fraction:
        """The exact offline cost by the space's own method, which shares nothing with OR-Tools."""
        return self.space.optimum(requests, self.servers, self.capacities)

    def require_room_for(self, count: int) -> None:
        limits.require_at_most(count, limits.REQUESTS, "requests")
        if count > self.total_capacity:
            raise InputError(
                f"{count} requests, but the servers have room for {self.total_capacity}."
            )


def after_serving(rooms: Rooms, j: int) -> Rooms:
    return (*rooms[:j], rooms[j] - 1, *rooms[j + 1 :])


def slots_of(rooms: Sequence[int]) -> list[int]:
    """Each server's index, once for each request that it can take."""
    return [j for j, room in enumerate(rooms) for _ in range(room)]


@lru_cache(maxsize=4)
def rooms_by_level(capacities: Rooms) -> list[list[Rooms]]:
    """Entry m lists every vector of remaining capacities that m requests can leave."""
    limits.require_at_most(
        math.prod(capacity + 1 for capacity in capacities), limits.LOADS, "loads"
    )
    levels = [[capacities]]
    while any(levels[-1][0]):
        left = {
            after_serving(room, j) for room in levels[-1] for j, free in enumerate(room) if free
        }
        levels.append(sorted(left, reverse=True))
    return levels


def count_load_pairs(capacities: Sequence[int], limit: int) -> int:
    """The number of pairs (algorithm's load, optimum's load) with equally many requests.

    That is the size of a dynamic program over both. Any count above `limit` is given as limit + 1.
    """
    sizes = [1]  # sizes[m]: how many loads of the servers so far hold m requests
    for capacity in capacities:
        levels = len(sizes) + capacity
        if levels > 10_000:
            return limit + 1
        sizes = [sum(sizes[max(0, m - capacity) : m + 1]) for m in range(levels)]
        if sum(size * size for size in sizes) > limit:
            return limit + 1
    return sum(size * size for size in sizes)
