"""Giving a strategy a reply for every free server, so that checking it needs no lemma.

After an unplanned reply the adversary acts as if a planned one had been made. It picks the one
that keeps the algorithm's extra cost at least the distance between the two free sets, which is
the proof of Lemma 6.1. A branch ends as soon as it has reached the ratio.
"""

from fractions import Fraction
from functools import cache

from adversary.records.tree import Node
from solvers.model.numbers import Ratio, ratio_of
from solvers.model.problem import Point, Problem

Slots = tuple[int, ...]


def completed(problem: Problem, tree: Node, ratio: Ratio) -> Node:
    optimum = cache(problem.optimum)

    @cache
    def apart(real: Slots, planned: Slots) -> Fraction:
        points = ([problem.servers[j] for j in slots] for slots in (real, planned))
        return Fraction(0 if real == planned else problem.space.matching_cost(*points))

    def complete(
        node: Node, earlier: tuple[Point, ...], real: Slots, planned: Slots, paid: Fraction
    ) -> Node:
        requests = tuple(sorted((*earlier, node.request)))
        distances = {j: problem.distance(node.request, j) for j in {*real, *node.replies}}
        replies: dict[int, Node | None] = dict.fromkeys(real)
        for j in replies:
            if ratio_of(paid + distances[j], optimum(requests)) >= ratio:
                continue
            left = _without(real, j)
            _, as_if = min(
                (distances[v] + apart(left, _without(planned, v)), v) for v in node.replies
            )
            if real == planned and j in node.replies:
                as_if = j
            if child := node.replies[as_if]:
                replies[j] = complete(
                    child, requests, left, _without(planned, as_if), paid + distances[j]
                )
        return Node(node.request, replies)

    return complete(tree, (), tuple(problem.slots), tuple(problem.slots), Fraction(0))


def _without(slots: Slots, j: int) -> Slots:
    at = slots.index(j)
    return slots[:at] + slots[at + 1 :]
