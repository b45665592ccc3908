"""The exact ratio that a strategy forces, worked out without the checker."""

from fractions import Fraction
from functools import cache

from adversary.records.tree import Node
from solvers.model.numbers import Ratio, ratio_of
from solvers.model.problem import Point, Problem


def forced_ratio(problem: Problem, tree: Node) -> Ratio:
    """The least ALG / OPT over the leaves of the tree."""
    optimum = cache(problem.optimum)

    def least_below(node: Node, earlier: tuple[Point, ...], paid: Fraction) -> Ratio:
        requests = tuple(sorted((*earlier, node.request)))
        costs = {server: paid + problem.distance(node.request, server) for server in node.replies}
        return min(
            least_below(child, requests, costs[server])
            if child
            else ratio_of(costs[server], optimum(requests))
            for server, child in node.replies.items()
        )

    return least_below(tree, (), Fraction(0))
