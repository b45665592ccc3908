"""Subproblems: fewer servers, or less capacity. A strategy for one also works on the whole.

The adversary first fills the slots outside the subproblem, by requests on their own servers.
The optimum pays nothing for those, so an algorithm that uses any other server has lost at once.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from adversary.engines.game.deterministic.grid_game import MOST_PAIRS
from adversary.records.tree import Node
from solvers.model.problem import Problem, count_load_pairs

_MOST_SERVERS = 11
_MOST_REQUESTS = 16
# In a finite metric every reply matters, so the tree has a leaf for each order of the slots.
_MOST_ORDERS = 50_000


@dataclass(frozen=True)
class Subproblem:
    problem: Problem
    # The index, in the whole problem, of its first server.
    first_server: int
    # How many times a server can be added, or the capacity raised by 1, before it is the whole
    # problem or cannot grow and still be played.
    steps_from_largest: int
    # Pairs of the algorithm's and the optimum's loads, which is the size of a game's tables.
    load_pairs: int


def embed_tree(tree: Node, part: Problem, first_server: int, whole: Problem) -> Node:
    """A strategy for `whole`, from one for the part of it that begins at `first_server`."""

    def renumber(node: Node) -> Node:
        replies = {
            server + first_server: child and renumber(child)
            for server, child in node.replies.items()
        }
        return Node(node.request, replies)

    room_to_leave = [0] * whole.k
    room_to_leave[first_server : first_server + part.k] = part.capacities
    root = renumber(tree)
    for server in reversed(whole.servers_to_fill(room_to_leave)):
        root = Node(whole.servers[server], {server: root})
    return root


def subproblems_of(whole: Problem) -> Iterator[Subproblem]:
    """Runs of consecutive servers with capped capacities. Of scaled copies, only the first."""
    parts = {
        (first, end, cap): part
        for cap in range(1, min(max(whole.capacities), _MOST_REQUESTS) + 1)
        for first in range(whole.k)
        for end in range(first + 2, min(first + _MOST_SERVERS, whole.k) + 1)
        if cap <= max(whole.capacities[first:end])
        and _is_playable(part := _part(whole, first, end, cap))
    }

    @cache
    def steps_from_largest(first: int, end: int, cap: int) -> int:
        larger = ((first - 1, end, cap), (first, end + 1, cap), (first, end, cap + 1))
        return min((1 + steps_from_largest(*key) for key in larger if key in parts), default=0)

    shapes: set[tuple[object, ...]] = set()
    for (first, end, cap), part in parts.items():
        gaps = [Fraction(gap, part.smallest_gap) for gap in part.gaps] if part.on_line else [first]
        if (shape := (*gaps, part.capacities)) not in shapes:
            shapes.add(shape)
            load_pairs = count_load_pairs(part.capacities, MOST_PAIRS)
            yield Subproblem(part, first, steps_from_largest(first, end, cap), load_pairs)


def _part(whole: Problem, first: int, end: int, cap: int) -> Problem:
    capacities = tuple(min(capacity, cap) for capacity in whole.capacities[first:end])
    return Problem(whole.servers[first:end], capacities, whole.space)


def _is_playable(part: Problem) -> bool:
    orders = math.factorial(part.total_capacity) // math.prod(map(math.factorial, part.capacities))
    small = part.total_capacity <= _MOST_REQUESTS and (part.on_line or orders <= _MOST_ORDERS)
    return small and count_load_pairs(part.capacities, MOST_PAIRS) <= MOST_PAIRS
