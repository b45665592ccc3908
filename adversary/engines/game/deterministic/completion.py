"""Giving a strategy a reply for every free server, so that checking it needs no lemma.

The search plans only for the nearest free server on each side of a request. After any other
reply, the adversary goes on as if a planned reply had been made. It picks the planned reply that
keeps the algorithm's extra cost at least the matching distance between the real free slots and
the planned ones, as in the proof of Lemma 6.1. A branch ends once it has reached the ratio.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

from adversary.records.tree import Node
from solvers.model.problem import Point, Problem
from solvers.model.state import State, initial_state, state_after, surrounding_servers

# Each server's index, once for each request that it can still take.
_Slots = tuple[int, ...]


def add_missing_replies(
    problem: Problem, tree: Node, is_enough: Callable[[Any, Any], bool]
) -> Node:
    """A tree that forces a ratio against every reply, from one that does against its own.

    `is_enough` says whether the algorithm's cost and the optimum's have reached that ratio.
    """
    optimum = cache(problem.optimum)

    @cache
    def matching_distance(real: _Slots, planned: _Slots) -> Fraction:
        points = ([problem.servers[server] for server in slots] for slots in (real, planned))
        return Fraction(0 if real == planned else problem.space.matching_cost(*points))

    def complete(
        node: Node, earlier: tuple[Point, ...], real: _Slots, planned: _Slots, paid: Fraction
    ) -> Node:
        requests = tuple(sorted((*earlier, node.request)))
        costs = {
            server: problem.distance(node.request, server) for server in {*real, *node.replies}
        }
        replies: dict[int, Node | None] = dict.fromkeys(real)
        for server in replies:
            if is_enough(paid + costs[server], optimum(requests)):
                continue
            real_after = _without(real, server)
            _, planned_reply = min(
                (costs[reply] + matching_distance(real_after, _without(planned, reply)), reply)
                for reply in node.replies
            )
            if real == planned and server in node.replies:
                planned_reply = server
            if child := node.replies[planned_reply]:
                planned_after = _without(planned, planned_reply)
                replies[server] = complete(
                    child, requests, real_after, planned_after, paid + costs[server]
                )
        return Node(node.request, replies)

    return complete(tree, (), tuple(problem.slots), tuple(problem.slots), Fraction(0))


def nearest_replies_only(problem: Problem, tree: Node) -> Node:
    """A full tree on a line, cut back to the replies that the search plans for."""

    def cut_back(node: Node, state: State) -> Node:
        replies = {}
        for server in surrounding_servers(state, node.request):
            child = node.replies[server]
            replies[server] = child and cut_back(child, state_after(state, node.request, server))
        return Node(node.request, replies)

    return cut_back(tree, initial_state(problem))


def _without(slots: _Slots, server: int) -> _Slots:
    index = slots.index(server)
    return slots[:index] + slots[index + 1 :]
