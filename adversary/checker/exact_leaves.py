"""Checking a strategy's exact form: every leaf must have ALG >= c * OPT and ALG > 0."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Protocol

from adversary.checker.algebraic import Exact, forces
from solvers.errors import InputError
from solvers.model.problem import Problem


class Tree(Protocol):
    """A request, and what follows each reply. None ends the game."""

    @property
    def request(self) -> Exact: ...

    @property
    def replies(self) -> Mapping[int, "Tree | None"]: ...


def check_leaves(problem: Problem, c: Exact, tree: Tree) -> None:
    """Raise InputError at the first leaf that does not force c. The servers are on a line."""
    optimum = cache(problem.optimum)

    @cache
    def distance(request: Exact, server: int) -> Exact:
        length: Exact = problem.distance(request, server)
        return length

    def check_below(
        node: Tree, earlier: tuple[Exact, ...], replies: tuple[int, ...], paid: Exact
    ) -> None:
        requests = (*earlier, node.request)
        if endings := [server for server, child in node.replies.items() if not child]:
            # These leaves share their optimum, so the cheapest stands for them all.
            cheapest = min(endings, key=lambda server: distance(node.request, server))
            if not forces(c, paid + distance(node.request, cheapest), optimum(requests)):
                raise InputError(
                    f"after the replies {[*replies, cheapest]}: ALG is 0, or less than c * OPT."
                )
        for server, child in node.replies.items():
            if child:
                cost = paid + distance(node.request, server)
                check_below(child, requests, (*replies, server), cost)

    check_below(tree, (), (), Fraction(0))
