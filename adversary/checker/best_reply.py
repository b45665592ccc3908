"""The least expected cost of any deterministic algorithm against a distribution of sequences.

By Yao's principle, no randomised algorithm has a better ratio than that over the expected optimum.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from adversary.checker.matching import Distances, Matching, no_matching
from solvers import limits
from solvers.model.numbers import common_denominator
from solvers.model.problem import Point, Problem, Rooms, after_serving, rooms_by_level

WeightedSequences = Sequence[tuple[Sequence[Point], Fraction]]

_MOST_STEPS = 10**8


@dataclass
class Prefix:
    """A node in the trie of the sequences. `weight` is its probability times `BestReply.unit`."""

    weight: int = 0
    children: "dict[Point, Prefix]" = field(default_factory=dict)
    # The least cost still to come, times its probability, for each room that may be left here.
    least: dict[Rooms, int] = field(default_factory=dict)

    def by_depth(self) -> Iterator[list["Prefix"]]:
        level = [self]
        while level:
            yield level
            level = [child for prefix in level for child in prefix.children.values()]


class BestReply:
    """The best deterministic algorithm that knows the distribution, by backward induction."""

    def __init__(self, problem: Problem, sequences: WeightedSequences) -> None:
        self.problem, self.root = problem, Prefix()
        self.distances = Distances(problem, [x for requests, _ in sequences for x in requests])
        self.unit = common_denominator(weight for _, weight in sequences)
        limits.require_at_most(self.unit.bit_length(), limits.SCALE_BITS, "bits in a denominator")
        for requests, weight in sequences:
            prefix, whole = self.root, int(weight * self.unit)
            prefix.weight += whole
            for request in requests:
                prefix = prefix.children.setdefault(request, Prefix())
                prefix.weight += whole
        levels = list(zip(self.root.by_depth(), rooms_by_level(problem.capacities), strict=False))
        steps = sum(len(prefixes) * len(rooms) * problem.k for prefixes, rooms in levels)
        limits.require_at_most(steps, _MOST_STEPS, "steps to check this distribution")
        for prefixes, rooms in reversed(levels):
            for prefix in prefixes:
                prefix.least = {
                    room: sum(
                        self.answer(child, x, room)[0] for x, child in prefix.children.items()
                    )
                    for room in rooms
                }

    def answer(self, child: Prefix, request: Point, room: Rooms) -> tuple[int, int]:
        """The least cost from this request on, and its server. Every free server is tried."""
        row = self.distances.of[request]
        return min(
            (child.weight * row[j] + child.least[after_serving(room, j)], j)
            for j, left in enumerate(room)
            if left
        )

    def in_fractions(self, cost: int) -> Fraction:
        """An expected cost, from the integer that stands for it here."""
        return Fraction(cost, self.unit * self.distances.scale)

    @property
    def online_cost(self) -> Fraction:
        return self.in_fractions(self.root.least[self.problem.capacities])

    @property
    def optimal_cost(self) -> Fraction:
        total = 0
        waiting: list[tuple[Prefix, Matching]] = [(self.root, no_matching(self.problem))]
        for prefix, matching in waiting:
            ending_here = prefix.weight - sum(child.weight for child in prefix.children.values())
            total += ending_here * matching.cost
            waiting += [
                (child, matching.extended(self.distances.of[request], self.problem.capacities))
                for request, child in prefix.children.items()
            ]
        return self.in_fractions(total)
