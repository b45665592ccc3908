"""A strategy: a tree of requests that forces its ratio on every deterministic algorithm."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from adversary.checker.matching import Distances, Matching, no_matching
from adversary.records import fields
from adversary.records.fields import Fields
from adversary.records.record import DETERMINISTIC, Bounds, Record
from adversary.records.tree import Node, read_tree, tree_fields
from solvers.algorithms.online import Algorithm
from solvers.model.numbers import Ratio, brief, format_number, ratio_of


@dataclass(frozen=True, repr=False)
class Strategy(Record):
    KIND = "strategy"
    KEYS = ("ratio", "strategy")

    ratio: Ratio
    tree: Node

    @classmethod
    def read(cls, record: Fields) -> Self:
        problem = fields.read_problem(record)
        tree = read_tree(fields.field(record, "strategy", dict), problem)
        return cls(problem, fields.ratio_field(record), tree)

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        return Bounds(DETERMINISTIC, lower=fields.ratio_field(record))

    def own_fields(self) -> dict[str, Any]:
        return {
            **fields.problem_fields(self.problem),
            "ratio": format_number(self.ratio),
            "strategy": tree_fields(self.tree),
        }

    def check(self, algorithm: Algorithm | None, thorough: bool) -> list[str]:
        """The ratio is the least over the leaves. `read` has checked that no reply is missing."""
        distances = Distances(self.problem, [node.request for node in self.tree.nodes()])

        def least_ratio(node: Node, paid: int, optimum: Matching) -> Ratio:
            row = distances.of[node.request]
            optimum = optimum.extended(row, self.problem.capacities)
            ratios = [
                least_ratio(child, paid + row[j], optimum)
                for j, child in node.replies.items()
                if child
            ]
            if endings := [row[j] for j, child in node.replies.items() if not child]:
                ratios.append(ratio_of(Fraction(paid + min(endings)), Fraction(optimum.cost)))
            return min(ratios)

        fields.require_equal(
            "ratio", self.ratio, least_ratio(self.tree, 0, no_matching(self.problem))
        )
        return []

    @property
    def bounds(self) -> Bounds:
        return Bounds(DETERMINISTIC, lower=self.ratio)

    @property
    def merit(self) -> tuple[Any, ...]:
        requests = (node.request for node in self.tree.nodes())
        return self.ratio, -sum(len(fields.point_text(request)) for request in requests)

    @property
    def folder_name(self) -> str:
        return "game"

    def __repr__(self) -> str:
        return f"<Strategy: k={self.problem.k}, forces {brief(self.ratio)}>"


RECORD = Strategy
