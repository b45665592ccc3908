"""A strategy: a tree of requests that forces its ratio on every deterministic algorithm."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, Self

from adversary.checker.matching import Distances, Matching, no_matching
from adversary.checker.real_root import LowerBound, RealRoot
from adversary.records import fields
from adversary.records.exact_form import ExactForm, read_root
from adversary.records.fields import Fields
from adversary.records.record import DETERMINISTIC, Bounds, Record
from adversary.records.tree import Node, read_tree, tree_fields
from solvers import limits
from solvers.algorithms.online import Algorithm
from solvers.errors import InputError
from solvers.model.numbers import Ratio, format_number, format_short, ratio_of


@dataclass(frozen=True, repr=False)
class Strategy(Record):
    KIND = "strategy"
    KEYS = ("ratio", "strategy", "exact")

    ratio: Ratio
    tree: Node
    # The same bound with algebraic numbers, where `ratio` is only close to it.
    exact: ExactForm | None = None

    @classmethod
    def read(cls, record: Fields) -> Self:
        problem = fields.read_problem(record)
        read_request = partial(problem.space.point, digits=limits.RECORD_DIGITS)
        tree = read_tree(fields.field(record, "strategy", dict), problem, read_request)
        exact = None
        if record.get("exact") is not None:
            keys = fields.field(record, "exact", dict)
            with _in_exact_form():
                exact = ExactForm.read(keys, problem)
        return cls(problem, fields.ratio_field(record), tree, exact)

    @classmethod
    def stated_bounds(cls, record: Fields) -> Bounds:
        has_exact = record.get("exact") is not None
        root = read_root(fields.field(record, "exact", dict)) if has_exact else None
        return Bounds(DETERMINISTIC, lower=_larger_bound(fields.ratio_field(record), root))

    def own_fields(self) -> dict[str, Any]:
        return {
            **fields.problem_fields(self.problem),
            "ratio": format_number(self.ratio),
            "strategy": tree_fields(self.tree, fields.point_text),
            **({"exact": self.exact.as_fields()} if self.exact else {}),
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
        if self.exact:
            with _in_exact_form():
                self.exact.check(self.problem)
        return []

    @property
    def bounds(self) -> Bounds:
        return Bounds(DETERMINISTIC, lower=self.lower_bound)

    @property
    def lower_bound(self) -> LowerBound:
        """The ratio of its exact form if that is larger, or else `ratio`."""
        return _larger_bound(self.ratio, self.exact.root if self.exact else None)

    @property
    def algebraic_ratio(self) -> RealRoot | None:
        """`lower_bound`, if that is irrational."""
        return self.lower_bound if isinstance(self.lower_bound, RealRoot) else None

    @property
    def merit(self) -> tuple[Any, ...]:
        requests = (node.request for node in self.tree.nodes())
        length = sum(len(fields.point_text(request)) for request in requests)
        return self.lower_bound, self.ratio, -length

    @property
    def folder_name(self) -> str:
        return "game"

    def __repr__(self) -> str:
        return f"<Strategy: k={self.problem.k}, forces {format_short(self.ratio)}>"


def _larger_bound(ratio: Ratio, root: RealRoot | None) -> LowerBound:
    return ratio if root is None or root <= ratio else root.rational or root


@contextmanager
def _in_exact_form() -> Iterator[None]:
    """Say in an error which of the two trees it is about."""
    try:
        yield
    except InputError as error:
        raise error.at('"exact"') from None


RECORD = Strategy
