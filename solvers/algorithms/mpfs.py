"""GRDY, IDAS, PTCP and random MPFS rules, each with the boundary between any two servers.

An MPFS (most preferred free servers) algorithm ranks the servers by the request's position alone,
and takes the first that is free.
"""

import random
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from solvers.algorithms.threshold import BoundaryTable, Pair, Ties, monotone_table
from solvers.model.state import State


def grdy(state: State, request: Any, ties: Ties = "right") -> int:
    """The nearest free server (Definition 5.2). The paper gives ties to the larger index."""
    candidates = reversed(state.free) if ties == "right" else state.free
    return min(candidates, key=lambda j: state.distance(request, j))


def midpoint(servers: Sequence[Fraction], i: int, j: int) -> Fraction:
    return (servers[i] + servers[j]) / 2


def idas_boundary(
    servers: Sequence[Fraction], a: Fraction, b: Fraction, i: int, j: int
) -> Fraction:
    """The point that divides [x, y] as b - x to y - a (section 7.1)."""
    x, y = servers[i], servers[j]
    return (b * y - a * x) / (b - a + y - x)


class Ptcp:
    """Split the servers at the widest gap, go to the request's side unless it is full, repeat."""

    def __init__(self, servers: Sequence[Fraction]) -> None:
        gaps = range(len(servers) - 1)
        self._widest_first = sorted(gaps, key=lambda gap: servers[gap] - servers[gap + 1])
        self._rank = sorted(gaps, key=self._widest_first.__getitem__)
        self._boundary_in: dict[int, Fraction] = {}
        runs = [(0, len(servers) - 1)]
        while runs:
            first, last = runs.pop()
            if first < last:
                gap = self._widest_gap(first, last)
                d = servers[gap + 1] - servers[gap]
                d1, d2 = servers[gap] - servers[first], servers[last] - servers[gap + 1]
                self._boundary_in[gap] = servers[gap] + d * (d2 + d) / (d1 + d2 + 2 * d)
                runs += [(first, gap), (gap + 1, last)]

    def __call__(self, state: State, request: Any) -> int:
        first, last = 0, len(state.servers) - 1
        while first < last:
            gap = self._widest_gap(first, last)
            left_has_room = any(state.remaining[first : gap + 1])
            right_has_room = any(state.remaining[gap + 1 : last + 1])
            if left_has_room and (not right_has_room or request <= self._boundary_in[gap]):
                last = gap
            else:
                first = gap + 1
        return first

    def boundary(self, i: int, j: int) -> Fraction:
        """The boundary between servers i and j lies in the widest gap between them."""
        return self._boundary_in[self._widest_gap(i, j)]

    def _widest_gap(self, first: int, last: int) -> int:
        return self._widest_first[min(self._rank[first:last])]


# Random boundaries lie on this many steps per gap, so that ties and small fractions are common.
_STEPS = 24


def random_boundaries(servers: Sequence[Fraction], seed: int) -> BoundaryTable:
    generator = random.Random(seed)

    def pick(pair: Pair, low: int, high: int) -> int:
        if pair[1] == pair[0] + 1:  # a boundary on a server would make the ratio unbounded
            low, high = low + 1, high - 1
        # Only random() is promised to give the same numbers in every Python version.
        return low + int(generator.random() * (high - low + 1))

    points = [
        servers[gap] + (servers[gap + 1] - servers[gap]) * step / _STEPS
        for gap in range(len(servers) - 1)
        for step in range(_STEPS)
    ]
    steps = monotone_table([j * _STEPS for j in range(len(servers))], pick)
    return BoundaryTable({pair: points[step] for pair, step in steps.items()})
