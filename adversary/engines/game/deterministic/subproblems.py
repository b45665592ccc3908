"""Subproblems of a problem: fewer servers, or less room. A strategy for one serves the whole.

The adversary first requests every other slot at its own server. The optimum pays nothing for
that, so an algorithm that answers with any other server has lost at once.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from adversary.engines.game.deterministic.grid_game import MOST_PAIRS
from adversary.records.tree import Node
from solvers.model.problem import Problem, count_pairs

_MOST_SERVERS = 11
_MOST_REQUESTS = 16
# In a finite metric every reply matters, so the tree has a leaf for each order of the slots.
_MOST_ORDERS = 50_000


@dataclass(frozen=True)
class Subproblem:
    problem: Problem
    first_server: int
    # How many servers or rounds of slots it is short of a largest subproblem that can be solved.
    shortfall: int
    pairs: int

    def lifted(self, tree: Node, whole: Problem) -> Node:
        leave = [0] * whole.k
        leave[self.first_server : self.first_server + self.problem.k] = self.problem.capacities
        root = self._renumbered(tree)
        for j in reversed(whole.filling(leave)):
            root = Node(whole.servers[j], {j: root})
        return root

    def _renumbered(self, node: Node) -> Node:
        children = node.replies.items()
        return Node(
            node.request, {j + self.first_server: it and self._renumbered(it) for j, it in children}
        )


def subproblems_of(whole: Problem) -> Iterator[Subproblem]:
    """Runs of consecutive servers with their capacity capped, one of each shape."""
    parts = {
        (first, last, cap): part
        for cap in range(1, min(max(whole.capacities), _MOST_REQUESTS) + 1)
        for first in range(whole.k)
        for last in range(first + 2, min(first + _MOST_SERVERS, whole.k) + 1)
        if cap <= max(whole.capacities[first:last])
        and _fits(part := _part(whole, first, last, cap))
    }

    @cache
    def shortfall(first: int, last: int, cap: int) -> int:
        larger = ((first - 1, last, cap), (first, last + 1, cap), (first, last, cap + 1))
        return min((1 + shortfall(*key) for key in larger if key in parts), default=0)

    shapes: set[tuple[object, ...]] = set()
    for (first, last, cap), part in parts.items():
        gaps = [Fraction(gap, part.smallest_gap) for gap in part.gaps] if part.on_line else [first]
        if (shape := (*gaps, part.capacities)) not in shapes:
            shapes.add(shape)
            pairs = count_pairs(part.capacities, MOST_PAIRS)
            yield Subproblem(part, first, shortfall(first, last, cap), pairs)


def _part(whole: Problem, first: int, last: int, cap: int) -> Problem:
    capacities = tuple(min(room, cap) for room in whole.capacities[first:last])
    return Problem(whole.servers[first:last], capacities, whole.space)


def _fits(part: Problem) -> bool:
    orders = math.factorial(part.total_capacity) // math.prod(map(math.factorial, part.capacities))
    small = part.total_capacity <= _MOST_REQUESTS and (part.on_line or orders <= _MOST_ORDERS)
    return small and count_pairs(part.capacities, MOST_PAIRS) <= MOST_PAIRS
